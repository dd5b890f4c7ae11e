//! The subset construction, made on demand.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::refine;
use crate::system::lts::{Label, Lts, LtsBuilder, Region, State, Step};

/// This many members of sets count as one state against the limit.
const MEMBERS_PER_STATE: usize = 32;

/// The smallest deterministic system with the same traces, which leave out `tau` if it is `silent`.
pub(in crate::system::equivalence) fn determinised(
    lts: &Lts,
    silent: bool,
    limits: &Limits,
) -> Result<Lts, Limit> {
    let (mut subsets, mut builder) = (Subsets::new(lts, silent), LtsBuilder::default());
    let (initial, mut next) = (subsets.intern([lts.initial()]), 0);
    while next < subsets.sets.len() {
        builder.push_state(subsets.row(State(next as u32), limits)?.iter().copied())?;
        next += 1;
    }
    let deterministic = builder.finish(lts.labels().clone(), initial, next);
    drop(subsets);
    Ok(refine::strong(&deterministic, limits)?.quotient(&deterministic))
}

/// A deterministic system whose states are sets of states of `lts`.
pub(super) struct Subsets<'a> {
    lts: &'a Lts,
    /// Whether `tau` is silent. If so, each set holds all that its members reach silently.
    silent: bool,
    sets: IndexSet<SmallVec<[State; 4]>, FxBuildHasher>,
    members: usize,
    /// Where the steps of each set are in `steps`, once they are known.
    rows: Vec<Option<Range<usize>>>,
    steps: Vec<Step>,
    region: Region,
    /// The elementary steps so far.
    pub(super) work: usize,
}

impl<'a> Subsets<'a> {
    pub(super) fn new(lts: &'a Lts, silent: bool) -> Self {
        let (sets, rows, steps) = Default::default();
        Self { lts, silent, sets, members: 0, rows, steps, region: Region::new(lts), work: 0 }
    }

    /// The set of `states`, and of all that they reach silently.
    pub(super) fn intern(&mut self, states: impl IntoIterator<Item = State>) -> State {
        self.region.reset(states);
        if self.silent {
            self.work += self.region.close(self.lts, Label::TAU, |_| true);
        }
        let mut set = SmallVec::from_slice(self.region.states());
        set.sort_unstable();
        self.work += set.len();
        let (index, new) = self.sets.insert_full(set);
        if new {
            self.members += self.region.states().len();
            self.rows.push(None);
        }
        State(index as u32)
    }

    /// The members, in order.
    pub(super) fn members(&self, set: State) -> &[State] {
        &self.sets[set.index()]
    }

    /// The set after `label`, unless no member of `set` can do that.
    pub(super) fn after(
        &mut self,
        set: State,
        label: Label,
        limits: &Limits,
    ) -> Result<Option<State>, Limit> {
        let row = self.row(set, limits)?;
        Ok(row.binary_search_by_key(&label, |step| step.label).ok().map(|at| row[at].target))
    }

    /// The one step for each label that a member of `set` can do, in the order of the labels.
    fn row(&mut self, set: State, limits: &Limits) -> Result<&[Step], Limit> {
        if let Some(row) = self.rows[set.index()].clone() {
            return Ok(&self.steps[row]);
        }
        let all = self.sets[set.index()].iter().flat_map(|&state| self.lts.steps(state));
        let mut all: SmallVec<[Step; 16]> =
            all.filter(|step| !self.silent || step.label != Label::TAU).collect();
        all.sort_unstable_by_key(|step| step.label);
        self.work += all.len();
        let start = self.steps.len();
        for steps in all.chunk_by(|a, b| a.label == b.label) {
            let target = self.intern(steps.iter().map(|step| step.target));
            self.steps.push(Step { target, ..steps[0] });
            limits.admit(self.sets.len().max(self.members / MEMBERS_PER_STATE))?;
        }
        self.rows[set.index()] = Some(start..self.steps.len());
        Ok(&self.steps[start..])
    }

    pub(super) fn contains(&self, set: State, state: State) -> bool {
        self.members(set).binary_search(&state).is_ok()
    }

    pub(super) fn is_subset(&self, small: State, large: State) -> bool {
        let members = self.members(small);
        small == large
            || members.len() < self.members(large).len()
                && members.iter().all(|&state| self.contains(large, state))
    }
}
