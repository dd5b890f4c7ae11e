//! `bisim check`, as a user runs it.

#![cfg(feature = "cli")]

mod common;

use common::{Scratch, bisim, bisim_with_stdin};
use serde_json::json;

#[test]
fn termination_is_no_deadlock() {
    for (term, code) in [("a . b", 0), ("eps", 0), ("a + eps", 0), ("delta", 1), ("a + b . delta", 1)] {
        bisim(["check", "-t", term, "--deadlock"]).exits(code);
        bisim(["check", "-t", term, "--deadlock", "--mutex", "a:b"]).exits(code);
        // The quotient merges the state after `Terminate` with a deadlock.
        let file = bisim(["reduce", "-t", term, "-o", "-"]).stdout;
        bisim_with_stdin(["check", "-", "--deadlock"], file).exits(code);
    }
}

#[test]
fn only_its_own_leave_closes_a_section() {
    let check = |term| bisim(["check", "-t", term, "--mutex", "in1:out1", "in2:out2", "--json"]);
    check("in1 . out1 . in2 . out2 . out2").exits(0);
    assert_eq!(check("in1 . out2 . in2").exits(1).json()["trace"], json!(["in1", "out2", "in2"]));
    assert_eq!(check("in1(1) . in1(2)").exits(1).json()["property"], "mutex");
    // The state after the choice is reached first with no section open.
    assert_eq!(check("(x + x . in1) . in2").exits(1).json()["trace"], json!(["x", "in1", "in2"]));
    bisim(["check", "-t", "a(1,2) . a(1,3)", "--mutex", "a(1,2):b"]).exits(0);
    bisim(["check", "-t", "a(1,2) . a(1,2)", "--mutex", "a(1,2):b"]).exits(1);
}

#[test]
fn a_violation_is_found_in_an_infinite_process() {
    let spec = "proc X(n: Nat) = a . X(n + 1) + n == 5 -> (b . delta + c . Y); Y = d . Y; init X(0);";
    let check = |args: &[&str]| {
        bisim_with_stdin([&["check", "-", "--json", "--max-states", "900"], args].concat(), spec)
    };
    assert_eq!(check(&["--deadlock"]).exits(1).json()["trace"], json!(["a", "a", "a", "a", "a", "b"]));
    assert_eq!(check(&["--starvation", "a"]).exits(1).json()["cycle"], json!(["d"]));
    check(&["--formula", "<a><a>[b]false"]).exits(0);
    check(&["--formula", "<a><b>true"]).exits(1);
    assert_eq!(check(&["--mutex", "b:c"]).exits(3).json()["verdict"], "undecided");
    check(&["--starvation", "d"]).exits(3);
}

#[test]
fn a_trace_names_the_threads_and_who_waits() {
    let answer = bisim(["check", "fixtures/lock_order.acp", "--deadlock", "--json"]).exits(1).json();
    assert_eq!(answer["threads"], json!([1, 2, 1, 2]));
    assert_eq!(answer["waiting"], json!([{ "thread": 1, "on": ["q"] }, { "thread": 2, "on": ["r"] }]));
    // Thread 1 leaves without a step; the mover keeps the number that it had before.
    let answer =
        bisim(["check", "-t", "si(eps, b, c . delta) || eps", "--deadlock", "--json"]).exits(1).json();
    assert_eq!((&answer["trace"], &answer["threads"]), (&json!(["c", "b"]), &json!([3, 1])));
}

#[test]
fn a_misspelt_action_gets_a_warning() {
    bisim(["check", "fixtures/mutex.acp", "--mutex", "entre:leave"])
        .exits(0)
        .complains("did you mean `enter`");
    bisim(["check", "fixtures/mutex.acp", "--deadlock", "--hide", "P"])
        .exits(0)
        .complains("did you mean `~P`");
    assert_eq!(bisim(["check", "fixtures/mutex.acp", "--mutex", "enter:leave"]).exits(0).stderr, "");
    bisim(["check", "fixtures/abp.acp", "--never", "crash"]).exits(0).complains("declares no action `crash`");
    assert!(!bisim(["check", "fixtures/abp.acp", "--never", "s2"]).exits(0).stderr.contains("declares"));
    bisim(["check", "fixtures/mutex.acp", "--mutex", "enter"]).exits(2).complains("enter:leave");
    bisim(["check", "fixtures/mutex.acp"]).exits(2).complains("--deadlock");
}

#[test]
fn a_formula_may_come_from_a_file() {
    let check = |formula| bisim_with_stdin(["check", "-t", "a . b", "--formula-file", "-"], formula);
    check("% a comment\n<a><b>terminates\n").exits(0);
    check("<a>terminates").exits(1);
    check("true &&\n<a>").exits(2).complains("<stdin>:2");
}

