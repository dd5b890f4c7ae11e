//! `axioms`, `theorems`, `eliminate`, `prove` and `verify` on proofs, as a user runs them.

mod common;

use std::process::Command;

use common::{Run, Scratch, bisim, bisim_with_stdin};
use serde_json::{Value, json};

/// Runs the command line of a counterexample in a shell.
fn paste(counterexample: &Value) -> Run {
    let command = counterexample["command"].as_str().unwrap().replace("bisim compare", r#""$BISIM" compare"#);
    let mut shell = Command::new("sh");
    shell.current_dir(common::root()).env("BISIM", env!("CARGO_BIN_EXE_bisim"));
    Run::of(shell.args(["-c", &command]), b"")
}

#[test]
fn axioms_and_theorems_are_reported_by_name_and_alike_on_any_number_of_threads() {
    for (command, count) in [("axioms", 39), ("theorems", 4)] {
        let run =
            |threads| bisim([command, "--json", "--samples", "40", "--threads", threads]).exits(0).json();
        let report = run("1");
        assert_eq!(report, run("2"));
        let rows = report[command].as_array().unwrap();
        assert_eq!(rows.len(), count);
        for row in rows {
            assert!(row["samples"] == 40 && row["failures"] == 0 && row["non_trivial"] != 0, "{row}");
        }
    }
}

#[test]
fn a_files_strategy_is_sampled() {
    for command in ["axioms", "theorems"] {
        let file = ["--spec", "fixtures/priority_inversion.acp", "-D", "Inherit=true"];
        let report = bisim([command, "--json", "--samples", "20"].into_iter().chain(file)).exits(0).json();
        assert!(report["strategies"]["priorities(true)"].as_u64().unwrap() > 0, "{report}");
    }
}

#[test]
fn as_printed_only_si8_fails() {
    let report = bisim(["axioms", "--as-printed", "--json", "--samples", "200"]).exits(1).json();
    let failed: Vec<_> =
        report["axioms"].as_array().unwrap().iter().filter(|row| row["failures"] != 0).collect();
    assert!(failed.len() == 1 && failed[0]["name"] == "SI8", "{failed:?}");
    paste(&failed[0]["counterexample"]).exits(1);
}

#[test]
fn a_false_law_gets_a_small_counterexample_that_can_be_pasted() {
    for (law, file, stands_alone) in [
        ("x . (y + z) = x . y + x . z", None, true),
        ("x1 || x2 = x1 ||_ x2 + x2 ||_ x1 + x1 | x2", None, true),
        ("si[semaphores(6)](x, y) = si[semaphores(7)](x, y)", None, true),
        (r#"x . "it's = x" = x"#, None, true),
        ("x | y = delta", None, false),
        ("encap({a}, x || y) = encap({a}, x) || encap({a}, y)", None, false),
        ("si(x) = x", None, false),
        ("x | y = delta", Some("fixtures/abp.acp"), false),
        ("si[cooperative](x) = rename({yield -> ~yield}, x)", Some("fixtures/cooperative.acp"), false),
    ] {
        let options = file.into_iter().flat_map(|file| ["--spec", file]);
        let report = bisim(["axioms", "--json", "--law", law].into_iter().chain(options)).exits(1).json();
        let found = &report["axioms"][0]["counterexample"];
        assert_eq!(
            found["command"].as_str().unwrap().starts_with("bisim compare -t"),
            stands_alone,
            "{found}"
        );
        assert!(found["left"].as_str().unwrap().len() < 70, "{found}");
        paste(found).exits(1).prints(found["formula"].as_str().unwrap());
    }
}

#[test]
fn a_true_law_is_not_called_proved_and_a_bad_one_is_refused() {
    let run = bisim(["axioms", "--law", "x || y = y || x", "--samples", "50"]).exits(0);
    assert!(run.stdout.starts_with("no counterexample in 50 samples"), "{}", run.stdout);
    for (law, complaint) in [
        ("x + y", "needs an `=`"),
        ("x = y = z", "only one `=`"),
        ("x = y +", "x = y +"),
        ("hide({x}, y) = y", "`x` is a process"),
    ] {
        bisim(["axioms", "--law", law]).exits(2).complains(complaint);
    }
    bisim(["axioms", "--law", &("x . ".repeat(9_000) + "x = x")]).exits(3);
}

#[test]
fn a_law_is_tested_under_any_relation() {
    for (law, holds, fails) in [
        ("tau . x = x", ["-e", "weak"], ["-e", "rooted-branching"]),
        ("a . tau . x = a . x", ["-e", "rooted-branching"], ["-e", "trace"]),
        ("a . (x + tau . y) + a . y = a . (x + tau . y)", ["-e", "weak"], ["-e", "branching"]),
        ("x = x + y", ["--preorder", "simulation"], ["-e", "simulation"]),
        ("a . (x + y) <= a . x + a . y", ["--preorder", "trace"], ["--preorder", "simulation"]),
    ] {
        let run = |relation| {
            bisim(["axioms", "--json", "--samples", "60", "--law", law].into_iter().chain(relation))
        };
        run(holds).exits(0);
        let report = run(fails).exits(1).json();
        let found = &report["axioms"][0]["counterexample"];
        paste(found).exits(1).prints(fails[1]).prints(found["formula"].as_str().unwrap());
    }
    bisim(["axioms", "--law", "x <= x + y"]).exits(2).complains("--preorder");
    bisim(["axioms", "-e", "weak"]).exits(2).complains("--law");
}

#[test]
fn a_law_without_variables_gets_a_warning() {
    bisim(["axioms", "--law", "p || q = p . q + q . p"]).exits(0).complains("no variables");
    assert_eq!(bisim(["axioms", "--law", "x + x = x", "--samples", "5"]).exits(0).stderr, "");
}

#[test]
fn every_model_of_the_gallery_is_eliminated() {
    let scratch = Scratch::default();
    let plain = scratch.path("plain.acp");
    for entry in std::fs::read_dir(common::root().join("fixtures")).unwrap() {
        let model = entry.unwrap().path().to_str().unwrap().to_owned();
        if model.ends_with(".acp") && bisim(["explore", &model, "--max-states", "2000"]).code == 0 {
            bisim(["eliminate", &model, "--minimize", "-o", &plain]).exits(0);
            assert!(
                !["si(", "si[", "||", "encap("]
                    .iter()
                    .any(|operator| scratch.read("plain.acp").contains(operator))
            );
            bisim(["compare", &model, &plain]).exits(0);
        }
    }
}

#[test]
fn elimination_shares_minimizes_and_gives_up() {
    let eliminate =
        |spec: &str, options: &[&str]| bisim_with_stdin(["eliminate", "-"].iter().chain(options), spec);
    // Written out, this has 2^200 summands.
    let doubling = "proc X(n: Nat) = n == 0 -> eps <> (a . X(n - 1) + b . X(n - 1)); init X(200);";
    assert!(eliminate(doubling, &[]).exits(0).stdout.len() < 10_000);
    let twice = "proc X = a . a . X; init si(X, X);";
    assert_eq!(eliminate(twice, &["--minimize"]).exits(0).stdout, "proc X1 = a . X1;\ninit X1;\n");
    eliminate("proc X1(n: Nat) = a . X1(n); init si(cr(X1(2)));", &[])
        .exits(0)
        .prints("proc X_1 = ~cr(X1(2)) .");
    eliminate("proc X = a . X . b + c; init si(X);", &["--max-states", "1000"])
        .exits(3)
        .complains("infinite");
    eliminate("init a . error(\"boom\");", &[]).exits(2).complains("boom");
    eliminate("des (0,0,1)", &[]).exits(2).complains("transition system");
}

#[test]
fn prove_agrees_with_the_known_verdicts() {
    let Some(table) = common::shared("verdicts.tsv") else { return };
    let scratch = Scratch::default();
    let (spec, proof) = (scratch.save("spec.acp", "comm a | b = c; proc W = w;"), scratch.path("proof"));
    for row in std::fs::read_to_string(table).unwrap().lines().skip(2) {
        let [left, right, verdict] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let run = bisim(["prove", "--spec", &spec, left, right, "-o", &proof]);
        if verdict == "equivalent" {
            run.exits(0);
            bisim(["verify", &proof]).exits(0);
        } else {
            run.exits(1).prints("true of the left, false of the right");
        }
    }
}

#[test]
fn a_proof_carries_its_declarations_and_constants() {
    let spec = "const N = 1; sort D = struct d1 | d2; act r: D # Nat; act s;\n\
                proc L = rename({r -> s}, r(d1, N)) . delta . r(d2, N div 0); R = \"s(d1, 2)\" . delta;";
    let proof =
        bisim_with_stdin(["prove", "--spec", "-", "-D", "N=2", "L", "R", "-o", "-"], spec).exits(0).stdout;
    bisim_with_stdin(["verify", "-"], &proof).exits(0).prints("not in the paper: RN1");
    bisim_with_stdin(["verify", "-"], proof.replace("define N = 2", "define N = 3")).exits(1);
}

#[test]
fn a_model_is_proved_equal_to_its_elimination_in_another_file() {
    let scratch = Scratch::default();
    let (plain, proof) = (scratch.path("plain.acp"), scratch.path("proof"));
    bisim(["eliminate", "fixtures/server.acp", "-o", &plain]).exits(0);
    bisim(["prove", &plain, "fixtures/server.acp", "-o", &proof]).exits(0);
    bisim(["verify", &proof]).exits(0);
    // One name with two meanings is not taken for one process.
    let [left, right] = [("l", "a + b"), ("r", "b + a")]
        .map(|(file, body)| scratch.save(file, format!("proc X = {body}; init X;")));
    bisim(["prove", &left, &right]).exits(0).prints("A1");
}

#[test]
fn the_stored_proof_opens_and_no_tampered_copy_does() {
    let proof = std::fs::read_to_string(common::root().join("fixtures/handshake.proof")).unwrap();
    let verify = |from: &str, to: &str| bisim_with_stdin(["verify", "-"], proof.replace(from, to));
    verify("\n", "\r\n").exits(0);
    for (from, to, complaint) in [
        ("CM10", "CM7", "step 2 does not follow by CM7"),
        ("CM10", "CM99", "step 2 cites `CM99`"),
        ("| comm send | recv = pass;\n", "", "step 2 does not follow"),
        ("3  Lemma 1", "3  Lemma 2", "step 3 cites Lemma 2"),
        ("   4  SI1 ", "   5  SI1 ", "step 4 is missing"),
        ("[(1, 1)]](eps)", "[(2, 1)]](eps)", "step 6 does not follow"),
        ("= pass(2) . eps\n", "= pass(2) .\n", "step 8 does not lead to a term"),
        ("= pass(2) . eps\n", "= sum i: 1..99 . eps\n", "must be written out"),
        ("right pass(2)", "right pass(3)", "do not prove the claim"),
        ("   9  A8      = pass(2)\n", "", "do not prove the claim"),
    ] {
        verify(from, to).exits(1).prints(complaint);
    }
    verify("bisim-proof 1", "bisim-proof 3").exits(2).complains("version 2");
    verify(&proof[proof.find("Proof").unwrap()..], "").exits(2).complains("cut short");
}

#[test]
fn the_looping_mutual_exclusion_is_proved_equal_to_its_elimination() {
    let scratch = Scratch::default();
    let (plain, file) = (scratch.path("plain.acp"), scratch.path("proof"));
    for options in [&[][..], &["--minimize"]] {
        bisim(["eliminate", "fixtures/mutex.acp", "-o", &plain].iter().chain(options)).exits(0);
        for [left, right] in [[&*plain, "fixtures/mutex.acp"], ["fixtures/mutex.acp", &plain]] {
            bisim(["prove", left, right, "-o", &file]).exits(0).prints("not in the paper: HIST");
            let report = bisim(["verify", &file, "--json"]).exits(0).json();
            assert!(report["equations"] != 0 && report["extra_axioms"] == json!(["HIST"]), "{report}");
        }
    }
    let proof = scratch.read("proof");
    assert!(proof.starts_with("bisim-proof 2\n"));
    for (from, to, code) in [
        ("const K = 2", "const K = 1", 1),
        ("leave(i) . V(r)", "V(r) . leave(i)", 1),
        ("X1 = think(1)", "X1 = think(2)", 1),
        ("Z1 = think(1)", "Z1 = think(2)", 1),
        ("Z1 = think(1) .", "Z1 = think(1) +", 1),
        ("HIST ", "SI1  ", 1),
        ("right X1", "right X2", 1),
        ("bisim-proof 2", "bisim-proof 1", 2),
    ] {
        assert!(proof.contains(from), "{from}");
        bisim_with_stdin(["verify", "-"], proof.replacen(from, to, 1)).exits(code);
    }
}

#[test]
fn prove_tells_a_difference_and_stops_at_its_limit() {
    bisim_with_stdin(["prove", "--spec", "-", "X", "a . a"], "proc X = a . X;").exits(1);
    bisim_with_stdin(
        ["prove", "--spec", "-", "X", "Y", "--max-steps", "3"],
        "proc X = a . X; Y = a . a . Y;",
    )
    .exits(3)
    .complains("limit of 3 steps");
    bisim(["prove", "-t", "a || b || c", "c || b || a", "--max-steps", "10"])
        .exits(3)
        .complains("limit of 10 steps; raise it with --max-steps");
}

#[test]
fn long_rows_work_or_are_refused() {
    let scratch = Scratch::default();
    let row = |operator: &str, operand: &str| {
        scratch.save("row.acp", format!("init {} {operator} b;", [operand; 50_000].join(operator)))
    };
    let b = scratch.save("b.acp", "init b;");
    bisim(["eliminate", &row(".", "a")]).exits(0).prints("a . a . b;");
    bisim(["eliminate", &row("+", "a")]).exits(0).prints("init a + b;");
    bisim(["eliminate", &row("||", "a")]).exits(3);
    bisim(["prove", &row(".", "eps"), &b]).exits(3).complains("symbols");
}

#[test]
fn labels_stay_text_in_latex() {
    let label = r#""\\input{x} $%_α""#;
    let run = bisim(["prove", "--latex", "-t", &format!("{label} . eps"), label]).exits(0);
    run.prints(r"\act{{\char92}input{\char123}x{\char125}\ {\char36}{\char37}{\char95}<U+03B1>}");
}

#[test]
fn the_library_tells_the_kind_of_a_limit_and_names_no_option() {
    use bisim::{Error, LimitKind, Limits, Spec, theory};

    let [left, right] = ["a || b || c", "c || b || a"].map(|it| Spec::default().process("term", it).unwrap());
    let Err(Error::Limit(limit)) = theory::prove(&left, &right, 1, &Limits::default()) else { panic!() };
    assert_eq!(limit.kind(), LimitKind::ProofSteps);
    assert_eq!(limit.to_string(), "the derivation reached the limit of 1 step; the two are bisimilar");
}

#[test]
fn the_strategies_of_a_file_are_sampled() {
    let axioms = bisim(["axioms", "--spec", "fixtures/cooperative.acp", "--samples", "5", "--json"]).exits(0);
    assert!(axioms.json()["strategies"]["cooperative"].as_u64() > Some(10));
    for (k, code) in [(2, 0), (1, 1)] {
        let law = format!("si[slices(2)](x, y, z) = si[semaphores({k})](x, y, z)");
        bisim(["axioms", "--spec", "fixtures/semaphores.acp", "--samples", "30", "--law", &law]).exits(code);
    }
}
