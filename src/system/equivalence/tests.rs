use itertools::{Itertools, iproduct};

use super::*;
use crate::Error;
use crate::base::limits::Limit;
use crate::system::formula::{Connective, Formula};
use crate::system::lts::State;

/// Few labels make states alike, so that all the relations come apart.
fn random(seed: u64, states: u32) -> Lts {
    let alphabets: [&[&str]; 4] =
        [&["a", "tau"], &["a", "b", "tau", "tau"], &["a", "tau", "Terminate"], &["a", "a", "b"]];
    Lts::random(seed, states, alphabets[seed as usize % 4])
}

/// So many seeds, or `SEEDS` times as many.
fn seeds(usual: u64) -> u64 {
    usual * std::env::var("SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

fn relations() -> impl Iterator<Item = Relation> {
    Equivalence::all().map(Relation::from).chain(Preorder::all().map(Relation::from))
}

fn pairs(lts: &Lts) -> impl Iterator<Item = Pair> {
    let pairs = iproduct!(lts.states(), lts.states().collect_vec());
    pairs.map(|(left, right)| Pair { lts: lts.clone(), left, right })
}

fn difference(pair: &Pair, relation: impl Into<Relation>) -> Option<Difference> {
    match pair.compare(relation.into(), &Limits::default()).unwrap() {
        Verdict::Related => None,
        Verdict::Different(difference) => Some(difference),
        Verdict::Undecided(undecided) => panic!("{undecided}"),
    }
}

fn values(formula: &Formula, lts: &Lts) -> Vec<bool> {
    lts.states().map(|state| formula.holds_at(lts, [state], &Limits::default()).unwrap()[0]).collect()
}

/// Whether `formula` has only the modalities that the manual gives for the bisimilarity `equivalence`.
fn fits(formula: &Formula, equivalence: Equivalence) -> bool {
    let Method::Bisimilarity(rules) = equivalence.definition().method else { return true };
    let silence = equivalence.definition().silence;
    formula.nodes().iter().all(|&node| match node {
        Connective::True | Connective::And(..) => true,
        Connective::Step(..) => {
            silence == Silence::None || rules.rooted && node == formula.node(formula.root())
        }
        Connective::Weak(..) => silence != Silence::None,
        Connective::Until(..) => silence == Silence::Branching,
        Connective::Diverges(_) => rules.divergence,
    })
}

#[test]
fn each_relation_follows_its_definition_and_preserves_its_formulas() {
    for (seed, relation) in iproduct!(0..seeds(60), relations().collect_vec()) {
        let lts = random(seed, 8);
        let below = naive::below(&lts, relation.kernel());
        let one_way = matches!(relation, Relation::Preorder(_));
        let related = |s, t| below.contains(&(s, t)) && (one_way || below.contains(&(t, s)));
        for pair in pairs(&lts) {
            let context = format!("{relation:?}, seed {seed}, {:?} and {:?}", pair.left, pair.right);
            let difference = difference(&pair, relation);
            assert_eq!(difference.is_none(), related(pair.left, pair.right), "{context}");
            let Some(difference) = difference else { continue };
            let formula: Formula = difference.formula().unwrap().to_string().parse().unwrap();
            let values = values(&formula, &lts);
            assert!(values[pair.left.index()] && !values[pair.right.index()], "{formula}: {context}");
            assert!(fits(&formula, relation.kernel()), "{formula}: {context}");
            for &(s, t) in below.iter().filter(|&&(s, t)| related(s, t)) {
                assert!(!values[s.index()] || values[t.index()], "{formula}: {context}");
            }
            assert!(
                difference.to_string().contains("the left") && difference.to_string().contains("the right")
            );
        }
    }
}

#[test]
fn strong_formulas_have_the_least_depth() {
    for seed in 0..150 {
        for pair in pairs(&random(seed, 12)).filter(|pair| pair.left < pair.right) {
            let depth = difference(&pair, Equivalence::Strong).map(|why| why.formula().unwrap().depth());
            assert_eq!(depth, naive::parting_depth(&pair.lts, pair.left, pair.right), "seed {seed}");
            if let Some(why) = difference(&pair, Equivalence::Strong) {
                // Without the rounds of the refinement, the levels and so the formula are the same.
                let limits = Limits::default();
                let levels = reason::Levels::new(&pair, refine::Parted(None), &limits).unwrap();
                let formula = levels.formula(reason::AttackKind::Step, &pair.lts, &limits).unwrap();
                assert_eq!(formula.to_string(), why.formula().unwrap().to_string(), "seed {seed}");
            }
        }
    }
}

#[test]
fn observations_are_shortest() {
    let on_traces =
        |it: &Preorder| Relation::from(*it).inclusion().is_some_and(|it| !it.defence.is_simulation());
    // A future is found by a search of its own, and does not count.
    let preorders = Preorder::all().filter(on_traces).filter(|&it| it != Preorder::ImpossibleFutures);
    for (seed, preorder) in iproduct!(0..seeds(60), preorders) {
        for pair in pairs(&random(seed, 8)).filter(|pair| pair.left < pair.right) {
            let missing = |s, t| naive::missing_trace(&pair.lts, preorder.kernel(), s, t);
            let (left_only, right_only) = (missing(pair.left, pair.right), missing(pair.right, pair.left));
            let length = |why: Difference| {
                let seen = why.observation().unwrap();
                let ends_in_sight = seen.ending != inclusion::RunEnd::Nothing
                    || seen.glimpses.last().is_some_and(|&(at, _)| at == seen.trace.len());
                seen.trace.len() + usize::from(ends_in_sight)
            };
            assert_eq!(difference(&pair, preorder).map(length), left_only, "{preorder}, seed {seed}");
            let either = left_only.into_iter().chain(right_only).min();
            assert_eq!(difference(&pair, preorder.kernel()).map(length), either, "{preorder}, seed {seed}");
        }
    }
}

#[test]
fn the_spectrum_infers_what_each_relation_decides_alone() {
    for seed in 0..seeds(60) {
        for pair in pairs(&random(seed, 14)).filter(|pair| pair.left.0 + 1 == pair.right.0) {
            let mut spectrum = Spectrum::default();
            spectrum.complete(&pair, &Limits::default());
            let turned = Pair { left: pair.right, right: pair.left, lts: pair.lts.clone() };
            for (kernel, question) in iproduct!(Equivalence::all(), Question::ALL) {
                let pair = if question == Question::RightInLeft { &turned } else { &pair };
                // Asking for the reason puts larger formulas to the test too.
                let holds = question.relation(kernel).map(|relation| difference(pair, relation).is_none());
                assert_eq!(spectrum.holds(kernel, question), holds, "{kernel}, {question:?}, seed {seed}");
            }
        }
    }
}

#[test]
fn the_manual_has_just_the_arrows_and_none_follows_from_the_others() {
    let manual = include_str!("../../../docs/spectrum.md").replace(", ", " , ");
    assert_eq!(manual.matches('→').count(), Equivalence::all().map(|it| it.coarser().len()).sum::<usize>());
    for finer in Equivalence::all() {
        finer
            .coarser()
            .iter()
            .for_each(|coarser| assert!(manual.contains(&format!(" {finer} → {coarser} "))));
        for (one, other) in finer.coarser().iter().tuple_combinations() {
            assert!(!one.implies(*other) && !other.implies(*one), "{finer}");
        }
    }
}

#[test]
fn larger_systems_have_reasons_of_a_readable_size() {
    for (seed, equivalence) in iproduct!(0..24, Equivalence::all()) {
        let lts = random(seed, 150);
        for (left, right) in lts.states().tuple_windows().step_by(16) {
            let Some(why) = difference(&Pair { lts: lts.clone(), left, right }, equivalence) else {
                continue;
            };
            let formula = why.formula().unwrap();
            assert!(formula.nodes().len() <= 10 * formula.depth(), "{equivalence}, seed {seed}: {formula}");
        }
    }
}

#[test]
fn reduction_keeps_the_behaviour_and_leaves_no_two_states_alike() {
    for (seed, equivalence) in iproduct!(0..150, Equivalence::all().filter(|it| it.reduction().is_ok())) {
        let lts = random(seed, 9).reachable();
        let small = reduce(lts.clone(), equivalence, &Limits::default()).unwrap();
        let below = naive::below(&small, equivalence);
        assert!(below.iter().all(|&(s, t)| s == t || !below.contains(&(t, s))), "{equivalence}, seed {seed}");
        let Pair { lts, left, right } = Pair::new(lts, small).unwrap();
        let below = naive::below(&lts, equivalence);
        assert!(
            below.contains(&(left, right)) && below.contains(&(right, left)),
            "{equivalence}, seed {seed}"
        );
    }
}

/// Each of these takes billions of steps if a part of the explanation is quadratic, and then has no formula.
#[test]
fn deep_differences_are_explained() {
    let links = |from: u32, to: u32, label| (from..to).map(move |s| (s, label, s + 1));
    let chain = |n: u32| Lts::from_transitions(n as usize + 1, &links(0, n, "a").collect_vec());
    let hub = |n: u32, gap: u32| {
        let spokes = (1..=n).filter(|&s| s != gap).map(|s| (0, "b", s));
        Lts::from_transitions(n as usize + 1, &links(1, n, "a").chain(spokes).collect_vec())
    };
    let ladder = |n: u32| {
        let rungs = (0..n).map(|s| (s, "b", n + s));
        let steps = links(0, n - 1, "tau").chain(links(n, 2 * n - 1, "a")).chain(rungs).collect_vec();
        Lts::from_transitions(2 * n as usize, &steps)
    };
    let n = 50_000;
    for (left, right) in [(chain(n), chain(n + 1)), (hub(n, 0), hub(n, n / 2)), (ladder(n + 1), ladder(n))] {
        let pair = Pair::new(left, right).unwrap();
        for equivalence in [Equivalence::Strong, Equivalence::Branching] {
            let why = difference(&pair, equivalence).unwrap();
            assert!(why.formula().unwrap().depth() >= n as usize / 2 && why.to_string().len() < 300, "{why}");
        }
    }
}

#[test]
fn a_false_formula_is_withheld_and_a_late_limit_keeps_the_verdict() {
    let pair = Pair { lts: Lts::from_transitions(2, &[(0, "a", 1)]), left: State(0), right: State(1) };
    let (limits, formula) = (Limits::default(), |text: &str| Difference::new(Ok(text.parse().unwrap())));
    assert!(pair.confirmed(formula("<a>true"), &limits).unwrap().formula().is_some());
    for wrong in ["true", "false", "[a]false"] {
        assert!(matches!(pair.confirmed(formula(wrong), &limits), Err(Error::Internal(_))));
    }
    limits.stop(Limit::new("reached the time limit"));
    assert!(pair.confirmed(formula("<a>true"), &limits).unwrap().formula().is_none());
}

#[test]
fn long_paths_on_a_cycle_get_their_classes_whether_or_not_the_hubs_are_alike() {
    // Each copy has two hubs over a path, whose end leads back. The second copy lacks a spoke.
    let copy = |gap: u32| {
        let spokes =
            iproduct!(1..3, 3..3000).filter(|&spoke| spoke != (2, gap)).map(|(hub, to)| (hub, "b", to));
        let path = (3..2999).map(|state| (state, "a", state + 1));
        let steps = spokes.chain(path).chain([(0, "c", 1), (0, "c", 2), (2999, "again", 0)]);
        Lts::from_transitions(3000, &steps.collect_vec())
    };
    for (gap, classes) in [(0, 2999), (1500, 3000)] {
        assert_eq!(
            reduce(copy(gap), Equivalence::Strong, &Limits::default()).unwrap().state_count(),
            classes
        );
        let pair = Pair::new(copy(0), copy(gap)).unwrap();
        assert_eq!(difference(&pair, Equivalence::Strong).is_none(), gap == 0);
    }
}

#[test]
fn words_say_what_the_formula_says() {
    for (formula, words) in [
        ("<a>true", "the left can do a; the right cannot"),
        ("[a][b]!terminates", "after a . b, the right can terminate; the left cannot"),
        ("[a]<c>true", "after a, the left can do c; the right can reach a state where it cannot"),
        (
            "<a>(<b>true && [c]false)",
            "after a, the left can reach a state where it can do b and cannot do c; the right cannot reach such a state",
        ),
        (
            "<a>(<b>true && <c>true && <d>true)",
            "after a, the left can reach a state that the right cannot match",
        ),
        (
            "[[a]]!diverges",
            "after a, the right can reach a state where it can take silent steps for ever; the left cannot reach such a state",
        ),
        (
            "true until <a>[[c]]false",
            "just after a, the right can do c; the left can be in a state where it cannot",
        ),
    ] {
        assert_eq!(reason::words(&formula.parse().unwrap()), words);
    }
}
