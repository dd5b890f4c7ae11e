//! The next-state interface: all that stands between a language and the algorithms.

use crate::base::error::Result;
use crate::language::strategy::Caveat;
use crate::language::term::Term;
use crate::semantics::{Agent, Route, Routes, SchedulerView, ThreadStatus};
use crate::system::label::Action;

/// A system that is given by its first state and a way to find steps.
///
/// A state is a vector of slots, of which any beyond its end are 0. Small values pack best. States
/// with equal vectors are the same, and the same calls in the same order must give the same answers.
pub(crate) trait Space: Agents + Send + Sync {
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

/// What a [`Space`] knows of its threads and components.
pub(crate) trait Agents {
    #[cfg(feature = "cli")]
    fn routes(&self) -> &Routes;

    fn routes_mut(&mut self) -> &mut Routes;

    /// The route of the step from `state` that has these writes.
    fn route(&mut self, state: &[u32], writes: &[Write]) -> Route;

    /// Like [`route`](Self::route), if that has been asked before.
    fn known_route(&self, state: &[u32], writes: &[Write]) -> Option<Route>;

    /// Makes routes go into every merge, and not only into those around an `si`. No step may be known yet.
    fn track_components(&mut self);

    /// Adds the threads of the running `si` operators of `state` to `out`.
    fn push_threads(&mut self, state: &[u32], out: &mut Vec<ThreadStatus>);

    /// Whether any `si` has been met.
    fn has_threads(&self) -> bool;

    /// What to call an agent of `state`.
    fn name(&mut self, state: &[u32], agent: Agent) -> String;

    /// Where the strategies have so far done less than their users may think.
    fn caveats(&self) -> Vec<Caveat>;
}

/// Steps, each as the slots that it writes.
#[derive(Default)]
pub(crate) struct Successors {
    steps: Vec<Successor>,
    writes: Vec<Write>,
}

/// A slot, its new value, and who within it takes the step. Slot 0 stands for the whole state.
pub(crate) type Write = (u32, u32, Route);

#[derive(Clone, Copy)]
pub(crate) struct Successor {
    /// The space's number for what happens.
    pub(crate) deed: u32,
    writes: [u32; 2],
}

impl Successors {
    /// Adds a step. A parallel component that takes part writes its slot, even if it stays as it is.
    #[inline]
    pub(crate) fn push(&mut self, deed: u32, writes: impl IntoIterator<Item = Write>) {
        let start = self.writes.len() as u32;
        self.writes.extend(writes);
        self.steps.push(Successor { deed, writes: [start, self.writes.len() as u32] });
    }

    /// Adds a step from `source` to `target`.
    #[inline]
    pub(crate) fn push_vector(&mut self, deed: u32, route: Route, source: &[u32], target: &[u32]) {
        let start = self.writes.len() as u32;
        self.writes.extend((route != Route::OWN).then_some((0, target[0], route)));
        for (slot, &value) in target.iter().enumerate() {
            if value != source.get(slot).copied().unwrap_or(0) {
                self.writes.push((slot as u32, value, Route::OWN));
            }
        }
        let stale = (target.len()..source.len()).filter(|&slot| source[slot] != 0);
        self.writes.extend(stale.map(|slot| (slot as u32, 0, Route::OWN)));
        self.steps.push(Successor { deed, writes: [start, self.writes.len() as u32] });
    }

    pub(crate) fn all(&self) -> &[Successor] {
        &self.steps
    }

    #[inline]
    pub(crate) fn writes(&self, step: &Successor) -> &[Write] {
        &self.writes[step.writes[0] as usize..step.writes[1] as usize]
    }

    /// The state that `step` of `source` leads to.
    pub(super) fn target(&self, step: &Successor, source: &[u32]) -> Vec<u32> {
        let mut target = source.to_vec();
        for &(slot, value, _) in self.writes(step) {
            target.resize(target.len().max(slot as usize + 1), 0);
            target[slot as usize] = value;
        }
        target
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
