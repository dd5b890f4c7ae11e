//! The relations as their definitions state them, for the tests.

use std::collections::{BTreeSet, VecDeque};

use super::{Equivalence, Relation};
use crate::system::lts::{Label, Lts, State, Step};

type States = BTreeSet<State>;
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

fn after(lts: &Lts, states: &States, label: Label) -> States {
    let steps = states.iter().flat_map(|&state| lts.steps(state));
    steps.filter(|step| step.label == label).map(|step| step.target).collect()
}

fn silently(lts: &Lts, states: States) -> States {
    let more = &states | &after(lts, &states, Label::TAU);
    if more == states { states } else { silently(lts, more) }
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
        let cycles = divergence && is_on_silent_cycle(lts, state);
        lts.steps(state).chain(cycles.then_some(Step { label: Label(u32::MAX), target: state }))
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

fn weakly(lts: &Lts, state: State, label: Label) -> States {
    let before = silently(lts, [state].into());
    if label == Label::TAU { before } else { silently(lts, after(lts, &before, label)) }
}

/// Whether `t` matches each step of `s` amid silent steps.
fn mimics_weakly(lts: &Lts, pairs: &Pairs, s: State, t: State) -> bool {
    lts.steps(s).all(|a| weakly(lts, t, a.label).into_iter().any(|u| pairs.contains(&(a.target, u))))
}

fn is_on_silent_cycle(lts: &Lts, state: State) -> bool {
    after(lts, &silently(lts, [state].into()), Label::TAU).contains(&state)
}

fn weak(lts: &Lts, divergence: bool) -> Pairs {
    let past_cycle =
        |t| silently(lts, &weakly(lts, t, Label::TAU) & &those(lts, |u| is_on_silent_cycle(lts, u)));
    let matches = |pairs: &Pairs, s, t| {
        mimics_weakly(lts, pairs, s, t)
            && (!divergence
                || !is_on_silent_cycle(lts, s)
                || past_cycle(t).iter().any(|&u| pairs.contains(&(s, u))))
    };
    largest(lts, |pairs, s, t| matches(pairs, s, t) && matches(pairs, t, s))
}

fn those(lts: &Lts, keeps: impl Fn(State) -> bool) -> States {
    lts.states().filter(|&state| keeps(state)).collect()
}

/// The labels of a state, as bits.
fn menu(lts: &Lts, state: State) -> u32 {
    lts.steps(state).fold(0, |menu, step| menu | 1 << step.label.0)
}

/// The length of a shortest observation of `s` that `t` lacks, for a relation on traces.
///
/// Each step counts, and so does what is seen at the end.
pub(super) fn missing_trace(lts: &Lts, relation: Equivalence, s: State, t: State) -> Option<usize> {
    use Equivalence::*;
    let weak = Relation::from(relation).ignores_tau();
    let close = |states| if weak { silently(lts, states) } else { states };
    let diverges = |states: &States| states.iter().any(|&state| is_on_silent_cycle(lts, state));
    let sets = 0..1 << lts.labels().len();
    // Whether a state can be seen with this set of labels: refused, or offered.
    let shows = |state, set: u32| match relation {
        CompletedTrace => menu(lts, state) == 0,
        Failures | FailureTrace => menu(lts, state) & set == 0,
        WeakFailures | FailuresDivergence => menu(lts, state) & (set | 1 << Label::TAU.0) == 0,
        Readiness | ReadyTrace => menu(lts, state) == set,
        _ => true,
    };
    let showing = |states: &States, set| states.iter().copied().filter(|&state| shows(state, set)).collect();
    let has_no_more_futures = |other, own| missing_trace(lts, WeakTrace, other, own).is_none();

    let mut queue = VecDeque::from([(1, close([s].into()), close([t].into()))]);
    let mut seen = BTreeSet::new();
    while let Some((length, own, other)) = queue.pop_front() {
        if own.is_empty() || !seen.insert((own.clone(), other.clone())) {
            continue;
        }
        match relation {
            FailuresDivergence if diverges(&other) => continue,
            FailuresDivergence if diverges(&own) => return Some(length),
            ImpossibleFutures if !own.iter().all(|&u| other.iter().any(|&v| has_no_more_futures(v, u))) => {
                return Some(length);
            }
            _ => {}
        }
        let seeing: BTreeSet<(States, States)> =
            sets.clone().map(|set| (showing(&own, set), showing(&other, set))).collect();
        if seeing.iter().any(|(own, other)| !own.is_empty() && other.is_empty()) {
            return Some(length);
        }
        let going_on =
            if matches!(relation, FailureTrace | ReadyTrace) { seeing } else { [(own, other)].into() };
        for (own, other) in going_on {
            for (label, _) in lts.labels().iter().filter(|&(label, _)| !weak || label != Label::TAU) {
                let (own, other) = (close(after(lts, &own, label)), close(after(lts, &other, label)));
                if !own.is_empty() && other.is_empty() {
                    return Some(length);
                }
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
        Equivalence::Weak => weak(lts, false),
        Equivalence::DpWeak => weak(lts, true),
        Equivalence::RootedWeak => {
            let later = weak(lts, false);
            let matches = |s, t| {
                let answers = silently(lts, after(lts, &[t].into(), Label::TAU));
                lts.targets(s, Label::TAU).all(|target| answers.iter().any(|&u| later.contains(&(target, u))))
            };
            those(&|s, t| later.contains(&(s, t)) && matches(s, t) && matches(t, s))
        }
        Equivalence::Simulation => largest(lts, |pairs, s, t| mimics(lts, pairs, s, t)),
        Equivalence::ReadySimulation => {
            largest(lts, |pairs, s, t| mimics(lts, pairs, s, t) && menu(lts, s) == menu(lts, t))
        }
        Equivalence::WeakSimulation => largest(lts, |pairs, s, t| mimics_weakly(lts, pairs, s, t)),
        Equivalence::CoupledSimulation => largest(lts, |pairs, s, t| {
            mimics_weakly(lts, pairs, s, t)
                && weakly(lts, t, Label::TAU).iter().any(|&u| pairs.contains(&(u, s)))
        }),
        on_traces => those(&|s, t| missing_trace(lts, on_traces, s, t).is_none()),
    }
}
