//! Holds the engine to the reference on seeded random specifications.

mod generator;

use rustc_hash::FxHashMap;

use self::generator::{DECLARED, Generator, sample};
use super::{Engine, Explorer, Id, reference};
use crate::language::term::Term;
use crate::{Equivalence, Error, Limits, Lts, Process, Spec, compare};

fn bisimilar(left: Lts, right: Lts) -> bool {
    compare(left, right, Equivalence::Strong, &Limits::default()).unwrap().is_related()
}

fn explore(text: &str) -> Result<Lts, Error> {
    Spec::parse("test", text)?.init()?.explore(&Limits::default().with_max_states(20_000))
}

#[test]
fn finite_terms_have_the_system_of_the_reference() {
    let mut compared = 0;
    for seed in 0..1500 {
        let process = sample(seed, &[]);
        let Ok(slow) =
            reference::explore(&process.spec, process.term(), &Limits::default().with_max_states(1000))
        else {
            continue;
        };
        assert!(
            bisimilar(process.explore(&Limits::default()).unwrap(), slow),
            "seed {seed}: {}",
            process.spec.text()
        );
        compared += 1;
    }
    assert!(compared > 1200, "only {compared} samples were small enough");
}

/// Bisimilarity to a depth, between a term under the reference and a state of the engine.
struct Game<'a> {
    spec: &'a Spec,
    engine: Engine,
    known: FxHashMap<(Term, Id, usize), bool>,
}

impl Game<'_> {
    fn agree(&mut self, term: &Term, state: Id, depth: usize) -> bool {
        let key = (term.clone(), state, depth);
        if let Some(&known) = self.known.get(&key).or((depth == 0).then_some(&true)) {
            return known;
        }
        let slow = reference::behaviour(self.spec, term).unwrap();
        let (fast, terminates) = self.engine.moves(state).unwrap();
        let mut matches = |(action, term): &(_, Term), step: &super::Move| {
            self.engine.action(*step) == action && self.agree(term, step.target, depth - 1)
        };
        let agree = slow.terminates == terminates
            && slow.steps.iter().all(|slow| fast.iter().any(|fast| matches(slow, fast)))
            && fast.iter().all(|fast| slow.steps.iter().any(|slow| matches(slow, fast)));
        *self.known.entry(key).or_insert(agree)
    }
}

fn agree_to_depth(process: &Process, other: &Term, depth: usize) -> bool {
    let mut engine = Engine::new(&process.spec, &Limits::default());
    let state = engine.import(other).unwrap();
    Game { spec: &process.spec, engine, known: FxHashMap::default() }.agree(process.term(), state, depth)
}

#[test]
fn recursive_terms_start_as_in_the_reference() {
    for seed in 0..300 {
        let process = sample(seed, &["X", "Y(?)"]);
        assert!(agree_to_depth(&process, process.term(), 3), "seed {seed}: {}", process.spec.text());
    }
}

#[test]
fn compiled_equations_give_the_system_of_closed_terms() {
    let (limits, mut compared) = (Limits::default().with_max_states(300), 0);
    for seed in 0..800 {
        let process = sample(seed, &["X", "Y(?)", "Z(?)"]);
        let closed = Explorer::literal(&process, &limits).and_then(|mut explorer| explorer.build());
        if let (Ok(closed), Ok(compiled)) = (closed, process.explore(&limits)) {
            assert!(bisimilar(compiled, closed), "seed {seed}: {}", process.spec.text());
            compared += 1;
        }
    }
    assert!(compared > 400, "only {compared} samples were small enough");
}

