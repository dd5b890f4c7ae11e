//! Checks that "in the same class" is a bisimulation.
//!
//! The definition asks that each step of a state is matched by every related state. For branching
//! bisimilarity a silent step within a class, an *inert* one, is matched by standing still, and a
//! match may begin with inert steps. Inert steps lead each state to a *bottom*: states that reach each
//! other, and no other, by inert steps. So it is enough that each bottom has all steps of its class.
//! For strong bisimilarity no step is inert, and each state is a bottom.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::Equivalence;
use crate::system::formula::spelling;
use crate::system::lts::{Label, Lts, State, Step};

/// Classes that are claimed to be a strong, branching or divergence-preserving branching bisimulation.
pub(super) struct Claimed<'a> {
    bisimilarity: Equivalence,
    /// Both systems, the states of the left first.
    lts: &'a Lts,
    left_states: usize,
    /// The class of each state, as a place in `numbers`.
    classes: Vec<u32>,
    /// What the certificate calls each class.
    numbers: IndexSet<u64, FxBuildHasher>,
}

type Transition = (State, Step);

impl<'a> Claimed<'a> {
    /// The sides of `lts` have `sizes` states. One that is not `listed` is in a class of its own.
    pub(super) fn new(
        lts: &'a Lts,
        bisimilarity: Equivalence,
        listed: &[Vec<u32>; 2],
        sizes: [usize; 2],
    ) -> Self {
        let (mut classes, mut numbers) = (Vec::new(), IndexSet::default());
        for (listed, size) in listed.iter().zip(sizes) {
            for state in 0..size {
                let unlisted = (1 << 32) + classes.len() as u64;
                let number = listed.get(state).map_or(unlisted, |&number| number.into());
                classes.push(numbers.insert_full(number).0 as u32);
            }
        }
        Self { bisimilarity, lts, left_states: sizes[0], classes, numbers }
    }

    /// The class of `state`, as a state of the quotient.
    pub(super) fn class(&self, state: State) -> State {
        State(self.classes[state.index()])
    }

    pub(super) fn listed_number(&self, class: State) -> u64 {
        self.numbers[class.index()]
    }

    pub(super) fn with_listed_number(&self, number: u64) -> Option<State> {
        self.numbers.get_index_of(&number).map(|class| State(class as u32))
    }

    /// Each class with all steps of its states, but for those that are inert.
    pub(super) fn quotient(&self) -> Lts {
        self.lts.quotient(&self.classes, |_| self.bisimilarity == Equivalence::Strong)
    }

    fn transitions(&self, state: State) -> impl Iterator<Item = Transition> {
        self.lts.steps(state).map(move |step| (state, step))
    }

    fn is_inert(&self, (from, step): Transition) -> bool {
        self.bisimilarity != Equivalence::Strong
            && step.label == Label::TAU
            && self.class(from) == self.class(step.target)
    }

    /// Names a step that a related state does not match.
    pub(super) fn unmatched(&self, limits: &Limits) -> Result<Option<String>, Limit> {
        let all = || self.lts.states().flat_map(|state| self.transitions(state));
        let mut inert = DiGraph::<(), ()>::new();
        self.lts.states().for_each(|_| _ = inert.add_node(()));
        inert.extend_with_edges(
            all().filter(|&step| self.is_inert(step)).map(|(from, step)| (from.0, step.target.0)),
        );
        let components = kosaraju_scc(&inert);
        let mut component = vec![0; self.lts.state_count()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|member| component[member.index()] = number);
        }
        let on_cycle = |(from, step): Transition| component[from.index()] == component[step.target.index()];
        // An inert cycle is a divergence. Where that is preserved, it is matched like a step.
        let needs_match = |&step: &Transition| {
            !self.is_inert(step) || self.bisimilarity == Equivalence::DpBranching && on_cycle(step)
        };
        let effect = |&(_, step): &Transition| (step.label, self.class(step.target));
        let matches = |steps: &[Transition], step| steps.binary_search_by_key(&effect(&step), effect).is_ok();

        // Each bottom matches the first bottom of its class, and that one matches every state of the class.
        let mut firsts: FxHashMap<State, (State, Vec<Transition>)> = FxHashMap::default();
        for members in components.iter().rev() {
            limits.poll()?;
            let states = || members.iter().map(|member| State(member.index() as u32));
            let steps = || states().flat_map(|state| self.transitions(state));
            if steps().all(|step| !self.is_inert(step) || on_cycle(step)) {
                let bottom = states().min().expect("a component has a member");
                let own = steps().filter(needs_match).sorted_unstable_by_key(effect).collect_vec();
                let (_, first) = firsts.entry(self.class(bottom)).or_insert_with(|| (bottom, own.clone()));
                if let Some(&step) = first.iter().find(|&&step| !matches(&own, step)) {
                    return Ok(Some(self.describe(step, bottom)));
                }
            }
        }
        for step in all().filter(needs_match) {
            limits.poll()?;
            let (bottom, first) = &firsts[&self.class(step.0)];
            if !matches(first, step) {
                return Ok(Some(self.describe(step, *bottom)));
            }
        }
        Ok(None)
    }

    fn describe(&self, (from, step): Transition, by: State) -> String {
        let name = |state: State| match state.index().checked_sub(self.left_states) {
            None => format!("left state {}", state.index()),
            Some(number) => format!("right state {number}"),
        };
        let what = if self.is_inert((from, step)) { "divergent step" } else { "step" };
        let (label, to) = (spelling(self.lts.label_text(step.label)), name(step.target));
        format!("the {what} {label} from {} to {to} is not matched by the related {}", name(from), name(by))
    }
}
