//! `compare` and `reduce` against the answers of mCRL2, and as their users see them.

mod common;

use bisim::{Equivalence, Formula, Limits, Lts, Preorder, Relation, Spec, Verdict, compare};
use common::{Scratch, bisim, shared};
use serde_json::{Value, json};

/// `a . (b + c)` and `a . b + a . c`, without termination.
const LATE: &str = "des (0,3,3)\n(0,a,1)\n(1,b,2)\n(1,c,2)\n";
const EARLY: &str = "des (0,4,4)\n(0,a,1)\n(0,a,2)\n(1,b,3)\n(2,c,3)\n";

#[test]
fn each_pair_has_the_verdicts_of_mcrl2() {
    check_pairs("lts/pairs.jsonl", 200 * 10);
}

#[test]
fn each_pair_has_its_place_in_the_spectrum() {
    check_pairs("lts/spectrum.jsonl", 400 * 24);
}

fn check_pairs(name: &str, verdicts: usize) {
    let Some(path) = shared(name) else { return };
    let (text, limits) = (std::fs::read_to_string(path).unwrap(), Limits::default());
    let mut checked = 0;
    for line in text.lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let [left, right] =
            ["left", "right"].map(|side| Lts::read_aut(row[side].as_str().unwrap().as_bytes()).unwrap());
        for kind in ["equivalence", "preorder"] {
            for (name, expected) in row[kind].as_object().unwrap() {
                let relation: Relation = match kind {
                    "preorder" => name.parse::<Preorder>().unwrap().into(),
                    _ => name.parse::<Equivalence>().unwrap().into(),
                };
                let verdict = compare(left.clone(), right.clone(), relation, &limits).unwrap();
                assert_eq!(verdict.is_related(), expected.as_bool().unwrap(), "{relation:?} of {line}");
                if let Verdict::Different(why) = verdict {
                    let formula: Formula = why.formula().unwrap().to_string().parse().unwrap();
                    assert!(
                        formula.holds(&left, &limits).unwrap() && !formula.holds(&right, &limits).unwrap()
                    );
                }
                checked += 1;
            }
        }
    }
    assert_eq!(checked, verdicts);
}

#[test]
fn the_pairs_of_the_manual_separate_the_ends_of_their_arrows() {
    let (spec, limits) = (Spec::parse("manual", "proc Busy = tau . Busy + a;").unwrap(), Limits::default());
    let mut arrows = 0;
    for row in include_str!("../docs/spectrum.md").lines().filter(|line| line.contains('→')) {
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let holds = |name: &str| {
            let [left, right] = [cells[1], cells[2]].map(|term| spec.process("manual", term).unwrap());
            compare(left, right, name.parse::<Equivalence>().unwrap(), &limits).unwrap().is_related()
        };
        for (finer, coarser) in cells[3].split(", ").map(|arrow| arrow.split_once(" → ").unwrap()) {
            assert!(!holds(finer) && holds(coarser), "{finer} → {coarser} in {row}");
            arrows += 1;
        }
    }
    assert!(arrows > 30, "{arrows}");
}

