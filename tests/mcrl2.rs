//! mCRL2 models, as their users bring them, and against the state spaces that mCRL2 makes of its examples.

mod common;

use std::fs;

use common::{Scratch, bisim, bisim_with_stdin, shared};

const LANES: &str = "fixtures/lanes.mcrl2";
const QUEUE: &str = "fixtures/queue.mcrl2";

/// A model is quick if mCRL2 takes less than this many seconds for it.
const QUICK: f64 = 10.0;

/// The examples whose state space by mCRL2 is wrong, each with the right step that it lacks.
const FLAWED: [(&str, &str); 2] = [
    // From 13 on, its labels have quantifiers that are not worked out.
    ("prime.mcrl2", "isPrime(12, false), the left can do isPrime(13, true)"),
    // It counts `e1` twice in a bag, and not at all in the sum of that bag and the empty one.
    ("sets_bags.mcrl2", "the left can do \"tb4_bag_join_bc({ x: E | @swap_zero(1, count(x, {e1: 2})) })"),
];

/// The rows of `models.tsv` with this outcome: the path of the model, and mCRL2's seconds.
fn examples(outcome: &str) -> Vec<(String, f64)> {
    let Some(table) = shared("mcrl2/models.tsv") else { return Vec::new() };
    let text = fs::read_to_string(&table).unwrap();
    let rows = text.lines().map(|line| line.split('\t').collect::<Vec<_>>()).filter(|row| row[1] == outcome);
    let example =
        |row: Vec<&str>| (table.with_file_name(row[0]).display().to_string(), row[4].parse().unwrap_or(0.0));
    let examples: Vec<_> = rows.map(example).collect();
    assert!(!examples.is_empty());
    examples
}

fn compare_examples(are_quick: bool) {
    for (model, _) in examples("ok").into_iter().filter(|(_, seconds)| (*seconds < QUICK) == are_quick) {
        let run = bisim(["compare", &model, &model.replace(".mcrl2", ".aut.xz")]);
        match FLAWED.iter().find(|(name, _)| model.ends_with(name)) {
            Some((_, step)) => run.exits(1).prints(step),
            None => run.exits(0),
        };
    }
}

#[test]
fn quick_examples_have_the_state_spaces_of_mcrl2() {
    compare_examples(true);
}

#[test]
#[ignore = "slow without optimisation"]
fn slow_examples_have_the_state_spaces_of_mcrl2() {
    compare_examples(false);
}

#[test]
#[ignore = "takes minutes"]
fn examples_that_mcrl2_does_not_finish_explore_to_a_limit() {
    for (model, _) in examples("unfinished") {
        let run = bisim(["explore", &model, "--max-states=10000", "--timeout=10"]);
        // Some have a state with infinitely many steps.
        assert!(
            matches!(run.code, 0 | 3) || run.stderr.contains("nothing bounds"),
            "{model}: {}",
            run.stderr
        );
    }
}

#[test]
fn time_and_probabilities_are_refused_by_name() {
    for (model, _) in examples("timed").into_iter().chain(examples("probabilistic")) {
        bisim(["explore", &model]).exits(2).complains("mCRL2, and bisim has no");
    }
}

#[test]
fn constants_and_terms_come_from_the_command_line() {
    bisim(["compare", LANES, QUEUE, "-ebranching"]).exits(0);
    bisim(["compare", LANES, QUEUE, "-ebranching", "-Din_turn=false"]).exits(1);
    bisim(["compare", LANES, QUEUE, "-ebranching", "-Droom=1+2"]).exits(1);
    bisim(["explore", QUEUE, "-Droom=0"]).exits(2).complains("-D room:1:1");
    bisim(["explore", QUEUE, "-Dsize=1"]).exits(2).complains("eqn size =");
    bisim(["compare", "--spec", QUEUE, "-Droom=1", "Queue([pong])", "get(pong) . Queue(held = [])"]).exits(0);
}

#[test]
fn the_language_can_be_named() {
    let terms = ["a(1) || b(d)", "a(1) . b(d) + b(d) . a(1) + a(1)|b(d)"];
    bisim(["compare", "--language=mcrl2", "-t"].into_iter().chain(terms)).exits(0);
    let text = "act a, b; init a || b;";
    let steps =
        |language| bisim_with_stdin(["explore", "-", "--json", language], text).json()["transitions"].clone();
    assert_eq!([steps("--language=acp"), steps("--language=mcrl2")], [5, 6]);
    let scratch = Scratch::default();
    let misnamed = scratch.save("model.acp", "act a; init allow({a}, a);");
    bisim(["explore", &misnamed]).exits(0).complains("read as mCRL2");
}

#[test]
fn an_equation_that_cannot_rewrite_is_left_out_with_a_warning() {
    let text = "map f: Nat -> Nat; var x, y: Nat; eqn f(x) = y; f(x) = 1; act a; init (f(0) == 1) -> a;";
    bisim_with_stdin(["explore", "-"], text).exits(0).complains("an equation is left out");
}

#[test]
fn the_commands_of_the_theory_refuse_mcrl2() {
    for command in [
        &["eliminate", QUEUE][..],
        &["prove", LANES, QUEUE],
        &["prove", "--language=mcrl2", "-t", "a", "a"],
        &["axioms", "--spec", QUEUE],
        &["theorems", "--spec", QUEUE],
    ] {
        bisim(command).exits(2).complains("do not hold for mCRL2");
    }
}

#[test]
fn an_undecided_condition_counts_only_if_no_other_rules_the_step_out() {
    let explore = |inner: &str| {
        let body = format!("(head(l) < 2) -> ({inner}) + a(5) . P([1])");
        let text = format!("act a: Nat; proc P(l: List(Nat)) = {body}; init P([]);");
        bisim_with_stdin(["explore", "-", "--language=mcrl2"], text)
    };
    explore("(l != []) -> a(0) . P(l)").exits(0).prints("2 states, 3 transitions");
    explore("sum n: Nat . (n < #l) -> a(n) . P(l)").exits(0).prints("2 states, 3 transitions");
    explore("(l != []) -> a(0) . P(l) <> a(1) . P(l)").exits(2).complains("head([])");
}

#[test]
fn an_action_called_terminate_is_no_end() {
    let text = "act Terminate, a, b; init allow({Terminate, a, b}, a . Terminate . b . delta || delta . a);";
    for property in [&["--never=b"][..], &["--deadlock"], &["--deadlock", "--compose=always"]] {
        bisim_with_stdin(["check", "-"].iter().chain(property), text).exits(1).prints("3  b");
    }
}
