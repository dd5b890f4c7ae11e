//! Runs on which something never happens. Starvation, livelock and response all ask for one.

use rustc_hash::FxHashSet;

use super::System;
use super::knots::Knots;
use super::paths::Paths;
use crate::error::Result;
use crate::limits::Limits;
use crate::lts::{Label, State, Step};

/// A run from the initial state: the stem, and then the cycle for ever, unless that is empty.
#[derive(Debug)]
pub(super) struct Lasso {
    pub(super) stem: Vec<Step>,
    pub(super) cycle: Vec<Step>,
}

impl From<Vec<Step>> for Lasso {
    fn from(stem: Vec<Step>) -> Self {
        Self { stem, cycle: Vec::new() }
    }
}

/// The search in the part of a system that is explored.
pub(super) struct Lassos<'a> {
    system: &'a mut System,
    knots: Knots,
    limits: &'a Limits,
}

impl<'a> Lassos<'a> {
    pub(super) fn new(system: &'a mut System, limits: &'a Limits) -> Self {
        Self { knots: Knots::new(system), system, limits }
    }

    /// A shortest run to a cycle of steps that `allows` allows, and such a cycle.
    pub(super) fn anywhere(&mut self, allows: impl Fn(Label) -> bool) -> Result<Option<Lasso>> {
        let states = (0..self.system.expanded() as u32).map(State);
        self.knots.search(self.system, states, &allows, self.limits)?;
        self.lasso(FxHashSet::default(), None::<fn(Label) -> bool>, allows)
    }

    /// A run with a step that `starts` the wait, after which it has only steps that `allows` allows,
    /// for ever or until it ends. `targets` are those of all such first steps.
    pub(super) fn after(
        &mut self,
        starts: impl Fn(Label) -> bool,
        targets: &[State],
        allows: impl Fn(Label) -> bool,
    ) -> Result<Option<Lasso>> {
        self.knots.search(self.system, targets.iter().copied(), &allows, self.limits)?;
        let ends = self.knots.reached.iter().copied().filter(|&state| self.is_end(state)).collect();
        self.lasso(ends, Some(starts), allows)
    }

    fn is_end(&self, state: State) -> bool {
        state.index() < self.system.expanded() && self.system.row(state).is_empty()
    }

    /// A shortest run that waits in one of the components `goals` or in a knot, and how it goes on.
    /// Without `starts` it waits all along.
    fn lasso(
        &mut self,
        mut goals: FxHashSet<State>,
        starts: Option<impl Fn(Label) -> bool>,
        allows: impl Fn(Label) -> bool,
    ) -> Result<Option<Lasso>> {
        goals.extend(&self.knots.knots);
        if goals.is_empty() {
            return Ok(None);
        }
        let mut paths = Paths::starting_at(self.system.initial(), starts.is_none().into());
        while let Some((state, waits)) = paths.visit() {
            self.limits.poll()?;
            if waits == 1 && self.knots.component(state).is_some_and(|component| goals.contains(&component)) {
                let stem = paths.run(None);
                return Ok(Some(Lasso { stem, cycle: self.shortest_cycle(&mut paths, state, allows)? }));
            }
            for &step in self.system.row(state) {
                let is_start = starts.as_ref().is_none_or(|starts| starts(step.label));
                paths.offer(step, (is_start || waits == 1 && allows(step.label)).into());
            }
        }
        Ok(None)
    }

    /// Empty if there is none.
    fn shortest_cycle(
        &self,
        paths: &mut Paths,
        knot: State,
        allows: impl Fn(Label) -> bool,
    ) -> Result<Vec<Step>> {
        paths.restart_at(knot, 0);
        while let Some((state, _)) = paths.visit() {
            self.limits.poll()?;
            for &step in self.system.row(state).iter().filter(|step| {
                allows(step.label) && self.knots.component(step.target) == self.knots.component(knot)
            }) {
                if step.target == knot {
                    return Ok(paths.run(Some(step)));
                }
                paths.offer(step, 0);
            }
        }
        Ok(Vec::new())
    }
}
