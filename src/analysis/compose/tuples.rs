//! Tuples of states, packed into words and numbered.

use crate::base::table::{Table, hash};
use crate::system::lts::State;

/// Where the state of one seat sits.
#[derive(Clone, Copy)]
struct BitField {
    word: usize,
    shift: u32,
    mask: u64,
}

pub(super) struct Tuples {
    fields: Vec<BitField>,
    /// The number of words in a tuple.
    width: usize,
    words: Vec<u64>,
    table: Table,
}

impl Tuples {
    /// No tuples yet, for parts with so many states.
    pub(super) fn new(sizes: impl Iterator<Item = usize>) -> Self {
        let (mut word, mut end) = (0, 0);
        let field = |size: usize| {
            let bits = size.next_power_of_two().ilog2().max(1);
            if end + bits > u64::BITS {
                (word, end) = (word + 1, 0);
            }
            end += bits;
            BitField { word, shift: end - bits, mask: (1 << bits) - 1 }
        };
        Self {
            fields: sizes.map(field).collect(),
            width: word + 1,
            words: Vec::new(),
            table: Table::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(super) fn packed(&self, number: State) -> &[u64] {
        &self.words[number.index() * self.width..][..self.width]
    }

    /// Puts the tuple with this number in `out`.
    #[inline]
    pub(super) fn unpack(&self, number: State, out: &mut Vec<State>) {
        let packed = self.packed(number);
        out.clear();
        out.extend(
            self.fields.iter().map(|field| State((packed[field.word] >> field.shift & field.mask) as u32)),
        );
    }

    /// Gives `seat` another state in a packed tuple.
    #[inline]
    pub(super) fn set(&self, packed: &mut [u64], seat: u32, state: State) {
        let BitField { word, shift, mask } = self.fields[seat as usize];
        packed[word] = packed[word] & !(mask << shift) | u64::from(state.0) << shift;
    }

    /// The number of a packed tuple, which is the next one if it is new.
    #[inline]
    pub(super) fn number(&mut self, packed: &[u64]) -> State {
        let is_it = |number: usize| self.words[number * self.width..][..self.width].iter().eq(packed);
        let (number, is_new) = self.table.number(hash(packed), is_it);
        if is_new {
            self.words.extend_from_slice(packed);
        }
        State(number)
    }
}
