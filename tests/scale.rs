//! Networks that are far too large to explore.

#![cfg(feature = "cli")]

mod common;

use common::{Scratch, bisim};

const DINING: &str = "fixtures/dining.acp";

fn buffers(other: &str, count: usize, options: &[&str]) -> common::Run {
    let (other, count) = (format!("{other}([])"), format!("N={count}"));
    bisim([&["compare", "--spec", "fixtures/buffers.acp", "Chain", &other, "-D", &count], options].concat())
}

#[test]
fn a_chain_of_buffers_is_a_queue_and_no_stack() {
    // The chain has 3^11 states, and the queue 2^12 - 1.
    let few = ["-e", "branching", "--max-states", "10k"];
    buffers("Queue", 11, &few).exits(0);
    buffers("Queue", 11, &[&few[..], &["--compose", "never"]].concat()).exits(3);
    for relation in [
        ["-e", "branching"],
        ["-e", "dp-weak"],
        ["--preorder", "weak-failures"],
        ["--preorder", "weak-trace"],
    ] {
        buffers("Stack", 30, &[&relation[..], &["--max-states", "1k"]].concat())
            .exits(1)
            .prints("put(d1) . put(d2)");
    }
}

#[test]
fn infinite_processes_differ_modulo_tau() {
    let scratch = Scratch::default();
    let text = "proc C(n, most: Nat) = n < most -> up . tau . C(n + 1, most) + n > 0 -> down . C(n - 1, most) + log(n) . L(n, 0);
                     L(n, k: Nat) = more . L(n, k + 1);";
    let spec = scratch.save("counters.acp", text);
    let compare =
        |right| bisim(["compare", "--spec", &spec, "C(0, 9)", right, "-e", "weak", "--max-states", "1k"]);
    compare("C(0, 8)").exits(1);
    compare("tau . C(0, 9)").exits(3);
}

#[test]
fn a_run_of_hidden_steps_replays() {
    let scratch = Scratch::default();
    let model = [DINING, "-D", "N=30", "--hide", "lock,free"];
    let found =
        bisim([&["check"], &model[..], &["--deadlock", "--json", "--compose", "always"]].concat()).exits(1);
    assert_eq!(
        (found.json()["shortest"].as_bool(), found.json()["trace"][0].as_str()),
        (Some(false), Some("tau"))
    );
    let trace = scratch.save("trace.json", &found.stdout);
    let end =
        bisim([&["step"], &model[..], &["--replay", &trace, "--json", "--timeout", "20"]].concat()).exits(0);
    assert_eq!(end.json()["deadlock"], true);
}

#[test]
fn a_run_is_a_shortest_one_if_exploring_finds_it() {
    let check = |limit| {
        bisim(["check", DINING, "-D", "N=7", "--never", "eat(3)", "--max-states", limit, "--json"])
            .exits(1)
            .json()
    };
    assert_eq!(
        (check("10k")["trace"].as_array().map(Vec::len), check("10k").get("shortest")),
        (Some(3), None)
    );
    let deadlock = bisim(["check", DINING, "-D", "N=9", "--deadlock", "--max-states", "2k"]);
    deadlock.exits(1).prints("may not be a shortest one").prints("down(0, 0) . Fork(0)");
}

#[test]
fn a_component_may_be_infinite_on_its_own() {
    let scratch = Scratch::default();
    let text = "const K = 1; comm p | p' = take; v | v' = give;
                proc Client(i: Nat) = think(i) . p . enter(i) . leave(i) . v . Client(i);
                     Semaphore(n: Nat) = n > 0 -> p' . Semaphore(n - 1) + v' . Semaphore(n + 1);
                init encap({p, v, p', v'}, Semaphore(K) || par i: 1..40 . Client(i));";
    let spec = scratch.save("clients.acp", text);
    let check =
        |permits| bisim(["check", &spec, "--mutex", "enter:leave", "-D", permits, "--max-states", "20k"]);
    assert!(check("K=1").exits(0).stdout.contains("composed of 41 components"));
    check("K=2").exits(1).prints("happens while the section");
}

#[test]
fn names_that_match_no_action_are_still_pointed_out() {
    let check = |more: &[&str]| {
        bisim([&["check", DINING, "-D", "N=20", "-D", "Lefty=true", "--compose", "always"], more].concat())
    };
    check(&["--mutex", "eats:free"]).exits(0).complains("never does `eats`; did you mean `eat`?");
    check(&["--deadlock", "--hide", "lok"])
        .exits(0)
        .complains("no action `lok` to hide; did you mean `lock`?");
    assert_eq!(check(&["--deadlock", "--hide", "lock"]).exits(0).stderr, "");
    let reduced = bisim([
        "reduce",
        "fixtures/milner.acp",
        "-e",
        "weak",
        "--hide",
        "finish,strat",
        "--compose",
        "always",
    ]);
    assert!(!reduced.complains("`strat`").stderr.contains("`finish`"));
}

#[test]
fn a_network_may_be_written_by_recursion() {
    let scratch = Scratch::default();
    let text = "const N = 60; comm s | r = c;
                proc Cycler(i: Nat) = r(i) . Holder(i);
                     Holder(i: Nat) = start(i) . (finish(i) || s((i + 1) mod N)) . Cycler(i);
                     Row(i: Nat) = i == 0 -> Holder(0) <> (Cycler(i) || Row(i - 1));
                     Nest(i: Nat) = i == 0 -> Holder(0) <> encap({s(i), r(i)}, Cycler(i) || Nest(i - 1));";
    let spec = scratch.save("ring.acp", text);
    for ring in ["encap({s, r}, Row(N - 1))", "encap({s, r}, Nest(N - 1))"] {
        let options = ["--keep", "start", "-e", "branching", "--max-states", "10k"];
        bisim([&["reduce", "--spec", &spec, ring], &options[..]].concat()).exits(0).prints("60 states");
    }
}

#[test]
fn all_relations_are_tried_on_systems_that_cannot_be_built() {
    let all = buffers("Queue", 7, &["-e", "weak", "--all", "--max-states", "500", "--json"]).exits(0).json();
    assert_eq!(all["relations"]["dp-branching"]["equivalence"], "equivalent");
    // What was composed for `weak` has no silent steps left, and must not answer for `trace`.
    assert_eq!(all["relations"]["trace"]["left_in_right"], "not-included");

    let scratch = Scratch::default();
    let spec = scratch.save("infinite.acp", "proc X = a . X . b + c; Y = a . Y . b + c + a . a . d;");
    let all = bisim(["compare", "--spec", &spec, "X", "Y", "--all", "--max-states", "100", "--json"])
        .exits(1)
        .json();
    assert_eq!(all["relations"]["weak-trace"]["right_in_left"], "not-included");
    assert_eq!(all["relations"]["weak-trace"]["left_in_right"], "undecided");
    bisim(["compare", "--spec", &spec, "X", "X + c", "--all", "--max-states", "100"])
        .exits(3)
        .prints("undecided (strong); finest that hold: none; coarsest that fail: none; 21 undecided\n");
}

#[test]
fn a_difference_between_huge_systems_is_certified() {
    let scratch = Scratch::default();
    let file = scratch.path("different.json");
    buffers("Stack", 14, &["-e", "branching", "--max-states", "10k", "--certificate", &file]).exits(1);
    let verify = |other| {
        let inputs = ["--spec", "fixtures/buffers.acp", "Chain", other, "-D", "N=14"];
        bisim([&["verify", &file, "--max-states", "10k"], &inputs[..]].concat())
    };
    verify("Stack([])").exits(0);
    verify("Queue([])").exits(1).prints("true of the right");
}
