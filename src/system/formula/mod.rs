//! Modal formulas: Hennessy-Milner logic with weak, until and divergence modalities.
//!
//! A formula is a graph of shared nodes in one array, operands first. So nothing here recurses over
//! a formula, and one that would be exponentially long as a tree stays small.

mod breakdown;
mod evaluate;
mod fixpoint;
mod known;
mod parse;
mod print;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::Not;

pub(crate) use evaluate::Valuation;
use indexmap::IndexSet;
pub(crate) use print::spelling;
use rustc_hash::FxBuildHasher;

use crate::base::limits::{Limit, Limits};
use crate::system::lts::{Label, Labels, Lts, State};

/// What `true` stands for in a modality: any label. No table of labels has it.
const ANY: Label = Label(u32::MAX);

/// A modal formula, such as `<a>(<b>true && [c]false)`.
///
/// It is read by [`str::parse`], and what it displays parses back. A modality has one label, which is
/// taken letter for letter, or `true` for any.
///
/// ```
/// use bisim::{Formula, Limits, Lts};
///
/// let lts = Lts::read_aut("des (0, 2, 3)\n(0, tau, 1)\n(1, a, 2)".as_bytes())?;
/// let formula: Formula = "[a]false && <<a>>true".parse()?;
/// assert!(formula.holds(&lts, &Limits::default())?);
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    /// Each node comes after its operands. The first is [`Connective::True`]; the root reaches all others.
    nodes: Vec<Connective>,
    labels: Labels,
    root: Subformula,
    /// Whether the systems that it is about spell some action in two ways, so that it must quote its labels.
    is_pedantic: bool,
}

/// A node or its negation. Boxes and disjunctions are negations of their duals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Subformula(u32);

impl Subformula {
    pub(crate) const TRUE: Subformula = Subformula(0);
    pub(crate) const FALSE: Subformula = Subformula(1);

    fn new(index: usize) -> Self {
        Self(u32::try_from(2 * index).expect("two billion nodes do not fit in memory"))
    }

    fn index(self) -> usize {
        self.0 as usize / 2
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The node itself, if this is its negation.
    fn positive(self) -> Self {
        Self::new(self.index())
    }

    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// This part, after each node `i` has become `parts[i]`.
    fn through(self, parts: &[Subformula]) -> Self {
        parts[self.index()].negated_if(self.is_negated())
    }
}

impl Not for Subformula {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// An operator with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Connective {
    True,
    And(Subformula, Subformula),
    /// `<a>f`. With the label `Terminate` and `true` it is `terminates`.
    Step(Label, Subformula),
    /// `<<a>>f`: silent steps, `a`, and silent steps again. A `tau` may be left out.
    Weak(Label, Subformula),
    /// `f until <a>g`: silent steps along which `f` holds from first to last, and then `a`. A `tau` may be left out.
    Until(Subformula, Label, Subformula),
    /// `diverges(f)`: an endless run of silent steps along which `f` holds.
    Diverges(Subformula),
}

impl Connective {
    fn operands(self) -> impl Iterator<Item = Subformula> {
        let operands = match self {
            Self::True => [None, None],
            Self::Step(_, f) | Self::Weak(_, f) | Self::Diverges(f) => [Some(f), None],
            Self::And(f, g) | Self::Until(f, _, g) => [Some(f), Some(g)],
        };
        operands.into_iter().flatten()
    }

    fn relabelled(self, label: impl FnMut(Label) -> Label) -> Self {
        self.map(|part| part, label)
    }

    fn map(self, part: impl Fn(Subformula) -> Subformula, mut label: impl FnMut(Label) -> Label) -> Self {
        let mut label = |a| if a == ANY { ANY } else { label(a) };
        match self {
            Self::True => Self::True,
            Self::And(f, g) => Self::And(part(f), part(g)),
            Self::Step(a, f) => Self::Step(label(a), part(f)),
            Self::Weak(a, f) => Self::Weak(label(a), part(f)),
            Self::Until(f, a, g) => Self::Until(part(f), label(a), part(g)),
            Self::Diverges(f) => Self::Diverges(part(f)),
        }
    }
}

impl Formula {
    /// Whether the formula is true of the initial state of `lts`.
    ///
    /// # Errors
    /// If the evaluation outgrows `limits`.
    pub fn holds(&self, lts: &Lts, limits: &Limits) -> Result<bool, Limit> {
        self.holds_at(lts, [lts.initial()], limits).map(|[holds]| holds)
    }

    /// Whether the formula is true of each of `states`.
    pub(crate) fn holds_at<const N: usize>(
        &self,
        lts: &Lts,
        states: [State; N],
        limits: &Limits,
    ) -> Result<[bool; N], Limit> {
        let mut evaluator = Valuation::new(lts, limits);
        let absent = Label(ANY.0 - 1);
        let find = |label| lts.labels().find(self.labels.text(label)).unwrap_or(absent);
        self.nodes.iter().for_each(|node| evaluator.learn(node.relabelled(find)));
        evaluator.solve(self.root, &states)?;
        Ok(states.map(|state| evaluator.holds(self.root, state)))
    }

