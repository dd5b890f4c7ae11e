//! Checks that "in the same class" is a bisimulation that relates the initial states.
//!
//! The definition asks that each step of a state is matched by every related state. For branching
//! bisimilarity a silent step within a class, an *inert* one, is matched by standing still, and a
//! match may begin with inert steps. Inert steps lead each state to a *bottom*: states that reach each
//! other, and no other, by inert steps. So it is enough that each bottom has all steps of its class.
//! For strong bisimilarity no step is inert, and each state is a bottom.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::Bisimilarity;
use crate::formula::spelling;
use crate::limits::{Limit, Limits};
use crate::lts::{Label, Lts, State, Step};

/// What is wrong with the relation, if anything.
pub(super) fn flaw(
    bisimilarity: Bisimilarity,
    listed: &[Vec<u32>; 2],
    left: Lts,
    right: Lts,
    limits: &Limits,
) -> Result<Option<String>, Limit> {
    let (sizes, lengths) = ([left.state_count(), right.state_count()], listed.each_ref().map(Vec::len));
    // A state that is not listed is related only to itself.
    let classes = |side: usize| (0..sizes[side]).map(move |state| listed[side].get(state).copied());
    let classes =
        classes(0).chain(classes(1)).zip(1 << 32..).map(|(class, own)| class.map_or(own, u64::from));
    let (lts, right) = left.union(right)?;
    let relation = Relation { bisimilarity, classes: classes.collect(), left_states: sizes[0], lts };

    let apart = relation.class(relation.lts.initial()) != relation.class(right);
    let flaw = if apart {
        Some("the initial states are not related".to_owned())
    } else {
        relation.unmatched(limits)?
    };
    let foreign = (sizes != lengths).then(|| {
        let ([a, b], [c, d]) = (lengths, sizes);
        format!("the certificate is for systems of {a} and {b} states, not {c} and {d}")
    });
    Ok(flaw.into_iter().chain(foreign).reduce(|flaw, foreign| format!("{flaw}; {foreign}")))
}

struct Relation {
    bisimilarity: Bisimilarity,
    /// Both systems, the states of the left first.
    lts: Lts,
    left_states: usize,
    classes: Vec<u64>,
}

type Transition = (State, Step);

impl Relation {
    fn class(&self, state: State) -> u64 {
        self.classes[state.index()]
    }

    fn transitions(&self, state: State) -> impl Iterator<Item = Transition> {
        self.lts.steps(state).map(move |step| (state, step))
    }

    fn is_inert(&self, (from, step): Transition) -> bool {
        self.bisimilarity != Bisimilarity::Strong
            && step.label == Label::TAU
            && self.class(from) == self.class(step.target)
    }

    /// Names a step that a related state does not match.
    fn unmatched(&self, limits: &Limits) -> Result<Option<String>, Limit> {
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
            !self.is_inert(step) || self.bisimilarity == Bisimilarity::DpBranching && on_cycle(step)
        };
        let effect = |&(_, step): &Transition| (step.label, self.class(step.target));
        let matches = |steps: &[Transition], step| steps.binary_search_by_key(&effect(&step), effect).is_ok();

        // Each bottom matches the first bottom of its class, and that one matches every state of the class.
        let mut firsts: FxHashMap<u64, (State, Vec<Transition>)> = FxHashMap::default();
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
