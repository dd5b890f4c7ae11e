//! One side of a comparison: explored bit by bit, unless composing it is faster.

use super::Model;
use crate::analysis::compose::{Composed, Composer, Goal};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::language::spec::Process;
use crate::semantics::{Explorer, System};
use crate::system::label::Hiding;
use crate::system::lts::{Lts, LtsBuilder, State, Step};

/// If composing is forced, it gets this much work for each state that is asked for.
const WORK_PER_STATE: usize = 8;

pub(super) struct Comparand {
    pub(super) system: System,
    /// What is yet to be hidden in `system`.
    pub(super) hide: Hiding,
    /// What ended the exploration too early.
    pub(super) limit: Option<Limit>,
    /// The steps that the exploration has found.
    pub(super) steps: usize,
    /// Whether `system` is the result of composing.
    pub(super) is_composed: bool,
    /// For a process, until it is composed.
    composer: Option<Composer>,
    /// The most states that were ever waiting to be expanded.
    widest: usize,
}

impl Comparand {
    /// `goal` must hide just what `hide` does.
    pub(super) fn new(model: Model, goal: &Goal, hide: &Hiding, limits: &Limits) -> Result<Self> {
        let (system, composer) = match model {
            Model::Lts(lts) => (System::Whole(lts), None),
            Model::Process(process) => {
                (Explorer::new(&process, limits)?.into(), Some(Composer::new(&process, goal.clone(), limits)))
            }
        };
        Ok(Self {
            system,
            hide: hide.clone(),
            limit: None,
            steps: 0,
            is_composed: false,
            composer,
            widest: 0,
        })
    }

    /// The process, unless its system is complete.
    pub(super) fn unfinished_process(&self) -> Option<&Process> {
        self.composer.as_ref().filter(|_| !self.system.is_complete()).map(Composer::process)
    }

    fn waiting(&self) -> usize {
        self.system.state_count() - self.system.expanded()
    }

    /// Whether the exploration is done or seems past its middle.
    pub(super) fn is_ending(&self) -> bool {
        self.system.is_complete() || self.waiting() < self.widest - self.widest / 16
    }

    /// Whether the exploration can go on, and has neither expanded so many states nor reached that depth.
    pub(super) fn wants(&self, states: usize, depth: usize) -> bool {
        self.limit.is_none() && self.system.expanded() < states && self.system.depth() < depth
    }

    /// Explores for as long as it [`wants`](Self::wants). A limit is kept for later, not returned.
    pub(super) fn grow(&mut self, states: usize, depth: usize) -> Result<()> {
        if let Some(composer) = self.composer.as_mut().filter(|composer| composer.is_forced()) {
            let composed = composer.work_until(states.saturating_mul(WORK_PER_STATE));
            if !composer.is_over() {
                return Ok(());
            }
            self.adopt(composed);
        }
        while self.wants(states, depth) {
            let first = self.system.expanded();
            match self.system.expand(first + 1) {
                Err(Error::Limit(limit)) => self.limit = Some(limit),
                outcome => _ = outcome?,
            }
            self.widest = self.widest.max(self.waiting());
            let rows = (first..self.system.expanded()).map(|state| self.system.row(State(state as u32)));
            self.steps += rows.map(<[Step]>::len).sum::<usize>();
            if let Some(composer) = self.composer.as_mut().filter(|_| !self.system.is_complete()) {
                let composed = composer.keep_pace(self.system.state_count(), self.steps);
                self.adopt(composed);
            }
        }
        Ok(())
    }

    /// If the exploration has reached a limit, goes on by composing alone. Fails if that limit stands.
    pub(super) fn get_past_limit(&mut self) -> Result<(), Limit> {
        let composed = self
            .composer
            .as_mut()
            .zip(self.limit.as_ref())
            .and_then(|(composer, limit)| composer.take_over(limit));
        self.adopt(composed);
        self.limit.clone().map_or(Ok(()), Err)
    }

    /// Makes the system complete.
    pub(super) fn finish(&mut self) -> Result<()> {
        self.grow(usize::MAX, usize::MAX)?;
        Ok(self.get_past_limit()?)
    }

    fn adopt(&mut self, composed: Option<Composed>) {
        if let Some(Composed { lts, .. }) = composed {
            (self.system, self.hide) = (System::Whole(lts), Hiding::default());
            (self.limit, self.composer, self.is_composed) = (None, None, true);
        }
    }

    /// All that has been explored, after hiding.
    pub(super) fn into_lts(self) -> Lts {
        self.system.into_lts().hidden(&self.hide)
    }

    /// The states within `depth` steps, of which the furthest get no steps, after hiding.
    pub(super) fn beginning(&self, depth: usize, limits: &Limits) -> Result<Lts, Limit> {
        // A state's new number plus one, or 0.
        let mut numbers = vec![0; self.system.state_count()];
        let (mut states, mut rows) = (vec![self.system.initial()], LtsBuilder::default());
        numbers[states[0].index()] = 1;
        for _ in 0..depth {
            for at in rows.len()..states.len() {
                limits.poll()?;
                rows.push_state(self.system.row(states[at]).iter().map(|&Step { label, target }| {
                    if numbers[target.index()] == 0 {
                        states.push(target);
                        numbers[target.index()] = states.len() as u32;
                    }
                    Step { label, target: State(numbers[target.index()] - 1) }
                }))?;
            }
        }
        Ok(rows.finish(self.system.labels().clone(), State(0), states.len()).hidden(&self.hide))
    }
}
