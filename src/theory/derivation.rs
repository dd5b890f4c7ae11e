//! Derivations as they are found: graphs in which a part that is needed twice is shared.

use std::rc::Rc;

use crate::base::limits::deep;
use crate::language::term::Term;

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
    /// RSP, in either direction.
    Solution(Rc<Solution>),
}

/// For some names a derivation each: from the term that stands for the name, to the name's right-hand
/// side with those terms in it.
pub(super) type Solution = Vec<(Term, Rc<Derivation>)>;

/// What is kept of a run of rewriting: the [`Derivation`], or only the [`Term`] that it has reached.
pub(super) trait Record: Sized {
    /// The record of a run that has ended.
    type Done: Clone + From<Self>;
    const HAS_STEPS: bool;

    /// `term = term`
    fn of(term: &Term) -> Self;

    fn to(&self) -> &Term;

    fn by_axiom(&mut self, name: &'static str, to: Term);

    /// Goes on with `next` in operand number `index`, and tells whether that was any step.
    fn under(&mut self, index: usize, next: impl Into<Self::Done>) -> bool;
}

impl Record for Term {
    type Done = Term;
    const HAS_STEPS: bool = false;

    fn of(term: &Term) -> Self {
        term.clone()
    }

    fn to(&self) -> &Term {
        self
    }

    fn by_axiom(&mut self, _: &'static str, to: Term) {
        *self = to;
    }

    fn under(&mut self, index: usize, next: impl Into<Term>) -> bool {
        let next = next.into();
        let moves = *self.operand(index) != next;
        if moves {
            *self = self.with_operand(index, next);
        }
        moves
    }
}

impl Record for Derivation {
    type Done = Rc<Derivation>;
    const HAS_STEPS: bool = true;

    fn of(term: &Term) -> Self {
        Self { from: term.clone(), links: Vec::new() }
    }

    fn to(&self) -> &Term {
        self.links.last().map_or(&self.from, |link| &link.to)
    }

    fn by_axiom(&mut self, name: &'static str, to: Term) {
        self.links.push(Link { by: By::Axiom(name), to });
    }

    fn under(&mut self, index: usize, next: impl Into<Rc<Derivation>>) -> bool {
        let next = next.into();
        let moves = !next.is_trivial();
        if moves {
            self.link(self.to().with_operand(index, next.to().clone()), next, Some(index), false);
        }
        moves
    }
}

impl Derivation {
    pub(super) fn is_trivial(&self) -> bool {
        self.links.is_empty()
    }

    /// From the term that one solution has for its name number `index`, to the term that the other has.
    pub(super) fn by_uniqueness([left, right]: &[Rc<Solution>; 2], index: usize) -> Self {
        let [(name, from), (_, to)] = [&left[index], &right[index]];
        let link =
            |solution: &Rc<Solution>, to: &Term| Link { by: By::Solution(solution.clone()), to: to.clone() };
        Self { from: from.from.clone(), links: vec![link(left, name), link(right, &to.from)] }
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
