//! Numbers distinct keys in the order of their arrival, in flat arrays.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

/// Finds keys that are stored elsewhere by their number: open addressing with linear probing.
///
/// A slot holds 32 bits of the hash above the number plus one, and 0 if it is free. So a lookup
/// costs one cache miss, and growing reads no key. A hash alone never identifies a key.
#[derive(Debug)]
pub(crate) struct Table {
    slots: Vec<u64>,
    len: u32,
}

impl Default for Table {
    fn default() -> Self {
        Self { slots: vec![0; 16], len: 0 }
    }
}

pub(crate) fn hash(key: impl Hash) -> u32 {
    spread(FxBuildHasher.hash_one(key))
}

/// 32 bits that all depend on all of `hash`.
#[inline(always)]
pub(crate) fn spread(hash: u64) -> u32 {
    (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

impl Table {
    /// The table of keys that are known to be distinct, numbered in this order.
    pub(crate) fn of_distinct(mut hashes: impl ExactSizeIterator<Item = u32>) -> Self {
        /// So many cache misses overlap.
        const BATCH: usize = 1024;
        let size = (hashes.len() / 5 * 8 + 16).next_power_of_two();
        let mut table = Self { slots: vec![0; size], len: hashes.len() as u32 };
        let mut batch = Vec::new();
        for first in (1..=u64::from(table.len)).step_by(BATCH) {
            batch.clear();
            batch.extend(hashes.by_ref().take(BATCH));
            table.warm(batch.iter().copied());
            batch.iter().zip(first..).for_each(|(&hash, number)| table.place(u64::from(hash) << 32 | number));
        }
        table
    }

    #[inline]
    fn place(&mut self, slot: u64) {
        let mut at = self.home((slot >> 32) as u32);
        while self.slots[at] != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }

    /// The top bits of the hash, so that growing moves through the slots in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// Reads the first and last slot of a [`guess`](Self::guess) for each hash, so that their cache misses overlap.
    #[inline]
    pub(crate) fn warm(&self, hashes: impl Iterator<Item = u32>) {
        let ends = |home: usize| self.slots[home] ^ self.slots[(home + 2) & (self.slots.len() - 1)];
        std::hint::black_box(hashes.fold(0, |sum, hash| sum ^ ends(self.home(hash))));
    }

    /// Most likely the number of the key with this hash, if there is one, and else 0.
    /// It has no branch that the processor could guess wrong.
    #[inline(always)]
    pub(crate) fn guess(&self, hash: u32) -> u32 {
        let home = self.home(hash);
        let number = |at: usize| {
            let slot = self.slots[at & (self.slots.len() - 1)];
            std::hint::select_unpredictable((slot >> 32) as u32 == hash, slot as u32, 0)
        };
        number(home).max(number(home + 1)).max(number(home + 2)).max(1) - 1
    }

    /// The number of the key that has this hash and passes `is_it`, or else the free slot for it.
    #[inline(always)]
    fn search(&self, hash: u32, is_it: impl Fn(usize) -> bool) -> Result<u32, usize> {
        let mut at = self.home(hash);
        loop {
            match self.slots[at] {
                0 => return Err(at),
                slot if (slot >> 32) as u32 == hash && is_it(slot as u32 as usize - 1) => {
                    return Ok(slot as u32 - 1);
                }
                _ => at = (at + 1) & (self.slots.len() - 1),
            }
        }
    }

    /// The number of the key that has this hash and passes `is_it`.
    #[inline(always)]
    pub(crate) fn find(&self, hash: u32, is_it: impl Fn(usize) -> bool) -> Option<u32> {
        self.search(hash, is_it).ok()
    }

    /// Like [`find`](Self::find), but a key that is missing gets the next number. Tells whether it is new.
    #[inline(always)]
    pub(crate) fn number(&mut self, hash: u32, is_it: impl Fn(usize) -> bool) -> (u32, bool) {
        let at = match self.search(hash, is_it) {
            Ok(number) => return (number, false),
            Err(free) => free,
        };
        self.len += 1;
        self.slots[at] = u64::from(hash) << 32 | u64::from(self.len);
        if self.len as usize > self.slots.len() / 8 * 5 && self.slots.len() <= u32::MAX as usize {
            self.grow();
        }
        (self.len - 1, true)
    }

    /// Doubles the slots in place. From the end, nearly every key moves to where all others have left.
    #[cold]
    fn grow(&mut self) {
        let (old, mut later) = (self.slots.len(), Vec::new());
        self.slots.resize(2 * old, 0);
        for at in (0..old).rev() {
            let slot = std::mem::take(&mut self.slots[at]);
            if slot != 0 {
                let home = self.home((slot >> 32) as u32);
                match self.slots[home..].iter_mut().find(|other| **other == 0) {
                    Some(free) if home > at => *free = slot,
                    _ => later.push(slot),
                }
            }
        }
        later.into_iter().for_each(|slot| self.place(slot));
    }
}

/// Distinct values, each under its number.
#[derive(Debug)]
pub(crate) struct Numbered<T> {
    table: Table,
    values: Vec<T>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { table: Table::default(), values: Vec::new() }
    }
}

impl<T: Hash + Eq> Numbered<T> {
    /// The number of `value`, and whether it is new.
    #[inline]
    pub(crate) fn number(&mut self, value: T) -> (u32, bool) {
        let (number, is_new) = self.table.number(hash(&value), |at| self.values[at] == value);
        if is_new {
            self.values.push(value);
        }
        (number, is_new)
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}

/// Distinct lists, end to end in one array.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    table: Table,
    ends: Vec<usize>,
    elements: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { table: Table::default(), ends: vec![0], elements: Vec::new() }
    }
}

impl<T: Copy + Hash + Eq> Lists<T> {
    /// The number of `list`, and whether it is new.
    #[inline]
    pub(crate) fn number(&mut self, list: &[T]) -> (u32, bool) {
        let (number, is_new) = self
            .table
            .number(hash(list), |at| self.elements[self.ends[at]..self.ends[at + 1]].iter().eq(list));
        if is_new {
            self.elements.extend_from_slice(list);
            self.ends.push(self.elements.len());
        }
        (number, is_new)
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len() - 1
    }

    #[inline]
    pub(crate) fn find(&self, list: &[T]) -> Option<u32> {
        self.table.find(hash(list), |at| self.get(at as u32).iter().eq(list))
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> &[T] {
        &self.elements[self.ends[number as usize]..self.ends[number as usize + 1]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distinct_keys_are_numbered_in_order() {
        for count in [0, 1, 1024, 2500_u32] {
            let table = Table::of_distinct((0..count).map(hash));
            (0..count).for_each(|key| assert_eq!(table.find(hash(key), |at| at == key as usize), Some(key)));
        }
    }

    #[test]
    fn keys_keep_their_numbers_as_the_table_grows() {
        // The last two crowd the keys at either end of the slots.
        for hash in [|key| hash(key), |key| key % 7, |key| u32::MAX - key % 7] as [fn(u32) -> u32; 3] {
            let mut table = Table::default();
            for is_new in [true, false] {
                (0..500).for_each(|key| {
                    assert_eq!(table.number(hash(key), |at| at == key as usize), (key, is_new))
                });
            }
        }
    }
}
