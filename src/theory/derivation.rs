//! Derivations as they are found: graphs in which a part that is needed twice is shared.

use std::rc::Rc;

use crate::limits::deep;
use crate::term::Term;

/// A derivation of `from = to`.
pub(super) struct Derivation {
    pub(super) from: Term,
    pub(super) links: Vec<Link>,
}

pub(super) struct Link {
    pub(super) by: By,
    pub(super) to: Term,
}

pub(super) enum By {
    /// One use of the axiom with this name, in either direction.
    Axiom(&'static str),
    /// Another derivation, of one operand or of the whole term.
    Part { derivation: Rc<Derivation>, operand: Option<usize>, backwards: bool },
}

impl Derivation {
    /// `term = term`
    pub(super) fn of(term: &Term) -> Self {
        Self { from: term.clone(), links: Vec::new() }
    }

    pub(super) fn to(&self) -> &Term {
        self.links.last().map_or(&self.from, |link| &link.to)
    }

    pub(super) fn is_trivial(&self) -> bool {
        self.links.is_empty()
    }

    pub(super) fn by_axiom(&mut self, name: &'static str, to: Term) {
        self.links.push(Link { by: By::Axiom(name), to });
    }

    /// Goes on with `next`, which starts where this one ends.
    pub(super) fn then(&mut self, next: impl Into<Rc<Derivation>>) {
        let next = next.into();
        self.link(next.to().clone(), next, None, false);
    }

    /// Goes on with `next` from its end to its start.
    pub(super) fn then_back(&mut self, next: impl Into<Rc<Derivation>>) {
        let next = next.into();
        self.link(next.from.clone(), next, None, true);
    }

    /// Goes on with `next` in operand number `index`, and tells whether that was any step.
    pub(super) fn under(&mut self, index: usize, next: impl Into<Rc<Derivation>>) -> bool {
        let next = next.into();
        let moves = !next.is_trivial();
        if moves {
            self.link(self.to().with_operand(index, next.to().clone()), next, Some(index), false);
        }
        moves
    }

    fn link(&mut self, to: Term, derivation: Rc<Derivation>, operand: Option<usize>, backwards: bool) {
        if !derivation.is_trivial() {
            self.links.push(Link { by: By::Part { derivation, operand, backwards }, to });
        }
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        if !self.links.is_empty() {
            deep(|| self.links.clear());
        }
    }
}
