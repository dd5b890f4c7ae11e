//! What the prover proves, and by what.

use super::proof;
use crate::theory::{Proof, prove};
use crate::{Error, Limits, Spec};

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

/// Whether the proof of `claim` rests on RSP, and on which axioms that are not the paper's. Its file verifies.
fn means(declarations: &str, claim: [&str; 2]) -> (bool, String) {
    let file = proof(declarations, claim).to_file();
    let proof = Proof::verify("test", &file, &Limits::default()).unwrap().unwrap();
    (proof.equation_count() > 0, proof.extra_axioms().join(" "))
}

#[test]
fn where_unfolding_is_enough_it_only_unfolds() {
    let long = "a . ".repeat(30) + "X";
    for (declarations, claim) in [
        ("proc X = a . X;", ["X", "a . a . X"]),
        ("proc X = a . X;", ["X", &long]),
        ("proc X = a . X; Y = a . X + a . (X + X) . eps;", ["X || Y", "Y || X"]),
        ("proc X = a . X + b; Y = b . (eps || eps) + a . a . X + a . b;", ["a . a . X + b + a . b", "Y"]),
        ("proc X = a . encap({b}, X);", ["(a + b + c + d + e) . X", "e . X + d . X + c . X + b . X + a . X"]),
        ("proc X = a . X;", ["si(b, c, d) . X", "b . c . d . X"]),
        ("proc X(n: Nat) = n > 0 -> a . X(n - 1) <> eps;", ["si(X(2), X(2))", "X(4)"]),
    ] {
        assert_eq!(means(declarations, claim), (false, String::new()), "{claim:?}");
    }
}

#[test]
fn loops_are_proved_by_rsp_and_by_no_more_than_they_need() {
    for (declarations, extra) in [
        ("X = a . X; Y = a . a . Y;", ""),
        ("X = a . X + a . b . X + eps; Y = eps + a . b . Y + a . (X + Y) + a . Y;", ""),
        ("X = a . X . delta; Y = a . Y;", ""),
        ("X = a . encap({b}, X); Y = a . Y;", ""),
        ("X = a . (eps || X); Y = a . Y;", ""),
        ("X = a . (delta || W); W = b . (X ||_ eps); Y = a . b . Y;", ""),
        ("X = a . rename({a -> b, b -> a}, X); Y = a . b . Y;", "RN1 RN3"),
        ("X = si(a, X); Y = a . Y;", "HIST"),
        ("X = si(cr(X)); Y = ~cr(X) . Y;", "HIST"),
        ("A = a . A; B = b . B; X = si[arbitrary](A, B); Y = A || B;", "SI1C HIST"),
        ("A = a . A; B = a . a . B; X = si(A, b . A); Y = si(B, b . B);", "HIST"),
        // On its own, S has ever more components.
        (
            "S = a . (b || S); L = c . d . L; X = encap({a, b, c, d}, S || L); Y = e . f . Y; \
             comm a | c = e; b | d = f;",
            "SC1",
        ),
    ] {
        let (uses_rsp, axioms) = means(&format!("proc {declarations}"), ["X", "Y"]);
        // Where merges are tidied, it is arbitrary which way round they are put.
        assert_eq!((uses_rsp, &*axioms.replace("SC1 SC2", "SC1")), (true, extra), "{declarations}");
    }
}

#[test]
fn equal_threads_are_proved_equal_on_their_own() {
    let declarations = "proc A = a . A; B = a . a . B;";
    assert_eq!(means(declarations, ["si(A, b . A)", "si(B, b . B)"]), (true, String::new()));
}

#[test]
fn merges_are_turned_round_only_if_the_proof_is_too_long_without() {
    let spec =
        Spec::parse("test", "proc A = a . A; B = b . B; C = c . C; D = d . D; X = (a + b + c + d) . X;")
            .unwrap();
    let [left, right] = ["A || B || C || D", "X"].map(|text| spec.process("test", text).unwrap());
    let prove = |max_steps| prove(&left, &right, max_steps, &Limits::default()).unwrap().unwrap();
    let long = prove(100_000);
    assert!(long.extra_axioms().is_empty());
    assert_eq!(prove(long.step_count() - 1).extra_axioms(), ["SC2"]);
}

#[test]
fn the_names_of_a_proof_keep_clear_of_the_users() {
    let proof = proof("act a, Z2; proc Z1 = a . Z2 . Z1; Y = a . Z2 . a . Z2 . Y;", ["Z1", "Y"]);
    assert!(proof.to_string().contains("Z_1 = a . Z_2"), "{proof}");
    Proof::verify("test", &proof.to_file(), &Limits::default()).unwrap().unwrap();
}

#[test]
fn with_infinitely_many_states_only_unfolding_proves() {
    let spec = Spec::parse("test", "proc X = a . X . b + c; Y = a . Y . b + c;").unwrap();
    let prove = |claim: [&str; 2]| {
        let [left, right] = claim.map(|text| spec.process("test", text).unwrap());
        prove(&left, &right, 1_000, &Limits::default().with_max_states(200))
    };
    assert_eq!(prove(["X", "c + a . X . b"]).unwrap().unwrap().step_count(), 2);
    assert!(matches!(prove(["X", "Y"]), Err(Error::Limit(_))));
}

#[test]
fn one_text_with_other_constants_is_another_specification() {
    let cycle = |length| {
        let text = "const N = 1; proc X(n: Nat) = a . X((n + 1) mod N); init X(0);";
        Spec::builder().constant("N", length).parse("test", text).unwrap().init().unwrap()
    };
    let proof = prove(&cycle("2"), &cycle("3"), 1_000, &Limits::default()).unwrap().unwrap();
    assert_eq!(proof.equation_count(), 6);
    Proof::verify("test", &proof.to_file(), &Limits::default()).unwrap().unwrap();
}
