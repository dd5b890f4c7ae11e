//! Breaks the modalities of a formula down to the few operations that the evaluator knows.

use super::{ANY, Node, Part};
use crate::lts::Label;

/// A row of equal modalities offers a leap from this length on, at each multiple of [`STRIDE`].
const LEAP: u32 = 64;
const STRIDE: u32 = 8;

/// A [`Part`] in here stands for an operation or its negation.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    True,
    And(Part, Part),
    Step(Label, Part),
    /// The outcome of X ↦ `goal` ∨ (`along` ∧ `<label>`X), repeated from `start`: so many times, or until it settles.
    Repeat {
        label: Label,
        start: Part,
        along: Part,
        goal: Part,
        times: Option<u32>,
    },
    /// A row of modalities on `label`: `stepwise`, or `leap`, which is the same where no `tau` is in the way.
    Either {
        label: Label,
        weak: bool,
        stepwise: Part,
        leap: Part,
    },
}

/// `length` times `<label>` or `<<label>>`, and then the operation `start`.
#[derive(Clone, Copy, Debug)]
struct Row {
    label: Label,
    weak: bool,
    length: u32,
    start: Part,
}

/// The operations for the nodes of one formula.
pub(super) struct Program {
    pub(super) operations: Vec<Operation>,
    /// For each node, its operation.
    pub(super) meanings: Vec<Part>,
    /// For each node, the row of equal modalities that it heads.
    rows: Vec<Option<Row>>,
}

impl Default for Program {
    fn default() -> Self {
        Self { operations: vec![Operation::True], meanings: Vec::new(), rows: Vec::new() }
    }
}

impl Program {
    /// Adds the next node of the formula, whose labels are those of the system.
    pub(super) fn learn(&mut self, node: Node) {
        let mut meaning = match node.map(|part| part.through(&self.meanings), |label| label) {
            Node::True => Part::TRUE,
            Node::And(f, g) => self.push(Operation::And(f, g)),
            Node::Step(a, f) => self.push(Operation::Step(a, f)),
            Node::Weak(Label::TAU, f) => self.silently(Part::TRUE, f),
            Node::Weak(a, f) => {
                let after = if f == Part::TRUE { f } else { self.silently(Part::TRUE, f) };
                self.until(Part::TRUE, a, after)
            }
            Node::Until(f, a, g) => self.until(f, a, g),
            Node::Diverges(along) => {
                let (label, start, goal) = (Label::TAU, Part::TRUE, Part::FALSE);
                self.push(Operation::Repeat { label, start, along, goal, times: None })
            }
        };
        // Stepwise, `<a><a>…<a>f` is quadratic when all states of a chain ask for it. A leap is linear there.
        let row = self.row(node);
        if let Some(Row { label, weak, length, start }) =
            row.filter(|row| row.length >= LEAP && row.length % STRIDE == 0)
        {
            let (along, goal, times) = (Part::TRUE, Part::FALSE, Some(length));
            let leap = self.push(Operation::Repeat { label, start, along, goal, times });
            meaning = self.push(Operation::Either { label, weak, stepwise: meaning, leap });
        }
        self.rows.push(row);
        self.meanings.push(meaning);
    }

    fn push(&mut self, operation: Operation) -> Part {
        self.operations.push(operation);
        Part::new(self.operations.len() - 1)
    }

    /// Silent steps from states with `along`, to a state with `goal`.
    fn silently(&mut self, along: Part, goal: Part) -> Part {
        self.push(Operation::Repeat { label: Label::TAU, start: Part::FALSE, along, goal, times: None })
    }

    fn until(&mut self, f: Part, a: Label, g: Part) -> Part {
        let mut last = self.push(Operation::Step(a, g));
        if matches!(a, Label::TAU | ANY) {
            last = !self.push(Operation::And(!g, !last));
        }
        let goal = if f == Part::TRUE { last } else { self.push(Operation::And(f, last)) };
        self.silently(f, goal)
    }

    fn row(&self, node: Node) -> Option<Row> {
        let (label, weak, f) = match node {
            Node::Step(ANY, _) | Node::Weak(ANY, _) => return None,
            Node::Step(label, f) => (label, false, f),
            Node::Weak(label, f) if label != Label::TAU => (label, true, f),
            _ => return None,
        };
        Some(match self.rows[f.index()] {
            Some(row) if !f.is_negated() && (row.label, row.weak) == (label, weak) => {
                Row { length: row.length + 1, ..row }
            }
            _ => Row { label, weak, length: 1, start: f.through(&self.meanings) },
        })
    }
}
