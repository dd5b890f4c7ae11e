//! Builds a transition system state by state.

use super::{Labels, Lts, State, Step, too_large};
use crate::limits::Limit;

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
        if !self.steps[start..].is_sorted_by(|a, b| a < b) {
            self.steps[start..].sort_unstable();
            let mut end = start + 1;
            for at in start + 1..self.steps.len() {
                if self.steps[at] != self.steps[end - 1] {
                    self.steps[end] = self.steps[at];
                    end += 1;
                }
            }
            self.steps.truncate(end);
        }
        if self.steps.len() >= u32::MAX as usize {
            return Err(too_large());
        }
        self.offsets.push(self.steps.len() as u32);
        Ok(())
    }

    /// The system with `states` states, of which those never pushed have no steps.
    pub(crate) fn finish(mut self, labels: Labels, initial: State, states: usize) -> Lts {
        debug_assert!(self.offsets.len() <= states + 1);
        self.offsets.resize(states + 1, self.steps.len() as u32);
        Lts { labels, initial, offsets: self.offsets, steps: self.steps }
    }
}