#[test]
fn each_reason_is_in_the_terms_of_its_relation() {
    let scratch = Scratch::default();
    let spec = scratch.save("spec", "proc Busy = tau . Busy + b; Spin = tau . Spin;");
    let (crossed, straight) = ("a . (b + c . d) + a . (f + c . e)", "a . (b + c . e) + a . (f + c . d)");
    let not_below = |relation: &str, left: &str, right: &str| {
        bisim(["compare", "--spec", &spec, left, right, "--preorder", relation, "--json"]).exits(1).json()
    };
    for (relation, left, right, reason) in [
        ("completed-trace", "a . b + a . delta", "a . b", "after a, the left can deadlock"),
        ("failures", "a . (b + c)", "a . b", "after a, the left can do c"),
        (
            "readiness",
            "a . (b + c)",
            "a . b + a . c + a . (b + c + d)",
            "after a, the left can offer {b, c} and refuse {d}",
        ),
        ("failure-trace", crossed, straight, "after a, the left can refuse {f}, then do c . d"),
        ("weak-failures", "tau . a + b", "a + b", "the left can refuse {b}"),
        ("weak-failures", "a . b", "a . Busy", "after a, the left can become stable"),
        ("failures-divergence", "a . Busy", "a . b", "after a, the left can diverge"),
        (
            "impossible-futures",
            "a . b . c + a . (b . c + b . d)",
            "a . (b . c + b . d)",
            "after a, the left can reach a state with none of the futures {b . d}",
        ),
    ] {
        assert_eq!(
            not_below(relation, left, right)["reason"],
            format!("{reason}; the right cannot"),
            "{relation}"
        );
    }
    let answer = not_below("failure-trace", crossed, straight);
    assert_eq!(answer["trace"], json!(["a", "c", "d"]));
    assert_eq!(answer["seen"], json!([{ "after": 1, "offers": [], "refuses": ["f"] }]));
    bisim(["compare", "--spec", &spec, "a . c", "a . Spin", "--preorder", "failures-divergence"]).exits(0);
}

#[test]
fn a_row_that_reaches_a_limit_is_undecided_alone() {
    // The right guesses when the end is twelve steps away, and from then on takes what comes.
    let guesses: String = (1..12).map(|s| format!("({s},a,{0})\n({s},b,{0})\n", s + 1)).collect();
    let scratch = Scratch::default();
    let left = scratch.save("left", format!("des (0,25,13)\n(0,a,0)\n(0,b,0)\n(0,a,1)\n{guesses}"));
    let right =
        scratch.save("right", format!("des (0,26,13)\n(0,a,0)\n(0,b,0)\n(0,a,1)\n(0,b,1)\n{guesses}"));
    let table = |limit| bisim(["compare", &left, &right, "--all", "--json", limit]).exits(1).json();
    let (whole, cut) = (table("--max-states=100000"), table("--max-states=20"));
    let cells = |table: &Value| {
        let rows = table["relations"].as_object().unwrap().values();
        rows.flat_map(|row| row.as_object().unwrap().values().cloned()).collect::<Vec<_>>()
    };
    assert!(!cells(&whole).contains(&json!("undecided")) && cells(&cut).contains(&json!("undecided")));
    assert!(
        cells(&cut).into_iter().zip(cells(&whole)).all(|(cut, whole)| cut == whole || cut == "undecided")
    );
    assert_eq!(cut["relations"]["ready-simulation"]["left_in_right"], "included");
}

#[test]
fn weak_quotients_have_the_sizes_of_mcrl2() {
    let Some(path) = shared("lts/expected.tsv") else { return };
    let table = std::fs::read_to_string(&path).unwrap();
    let rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>()).filter(|row| row[2] == "weak");
    let mut checked = 0;
    for row in rows {
        let plain = path.with_file_name(row[0]);
        let file = if plain.exists() { plain } else { plain.with_extension("aut.xz") };
        let mut args = vec!["reduce", file.to_str().unwrap(), "-e", "weak", "--json"];
        args.extend(["--hide", row[1]].into_iter().filter(|_| row[1] != "-"));
        assert_eq!(bisim(args).exits(0).json()["states"].to_string(), row[3], "{row:?}");
        checked += 1;
    }
    assert_eq!(checked, 14);
}

#[test]
fn a_written_quotient_is_equivalent_to_its_system() {
    let Some(path) = shared("lts/cabp.aut") else { return };
    let (scratch, system) = (Scratch::default(), path.to_str().unwrap());
    let small = scratch.path("small.aut");
    for name in ["strong", "branching", "dp-branching", "weak", "dp-weak", "trace", "weak-trace"] {
        bisim(["reduce", system, "-e", name, "-o", &small]).exits(0);
        bisim(["compare", system, &small, "-e", name]).exits(0).prints("equivalent");
    }
    bisim(["compare", system, &small, "-e", "dp-branching"]).exits(1).prints("diverges");
}

