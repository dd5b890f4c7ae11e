//! The relations as their definitions state them, for the tests.

use std::collections::{BTreeSet, VecDeque};

use super::Equivalence;
use crate::lts::{Label, Lts, State, Step};

pub(super) type Pairs = BTreeSet<(State, State)>;

fn all_pairs(lts: &Lts) -> Pairs {
    lts.states().flat_map(|s| lts.states().map(move |t| (s, t))).collect()
}

/// The largest relation in which `keeps` accepts each pair.
fn largest(lts: &Lts, keeps: impl Fn(&Pairs, State, State) -> bool) -> Pairs {
    let mut pairs = all_pairs(lts);
    loop {
        let kept: Pairs = pairs.iter().copied().filter(|&(s, t)| keeps(&pairs, s, t)).collect();
        if kept == pairs {
            return pairs;
        }
        pairs = kept;
    }
}

fn after(lts: &Lts, states: &BTreeSet<State>, label: Label) -> BTreeSet<State> {
    let steps = states.iter().flat_map(|&state| lts.steps(state));
    steps.filter(|step| step.label == label).map(|step| step.target).collect()
}

fn silently(lts: &Lts, states: BTreeSet<State>) -> BTreeSet<State> {
    lts.states().fold(states, |states, _| &states | &after(lts, &states, Label::TAU))
}

/// Whether `t` matches each step of `s` by the same step.
fn mimics(lts: &Lts, pairs: &Pairs, s: State, t: State) -> bool {
    lts.steps(s).all(|a| lts.steps(t).any(|b| a.label == b.label && pairs.contains(&(a.target, b.target))))
}

/// The least k for which the two are not k-bisimilar.
pub(super) fn parting_depth(lts: &Lts, s: State, t: State) -> Option<usize> {
    let mut pairs = all_pairs(lts);
    (1..=lts.state_count()).find(|_| {
        let kept = pairs.iter().filter(|&&(s, t)| mimics(lts, &pairs, s, t) && mimics(lts, &pairs, t, s));
        pairs = kept.copied().collect();
        !pairs.contains(&(s, t))
    })
}

fn branching(lts: &Lts, divergence: bool) -> Pairs {
    let silent: Vec<_> = lts.states().map(|state| silently(lts, [state].into())).collect();
    // In a finite system, divergence is preserved if lying on a silent cycle is treated as a visible loop.
    let steps = |state: State| {
        let cycles = after(lts, &silent[state.index()], Label::TAU).contains(&state);
        lts.steps(state)
            .chain((divergence && cycles).then_some(Step { label: Label(u32::MAX), target: state }))
    };
    let matches = |pairs: &Pairs, s, t: State| {
        steps(s).all(|a| {
            let by =
                |u: &State| steps(*u).any(|b| a.label == b.label && pairs.contains(&(a.target, b.target)));
            a.label == Label::TAU && pairs.contains(&(a.target, t))
                || silent[t.index()].iter().filter(|&&u| pairs.contains(&(s, u))).any(by)
        })
    };
    largest(lts, |pairs, s, t| matches(pairs, s, t) && matches(pairs, t, s))
}

fn weak(lts: &Lts) -> Pairs {
    let matches = |pairs: &Pairs, s, t| {
        let before = silently(lts, [t].into());
        lts.steps(s).all(|a| {
            let answers = if a.label == Label::TAU {
                before.clone()
            } else {
                silently(lts, after(lts, &before, a.label))
            };
            answers.into_iter().any(|u| pairs.contains(&(a.target, u)))
        })
    };
    largest(lts, |pairs, s, t| matches(pairs, s, t) && matches(pairs, t, s))
}

/// The length of a shortest trace of `s` that `t` lacks.
pub(super) fn missing_trace(lts: &Lts, weak: bool, s: State, t: State) -> Option<usize> {
    let close = |states| if weak { silently(lts, states) } else { states };
    let mut queue = VecDeque::from([(0, close([s].into()), close([t].into()))]);
    let mut seen = BTreeSet::new();
    while let Some((length, own, other)) = queue.pop_front() {
        if other.is_empty() {
            return Some(length);
        }
        for (label, _) in lts.labels().iter().filter(|&(label, _)| !weak || label != Label::TAU) {
            let (own, other) = (close(after(lts, &own, label)), close(after(lts, &other, label)));
            if !own.is_empty() && seen.insert((own.clone(), other.clone())) {
                queue.push_back((length + 1, own, other));
            }
        }
    }
    None
}

/// The pairs of the equivalence; or of the preorder, if it is the kernel of one.
pub(super) fn below(lts: &Lts, equivalence: Equivalence) -> Pairs {
    let those = |keeps: &dyn Fn(State, State) -> bool| {
        all_pairs(lts).into_iter().filter(|&(s, t)| keeps(s, t)).collect()
    };
    match equivalence {
        Equivalence::Strong => {
            largest(lts, |pairs, s, t| mimics(lts, pairs, s, t) && mimics(lts, pairs, t, s))
        }
        Equivalence::DpBranching => branching(lts, true),
        Equivalence::Branching => branching(lts, false),
        Equivalence::RootedBranching => {
            let later = branching(lts, false);
            those(&|s, t| mimics(lts, &later, s, t) && mimics(lts, &later, t, s))
        }
        Equivalence::Weak => weak(lts),
        Equivalence::Simulation => largest(lts, |pairs, s, t| mimics(lts, pairs, s, t)),
        Equivalence::Trace => those(&|s, t| missing_trace(lts, false, s, t).is_none()),
        Equivalence::WeakTrace => those(&|s, t| missing_trace(lts, true, s, t).is_none()),
    }
}
