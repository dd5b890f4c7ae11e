//! `compare --certificate` and `verify`.

mod common;

use common::{Scratch, bisim, shared};

/// `a . tau . b` for ever, and `a . b` for ever.
const SLOW: &str = "des (0,3,3)\n(0,a,1)\n(1,work,2)\n(2,b,0)\n";
const QUICK: &str = "des (0,2,2)\n(0,a,1)\n(1,b,0)\n";
/// Certificates as version 1 was first written. They must verify for ever.
const RELATION_1: &str = r#"{"format":"bisim-certificate","version":1,"equivalence":"branching","hide":["work"],"verdict":"equivalent","left":[0,1,1],"right":[0,1]}"#;
const FORMULA_1: &str = r#"{"format":"bisim-certificate","version":1,"equivalence":"strong","hide":[],"verdict":"different","formula":"<a><work>true"}"#;

fn verify(certificate: &str, left: &str, right: &str) -> common::Run {
    let scratch = Scratch::default();
    bisim(["verify", &scratch.save("c", certificate), &scratch.save("l", left), &scratch.save("r", right)])
}

#[test]
fn stored_certificates_verify() {
    verify(RELATION_1, SLOW, QUICK).exits(0).prints("equivalent (branching), with work hidden");
    verify(FORMULA_1, SLOW, QUICK).exits(0).prints("different (strong)");
}

#[test]
fn a_wrong_or_foreign_certificate_names_the_unmatched_step() {
    verify(&RELATION_1.replace("branching", "strong"), SLOW, QUICK).exits(1).prints("is not matched");
    verify(&RELATION_1.replace("[0,1]", "[2,1]"), SLOW, QUICK)
        .exits(1)
        .prints("initial states are not related");
    verify(RELATION_1, SLOW, "des (0,3,2)\n(0,a,1)\n(1,b,0)\n(1,c,0)\n")
        .exits(1)
        .prints("the step c from right state 1 to right state 0 is not matched by the related left state 2");
    verify(RELATION_1, QUICK, SLOW)
        .exits(1)
        .prints("is not matched")
        .prints("for systems of 3 and 2 states, not 2 and 3");
    verify(FORMULA_1, QUICK, SLOW).exits(1).prints("false of the left");
}

#[test]
fn what_is_no_certificate_is_bad_input() {
    verify(&RELATION_1[..60], SLOW, QUICK).exits(2).complains("not a certificate");
    verify(&RELATION_1.replace(":1,", ":3,"), SLOW, QUICK).exits(2).complains("version 3");
    verify(&RELATION_1.replace("[0,1]", "[0,-1]"), SLOW, QUICK).exits(2).complains("`right`");
    verify(&FORMULA_1.replace("true", "tru"), SLOW, QUICK).exits(2).complains("did you mean `true`");
    verify(SLOW, SLOW, QUICK).exits(2).complains("the certificate comes first");
    let scratch = Scratch::default();
    bisim(["verify", &scratch.save("c", RELATION_1)]).exits(2).complains("two inputs");
}

#[test]
fn each_verdict_on_a_real_system_has_a_certificate() {
    let Some(path) = shared("lts/lift3.aut") else { return };
    let (scratch, system) = (Scratch::default(), path.to_str().unwrap());
    let [small, certificate] = ["small.aut", "certificate.json"].map(|name| scratch.path(name));
    bisim(["reduce", system, "-e", "branching", "-o", &small]).exits(0);
    for (name, code, claim) in [
        ("strong", 1, "different"),
        ("branching", 0, "equivalent"),
        ("dp-branching", 1, "different"),
        ("weak", 0, "equivalent"),
        ("simulation", 1, "different"),
    ] {
        bisim(["compare", system, &small, "-e", name, "--certificate", &certificate]).exits(code);
        assert_eq!(bisim(["verify", &certificate, system, &small, "--json"]).exits(0).json()["claim"], claim);
        bisim(["verify", &certificate, &small, system]).exits(1);
        bisim(["verify", &certificate, system, &small, "--hide", "up"]).exits(1);
    }
}

#[test]
fn in_version_1_true_is_a_label() {
    let certificate = FORMULA_1.replace("<a><work>", "<true>");
    verify(&certificate, "des (0,1,2)\n(0,true,1)\n", QUICK).exits(0);
    verify(&certificate.replace(":1,", ":2,"), "des (0,1,2)\n(0,true,1)\n", QUICK).exits(1);
}

#[test]
fn simulations_are_certified_between_models_of_either_language() {
    let scratch = Scratch::default();
    let late = scratch.save("late.mcrl2", "act a, b, c, i; proc L = a . i . (b + c) . L; init L;");
    let early = scratch.save("early.acp", "proc E = a . b . E + a . c . E; init E;");
    let file = scratch.path("certificate.json");
    for (left, right, code, claim) in
        [(&early, &late, 0, "is included"), (&late, &early, 1, "is not included")]
    {
        bisim(["compare", left, right, "--preorder=weak-simulation", "--hide=i", "--certificate", &file])
            .exits(code);
        bisim(["verify", &file, left, right]).exits(0).prints(claim).prints("with i hidden");
        bisim(["verify", &file, right, left]).exits(1);
    }
}
