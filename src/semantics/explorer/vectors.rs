//! State vectors, packed into words and numbered.

use std::ops::Range;
use std::sync::Arc;

use super::space::Write;
use crate::base::parallel;
use crate::base::table::Table;

/// Where one slot sits in a packed vector.
#[derive(Clone, Copy, Default)]
struct Field {
    word: u32,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline]
    fn get(self, vector: &[u64]) -> u32 {
        (vector[self.word as usize] >> self.shift & self.mask) as u32
    }

    #[inline]
    fn set(self, vector: &mut [u64], value: u32) {
        let word = &mut vector[self.word as usize];
        *word = *word & !(self.mask << self.shift) | u64::from(value) << self.shift;
    }
}

/// The first word of the state that `Terminate` leads to. No field has this bit.
pub(super) const ENDED: u64 = 1;

/// Where the slots sit. Fields are about as narrow as the values met allow.
#[derive(Clone, Default)]
pub(super) struct Packing {
    fields: Arc<[Field]>,
    width: usize,
}

impl Packing {
    fn new(widths: impl Iterator<Item = u32>) -> Self {
        let (mut word, mut end) = (0, 1);
        let fields = widths.map(|bits| {
            if end + bits > u64::BITS {
                (word, end) = (word + 1, 0);
            }
            end += bits;
            Field { word, shift: (end - bits) % u64::BITS, mask: (1 << bits) - 1 }
        });
        Self { fields: fields.collect(), width: word as usize + 1 }
    }

    /// The number of words in a vector.
    #[inline]
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// Puts the slots of `vector` in `slots`, unless it is [`ENDED`].
    #[inline]
    pub(super) fn unpack(&self, vector: &[u64], slots: &mut Vec<u32>) -> bool {
        slots.clear();
        slots.extend(self.fields.iter().map(|field| field.get(vector)));
        vector[0] & ENDED == 0
    }

    /// Fills `vectors`, which are all 0, with the slots of the `old` ones, whose packing is `narrow`.
    fn repack(&self, narrow: &Self, old: &[u64], vectors: &mut [u64]) {
        for (old, new) in old.chunks_exact(narrow.width).zip(vectors.chunks_exact_mut(self.width)) {
            new[0] = old[0] & ENDED;
            narrow.fields.iter().zip(&*self.fields).for_each(|(from, to)| to.set(new, from.get(old)));
        }
    }

    /// Applies `writes` to `vector`, and tells whether the values fit their fields.
    #[inline(always)]
    pub(super) fn write(&self, vector: &mut [u64], writes: &[Write]) -> bool {
        writes.iter().all(|&(slot, value, _)| match self.fields.get(slot as usize) {
            Some(field) if u64::from(value) <= field.mask => {
                field.set(vector, value);
                true
            }
            _ => value == 0,
        })
    }
}

/// Distinct vectors, each under its number.
pub(super) struct Vectors {
    packing: Packing,
    words: Vec<u64>,
    table: Table,
    /// How many vectors have been repacked, all told.
    repacked: usize,
}

impl Vectors {
    /// Just `first`, as number 0.
    pub(super) fn new(first: &[u32]) -> Self {
        let packing = Packing::new(first.iter().map(|&value| bits(value)));
        let mut words = vec![0; packing.width];
        packing.fields.iter().zip(first).for_each(|(field, &value)| field.set(&mut words, value));
        Self::of(packing, words, 0)
    }

    fn of(packing: Packing, words: Vec<u64>, repacked: usize) -> Self {
        Self {
            table: Table::of_distinct(words.chunks_exact(packing.width).map(hash)),
            packing,
            words,
            repacked,
        }
    }

    #[inline]
    pub(super) fn packing(&self) -> &Packing {
        &self.packing
    }

    pub(super) fn len(&self) -> usize {
        self.words.len() / self.packing.width
    }

    #[inline]
    pub(super) fn get(&self, number: u32) -> &[u64] {
        self.all(number as usize..number as usize + 1)
    }

    /// The vectors with these numbers, end to end.
    #[inline]
    pub(super) fn all(&self, numbers: Range<usize>) -> &[u64] {
        &self.words[numbers.start * self.packing.width..numbers.end * self.packing.width]
    }

