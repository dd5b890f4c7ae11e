//! Trace and weak trace inclusion, and their equivalences.
//!
//! Inclusion is the antichain algorithm of De Wulf, Doyen, Henzinger and Raskin (2006), breadth first
//! for a shortest trace. The problem is PSPACE-complete, so it starts from a strong or branching quotient.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::{Decision, Definition, strong};
use crate::equivalence::Pair;
use crate::equivalence::refine::{self, Divergence, Partition};
use crate::formula::{FormulaBuilder, Node, Part};
use crate::limits::{Limit, Limits};
use crate::lts::{Label, Lts, LtsBuilder, Region, State, Step};

pub(super) const TRACE: Definition = Definition {
    name: "trace",
    aliases: &[],
    ignores_tau: false,
    equivalent: |pair, limits| {
        strong::before(pair, true, limits, || included(pair, Tau::Visible, true, limits))
    },
    included: Some(|pair, limits| {
        strong::before(pair, false, limits, || included(pair, Tau::Visible, false, limits))
    }),
    classes: None,
    reduce: Some(|lts, limits| reduce(lts, Tau::Visible, limits)),
};

pub(super) const WEAK_TRACE: Definition = Definition {
    name: "weak-trace",
    aliases: &[],
    ignores_tau: true,
    equivalent: |pair, limits| included(pair, Tau::Silent, true, limits),
    included: Some(|pair, limits| included(pair, Tau::Silent, false, limits)),
    classes: None,
    reduce: Some(|lts, limits| reduce(lts, Tau::Silent, limits)),
};

/// The most sets that are kept for one state to prune others. More would cost more than they save.
const ANTICHAIN_LENGTH: usize = 32;
/// This many members of sets count as one state against the limit.
const MEMBERS_PER_STATE: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tau {
    Visible,
    Silent,
}

impl Tau {
    fn hides(self, label: Label) -> bool {
        self == Self::Silent && label == Label::TAU
    }

    /// A bisimilarity that preserves the traces.
    fn refine(self, lts: &Lts, limits: &Limits) -> Result<Partition, Limit> {
        match self {
            Self::Visible => refine::strong(lts, limits),
            Self::Silent => refine::branching(lts, Divergence::Ignore, limits),
        }
    }
}

fn included<'a>(pair: &'a Pair, tau: Tau, both_ways: bool, limits: &'a Limits) -> Decision<'a> {
    let partition = tau.refine(&pair.lts, limits)?;
    if pair.is_joined_by(&partition) {
        return Ok(None);
    }
    let small = pair.quotient(&partition);
    let Some((swapped, backwards)) = Search::new(&small.lts, tau).run(small.inclusions(both_ways), limits)?
    else {
        return Ok(None);
    };
    Ok(Some(Box::new(move || {
        let mut parts = FormulaBuilder::default();
        let modality = if tau == Tau::Silent { Node::Weak } else { Node::Step };
        let root = backwards.into_iter().fold(Part::TRUE, |rest, label| parts.add(modality(label, rest)));
        Ok(parts.finish(root.negated_if(swapped), pair.lts.labels()))
    })))
}

/// The smallest deterministic system with the same traces.
fn reduce(lts: Lts, tau: Tau, limits: &Limits) -> Result<Lts, Limit> {
    let small = tau.refine(&lts, limits)?.quotient(&lts);
    drop(lts);
    let (mut subsets, mut builder) = (Subsets::new(&small, tau), LtsBuilder::default());
    let (initial, mut next) = (subsets.intern([small.initial()]), 0);
    while next < subsets.sets.len() {
        builder.push_state(subsets.row(State(next as u32), limits)?.iter().copied())?;
        next += 1;
    }
    let deterministic = builder.finish(small.labels().clone(), initial, next);
    drop(subsets);
    Ok(refine::strong(&deterministic, limits)?.quotient(&deterministic))
}

/// The subset construction, made on demand. Its states are sets of states of `lts`.
struct Subsets<'a> {
    lts: &'a Lts,
    tau: Tau,
    sets: IndexSet<SmallVec<[State; 4]>, FxBuildHasher>,
    members: usize,
    /// Where the steps of each set are in `steps`, once they are known.
    rows: Vec<Option<Range<usize>>>,
    steps: Vec<Step>,
    region: Region,
}

impl<'a> Subsets<'a> {
    fn new(lts: &'a Lts, tau: Tau) -> Self {
        let (sets, rows, steps) = Default::default();
        Self { lts, tau, sets, members: 0, rows, steps, region: Region::new(lts) }
    }

    /// The set of `states` and of all that they reach silently.
    fn intern(&mut self, states: impl IntoIterator<Item = State>) -> State {
        self.region.reset(states);
        if self.tau == Tau::Silent {
            self.region.close(self.lts, Label::TAU, |_| true);
        }
        let mut set = SmallVec::from_slice(self.region.states());
        set.sort_unstable();
        let (index, new) = self.sets.insert_full(set);
        if new {
            self.members += self.region.states().len();
            self.rows.push(None);
        }
        State(index as u32)
    }

