//! Breaks the modalities of a formula down to the few basic operations that the evaluator knows.

use super::{ANY, Connective, Subformula};
use crate::system::lts::Label;

/// A streak of equal modalities offers a leap from this length on, at each multiple of [`STRIDE`].
const LEAP: u32 = 64;
const STRIDE: u32 = 8;

/// A [`Subformula`] in here stands for an operation or its negation.
#[derive(Clone, Copy, Debug)]
pub(super) enum Basic {
    True,
    And(Subformula, Subformula),
    Step(Label, Subformula),
    Iteration(Iteration),
    Shortcut(Shortcut),
}

/// The outcome of X ↦ `goal` ∨ (`along` ∧ `<label>`X), repeated from `start`: so many times, or until it settles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Iteration {
    pub(super) label: Label,
    pub(super) start: Subformula,
    pub(super) along: Subformula,
    pub(super) goal: Subformula,
    pub(super) times: Option<u32>,
}

/// Two ways to work out a long streak of modalities on `label`. If they are `weak`, the `leap` means the same
/// only where no `tau` is in the way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    pub(super) label: Label,
    pub(super) weak: bool,
    pub(super) stepwise: Subformula,
    pub(super) leap: Subformula,
}

/// `length` times `<label>` or `<<label>>`, and then the operation `start`.
#[derive(Clone, Copy, Debug)]
struct Streak {
    label: Label,
    weak: bool,
    length: u32,
    start: Subformula,
}

/// The operations for the nodes of one formula.
pub(super) struct Breakdown {
    operations: Vec<Basic>,
    /// For each node, its operation.
    meanings: Vec<Subformula>,
    /// For each node, the streak of equal modalities that it heads.
    streaks: Vec<Option<Streak>>,
}

impl Default for Breakdown {
    fn default() -> Self {
        Self { operations: vec![Basic::True], meanings: Vec::new(), streaks: Vec::new() }
    }
}

impl Breakdown {
    pub(super) fn node_count(&self) -> usize {
        self.meanings.len()
    }

    /// The operation, or its negation, for a part of the formula.
    pub(super) fn meaning(&self, part: Subformula) -> Subformula {
        part.through(&self.meanings)
    }

    pub(super) fn operation(&self, operation: Subformula) -> Basic {
        self.operations[operation.index()]
    }

    /// Adds the next node of the formula, whose labels are those of the system.
    pub(super) fn learn(&mut self, node: Connective) {
        let mut meaning = match node.map(|part| self.meaning(part), |label| label) {
            Connective::True => Subformula::TRUE,
            Connective::And(f, g) => self.push(Basic::And(f, g)),
            Connective::Step(a, f) => self.push(Basic::Step(a, f)),
            Connective::Weak(Label::TAU, f) => self.silently(Subformula::TRUE, f),
            Connective::Weak(a, f) => {
                let after = if f == Subformula::TRUE { f } else { self.silently(Subformula::TRUE, f) };
                self.until(Subformula::TRUE, a, after)
            }
            Connective::Until(f, a, g) => self.until(f, a, g),
            Connective::Diverges(along) => {
                let (label, start, goal) = (Label::TAU, Subformula::TRUE, Subformula::FALSE);
                self.push(Basic::Iteration(Iteration { label, start, along, goal, times: None }))
            }
        };
        // Stepwise, `<a><a>…<a>f` is quadratic when all states of a chain ask for it. A leap is linear there.
        let streak = self.streak(node);
        if let Some(Streak { label, weak, length, start }) =
            streak.filter(|streak| streak.length >= LEAP && streak.length % STRIDE == 0)
        {
            let (along, goal, times) = (Subformula::TRUE, Subformula::FALSE, Some(length));
            let leap = self.push(Basic::Iteration(Iteration { label, start, along, goal, times }));
            meaning = self.push(Basic::Shortcut(Shortcut { label, weak, stepwise: meaning, leap }));
        }
        self.streaks.push(streak);
        self.meanings.push(meaning);
    }

    fn push(&mut self, operation: Basic) -> Subformula {
        self.operations.push(operation);
        Subformula::new(self.operations.len() - 1)
    }

    /// Silent steps from states with `along`, to a state with `goal`.
    fn silently(&mut self, along: Subformula, goal: Subformula) -> Subformula {
        self.push(Basic::Iteration(Iteration {
            label: Label::TAU,
            start: Subformula::FALSE,
            along,
            goal,
            times: None,
        }))
    }

    fn until(&mut self, f: Subformula, a: Label, g: Subformula) -> Subformula {
        let mut last = self.push(Basic::Step(a, g));
        if matches!(a, Label::TAU | ANY) {
            last = !self.push(Basic::And(!g, !last));
        }
        let goal = if f == Subformula::TRUE { last } else { self.push(Basic::And(f, last)) };
        self.silently(f, goal)
    }

    fn streak(&self, node: Connective) -> Option<Streak> {
        let (label, weak, f) = match node {
            Connective::Step(ANY, _) | Connective::Weak(ANY, _) => return None,
            Connective::Step(label, f) => (label, false, f),
            Connective::Weak(label, f) if label != Label::TAU => (label, true, f),
            _ => return None,
        };
        Some(match self.streaks[f.index()] {
            Some(streak) if !f.is_negated() && (streak.label, streak.weak) == (label, weak) => {
                Streak { length: streak.length + 1, ..streak }
            }
            _ => Streak { label, weak, length: 1, start: self.meaning(f) },
        })
    }
}
