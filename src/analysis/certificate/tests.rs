use std::collections::BTreeSet;

use itertools::iproduct;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::language::spec::Spec;
use crate::system::equivalence::Preorder;
use crate::system::formula::tests::sample;
use crate::system::lts::{Label, Lts, State, Step};

const LABELS: [&str; 4] = ["a", "b", "tau", "tau"];

fn offered() -> Vec<Relation> {
    let all = Equivalence::all().map(Relation::from).chain(Preorder::all().map(Relation::from));
    all.filter(|&relation| Certificate::check_offered(relation).is_ok()).collect()
}

/// The flaw of a certificate, after it was written and read.
fn flaw(relation: impl Into<Relation>, grounds: Grounds, [left, right]: [&Lts; 2]) -> Option<String> {
    let text = Certificate { relation: relation.into(), hiding: Hiding::default(), grounds }.to_string();
    Certificate::parse("test", &text).unwrap().flaw(left.clone(), right.clone(), &Limits::default()).unwrap()
}

fn related(listing: Listing) -> Grounds {
    Grounds::Related(listing, Numbers::Fingerprints([None, None]))
}

/// The part of `lts` that each of its states reaches.
fn from_each_state(lts: &Lts) -> Vec<Lts> {
    let steps = |from: State| {
        lts.steps(from).map(move |it| (from.index(), lts.label_text(it.label), it.target.index()))
    };
    lts.states().map(|initial| Lts::new(initial.index(), lts.states().flat_map(steps)).unwrap()).collect()
}

/// Whether each two states with the same class have the same signature, worked out state by state.
fn is_bisimulation(bisimilarity: Equivalence, lts: &Lts, classes: &[u32]) -> bool {
    let class = |state: State| classes[state.index()];
    let signature = |state: State| {
        let inert = |step: &Step| {
            bisimilarity != Equivalence::Strong
                && step.label == Label::TAU
                && class(step.target) == class(state)
        };
        let (mut front, mut moves) = (BTreeSet::from([state]), BTreeSet::new());
        for _ in lts.states() {
            let steps = front.iter().flat_map(|&state| lts.row(state)).copied();
            moves.extend(
                steps.clone().filter(|step| !inert(step)).map(|step| (step.label, class(step.target))),
            );
            front = steps.filter(inert).map(|step| step.target).collect();
        }
        (moves, bisimilarity == Equivalence::DpBranching && !front.is_empty())
    };
    lts.states().all(|s| lts.states().all(|t| class(s) != class(t) || signature(s) == signature(t)))
}

