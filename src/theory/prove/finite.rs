//! Derives the equation between two finite terms that are bisimilar.
//!
//! It is the usual proof of completeness, by head normal forms and induction, but a goal is expanded only
//! when nothing cheaper settles it. Normal forms tell which parts are equal.

use std::rc::Rc;

use super::{Prover, Tactic};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::language::term::Operator::{Choice, Merge, Sequence};
use crate::language::term::{Node, Term};
use crate::theory::derivation::{Derivation, Record};
use crate::theory::normal::BasicForm;

/// Sums up to this size are first compared operand by operand, which is quadratic.
const SMALL_SUM: u64 = 200;

impl<'a> Prover<'a> {
    /// A derivation from `left` to `right`, which are finite and equal.
    pub(super) fn goal(&mut self, left: &Term, right: &Term) -> Result<Rc<Derivation>> {
        let cheapest_first: [Tactic<'a>; 7] =
            [Self::search, Self::prefixes, Self::operands, Self::sums, Self::units, Self::open, Self::heads];
        self.goal_by(&cheapest_first, left, right)
    }

    /// Rewrites both sides, and derives the goal that is left. It applies if either side changes.
    fn meet(&mut self, [left, right]: [Rc<Derivation>; 2]) -> Result<Option<Derivation>> {
        if left.is_trivial() && right.is_trivial() {
            return Ok(None);
        }
        let mut derivation = Derivation::of(&left.from);
        let middle = self.goal(left.to(), right.to())?;
        derivation.then(left);
        derivation.then(middle);
        derivation.then_back(right);
        Ok(Some(derivation))
    }

    pub(super) fn form(&mut self, term: &Term) -> Result<BasicForm> {
        if let Some(&known) = self.forms.get(term) {
            return Ok(known);
        }
        self.symbols.spend(term.size())?;
        let form = self.normalizer.form(term)?;
        self.forms.insert(term.clone(), form);
        Ok(form)
    }

    /// The form of an operand, unless it is recursive or faulty, as one that is never reached may be.
    fn operand_form(&mut self, term: &Term) -> Result<Option<BasicForm>> {
        match self.form(term) {
            Err(Error::Input(_)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// `a . x = a . y`, `a = a . y` and `a . x = a`.
    fn prefixes(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        let first = |term: &'_ Term| term.split(Sequence).map_or(term, |(first, _)| first).clone();
        if ![left, right].iter().all(|term| matches!(first(term).node(), Node::Action(_))) {
            return Ok(None);
        }
        let [mut derivation, mut back] = [left, right].map(Derivation::of);
        for side in [&mut derivation, &mut back] {
            if side.from.split(Sequence).is_none() {
                self.rewriter.apply_backwards("A8", side)?;
            }
        }
        derivation.under(1, self.goal(derivation.to().operand(1), back.to().operand(1))?);
        derivation.then_back(back);
        Ok(Some(derivation))
    }

    /// One operator on both sides, with equal operands.
    fn operands(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        let are_equal = |prover: &mut Self, x: &Term, y: &Term| {
            let form = prover.operand_form(x)?;
            Ok(form.is_some() && form == prover.operand_form(y)?)
        };
        self.operands_by(are_equal, Self::goal, left, right)
    }

    pub(super) fn operands_by(
        &mut self,
        are_equal: impl Fn(&mut Self, &Term, &Term) -> Result<bool>,
        goal: impl Fn(&mut Self, &Term, &Term) -> Result<Rc<Derivation>>,
        left: &Term,
        right: &Term,
    ) -> Result<Option<Derivation>> {
        if !left.node().same_operator(right.node()) || left.split(Choice).is_some() && left.size() > SMALL_SUM
        {
            return Ok(None);
        }
        let pairs = || left.node().operands().zip(right.node().operands());
        for (x, y) in pairs().filter(|(x, y)| x != y) {
            if !are_equal(self, x, y)? {
                return Ok(None);
            }
        }
        let mut derivation = Derivation::of(left);
        for (index, (x, y)) in pairs().enumerate() {
            derivation.under(index, goal(self, x, y)?);
        }
        Ok(Some(derivation))
    }

    /// Drops the `eps` that finished components leave behind, so that fewer goals differ.
    fn units(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        let sides = [self.without_units(left)?.into(), self.without_units(right)?.into()];
        self.meet(sides)
    }

    fn without_units(&mut self, term: &Term) -> Result<Derivation> {
        let mut derivation = Derivation::of(term);
        let running = match term.node() {
            Node::Binary(Merge, ..) | Node::Relabel(..) | Node::Interleave(..) => usize::MAX,
            Node::Binary(Sequence, ..) => 1,
            _ => return Ok(derivation),
        };
        self.symbols.spend(1)?;
        for (index, operand) in term.node().operands().enumerate().take(running) {
            derivation.under(index, deep(|| self.without_units(operand))?);
        }
        let (term, empty) = (derivation.to().clone(), Term::empty());
        match term.node() {
            Node::Binary(Sequence, x, _) if *x == empty => self.rewriter.apply("A9", &mut derivation)?,
            Node::Binary(Merge, x, y) if *x == empty || *y == empty => {
                let other = if *x == empty { y } else { x };
                if self.operand_form(other)?.is_some() {
                    derivation.then(self.goal_by(&[Self::open_left], &term, other)?);
                }
            }
            _ => {}
        }
        Ok(derivation)
    }

    /// Applies RDP, or else CM1T, to the sides that it fits: their summands may then pair off.
    fn open(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        let has_name = [left, right].iter().any(|term| matches!(term.node(), Node::Call(_)));
        let mut sides = [left, right].map(Derivation::of);
        for side in &mut sides {
            match side.from.node() {
                Node::Call(_) => self.rewriter.apply("RDP", side)?,
                Node::Binary(Merge, ..) if !has_name => self.rewriter.apply("CM1T", side)?,
                _ => {}
            }
        }
        self.meet(sides.map(Rc::new))
    }

    /// Applies CM1T to the left side alone.
    fn open_left(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        let mut opened = Derivation::of(left);
        self.rewriter.apply("CM1T", &mut opened)?;
        self.meet([opened, Derivation::of(right)].map(Rc::new))
    }

    /// Between head normal forms, [`sums`](Self::sums) or [`prefixes`](Self::prefixes) always applies.
    fn heads(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        let sides = [self.rewriter.head(left)?, self.rewriter.head(right)?];
        self.meet(sides)
    }
}
