//! Many short lists in one flat array: row `r` is `items[offsets[r]..offsets[r + 1]]`.

use super::{Lts, State, Step, too_large};
use crate::base::limits::Limit;
use crate::base::parallel;

/// How many turns of a loop it takes for a prefetch to arrive.
pub(crate) const AHEAD: usize = 8;

/// Starts to load `items[at]`, if there is one, into the cache. Large systems mostly wait for memory.
#[inline]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: each x86-64 processor has this instruction, and it cannot fault, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, at);
}

/// Prefetches for a loop that is about to go through the rows `upcoming`.
#[inline]
fn prefetch_rows<T>(offsets: &[u32], items: &[T], upcoming: &[u32]) {
    if let Some(&later) = upcoming.get(3 * AHEAD) {
        prefetch(offsets, later as usize);
        let sooner = upcoming[2 * AHEAD] as usize;
        prefetch(items, offsets[sooner] as usize);
        prefetch(items, offsets[sooner + 1] as usize);
    }
}

#[derive(Debug)]
pub(crate) struct Adjacency<T> {
    pub(super) offsets: Vec<u32>,
    pub(super) items: Vec<T>,
}

impl<T> Default for Adjacency<T> {
    fn default() -> Self {
        Self { offsets: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Adjacency<T> {
    /// Adds the rows of `others`.
    pub(crate) fn append(&mut self, others: &Self) -> Result<(), Limit> {
        let start = self.items.len() as u32;
        u32::try_from(self.items.len() + others.items.len()).map_err(|_| too_large())?;
        self.offsets.extend(others.offsets[1..].iter().map(|offset| start + offset));
        self.items.extend_from_slice(&others.items);
        Ok(())
    }
}

impl<T> Adjacency<T> {
    /// Adds a row. All rows must have fewer than 2^32 items.
    #[inline]
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.offsets.push(self.items.len() as u32);
    }

    pub(crate) fn clear(&mut self) {
        self.offsets.truncate(1);
        self.items.clear();
    }

    #[inline]
    pub(crate) fn row(&self, row: u32) -> &[T] {
        &self.items[self.offsets[row as usize] as usize..self.offsets[row as usize + 1] as usize]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.offsets.len() as u32 - 1).map(|row| self.row(row))
    }

    #[inline]
    pub(crate) fn prefetch(&self, upcoming: &[u32]) {
        prefetch_rows(&self.offsets, &self.items, upcoming);
    }
}

/// The offsets of `count` rows, each made of the pieces that carry its number.
pub(super) fn offsets<T>(count: usize, pieces: impl Iterator<Item = (u32, impl AsRef<[T]>)>) -> Vec<u32> {
    let mut offsets = vec![0; count + 1];
    pieces.for_each(|(row, piece)| offsets[row as usize + 1] += piece.as_ref().len() as u32);
    let mut total = 0;
    for offset in &mut offsets {
        total += *offset;
        *offset = total;
    }
    offsets
}

/// `count` rows, each made of the pieces that carry its number, in their order.
pub(crate) fn gather<T: Copy + Default>(
    count: usize,
    pieces: impl Iterator<Item = (u32, impl AsRef<[T]>)> + Clone,
) -> Adjacency<T> {
    let mut offsets = offsets(count, pieces.clone());
    let mut items = vec![T::default(); offsets[count] as usize];
    // Each offset moves on as its row fills, and ends up as the offset of the next row.
    pieces.for_each(|(row, piece)| {
        let (next, piece) = (&mut offsets[row as usize], piece.as_ref());
        items[*next as usize..][..piece.len()].copy_from_slice(piece);
        *next += piece.len() as u32;
    });
    offsets.copy_within(..count, 1);
    offsets[0] = 0;
    Adjacency { offsets, items }
}

impl Lts {
    /// Prefetches for a loop that is about to go through the rows of the states `upcoming`.
    #[inline]
    pub(crate) fn prefetch(&self, upcoming: &[u32]) {
        prefetch_rows(&self.offsets, &self.steps, upcoming);
    }

    /// Changes every step, then sorts each row and drops its repeats.
    pub(super) fn map_steps(&mut self, change: impl Fn(Step) -> Step + Sync) {
        let share = self.steps.len().div_ceil(parallel::parts(self.steps.len()));
        let mut parts = Vec::new();
        let (mut offsets, mut steps) = (&self.offsets[..], &mut self.steps[..]);
        while !steps.is_empty() {
            let rows = offsets
                .partition_point(|&offset| ((offset - offsets[0]) as usize) < share)
                .min(offsets.len() - 1);
            let (own, later) = steps.split_at_mut((offsets[rows] - offsets[0]) as usize);
            parts.push((&offsets[..=rows], own, false));
            (offsets, steps) = (&offsets[rows..], later);
        }
        parallel::for_each(&mut parts, |(offsets, steps, has_repeats)| {
            steps.iter_mut().for_each(|step| *step = change(*step));
            let mut repeats = false;
            for row in offsets.windows(2) {
                repeats |= sort(&mut steps[(row[0] - offsets[0]) as usize..(row[1] - offsets[0]) as usize]);
            }
            *has_repeats = repeats;
        });
        if parts.iter().any(|&(.., has_repeats)| has_repeats) {
            self.retain_steps(|_, before, step| before != Some(step));
        }
    }

    /// Keeps the steps for which `keep(source, the step before it in its row, step)`.
    pub(super) fn retain_steps(&mut self, keep: impl Fn(State, Option<Step>, Step) -> bool) {
        let mut end = 0;
        for state in self.states() {
            let row = self.span(state);
            self.offsets[state.index()] = end as u32;
            let mut before = None;
            for at in row {
                let step = self.steps[at];
                self.steps[end] = step;
                end += usize::from(keep(state, before.replace(step), step));
            }
        }
        let states = self.state_count();
        self.offsets[states] = end as u32;
        self.steps.truncate(end);
        self.steps.shrink_to_fit();
    }
}

/// Sorts a row, and tells whether a step is in it twice.
#[inline]
pub(super) fn sort(row: &mut [Step]) -> bool {
    let key = |step: &Step| u64::from(step.label.0) << 32 | u64::from(step.target.0);
    if row.is_sorted_by(|one, next| key(one) < key(next)) {
        return false;
    }
    row.sort_unstable_by_key(key);
    row.windows(2).any(|pair| pair[0] == pair[1])
}
