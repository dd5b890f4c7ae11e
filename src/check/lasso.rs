//! Runs on which something never happens. Starvation, livelock and response all ask for one.

use rustc_hash::FxHashSet;

use super::fairness::Fairness;
use super::paths::Paths;
use crate::error::Result;
use crate::limits::Limits;
use crate::lts::{Components, Label, State, Step};
use crate::semantics::Movement;
use crate::semantics::System;

/// A run from the initial state: the stem, and then the cycle for ever, unless that is empty.
#[derive(Debug)]
pub(super) struct Lasso {
    pub(super) stem: Vec<Movement>,
    pub(super) cycle: Vec<Movement>,
}

impl Lasso {
    /// Where several could take a step, it is given to the first.
    pub(super) fn new(system: &mut System, stem: &[Step], cycle: &[Step]) -> Self {
        let knot = stem.last().map_or(system.initial(), |step| step.target);
        Self { stem: system.attribute(system.initial(), stem), cycle: system.attribute(knot, cycle) }
    }
}

/// The search in the part of a system that is explored.
pub(super) struct Lassos<'a> {
    pub(super) system: &'a mut System,
    /// Those of the steps that a run may take while it waits.
    components: Components,
    /// If only fair cycles count.
    fairness: Option<Fairness>,
    pub(super) limits: &'a Limits,
}

impl<'a> Lassos<'a> {
    pub(super) fn new(system: &'a mut System, are_fair: bool, limits: &'a Limits) -> Self {
        let components = Components::new(system.state_count());
        Self { components, system, fairness: are_fair.then(Fairness::default), limits }
    }

    /// A shortest run to a cycle of steps that `allows` allows, and such a cycle.
    pub(super) fn anywhere(&mut self, allows: impl Fn(Label) -> bool) -> Result<Option<Lasso>> {
        self.find_components(0..self.system.expanded() as u32, &allows);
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
        self.find_components(targets.iter().map(|state| state.0), &allows);
        let ends = self.components.members().iter().filter(|&&state| self.is_end(State(state)));
        let ends = ends.filter_map(|&state| self.components.of(state)).collect();
        self.lasso(ends, Some(starts), allows)
    }

    fn find_components(&mut self, starts: impl Iterator<Item = u32>, allows: impl Fn(Label) -> bool) {
        let target = |step: &Step| allows(step.label).then_some(step.target.0);
        self.components.search(starts, |state| self.system.row(State(state)), target);
    }

    fn is_end(&self, state: State) -> bool {
        state.index() < self.system.expanded() && self.system.row(state).is_empty()
    }

    /// A shortest run that waits in one of the components `goals` or in a knot, and how it goes on.
    /// Without `starts` it waits all along.
    fn lasso(
        &mut self,
        mut goals: FxHashSet<u32>,
        starts: Option<impl Fn(Label) -> bool>,
        allows: impl Fn(Label) -> bool,
    ) -> Result<Option<Lasso>> {
        for knot in self.components.knots().to_vec() {
            if self.tour(State(knot), &allows)?.is_some() {
                goals.extend(self.components.of(knot));
            }
        }
        if goals.is_empty() {
            return Ok(None);
        }
        let mut paths = Paths::starting_at(self.system.initial(), starts.is_none().into());
        while let Some((state, waits)) = paths.visit() {
            if waits == 1 && self.components.of(state.0).is_some_and(|component| goals.contains(&component)) {
                let stem = self.system.attribute(self.system.initial(), &paths.run(None));
                return Ok(Some(Lasso { stem, cycle: self.cycle(&mut paths, state, allows)? }));
            }
            for &step in self.system.row(state) {
                let is_start = starts.as_ref().is_none_or(|starts| starts(step.label));
                paths.offer(step, (is_start || waits == 1 && allows(step.label)).into());
            }
        }
        Ok(None)
    }

    /// The path from `start` that a cycle begins with in order to count, if one in its knot can.
    fn tour(&mut self, start: State, allows: impl Fn(Label) -> bool) -> Result<Option<Vec<Movement>>> {
        let Some(fairness) = &mut self.fairness else { return Ok(Some(Vec::new())) };
        let knot = self.components.of(start.0);
        let stays = |step: Step| allows(step.label) && self.components.of(step.target.0) == knot;
        fairness.tour(self.system, start, &stays, self.limits)
    }

    /// The tour from `start`, and a shortest way back. It is empty if the run ends there.
    fn cycle(
        &mut self,
        paths: &mut Paths,
        start: State,
        allows: impl Fn(Label) -> bool,
    ) -> Result<Vec<Movement>> {
        let tour = self.tour(start, &allows)?.unwrap_or_default();
        let end = tour.last().map_or(start, |movement| movement.step.target);
        let stays = |step: &&Step| {
            allows(step.label) && self.components.of(step.target.0) == self.components.of(start.0)
        };
        paths.restart_at(end, 0);
        while let Some((state, _)) = paths.visit().filter(|_| end != start || tour.is_empty()) {
            if let Some(&step) = self.system.row(state).iter().filter(stays).find(|step| step.target == start)
            {
                return Ok([tour, self.system.attribute(end, &paths.run(Some(step)))].concat());
            }
            self.system.row(state).iter().filter(stays).for_each(|&step| paths.offer(step, 0));
        }
        Ok(tour)
    }
}
