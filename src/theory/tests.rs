//! The theory's checks must be able to fail: each is fed something false.

use super::Claim;
use super::axioms::{Part, Table};
use super::proof::{Proof, Reason};
use super::sample::{Sampling, THEOREMS};
use crate::{Limits, Spec};

fn sampling(seed: u64, samples: usize, limits: &Limits) -> Sampling<'_> {
    Sampling { seed, samples, file: None, limits }
}

#[test]
fn the_table_has_the_39_axioms_of_the_paper() {
    let axioms = Table::standard().axioms().iter().filter(|axiom| axiom.part != Part::Extra);
    assert_eq!(
        axioms.map(|axiom| axiom.name).collect::<Vec<_>>().join(" "),
        "A1 A2 A3 A4 A5 A6 A7 A8 A9 D0 D1 D2 D3 D4 CM1T CM2T CM3 CM4 CM5T CM6T CM7 CM8 CM9 CM10 CM11 CM12 \
         RDP RSP SI0 SI1 SI2 SI3T SI4T SI5Ta SI5Tb SI7 SI8 SI2a SI2b"
    );
}

#[test]
fn ten_seeds_give_no_failure() {
    let (limits, table) = (Limits::default(), Table::standard());
    for seed in 1..=10 {
        for (axiom, (tally, found)) in
            table.axioms().iter().zip(sampling(seed, 30, &limits).axioms(table.axioms()).unwrap())
        {
            assert!(
                found.is_none() && tally.samples == 30,
                "{} with seed {seed}: {tally:?} {found:?}",
                axiom.name
            );
        }
        for (theorem, (tally, found)) in
            THEOREMS.iter().zip(sampling(seed, 15, &limits).theorems(table).unwrap())
        {
            assert!(
                found.is_none() && tally.samples == 15,
                "{} with seed {seed}: {tally:?} {found:?}",
                theorem.name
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
        "TI2 hide(H, a) = delta if a is in H",
        "RN1 rename(f, a) = a",
    ] {
        let table = Table::mutated(line);
        let mutant = table.get(line.split(' ').next().unwrap());
        let (tally, found) =
            sampling(0, 300, &limits).axioms(std::slice::from_ref(mutant)).unwrap().remove(0);
        assert!(tally.failures > 0 && found.unwrap().difference.formula().is_some(), "{line}");
    }
}

#[test]
fn every_theorem_fails_under_a_wrong_axiom() {
    let limits = Limits::default();
    let table = Table::mutated("SI5Ta si[i](xs, a . x, ys) = a . si(xs, x, ys) if a is ordinary");
    for (theorem, (tally, _)) in THEOREMS.iter().zip(sampling(0, 60, &limits).theorems(&table).unwrap()) {
        assert!(tally.failures > 0, "{}", theorem.name);
    }
}

fn proof(declarations: &str, claim: [&str; 2]) -> Proof {
    let spec = Spec::parse("test", declarations).unwrap();
    let [left, right] = claim.map(|text| spec.process("test", text).unwrap());
    Claim([&left, &right]).prove(100_000, &Limits::default()).unwrap().unwrap()
}

#[test]
fn the_checker_names_any_step_whose_term_or_lemma_is_changed() {
    let limits = Limits::default();
    let proof = proof("comm a | b = c; proc W = w;", ["si(cr(W), a || b)", "si(cr(W), a . b + b . a + c)"]);
    assert!(proof.lemma_count() > 0);
    let places = proof
        .chains
        .iter()
        .enumerate()
        .flat_map(|(at, chain)| (0..chain.steps.len()).map(move |step| (at, step)));
    let stranger = proof.spec.process("test", "stranger").unwrap().term().clone();
    for (number, (chain, step)) in (1..).zip(places) {
        let (mut other_term, mut circular) = (proof.clone(), proof.clone());
        other_term.chains[chain].steps[step].result = stranger.clone();
        circular.chains[chain].steps[step].reason = Reason::Lemma(chain);
        for tampered in [other_term, circular] {
            assert_eq!(tampered.flaw(&limits).unwrap().unwrap().step, Some(number));
        }
    }
}

#[test]
fn the_checker_holds_steps_to_their_side_conditions() {
    let defer = "si[turn = 1, inactive = defer]";
    for (axiom, from, to) in [
        ("D1", "encap({a}, a)", "a"),
        ("D2", "encap({b}, a)", "delta"),
        ("D3", "encap({a}, a + b)", "encap({a}, a) + encap({b}, b)"),
        ("A3", "a + b", "a"),
        ("CM3", "eps . a ||_ b", "eps . (a || b)"),
        ("CM10", "a | b", "c"),
        ("RSP", "a", "W"),
        ("SI0", "si(a)", "delta"),
        ("SI1", "si(a, b)", "si[turn = 2](a, b)"),
        ("SI2", &format!("{defer}(delta, b)"), "delta"),
        ("SI2b", "si[turn = 1](delta, b)", "si[history = [(1, 1)]](b) . delta"),
        ("SI3T", "si[turn = 1](eps, a)", "eps"),
        ("SI5Ta", "si[turn = 1](delta . a)", "delta . si[history = [(1, 1)]](a)"),
        ("SI5Ta", "si[turn = 1](cr(W) . a)", "cr(W) . si[history = [(1, 2)]](a)"),
        ("SI5Tb", "si[turn = 1](P(r) . a)", "~P(r) . si[history = [(1, 1)]](a)"),
        ("SI8", &format!("{defer}(a + delta, b)"), &format!("{defer}(a, b) + {defer}(delta, b)")),
        ("SI8", &format!("{defer}(a + a | a, b)"), &format!("{defer}(a, b) + {defer}(a | a, b)")),
    ] {
        let text =
            format!("bisim-proof 1\n| proc W = w;\nleft {from}\nright {to}\nProof\n{from}\n1 {axiom} = {to}");
        let flaw = Proof::verify("test", &text, &Limits::default()).unwrap().expect_err(&text);
        assert!(flaw.to_string().starts_with("step 1 does not follow"), "{text}: {flaw}");
    }
}

#[test]
fn small_equations_have_short_proofs() {
    for (claim, most) in [
        (["(a + b) . (c || d || e)", "a . (c || d || e) + b . (c || d || e)"], 1),
        (["(a + b) + c", "c + (b + a)"], 2),
        (["si(a, b)", "a . b"], 12),
        (["a || b", "b || a"], 20),
        (["a || b", "a . b + b . a"], 70),
    ] {
        let proof = proof("", claim);
        assert!(proof.step_count() <= most, "{proof}");
    }
}