#[test]
fn classes_pass_exactly_if_they_are_a_bisimulation() {
    let mut outcomes = [0, 0];
    let bisimilarities = [Equivalence::Strong, Equivalence::Branching, Equivalence::DpBranching];
    for (seed, bisimilarity) in iproduct!(0..300, bisimilarities) {
        let (lts, mut rng) = (Lts::random(seed, 8, &LABELS), ChaCha8Rng::seed_from_u64(seed));
        let mut classes = bisimilarity.classes().unwrap()(&lts, &Limits::default()).unwrap();
        for tampered in 0..3 {
            let listing = Listing { classes: [classes.clone(), classes.clone()], pairs: Vec::new() };
            let flaw = flaw(bisimilarity, related(listing), [&lts, &lts]);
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
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}

/// Each witness is also offered for all other claims about the same two systems.
#[test]
fn each_verdict_has_a_witness_and_none_proves_a_false_claim() {
    let (limits, mut with_pairs, mut refused) = (Limits::default(), BTreeSet::new(), 0);
    for seed in 0..60 {
        let systems = from_each_state(&Lts::random(seed, 9, &LABELS[seed as usize % 2..]));
        for (left, right) in systems.iter().tuple_windows() {
            let certify =
                |relation| Certificate::new(left.clone(), right.clone(), relation, &limits).unwrap();
            let certificates = offered().into_iter().map(certify).collect_vec();
            for own in &certificates {
                assert_eq!(
                    flaw(own.relation, own.grounds.clone(), [left, right]),
                    None,
                    "seed {seed}: {own}"
                );
                if matches!(&own.grounds, Grounds::Related(listing, _) if !listing.pairs.is_empty()) {
                    with_pairs.insert(own.relation.kernel().name());
                }
                for other in certificates.iter().filter(|it| it.claims_related() != own.claims_related()) {
                    let forged = Certificate { relation: other.relation, ..own.clone() };
                    assert!(forged.flaw(left.clone(), right.clone(), &limits).unwrap().is_some(), "{forged}");
                    refused += 1;
                }
            }
        }
    }
    assert!(with_pairs.len() == 5 && refused > 1000, "{with_pairs:?}, {refused}");
}

#[test]
fn each_pair_is_needed() {
    let spec = Spec::parse("test", "").unwrap();
    let system = |term| spec.process("test", term).unwrap().explore(&Limits::default()).unwrap();
    let cases: [(Relation, _, _); 3] = [
        (Equivalence::Weak.into(), "d . a . (tau . b + c)", "d . (a . (tau . b + c) + a . b)"),
        (Preorder::ReadySimulation.into(), "a . b . c + a . b . d", "a . (b . c + b . d)"),
        (
            Preorder::CoupledSimulation.into(),
            "tau . a + tau . b + tau . c",
            "tau . a + tau . (tau . b + tau . c)",
        ),
    ];
    for (relation, left, right) in cases {
        let (left, right) = (system(left), system(right));
        let certificate =
            Certificate::new(left.clone(), right.clone(), relation, &Limits::default()).unwrap();
        let Grounds::Related(listing, _) = certificate.grounds else { panic!("{relation:?}") };
        assert!(!listing.pairs.is_empty());
        for dropped in 0..listing.pairs.len() {
            let mut fewer = listing.clone();
            fewer.pairs.remove(dropped);
            assert!(flaw(relation, related(fewer), [&left, &right]).is_some(), "{relation:?}");
        }
    }
}

#[test]
fn a_formula_counts_only_if_the_relation_preserves_it() {
    let (limits, mut preserved) = (Limits::default(), 0);
    for (seed, relation) in iproduct!(0..12, offered()) {
        let lts = Lts::random(seed, 8, &LABELS);
        let pair = |(left, right)| Pair { lts: lts.clone(), left, right };
        let pairs = iproduct!(lts.states(), lts.states()).filter(|(left, right)| left != right).map(pair);
        let related = pairs.filter(|pair| pair.is_related(relation, &limits).unwrap()).collect_vec();
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let formulas =
            (0..100).map(|size| sample(&mut rng, &lts, 1 + size % 3).0.parse::<Formula>().unwrap());
        for formula in formulas.filter(|formula| logic::is_preserved(formula, relation)) {
            for pair in &related {
                let values = formula.holds_at(&lts, [pair.left, pair.right], &limits).unwrap();
                assert_ne!(values, [true, false], "{relation:?}, seed {seed}: {formula}");
                preserved += 1;
            }
        }
    }
    assert!(preserved > 10_000, "{preserved}");
}

#[test]
fn a_formula_must_part_the_two_and_fit_the_relation() {
    let slow = Lts::from_transitions(3, &[(0, "tau", 1), (1, "a", 2)]);
    let quick = Lts::from_transitions(2, &[(0, "a", 1)]);
    let check = |relation: Relation, text: &str| {
        flaw(relation, Grounds::Different(text.parse().unwrap()), [&slow, &quick])
    };
    let [strong, branching] = [Equivalence::Strong, Equivalence::Branching].map(Relation::from);
    assert_eq!(check(strong, "<tau>true"), None);
    assert_eq!(check(strong, "<a>true").unwrap(), "the formula is false of the left");
    assert_eq!(check(branching, "<<a>>true").unwrap(), "the formula is true of the right");
    for (relation, unfit) in
        [(branching, "<tau>true"), (branching, "diverges"), (Preorder::Simulation.into(), "[a]false")]
    {
        assert!(check(relation, unfit).unwrap().contains("does not preserve"));
    }
}

#[test]
fn a_certificate_outlives_the_numbers_of_a_process_but_no_change_to_it() {
    let (spec, limits) = (Spec::parse("test", "").unwrap(), Limits::default());
    let process = |term| spec.process("test", term).unwrap();
    let (left, right) = ("a . b . c + d . e", "a . b . c + d . (e + f)");
    let certificate = Certificate::new(process(left), process(right), Preorder::Simulation, &limits).unwrap();
    let flaw = |certificate: &Certificate, left, right| {
        certificate.flaw(process(left), process(right), &limits).unwrap()
    };
    // Another engine might explore the left as this one does the next term.
    assert_eq!(flaw(&certificate, "d . e + a . (b . c + b . c . eps)", right), None);
    assert!(flaw(&certificate, "d . f + a . b . c", right).is_some());

    let mut tampered = certificate.clone();
    let Grounds::Related(listing, _) = &mut tampered.grounds else { panic!() };
    listing.classes[0].swap(1, 2);
    assert!(flaw(&tampered, left, right).is_some());
}
