//! Interned values.

/// A value of one [`Machine`](super::Machine). Two plain values are equal just if their data are.
///
/// Odd bits hold a small integer, with its sign in the next bit, and even bits the number of a node.
/// So small integers of either sign, and the first nodes, take few bits in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Datum(u32);

impl Datum {
    pub(crate) const FALSE: Self = Self::node(0);
    pub(crate) const TRUE: Self = Self::node(1);
    /// `[]`
    pub(super) const EMPTY: Self = Self::node(2);
    pub(super) const ZERO: Self = Self(1);
    pub(super) const ONE: Self = Self(5);

    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    pub(crate) const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    pub(super) const fn node(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    /// The number of the node, unless this is a small integer.
    #[inline(always)]
    pub(super) fn index(self) -> Option<usize> {
        (self.0 & 1 == 0).then_some(self.0 as usize >> 1)
    }

    /// The integer, if it is small.
    #[inline(always)]
    pub(super) fn small(integer: i64) -> Option<Self> {
        let folded = ((integer << 1) ^ (integer >> 63)) as u64;
        (folded < 1 << 30).then_some(Self((folded as u32) << 1 | 1))
    }

    #[inline(always)]
    pub(super) fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(i64::from(self.0 >> 2) ^ -i64::from(self.0 >> 1 & 1))
    }

    #[inline(always)]
    pub(crate) fn as_bool(self) -> Option<bool> {
        (self.0 & !Self::TRUE.0 == 0).then_some(self == Self::TRUE)
    }
}

impl From<bool> for Datum {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        Self::node(truth.into())
    }
}