    /// The deepest nesting of modalities. `terminates` counts as one.
    pub fn depth(&self) -> usize {
        self.depths()[self.root.index()] as usize
    }

    fn depths(&self) -> Vec<u32> {
        let mut depths: Vec<u32> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let below = node.operands().map(|part| depths[part.index()]).max().unwrap_or(0);
            depths.push(below + u32::from(!matches!(node, Connective::True | Connective::And(..))));
        }
        depths
    }

    pub(crate) fn negated(self) -> Self {
        Self { root: !self.root, ..self }
    }

    /// How many steps ahead the formula looks, unless it looks past any number of silent steps.
    pub(crate) fn horizon(&self) -> Option<usize> {
        let single =
            |node: &Connective| matches!(node, Connective::True | Connective::And(..) | Connective::Step(..));
        self.nodes.iter().all(single).then(|| self.depth())
    }

    pub(crate) fn root(&self) -> Subformula {
        self.root
    }

    pub(crate) fn nodes(&self) -> &[Connective] {
        &self.nodes
    }

    /// The part of each node, operands first.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Subformula> + use<> {
        (0..self.nodes.len()).map(Subformula::new)
    }

    /// The node of `part`, which may negate it.
    pub(crate) fn node(&self, part: Subformula) -> Connective {
        self.nodes[part.index()]
    }

    pub(crate) fn label_text(&self, label: Label) -> &str {
        self.labels.text(label)
    }
}

/// Makes formulas out of shared parts: equal parts are stored once.
#[derive(Debug)]
pub(crate) struct FormulaBuilder(IndexSet<Connective, FxBuildHasher>);

impl Default for FormulaBuilder {
    fn default() -> Self {
        Self([Connective::True].into_iter().collect())
    }
}

impl FormulaBuilder {
    /// The part that means `node`, in its plainest spelling.
    pub(crate) fn add(&mut self, node: Connective) -> Subformula {
        match node {
            Connective::And(Subformula::FALSE, _) | Connective::And(_, Subformula::FALSE) => {
                Subformula::FALSE
            }
            Connective::And(Subformula::TRUE, f) | Connective::And(f, Subformula::TRUE) => f,
            Connective::Until(Subformula::TRUE, a, g)
                if a == Label::TAU || self.allows_silent_steps_first(g) =>
            {
                self.add(Connective::Weak(a, g))
            }
            Connective::Weak(Label::TAU, f) if f != Subformula::TRUE && self.allows_silent_steps_first(f) => {
                f
            }
            Connective::Weak(Label::TAU, f)
                if self.positive(f) == Some(Connective::Step(Label::TERMINATE, Subformula::TRUE)) =>
            {
                self.add(Connective::Weak(Label::TERMINATE, Subformula::TRUE))
            }
            _ => Subformula::new(self.0.insert_full(node).0),
        }
    }

    pub(crate) fn or(&mut self, f: Subformula, g: Subformula) -> Subformula {
        !self.add(Connective::And(!f, !g))
    }

    fn positive(&self, part: Subformula) -> Option<Connective> {
        (!part.is_negated()).then(|| self.0[part.index()])
    }

    /// Whether `f` plainly means the same as `<<tau>>f`.
    fn allows_silent_steps_first(&self, f: Subformula) -> bool {
        matches!(
            self.positive(f),
            Some(Connective::True | Connective::Weak(..) | Connective::Until(Subformula::TRUE, ..))
        )
    }

    /// The formula `root`, whose labels are from `labels`. Unused parts are left behind.
    pub(crate) fn finish(self, root: Subformula, labels: &Labels) -> Formula {
        let mut used = bitvec::bitvec![0; self.0.len()];
        used.set(0, true);
        used.set(root.index(), true);
        for (index, node) in self.0.iter().enumerate().rev() {
            if used[index] {
                node.operands().for_each(|part| used.set(part.index(), true));
            }
        }
        let mut moved = vec![Subformula::TRUE; self.0.len()];
        let mut renamed = vec![None; labels.len()];
        let mut formula = Formula { nodes: Vec::new(), labels: Labels::default(), root, is_pedantic: false };
        for index in used.iter_ones() {
            let rename = |label: Label| {
                *renamed[label.index()].get_or_insert_with(|| formula.labels.intern(labels.text(label)))
            };
            let node = self.0[index].map(|part| part.through(&moved), rename);
            moved[index] = Subformula::new(formula.nodes.len());
            formula.nodes.push(node);
        }
        let is_pedantic = print::has_lookalikes(&formula.labels, labels);
        Formula { root: root.through(&moved), is_pedantic, ..formula }
    }

    /// The nodes after the first `known`, in the order in which they were added.
    pub(crate) fn nodes_after(&self, known: usize) -> impl Iterator<Item = Connective> {
        self.0[known..].iter().copied()
    }
}
