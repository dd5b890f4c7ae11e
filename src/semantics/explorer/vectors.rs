//! State vectors, packed into words and numbered.

use crate::semantics::table::Table;

/// Where the local state of one component sits in a vector.
#[derive(Clone, Copy)]
pub(super) struct Field {
    word: u32,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline]
    pub(super) fn get(self, vector: &[u64]) -> u32 {
        (vector[self.word as usize] >> self.shift & self.mask) as u32
    }

    #[inline]
    pub(super) fn set(self, vector: &mut [u64], local: u32) {
        let word = &mut vector[self.word as usize];
        *word = *word & !(self.mask << self.shift) | u64::from(local) << self.shift;
    }
}

/// Distinct vectors, each under its number. Fields are as narrow as the local states met allow.
pub(super) struct Vectors {
    pub(super) fields: Vec<Field>,
    /// The number of words in a vector.
    width: usize,
    words: Vec<u64>,
    table: Table,
    hashes: Vec<u32>,
}

impl Vectors {
    /// Room for so many local states of each component, with all of them 0 as vector 0.
    pub(super) fn new(sizes: impl Iterator<Item = usize>) -> Self {
        let mut vectors = Self::empty(sizes);
        vectors.number_all(&vec![0; vectors.width], |_| ());
        vectors
    }

    fn empty(sizes: impl Iterator<Item = usize>) -> Self {
        let (mut word, mut end) = (0, 0);
        let fields = sizes.map(|size| {
            let bits = size.next_power_of_two().ilog2().max(1);
            if end + bits > u64::BITS {
                (word, end) = (word + 1, 0);
            }
            end += bits;
            Field { word, shift: end - bits, mask: (1 << bits) - 1 }
        });
        let fields = fields.collect();
        Self {
            fields,
            width: word as usize + 1,
            words: Vec::new(),
            table: Table::default(),
            hashes: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    #[inline]
    pub(super) fn get(&self, number: usize) -> &[u64] {
        &self.words[number * self.width..][..self.width]
    }

    /// Repacks every vector if `component` needs a wider field for `size` local states.
    pub(super) fn make_room(&mut self, component: usize, size: usize) {
        if size as u64 <= self.fields[component].mask + 1 {
            return;
        }
        // A field that has overflowed is likely to do so again.
        let sizes = self
            .fields
            .iter()
            .enumerate()
            .map(|(at, field)| if at == component { 4 * size } else { field.mask as usize + 1 });
        let mut wider = Self::empty(sizes);
        let mut vector = vec![0; wider.width];
        for old in self.words.chunks_exact(self.width) {
            self.fields.iter().zip(&wider.fields).for_each(|(from, to)| to.set(&mut vector, from.get(old)));
            wider.number_all(&vector, |_| ());
        }
        *self = wider;
    }

    /// Gives `each` the number of each vector in `batch`, in turn.
    pub(super) fn number_all(&mut self, batch: &[u64], each: impl FnMut(u32)) {
        // A width that is known when compiling unrolls the loops over the words.
        match self.width {
            1 => self.number_all_of(1, batch, each),
            2 => self.number_all_of(2, batch, each),
            width => self.number_all_of(width, batch, each),
        }
    }

    #[inline(always)]
    fn number_all_of(&mut self, width: usize, batch: &[u64], mut each: impl FnMut(u32)) {
        self.hashes.clear();
        self.hashes.extend(batch.chunks_exact(width).map(hash));
        self.table.warm(self.hashes.iter().copied());
        for (vector, &hash) in batch.chunks_exact(width).zip(&self.hashes) {
            let (number, is_new) =
                self.table.number(hash, |at| self.words[at * width..][..width].iter().eq(vector));
            if is_new {
                self.words.extend_from_slice(vector);
            }
            each(number);
        }
    }
}

#[inline]
fn hash(vector: &[u64]) -> u32 {
    let mix = |sum: u64, word: &u64| {
        let product = u128::from(sum ^ word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    (vector.iter().fold(0x243f_6a88_85a3_08d3, mix).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}