    /// Puts the slots of vector `number` in `slots`, unless it is [`ENDED`].
    #[inline]
    pub(super) fn unpack(&self, number: u32, slots: &mut Vec<u32>) -> bool {
        self.packing.unpack(self.get(number), slots)
    }

    /// Repacks every vector so that `writes` fit.
    pub(super) fn make_room(&mut self, writes: impl Iterator<Item = Write>) {
        /// A field of this many bits holds a counter or a number of a value, and will go on growing.
        const GROWING: u32 = 6;
        let mut widths: Vec<u32> = self.packing.fields.iter().map(|field| field.mask.count_ones()).collect();
        let mut widest = 0;
        for (slot, value, _) in writes {
            widths.resize(widths.len().max(slot as usize + 1), 0);
            if bits(value) > widths[slot as usize] {
                widths[slot as usize] = bits(value);
                widest = widest.max(bits(value));
            }
        }
        // Fields of about one width tend to overflow together, and each repacking reads all states.
        for width in
            widths.iter_mut().filter(|width| (GROWING.max(widest.saturating_sub(2))..=widest).contains(width))
        {
            *width = (widest + 2).min(u32::BITS);
        }
        // So do many narrow fields of a large system, one after another.
        let repacked = self.repacked + self.len();
        if repacked > 8 * self.len() && repacked * widths.len() > 1 << 24 {
            widths.iter_mut().for_each(|width| *width = widest.min(GROWING).max(*width));
        }
        let (narrow, wider) = (&self.packing, Packing::new(widths.into_iter()));
        self.table = Table::default();
        let mut words = vec![0; self.len() * wider.width];
        let share = self.len().div_ceil(parallel::parts(self.len() * narrow.fields.len()));
        let parts = self.words.chunks(share * narrow.width).zip(words.chunks_mut(share * wider.width));
        parallel::for_each(&mut Vec::from_iter(parts), |(old, new)| wider.repack(narrow, old, new));
        self.words = Vec::new();
        *self = Self::of(wider, words, repacked);
    }

    /// The number of what `writes` make of vector `source`, and whether it is new.
    pub(super) fn number_after(&mut self, source: u32, writes: &[Write]) -> (u32, bool) {
        loop {
            let mut target = self.get(source).to_vec();
            if self.packing.write(&mut target, writes) {
                return self.number(&target, hash(&target));
            }
            self.make_room(writes.iter().copied());
        }
    }

    /// The number of the vector that is [`ENDED`], and whether it is new.
    pub(super) fn number_sink(&mut self) -> (u32, bool) {
        let mut sink = vec![0; self.packing.width];
        sink[0] = ENDED;
        self.number(&sink, hash(&sink))
    }

    /// Prepares for finding the vectors with these hashes.
    #[inline]
    pub(super) fn warm(&self, hashes: impl Iterator<Item = u32>) {
        self.table.warm(hashes);
    }

    /// A quick guess at the number of `vector`, which has this [`hash`], and whether it is right.
    #[inline(always)]
    pub(super) fn guess(&self, vector: &[u64], hash: u32) -> (u32, bool) {
        let number = self.table.guess(hash);
        let stored = &self.words[number as usize * vector.len()..][..vector.len()];
        (number, stored.iter().zip(vector).fold(0, |difference, (x, y)| difference | (x ^ y)) == 0)
    }

    /// The number of `vector`, which has this [`hash`], and whether it is new.
    #[inline]
    pub(super) fn number(&mut self, vector: &[u64], hash: u32) -> (u32, bool) {
        let width = vector.len();
        let (number, is_new) =
            self.table.number(hash, |at| self.words[at * width..][..width].iter().eq(vector));
        if is_new {
            self.words.extend(vector.iter().copied());
        }
        (number, is_new)
    }
}

fn bits(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

#[inline]
pub(super) fn hash(vector: &[u64]) -> u32 {
    let mix = |sum: u64, word: &u64| {
        let product = u128::from(sum ^ word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    (vector.iter().fold(0x243f_6a88_85a3_08d3, mix).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}
