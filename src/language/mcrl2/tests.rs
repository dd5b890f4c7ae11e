use itertools::Itertools;

use super::ast::{self, Process};
use super::check::{Checker, Signature};
use super::grammar;
use crate::base::source::Source;
use crate::data::Evaluator;
use crate::language::term::Operator;
use crate::{Diagnostic, Error, Language, Spec};

/// The process with all its brackets, and without its data.
fn bracketed(process: &Process, text: &str) -> String {
    let show = |process| bracketed(process, text);
    match process {
        Process::Delta => "delta".to_owned(),
        Process::Tau => "tau".to_owned(),
        Process::Call(name, _) => name.text.to_owned(),
        Process::Assign(name, assignments) => format!("{}[{}]", name.text, assignments.len()),
        Process::Row(operator, operands) => {
            let symbol = match operator {
                Operator::Choice => " + ",
                Operator::Sequence => " . ",
                Operator::Merge => " || ",
                Operator::LeftMerge => " ||_ ",
                Operator::CommunicationMerge => " | ",
            };
            format!("({})", operands.iter().map(show).join(symbol))
        }
        Process::Sum(_, body) => format!("(sum {})", show(body)),
        Process::Condition(parts) => {
            let ast::Expr { span, .. } = parts.0;
            format!("({} -> {} <> {})", &text[span.start..span.end], show(&parts.1), show(&parts.2))
        }
        Process::Relabel(operator, _, operand) => format!("{}({})", operator.text, show(operand)),
    }
}

#[test]
fn processes_group_as_in_mcrl2() {
    for (text, grouped) in [
        ("a . b | c . d + e || f", "((a . (b | c) . d) + (e || f))"),
        ("a ||_ b ||_ c || d", "((a ||_ (b ||_ c)) || d)"),
        ("c(1) -> a . b + c(2)", "((c(1) -> (a . b) <> delta) + c)"),
        ("(c) -> (a) <> b || d", "((c -> a <> b) || d)"),
        ("!f(1)(2) -> a + b <> c + d", "((!f(1)(2) -> (a + b) <> c) + d)"),
        ("x -> y -> a <> b", "(x -> (y -> a <> b) <> delta)"),
        ("x -> a + y -> b <> c", "((x -> a <> delta) + (y -> b <> c))"),
        ("x -> a + y -> b <> c <> d", "(x -> (a + (y -> b <> c)) <> d)"),
        ("x -> sum f: A -> B . a <> b", "(x -> (sum a) <> b)"),
        ("sum x: D . a || b + c", "((sum (a || b)) + c)"),
        ("a . sum x: D . b . c || d", "((a . (sum (b . c))) || d)"),
        ("a || sum x: D . b || c", "(a || (sum (b || c)))"),
        ("a | x -> b . c", "((a | (x -> b <> delta)) . c)"),
        ("P() + P(n = 1, m = n == 1) + P(n == 1)", "(P[0] + P[2] + P)"),
        ("hide({a}, x -> a <> tau) . delta", "(hide((x -> a <> tau)) . delta)"),
    ] {
        assert_eq!(bracketed(&grammar::term(&Source::new("term", text)).unwrap(), text), grouped, "{text}");
    }
}

