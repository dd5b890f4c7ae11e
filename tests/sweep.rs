//! `-D K=1..6`, as a user runs it.

#![cfg(feature = "cli")]

mod common;

use common::{Scratch, bisim, bisim_with_stdin};
use serde_json::{Value, json};

const COUNTER: &str = "const N = 1; M = 1; Stop = false;
    proc X(n: Nat) = n < N * M -> a . X(n + 1) <> (Stop || N == 2) -> delta <> eps; init X(0);";

fn column(answer: &Value, field: &str) -> Value {
    answer["runs"].as_array().unwrap().iter().map(|run| run[field].clone()).collect()
}

#[test]
fn only_two_quanta_keep_the_lock_order_safe() {
    let answer =
        bisim(["check", "fixtures/lock_order.acp", "--deadlock", "-D", "K=1..6", "--json"]).exits(1).json();
    let [bad, good] = ["violated", "holds"];
    assert_eq!(column(&answer, "verdict"), json!([bad, good, bad, good, bad, bad]));
    assert_eq!(answer["runs"][2]["defines"], json!({ "K": 3 }));
    assert_eq!(answer["runs"][0]["trace"].as_array().unwrap().len(), 4);
}

#[test]
fn every_combination_runs_on_an_input_that_is_read_once() {
    let args = ["explore", "-", "-D", "N=1..2", "-D", "Stop=true", "-D", "M=9..10"];
    let answer = bisim_with_stdin([&args[..], &["--json"]].concat(), COUNTER).exits(0).json();
    assert_eq!(column(&answer, "transitions"), json!([9, 10, 18, 20]));
    assert_eq!(answer["runs"][1]["defines"], json!({ "N": 1, "M": 10, "Stop": true }));
    bisim_with_stdin(args, COUNTER)
        .prints("N   M  result\n1   9  10 states, 9 transitions\n1  10  11 states");
}

#[test]
fn a_violation_goes_before_a_limit() {
    let check =
        |range| bisim_with_stdin(["check", "-", "--deadlock", "--max-states", "7", "-D", range], COUNTER);
    check("N=3..4").exits(0);
    check("N=3..9").exits(3).prints("9  undecided: reached the limit of 7 states");
    check("N=2..9").exits(1).prints("2  violated");
}

#[test]
fn compare_and_reduce_sweep_too() {
    let compare = ["compare", "--spec", "-", "X(0)", "a . a . a", "-D", "N=1..3", "--json"];
    let answer = bisim_with_stdin(compare, COUNTER).exits(1).json();
    assert_eq!(column(&answer, "verdict"), json!(["different", "different", "equivalent"]));
    let reduced = bisim_with_stdin(["reduce", "-", "-D", "N=3..5", "--hide", "b"], COUNTER).exits(0);
    assert_eq!(
        (reduced.stdout.lines().count(), reduced.stderr.lines().count()),
        (4, 1),
        "one warning for all"
    );
}

#[test]
fn a_sweep_that_makes_no_sense_is_refused() {
    let scratch = Scratch::default();
    let run = |args: &[&str]| bisim([args, &["fixtures/lock_order.acp"]].concat()).exits(2);
    run(&["explore", "-D", "K=6..1"]).complains("write K=1..6");
    run(&["explore", "-D", "K=0..2"]).complains("the run with -D K=0 fails");
    run(&["explore", "-D", "J=1..2"]).complains("no input has a constant `J`");
    run(&["explore", "-D", "K=-9223372036854775808..9223372036854775807"]).complains("more than");
    run(&["explore", "-D", "K=1..2", "-o", &scratch.path("x.aut")]).complains("give -D one value");
    run(&["draw", "-D", "K=1..2"]).complains("not a range");
    assert_eq!(scratch.folder().read_dir().unwrap().count(), 0);
}
