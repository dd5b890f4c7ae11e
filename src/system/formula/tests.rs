use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

pub(crate) const LABELS: [&str; 4] = ["a", "b", "tau", "Terminate"];

fn parse(text: &str) -> Formula {
    text.parse().unwrap_or_else(|fault| panic!("{fault}"))
}

fn holds(text: &str, lts: &Lts, state: State) -> bool {
    parse(text).holds_at(lts, [state], &Limits::default()).unwrap()[0]
}

/// The text of a random formula, and its value at each state by the definition.
pub(crate) fn sample(rng: &mut ChaCha8Rng, lts: &Lts, size: u32) -> (String, Vec<bool>) {
    let all = |value: &dyn Fn(usize) -> bool| (0..lts.state_count()).map(value).collect::<Vec<_>>();
    let not = |f: &[bool]| all(&|s| !f[s]);
    let step = |a: &str, f: &[bool]| {
        all(&|s| {
            let fits = |label| a == "true" || lts.label_text(label) == a;
            lts.steps(State(s as u32)).any(|step| fits(step.label) && f[step.target.index()])
        })
    };
    let repeat = |start: bool, f: &[bool], g: &[bool]| {
        lts.states().fold(all(&|_| start), |x, _| {
            let next = step("tau", &x);
            all(&|s| f[s] && (g[s] || next[s]))
        })
    };
    let until = |f: &[bool], a: &str, g: &[bool]| {
        let last = step(a, g);
        repeat(false, f, &all(&|s| last[s] || matches!(a, "tau" | "true") && g[s]))
    };
    let (yes, no) = (all(&|_| true), all(&|_| false));
    let weak = |a: &str, f: &[bool]| until(&yes, a, &repeat(false, &yes, f));
    if size == 0 {
        let atoms = [
            ("true", yes.clone()),
            ("false", no.clone()),
            ("terminates", step("Terminate", &yes)),
            ("diverges", repeat(true, &yes, &no)),
        ];
        let (text, value) = atoms[rng.random_range(0..atoms.len())].clone();
        return (text.to_owned(), value);
    }
    let a = ["a", "b", "tau", "Terminate", "true", "false"][rng.random_range(0..6)];
    let other = rng.random_range(0..size);
    let ((f, x), (g, y)) = (sample(rng, lts, size - 1), sample(rng, lts, other));
    match rng.random_range(0..10) {
        0 => (format!("!{f}"), not(&x)),
        1 => (format!("({f} && {g})"), all(&|s| x[s] && y[s])),
        2 => (format!("({f} || {g})"), all(&|s| x[s] || y[s])),
        3 => (format!("<{a}>{f}"), step(a, &x)),
        4 => (format!("[{a}]{f}"), not(&step(a, &not(&x)))),
        5 => (format!("<<{a}>>{f}"), weak(a, &x)),
        6 => (format!("[[{a}]]{f}"), not(&weak(a, &not(&x)))),
        7 => (format!("({g} until <{a}>{f})"), until(&y, a, &x)),
        8 => (format!("({f} until terminates)"), until(&x, "Terminate", &yes)),
        _ => (format!("diverges({f})"), repeat(true, &x, &no)),
    }
}

#[test]
fn evaluation_follows_the_definition_before_and_after_printing() {
    for seed in 0..1500 {
        let lts = Lts::random(seed, 9, &LABELS);
        let (text, values) = sample(&mut ChaCha8Rng::seed_from_u64(seed), &lts, seed as u32 % 6);
        let printed = parse(&text).to_string();
        assert_eq!(parse(&printed).depth(), parse(&text).depth());
        for state in lts.states() {
            assert_eq!(holds(&text, &lts, state), values[state.index()], "{text}, seed {seed}");
            assert_eq!(holds(&printed, &lts, state), values[state.index()], "{printed}, seed {seed}");
        }
    }
}

#[test]
fn operators_bind_as_documented() {
    for (text, printed) in [
        ("<a>true && [b]false || !terminates", "(<a>true && [b]false) || !terminates"),
        ("!(<a>true && (<b>true || <c>true))", "[a]false || ([b]false && [c]false)"),
        ("<<a>>true until <b>diverges && diverges", "(<<a>>true until <b>diverges) && diverges"),
        ("let F = <a>true; G = [b]F; in F && G % a comment", "<a>true && [b]<a>true"),
        ("true until <a>true", "<<a>>true"),
    ] {
        assert_eq!(parse(text).to_string(), printed);
    }
    assert_eq!(parse("<a>[b]terminates || <c>true").depth(), 3);
}