const DATA: &str = "
    sort D = struct d1 | d2; Tree = struct leaf | node(kids: Forest, size: Nat)?is_node; Forest = List(Tree);
         Box = struct box(size: Int, struct small | large);
    map  which: Int -> Nat; which: Pos -> Nat; which: Nat -> Nat; result: Pos -> Pos; result: Nat -> Nat;
         make: Bool -> D; make: Bool -> Nat; fold: ((Nat # Nat -> Nat) # List(Nat)) -> Nat;
    var  i: Int; p: Pos; n: Nat; b: Bool; f: Nat # Nat -> Nat; l: List(Nat);
    eqn  which(i) = 1; which(p) = 2; which(n) = 3; result(p) = 1; result(n) = 0; make(b) = d2; make(b) = 7;
         fold(f, []) = 0; fold(f, n |> l) = f(n, fold(f, l));
    glob any: D;";

#[test]
fn expressions_have_the_values_and_sorts_of_mcrl2() {
    let signature = Signature::of(&Spec::parse("data.mcrl2", DATA).unwrap());
    for (text, expected) in [
        ("12 div 2 * 3", "2: Nat"),
        ("0 + 1", "1: Pos"),
        ("2 - 1", "1: Int"),
        ("1 / 2 + 1", "3 / 2: Real"),
        ("max(-1, 0)", "0: Nat"),
        ("false && forall x: Bool . false || true", "true: Bool"),
        ("false => false => false", "true: Bool"),
        ("x + y whr x = 2, y = 0 end + 3", "5: Pos"),
        ("0 |> [1] ++ [] <| 2", "[0, 1, 2]: List(Nat)"),
        ("[[], [-1]]", "[[], [-1]]: List(List(Int))"),
        ("{1} + {0} - {n: Nat | n > 0}", "{0}: FSet(Nat)"),
        ("0 in !{1}", "true: Bool"),
        ("count(d1, {d1: 2} + {x: D | 1})", "3: Nat"),
        ("(lambda n: Nat . 1)[0 -> 0](0)", "0: Nat"),
        ("[which(1), which(0), which(-1)]", "[2, 3, 1]: List(Nat)"),
        ("make(true) == d2 && make(true) + 1 == 8", "true: Bool"),
        ("size(box(-1, small)) + size(node([leaf], 3))", "2: Int"),
        ("fold(max, [1, 4, 2])", "4: Nat"),
        ("any", "d1: D"),
    ] {
        let source = Source::new("value", text);
        let (expr, sort) =
            Checker::new(&signature, &source).infer(&grammar::value(&source).unwrap()).unwrap();
        let value = Evaluator::new(signature.data(), Vec::new()).evaluate(&expr).unwrap();
        assert_eq!(format!("{value}: {sort}"), expected, "{text}");
    }
}

fn fault(text: &str) -> Diagnostic {
    match Spec::parse("model.mcrl2", text) {
        Err(Error::Input(fault)) => fault,
        other => panic!("{text}: {other:?}"),
    }
}

/// In each text, `^` stands before the place of the fault.
#[test]
fn faults_have_a_place_a_cause_and_a_mend() {
    for (text, cause, mend) in [
        ("init a^@1;", "timed", "tick"),
        ("init a ^<< a;", "timed", "tick"),
        ("init ^dist b: Bool [1/2] . a;", "probabilistic", "sum"),
        ("init sum x: Nat . x ^< 2 -> a;", "expected `;`", "brackets"),
        ("init a ^<> a;", "no condition", "->"),
        ("init allow({n^(1)}, a);", "bare names", "leave"),
        ("init comm({^a -> a}, a);", "form", "rename"),
        ("init ^aa . a;", "unknown action or process", "`a`"),
        ("init sum x: D . a + n(^x);", "not bound", "brackets"),
        ("init (!exists x: Nat . ^x < 2) -> a;", "not Bool", "brackets"),
        ("init n(^1 - 1);", "sort Nat, found one of the sort Int", "Int2Nat"),
        ("init n(4 div ^0);", "sort Pos", "Nat2Pos"),
        ("init n(^d1 + 1);", "takes no arguments of the sorts D # Pos", "Nat # Nat"),
        ("init n(^0.5);", "decimal point", "1/2"),
        ("init n(#[d1, ^1]);", "sort D", "declaration"),
        ("init ^n;", "takes 1 argument", "Nat"),
        ("init ^a();", "is an action", "brackets"),
        ("proc P(x: Nat) = a . P(^y = 1);", "unknown parameter", "`x`"),
        ("proc P(x: Nat) = a; init ^P();", "`x` of `P` gets no value", "x = "),
        ("proc ^a = a;", "taken", "rename"),
        ("sort A = List(^A);", "defined by itself", "struct"),
        ("map f: ^Nat # Nat;", "`#`", "pair"),
        ("map f: ^Natt;", "unknown sort", "`Nat`"),
        ("cons ^z: Nat;", "built in", "map"),
        ("map f: D -> D; f: D -> Nat; init (^f(d1) == f(d2)) -> a;", "ambiguous", "names"),
        ("map s: Set(Pos); init (0 in ^s) -> a;", "Set(Nat)", "declaration"),
        ("sort E = ^{e1, e2};", "a sort", "struct"),
        ("sort E = struct e1^, e2;", "`;`", "d1 | d2"),
        ("map k: Nat ^= 3;", "`;`", "eqn"),
        ("map k: Nat; eqn k == 3^;", "`=`", "single"),
        ("init true -> a ^else a;", "`;`", "<>"),
        ("init ^if(true, a, a);", "unknown action", "<>"),
        ("init (true ^and true) -> a;", "`)`", "&&"),
        ("init n([1][0^]);", "`->`", "l . i"),
        ("init n^(3 % 2);", "never closed", "mod"),
        ("init n(^4 / 2);", "sort Real", "div"),
        ("init n(#^{x: Nat | x < 2});", "FSet", "finite"),
        ("init n(^count + 1);", "built-in function", "bind"),
        ("sort S = struct s(key: Nat); init n(^s(1).key);", "of a list", "`key(x)`"),
        (
            "init (true && forall x: D . true => (exists y: D . true) => ^x == d1) -> a;",
            "not bound",
            "brackets",
        ),
        ("init comm({^a | n -> a}, a);", "same sorts", "act a, n"),
        ("act b, c; init comm({a | b -> c, ^a | c -> b}, a);", "two rules", "nest"),
    ] {
        let whole = format!("sort D = struct d1 | d2; act a; n: Nat;\n{text}");
        let fault = fault(&whole.replace('^', ""));
        let is_right =
            fault.message().contains(cause) && fault.help().is_some_and(|help| help.contains(mend));
        assert!(is_right && fault.position() == Some((2, 1 + text.find('^').unwrap())), "{fault}");
    }
}

#[test]
fn what_follows_an_endless_process_does_not_pile_up() {
    let states = |equations: &str| {
        let spec = Spec::parse("model.mcrl2", &format!("act a, b; proc {equations}; init P;"))?;
        spec.init()?.explore(&crate::Limits::default().with_max_states(50)).map(|lts| lts.state_count())
    };
    assert_eq!(states("P = a . P . b").unwrap(), 1);
    assert_eq!(states("P = Q . P; Q = a . b . P").unwrap(), 2);
    assert!(states("P = a . P . b + b").is_err());
}

#[test]
fn parts_that_differ_in_their_arguments_stay_in_a_multi_action() {
    let text = "act b; s, r, c: Bool; init allow({b|s|r}, comm({s|r -> c}, b || s(true)|r(false) || s(true)|r(true)));";
    let lts = Spec::parse("model.mcrl2", text).unwrap().init().unwrap().explore(&Default::default()).unwrap();
    assert_eq!(lts.label_counts(), [("b|r(false)|s(true)", 1)]);
}

#[test]
fn sets_communicate_however_they_are_written() {
    for (sort, sent, received, steps) in [
        ("Set(Nat)", "{0, 1}", "{n: Nat | n < 2}", 1),
        ("Set(Nat)", "{0, 2}", "{n: Nat | n < 2}", 0),
        ("Set(Nat)", "{1, 7}", "{n: Nat | n < 2} + {7} - {0}", 1),
        ("Set(Nat)", "{}", "{n: Nat | n < 2} * {n: Nat | n > 5}", 1),
        ("Set(Nat)", "!{0}", "{n: Nat | n > 0}", 1),
        ("Set(Nat)", "{0}", "{n: Nat | n mod 2 == 0}", 0),
        ("Bag(Nat)", "{1: 1, 2: 2}", "{n: Nat | if(n < 3, n, 0)}", 1),
    ] {
        let text = format!(
            "act s, r, c: {sort}; init allow({{c}}, comm({{s|r -> c}}, s({sent}) . delta || r({received})));"
        );
        let lts = Spec::parse("model.mcrl2", &text).unwrap().init().unwrap().explore(&Default::default());
        assert_eq!(lts.unwrap().transition_count(), steps, "{sent} and {received}");
    }
}

#[test]
fn long_and_deep_texts_are_read_or_refused() {
    let parse = |text: String| Spec::parse("model.mcrl2", &format!("act a; n: Nat; {text}"));
    assert!(parse(format!("init {}a;", "true -> a . a + ".repeat(20_000))).is_ok());
    assert!(parse(format!("init n(#[{}0]);", "1, ".repeat(20_000))).is_ok());
    // Each level has two readings, which to try in turn would take for ever.
    let overloads = "sort A, B; map x: A; f: A -> A; f: A -> B; g: B -> A;";
    assert!(
        parse(format!("{overloads} init ({}x{} == x) -> a;", "g(f(".repeat(400), "))".repeat(400))).is_ok()
    );
    let doubling = (0..40).map(|n| format!("S{} = S{n} -> S{n};", n + 1)).join(" ");
    assert!(fault(&format!("sort S0; {doubling}")).message().contains("limit"));
    for level in ["true -> ", "sum x: Bool . ", "a ||_ ", "true -> a <> "] {
        assert!(parse(format!("init {}a;", level.repeat(1_500))).is_ok());
        assert!(fault(&format!("init {}a;", level.repeat(10_000))).message().contains("limit"));
    }
    for level in ["-", "1 + ", "1 |> ", "lambda x: Nat . "] {
        assert!(fault(&format!("init n({}1);", level.repeat(10_000))).message().contains("limit"));
    }
    assert!(fault(&format!("map f: {}Nat;", "Nat -> ".repeat(10_000))).message().contains("limit"));
}

#[test]
fn the_name_or_else_the_grammar_tells_the_language() {
    let language = |origin, text| Spec::parse(origin, text).map(|spec| spec.language());
    let (both, only) = ("act a; init a;", "act a; init allow({a}, a);");
    assert_eq!(language("model.MCRL2.xz", both).unwrap(), Language::Mcrl2);
    assert_eq!(language("model.txt", both).unwrap(), Language::Acp);
    assert_eq!(language("model.txt", only).unwrap(), Language::Mcrl2);
    assert!(Spec::builder().language(Language::Acp).parse("model.mcrl2", only).is_err());
    let complaint = |origin, text| language(origin, text).unwrap_err().to_string();
    assert!(complaint("<stdin>", "act a; init allow({a}, a @ 1);").contains("timed"));
    assert!(complaint("<stdin>", "act a: Real; init a(1);").contains("--language mcrl2"));
    assert!(complaint("model.acp", "init allow({a}, a);").contains("encap"));
}
