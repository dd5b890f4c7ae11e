//! The next-state interface: all that stands between a language and the algorithms.

use crate::error::Result;
use crate::semantics::SchedulerView;
use crate::term::{Action, Term};

/// A system that is given by its first state and a way to find steps.
///
/// A state is a vector of slots, of which any beyond its end are 0. Small values pack best. States
/// with equal vectors are the same, and the same calls in the same order must give the same answers.
pub(crate) trait Space: Send + Sync {
    fn initial(&mut self) -> Result<Vec<u32>>;

    /// Adds the steps of `state` to `out`, perhaps with repeats, and tells whether it can terminate.
    fn steps(&mut self, state: &[u32], out: &mut Successors) -> Result<bool>;

    /// Like [`steps`](Self::steps), if all that it takes has been worked out before. Several threads
    /// call this at once. What it added before it gave up is dropped.
    fn known_steps(&self, state: &[u32], out: &mut Successors) -> Option<bool>;

    /// The bag of actions that a step's [`deed`](Successor::deed) stands for.
    fn actions(&self, deed: u32) -> Vec<Action>;

    /// The state as a term, for people to read.
    fn term(&mut self, state: &[u32]) -> Option<Term>;

    /// The running `si` operators of `state`, outer ones first.
    fn schedulers(&mut self, state: &[u32]) -> Vec<SchedulerView>;

    /// What grows from each of these states on one path to the next, if anything.
    fn growth(&mut self, states: [&[u32]; 3]) -> Option<String>;
}

/// Steps, each as the slots that it writes.
#[derive(Default)]
pub(crate) struct Successors {
    steps: Vec<Successor>,
    writes: Vec<Write>,
}

/// A slot and its new value.
pub(crate) type Write = (u32, u32);

#[derive(Clone, Copy)]
pub(crate) struct Successor {
    /// The space's number for what happens.
    pub(crate) deed: u32,
    /// The thread of the outermost `si` that moves, as the source numbers it; 0 outside any `si`.
    pub(crate) thread: u32,
    writes: [u32; 2],
}

impl Successors {
    /// Adds a step. A parallel component that takes part writes its slot, even if it stays as it is.
    #[inline]
    pub(crate) fn push(&mut self, deed: u32, thread: u32, writes: impl IntoIterator<Item = Write>) {
        let start = self.writes.len() as u32;
        self.writes.extend(writes);
        self.steps.push(Successor { deed, thread, writes: [start, self.writes.len() as u32] });
    }

    /// Adds a step from `source` to `target`.
    #[inline]
    pub(crate) fn push_vector(&mut self, deed: u32, thread: u32, source: &[u32], target: &[u32]) {
        let start = self.writes.len() as u32;
        for (slot, &value) in target.iter().enumerate() {
            if value != source.get(slot).copied().unwrap_or(0) {
                self.writes.push((slot as u32, value));
            }
        }
        let stale = (target.len()..source.len()).filter(|&slot| source[slot] != 0);
        self.writes.extend(stale.map(|slot| (slot as u32, 0)));
        self.steps.push(Successor { deed, thread, writes: [start, self.writes.len() as u32] });
    }

    pub(crate) fn all(&self) -> &[Successor] {
        &self.steps
    }

    #[inline]
    pub(crate) fn writes(&self, step: &Successor) -> &[Write] {
        &self.writes[step.writes[0] as usize..step.writes[1] as usize]
    }

    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }

    /// Keeps the first `len` steps.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.steps.truncate(len);
        self.writes.truncate(self.steps.last().map_or(0, |step| step.writes[1] as usize));
    }
}
