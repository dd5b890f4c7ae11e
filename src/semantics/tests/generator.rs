//! Seeded random specifications, with every operator and with data.

use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use crate::{Process, Spec};

const COMMUNICATIONS: [&str; 4] = [
    "",
    "comm a | b = c;",
    "comm a | a = a; b | b = c;",
    "comm a | b = ab; a | c = ac; b | c = bc; ab | c = d; ac | b = d; bc | a = d;",
];

/// Uses the history, a control state and a control action, and may choose nobody.
pub(super) const DECLARED: &str = "
    strategy moody(k: Pos) {
      control V; history = k; var mood: 0..2 = 0;
      next = if(mood == 2 && threads == 3, 0, if(0 < streak && streak < k, min(last, threads), (last + mood) mod threads + 1));
      on V do mood := (mood + 1) mod 3;
      on delta do mood := 1;
      on eps do mood := 0;
    }
    sort D = struct d1 | d2;";

pub(super) struct Generator {
    rng: ChaCha8Rng,
    /// The process names that may follow an action. A `?` stands for an argument.
    names: &'static [&'static str],
    /// The variables `x1` up to this one are in scope. Their values are 0, 1 and 2.
    variables: usize,
}

impl Generator {
    pub(super) fn new(seed: u64, names: &'static [&'static str]) -> Self {
        Self { rng: ChaCha8Rng::seed_from_u64(seed), names, variables: 0 }
    }

    fn number(&mut self) -> String {
        match self.rng.random_range(0..6) {
            0 => format!("({} + {}) mod 3", self.number(), self.number()),
            1..=4 if self.variables > 0 => format!("x{}", self.rng.random_range(1..=self.variables)),
            _ => self.pick(&["0", "1", "2"]).to_owned(),
        }
    }

    fn condition(&mut self) -> String {
        format!("({} {} {})", self.number(), self.pick(&["==", "!=", "<", "<="]), self.number())
    }

    /// An action whose arguments may read variables.
    fn step(&mut self) -> String {
        match self.rng.random_range(0..6) {
            0 if self.variables > 0 => {
                format!("{}({}, {})", self.pick(&["a", "b"]), self.number(), self.number())
            }
            1..=3 if self.variables > 0 => format!("{}({})", self.pick(&["a", "b", "P", "c"]), self.number()),
            _ => self.action().to_owned(),
        }
    }

    /// A term in which one more variable is in scope.
    pub(super) fn bound(&mut self, depth: usize) -> String {
        self.variables += 1;
        let term = self.term(depth);
        self.variables -= 1;
        term
    }

    fn indexed(&mut self, depth: usize) -> String {
        let (x, most) = (format!("x{}", self.variables + 1), self.number());
        let binder = match self.rng.random_range(0..6) {
            0 => format!("par {x}: 1..{most} ."),
            1 => format!("sum {x}: {{0, {most}}} ."),
            2 => format!("sum {x}: Nat . ({x} <= {most}) ->"),
            _ => format!("sum {x}: 0..2 ."),
        };
        format!("({binder} {})", self.bound(depth - 1))
    }

    pub(super) fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(&mut self.rng).unwrap()
    }

    fn action(&mut self) -> &'static str {
        self.pick(&[
            "a", "a", "b", "b", "c", "a(d1)", "b(d1)", "a(d2)", "a(1)", "b(1)", "tau", "P(r)", "P(r)",
            "V(r)", "P(q)", "cr(W)",
        ])
    }

    pub(super) fn set(&mut self) -> String {
        format!("{{{}}}", (0..self.rng.random_range(0..3)).map(|_| self.step()).join(", "))
    }

    pub(super) fn term(&mut self, depth: usize) -> String {
        let operator = match (depth, self.rng.random_range(0..26)) {
            (0, 0) => return "delta".into(),
            (0, 1 | 2) => return "eps".into(),
            (0, choice) if choice > 18 && !self.names.is_empty() => {
                return format!("{} . {}", self.step(), self.pick(self.names).replace('?', &self.number()));
            }
            (0, _) => return self.step(),
            (_, 0..=3) => "+",
            (_, 4..=8) => ".",
            (_, 9..=11) => "||",
            (_, 12) => self.pick(&["||_", "|"]),
            (_, 13..=15) => return self.relabelled(depth),
            (_, 16) => return format!("({0} || {0})", self.term(depth - 1)),
            (_, 17..=19) => return self.interleaved(depth),
            (_, 20) => return format!("({} -> {})", self.condition(), self.term(depth - 1)),
            (_, 21) => {
                return format!("({} -> {} <> {})", self.condition(), self.term(depth - 1), self.term(0));
            }
            _ => return self.indexed(depth),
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

pub(super) fn sample(seed: u64, names: &'static [&'static str]) -> Process {
    let mut generator = Generator::new(seed, names);
    let equation = |name: &&str| {
        let body = if name.contains('?') { generator.bound(2) } else { generator.term(2) };
        format!("proc {} = {body};", name.replace('?', "x1: 0..2"))
    };
    let equations = names.iter().map(equation).join("\n");
    let (gamma, init) = (generator.pick(&COMMUNICATIONS), generator.term(3));
    let text = format!("{DECLARED}\n{gamma}\nproc W = b + eps;\n{equations}\ninit {init};");
    Spec::parse("sample", &text)
        .and_then(|spec| spec.init())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}
