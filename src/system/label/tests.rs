use super::*;

#[test]
fn only_a_bar_outside_brackets_and_quotes_parts_a_label() {
    assert_eq!(canonical("b(2) | a'|a"), "a|a'|b(2)");
    assert_eq!(canonical("'b|'a"), "'a|'b");
    assert_eq!(canonical(r"H !'\''|G !'('"), r"G !'('|H !'\''");
    let whole =
        ["z(b|a)", "G !'|' !A", "G !'b|a'", r#"G !"\"|a""#, "z(')|', 1)", "z|a(", "z|\"a", "z||a", "z|"];
    for label in whole {
        assert_eq!(actions(label), [label]);
    }
}

#[test]
fn arguments_come_in_three_notations() {
    assert_eq!(
        name_and_arguments("r( d1,f(2, 3), [4,5], ',' )"),
        ("r", vec!["d1", "f(2, 3)", "[4,5]", "','"])
    );
    assert_eq!(name_and_arguments("G !+1 !'!' !P(1.5, 2)"), ("G", vec!["+1", "'!'", "P(1.5, 2)"]));
    assert_eq!(name_and_arguments("phil.0.get"), ("phil", vec!["0", "get"]));
    for plain in ["a", "a!", "a!b", "a.", "(1)", "a(1)(2)", "a(1", "-3"] {
        assert_eq!(name_and_arguments(plain), (plain, vec![]));
    }
}

#[test]
fn blanks_count_only_in_quotes_and_between_words() {
    assert!(same("r(1,[2, 3])", "r (1, [ 2,3 ])"));
    assert!(!same("a b", "ab") && !same("r(\"a, b\")", "r(\"a,b\")") && !same("G !' '", "G !''"));
}

#[test]
fn lists_and_pairs_keep_brackets_and_quotes_whole() {
    let labels: Vec<_> = list(r#"a, r(d1, true),, "x,y",'b,'c,'d,G !','"#).collect();
    assert_eq!(labels, ["a", "r(d1, true)", "x,y", "'b", "'c", "'d", "G !','"]);
    assert_eq!(pair(r#"in({1: 2}) : "a:b""#), Some(["in({1: 2})", "\"a:b\""]));
    assert_eq!(["a", "a:", "a:b:c"].map(pair), [None; 3]);
}

#[test]
fn hiding_and_keeping_part_a_label_between_them() {
    for (label, patterns, hidden, kept) in [
        ("a(1, f(2))", "a", "tau", "a(1, f(2))"),
        ("a(1, 2)", "a( 1,2 )", "tau", "a(1, 2)"),
        ("a(1)", "a(2)", "a(1)", "tau"),
        ("a(12)", "a(1", "a(12)", "tau"),
        ("ab", "a", "ab", "tau"),
        ("a'", "a", "a'", "tau"),
        ("a!", "a", "a!", "tau"),
        ("SEND !1 !'|'", "SEND", "tau", "SEND !1 !'|'"),
        ("put.1.2", "put.1", "tau", "put.1.2"),
        ("put.12", "put.1", "put.12", "tau"),
        ("a(1)|b(2)", "a", "b(2)", "a(1)"),
        ("a|b", "b,a", "tau", "a|b"),
        ("a|b", "b|a", "tau", "a|b"),
        ("c(a|b)", "a", "c(a|b)", "tau"),
        ("Terminate", "Terminate", "Terminate", "Terminate"),
        ("Terminate", "a", "Terminate", "Terminate"),
        ("a", "", "a", "tau"),
    ] {
        assert_eq!(Hiding::of(list(patterns)).apply(label), hidden, "{label} without {patterns}");
        assert_eq!(Hiding::all_but(list(patterns)).apply(label), kept, "{label} with only {patterns}");
    }
}

#[test]
fn a_name_that_covers_nothing_gets_a_suggestion() {
    let labels = ["tau", "Terminate", "~P(m)", "receive(d1)|send(d1)", "put.1"];
    let meant = |name| ActionPattern::new(name).unmatched(labels).map(|it| it.nearest.unwrap_or_default());
    assert_eq!(["tau", "Terminate", "send", "~P", "put"].map(meant), [None, None, None, None, None]);
    for (name, nearest) in [("P", "~P"), ("P(m)", "~P(m)"), ("sned", "send"), ("send(d2)", ""), ("x", "")] {
        assert_eq!(meant(name).as_deref(), Some(nearest), "{name}");
    }
}
