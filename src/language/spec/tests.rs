//! What specifications mean, and what is said of faulty ones.

use crate::{Diagnostic, Error, Limits, Spec};

fn parsed(text: &str) -> String {
    Spec::parse("test", text)
        .and_then(|spec| spec.init())
        .unwrap_or_else(|error| panic!("{error}"))
        .to_string()
}

fn fault(text: &str) -> Diagnostic {
    match Spec::builder()
        .language(crate::Language::Acp)
        .parse("test", text)
        .and_then(|spec| spec.init()?.explore(&Limits::default().with_max_states(1000)))
    {
        Err(Error::Input(fault)) => fault,
        other => panic!("{text} gives {other:?}"),
    }
}

#[test]
fn operators_bind_as_documented() {
    for (text, grouped) in [
        ("a + b . c || d", "a + ((b . c) || d)"),
        ("a || b | c ||_ d", "((a || b) | c) ||_ d"),
        ("a · b ∥ τ + δ + ε", "a . b || tau + delta + eps"),
        ("block({a}, b) % comment\n // another\n", "encap({a}, b)"),
        ("sum b: Bool . a(b) . c + d", "(a(true) . c + a(false) . c) + d"),
        ("true -> a . b <> c + d", "a . b + d"),
        ("a . false -> b <> 1 < 2 && true -> c", "a . c"),
        ("false -> a || b", "delta || b"),
        ("par i, j: 0..1 . i < j -> a(i, j) <> eps", "eps || a(0, 1) || eps || eps"),
        ("si(a, for i: [2, 1] . b(i), for i: 1..0 . c)", "si(a, b(2), b(1))"),
        ("si[turn = 1](a)", "si[round_robin, turn = 1](a)"),
        ("(sum i: 1..0 . a) . (par i: 1..0 . a)", "delta . eps"),
    ] {
        assert_eq!(parsed(&format!("init {text};")), parsed(&format!("init {grouped};")), "{text}");
    }
}

#[test]
fn keywords_are_names_elsewhere() {
    let text = "in . out . sum . par . si . hide . block . error . init . sort . state . for . a'_1";
    assert_eq!(parsed(&format!("init {text};")), text);
    assert_eq!(parsed("proc P = P(r) . V; V = V(r); init P . P(q);"), "P . P(q)");
}

