//! `bisim step`, driven through a pipe.

#![cfg(feature = "cli")]

mod common;

use common::{Scratch, bisim, bisim_with_stdin};
use serde_json::{Value, json};

fn walk(term: &str, commands: &str) -> Value {
    bisim_with_stdin(["step", "--json", "-t", term], commands).exits(0).json()
}

#[test]
fn steps_are_taken_by_number_or_label_and_undone() {
    let term = "a . (b + c . delta) + r(1, true)";
    assert_eq!(walk(term, "a\n2\n")["trace"], json!(["a", "c"]));
    assert_eq!(walk(term, "a\nc")["deadlock"], true);
    assert_eq!(walk(term, "a\r\nc\r\nundo\r\nb\r\n")["terminates"], true);
    assert_eq!(walk(term, "a\nb\nrestart\nr(1,true)\nundo\nr\nquit\nundo")["trace"], json!(["r(1, true)"]));
    assert_eq!(walk("undo . undo", "undo\n:undo\n\"undo\"")["trace"], json!(["undo"]));
}

#[test]
fn a_script_stops_at_its_first_slip() {
    for (commands, cause) in
        [("a", "1 or 2"), ("3", "no step 3"), ("0", "no step 0"), ("undo", "no step to undo"), ("z", "`z`")]
    {
        bisim_with_stdin(["step", "-t", "a . b + a . c"], commands).exits(2).complains(cause);
    }
}

#[test]
fn the_scheduler_is_shown() {
    let term = "si[semaphores(1)](P(r) . a . V(r), P(r) . b)";
    bisim_with_stdin(["step", "-t", term], "1\n1\n")
        .exits(0)
        .prints("thread 2 waits on r")
        .prints("{r: [2]}");
    assert_eq!(walk(term, "1")["steps"], json!([{ "label": "~P(r)", "thread": 2 }]));
}

#[test]
fn a_replay_picks_the_run_that_shows_the_violation() {
    let scratch = Scratch::default();
    let spec = "proc X = b . X; Y = b . c . Y; init a . b + a . Y + a . b . delta + a . X;";
    let (spec, system) = (scratch.save("in.acp", spec), scratch.path("in.aut"));
    bisim(["explore", &spec, "-o", &system]).exits(0);
    for input in [&spec, &system] {
        let replay = |property: &[&str]| {
            let trace = bisim([&["check", input, "--json"], property].concat()).exits(1).stdout;
            bisim_with_stdin(["step", input, "--json", "--replay", "-"], trace).exits(0).json()
        };
        assert_eq!(replay(&["--deadlock"])["deadlock"], true);
        assert_eq!(replay(&["--formula", "[a . b]<true>true"])["deadlock"], true);
        assert_eq!(replay(&["--formula", "[true* . Terminate]false"])["terminates"], true);
        let lasso = replay(&["--starvation", "c"]);
        assert_eq!((&lasso["trace"], &lasso["steps"][0]["label"]), (&json!(["a", "b"]), &json!("b")));
    }
}

#[test]
fn a_foreign_trace_is_refused() {
    for (trace, cause) in [
        (r#"{"trace": ["a", "c"]}"#, "step 2 of the trace"),
        (r#"{"trace": ["a"], "cycle": ["b"]}"#, "cycle"),
        (r#"{"trace": ["a"], "property": "deadlock"}"#, "deadlock"),
        (r#"{"verdict": "holds"}"#, "no trace"),
        ("violated: deadlock", "--json"),
    ] {
        bisim_with_stdin(["step", "-t", "a . b", "--replay", "-"], trace).exits(2).complains(cause);
    }
}
