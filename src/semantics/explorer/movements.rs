//! Who takes the steps of one state, and which threads it has.

use super::{Explorer, Successors};
use crate::base::error::Result;
use crate::language::strategy::Caveat;
use crate::semantics::{Agent, Route, Routes, ThreadStatus};
use crate::system::lts::{Label, State, Step, sort_row};

/// A step, with who takes it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Movement {
    pub(crate) step: Step,
    pub(crate) route: Route,
}

impl From<Step> for Movement {
    fn from(step: Step) -> Self {
        Self { step, route: Route::OWN }
    }
}

impl From<Movement> for Step {
    fn from(movement: Movement) -> Self {
        movement.step
    }
}

impl Explorer {
    /// The steps of `state` as the space gives them, repeats included, and whether it can terminate.
    ///
    /// If `state` is not expanded yet, this finds states out of turn, and exploration is no longer breadth first.
    pub(crate) fn movements(&mut self, state: State) -> Result<(Vec<Movement>, bool)> {
        let (mut found, mut movements) = (Successors::default(), Vec::new());
        let Some(source) = self.slots(state) else { return Ok((movements, false)) };
        let terminates = self.space.steps(&source, &mut found)?;
        for successor in found.all() {
            let writes = found.writes(successor);
            let label = self.naming.label(successor.deed, &*self.space);
            let (target, is_new) = self.vectors.number_after(state.0, writes);
            self.parents.extend(is_new.then_some((state, label)));
            let step = Step { label, target: State(target) };
            movements.push(Movement { step, route: self.space.route(&source, writes) });
        }
        Ok((movements, terminates))
    }

    /// Lets exploration find the movements of all states. Nothing must have been expanded yet.
    pub(crate) fn keep_movements(&mut self) {
        (self.batch.keeps_movements, self.ahead.keeps_movements) = (true, true);
    }

    /// The row that `state` will get in its turn. See [`movements`](Self::movements).
    pub(super) fn row_out_of_turn(&mut self, state: State) -> Result<Vec<Step>> {
        self.limits.admit(self.state_count()).map_err(|limit| self.explain(limit.into()))?;
        self.rivalry.yield_to_rival(self.state_count())?;
        let (movements, terminates) = self.movements(state).map_err(|error| self.explain_at(state, error))?;
        let mut row: Vec<Step> = movements.into_iter().map(Step::from).collect();
        if terminates {
            let (sink, is_new) = self.vectors.number_sink();
            self.parents.extend(is_new.then_some((state, Label::TERMINATE)));
            row.push(Step { label: Label::TERMINATE, target: State(sink) });
        }
        sort_row(&mut row, 0);
        self.rivalry.count_steps(row.len());
        self.limits.count_states(1);
        Ok(row)
    }

    pub(crate) fn is_expanded(&self, state: State) -> bool {
        state.0 < self.expanded
    }

    pub(crate) fn routes(&mut self) -> &mut Routes {
        self.space.routes_mut()
    }

    /// Lets routes tell all parallel components apart. Nothing must have been expanded yet.
    pub(crate) fn track_components(&mut self) {
        self.space.track_components();
    }

    /// Adds the threads of the running `si` operators of `state` to `out`.
    pub(crate) fn push_threads(&mut self, state: State, out: &mut Vec<ThreadStatus>) {
        if self.vectors.unpack(state.0, &mut self.scratch) {
            self.space.push_threads(&self.scratch, out);
        }
    }

    pub(crate) fn has_threads(&self) -> bool {
        self.space.has_threads()
    }

    /// What to call an agent of `state`.
    pub(crate) fn name(&mut self, state: State, agent: Agent) -> String {
        self.slots(state).map(|slots| self.space.name(&slots, agent)).unwrap_or_default()
    }

    pub(crate) fn caveats(&self) -> Vec<Caveat> {
        self.space.caveats()
    }
}
