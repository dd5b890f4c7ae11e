//! Every scheduler at once, fairness and stuck threads, as a user meets them.

#![cfg(feature = "cli")]

mod common;

use bisim::{Equivalence, History, Limits, Preorder, Properties, Situation, Spec, Strategy, compare};
use common::{Run, Scratch, bisim, bisim_with_stdin, root};
use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

const ANY: &str = "strategy any { choose = [t | t: 1..threads]; }";

#[track_caller]
fn check(spec: &str, options: &str) -> Run {
    bisim_with_stdin(["check", "-"].into_iter().chain(options.split(' ')), spec)
}

#[track_caller]
fn lock(term: &str, options: &str) -> Run {
    bisim(["check", "--spec", "tests/models/locks.acp", term].into_iter().chain(options.split(' ')))
}

fn switches(answer: &Value) -> usize {
    answer["threads"].as_array().unwrap().iter().dedup().count() - 1
}

#[test]
fn only_fairness_frees_peterson_of_starvation() {
    lock("Peterson", "--response try:enter").exits(1).prints("this run is unfair").prints("--fair");
    lock("Peterson", "--response try:enter --fair").exits(0).prints("on fair runs");
    let answer = lock("TestAndSet", "--response try:enter --fair --json").exits(1).json();
    // The starved thread does look, and finds the lock taken.
    assert!(
        answer["cycle"].as_array().unwrap().contains(&json!("swapped(1)")) && answer["unfair"].is_null(),
        "{answer}"
    );
    bisim(["check", "tests/models/pathfinder.acp", "--response", "request:publish"]).exits(1);
    bisim(["check", "tests/models/livelock.acp", "--livelock", "--fair"]).exits(1);
}

#[test]
fn no_quantum_shows_the_fault_in_hyman_but_two_switches_do() {
    lock("HymanSliced", "--mutex enter:leave -D K=1..5").exits(0);
    let free = "encap({rd, rd_, wr, wr_, swap_}, si[arbitrary](Hy(0), Hy(1)) || Memory)";
    let answer = lock(free, "--mutex enter:leave --json").exits(1).json();
    assert_eq!((answer["trace"].as_array().unwrap().len(), switches(&answer)), (11, 2), "{answer}");

    let scratch = Scratch::default();
    let options = format!("--mutex enter:leave --chart {}", scratch.path("run.svg"));
    lock(free, &options).exits(1).prints("thread 1    │ thread 2\n   1              │ try(1)");
    assert!(
        ["thread 1", "thread 2", "enter(0)", "enter(1)"]
            .iter()
            .all(|text| scratch.read("run.svg").contains(text))
    );
    lock(free, "--mutex enter:leave --chart run.png").exits(2);
}

#[test]
fn the_run_of_a_formula_gets_few_switches_too_if_it_still_shows_the_violation() {
    let (scratch, spec) = (Scratch::default(), "init si[arbitrary](a . b . c . delta, d . e . f . delta);");
    let chart = scratch.path("run.svg");
    let answer = check(spec, &format!("--formula [true*]<true>true --json --chart {chart}")).exits(1).json();
    assert!(switches(&answer) == 1 && scratch.read("run.svg").contains("thread 2"), "{answer}");
    // Only an order that starts with both threads leads to where `b` and `e` are enabled.
    let both = "--formula [true*]((<b>true&&<e>true)=>[true*]<true>true) --json";
    assert_eq!(check(spec, both).exits(1).json()["trace"].as_array().unwrap()[..2], ["a", "d"]);
    let second = check(spec, "--formula [true.d.true.true.true.true]false --json").exits(1).json();
    assert_eq!(second["trace"][1], "d");
}

#[test]
fn a_thread_keeps_its_column_when_it_moves_up() {
    let spec = "proc W = w . delta; init si[arbitrary](a . b, c . cr(W) . delta);";
    check(spec, "--deadlock").exits(1).prints("thread 1 │ thread 2 (now 1) │ thread 2 #2\n   1  a ");
    // Seven threads have too many orders to try them all.
    let answer = check("init si[arbitrary](for i: 1..7 . a(i) . b(i) . delta);", "--deadlock --json").json();
    assert_eq!(switches(&answer), 6);
}

