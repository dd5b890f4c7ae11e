//! Sets of states that are cheap to empty and fill again.

use super::{Label, Lts, State};

/// Some states of one system, in the order in which they were inserted.
///
/// The sparse set of Briggs and Torczon (1993): everything but its creation takes constant time.
#[derive(Debug, Default)]
pub(crate) struct Region {
    states: Vec<State>,
    /// Where each member stands in `states`; anything for other states.
    positions: Vec<u32>,
}

impl Region {
    pub(crate) fn new(lts: &Lts) -> Self {
        Self { states: Vec::new(), positions: vec![0; lts.state_count()] }
    }

    pub(crate) fn states(&self) -> &[State] {
        &self.states
    }

    pub(crate) fn position(&self, state: State) -> Option<usize> {
        let at = self.positions[state.index()] as usize;
        (self.states.get(at) == Some(&state)).then_some(at)
    }

    /// Adds `state`, and tells whether it is new.
    pub(crate) fn insert(&mut self, state: State) -> bool {
        let new = self.position(state).is_none();
        if new {
            self.positions[state.index()] = self.states.len() as u32;
            self.states.push(state);
        }
        new
    }

    /// Makes the region hold just `states`.
    pub(crate) fn reset(&mut self, states: impl IntoIterator<Item = State>) {
        self.states.clear();
        states.into_iter().for_each(|state| _ = self.insert(state));
    }

    /// Makes the region hold what `state` reaches by `label` amid silent steps; for `tau`, by silent steps alone.
    pub(crate) fn reset_weakly(&mut self, lts: &Lts, state: State, label: Label) {
        self.reset([state]);
        self.close(lts, Label::TAU, |_| true);
        if label != Label::TAU {
            let after: Vec<_> = self.states.iter().flat_map(|&state| lts.targets(state, label)).collect();
            self.reset(after);
            self.close(lts, Label::TAU, |_| true);
        }
    }

    /// Adds all that the region reaches by `label` through states that `enter` admits. Returns the work done.
    pub(crate) fn close(&mut self, lts: &Lts, label: Label, enter: impl Fn(State) -> bool) -> usize {
        let (mut next, mut steps) = (0, 0);
        while let Some(&state) = self.states.get(next) {
            next += 1;
            for target in lts.targets(state, label) {
                steps += 1;
                if enter(target) {
                    self.insert(target);
                }
            }
        }
        next + steps
    }
}

impl Lts {
    /// The states to which `state` steps by `label`, in order.
    pub(crate) fn targets(&self, state: State, label: Label) -> impl ExactSizeIterator<Item = State> + Clone {
        let row = self.row(state);
        let rest = &row[row.partition_point(|step| step.label < label)..];
        rest[..rest.partition_point(|step| step.label == label)].iter().map(|step| step.target)
    }
}
