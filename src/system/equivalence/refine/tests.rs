//! Holds the stages, alone and in turn, to the definitions.

use std::collections::{BTreeSet, HashMap};

use super::*;

/// The budgets that run halving alone, rounds and then halving, and rounds alone; and all as users get it.
const BUDGETS: [Option<usize>; 4] = [Some(0), Some(1), Some(1 << 20), None];
const RELATIONS: [Option<Divergence>; 3] = [None, Some(Divergence::Ignore), Some(Divergence::Preserve)];
const ALPHABETS: [&[&str]; 4] =
    [&["a"], &["tau", "a"], &["tau", "tau", "tau", "a", "b"], &["tau", "a", "b", "Terminate"]];

fn refined(lts: &Lts, relation: Option<Divergence>, budget: Option<usize>) -> Partition {
    let limits = &Limits::default();
    let partition = match (relation, budget) {
        (None, None) => strong(lts, limits),
        (None, Some(budget)) => Refiner { budget, limits }.strong(lts),
        (Some(divergence), None) => branching(lts, divergence, limits),
        (Some(divergence), Some(budget)) => Refiner { budget, limits }.branching(lts, divergence),
    };
    partition.unwrap()
}

/// The states that `state` reaches by silent steps to states that are `allowed`, itself included.
fn silent_closure(lts: &Lts, state: State, allowed: impl Fn(State) -> bool) -> BTreeSet<State> {
    let (mut found, mut todo) = (BTreeSet::from([state]), vec![state]);
    while let Some(state) = todo.pop() {
        let silent = lts.steps(state).filter(|step| step.label == Label::TAU && allowed(step.target));
        todo.extend(silent.map(|step| step.target).filter(|&target| found.insert(target)));
    }
    found
}

/// The greatest bisimulation, by striking out pairs that break the transfer condition.
fn by_definition(lts: &Lts, branching: bool) -> Vec<Vec<bool>> {
    let mut related = vec![vec![true; lts.state_count()]; lts.state_count()];
    loop {
        let holds = |s: State, t: State| related[s.index()][t.index()];
        let answers = |s: State, t: State| {
            let starts = silent_closure(lts, t, |_| branching);
            lts.steps(s).all(|step| {
                let matches = |start| {
                    lts.steps(start)
                        .any(|reply| reply.label == step.label && holds(step.target, reply.target))
                };
                branching && step.label == Label::TAU && holds(step.target, t)
                    || starts.iter().any(|&start| holds(s, start) && matches(start))
            })
        };
        let next: Vec<Vec<bool>> = lts
            .states()
            .map(|s| lts.states().map(|t| holds(s, t) && answers(s, t) && answers(t, s)).collect())
            .collect();
        if next == related {
            return related;
        }
        related = next;
    }
}

/// The coarsest partition in which the states of a block show the same, numbered by first states.
fn by_colouring(lts: &Lts, relation: Option<Divergence>) -> Vec<u32> {
    let mut blocks = vec![0; lts.state_count()];
    loop {
        let mut numbers = HashMap::new();
        let mut colour = |state: State| {
            let is_own = |other: State| relation.is_some() && blocks[other.index()] == blocks[state.index()];
            let is_inert = |step: &Step| step.label == Label::TAU && is_own(step.target);
            let inside = silent_closure(lts, state, is_own);
            let steps = inside.iter().flat_map(|&state| lts.steps(state));
            let shown: BTreeSet<_> = steps
                .filter(|step| !is_inert(step))
                .map(|step| (step.label, blocks[step.target.index()]))
                .collect();
            let is_on_cycle = |&state: &State| {
                lts.steps(state)
                    .filter(is_inert)
                    .any(|step| silent_closure(lts, step.target, is_own).contains(&state))
            };
            let diverges = relation == Some(Divergence::Preserve) && inside.iter().any(is_on_cycle);
            let next = numbers.len() as u32;
            *numbers.entry((blocks[state.index()], shown, diverges)).or_insert(next)
        };
        let next: Vec<u32> = lts.states().map(&mut colour).collect();
        if next == blocks {
            return blocks;
        }
        blocks = next;
    }
}

