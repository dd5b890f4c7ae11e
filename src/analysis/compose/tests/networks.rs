//! Random networks in both languages, with all that makes composing hard.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Limits, Lts, Process, Spec};

/// `s` and `r` meet, and so do `u`, `v` and `w`. A `p` gives its value to a `g`, which waits for it.
const ACP: &str = "act a, b, h, s, r, c, u, v, w, uv, uw, vw, t; p, g, m, o: Nat;
    comm s | r = c; u | v = uv; u | w = uw; v | w = vw; uv | w = t; uw | v = t; vw | u = t; p | g = m;";
const MCRL2: &str = "act a, b, h, s, r, c, u, v, w, t; p, g, m, o: Nat;";

const STEPS: [&str; 18] = [
    "a",
    "b",
    "h",
    "h",
    "tau",
    "tau",
    "s",
    "s",
    "r",
    "r",
    "u",
    "v",
    "w",
    "p(0)",
    "p(2)",
    "(g(0) + g(2))",
    "(a + b)",
    "(sum n: Nat . g(n) . o(n))",
];

/// Components that are infinite or faulty on their own, but need not be in a network.
const WILD: [&str; 3] = [
    "proc W(n: Nat) = r . W(n + 1) + (n > 0) -> a . W(Int2Nat(n - 1));",
    "proc W(n: Nat) = r . W(n + 1) + o([4, 5, 6] . n) . W(n);",
    "proc W(n: Nat) = sum k: Nat . g(k) . p(k + n) . W(n) + b . W(n);",
];
const WILD_ACP: [&str; 3] = [
    "proc W(n: Nat) = r . W(n + 1) + n > 0 -> a . W(n - 1);",
    "proc W(n: 0..2) = r . W(n + 1) + o(n) . W(n);",
    "proc W(n: Nat) = (sum k: Nat . g(k) . p(k + n) . W(n)) + b . W(n);",
];

const OPERATORS: [&str; 9] = [
    "hide({c, h}, ",
    "hide({h, t, m}, ",
    "hide({a}, ",
    "encap({s, r}, ",
    "encap({tau}, ",
    "rename({tau -> a}, ",
    "rename({tau -> s}, ",
    "rename({h -> tau, b -> r}, ",
    "encap({p(0)}, ",
];
const OPERATORS_MCRL2: [&str; 4] = ["hide({h}, ", "block({b}, ", "rename({b -> a}, ", "comm({s | r -> c}, "];

/// The text of a specification, and what it says as a process and as a flat system.
pub(super) struct Sample {
    pub(super) text: String,
    pub(super) process: Process,
    pub(super) flat: Lts,
}

struct Writer {
    rng: ChaCha8Rng,
    is_mcrl2: bool,
    equations: String,
    components: usize,
}

impl Writer {
    fn pick(&mut self, among: &[&'static str]) -> &'static str {
        among.choose(&mut self.rng).unwrap()
    }

    fn automaton(&mut self) -> String {
        self.components += 1;
        let (name, states) = (format!("X{}_", self.components), self.rng.random_range(1..=3));
        let may_end = self.rng.random_bool(0.4);
        for state in 0..states {
            let summands = [1, 1, 2, 2, 3].choose(&mut self.rng).copied().unwrap();
            let summand = |at| match (self.pick(&STEPS), self.rng.random_range(0..8)) {
                (step, 0 | 1) if may_end => step.to_owned(),
                (_, 2) if may_end && !self.is_mcrl2 => "eps".to_owned(),
                (step, _) if at == 0 => format!("{step} . {name}{}", (state + 1) % states),
                (step, target) => format!("{step} . {name}{}", target % states),
            };
            let body = (0..summands).map(summand).join(" + ");
            self.equations += &format!("proc {name}{state} = {body};\n");
        }
        format!("{name}0")
    }

    fn merge(&mut self, size: usize) -> String {
        if size == 1 {
            return match (self.automaton(), self.rng.random_range(0..14)) {
                (copy, 0) => format!("{copy} || {copy}"),
                (thread, 1) if !self.is_mcrl2 => format!("si({thread}, tau . h . b)"),
                (_, 2) => "W(0)".to_owned(),
                (automaton, _) => automaton,
            };
        }
        let left = self.rng.random_range(1..size);
        let merge = format!("{} || {}", self.merge(left), self.merge(size - left));
        let operator = self.pick(if self.is_mcrl2 { &OPERATORS_MCRL2 } else { &OPERATORS });
        if self.rng.random_bool(0.3) { format!("{operator}{merge})") } else { merge }
    }

    fn specification(&mut self) -> String {
        let size = self.rng.random_range(2..=5);
        let merge = self.merge(size);
        let hidden = self.pick(&["h", "c, h, t", "c, h, t, m", "c, h, t, m, o, b"]);
        if self.is_mcrl2 {
            let allowed = self.pick(&["a, b, h, c, t, m, o", "a, b, h, c, t, m, o, a | b, a | c, s"]);
            let joined = format!("comm({{s | r -> c, u | v | w -> t, p | g -> m}}, {merge})");
            format!(
                "{MCRL2}\n{}\n{}init hide({{{hidden}}}, allow({{{allowed}}}, {joined}));",
                self.pick(&WILD),
                self.equations
            )
        } else {
            let blocked = self.pick(&["s, r, u, v, w, uv, uw, vw, p, g", "r, w, uw, vw, g"]);
            format!(
                "{ACP}\n{}\n{}init hide({{{hidden}}}, encap({{{blocked}}}, {merge}));",
                self.pick(&WILD_ACP),
                self.equations
            )
        }
    }
}

/// The text for `seed`, and its process.
pub(super) fn process(seed: u64) -> (String, Process) {
    let (rng, is_mcrl2) = (ChaCha8Rng::seed_from_u64(seed), seed.is_multiple_of(3));
    let text = Writer { rng, is_mcrl2, equations: String::new(), components: 0 }.specification();
    let process = parse(&text);
    (text, process)
}

fn parse(text: &str) -> Process {
    let origin = if text.starts_with(MCRL2) { "test.mcrl2" } else { "test.acp" };
    Spec::parse(origin, text).unwrap_or_else(|error| panic!("{text}\n{error}")).init().unwrap()
}

impl Sample {
    /// There is none if the flat system is large or has a fault.
    fn of(text: String, process: Process) -> Option<Self> {
        let flat = process.explore(&Limits::default().with_max_states(150)).ok()?;
        Some(Self { text, process, flat })
    }

    /// The same with one step changed, which may change nothing.
    pub(super) fn perturbed(&self, seed: usize) -> Option<Self> {
        let (from, to) = [
            ("tau . X", "tau . tau . X"),
            ("h . X", "tau . X"),
            ("a . X", "tau . a . X"),
            ("b . X", "a . X"),
        ][seed % 4];
        let (before, after) = self.text.rsplit_once(from)?;
        let text = format!("{before}{to}{after}");
        Self::of(text.clone(), parse(&text))
    }
}

/// So many samples.
pub(super) fn samples(count: usize) -> impl Iterator<Item = Sample> {
    (0..).map(process).filter_map(|(text, process)| Sample::of(text, process)).take(count)
}
