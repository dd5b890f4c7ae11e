//! Derives the equation between two bisimilar terms that may run for ever.
//!
//! Their states are paired off, step for step. A pair from which every run reaches two identical terms is
//! equal by unfolding alone. Each other pair gets an equation with a summand for each of its steps. The left
//! states solve these guarded equations and so do the right ones, so by RSP they are equal.

use std::rc::Rc;

use itertools::Itertools;

use super::Prover;
use super::pairs::Counterparts;
use crate::analysis::comparison::compare;
use crate::base::error::Result;
use crate::language::term::Operator::Choice;
use crate::language::term::Term;
use crate::system::equivalence::Equivalence;
use crate::system::label::Action;
use crate::theory::derivation::{Derivation, Record};
use crate::theory::eliminate::{is_finite, peeled};
use crate::theory::normal::prefixed;

/// How often one proof may explore a term to choose its way.
pub(super) const MAX_LOOKS: usize = 64;

/// For each pair a derivation from its left to its right, if unfolding gives one.
type Unfolded = [Option<Rc<Derivation>>];

impl Prover<'_> {
    /// Like [`goal`](Self::goal), for terms that need not be finite.
    pub(super) fn any_goal(&mut self, left: &Term, right: &Term) -> Result<Rc<Derivation>> {
        self.goal_by(&[Self::finite, Self::search, Self::any_operands, Self::states], left, right)
    }

    fn finite(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        // A name that calls itself may still run out, as a countdown does.
        let spec = self.rewriter.spec;
        if spec.is_recursive(left) && spec.is_recursive(right) {
            let system = self.may_look().then(|| spec.with_term(left.clone()).explore(&self.look));
            if !system.is_some_and(|system| system.is_ok_and(|lts| is_finite(&lts))) {
                return Ok(None);
            }
        }
        let mut derivation = Derivation::of(left);
        derivation.then(self.goal(left, right)?);
        Ok(Some(derivation))
    }

    /// Operands that are equal have fewer states between them than the whole.
    fn any_operands(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        let are_equal = |prover: &mut Self, x: &Term, y: &Term| {
            let [x, y] = [x, y].map(|term| prover.rewriter.spec.with_term(term.clone()));
            let verdict = prover.may_look().then(|| compare(x, y, Equivalence::Strong, &prover.look));
            Ok(verdict.is_some_and(|verdict| verdict.is_ok_and(|verdict| verdict.is_related())))
        };
        self.operands_by(are_equal, Self::any_goal, left, right)
    }

    fn may_look(&mut self) -> bool {
        self.looks.checked_sub(1).inspect(|&left| self.looks = left).is_some()
    }

    /// This way always applies.
    pub(super) fn states(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        let pairs = self.pairs([left, right])?;
        let mut unfolded = vec![None; pairs.len()];
        let edges = (0..).zip(&pairs).flat_map(|(at, pair)| pair.steps.iter().map(move |step| (step.1, at)));
        for at in peeled(pairs.len(), edges) {
            let mut derivation = Derivation::of(&pairs[at].states[0]);
            if pairs[at].states[0] != pairs[at].states[1] {
                derivation.then(self.solve(&pairs, at, 0, &unfolded)?);
                derivation.then_back(self.solve(&pairs, at, 1, &unfolded)?);
            }
            unfolded[at] = Some(Rc::new(derivation));
        }
        if let Some(known) = unfolded[0].take() {
            return Ok(Rc::into_inner(known));
        }

        let looping = unfolded.iter().positions(Option::is_none).collect_vec();
        let mut terms = pairs.iter().map(|pair| pair.states[0].clone()).collect_vec();
        looping.iter().for_each(|&at| terms[at] = self.new_name());
        let mut solutions = [Vec::new(), Vec::new()];
        for at in looping {
            let steps = pairs[at].steps.iter().map(|(action, next)| prefixed(action.clone(), &terms[*next]));
            let body = Term::row(Choice, steps.chain(pairs[at].terminates.then(Term::empty)).collect());
            self.rewriter.definitions[&terms[at]] = body;
            for (side, solution) in solutions.iter_mut().enumerate() {
                solution.push((terms[at].clone(), self.solve(&pairs, at, side, &unfolded)?.into()));
            }
        }
        Ok(Some(Derivation::by_uniqueness(&solutions.map(Rc::new), 0)))
    }

    /// A name for an equation of the proof's own, whose right-hand side is still to be given.
    pub(super) fn new_name(&mut self) -> Term {
        let name = Term::name(&format!("{}{}", self.prefix, self.rewriter.definitions.len() + 1));
        self.rewriter.definitions.insert(name.clone(), Term::inaction());
        name
    }

    /// From one `side` of a pair to the sum of its steps. A step leads to that side of the next pair, or to
    /// the left if that one is `unfolded`.
    fn solve(
        &mut self,
        pairs: &[Counterparts],
        at: usize,
        side: usize,
        unfolded: &Unfolded,
    ) -> Result<Derivation> {
        let Counterparts { states, steps, terminates } = &pairs[at];
        let mut summands = Vec::new();
        for (action, next) in steps {
            summands.push(match &unfolded[*next] {
                Some(equal) if side == 1 && !equal.is_trivial() => self.back_after(action, equal)?,
                _ => Derivation::of(&prefixed(action.clone(), &pairs[*next].states[side])),
            });
        }
        summands.extend(terminates.then(|| Derivation::of(&Term::empty())));
        let sum = summands.into_iter().reduce(|x, y| {
            let mut both = Derivation::of(&Term::binary(Choice, x.from.clone(), y.from.clone()));
            both.under(0, x);
            both.under(1, y);
            both
        });
        let sum = sum.unwrap_or_else(|| Derivation::of(&Term::inaction()));
        let mut derivation = Derivation::of(&states[side]);
        derivation.then(self.expansion(&states[side])?);
        derivation.then(self.reorder(&derivation.to().clone(), &sum.from)?);
        derivation.then(sum);
        Ok(derivation)
    }

    /// `action . y = action . x`, from `x = y`.
    fn back_after(&mut self, action: &Action, equal: &Rc<Derivation>) -> Result<Derivation> {
        let (mut back, empty) = (Derivation::of(equal.to()), Term::empty());
        back.then_back(equal.clone());
        let mut derivation = Derivation::of(&prefixed(action.clone(), equal.to()));
        if *equal.to() == empty {
            self.rewriter.apply_backwards("A8", &mut derivation)?;
        }
        derivation.under(1, back);
        if equal.from == empty {
            self.rewriter.apply("A8", &mut derivation)?;
        }
        Ok(derivation)
    }
}