#[test]
fn the_table_of_locks_in_the_gallery_is_true() {
    let gallery = std::fs::read_to_string(root().join("docs/gallery.md")).unwrap();
    let rows = gallery.lines().skip_while(|line| !line.starts_with("| Lock |")).skip(2);
    let rows = rows.take_while(|line| line.starts_with('|')).collect_vec();
    assert_eq!(rows.len(), 6);
    for row in rows {
        let name = row.split('`').nth(1).unwrap();
        let check = |system: &str, options: &str| {
            let term = format!("{system}({name})");
            bisim(
                ["check", "--json", "--spec", "fixtures/locks.acp", &term]
                    .into_iter()
                    .chain(options.split(' ')),
            )
            .json()
        };
        let properties =
            ["--mutex enter:leave", "--deadlock --thread-deadlock", "--response try:enter --fair"];
        let sliced = properties.map(|options| {
            let answer = check("Sliced", &format!("{options} -D K=1..6"));
            let failing = answer["runs"].as_array().unwrap().iter().filter(|run| run["verdict"] != "holds");
            let failing = failing.map(|run| &run["defines"]["K"]).join(", ");
            if failing.is_empty() { "yes".to_owned() } else { format!("not for {failing}") }
        });
        let free =
            properties.map(|options| if check("Free", options)["verdict"] == "holds" { "yes" } else { "no" });
        assert_eq!(row, format!("| `{name}` | {} | {} |", sliced.join(" | "), free.join(" | ")));
    }
}

/// Three threads over `actions` that loop or end. None can both terminate and step.
fn random_threads(seed: u64, actions: &[&str]) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut equation = |name| {
        let summands = (0..rng.random_range(1..=2)).map(|_| {
            let steps = actions.choose_multiple(&mut rng, 2).join(" . ");
            format!("{steps} . {}", [name, name, "eps", "Done", "delta"].choose(&mut rng).unwrap())
        });
        format!("{name} = {};", summands.collect_vec().join(" + "))
    };
    format!("{ANY} proc Done = eps; {}", ["X", "Y", "Z"].map(&mut equation).join(" "))
}

#[test]
fn arbitrary_simulates_every_quantum() {
    let mut is_more = 0;
    for seed in 0..25 {
        let text = random_threads(seed, &["a", "b", "P(r)", "V(r)", "P(q)"]);
        let spec = Spec::parse("random", &text).unwrap();
        let under = |strategy: &str| spec.process("term", &format!("si[{strategy}](X, Y, Z)")).unwrap();
        let is_below = |x, y| {
            compare(under(x), under(y), Preorder::Simulation, &Limits::default()).unwrap().is_related()
        };
        assert!(
            ["semaphores(1)", "semaphores(2)", "semaphores(5)"].iter().all(|k| is_below(k, "arbitrary")),
            "{text}"
        );
        is_more += usize::from(!is_below("arbitrary", "semaphores(2)"));
    }
    assert!(is_more > 12);
}

#[test]
fn without_control_actions_any_scheduler_is_the_merge() {
    let are_equal = |text: &str, left: &str, right: &str| {
        let spec = Spec::parse("random", text).unwrap();
        let [left, right] = [left, right].map(|term| spec.process("term", term).unwrap());
        compare(left, right, Equivalence::Strong, &Limits::default()).unwrap().is_related()
    };
    for text in (0..25).map(|seed| random_threads(seed, &["a", "b", "c"])) {
        assert!(
            ["si[arbitrary](X, Y, Z)", "si[any](X, Y, Z)"].iter().all(|si| are_equal(
                &text,
                si,
                "X || Y || Z"
            )),
            "{text}"
        );
    }
    // A thread that may leave can do so unseen.
    assert!(!are_equal("", "si[arbitrary](eps + a, b)", "(eps + a) || b"));
}

#[test]
fn finished_threads_do_not_pile_up() {
    check("proc Boss = P(m) . cr(Job) . Boss; Job = work . V(m); init si[arbitrary](Boss);", "--deadlock")
        .exits(0);
    check("init si[arbitrary](for i: 1..6 . a(i));", "--deadlock").prints("(65 states)");
    // They can leave in 12! orders.
    check(&format!("{ANY} init si[any](for i: 1..12 . eps);"), "--deadlock").exits(0);
}

