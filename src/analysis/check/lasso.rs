//! Runs on which something never happens. Starvation, livelock and response all ask for one.

use super::fairness::Fairness;
use super::paths::Paths;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::semantics::{Movement, System};
use crate::system::lts::{Components, Label, State, Step};

/// The tag of a state in a search, once the run has begun to wait.
const WAITS: u32 = 1;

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

/// How a run can wait for good.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ways {
    Cycles,
    CyclesAndEnds,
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
        Self { components, fairness: are_fair.then(|| Fairness::new(system)), system, limits }
    }

    /// A shortest run to a cycle of steps that `allows` allows, and such a cycle.
    pub(super) fn anywhere(&mut self, allows: impl Fn(Label) -> bool) -> Result<Option<Lasso>> {
        self.find_components(0..self.system.expanded() as u32, &allows);
        self.lasso(Ways::Cycles, WAITS, |_| true, &allows)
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
        self.lasso(Ways::CyclesAndEnds, 0, starts, &allows)
    }

    fn find_components(&mut self, starts: impl Iterator<Item = u32>, allows: impl Fn(Label) -> bool) {
        let target = |step: &Step| allows(step.label).then_some(step.target.0);
        self.components.search(starts, |state| self.system.row(State(state)), target);
    }

    /// A shortest run that waits in a component where it can do so for good, and how it goes on.
    /// `initial` is the tag of the initial state.
    fn lasso(
        &mut self,
        ways: Ways,
        initial: u32,
        starts: impl Fn(Label) -> bool,
        allows: &impl Fn(Label) -> bool,
    ) -> Result<Option<Lasso>> {
        // The components that are known to be no trap. If all are, the way there need not be searched.
        let mut is_harmless = match &mut self.fairness {
            Some(fairness) => fairness.plainly_unfair(self.system, &self.components, allows),
            None => vec![false; self.components.len()],
        };
        for (component, is_harmless) in (0..).zip(&mut is_harmless) {
            if !*is_harmless && self.is_trap(component, ways, allows)? {
                break;
            }
            *is_harmless = true;
        }
        if !is_harmless.contains(&false) {
            return Ok(None);
        }
        let mut paths = Paths::starting_at(self.system.initial(), initial);
        while let Some((state, tag)) = paths.visit() {
            if let Some(component) = self.components.of(state.0).filter(|_| tag == WAITS)
                && !std::mem::replace(&mut is_harmless[component as usize], true)
                && self.is_trap(component, ways, allows)?
            {
                let stem = self.system.attribute(self.system.initial(), &paths.run(None));
                return Ok(Some(Lasso { stem, cycle: self.cycle(&mut paths, state, allows)? }));
            }
            for &step in self.system.row(state) {
                let waits = starts(step.label) || tag == WAITS && allows(step.label);
                paths.offer(step, if waits { WAITS } else { 0 });
            }
        }
        Ok(None)
    }

    /// Whether a run that counts can wait in `component` for good.
    #[inline]
    fn is_trap(&mut self, component: u32, ways: Ways, allows: &impl Fn(Label) -> bool) -> Result<bool> {
        let (state, system) = (State(self.components.members(component)[0]), &mut *self.system);
        if !self.components.is_knot(component) {
            let is_end = || state.index() < system.expanded() && system.row(state).is_empty();
            return Ok(ways == Ways::CyclesAndEnds && is_end());
        }
        let Some(fairness) = &mut self.fairness else { return Ok(true) };
        let stays = staying(&self.components, Some(component), allows);
        Ok(fairness.tour(system, state, &stays, self.limits)?.is_some())
    }

    /// A cycle from `start` that counts: a fair tour if need be, and a shortest way back. It is empty if
    /// the run ends there.
    fn cycle(
        &mut self,
        paths: &mut Paths,
        start: State,
        allows: &impl Fn(Label) -> bool,
    ) -> Result<Vec<Movement>> {
        let stays = staying(&self.components, self.components.of(start.0), allows);
        let mut cycle = match &mut self.fairness {
            Some(fairness) => fairness.tour(self.system, start, &stays, self.limits)?.unwrap_or_default(),
            None => Vec::new(),
        };
        let end = cycle.last().map_or(start, |movement| movement.step.target);
        if end == start && !cycle.is_empty() {
            return Ok(cycle);
        }
        paths.restart_at(end, 0);
        while let Some((state, _)) = paths.visit() {
            let steps = || self.system.row(state).iter().copied().filter(|&step| stays(step));
            let closing = steps().find(|step| step.target == start);
            if closing.is_some() {
                cycle.extend(self.system.attribute(end, &paths.run(closing)));
                break;
            }
            steps().for_each(|step| paths.offer(step, 0));
        }
        Ok(cycle)
    }
}

/// Tells whether a step is allowed, and leads into `component`.
fn staying(
    components: &Components,
    component: Option<u32>,
    allows: &impl Fn(Label) -> bool,
) -> impl Fn(Step) -> bool {
    move |step| allows(step.label) && components.of(step.target.0) == component
}
