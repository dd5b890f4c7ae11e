//! Verdicts and sizes that are known from outside this crate.

#![cfg(feature = "cli")]

mod common;

use std::process::Command;

use bisim::{Equivalence, Limits, Spec, Verdict, compare};
use common::{Run, bisim, bisim_with_stdin, shared};

/// The verdicts were computed from the paper's axioms.
#[test]
fn terms_get_the_verdicts_of_the_axioms() {
    let mut lines = include_str!("../fixtures/verdicts.tsv").lines();
    let spec = Spec::parse("verdicts.tsv", lines.next().unwrap().split_once(": ").unwrap().1).unwrap();
    let rows: Vec<Vec<&str>> = lines.skip(1).map(|line| line.split('\t').collect()).collect();
    assert!(rows.len() > 90);
    for row in rows {
        let [left, right] = [row[0], row[1]].map(|text| spec.process("row", text).unwrap());
        let verdict = match compare(left, right, Equivalence::Strong, &Limits::default()).unwrap() {
            Verdict::Related => "equivalent",
            Verdict::Different(_) => "different",
            _ => "undecided",
        };
        assert_eq!(verdict, row[2], "{row:?}");
    }
}

#[test]
fn workloads_have_their_known_sizes() {
    let Some(generator) = shared("workloads.py") else { return };
    for (command, family, size, expected) in [
        ("explore", "dining", "10", "154450 states, 986430 transitions\n"),
        ("reduce", "workers", "2", "72 states, 92 transitions\n"),
        ("reduce", "workers", "3", "399 states, 522 transitions\n"),
        ("reduce", "workers", "4", "2016 states, 2680 transitions\n"),
        ("reduce", "workers", "5", "10485 states, 14090 transitions\n"),
        ("reduce", "workers", "6", "60372 states, 81684 transitions\n"),
    ] {
        let spec = Run::of(Command::new("python3").arg(&generator).args([family, size]), b"").exits(0).stdout;
        assert_eq!(bisim_with_stdin([command, "-"], spec).exits(0).stdout, expected, "{family} {size}");
    }
}

#[test]
fn the_philosophers_with_data_have_the_size_of_those_without() {
    bisim(["explore", "fixtures/dining.acp", "-D", "N=10"])
        .exits(0)
        .prints("154450 states, 986430 transitions");
}

#[test]
fn the_alternating_bit_protocol_is_that_of_mcrl2() {
    let Some(theirs) = shared("lts/abp.aut") else { return };
    let theirs = theirs.to_str().unwrap();
    bisim(["compare", "fixtures/abp.acp", theirs]).exits(0);
    let careless = include_str!("../fixtures/abp.acp").replace("Receiver(!bit)", "Receiver(bit)");
    bisim_with_stdin(["compare", "-", theirs], careless).exits(1);
}

#[test]
fn a_term_is_equivalent_to_its_exported_file() {
    for term in ["a . (b + eps) || \"x, \\\"y\\\"\"", "eps", "delta", "a + b . delta", "si(a . b, tau)"] {
        let file = bisim(["explore", "-t", term, "-o", "-"]).exits(0).stdout;
        let lts = bisim::Lts::read_aut(file.as_bytes()).unwrap();
        let process = Spec::default().process("term", term).unwrap();
        assert!(
            compare(process, lts, Equivalence::Strong, &Limits::default()).unwrap().is_related(),
            "{term}"
        );
    }
}

#[test]
fn declared_strategies_agree_with_the_built_in_ones_from_any_history() {
    for (file, declared, built_in) in [
        ("fixtures/round_robin.acp", "in_turn", "round_robin"),
        ("fixtures/semaphores.acp", "slices(1)", "semaphores(1)"),
        ("fixtures/semaphores.acp", "slices(3)", "semaphores(3)"),
    ] {
        for options in
            ["", ", history = [(2, 3), (2, 3)]", ", history = [(4, 3)], inactive = defer", ", turn = 3"]
        {
            let threads =
                "P(r) . a . (V(r) + delta), eps + P(r) . P(q) . V(r), P(q) . b . V(q) . c . delta + P(r)";
            let [left, right] =
                [declared, built_in].map(|strategy| format!("si[{strategy}{options}]({threads})"));
            bisim(["compare", "--spec", file, &left, &right]).exits(0);
        }
    }
    let spec = ["compare", "--spec", "fixtures/semaphores.acp"];
    bisim(spec.into_iter().chain(["Declared", "si[semaphores(3)](Parent, Loop(2), Loop(3))"])).exits(1);
}

#[test]
fn without_its_semaphores_the_buffer_fails() {
    let reckless = include_str!("../fixtures/producer_consumer.acp").replace("down(space) . ", "");
    bisim_with_stdin(["check", "-", "--deadlock"], reckless).exits(2).complains("the buffer overflows");
}

#[test]
fn hiding_a_process_is_hiding_its_system() {
    let spec = Spec::parse("test", r#"comm s | t = "g !2"; proc X = "a|b" . "g !1" . (s | t);"#).unwrap();
    let process =
        spec.process("term", r#"X . "r(1,2)" . r(1, 2) . r(3) . rename({b -> "g|c(1)"}, b)"#).unwrap();
    let limits = Limits::default();
    for patterns in [&["a", "g"][..], &["r(1,2)"], &["r", "c"], &["b|a"], &["a", "b", "Terminate"]] {
        let (hidden, lts) = (process.hide(patterns), process.explore(&limits).unwrap());
        let same = |lts| compare(hidden.clone(), lts, Equivalence::Strong, &limits).unwrap().is_related();
        assert!(same(lts.clone().hide(patterns)) && !same(lts), "{patterns:?}");
    }
    bisim(["prove", "-t", "a . b", "c . b", "--hide", "a,c"]).exits(0);
}

#[test]
fn labels_that_nearly_match_get_a_warning() {
    let scratch = common::Scratch::default();
    let file = scratch.save("cadp.aut", "des (0,2,3)\n(0,i,1)\n(1,\"r(1,2)\",2)\n");
    let against = |spec| bisim_with_stdin(["compare", &file, "-"], spec);
    against("init tau . r(1, 2) . delta;")
        .exits(1)
        .complains("--hide i")
        .complains("because of their spaces");
    assert_eq!(against(r#"init i . "r(1,2)" . delta;"#).exits(0).stderr, "");
}

#[test]
fn an_output_file_is_not_misnamed() {
    bisim(["explore", "-t", "a", "-o", "a.aut.gz"]).exits(2).complains("compressor");
    bisim(["reduce", "-t", "a", "-o", "a.svg"]).exits(2).complains("bisim draw");
}

#[test]
fn an_argument_of_a_finite_range_is_not_said_to_keep_growing() {
    let says_so = |sort: &str| {
        let text = format!("proc X(i: {sort}) = i < 6000 -> a . X(i + 1); init X(0);");
        common::bisim_with_stdin(["explore", "-", "--max-states=5000"], text)
            .exits(3)
            .stderr
            .contains("keeps growing")
    };
    assert_eq!([says_so("Nat"), says_so("0..6000")], [true, false]);
}
