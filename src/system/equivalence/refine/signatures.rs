//! A table of signatures. A signature is the block of a state and the set of its keys.

use crate::system::lts::Label;

/// What a step shows: its label, and the block of its target.
#[inline]
pub(super) fn key(label: Label, block: u32) -> u64 {
    u64::from(label.0) << 32 | u64::from(block)
}

/// Numbers signatures from 0. The next one is drafted in place, behind the others.
#[derive(Default)]
pub(super) struct Signatures {
    /// Signature `i` is `words[starts[i]..starts[i + 1]]`: its block, then its keys in order.
    words: Vec<u64>,
    starts: Vec<usize>,
    /// Open addressing. A slot is 0, or has a hash in its upper half and a number plus 1 in the lower.
    slots: Vec<u64>,
    listed: usize,
}

impl Signatures {
    /// Forgets all signatures, in time that depends only on how many are `expected` next.
    #[inline]
    pub(super) fn reset(&mut self, expected: usize) {
        self.words.clear();
        self.starts.clear();
        self.starts.push(0);
        self.listed = 0;
        self.slots.clear();
        self.slots.resize((4 * expected.min(1 << 9)).next_power_of_two(), 0);
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Starts the next signature, from keys in any order and with any repeats.
    #[inline]
    pub(super) fn draft(&mut self, block: u32, keys: impl Iterator<Item = u64>) {
        self.words.truncate(self.starts[self.len()]);
        self.words.push(block.into());
        let start = self.words.len();
        self.words.extend(keys);
        let keys = &mut self.words[start..];
        if keys.len() < 2 {
            return;
        }
        sort(keys);
        let (mut kept, mut last) = (1, keys[0]);
        for at in 1..keys.len() {
            let key = keys[at];
            keys[kept] = key;
            kept += usize::from(key != std::mem::replace(&mut last, key));
        }
        self.words.truncate(start + kept);
    }

    #[inline]
    pub(super) fn drafted_keys(&self) -> &[u64] {
        &self.words[self.starts[self.len()] + 1..]
    }

    #[inline]
    pub(super) fn is_drafted(&self, number: u32) -> bool {
        let (known, draft) = (self.signature(number), &self.words[self.starts[self.len()]..]);
        known.len() == draft.len() && known.iter().zip(draft).all(|(one, other)| one == other)
    }

    /// Whether the draft has the key `inert`, and signature `number` has all its other keys.
    ///
    /// If `inert` is a silent step to that signature's class, the drafted state belongs there too.
    #[inline]
    pub(super) fn is_covered_by(&self, number: u32, inert: u64) -> bool {
        let (own, theirs) = (self.drafted_keys(), &self.signature(number)[1..]);
        own.contains(&inert) && own.iter().all(|key| *key == inert || theirs.binary_search(key).is_ok())
    }

    /// Adds the draft without its hash, for a caller that finds it again by other means.
    #[inline]
    pub(super) fn add_unlisted(&mut self) -> u32 {
        self.starts.push(self.words.len());
        self.len() as u32 - 1
    }

    #[inline]
    fn signature(&self, number: u32) -> &[u64] {
        &self.words[self.starts[number as usize]..self.starts[number as usize + 1]]
    }

    /// The number of the drafted signature, which is added if it is new.
    #[inline(always)]
    pub(super) fn intern(&mut self) -> u32 {
        let draft = &self.words[self.starts[self.len()]..];
        let mix = |hash: u64, word: &u64| (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = mix(draft.iter().fold(0, mix), &0) >> 32;
        let mut at = hash as usize & (self.slots.len() - 1);
        while self.slots[at] != 0 {
            let number = self.slots[at] as u32 - 1;
            if self.slots[at] >> 32 == hash && self.is_drafted(number) {
                return number;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = hash << 32 | (self.len() as u64 + 1);
        self.listed += 1;
        if 2 * self.listed > self.slots.len() {
            self.grow();
        }
        self.add_unlisted()
    }

    #[cold]
    fn grow(&mut self) {
        let mut slots = vec![0; 2 * self.slots.len()];
        for &slot in self.slots.iter().filter(|&&slot| slot != 0) {
            let mut at = (slot >> 32) as usize & (slots.len() - 1);
            while slots[at] != 0 {
                at = (at + 1) & (slots.len() - 1);
            }
            slots[at] = slot;
        }
        self.slots = slots;
    }
}

/// Short rows are sorted without a branch on the keys, as those would mostly be mispredicted.
#[inline]
fn sort(keys: &mut [u64]) {
    if keys.len() > 16 {
        return keys.sort_unstable();
    }
    for end in 1..keys.len() {
        let mut carried = keys[end];
        for key in &mut keys[..end] {
            (*key, carried) = (carried.min(*key), carried.max(*key));
        }
        keys[end] = carried;
    }
}