#[test]
fn labels_have_one_spelling() {
    for (text, printed) in [
        ("<r(d1,true)>true", "<r(d1, true)>true"),
        ("< r ( d1 ,  true ) >true", "<r(d1, true)>true"),
        ("[[s([1,-2])]]false", "[[s([1, -2])]]false"),
        (r#"<"a">true"#, "<a>true"),
        (r#"<"r(d1,true)">true"#, r#"<"r(d1,true)">true"#),
        (r#"<"b|a">true"#, r#"<"a|b">true"#),
        (r#"<"G !\"x\" \\ >">true"#, r#"<"G !\"x\" \\ >">true"#),
        (r#"<"">true"#, r#"<"">true"#),
        (r#"<true><"true"><"val(1)"><"a(succ(1))">true"#, r#"<true><"true"><"val(1)"><"a(succ(1))">true"#),
        (r#"<r(1, 2)><"r(1,2)">true"#, r#"<"r(1, 2)"><"r(1,2)">true"#),
        ("<τ><~P(r)>true", "<tau><~P(r)>true"),
    ] {
        assert_eq!(parse(text).to_string(), printed);
    }
}

#[test]
fn in_a_version_1_certificate_true_is_a_label() {
    let formula = Formula::parse_version_1("certificate", "[true]<false>true").unwrap();
    assert_eq!(formula.to_string(), r#"["true"]<"false">true"#);
}

#[test]
fn faults_have_a_place_and_a_cause() {
    for (text, column, message) in [
        ("", 1, "expected a formula, but the formula ends"),
        ("<a>", 4, "expected a formula, but the formula ends"),
        ("<a true", 4, "expected `>`, found `true`"),
        ("<>true", 2, "expected a label, found `>`"),
        ("(true", 6, "expected `)`, but the formula ends"),
        ("true & false", 6, "expected `&&`, `||` or the end of the formula, found `&`"),
        ("<a>ture", 4, "unknown name `ture`"),
        ("let F = F; in F", 9, "unknown name `F`"),
        ("let F = true; F = true; in F", 15, "`F` is defined twice"),
        ("true until [a]true", 12, "expected a step `<a>f` or `terminates` after `until`, found `[`"),
    ] {
        let fault = text.parse::<Formula>().unwrap_err();
        assert_eq!((fault.message(), fault.position()), (message, Some((1, column))), "{text}");
    }
}

#[test]
fn shared_parts_are_printed_and_evaluated_once() {
    let names: String = (1..=200).map(|i| format!("F{i} = <a>F{0} && [b]F{0}; ", i - 1)).collect();
    let printed = parse(&format!("let F0 = true; {names} in F200")).to_string();
    assert!(printed.starts_with("let F1 = ") && printed.len() < 2 * names.len());
    assert_eq!(parse(&printed).to_string(), printed);
    assert!(holds(&printed, &Lts::from_transitions(1, &[(0, "a", 0), (0, "b", 0)]), State(0)));
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let depth = 100_000;
    let text = format!("{}true{}", "<a>([b]false && ".repeat(depth), ")".repeat(depth));
    let formula = parse(&text);
    assert_eq!(formula.depth(), depth + 1);
    assert_eq!(parse(&formula.to_string()).depth(), depth + 1);
    assert!(holds(&text, &Lts::from_transitions(1, &[(0, "a", 0)]), State(0)));
}

#[test]
fn a_row_of_modalities_leaps_to_the_same_values() {
    // State 0 steps to every link of a chain, which has a mark at its end and, the second time, a silent step.
    for silent in [false, true] {
        let links = (1..1000).map(|s| (s, if silent && s == 900 { "tau" } else { "a" }, s + 1));
        let steps: Vec<_> = links.chain((1..=1000).map(|s| (0, "b", s))).chain([(1000, "c", 1001)]).collect();
        let lts = Lts::from_transitions(1002, &steps);
        for (modality, longest) in
            [("<a>", if silent { 99 } else { 999 }), ("<<a>>", if silent { 998 } else { 999 })]
        {
            let row = |times: usize| format!("<b>{}<c>true", modality.repeat(times));
            assert!(holds(&row(longest), &lts, State(0)) && !holds(&row(longest + 1), &lts, State(0)));
        }
    }
}
