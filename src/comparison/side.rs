//! One side of a comparison, explored bit by bit.

use super::Model;
use crate::error::{Error, Result};
use crate::limits::{Limit, Limits};
use crate::lts::{Lts, LtsBuilder, State, Step};
use crate::semantics::{Explorer, System};

pub(super) struct Side {
    pub(super) system: System,
    /// What ended the exploration too early.
    pub(super) limit: Option<Limit>,
    /// The most states that were ever waiting to be expanded.
    widest: usize,
}

impl Side {
    pub(super) fn new(model: Model, limits: &Limits) -> Result<Self> {
        let system = match model {
            Model::Lts(lts) => System::Whole(lts),
            Model::Process(process) => Explorer::new(&process, limits)?.into(),
        };
        Ok(Self { system, limit: None, widest: 0 })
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
        while self.wants(states, depth) {
            match self.system.expand(self.system.expanded() + 1) {
                Err(Error::Limit(limit)) => self.limit = Some(limit),
                outcome => _ = outcome?,
            }
            self.widest = self.widest.max(self.waiting());
        }
        Ok(())
    }

    /// The states within `depth` steps, of which the furthest get no steps.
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
        Ok(rows.finish(self.system.labels().clone(), State(0), states.len()))
    }
}