#[test]
fn blocks_are_the_classes_of_the_greatest_bisimulation() {
    for seed in 0..1200 {
        let lts = Lts::random(seed, 12, ALPHABETS[seed as usize % 4]);
        for relation in [None, Some(Divergence::Ignore)] {
            let expected = by_definition(&lts, relation.is_some());
            for budget in BUDGETS {
                let blocks = refined(&lts, relation, budget).blocks;
                let related: Vec<Vec<bool>> =
                    blocks.iter().map(|s| blocks.iter().map(|t| s == t).collect()).collect();
                assert_eq!(related, expected, "seed {seed}, {relation:?}, budget {budget:?}");
            }
        }
    }
}

#[test]
fn larger_systems_agree_with_plain_colouring() {
    for seed in 0..400 {
        let lts = Lts::random(seed, 70, ALPHABETS[seed as usize % 4]).unfolded(seed, 1 + seed as u32 % 3);
        for relation in RELATIONS {
            let expected = by_colouring(&lts, relation);
            for budget in BUDGETS {
                assert_eq!(
                    refined(&lts, relation, budget).blocks,
                    expected,
                    "seed {seed}, {relation:?}, budget {budget:?}"
                );
            }
        }
    }
}

#[test]
fn the_stages_agree_on_thousands_of_states() {
    for seed in 0..100 {
        let lts = Lts::random(seed, 2000, ALPHABETS[seed as usize % 4]).unfolded(seed, 1 + seed as u32 % 3);
        for relation in RELATIONS {
            let all = BUDGETS.map(|budget| refined(&lts, relation, budget).blocks);
            assert!(all.iter().all(|blocks| *blocks == all[0]), "seed {seed}, {relation:?}");
        }
    }
}

#[test]
fn the_quotient_has_the_steps_of_all_members_and_is_minimal() {
    for seed in 0..600 {
        let lts = Lts::random(seed, 40, ALPHABETS[seed as usize % 4]);
        for relation in RELATIONS {
            let partition = refined(&lts, relation, None);
            let quotient = partition.quotient(&lts);
            let of_all = lts.quotient(&partition.blocks, |block| partition.loops[block as usize]);
            assert!(quotient.states().all(|state| quotient.row(state) == of_all.row(state)), "seed {seed}");
            let (both, _) = quotient.union(lts.clone()).unwrap();
            let expected: Vec<u32> = (0..partition.loops.len() as u32).chain(partition.blocks).collect();
            assert_eq!(refined(&both, relation, None).blocks, expected, "seed {seed}, {relation:?}");
        }
    }
}

/// Rounds alone would take some 10^10 steps on each of these, so the test would not end.
#[test]
fn hubs_and_ladders_are_not_quadratic() {
    const N: u32 = 100_000;
    let chain = |from: u32, label| (from..from + N - 1).map(move |state| (state, label, state + 1));
    let count = |relation, transitions: Vec<_>| {
        refined(&Lts::from_transitions(2 * N as usize, &transitions), relation, Some(rounds::BUDGET))
            .loops
            .len() as u32
    };
    let spokes = (0..N).flat_map(|link| [(N, "b", link), (N + 1, "b", link)]);
    assert_eq!(count(None, chain(0, "a").chain(spokes).collect()), N + 1);

    let branching = Some(Divergence::Ignore);
    let ladder = |rung: fn(u32) -> u32| {
        chain(0, "a").chain(chain(N, "tau")).chain((0..N).map(move |at| (N + at, "b", rung(at))))
    };
    assert_eq!(count(branching, ladder(|at| at).collect()), 2 * N);
    assert_eq!(count(branching, ladder(|at| N - 1 - at).collect()), 2 * N);
    // With a step that all share and a way back, neither side of a split is small or acyclic at first sight.
    let shared = (0..N).map(|at| (N + at, "b", 0));
    assert_eq!(count(branching, ladder(|at| at).chain(shared).chain([(N - 1, "c", N)]).collect()), 2 * N - 1);
    assert_eq!(count(branching, ladder(|at| at).chain([(2 * N - 1, "tau", N)]).collect()), N + 1);
}

#[test]
fn a_stop_ends_each_stage() {
    let limits = Limits::default();
    limits.stop(Limit::new("stopped"));
    let lts = Lts::random(1, 20, &["a"]);
    assert!(strong(&Lts::from_transitions(1, &[]), &limits).is_err());
    assert!(Refiner { budget: 1, limits: &limits }.strong(&lts).is_err());
    assert!(
        halving::refine(Subject { lts: &lts, branching: false }, vec![0; lts.state_count()], &limits)
            .is_err()
    );
}