    /// The one step for each label that a member of `set` can do, in the order of the labels.
    fn row(&mut self, set: State, limits: &Limits) -> Result<&[Step], Limit> {
        if let Some(row) = self.rows[set.index()].clone() {
            return Ok(&self.steps[row]);
        }
        let all = self.sets[set.index()].iter().flat_map(|&state| self.lts.steps(state));
        let mut all: SmallVec<[Step; 16]> = all.filter(|step| !self.tau.hides(step.label)).collect();
        all.sort_unstable();
        let start = self.steps.len();
        for steps in all.chunk_by(|a, b| a.label == b.label) {
            let target = self.intern(steps.iter().map(|step| step.target));
            self.steps.push(Step { target, ..steps[0] });
            limits.admit(self.sets.len().max(self.members / MEMBERS_PER_STATE))?;
        }
        self.rows[set.index()] = Some(start..self.steps.len());
        Ok(&self.steps[start..])
    }

    fn contains(&self, set: State, state: State) -> bool {
        self.sets[set.index()].binary_search(&state).is_ok()
    }

    fn is_subset(&self, small: State, large: State) -> bool {
        let members = &self.sets[small.index()];
        members.len() <= self.sets[large.index()].len()
            && members.iter().all(|&state| self.contains(large, state))
    }
}

/// After some trace one side can be in `state`, and `set` holds all states in which the other can be.
#[derive(Clone, Copy)]
struct Visit {
    state: State,
    set: State,
    /// The visit before the last step of the trace, and its label.
    from: Option<(u32, Label)>,
    /// Whether `state` belongs to the right side.
    swapped: bool,
}

struct Search<'a> {
    subsets: Subsets<'a>,
    /// In the order of the length of their traces.
    visits: Vec<Visit>,
    seen: FxHashSet<(State, State)>,
    /// For each state, minimal sets with which it was visited.
    antichains: Vec<SmallVec<[State; 2]>>,
}

impl<'a> Search<'a> {
    fn new(lts: &'a Lts, tau: Tau) -> Self {
        let antichains = vec![SmallVec::new(); lts.state_count()];
        Self { subsets: Subsets::new(lts, tau), visits: Vec::new(), seen: FxHashSet::default(), antichains }
    }

    /// A shortest trace that breaks one of `inclusions`, last label first, and whether it breaks the second.
    fn run(
        mut self,
        inclusions: impl Iterator<Item = (State, State)>,
        limits: &Limits,
    ) -> Result<Option<(bool, Vec<Label>)>, Limit> {
        for ((state, other), swapped) in inclusions.zip([false, true]) {
            let set = self.subsets.intern([other]);
            self.visit(Visit { state, set, from: None, swapped });
        }
        let (lts, tau, mut next) = (self.subsets.lts, self.subsets.tau, 0);
        while let Some(&visit) = self.visits.get(next) {
            limits.admit(self.visits.len())?;
            for step in lts.steps(visit.state).filter(|step| !tau.hides(step.label)) {
                let from = Some((next as u32, step.label));
                let row = self.subsets.row(visit.set, limits)?;
                let Ok(at) = row.binary_search_by_key(&step.label, |step| step.label) else {
                    let trace = std::iter::successors(from, |&(before, _)| self.visits[before as usize].from);
                    return Ok(Some((visit.swapped, trace.map(|(_, label)| label).collect())));
                };
                let set = row[at].target;
                self.visit(Visit { state: step.target, set, from, ..visit });
            }
            next += 1;
        }
        Ok(None)
    }

    /// Queues `first` and what it reaches silently, which has the same trace.
    fn visit(&mut self, first: Visit) {
        let (lts, mut next) = (self.subsets.lts, self.visits.len());
        self.queue(first);
        while self.subsets.tau == Tau::Silent && next < self.visits.len() {
            lts.targets(self.visits[next].state, Label::TAU)
                .for_each(|state| self.queue(Visit { state, ..first }));
            next += 1;
        }
    }

    /// Queues `visit`, unless it cannot fail or an earlier one with a subset would fail no later.
    fn queue(&mut self, visit: Visit) {
        let Visit { state, set, .. } = visit;
        let (subsets, antichain) = (&self.subsets, &mut self.antichains[state.index()]);
        if subsets.contains(set, state)
            || !self.seen.insert((state, set))
            || antichain.iter().any(|&earlier| subsets.is_subset(earlier, set))
        {
            return;
        }
        antichain.retain(|earlier| !subsets.is_subset(set, *earlier));
        antichain.extend((antichain.len() < ANTICHAIN_LENGTH).then_some(set));
        self.visits.push(visit);
    }
}
