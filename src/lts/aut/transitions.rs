//! Turns transitions in the order of a file into the rows of a system.

use crate::limits::Limit;
use crate::lts::rows::{Rows, gather, offsets};
use crate::lts::{Labels, Lts, State, Step, too_large};

/// State numbers from here on stand for larger ones, by their place in a list.
pub(super) const FIRST_ALIAS: u32 = 1 << 31;

/// Transitions in any order, with the state numbers of a file.
#[derive(Debug, Default)]
pub(super) struct Transitions {
    steps: Vec<Step>,
    /// The source and the first step of each run of transitions with one source.
    runs: Vec<(u32, u32)>,
    highest: u32,
}

impl Transitions {
    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn clear(&mut self) {
        self.steps.clear();
        self.runs.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, from: u32, step: Step) {
        if self.runs.last().is_none_or(|run| run.0 != from) {
            self.runs.push((from, self.steps.len() as u32));
        }
        self.steps.push(step);
        self.highest = self.highest.max(from).max(step.target.0);
    }

    pub(super) fn append(&mut self, later: &Transitions) -> Result<(), Limit> {
        if self.len() + later.len() >= u32::MAX as usize {
            return Err(too_large());
        }
        let goes_on = self.runs.last().map(|run| run.0) == later.runs.first().map(|run| run.0);
        let base = self.len() as u32;
        self.runs.extend(later.runs.iter().skip(goes_on.into()).map(|&(from, start)| (from, base + start)));
        self.steps.extend_from_slice(&later.steps);
        self.highest = self.highest.max(later.highest);
        Ok(())
    }

    /// The system of these transitions. Its rows are not sorted yet.
    ///
    /// Its size follows from the transitions alone, however large the numbers in the file are.
    pub(super) fn into_lts(mut self, labels: Labels, mut initial: u32, aliased: &[u64]) -> Lts {
        self.highest = self.highest.max(initial);
        if self.highest >= FIRST_ALIAS || self.highest as usize > 2 * self.len() {
            initial = self.close_gaps(initial, aliased);
        }
        let ends = self.runs.iter().skip(1).map(|run| run.1).chain([self.len() as u32]);
        let runs = self
            .runs
            .iter()
            .zip(ends)
            .map(|(&(from, start), end)| (from, &self.steps[start as usize..end as usize]));
        let states = self.highest as usize + 1;
        let Rows { offsets, items: steps } = if self.runs.is_sorted_by_key(|run| run.0) {
            Rows { offsets: offsets(states, runs), items: self.steps }
        } else {
            gather(states, runs)
        };
        Lts { labels, initial: State(initial), offsets, steps }
    }

    /// Renumbers the states that occur from 0, in their order, and gives the new number of `initial`.
    fn close_gaps(&mut self, mut initial: u32, aliased: &[u64]) -> u32 {
        let real =
            |state: u32| state.checked_sub(FIRST_ALIAS).map_or(state.into(), |alias| aliased[alias as usize]);
        let sources = self.runs.iter_mut().map(|run| &mut run.0);
        let targets = self.steps.iter_mut().map(|step| &mut step.target.0);
        let mut uses: Vec<_> =
            sources.chain(targets).chain([&mut initial]).map(|state| (real(*state), state)).collect();
        uses.sort_unstable_by_key(|&(real, _)| real);
        for (number, same) in (0..).zip(uses.chunk_by_mut(|one, other| one.0 == other.0)) {
            same.iter_mut().for_each(|(_, state)| **state = number);
            self.highest = number;
        }
        initial
    }
}