#[test]
fn json_has_the_verdict_the_formula_and_the_trace() {
    let scratch = Scratch::default();
    let [late, early] = [scratch.save("late", LATE), scratch.save("early", EARLY)];
    let short = scratch.save("short", "des (0,2,3)\n(0,a,1)\n(1,b,2)\n");
    let run = |left: &str, right: &str, option: &str, code| {
        bisim(["compare", left, right, option, "--json"]).exits(code).json()
    };

    let different = run(&late, &early, "-ebisim", 1);
    assert_eq!((&different["verdict"], &different["formula"]), (&json!("different"), &json!("[a]<c>true")));
    assert_eq!(run(&late, &early, "-etrace", 0)["verdict"], "equivalent");
    assert_eq!(run(&early, &late, "--preorder=sim", 0)["verdict"], "included");
    assert_eq!(run(&late, &early, "--preorder=simulation", 1)["verdict"], "not-included");

    let traces = run(&short, &late, "-eweak-trace", 1);
    assert_eq!((&traces["trace"], &traces["trace_of"]), (&json!(["a", "c"]), &json!("right")));
    assert_eq!(traces["formula"], "[[a]][[c]]false");

    let table = &run(&late, &early, "--all", 1)["relations"];
    assert_eq!(table.as_object().unwrap().len(), 21);
    assert_eq!(
        table["simulation"],
        json!({ "equivalence": "different", "left_in_right": "not-included", "right_in_left": "included" })
    );
}

#[test]
fn a_limit_on_the_subset_construction_is_undecided() {
    // The twelfth label from the end is an `a`: determinising takes 4096 states.
    let steps: String = (1..12).map(|s| format!("({s},a,{0})\n({s},b,{0})\n", s + 1)).collect();
    let scratch = Scratch::default();
    let file = scratch.save("nth", format!("des (0,26,14)\n(0,a,0)\n(0,b,0)\n(0,a,1)\n(12,c,13)\n{steps}"));
    assert_eq!(bisim(["reduce", &file, "-e", "trace", "--json"]).exits(0).json()["states"], 4097);
    bisim(["reduce", &file, "-e", "trace", "--max-states", "1000"]).exits(3).complains("--max-states");
}

#[test]
fn the_internal_action_of_cadp_gets_a_warning_where_it_matters() {
    let scratch = Scratch::default();
    let cadp = scratch.save("cadp", "des (0,2,3)\n(0,i,1)\n(1,a,2)\n");
    let mcrl2 = scratch.save("mcrl2", "des (0,2,3)\n(0,tau,1)\n(1,a,2)\n");
    bisim(["reduce", &cadp, "-e", "branching"]).exits(0).complains("--hide i");
    bisim(["compare", &cadp, &mcrl2]).exits(1).complains("--hide i");
    for quiet in [
        &["reduce", &cadp][..],
        &["compare", &cadp, &cadp],
        &["compare", &cadp, &mcrl2, "-eweak", "--hide=i"],
    ] {
        assert_eq!(bisim(quiet).exits(0).stderr, "");
    }
}

#[test]
fn unknown_and_unfit_relations_are_refused() {
    bisim(["compare", "a", "b", "-e", "brnching"]).exits(2).complains("branching");
    bisim(["compare", "a", "b", "--preorder", "strong"]).exits(2).complains("weak-trace");
    bisim(["compare", "a", "b", "-e", "weak", "--preorder", "trace"]).exits(2);
    bisim(["reduce", "a", "-e", "simulation"]).exits(2).complains("dp-branching");
    bisim(["compare", "a", "b", "-e", "trace", "--certificate", "c"])
        .exits(2)
        .complains("no certificates for `trace`");
}

const INFINITE: &str = "proc X = a . X . b + c; Y = a . Y . b + a . a . d + c; Z = a . Z . (b + b) + c;
    Many = a . (Many || b); Ticks = a . Ticks;";

