//! `check --formula`: the μ-calculus on each kind of input, its evidence and its messages.

#![cfg(feature = "cli")]

mod common;

use std::collections::BTreeMap;

use common::{Run, Scratch, bisim, bisim_with_stdin, shared};
use itertools::Itertools;
use serde_json::json;

const LOOP: &str = "des (0,2,2)\n(0,\"a\",1)\n(1,\"b\",0)\n";
const TIGHT_COMMAS: &str = "des (0,2,2)\n(0,\"r(1,true)\",1)\n(1,\"s\",0)\n";

fn on_file(system: &str, formula: &str) -> Run {
    bisim_with_stdin(["check", "-", "--formula", formula], system)
}

fn on_abp(formula: &str) -> Run {
    bisim(["check", "fixtures/abp.acp", "--formula", formula])
}

#[test]
fn true_is_any_action_and_a_label_of_that_name_is_quoted() {
    on_file(LOOP, "[true]false").exits(1);
    on_file(LOOP, "[true*]<true>true").exits(0);
    on_file(LOOP, "nu X . mu Y . [a]X && [!a]Y").exits(0);
    on_file(LOOP, r#"["true"]false"#).exits(0);
    bisim(["check", "-t", r#""true" . nu . mu"#, "--formula", r#"<"true"><nu><mu>terminates"#]).exits(0);
    let never = bisim_with_stdin(["check", "-", "--never", "b", "--json"], LOOP).exits(1).json();
    assert_eq!(never["trace"], json!(["a", "b"]));
}

#[test]
fn the_values_of_a_file_come_from_its_labels() {
    on_file(TIGHT_COMMAS, "<r(1,true)>true").exits(0);
    on_file(TIGHT_COMMAS, "exists n: Nat . <r(n, true)>val(n < 2)").exits(0);
    on_file(TIGHT_COMMAS, "forall n: Nat . <true* . r(n, true)>true")
        .exits(1)
        .prints("any n that no label has");
    let frames =
        "des (0,4,3)\n(0,\"r(f(d1, 0))\",1)\n(1,\"s({1, 2})\",0)\n(0,\"r(f(d2,1))\",2)\n(2,\"G !3\",0)\n";
    on_file(frames, "forall d: D . <true* . exists n: Nat . r(f(d, n))>true").exits(0);
    on_file(frames, "forall d: D, n: Nat . [r(f(d, n))]val(d == d1)").exits(1).prints("d = d2");
    on_file(frames, "forall s: FSet(Nat) . [true* . s(s)]val(!(2 in s))").exits(1).prints("s = {1, 2}");
    on_file(frames, "<true . s({n: Pos | n < 3})>true").exits(0);
    on_file(frames, "exists n: Nat . <true . G(n + 1)>val(n == 2)").exits(0);
    on_file(frames, "sort D = struct d1 | d2 | d3; form forall d: D . <r(f(d, 0)) || r(f(d, 1))>true;")
        .exits(1)
        .prints("d3");
}

#[test]
fn a_label_bounds_a_variable_through_what_can_be_undone() {
    let system = "des (0,3,2)\n(0,\"put(6)\",1)\n(0,\"all([4, 5])\",1)\n(0,\"put(1)|put(2)\",1)\n";
    for (action, value) in [
        ("put(2 * n)", 3),
        ("put(succ(n))", 5),
        ("put(10 - n)", 4),
        ("put(-(n - 9))", 3),
        ("all(n |> [5])", 4),
        ("all([4] <| n + 1)", 4),
        ("put(n) | put(1)", 2),
    ] {
        on_file(system, &format!("forall n: Nat . [{action}]false"))
            .exits(1)
            .prints(&format!("n = {value}\n"));
    }
    on_file(system, "forall n: Nat . [put(4 * n)]false").exits(0);
    on_file(system, "forall n: Nat . [put(0 * n + 6)]false").exits(2).complains("nothing bounds `n`");
}

#[test]
fn a_name_that_a_file_cannot_know_does_not_pass_for_a_value() {
    let system = "des (0,1,2)\n(0,\"r(f(d1))\",1)\n";
    on_file(system, "forall x: F . [r(x)]val(key(x) == d1)").exits(2).complains("unknown function `key`");
    on_file(system, "forall d: D . [r(f(d))]val(d == d11)").exits(1).complains("`d11` is not declared");
    on_file(system, "(exists d: D . <r(f(d))>true) && [r(f(d))]false")
        .exits(2)
        .complains("`d` is not bound here");
    assert_eq!(on_file(system, "forall x: F . [r(x)]val(x == f(d1))").exits(0).stderr, "");
}

#[test]
fn an_answer_has_only_the_values_that_its_winner_picks() {
    let object =
        |formula| bisim(["check", "fixtures/abp.acp", "--json", "--formula", formula]).exits(1).json();
    assert_eq!(object("exists d: D . <r1(d) . r1(d)>true")["values"], json!(null));
    let mixed = object("forall d: D . exists b: Bool . [r1(d)]<c5(b)>true");
    assert_eq!(mixed["values"].as_object().unwrap().keys().collect_vec(), ["d"]);
}

#[test]
fn an_action_that_only_the_other_side_declares_is_never_taken() {
    on_abp("<r1(d1)><lost(3)>true").exits(1).prints("1  r1(d1)").complains("never does `lost(3)`");
}

#[test]
fn a_formula_that_compare_prints_tells_the_two_apart() {
    let scratch = Scratch::default();
    for (left, right) in
        [("true", "a"), ("false", "a"), ("val(1)", "a"), ("r(1, 2)", "r(1,2)"), ("a(succ(1))", "a(2)")]
    {
        let [left, right] = [("left.aut", left), ("right.aut", right)]
            .map(|(name, label)| scratch.save(name, format!("des (0,1,2)\n(0,\"{label}\",1)\n")));
        let difference = bisim(["compare", &left, &right, "--json"]).exits(1).json();
        let formula = difference["formula"].as_str().unwrap();
        bisim(["check", &left, "--formula", formula]).exits(0);
        bisim(["check", &right, "--formula", formula]).exits(1);
    }
    let deep = format!("{}true", "<a><b>".repeat(5000));
    on_file(LOOP, &deep).exits(0);
    on_file(LOOP, &format!("<a>{deep}")).exits(1);
}

#[test]
fn a_lasso_has_its_values_and_replays() {
    let scratch = Scratch::default();
    let delivers = "forall d: D . [true* . r1(d)] mu X . [!s4(d)]X";
    let run = bisim(["check", "fixtures/abp.acp", "--formula", delivers, "--json"]).exits(1);
    let object = run.json();
    assert_eq!((&object["trace"], &object["values"]), (&json!(["r1(d1)"]), &json!({ "d": "d1" })));
    assert_eq!(object["cycle"].as_array().unwrap().len(), 6);
    bisim(["step", "fixtures/abp.acp", "--replay", &scratch.save("lasso.json", run.stdout)]).exits(0);
}

#[test]
fn the_evidence_has_the_same_verdict_and_no_more_than_it_needs() {
    let scratch = Scratch::default();
    let (file, picture) = (scratch.path("why.aut"), scratch.path("why.svg"));
    for (formula, code, header) in
        [("<true* . s4(d2)>true", 0, "des (0,5,6)"), ("[r1(d1)]<true . true>[true]false", 1, "des (0,6,7)")]
    {
        bisim(["check", "fixtures/abp.acp", "--formula", formula, "--evidence", &file]).exits(code);
        assert_eq!(scratch.read("why.aut").lines().next().unwrap().trim_end(), header);
        bisim(["check", &file, "--formula", formula]).exits(code);
    }
    bisim(["check", "fixtures/abp.acp", "--formula", "<r1(d1)>true", "--evidence", &picture]).exits(0);
    assert!(scratch.read("why.svg").contains("r1(d1)"));
}

#[test]
fn a_folder_gets_a_table() {
    let scratch = Scratch::default();
    let folder = scratch.folder().to_str().unwrap();
    let check = || bisim(["check", "fixtures/abp.acp", "--formula-file", folder, "--json"]);
    check().exits(2).complains("has no .mcf file");
    scratch.save("notes.txt", "not a formula");
    let alive = scratch.save("alive.mcf", "% never stuck\r\n[true*]<true>true\r\n");
    assert_eq!(check().exits(0).json()["results"][0]["file"], alive);
    scratch.save(
        "counts.mcf",
        "map most: Nat; eqn most = 1;\nform nu X(n: Nat = 0) . val(n <= most) && [i]X(n + 1) && [!i]X(n);",
    );
    let results = check().exits(1).json()["results"].clone();
    assert_eq!([&results[0]["verdict"], &results[1]["verdict"]], ["holds", "violated"]);
    bisim(["check", "fixtures/abp.acp", "--formula-file", &alive, "--formula-file", &alive])
        .exits(0)
        .prints("2 formulas");
}

#[test]
fn an_action_that_never_happens_gets_a_warning() {
    on_file(LOOP, "[true* . c]<a>true")
        .exits(0)
        .complains("never does `c`, so what the formula says about it holds vacuously");
    on_file(LOOP, "[tt*]false").exits(1).complains("did you mean `true`?");
    on_abp("[true* . s2(d1, true)]false").exits(0).complains("never does `s2(d1, true)`");
    bisim(["check", "fixtures/abp.acp", "--hide", "i", "--formula", "[true* . i]false"])
        .exits(0)
        .complains("vacuously");
    assert_eq!(on_abp("forall d: D . [true* . r1(d)]<true* . s4(d)>true").exits(0).stderr, "");
}

#[test]
fn a_binder_reaches_as_far_as_in_mcrl2() {
    on_file(LOOP, "[b] mu X . [a]X && false").exits(1).complains("`mu X` ends before the next `&&`");
    on_file(LOOP, "false && forall x: Bool . false || true").exits(0).complains("`||`");
    assert_eq!(on_file(LOOP, "true => mu X . false || <b>true || <a>X").exits(0).stderr, "");
}

#[test]
fn a_faulty_formula_gets_its_place_and_a_mend() {
    for (formula, column, help) in [
        ("[true* . s5x(true)]false", 10, "did you mean `s5`"),
        ("[true* . r1(true)]false", 13, "D"),
        ("[true* . c2]false", 10, "(exists x1: D, x2: Bool . c2(x1, x2))"),
        ("<true* . r1(x)>true", 13, "`forall x: Sort . (…)`"),
        ("AG !deadlock", 4, "`[true*]f`"),
        ("EF(deadlock)", 1, "`<true*>f`"),
        ("fixtures/abp.acp", 9, "--formula-file"),
        ("[true*]tt", 8, "write `true`"),
        ("[tt*]ff", 2, "write `true`"),
        ("nu X . [true]Y", 14, "`mu Y . …`"),
        ("[i] nu X . [i]X && X", 20, "`nu X . (… && …)`"),
        ("[i] forall b: Bool . val(b) => <s5(b)>true", 36, "ends before the next `=>`"),
        ("nu X . [true]X => false", 14, "must be even"),
        ("nu X(n: Nat = 0) . [true]X", 26, "X(n)"),
        ("forall n: Nat . nu X(m: Nat = n) . [true]X(m) && <i>val(m > 0) || <true>true", 8, "val(n < 5)"),
        ("forall b: Bool . b", 18, "val("),
        ("<i @ 3>true", 4, "untimed"),
        ("[true*]delay", 8, "untimed"),
        ("sup d: D . <r1(d)>true", 1, "true or false"),
        ("<i>val(1 + 2)", 8, "compare it"),
        ("[-]false", 2, "any action is `true`"),
        ("<i>true -> false", 9, "`=>`"),
        ("[!(i . i)]false", 6, "single steps"),
        ("[r1(*)]false", 5, "exists x"),
        ("[r1(_)]false", 5, "exists x"),
        ("forall d in D . true", 10, "needs a sort"),
        ("nu X(n: Nat) . true", 12, "first value"),
        ("μX . [true]X", 4, "`mu X . f`"),
        ("[true*]!deadlock", 9, "`[true]false`"),
        ("r1(d1) => false", 1, "`<r1(…)>true`"),
        ("forall l: List(D) . <true* . r1(head(l))>true", 8, "val(l in […])"),
    ] {
        let error =
            bisim(["check", "fixtures/abp.acp", "--formula", formula, "--json"]).exits(2).json()["error"]
                .clone();
        assert_eq!(error["column"], column, "{formula}: {error}");
        assert!(error.to_string().contains(help), "{formula}: {error}");
    }
}

#[test]
fn a_formula_on_structured_data_is_told_what_is_amiss() {
    let model = "sort M = struct frame(bit: Nat, Bool) | ack(Nat); act send: M; show: Nat;
                 proc Sender(turn: Nat) = send(frame(turn, true)) . send(ack(0)) . show(0) . Sender(0);
                 init Sender(0);";
    let check = |formula| bisim_with_stdin(["check", "-", "--language=mcrl2", "--formula", formula], model);
    for formula in ["[true*]val(turn < 2)", "[true*]Sender(0)", "[Sender]false"] {
        check(formula).exits(2).complains("not its processes");
    }
    check("forall m: M . [true* . send(m)]<true* . show(bit(m))>true").exits(2).complains(":1:46");
    check("forall b: Bool . [true* . send(frame(1, b))]false").exits(0).complains("vacuously");
    assert_eq!(check("forall b: Bool . [true* . send(frame(0, b))]<true>true").exits(0).stderr, "");
    check("[true* . show(0) | send(ack(0))]false").exits(0).complains("`||` means either");
}

#[test]
fn a_parameter_that_grows_without_end_is_undecided() {
    on_file(LOOP, "nu X(n: Nat = 0) . [true]X(n + 1) && val(n < 1000)").exits(1).prints("1000  b");
    bisim_with_stdin(
        ["check", "-", "--formula", "nu X(n: Nat = 0) . [true]X(n + 1)", "--max-states", "100"],
        LOOP,
    )
    .exits(3)
    .complains("`n`");
}

/// Checks the rows of `formulas.tsv` that take mCRL2 under half a second, or else the others.
/// Those that it does not finish must get some verdict.
fn check_examples(are_quick: bool) {
    let Some(folder) = shared("mcrl2") else { return };
    let table = std::fs::read_to_string(folder.join("formulas.tsv")).unwrap();
    let mut models = BTreeMap::<&str, Vec<[&str; 2]>>::new();
    for row in table.lines().skip(1) {
        let [model, formula, verdict, seconds] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        if seconds.parse().is_ok_and(|seconds: f64| seconds < 0.5) == are_quick {
            models.entry(model).or_default().push([formula, verdict]);
        }
    }
    assert!(models.len() > 30);
    for (model, rows) in models {
        // With one more formula there is always a table.
        let mut command = common::command();
        command.current_dir(&folder).args(["check", model, "--json", "--formula", "true"]);
        let run = Run::of(command.args(rows.iter().flat_map(|row| ["--formula-file", row[0]])), b"").json();
        let results = run["results"].as_array().unwrap_or_else(|| panic!("{model}: {run}"));
        for (result, [file, verdict]) in results[1..].iter().zip_eq(rows) {
            let is_right =
                result["verdict"] == verdict || verdict == "unfinished" && result["verdict"] != "undecided";
            assert!(result["file"] == file && is_right, "{model}, {file}: {}", result["verdict"]);
        }
    }
}

#[test]
fn quick_examples_get_the_verdicts_of_mcrl2() {
    check_examples(true);
}

#[test]
#[ignore = "takes half a minute"]
fn slow_examples_get_the_verdicts_of_mcrl2() {
    check_examples(false);
}
