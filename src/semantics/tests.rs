//! Holds the engine to the reference on seeded random specifications.

use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::{Engine, Explorer, Id, reference};
use crate::term::Term;
use crate::{Equivalence, Error, Limits, Lts, Process, Spec, compare};

const COMMUNICATIONS: [&str; 4] = [
    "",
    "comm a | b = c;",
    "comm a | a = a; b | b = c;",
    "comm a | b = ab; a | c = ac; b | c = bc; ab | c = d; ac | b = d; bc | a = d;",
];

/// Uses the history, a control state and a control action, and may choose nobody.
const DECLARED: &str = "
    strategy moody(k: Pos) {
      control V; history = k; var mood: 0..2 = 0;
      next = if(mood == 2 && threads == 3, 0, if(0 < streak && streak < k, min(last, threads), (last + mood) mod threads + 1));
      on V do mood := (mood + 1) mod 3;
      on delta do mood := 1;
      on eps do mood := 0;
    }
    sort D = struct d1 | d2;";

struct Generator {
    rng: ChaCha8Rng,
    /// The process names that may follow an action.
    names: &'static [&'static str],
}

impl Generator {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(&mut self.rng).unwrap()
    }

    fn action(&mut self) -> &'static str {
        self.pick(&[
            "a", "a", "b", "b", "c", "a(d1)", "b(d1)", "a(d2)", "tau", "P(r)", "P(r)", "V(r)", "P(q)",
            "cr(W)",
        ])
    }

    fn set(&mut self) -> String {
        format!("{{{}}}", (0..self.rng.random_range(0..3)).map(|_| self.action()).join(", "))
    }

    fn term(&mut self, depth: usize) -> String {
        let operator = match (depth, self.rng.random_range(0..20)) {
            (0, 0) => return "delta".into(),
            (0, 1 | 2) => return "eps".into(),
            (0, choice) if choice > 14 && !self.names.is_empty() => {
                return format!("{} . {}", self.action(), self.pick(self.names));
            }
            (0, _) => return self.action().into(),
            (_, 0..=3) => "+",
            (_, 4..=8) => ".",
            (_, 9..=11) => "||",
            (_, 12) => self.pick(&["||_", "|"]),
            (_, 13..=15) => return self.relabelled(depth),
            (_, 16) => return format!("({0} || {0})", self.term(depth - 1)),
            _ => return self.interleaved(depth),
        };
        let [left, right] = [depth - 1, self.rng.random_range(0..depth)].map(|depth| self.term(depth));
        if self.rng.random() {
            format!("({left} {operator} {right})")
        } else {
            format!("({right} {operator} {left})")
        }
    }

    fn relabelled(&mut self, depth: usize) -> String {
        let operand = if self.rng.random_bool(0.4) { self.relabelled(depth) } else { self.term(depth - 1) };
        match self.rng.random_range(0..10) {
            0 => format!("{}(*, {operand})", self.pick(&["encap", "hide"])),
            1..=4 => format!("encap({}, {operand})", self.set()),
            5 | 6 => format!("hide({}, {operand})", self.set()),
            _ => format!("rename({{{} -> {}}}, {operand})", self.action(), self.action()),
        }
    }

    fn interleaved(&mut self, depth: usize) -> String {
        let threads = self.rng.random_range(1..=3);
        let mut options = match self.pick(&["round_robin", "semaphores", "semaphores_printed", "moody"]) {
            "round_robin" => "round_robin".to_owned(),
            name => format!("{name}({})", self.rng.random_range(1..=3)),
        };
        if self.rng.random_bool(0.3) {
            let pairs =
                (0..self.rng.random_range(1..5)).map(|_| format!("({}, 3)", self.rng.random_range(2..=3)));
            options += &format!(", history = [{}]", pairs.collect_vec().join(", "));
        }
        if options.starts_with("sem") && self.rng.random_bool(0.3) {
            options += self.pick(&[", state = {r: []}", ", state = {r: [2], q: []}", ", state = {q: [1]}"]);
        }
        if self.rng.random_bool(0.2) {
            options += &format!(", turn = {}", self.rng.random_range(1..=threads));
        }
        options += self.pick(&["", "", ", inactive = defer"]);
        format!("si[{options}]({})", (0..threads).map(|_| self.term(depth - 1)).join(", "))
    }
}

fn sample(seed: u64, names: &'static [&'static str]) -> Process {
    let mut generator = Generator { rng: ChaCha8Rng::seed_from_u64(seed), names };
    let equations = names.iter().map(|name| format!("proc {name} = {};", generator.term(2))).join("\n");
    let (gamma, init) = (generator.pick(&COMMUNICATIONS), generator.term(3));
    let text = format!("{DECLARED}\n{gamma}\nproc W = b + eps;\n{equations}\ninit {init};");
    Spec::parse("sample", &text)
        .and_then(|spec| spec.init())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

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
        let process = sample(seed, &["X", "Y"]);
        assert!(agree_to_depth(&process, process.term(), 3), "seed {seed}: {}", process.spec.text());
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
    let (limits, mut compared) = (Limits::default().with_max_states(400), 0);
    for seed in 0..600 {
        let mut generator = Generator { rng: ChaCha8Rng::seed_from_u64(seed), names: &[] };
        let spec = sample(seed, &["X", "Y"]).spec;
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
    assert!(compared > 300, "only {compared} samples were small enough");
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
    let finite = explore("init par i: 1..16 . a(i) . b(i);").unwrap_err().to_string();
    assert!(!finite.contains("growing"), "{finite}");
}