#[test]
fn a_quoted_action_is_the_action_with_that_label() {
    let spec = Spec::parse("test", "sort D = struct d1; comm r | s = c;").unwrap();
    let labels = |text: &str| {
        let lts = spec.process("test", text).unwrap().explore(&Limits::default()).unwrap();
        itertools::join(lts.steps(lts.initial()).map(|step| lts.label_text(step.label)), " ")
    };
    assert_eq!(labels(r#"encap({r, s}, "r(d1)" || s(d1))"#), "c(d1)");
    assert_eq!(labels(r#""r(any thing)" | "s(any thing)""#), "c(any thing)");
    assert_eq!(labels(r#"si[semaphores(1)]("P(r)") + "b|a" + "a|b""#), "a|b ~P(r)");
    assert_eq!(labels(r#""say \"a\b\\\"""#), r#"say "a\b\""#);
    assert_eq!(parsed(r#"init "say \"a\b\\\"";"#), r#""say \"a\\b\\\"""#);
}

#[test]
fn expressions_have_their_values() {
    let declarations = "
        func fib(n: Nat): Nat = if(n < 2, n, fib(n - 1) + fib(n - 2));
             even(n: Nat): Bool = n == 0 || odd(n - 1);
             odd(n: Nat): Bool = n != 0 && even(n - 1);
        const M = N + 1; N = fib(5); L = [4, 5, 6];
        sort Forest = List(Tree); Tree = struct leaf?is_leaf | node(size: Id, kids: Forest); Id = 0..M;";
    for (expression, value) in [
        ("1 + 2 * 3 - -4", "11"),
        (
            "[-7 div 2, -7 mod 2, exp(2, 10), min(1, 2), max(1, 2), abs(-3), succ(1), pred(0)]",
            "[-4, 1, 1024, 1, 2, 3, 2, -1]",
        ),
        (
            "[false => head([]), true || head([]), false && head([]), !true == false]",
            "[true, true, false, true]",
        ),
        ("0 |> 1 |> [2] <| 3", "[0, 1, 2, 3]"),
        ("[#L, L.1 + 1, head(L), rhead(L), -L.0]", "[3, 6, 4, 6, -4]"),
        ("tail(L) ++ rtail(L) ++ replace(L, 0, 9) ++ remove(L, 1)", "[5, 6, 4, 5, 9, 5, 6, 4, 6]"),
        ("[x * y | x: 1..3, x != 2, y: L, y in [4, 6]]", "[4, 6, 12, 18]"),
        (
            "[forall x: L . x > 4, exists x: Id . x == M, forall x, y: [1 | z: L] . x == y]",
            "[false, true, true]",
        ),
        ("[M, fib(10), if(even(9000), 1, 0)]", "[6, 55, 1]"),
        ("kids(node(1, [leaf, node(2, [])]))", "[leaf, node(2, [])]"),
        ("[is_leaf(leaf), is_leaf(node(1, []))]", "[true, false]"),
        ("[{3, 1} + {2, 1}, {1, 2} * {2}, {1, 2} - {2}, {}]", "[{1, 2, 3}, {2}, {1}, {}]"),
        ("[2 in {x: Id | x < 2}, {1} < {1, 2}, #{x mod 2 | x: L} == 2]", "[false, true, true]"),
        ("(lambda n: Nat . n + M)[1 -> 0](2) + (lambda n: Nat . n)[1 -> 7](1) + fib[0 -> 3](6)", "23"),
        ("(lambda b: Bool . b) == (lambda b: Bool . true)[false -> false]", "true"),
        ("-9223372036854775808", "-9223372036854775808"),
    ] {
        assert_eq!(parsed(&format!("{declarations} init a({expression});")), format!("a({value})"));
    }
}

#[test]
fn a_condition_bounds_a_sum_in_a_closed_term() {
    let text = "sum n: Nat . (n < 2 -> a(n) + sum m: Int . (m == n - 9 && m in [-4, -10]) -> b(m))";
    let process = Spec::default().process("test", text).unwrap();
    let closed = process.spec.with_term(process.term().clone());
    for process in [process, closed] {
        let lts = process.explore(&Limits::default()).unwrap();
        let labels = lts.steps(lts.initial()).map(|step| lts.label_text(step.label));
        assert_eq!(itertools::join(itertools::sorted(labels), " "), "a(0) a(1) b(-4)");
    }
}

#[test]
fn a_long_queue_keeps_its_order() {
    let text = "proc Q(q: List(Bool)) = (sum b: Bool . #q < 11 -> put(b) . Q(q <| b)) + q != [] -> get(head(q)) . Q(tail(q));
                     R(q: List(Bool)) = (sum b: Bool . #q < 11 -> put(b) . R(b |> q)) + q != [] -> get(rhead(q)) . R(rtail(q));";
    let [left, right] =
        ["Q([])", "R([])"].map(|term| Spec::parse("test", text).unwrap().process("test", term).unwrap());
    assert!(
        crate::compare(left, right, crate::Equivalence::Strong, &Limits::default()).unwrap().is_related()
    );
}

#[test]
fn a_function_may_be_called_set() {
    assert_eq!(parsed("func Set(n: Nat): List(Nat) = [n]; init sum x: Set(3) . a(x);"), "a(3)");
    assert_eq!(parsed("init sum x: Set(1..1) . a(x);"), "a({}) + a({1})");
}

#[test]
fn the_mend_for_many_parties_is_whole() {
    for (kept, replaced) in
        [("comm a | b = ab; ab | c = abc;", ""), ("", "comm a | b | c = d;"), ("", "comm a | b | c | d = e;")]
    {
        let fault = fault(&format!("{kept}{replaced}"));
        let mend = fault.help().unwrap().split('`').find(|part| part.starts_with("comm")).unwrap();
        assert!(Spec::parse("test", &format!("{kept} {mend}")).is_ok(), "{mend}");
    }
}

#[test]
fn constants_can_be_overridden() {
    let text = "const N = 2; M = N + 1; sort Id = 1..M; init sum i: Id . a(i);";
    let with = |value| Spec::builder().constant("N", value).parse("test", text).and_then(|spec| spec.init());
    assert_eq!(with("1 - 1").unwrap().to_string(), "a(1)");
    assert!(with("true").unwrap_err().to_string().contains("-D N"));
    assert!(with("M").unwrap_err().to_string().contains("in terms of itself"));
}

#[test]
fn guardedness_goes_by_the_first_steps() {
    for equations in
        ["X = Y . X; Y = a", "X = a ||_ X", "X = si(a, X)", "X = tau . X", "X = delta . X", "X = delta | X"]
    {
        assert!(Spec::parse("test", &format!("proc {equations};")).is_ok(), "{equations}");
    }
    for (equations, cycle) in [
        ("X = X + a", "X -> X"),
        ("X = (eps + a) . X", "X -> X"),
        ("X = a || Y; Y = encap({a}, X)", "X -> Y -> X"),
        ("X = E . X; E = eps", "X -> X"),
        ("X = si(eps, X)", "X -> X"),
        ("X = X ||_ a", "X -> X"),
        ("X = Y(1); Y(n: Nat) = n == 1 -> X", "X -> Y(1) -> X"),
    ] {
        let fault = fault(&format!("proc {equations}; init b;"));
        assert!(fault.message().starts_with("unguarded") && fault.message().ends_with(cycle), "{fault}");
    }
}

/// In each text, `^` stands just before the place of the fault.
#[rustfmt::skip]
const FAULTS: &[(&str, &str, &str)] = &[
    ("init a +^;", "expected a process", "after `+`"),
    ("init a ^b;", "expected `;`", "operator"),
    ("proc X = a^\ninit X;", "expected `;`", "add a `;`"),
    ("init ^(a . b;", "never closed", "add a `)`"),
    ("init a^);", "closes nothing", "remove"),
    ("init a ^& b;", "unexpected character", "&&"),
    ("init ^\"a;", "never closed", "same line"),
    ("^X = a;", "expected a declaration", "`proc`"),
    ("proc X = a; ^prco Y = b;", "expected a declaration", "did you mean `proc`"),
    ("^map f: Nat; const N = 1;", "expected a declaration", "func"),
    ("proc X = a;^", "no `init`", "init X;"),
    ("init a; ^init b;", "already", "keep one"),
    ("proc X = a; ^X = b;", "taken", "rename"),
    ("proc Sender = a; init ^Sendr;", "unknown process", "`Sender`"),
    ("act send; init ^sned;", "unknown action", "`send`"),
    ("init ^Terminate;", "reserved", "another name"),
    ("init ^\"Terminate\";", "reserved", "another name"),
    ("init cr(^X);", "unknown process", "proc X"),
    ("init ^~a;", "not a control action", "control"),
    ("proc X = a; init encap({^X}, a);", "is a process", "actions"),
    ("init rename({a -> b, ^a -> c}, a);", "both `b` and `c`", "keep one"),
    ("comm a | b = c; ^b | a = d;", "two results", "keep one"),
    ("comm ^a | b = c; c | d = e;", "`(a | b) | d` is `e`", "b | d"),
    ("comm ^a | b | c = d;", "two actions", "a | b = a_b; a_b | c = d;"),
    ("comm a | ^tau = c;", "silent step", "ordinary"),
    ("comm a | b = ^P(r);", "control action", "ordinary"),
    ("comm a | ^~cr(X) = c;", "trace", "ordinary"),
    ("strategy s { control y; next = 1; } comm ^y | b = c;", "control action", "ordinary"),
    ("act a: Nat; b: Bool; c; comm ^a | b = c;", "same sorts", "together"),
    ("init si[^semaphore(1)](a);", "unknown strategy", "`semaphores`"),
    ("init si[^semaphores](a);", "takes 1 argument", "semaphores(Pos)"),
    ("init si[semaphores(^0)](a);", "outside the sort Pos", "at least 1"),
    ("init si[round_robin, turn = ^3](a, b);", "from 1 to 2", "threads"),
    ("init si[round_robin, history = [(^4, 2)]](a, b);", "from 1 to 3", "n + 1"),
    ("init si[round_robin, ^turns = 1](a);", "unknown option", "`turn`"),
    ("init ^si(for i: 1..0 . a);", "no threads", "at least one"),
    ("act a: Nat; init a(^true);", "expected Nat", "change"),
    ("proc X(n: Nat) = a; init ^X;", "takes 1 argument", "X(Nat)"),
    ("proc X(count: Nat) = a(^cuont); init a;", "unknown name", "`count`"),
    ("proc X(n: Nat) = ^n + 1 < 3 -> a; init a;", "is data", "brackets"),
    ("init sum x: Bool . b(x) + c(^x);", "not bound here", "brackets"),
    ("proc X(b: Bool) = a . X(b ^= !b);", "expected `)`", "without its name"),
    ("proc X(b: Bool) = a . X(^);", "expected a value", "every argument"),
    ("proc P(i: Nat) = a; init P(1) . ^V(1);", "is a process here", "another name"),
    ("strategy s { control y; z: Nat; var a: Nat = 1; b: Nat = 1; next = ^c; }", "unknown name", "declare"),
    ("init ^1 -> a;", "expected Bool", "change"),
    ("init a([1, ^true]);", "expected Int", "change"),
    ("init sum n: ^Nat . a(n);", "nothing bounds `n`", "n < 10"),
    ("sort T = struct z | s(T); init sum t: ^T . a(t);", "is infinite", "t in"),
    ("init par n: ^Nat . a(n);", "is infinite", "range"),
    ("init si(for n: ^{1, 2} . a(n));", "no order", "list"),
    ("init a({1} + ^[2]);", "expected Set(Int)", "change"),
    ("proc X(f: Nat -> Nat) = a(f(^true)); init a;", "expected Nat", "change"),
    ("proc X(n: Nat) = a(^n[0 -> 1]); init a;", "expected a function", "change"),
    ("init sum b: ^Bol . a;", "unknown sort", "`Bool`"),
    ("const A = B; B = ^A;", "in terms of itself", "recursive"),
    ("strategy ^s { control y; }", "whose turn", "next ="),
    ("strategy ^s { next = streak; }", "streak", "history ="),
    ("strategy s { next = ^thread; }", "`thread`", "`last`"),
    ("strategy s { var turn: Nat = 1; next = turn; on * do ^trun := 1; }", "unknown variable", "`turn`"),
    ("strategy s { next = ^3; } init si[s](a);", "no thread 3", "numbered from 1"),
];

#[test]
fn a_fault_has_its_place_cause_and_mend() {
    for (marked, cause, mend) in FAULTS {
        let fault = fault(&marked.replace('^', ""));
        assert!(
            fault.message().contains(cause) && fault.help().is_some_and(|help| help.contains(mend)),
            "{marked}: {fault}"
        );
        assert_eq!(fault.position(), Some((1, marked.find('^').unwrap() + 1)), "{marked}: {fault}");
    }
}

#[test]
fn faulty_data_is_an_error_once_it_is_reached() {
    for (text, cause, trace) in [
        ("proc X(n: 0..1) = a . X(n + 1); init X(0);", "2 is outside the sort 0..1", "a a"),
        ("proc X(n: Nat) = a(n) . X(n - 1); init b . X(0) || delta;", "-1 is outside the sort Nat", "b a(0)"),
        ("proc X(n: Int) = a . X(n * n); init X(4000000000);", "overflow", "a"),
        ("proc X(l: List(Nat)) = a(head(l)) . X(tail(l)); init X([7]);", "no head", "a(7)"),
        ("init a . b([1].1);", "index 1", "a"),
        ("init a(1 div 0);", "by zero", ""),
        ("func f(n: Nat): Nat = f(n); init a . b . c(f(0));", "does not end", "a b"),
        ("sort M = struct m(v: Nat) | e; init a . b(v(e));", "no such field", "a"),
        ("init a . error(\"not here\");", "not here", "a"),
        ("init a . si(\"cr(X)\");", "no `proc` defines it", "a ~cr(X)"),
        ("proc X(n: Nat) = X(n) + a; init b . X(0);", "X(0) -> X(0)", "b"),
    ] {
        let fault = fault(text);
        assert!(fault.message().contains(cause), "{fault}");
        assert_eq!(fault.trace().unwrap().join(" "), trace, "{fault}");
    }
    let blocked =
        Spec::parse("test", "proc X(n: 0..1) = a . X(n + 1); comm a | b = c; init encap({a, b}, X(0) || b);")
            .unwrap();
    assert_eq!(blocked.init().unwrap().explore(&Limits::default()).unwrap().state_count(), 2);
}

#[test]
fn long_rows_work_and_deep_nests_are_refused() {
    let states = |text: String| {
        Ok::<_, Error>(Spec::default().process("test", &text)?.explore(&Limits::default())?.state_count())
    };
    let row = |operator| itertools::join((0..200_000).map(|i| format!("a{}", i % 1000)), operator);
    assert_eq!(states(row(" . ")).unwrap(), 200_002);
    assert_eq!(states(row(" + ")).unwrap(), 3);
    assert!(states(row(" || ")).unwrap_err().to_string().contains("4096 parallel components"));
    assert!(states(format!("si({})", row(", "))).unwrap_err().to_string().contains("1024 threads"));
    assert_eq!(states(format!("{}a{}", "a . (b + ".repeat(1900), ")".repeat(1900))).unwrap(), 1903);
    for deep in [
        "(".repeat(9000),
        "true -> ".repeat(9000),
        format!("a({}1)", "1 + ".repeat(9000)),
        format!("a({}1)", "- ".repeat(9000)),
    ] {
        assert!(states(deep).unwrap_err().to_string().contains("nested more than 2000"));
    }
}

#[test]
fn sums_that_ignore_each_other_are_not_multiplied_out() {
    let text = "sum x: 0..999 . a(x) . sum y: 0..999 . b(y) . sum z: 0..999 . c(z)";
    let lts = Spec::default().process("test", text).unwrap().explore(&Limits::default()).unwrap();
    assert_eq!((lts.state_count(), lts.transition_count()), (5, 3001));
}

#[test]
fn a_name_that_matches_no_action_gets_a_warning() {
    let warnings = |text: &str| Spec::parse("test", text).unwrap().init().unwrap().warnings().join("\n");
    for (text, warning) in [
        ("init encap({sned}, send);", "no action `sned` to block; did you mean `send`?"),
        ("proc X = rename({stat -> go}, start); init a . X;", "no action `stat` to rename"),
        ("init hide({P}, si[semaphores(1)](P(r) . a));", "did you mean `~P`?"),
        ("strategy s { var n: Nat = 0; next = 1; on yeild do n := 1; } init si[s](yield);", "`yeild`"),
    ] {
        assert!(warnings(text).contains(warning), "{text}: {}", warnings(text));
    }
    for text in [
        "comm a | b = c; init hide({c, tau}, encap({a, b}, a || b));",
        "init hide({b}, rename({a -> b}, a(1)));",
        "init hide({~P, ~cr}, si[semaphores(1)](P(r) . cr(X))); proc X = a;",
        "init hide({P}, si(P(r))) . encap({P}, P(q) || si[semaphores(1)](P(r)));",
        "act a, b; init hide({b}, a);",
    ] {
        assert_eq!(warnings(text), "", "{text}");
    }
}
