//! The theory's checks must be able to fail: each is fed something false.

mod checker;
mod prover;

use super::axioms::AxiomTable;
use super::sample::Sampling;
use super::{Proof, prove};
use crate::{Limits, Spec};

fn sampling(seed: u64, samples: usize, limits: &Limits) -> Sampling<'_> {
    Sampling::new(samples, limits).with_seed(seed)
}

fn proof(declarations: &str, claim: [&str; 2]) -> Proof {
    let spec = Spec::parse("test", declarations).unwrap();
    let [left, right] = claim.map(|text| spec.process("test", text).unwrap());
    prove(&left, &right, 100_000, &Limits::default()).unwrap().unwrap()
}

#[test]
fn the_table_has_the_39_axioms_of_the_paper() {
    let axioms = AxiomTable::standard().axioms().iter().filter(|axiom| axiom.part.is_in_the_paper());
    assert_eq!(
        axioms.map(|axiom| axiom.name).collect::<Vec<_>>().join(" "),
        "A1 A2 A3 A4 A5 A6 A7 A8 A9 D0 D1 D2 D3 D4 CM1T CM2T CM3 CM4 CM5T CM6T CM7 CM8 CM9 CM10 CM11 CM12 \
         RDP RSP SI0 SI1 SI2 SI3T SI4T SI5Ta SI5Tb SI7 SI8 SI2a SI2b"
    );
}

#[test]
fn several_seeds_give_no_failure() {
    let limits = Limits::default();
    for seed in 1..=4 {
        for axiom in sampling(seed, 30, &limits).axioms().unwrap() {
            assert!(axiom.counterexample.is_none() && axiom.tally.samples == 30, "seed {seed}: {axiom:?}");
        }
        for theorem in sampling(seed, 15, &limits).theorems().unwrap() {
            assert!(
                theorem.counterexample.is_none() && theorem.tally.samples == 15,
                "seed {seed}: {theorem:?}"
            );
        }
    }
}

#[test]
fn the_sampler_catches_a_mutant_of_every_family() {
    let limits = Limits::default();
    for line in [
        "A1 x . y = y . x",
        "A4 x . (y + z) = x . y + x . z",
        "A7 x . delta = delta",
        "D1 encap(H, a) = a",
        "D4 encap(H, x || y) = encap(H, x) || encap(H, y)",
        "CM1T x || y = x ||_ y + y ||_ x + x | y",
        "CM1T x || y = x ||_ y + y ||_ x + encap(*, x) . encap(*, y)",
        "CM2T eps ||_ x = x",
        "CM7 a . x | b . y = gamma(a, b) . (x ||_ y)",
        "CM10 a | b = delta",
        "RDP X = body(X) + eps",
        "RSP x = X",
        "SI0 si(xs) = eps if sched is undefined",
        "SI1 si(xs) = delta if sched is defined",
        "SI2 si[i](xs, delta, ys) = delta",
        "SI3T si[i](eps) = delta",
        "SI4T si[i](xs, eps, ys) = si(xs, ys) if n > 1",
        "SI5Ta si[i](xs, a . x, ys) = a . si(xs, x, ys) if a is ordinary",
        "SI5Tb si[i](xs, a . x, ys) = ~a . si[after tau](xs, x, ys) if a is a control action",
        "SI7 si[i](xs, cr(d) . x, ys) = ~cr(d) . si[after cr(d)](xs, x, phi(d), ys)",
        "SI8 si[i](xs, x + y, ys) = si[i](xs, x, ys) + si[i](xs, y, ys)",
        "SI2a si[i](delta) = eps if inactive is defer",
        "SI2b si[i](xs, delta, ys) = si[after delta](xs, ys) if inactive is defer, n > 1",
        "SI1C si(xs) = si[sched](xs) if sched is a choice",
        "SC1 delta || x = x",
        "SC2 x ||_ y = y ||_ x",
        "TI2 hide(H, a) = delta if a is in H",
        "RN1 rename(f, a) = a",
    ] {
        let table = AxiomTable::mutated(line);
        let mutant = table.get(line.split(' ').next().unwrap());
        let sample = |count| sampling(0, count, &limits).these_axioms(std::slice::from_ref(mutant)).unwrap();
        let found = [10, 40, 300].into_iter().find_map(|count| sample(count).remove(0).counterexample);
        assert!(found.is_some_and(|it| it.difference.formula().is_some()), "{line}");
    }
}

#[test]
fn every_theorem_fails_under_a_wrong_axiom() {
    let limits = Limits::default();
    let table = AxiomTable::mutated("SI5Ta si[i](xs, a . x, ys) = a . si(xs, x, ys) if a is ordinary");
    for theorem in sampling(0, 40, &limits).theorems_under(&table).unwrap() {
        assert!(theorem.tally.failures > 0, "{}", theorem.name);
    }
}
