//! A run with all that is known of it, to be shown without the system.

use super::System;
use crate::lts::Step;
use crate::semantics::SchedulerView;
use crate::term::Term;

/// A stem from the initial state, and then a cycle for ever, unless that is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    /// Those of the stem, and then those of the cycle.
    pub(crate) labels: Vec<String>,
    stem: usize,
    /// For each step, the thread of the outermost `si` that takes it, by its number at that moment.
    pub(crate) threads: Vec<Option<usize>>,
    pub(crate) last_state: Option<Term>,
    pub(crate) schedulers: Vec<SchedulerView>,
}

impl Run {
    pub(crate) fn new(system: &mut System, stem: &[Step], cycle: &[Step]) -> Self {
        let mut run = Self { stem: stem.len(), ..Self::default() };
        let mut state = system.initial();
        for &step in stem.iter().chain(cycle) {
            run.labels.push(system.labels().text(step.label).to_owned());
            run.threads.push(system.explorer().and_then(|explorer| explorer.thread(state, step)));
            state = step.target;
        }
        if let Some(explorer) = system.explorer() {
            (run.last_state, run.schedulers) = (explorer.term(state), explorer.schedulers(state));
        }
        run
    }

    pub(crate) fn stem(&self) -> &[String] {
        &self.labels[..self.stem]
    }

    pub(crate) fn cycle(&self) -> &[String] {
        &self.labels[self.stem..]
    }
}
