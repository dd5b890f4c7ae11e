use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Equivalence;
use crate::lts::{Label, State};

const LABELS: [&str; 4] = ["a", "b", "tau", "tau"];

fn flaw(bisimilarity: Bisimilarity, witness: Witness, systems: [&Lts; 2]) -> Option<String> {
    let text = Certificate { bisimilarity, hide: Vec::new(), witness }.to_json().to_string();
    Certificate::parse("test", &text).unwrap().flaw(systems.map(Lts::clone), &Limits::default()).unwrap()
}

/// Whether each two states with the same class have the same signature, worked out state by state.
fn is_bisimulation(bisimilarity: Bisimilarity, lts: &Lts, classes: &[u32]) -> bool {
    let class = |state: State| classes[state.index()];
    let signature = |state: State| {
        let inert = |step: &crate::Step| {
            bisimilarity != Bisimilarity::Strong
                && step.label == Label::TAU
                && class(step.target) == class(state)
        };
        let (mut front, mut moves) =
            (std::collections::BTreeSet::from([state]), std::collections::BTreeSet::new());
        for _ in lts.states() {
            let steps = front.iter().flat_map(|&state| lts.row(state)).copied();
            moves.extend(
                steps.clone().filter(|step| !inert(step)).map(|step| (step.label, class(step.target))),
            );
            front = steps.filter(inert).map(|step| step.target).collect();
        }
        (moves, bisimilarity == Bisimilarity::DpBranching && !front.is_empty())
    };
    lts.states().all(|s| lts.states().all(|t| class(s) != class(t) || signature(s) == signature(t)))
}

#[test]
fn a_relation_passes_exactly_if_it_is_a_bisimulation() {
    let mut outcomes = [0, 0];
    for (seed, bisimilarity) in itertools::iproduct!(0..600, Bisimilarity::ALL) {
        let (lts, mut rng) = (Lts::random(seed, 8, &LABELS), ChaCha8Rng::seed_from_u64(seed));
        let equivalence: Equivalence = bisimilarity.name().parse().unwrap();
        let mut classes = equivalence.classes().unwrap()(&lts, &Limits::default()).unwrap();
        for tampered in 0..3 {
            let flaw =
                flaw(bisimilarity, Witness::Relation([classes.clone(), classes.clone()]), [&lts, &lts]);
            assert!(tampered > 0 || flaw.is_none(), "seed {seed}: {flaw:?}");
            assert_eq!(
                flaw.is_none(),
                is_bisimulation(bisimilarity, &lts, &classes),
                "seed {seed}: {flaw:?}"
            );
            outcomes[usize::from(flaw.is_none())] += 1;
            classes[rng.random_range(0..lts.state_count())] = rng.random_range(0..4);
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}

#[test]
fn a_formula_must_part_the_two_and_fit_the_equivalence() {
    let (slow, quick) =
        (Lts::from_transitions(3, &[(0, "tau", 1), (1, "a", 2)]), Lts::from_transitions(2, &[(0, "a", 1)]));
    let check = |bisimilarity, text: &str| {
        flaw(bisimilarity, Witness::Formula(text.parse().unwrap()), [&slow, &quick])
    };
    assert_eq!(check(Bisimilarity::Strong, "<tau>true"), None);
    assert_eq!(check(Bisimilarity::Strong, "<a>true").unwrap(), "the formula is false of the left");
    assert_eq!(check(Bisimilarity::Branching, "<<a>>true").unwrap(), "the formula is true of the right");
    for unfit in ["<tau>true", "diverges"] {
        assert!(check(Bisimilarity::Branching, unfit).unwrap().contains("does not preserve"));
    }
}
