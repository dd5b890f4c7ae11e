//! The proof checker rejects what is tampered with or forged.

use super::proof;
use crate::Limits;
use crate::language::term::Operator::Choice;
use crate::language::term::Term;
use crate::theory::Proof;
use crate::theory::proof::Justification;

fn samples() -> [Proof; 3] {
    [
        proof("comm a | b = c; proc W = w;", ["si(cr(W), a || b)", "si(cr(W), a . b + b . a + c)"]),
        proof("proc X = a . X; Y = b . Y; W = a . b . W;", ["si(X, Y)", "W"]),
        proof("proc X = a . encap({b}, X) + c; Y = c + a . Y;", ["X", "Y"]),
    ]
}

#[test]
fn the_checker_names_any_step_whose_term_or_reason_is_changed() {
    for proof in samples() {
        assert!(proof.sections.len() > 1);
        let mut number = 0;
        for (at, section) in proof.sections.iter().enumerate() {
            let lengths = section.chains.iter().map(|chain| chain.steps.len()).enumerate();
            for (chain, step) in
                lengths.flat_map(|(chain, length)| (0..length).map(move |step| (chain, step)))
            {
                number += 1;
                let mut tampered = [(); 3].map(|()| proof.clone());
                let [other_term, lemma, solution] =
                    tampered.each_mut().map(|proof| &mut proof.sections[at].chains[chain].steps[step]);
                other_term.result = Term::name("Stranger");
                (lemma.reason, solution.reason) = (Justification::Lemma(at), Justification::Solution(at));
                for tampered in tampered {
                    assert_eq!(tampered.flaw(&Limits::default()).unwrap().unwrap().step(), Some(number));
                }
            }
        }
    }
}

#[test]
fn the_checker_rejects_any_equation_that_is_changed() {
    for proof in &samples()[1..] {
        assert!(proof.equation_count() > 1);
        for (name, body) in &proof.definitions {
            let mut tampered = proof.clone();
            tampered.definitions[name] = Term::binary(Choice, body.clone(), Term::empty());
            assert!(tampered.flaw(&Limits::default()).unwrap().is_some(), "{name} in\n{proof}");
        }
    }
}

#[test]
fn the_checker_holds_rsp_to_its_premises() {
    // Two solutions of the equation for Z1, if the chains are right.
    let forged = |declarations: &str, [left, right]: [&str; 2], equations: &str, chains: [&str; 2]| {
        let mut lines = vec![
            format!("bisim-proof 2\n| {declarations}\nleft {left}\nright {right}\nEquations\n{equations}"),
            format!("Solution 1\nfor Z1: {left}\n{}\nSolution 2\nfor Z1: {right}\n{}", chains[0], chains[1]),
        ];
        let steps = chains.iter().filter(|chain| !chain.is_empty()).count();
        lines.push(format!("Proof\n{left}\n{} RSP 1 = Z1\n{} RSP 2 = {right}", steps + 1, steps + 2));
        let checked = Proof::verify("test", &lines.join("\n"), &Limits::default());
        checked.map_or_else(
            |error| error.to_string(),
            |it| it.map_or_else(|flaw| flaw.to_string(), |_| "valid".into()),
        )
    };
    let (loops, unfolded) = ("proc X = a . X; Y = a . Y; W = b . W;", ["1 RDP = a . X", "2 RDP = a . Y"]);
    for (answer, expected) in [
        (forged(loops, ["X", "Y"], "Z1 = a . Z1", unfolded), "valid"),
        (forged("", ["a", "b"], "Z1 = Z1", ["", ""]), "Z1 is not guarded"),
        (forged("", ["a", "b"], "Z1 = eps . Z1", ["1 A9 = eps . a", "2 A9 = eps . b"]), "not guarded"),
        (forged("", ["a", "b"], "Z1 = Z1 + Z1", ["1 A3 = a + a", "2 A3 = b + b"]), "not guarded"),
        (forged(loops, ["X", "Y"], "Z1 = a . Z1\nZ2 = a . Z1 + Z2", unfolded), "Z2 is not guarded"),
        (
            forged(loops, ["X", "W"], "Z1 = a . Z1", [unfolded[0], "2 RDP = b . W"]),
            "Solution 2 does not solve",
        ),
        (forged(loops, ["X", "a . W"], "Z1 = a . Z1", [unfolded[0], ""]), "Solution 2 does not solve"),
        (forged(loops, ["X", "W"], "Z1 = a . Z1", [unfolded[0], "2 RSP 2 = Z1"]), "does not come before"),
        (forged(loops, ["X", "Y"], "Z2 = a . Z2", unfolded), "has no equation"),
        (forged(loops, ["X", "Y"], "Z1 = a . Z1\nZ1 = b . Z1", unfolded), "has an equation already"),
        (forged(loops, ["X", "Y"], "Z1 = a . Z1\nW = a . W", unfolded), "expected a name such as Z1"),
        (forged(loops, ["X", "Y"], "Z1 = a . Z1; comm a | a = a", unfolded), "expected"),
        (forged(&format!("{loops} Z1 = b;"), ["X", "Y"], "Z1 = a . Z1", unfolded), "Z1 is not new"),
    ] {
        assert!(answer.contains(expected), "{answer}, and not {expected}");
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
        ("SI1", "si[arbitrary](a, b)", "si[arbitrary, turn = 2](a, b)"),
        ("SI1C", "si[arbitrary](a, b)", "si[arbitrary, turn = 1](a, b)"),
        ("SI1C", "si(a, b)", "si[turn = 1](a, b) + si[turn = 2](a, b)"),
        ("HIST", "si[history = [(2, 2), (1, 2)]](a, b)", "si(a, b)"),
        (
            "HIST",
            "si[semaphores(2), history = [(1, 2), (1, 2)]](a, b)",
            "si[semaphores(2), history = [(1, 2)]](a, b)",
        ),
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
