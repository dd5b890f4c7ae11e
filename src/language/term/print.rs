//! Writes terms so that they parse back to the same tree.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::{ActionSet, Node, Operator, Relabelling, Term};
use crate::base::limits::deep;
use crate::system::label::{Action, quote};

impl Operator {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Operator::Choice => "+",
            Operator::Sequence => ".",
            Operator::Merge => "||",
            Operator::LeftMerge => "||_",
            Operator::CommunicationMerge => "|",
        }
    }

    fn strength(self) -> u8 {
        match self {
            Operator::Choice => 0,
            Operator::Merge | Operator::LeftMerge | Operator::CommunicationMerge => 1,
            Operator::Sequence => 2,
        }
    }

    /// Whether an `inner` operator needs brackets as the left, or else the right, operand of this one.
    pub(crate) fn brackets(self, inner: Operator, on_the_left: bool) -> bool {
        let against_the_grouping = on_the_left == (self == Operator::Sequence);
        inner.strength() < self.strength() || inner.strength() == self.strength() && against_the_grouping
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        deep(|| match self.node() {
            Node::Inaction => f.write_str("delta"),
            Node::Empty => f.write_str("eps"),
            Node::Action(action) => f.write_str(&action.source()),
            Node::Call(process) => process.fmt(f),
            Node::Binary(operator, left, right) => {
                write_operand(f, *operator, left, true)?;
                write!(f, " {} ", operator.symbol())?;
                write_operand(f, *operator, right, false)
            }
            Node::Relabel(Relabelling::Encap(set), operand) => write!(f, "encap({set}, {operand})"),
            Node::Relabel(Relabelling::Hide(set), operand) => write!(f, "hide({set}, {operand})"),
            Node::Relabel(Relabelling::Rename(map), operand) => {
                let entries = map.iter().map(|(from, to)| format!("{} -> {}", from.source(), to.source()));
                write!(f, "rename({{{}}}, {operand})", entries.format(", "))
            }
            Node::Interleave(scheduling, threads) => {
                write!(f, "{scheduling}({})", threads.iter().format(", "))
            }
            Node::Fault(fault) => write!(f, "error({})", quote(&fault.cause())),
        })
    }
}

fn write_operand(f: &mut Formatter<'_>, outer: Operator, operand: &Term, on_the_left: bool) -> fmt::Result {
    match operand.node() {
        Node::Binary(inner, ..) if outer.brackets(*inner, on_the_left) => write!(f, "({operand})"),
        _ => operand.fmt(f),
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Display for ActionSet {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            ActionSet::All => f.write_str("*"),
            ActionSet::Listed(members) => {
                write!(f, "{{{}}}", members.iter().map(Action::source).format(", "))
            }
        }
    }
}

impl Term {
    /// The term as it displays, cut short with `…` after about `width` bytes, however large it is.
    pub(crate) fn abbreviated(&self, width: usize) -> String {
        struct Bounded(String, usize);
        impl fmt::Write for Bounded {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                text.chars()
                    .try_for_each(|c| (self.0.len() < self.1).then(|| self.0.push(c)).ok_or(fmt::Error))
            }
        }
        let mut text = Bounded(String::new(), width);
        let whole = fmt::write(&mut text, format_args!("{self}")).is_ok();
        if whole { text.0 } else { text.0 + "…" }
    }
}