#[test]
fn a_partner_bounds_a_sum_as_a_range_does() {
    let mut communicated = 0;
    for seed in 0..300 {
        let mut generator = Generator::new(seed, &[]);
        let (sender, receiver) = (generator.bound(1), generator.bound(1));
        let (before, under) =
            (generator.pick(&["", "go . ", "go + "]), generator.pick(&["(", "si(", "hide({c}, "]));
        let [range, all] = ["0..2", "Nat"].map(|sort| {
            let merge =
                format!("(sum x1: 0..2 . s(x1) . {sender}) || {under}sum x1: {sort} . r(x1) . {receiver})");
            let text =
                format!("{DECLARED} comm s | r = m; proc W = b; init {before}encap({{s, r}}, {merge});");
            explore(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
        });
        communicated += usize::from(all.labels().find("m(2)").is_some());
        assert!(bisimilar(range, all), "seed {seed}");
    }
    assert_eq!(communicated, 300);
}

#[test]
fn equal_values_communicate_however_they_are_written() {
    for (sort, sent, wanted) in [
        ("Bool -> Bool", "lambda b: Bool . b", "(lambda b: Bool . true)[false -> false]"),
        ("List(Set(Bool))", "[{b: Bool | b}]", "[{true}]"),
        ("Bool", "head([])", "x"),
    ] {
        let receive = if wanted == "x" { "sum x: Bool . " } else { "" };
        let merge = format!("s({sent}) || {receive}r({wanted})");
        let text = format!("act s, r, c: {sort}; init allow({{c}}, comm({{s | r -> c}}, {merge}));");
        assert_eq!(explore(&text).unwrap().state_count(), 3, "{text}");
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let threads = "si[semaphores(2)](for i: 1..4 . T(i))";
    for init in ["par i: 1..5 . T(i)", threads, "C(0, 0)"] {
        let text = format!(
            "proc T(i: Pos) = a(i) . T(i) + P(r) . b(i) . V(r) . T(i);
                  C(m, n: Nat) = m < 40 -> a . C(m + 1, n) + n < 40 -> b(m) . C(m, n + 1); init {init};"
        );
        let [one, three] = [1, 3].map(|threads| {
            let (pool, mut bytes) =
                (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), Vec::new());
            pool.install(|| explore(&text).unwrap().write_aut(&mut bytes).unwrap());
            bytes
        });
        assert!(one == three && one.len() > 5000, "{init}");
    }
}

#[test]
fn summaries_schedule_as_whole_histories_do() {
    let threads = "proc A = a . P(r) . a . V(r) . A; B = P(r) . (b . V(r) . B + V(r)); C = c . c . cr(W) . c . c; W = P(r) . V(r);";
    for (strategy, k) in itertools::iproduct!(["semaphores", "semaphores_printed", "moody"], 1..=4) {
        let text = format!("{DECLARED} {threads} init si[{strategy}({k})](A, B, C) + si(C, B, A);");
        let process = Spec::parse("test", &text).unwrap().init().unwrap();
        assert!(agree_to_depth(&process, process.term(), 40), "{strategy}({k})");
        let other = process
            .spec
            .process("test", &format!("si[{strategy}({})](A, B, C) + si(C, B, A)", k + 1))
            .unwrap();
        assert!(
            !agree_to_depth(&process, other.term(), 40),
            "the game tells {strategy}({k}) from one more turn"
        );
    }
}

#[test]
fn packed_vectors_give_the_system_of_plain_terms() {
    let (limits, mut compared) = (Limits::default().with_max_states(200), 0);
    for seed in 0..500 {
        let mut generator = Generator::new(seed, &[]);
        let spec = sample(seed, &["X", "Y(?)"]).spec;
        let [p, q, r] = [(); 3].map(|()| generator.term(1));
        let inner = generator.pick(&["encap({a}, ", "hide({c}, ", "rename({c -> a}, ", "("]);
        let network = format!(
            "encap({}, {inner}{p} || {q}) || {r} || {})",
            generator.set(),
            generator.pick(&["X", "b", "eps"])
        );
        // A sequence at the top has no skeleton.
        let [packed, plain] = [format!("go || {network}"), format!("(go || {network}) . (eps + eps ||_ go)")]
            .map(|text| spec.process("test", &text).unwrap().explore(&limits));
        if let (Ok(packed), Ok(plain)) = (packed, plain) {
            assert!(bisimilar(packed, plain), "seed {seed}: {network} with {}", spec.text());
            compared += 1;
        }
    }
    assert!(compared > 200, "only {compared} samples were small enough");
}

#[test]
fn terms_and_states_parse_back() {
    for seed in 0..300 {
        let process = sample(seed, &[]);
        let reparse = |term: &Term| {
            process
                .spec
                .process("printed", &term.to_string())
                .unwrap_or_else(|error| panic!("{error}"))
                .term()
                .clone()
        };
        assert_eq!(reparse(process.term()), *process.term());
        let mut explorer = Explorer::new(&process, &Limits::default().with_max_states(200)).unwrap();
        let Ok(lts) = explorer.build() else { continue };
        for state in lts.states().step_by(7) {
            let Some(term) = explorer.term(state) else { continue };
            let again = process.spec.with_term(reparse(&term)).explore(&Limits::default()).unwrap();
            assert!(bisimilar(again, lts.clone().starting_at(state)), "seed {seed}: {term}");
        }
    }
}

#[test]
fn terms_do_not_grow_for_no_reason() {
    for body in [
        "a . encap({b}, X)",
        "a . (eps || X)",
        "a . (delta || X)",
        "a . X . delta",
        "a . X . eps",
        "a . (X + delta)",
        "a . hide({b}, encap({c}, X))",
        "a . rename({a -> b, b -> c, c -> a}, X)",
        "a ||_ X",
        "si(a, X)",
        "si[semaphores(2)](a, X)",
    ] {
        let states = explore(&format!("proc X = {body}; init X;")).unwrap().state_count();
        assert!(states < 10, "X = {body} has {states} states");
    }
}

#[test]
fn fields_widen_as_components_grow() {
    let lts = explore("proc C(n: Nat) = n < 300 -> up . C(n + 1); D(n: Nat) = n < 9 -> on . D(n + 1); init C(0) || D(0) || C(297);").unwrap();
    assert_eq!(lts.state_count(), 301 * 10 * 4);
    // Seventy components take more than one word.
    let ring = "comm s | r = c; proc N(i: Nat) = r(i) . s((i + 1) mod 70) . N(i); init encap({s, r}, s(0) || par i: 0..69 . N(i));";
    assert_eq!(explore(ring).unwrap().state_count(), 71);
}

#[test]
fn the_limit_on_states_is_exact() {
    for text in ["a . b . c", "a || b", "a . delta + b"] {
        let process = Spec::default().process("test", text).unwrap();
        let states = process.explore(&Limits::default()).unwrap().state_count();
        assert!(process.explore(&Limits::default().with_max_states(states)).is_ok());
        assert!(matches!(
            process.explore(&Limits::default().with_max_states(states - 1)),
            Err(Error::Limit(_))
        ));
    }
}

#[test]
fn a_limit_names_what_keeps_growing() {
    for (text, growth) in [
        ("proc X = a . (X || b); init X;", "parallel copies of `b`"),
        ("proc X = a . (X || b || c || d); init X;", "parallel copies of"),
        ("proc X = a . X . b + c; init X;", "the sequence that is still to be done"),
        ("proc X(b: Bool, n: Nat) = a . X(!b, n + 1); init X(true, 0) || c;", "argument 2 of `X`"),
        ("proc X = cr(X) . X; init si(X);", "the number of threads"),
        ("proc X = a . encap({c}, X . b); init X;", "the nesting of operators"),
        (
            "strategy s { var n: Nat = 0; next = 1; on * do n := n + 1; } proc X = a . X; init si[s](X);",
            "`n` in the control state",
        ),
    ] {
        let message = explore(text).unwrap_err().to_string();
        assert!(message.contains("what keeps growing is") && message.contains(growth), "{text}: {message}");
    }
    for finite in [
        "init par i: 1..16 . a(i) . b(i);",
        "proc L(i: Nat) = a(i) . b(i) . c(i) . L(i); init par i: 1..12 . L(i);",
        "proc C(i, n: Nat) = up(i) . C(i, (n + 1) mod 50); init par i: 1..4 . C(i, 0);",
    ] {
        let message = explore(finite).unwrap_err().to_string();
        assert!(!message.contains("growing"), "{finite}: {message}");
    }
}
