//! Taking terms apart and putting them together.

use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Diagnostic;
use crate::base::limits::deep;
use crate::data::Value;
use crate::language::spec::Spec;
use crate::language::term::{Node, Operator, Term};
use crate::system::label::Action;

impl Term {
    /// The process name `name`, without arguments.
    pub(super) fn name(name: &str) -> Term {
        Term::call(Value::named(name, []))
    }

    pub(super) fn operand(&self, index: usize) -> &Term {
        self.node().operands().nth(index).expect("an operand of this operator")
    }

    /// This term with `operand` as its operand number `index`.
    pub(super) fn with_operand(&self, index: usize, operand: Term) -> Term {
        self.map_operands(|at, old| if at == index { operand.clone() } else { old.clone() })
    }

    fn map_operands(&self, mut new: impl FnMut(usize, &Term) -> Term) -> Term {
        match self.node() {
            Node::Binary(operator, x, y) => Term::binary(*operator, new(0, x), new(1, y)),
            Node::Relabel(relabelling, x) => Term::relabel(relabelling.clone(), new(0, x)),
            Node::Interleave(scheduling, threads) => {
                let threads = threads.iter().enumerate().map(|(at, thread)| new(at, thread));
                Term::interleave(scheduling.clone(), threads.collect())
            }
            _ => self.clone(),
        }
    }

    /// This term with the outermost subterms replaced for which `replacement` has a term.
    pub(super) fn replace(&self, mut replacement: impl FnMut(&Term) -> Option<Term>) -> Term {
        type Replaced = FxHashMap<usize, Term>;
        fn visit(
            term: &Term,
            replacement: &mut dyn FnMut(&Term) -> Option<Term>,
            done: &mut Replaced,
        ) -> Term {
            if let Some(new) = done.get(&term.address()) {
                return new.clone();
            }
            let new = replacement(term).unwrap_or_else(|| {
                deep(|| term.map_operands(|_, operand| visit(operand, replacement, done)))
            });
            if term.is_shared() {
                done.insert(term.address(), new.clone());
            }
            new
        }
        visit(self, &mut replacement, &mut Replaced::default())
    }

    pub(super) fn is_inaction(&self) -> bool {
        matches!(self.node(), Node::Inaction)
    }

    /// The operands of the sums at the top, from left to right. A sum that is shared comes once.
    pub(super) fn summands(&self) -> impl Iterator<Item = &Term> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                match term.split(Operator::Choice) {
                    Some((x, y)) if seen.insert(term.address()) => pending.extend([y, x]),
                    Some(_) => {}
                    None => return Some(term),
                }
            }
        })
    }

    /// The action and the remainder, if this is `a . x`, or `a` with its remainder `eps`.
    pub(super) fn first_step(&self) -> Option<(&Action, &Term)> {
        static EMPTY: LazyLock<Term> = LazyLock::new(Term::empty);
        let (first, rest) = self.split(Operator::Sequence).unwrap_or_else(|| (self, &EMPTY));
        if let Node::Action(action) = first.node() { Some((action, rest)) } else { None }
    }

    /// The two operands, if this term has `operator` at its top.
    pub(super) fn split(&self, operator: Operator) -> Option<(&Term, &Term)> {
        match self.node() {
            Node::Binary(found, x, y) if *found == operator => Some((x, y)),
            _ => None,
        }
    }
}

/// `term` with each pending fault reduced to its message, so that it equals its own text read back.
pub(super) fn without_places(term: &Term) -> Term {
    let plain = |term: &Term| match term.node() {
        Node::Fault(fault) => Some(Node::Fault(Diagnostic::new(fault.cause()).into()).into()),
        _ => None,
    };
    if term.subterms().any(|part| plain(part).is_some()) { term.replace(plain) } else { term.clone() }
}

/// All the text in which `terms` over `spec` can have got a name.
pub(super) fn vocabulary(spec: &Spec, terms: &[Term]) -> String {
    let constants = spec.options().constants.values().format(" ");
    format!("{} {constants} {}", spec.text(), terms.iter().format(" "))
}

/// Every name in `text`, and more.
pub(super) fn words(text: &str) -> FxHashSet<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').collect()
}

/// `prefix`, with as many `_` as it takes for no digit to follow it anywhere in `text`.
pub(super) fn fresh_prefix(prefix: &str, text: &str) -> String {
    let mut prefix = prefix.to_owned();
    while text.split(&prefix).skip(1).any(|rest| rest.starts_with(|next: char| next.is_ascii_digit())) {
        prefix.push('_');
    }
    prefix
}

/// Writes actions so that they parse under given declarations: plainly if that works, else in quotes.
pub(super) struct Speller<'a> {
    spec: &'a Spec,
    spelt: FxHashMap<Action, Action>,
}

impl<'a> Speller<'a> {
    pub(super) fn new(spec: &'a Spec) -> Self {
        Self { spec, spelt: FxHashMap::default() }
    }

    pub(super) fn action(&mut self, action: &Action) -> Action {
        let spell = |action: &Action| {
            let label = action.to_string();
            let plain = Action::from_label(&label).filter(|plain| {
                let read = self.spec.process("label", &label);
                plain == action && read.is_ok_and(|read| *read.term() == Term::action(plain.clone()))
            });
            plain.unwrap_or_else(|| Action::quoted(&label))
        };
        self.spelt.entry(action.clone()).or_insert_with_key(spell).clone()
    }

    pub(super) fn term(&mut self, term: &Term) -> Term {
        term.replace(|part| match part.node() {
            Node::Action(action) => Some(Term::action(self.action(action))),
            _ => None,
        })
    }
}
