//! Builds a transition system state by state.

use super::{Labels, Lts, State, Step, too_large};
use crate::base::limits::Limit;

/// Collects the steps of states 0, 1, 2, … in that order.
#[derive(Clone, Debug)]
pub(crate) struct LtsBuilder {
    offsets: Vec<u32>,
    steps: Vec<Step>,
}

impl Default for LtsBuilder {
    fn default() -> Self {
        Self { offsets: vec![0], steps: Vec::new() }
    }
}

impl LtsBuilder {
    /// Adds the next state, with these steps in any order and with any repeats.
    pub(crate) fn push_state(&mut self, steps: impl IntoIterator<Item = Step>) -> Result<(), Limit> {
        let start = self.steps.len();
        self.steps.extend(steps);
        sort_row(&mut self.steps, start);
        if self.steps.len() >= u32::MAX as usize {
            return Err(too_large());
        }
        self.offsets.push(self.steps.len() as u32);
        Ok(())
    }

    /// The number of states pushed.
    pub(crate) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The steps of the state that was pushed as number `index`.
    pub(crate) fn row(&self, index: usize) -> &[Step] {
        &self.steps[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    /// The system with `states` states, of which those never pushed have no steps.
    pub(crate) fn finish(mut self, labels: Labels, initial: State, states: usize) -> Lts {
        debug_assert!(self.offsets.len() <= states + 1);
        self.offsets.resize(states + 1, self.steps.len() as u32);
        Lts { labels, initial, offsets: self.offsets, steps: self.steps }
    }
}

/// Sorts the steps from `start` on, and drops their repeats.
#[inline]
pub(crate) fn sort_row(steps: &mut Vec<Step>, start: usize) {
    if !super::lists::sort(&mut steps[start..]) {
        return;
    }
    let mut end = start + 1;
    for at in start + 1..steps.len() {
        if steps[at] != steps[end - 1] {
            steps[end] = steps[at];
            end += 1;
        }
    }
    steps.truncate(end);
}