#[test]
fn actions_count_inside_multi_actions() {
    let mutex = |term| bisim(["check", "-t", term, "--mutex", "enter:leave"]);
    mutex(r#""enter(1)|enter(2)""#).exits(1).prints("two sections at once");
    mutex(r#""enter(1)|x" . "enter(2)|y""#).exits(1).prints("the section of enter(1)|x");
    mutex(r#"enter(1) . "enter(2)|leave(1)" . "leave(2)|x" . enter(3)"#).exits(0);
    let system = "des (0,1,1)\n(0,\"eat(1)|x\",0)";
    bisim_with_stdin(["check", "-", "--starvation", "eat"], system).exits(0);
    bisim_with_stdin(["check", "-", "--starvation", "eat(2)"], system).exits(1);
}

#[test]
fn a_modality_with_a_label_that_never_occurs_gets_a_warning() {
    let check = |formula| bisim(["check", "-t", r#"enter . r(1) . "s(1,2)""#, "--formula", formula]).exits(0);
    check("[entre]false").complains("did you mean `enter`");
    check("[r]false").complains("such as r(1)");
    check("[s]false").complains(r#"such as "s(1,2)""#);
    assert_eq!(check("[r(1) || s(1, 2)]false").stderr, "");
}

#[test]
fn a_request_needs_its_own_grant_before_the_run_ends() {
    let check = |term, pair| bisim(["check", "-t", term, "--response", pair]);
    check("r(1) . r(2) . g(2) . g(1)", "r:g")
        .exits(0)
        .prints("each r is followed by g with the same arguments");
    check("r(1) . r(2) . g(2)", "r:g").exits(1).prints("after r(1), the run ends without g(1)");
    check("r(1) . delta + g(1)", "r:g").exits(1);
    // Arguments pair only if both names are bare, and have equally many.
    check("r(1) . r(2) . g", "r:g").exits(0).prints("followed by g (");
    check("r(1) . g(2, 3)", "r:g").exits(0);
    check("r(1) . g(2)", "r(1):g").exits(0);
    check("g . r", "r:g").exits(1);
    check(r#""g|r""#, "r:g").exits(1);
    check("r . g", "rr:g").exits(0).complains("never does `rr`");
    let cadp = "des (0,2,3)\n(0,\"R !1\",1)\n(1,\"G !2\",2)";
    bisim_with_stdin(["check", "-", "--response", "R:G"], cadp).exits(1);
}

#[test]
fn a_livelock_is_a_lasso_of_silent_steps() {
    let check = |spec, hide| bisim_with_stdin(["check", "-", "--livelock", "--json", "--hide", hide], spec);
    let answer = check("proc P = a . Q; Q = tau . Q + b; init P;", "b").exits(1).json();
    assert_eq!(
        [&answer["property"], &answer["trace"], &answer["cycle"]],
        [&json!("livelock"), &json!(["a"]), &json!(["tau"])]
    );
    check("proc P = a . b . P; init P;", "b").exits(0);
    assert_eq!(check("proc P = a . b . P; init P;", "a,b").exits(1).json()["cycle"], json!(["tau", "tau"]));
}

#[test]
fn a_list_is_not_taken_for_one_action() {
    let check = |option, action| bisim(["check", "fixtures/mutex.acp", option, action]);
    check("--starvation", "enter:leave").exits(2).complains("--response enter:leave");
    check("--starvation", "enter,leave").exits(2).complains("--starvation enter --starvation leave");
    check("--never", "enter,leave").exits(2);
    check("--response", "enter:leave,enter").exits(2).complains("one action on each side");
    check("--response", "enter:leave:enter").exits(2);
    check("--mutex", "enter(1),enter(2):leave").exits(2).complains("once for each pair");
    bisim_with_stdin(["check", "-", "--starvation", "a:b"], "des (0,1,1)\n(0,\"a:b\",0)").exits(0);
}

#[test]
fn the_evidence_of_a_violation_is_its_run() {
    let spec = "proc P = a . Q + c; Q = b . b . Q + c; init P;";
    let run = bisim_with_stdin(["check", "-", "--starvation", "c", "--evidence", "-"], spec).exits(1).stdout;
    bisim_with_stdin(["explore", "-"], &run).prints("3 states, 3 transitions");
    bisim_with_stdin(["check", "-", "--starvation", "c"], &run).exits(1);
    bisim_with_stdin(["check", "-", "--deadlock", "--evidence", "-"], spec)
        .exits(0)
        .complains("no run for --evidence");
}

#[test]
fn a_picture_of_evidence_marks_only_real_deadlocks() {
    let scratch = Scratch::default();
    for (option, value, is_deadlock) in [
        ("--never", "a", false),
        ("--mutex", "a:c", false),
        ("--response", "a:c", true),
        ("--formula", "[a]false", false),
        ("--formula", "[true*]<true>true", true),
    ] {
        bisim(["check", "-t", "a . a . b . delta", option, value, "--evidence", &scratch.path("why.dot")])
            .exits(1);
        assert_eq!(scratch.read("why.dot").contains("octagon"), is_deadlock, "{option} {value}");
    }
    bisim(["check", "-t", "a", "--never", "a", "--evidence", &scratch.path("why.lts")])
        .complains("name it .aut");
}

#[test]
fn a_property_of_a_hidden_action_gets_a_warning() {
    let check =
        |hiding: [&str; 2]| bisim([&["check", "-t", "a(1) . b", "--never", "a"], &hiding[..]].concat());
    check(["--hide", "a"]).exits(0).complains("`a` is hidden, so --never cannot see it");
    check(["--keep", "b"]).exits(0).complains("`a` is hidden");
    assert_eq!(check(["--keep", "a(1)"]).exits(1).stderr, "");
    assert_eq!(check(["--hide", "b"]).exits(1).stderr, "");
}

#[test]
fn termination_may_be_named_like_an_action() {
    let check = |term| bisim(["check", "-t", term, "--response", "a:Terminate", "--keep", "a,Terminate"]);
    assert_eq!(check("a . b").exits(0).stderr, "");
    check("a . delta").exits(1);
    bisim(["explore", "-t", "a", "--hide", "Terminate"]).exits(0).complains("cannot be hidden");
}