#[test]
fn a_strategy_says_either_next_or_choose() {
    let refused = |clauses: &str| {
        check(&format!("strategy s {{ {clauses} }} init si[s](a, b);"), "--deadlock").exits(2)
    };
    refused("next = 1; choose = [1];").complains("both `next` and `choose`");
    refused("choose = 1;").complains("a list of threads");
    refused("choose = [1, 3];").complains("there is no thread 3");
    check("strategy s { choose = [2, 1, 2]; } init si[s](delta, b . delta);", "--deadlock --json")
        .prints(r#"["b"]"#);
    check("strategy arbitrary { next = threads; } init si[arbitrary](a, b);", "--never a --json")
        .prints(r#"["b","a"]"#);
    check("strategy round_robin { next = 1; } init a;", "--deadlock").exits(2);
}

#[test]
fn a_strategy_in_rust_may_give_candidates() {
    struct Ends;
    impl Strategy for Ends {
        fn schedule(&self, _: Situation<'_>) -> bisim::Result<Option<usize>> {
            unreachable!("there are candidates")
        }

        fn candidates(&self, now: Situation<'_>) -> bisim::Result<Vec<usize>> {
            Ok(vec![now.threads, 1])
        }

        fn summarize(&self, _: &History) -> History {
            History::default()
        }
    }
    let spec = Spec::builder().strategy("ends", Ends).parse("ends", "init si[ends](delta, b, c);").unwrap();
    let found = bisim::check(spec.init().unwrap(), &Properties::default().never("b"), &Limits::default());
    let violation = found.unwrap().unwrap();
    assert_eq!(
        (violation.trace().join(" "), violation.threads()),
        ("c b".to_owned(), &[Some(3), Some(2)][..])
    );
}

#[test]
fn a_variable_may_start_from_the_number_of_threads() {
    let spec =
        "strategy back { var at: Pos = threads; next = at; on * do at := if(at == 1, threads, at - 1); }
        init si[back](a . delta, b . delta, c . delta);";
    let run = check(spec, "--deadlock").exits(1).prints("thread 3: c\n   2  thread 2: b");
    // The state is printed even where it equals the initial one for some number of threads.
    run.prints("state = {at: 3}");
}

#[test]
fn stuck_threads_are_found_while_others_run() {
    let partial = |option| bisim(["check", "tests/models/partial_deadlock.acp", option, "--json"]);
    partial("--deadlock").exits(0);
    let answer = partial("--thread-deadlock").exits(1).json();
    assert_eq!(answer["waiting"], json!([{ "thread": 1, "on": ["q"] }, { "thread": 2, "on": ["r"] }]));
    assert_eq!(answer["stuck"], json!(["thread 1", "thread 2"]));

    let stuck = |init: &str| check(&format!("proc Idle = idle . Idle; init {init};"), "--thread-deadlock");
    stuck("encap({recv}, si[arbitrary](a, recv, Idle))").exits(1).prints("thread 2 waits for ever");
    stuck("si[semaphores(1)](P(m) . a . V(m), P(m) . b . V(m), Idle)").exits(0);
    stuck("si[arbitrary](a) || Idle").exits(0);
    stuck("a || Idle").exits(0).complains("there are none");
}

#[test]
fn fairness_needs_components() {
    let mcrl2 = "act a, b, s, r, c; proc A = a . A; B = s . b . B; R = r . R;
        init allow({a, b, c}, comm({s | r -> c}, A || B || R));";
    let hidden = "act a, b, c; proc A = a . A; B = b . B; C = c . C; init allow({b, c}, hide({a}, allow({a, b}, A || B)) || C);";
    for model in [mcrl2, hidden] {
        let scratch = Scratch::default();
        let path = scratch.save("model.mcrl2", model);
        bisim(["check", &path, "--starvation", "b"]).exits(1).prints("unfair");
        bisim(["check", &path, "--starvation", "b", "--fair"]).exits(0);
    }
    for option in ["--livelock --fair", "--thread-deadlock"] {
        check("des (0,1,1)\n(0,\"a\",0)", option).exits(2).complains("a transition system has none");
    }
    check("init a;", "--deadlock --fair").exits(0).complains("--fair changes only");
}

#[test]
fn a_strategy_that_does_less_than_it_seems_gets_a_word() {
    check("init si(P(m) . a . V(m), P(m) . b . V(m));", "--deadlock")
        .exits(0)
        .complains("`round_robin` has no semaphores");
    assert_eq!(check("init si[arbitrary](si(P(m) . V(m)), a);", "--deadlock").stderr, "");
    let first = "strategy s { next = [t | t: 1..threads]; } init si[s](a . b, c . d);";
    check(first, "--mutex a:b c:d").exits(0).complains("only the first gets the turn");
    assert_eq!(check(first, "--never d").exits(1).stderr, "");
    assert_eq!(check("strategy s { next = [1]; } init si[s](a, b);", "--deadlock").stderr, "");
}

#[test]
fn finished_threads_are_not_tried_in_every_subset() {
    let finished = format!("{ANY} init si[any](a{});", ", eps".repeat(40));
    bisim_with_stdin(["reduce", "-"], finished).exits(0).prints("3 states");
    let endless = format!("{ANY} proc S = cr(S); init si[any](S);");
    bisim_with_stdin(["explore", "-", "--max-states", "100"], endless).exits(3).complains("100 states");
}