#[test]
fn a_difference_between_infinite_systems_is_found_and_certified() {
    let scratch = Scratch::default();
    let (spec, certificate) = (scratch.save("spec", INFINITE), scratch.path("certificate"));
    let answer = bisim(["compare", "--spec", &spec, "X", "Y", "--json", "--certificate", &certificate])
        .exits(1)
        .json();
    assert_eq!(answer["modal_depth"], 2);
    bisim(["verify", &certificate, "--spec", &spec, "X", "Y"]).exits(0);
    bisim(["verify", &certificate, "--spec", &spec, "X", "Z"]).exits(1);
    bisim(["compare", "--spec", &spec, "Y", "X", "--preorder", "trace"]).exits(1).prints("a . a . d");
    bisim(["compare", "--spec", &spec, "Ticks", "Many", "-e", "simulation"]).exits(1).prints("[a][b]false");

    let process = scratch.save("x", format!("{INFINITE} init X;"));
    let file = scratch.save("aut", "des (0,4,4)\n(0,a,0)\n(0,c,1)\n(1,b,1)\n(1,Terminate,2)\n");
    bisim(["compare", &process, &file]).exits(1);
}

#[test]
fn each_limit_is_undecided_with_a_depth() {
    let scratch = Scratch::default();
    let spec = scratch.save("spec", INFINITE);
    for (limit, cause) in
        [("--max-states=2000", "2000 states"), ("--timeout=0.5", "time"), ("--max-memory=60M", "memory")]
    {
        let answer = bisim(["compare", "--spec", &spec, "X", "Z", "--json", limit]).exits(3).json();
        assert_eq!(answer["verdict"], "undecided");
        assert!(answer["reason"].as_str().unwrap().contains(cause), "{answer}");
        // On a busy machine the process may have to end itself before the work can say how far it came.
        let is_timed = !limit.starts_with("--max-states");
        assert!(answer["depth"].as_u64().map_or(is_timed, |depth| depth > 10), "{answer}");
    }
    let weak = bisim(["compare", "--spec", &spec, "X", "Z", "-e", "weak", "--max-states=2000", "--json"])
        .exits(3)
        .json();
    assert_eq!((&weak["verdict"], &weak["depth"]), (&json!("undecided"), &Value::Null));
}

#[test]
fn the_alternating_bit_protocol_is_a_buffer_but_for_divergence() {
    let compare = |name| bisim(["compare", "--spec", "fixtures/abp.acp", "Protocol", "Buffer", "-e", name]);
    compare("branching").exits(0);
    compare("dp-branching").exits(1).prints("silent steps for ever").prints("diverges");
}

#[test]
fn termination_is_observable_in_every_relation() {
    let answer = bisim(["compare", "-t", "a", "a . delta", "--all", "--json"]).exits(1).json();
    assert_eq!(answer["formula"], "<a>terminates");
    assert!(answer["relations"].as_object().unwrap().values().all(|row| row["equivalence"] == "different"));
}

#[test]
fn related_states_are_listed_as_terms() {
    let answer = bisim([
        "compare",
        "-t",
        "a . work . b",
        "a . b",
        "-ebranching",
        "--hide=work",
        "--relation",
        "--json",
    ]);
    assert_eq!(
        answer.exits(0).json()["relation"],
        json!([["a . work . b", "a . b"], ["work . b", "b"], ["b", "b"], ["eps", "eps"]])
    );
    bisim(["compare", "-t", "a", "a", "-e", "trace", "--relation"]).exits(2);
}

#[test]
fn hiding_minds_no_spacing_and_warns_of_typos() {
    bisim(["compare", "-t", r#""r(1, 2)" . a"#, "tau . a", "--hide", "r(1,2)"]).exits(0);
    bisim(["compare", "-t", "a", "a", "--hide", "b"]).exits(0).complains("no action `b` to hide");
}
