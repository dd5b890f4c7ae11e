//! Closed process terms, exactly as written: nothing is simplified.
//!
//! Sums and conditions are worked out before a term is made, so a term holds data only as the
//! arguments of actions and process names.

mod fingerprint;
mod print;
mod relabelling;

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

pub(crate) use relabelling::{ActionSet, Relabelling};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::base::limits::deep;
use crate::data::{Fault, Value};
use crate::language::strategy::Scheduling;
use crate::system::label::Action;

/// A term. Clones share it, hashing takes constant time, and it displays in a form that parses back.
#[derive(Clone)]
pub(crate) struct Term(Arc<Shared>);

struct Shared {
    node: Node,
    hash: u64,
    size: u64,
}

/// The top of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// `delta`
    Inaction,
    /// `eps`
    Empty,
    Action(Action),
    /// A process name with its arguments.
    Call(Value),
    Binary(Operator, Term, Term),
    Relabel(Relabelling, Term),
    /// Strategic interleaving of one thread or more.
    Interleave(Arc<Scheduling>, Vec<Term>),
    /// Data that could not be worked out: an error for whoever needs the first steps of this term.
    Fault(Fault),
}

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Choice,
    Sequence,
    Merge,
    LeftMerge,
    CommunicationMerge,
}

impl Node {
    /// The operands, from left to right.
    pub(crate) fn operands(&self) -> impl DoubleEndedIterator<Item = &Term> {
        let (pair, threads): (_, &[Term]) = match self {
            Node::Binary(_, left, right) => ([Some(left), Some(right)], &[]),
            Node::Relabel(_, operand) => ([Some(operand), None], &[]),
            Node::Interleave(_, threads) => ([None, None], threads),
            _ => ([None, None], &[]),
        };
        pair.into_iter().flatten().chain(threads)
    }

    /// Whether the two are the same but for their operands.
    pub(crate) fn same_operator(&self, other: &Node) -> bool {
        match (self, other) {
            (Node::Binary(a, ..), Node::Binary(b, ..)) => a == b,
            (Node::Relabel(a, _), Node::Relabel(b, _)) => a == b,
            (Node::Interleave(a, x), Node::Interleave(b, y)) => a == b && x.len() == y.len(),
            _ => self == other,
        }
    }
}

impl From<Node> for Term {
    fn from(node: Node) -> Self {
        let size = node.operands().fold(1, |size: u64, operand| size.saturating_add(operand.size()));
        Self(Arc::new(Shared { hash: FxBuildHasher.hash_one(&node), size, node }))
    }
}

impl Term {
    pub(crate) fn inaction() -> Self {
        Node::Inaction.into()
    }

    pub(crate) fn empty() -> Self {
        Node::Empty.into()
    }

    pub(crate) fn action(action: Action) -> Self {
        Node::Action(action).into()
    }

    pub(crate) fn call(process: Value) -> Self {
        Node::Call(process).into()
    }

    pub(crate) fn binary(operator: Operator, left: Term, right: Term) -> Self {
        Node::Binary(operator, left, right).into()
    }

    pub(crate) fn relabel(relabelling: Relabelling, operand: Term) -> Self {
        Node::Relabel(relabelling, operand).into()
    }

    pub(crate) fn interleave(scheduling: impl Into<Arc<Scheduling>>, threads: Vec<Term>) -> Self {
        Node::Interleave(scheduling.into(), threads).into()
    }

    /// The operands in a row, grouped as the parser groups them: `.` to the right, the others to
    /// the left. An empty choice is `delta`, and any other empty row is `eps`.
    pub(crate) fn row(operator: Operator, operands: Vec<Term>) -> Self {
        let operands = operands.into_iter();
        let joined = match operator {
            Operator::Sequence => operands.rev().reduce(|right, left| Term::binary(operator, left, right)),
            _ => operands.reduce(|left, right| Term::binary(operator, left, right)),
        };
        joined.unwrap_or_else(if operator == Operator::Choice { Term::inaction } else { Term::empty })
    }

    pub(crate) fn node(&self) -> &Node {
        &self.0.node
    }

    /// The number of operators and constants when written out in full. It saturates.
    pub(crate) fn size(&self) -> u64 {
        self.0.size
    }

    /// What tells this term from an equal one that is not a clone of it, for as long as it lives.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Whether a clone of this term exists, so that a traversal may meet it again.
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// This term and all terms in it, parents first; one that is shared comes once.
    pub(crate) fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.node().operands().rev().filter(|operand| seen.insert(operand.address())));
            Some(term)
        })
    }
}

impl PartialEq for Term {
    /// Linear in the number of distinct subterms, however much they are shared.
    fn eq(&self, other: &Self) -> bool {
        const WORTH_REMEMBERING: u64 = 32;
        let mut compared = FxHashSet::default();
        let mut pending: smallvec::SmallVec<[_; 8]> = smallvec::smallvec![(self, other)];
        while let Some((a, b)) = pending.pop() {
            let pair = (a.address(), b.address());
            if pair.0 == pair.1 {
                continue;
            }
            if a.0.hash != b.0.hash || !a.node().same_operator(b.node()) {
                return false;
            }
            if a.size() < WORTH_REMEMBERING || compared.insert(pair) {
                pending.extend(a.node().operands().zip(b.node().operands()));
            }
        }
        true
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        if self.size > 64 {
            deep(|| self.node = Node::Inaction);
        }
    }
}
