//! `bisim draw`.

#![cfg(feature = "cli")]

mod common;

use common::{Run, Scratch, bisim, bisim_with_stdin, command};
use serde_json::json;

const AWKWARD: [&str; 5] = ["<b>&amp;</b>", r"back\N\", "it's, {x}", r#"say "hi""#, "日本"];

fn awkward_system() -> String {
    let steps: String = (1..).zip(AWKWARD).map(|(to, label)| format!("(0,\"{label}\",{to})\n")).collect();
    format!("des (0,5,6)\n{steps}")
}

/// The contents of the `<text>` elements.
fn texts(svg: &str) -> Vec<String> {
    let text = |element: &str| {
        let inside = element.split_once('>').unwrap().1.split_once("</text>").unwrap().0;
        assert!(!inside.contains('<'), "{inside}");
        let codes =
            [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#39;", "'"), ("&#160;", " "), ("&amp;", "&")];
        codes
            .iter()
            .fold(inside.to_owned(), |text, (code, plain)| text.replace(code, plain))
            .trim()
            .to_owned()
    };
    svg.split("<text ").skip(1).map(text).collect()
}

#[test]
fn initial_terminating_and_deadlocked_states_are_marked() {
    let dot = bisim(["draw", "-t", "a + b . delta", "--show-terms"]).exits(0).prints("start -> 0").stdout;
    let line = |term: &str| dot.lines().find(|line| line.contains(&format!("[label=\"{term}\","))).unwrap();
    assert!(line("eps").contains("peripheries=\"2\"") && line("delta").contains("penwidth"), "{dot}");
    assert!(!dot.contains("Terminate"));
    bisim(["draw", "-t", "a + b . delta"]).exits(0).prints("doublecircle").prints("octagon");
}

#[test]
fn turns_and_queues_are_shown() {
    let term = "si[semaphores(1)](P(r) . a . V(r), P(r) . b)";
    bisim(["draw", "-t", term]).exits(0).prints(r"turn 2\nr: []").prints(r"turn 1\nr: [2]");
}

#[test]
fn equivalent_states_share_a_colour() {
    let colours = |equivalence| {
        let dot =
            bisim(["draw", "-t", "a . tau . b + c . b", "--classes", "-e", equivalence]).exits(0).stdout;
        dot.matches("fillcolor").count()
    };
    assert_eq!([colours("strong"), colours("branching")], [0, 2]);
}

#[test]
fn a_large_system_gets_its_quotient_or_its_first_levels() {
    let draw = |spec: &str, more: &[&str]| {
        bisim_with_stdin([&["draw", "-", "--json"], more].concat(), spec).exits(0)
    };
    let size = |run: Run| ["states", "quotient", "levels"].map(|field| run.json()[field].clone());
    let ring = "proc X(n: Nat) = a . X((n + 1) mod 500); init X(0);";
    assert_eq!(
        size(draw(ring, &[]).complains("quotient").prints("500 states")),
        [json!(1), json!(true), json!(null)]
    );
    assert_eq!(size(draw(ring, &["--max-nodes", "500"])), [json!(500), json!(false), json!(null)]);
    assert_eq!(size(draw(ring, &["--levels", "3"]).prints("dashed")), [json!(4), json!(false), json!(3)]);
    let endless = "proc X(n: Nat) = a . X(n + 1); init X(0);";
    assert_eq!(size(draw(endless, &[]).complains("first 20 levels")), [json!(21), json!(false), json!(20)]);
    // An unexplored state has no steps yet, but is no deadlock.
    assert!(!draw(endless, &["--max-states", "5"]).prints("dashed").stdout.contains("octagon"));
    bisim_with_stdin(["draw", "-", "--reduce", "--max-states", "5"], endless).exits(3);
    assert_eq!(size(draw("init sum n: 1..500 . a(n) . b(n);", &[])), [json!(100), json!(false), json!(0)]);
}

#[test]
fn the_picture_in_the_manual_is_up_to_date() {
    let scratch = Scratch::default();
    bisim(["draw", "fixtures/printer.acp", "--horizontal", "--no-graphviz", "-o", &scratch.path("x.svg")])
        .exits(0);
    assert_eq!(
        scratch.read("x.svg"),
        std::fs::read_to_string(common::root().join("docs/printer.svg")).unwrap()
    );
}

#[test]
fn svg_needs_nothing_installed() {
    let scratch = Scratch::default();
    let draw = |name| {
        let args = ["draw", "-", "-o", &scratch.path(name)];
        Run::of(command().env("PATH", scratch.folder()).args(args), awkward_system().as_bytes())
    };
    draw("x.SVG").exits(0);
    assert_eq!(texts(&scratch.read("x.SVG"))[..5], AWKWARD);
    draw("x.png").exits(2).complains("Graphviz");
    draw("x.jpeg").exits(2).complains(".svg");
    assert_eq!(std::fs::read_dir(scratch.folder()).unwrap().count(), 1);
}

#[test]
fn graphviz_makes_svg_png_and_pdf() {
    if std::process::Command::new("dot").arg("-V").output().is_err() {
        return common::skip("Graphviz");
    }
    let scratch = Scratch::default();
    for (name, start) in [("x.svg", &b"<?xml"[..]), ("x.png", b"\x89PNG"), ("x.pdf", b"%PDF")] {
        bisim_with_stdin(["draw", "-", "-o", &scratch.path(name)], awkward_system()).exits(0);
        assert!(std::fs::read(scratch.path(name)).unwrap().starts_with(start), "{name}");
    }
    let texts = texts(&scratch.read("x.svg"));
    assert!(AWKWARD.iter().all(|label| texts.iter().any(|text| text == label)), "{texts:?}");
}
