//! Equates two sums whose summands pair off, by A1, A2, A3 and A6.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use crate::error::Result;
use crate::limits::deep;
use crate::term::Operator::Choice;
use crate::term::Term;
use crate::theory::derivation::Derivation;
use crate::theory::normal::Form;

/// For each form the summand that stands for it, and its place in the sum that both sides reach.
type Order = FxHashMap<Form, (Term, usize)>;

impl Prover<'_> {
    pub(super) fn sums(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        if left.split(Choice).is_none() && right.split(Choice).is_none() {
            return Ok(None);
        }
        let inaction = self.form(&Term::inaction())?;
        let (mut order, mut on_the_left) = (Order::default(), FxHashSet::from_iter([inaction]));
        order.insert(inaction, (Term::inaction(), 0));
        for (place, summand) in right.summands().enumerate() {
            order.entry(self.form(summand)?).or_insert((summand.clone(), place));
        }
        for summand in left.summands() {
            on_the_left.insert(self.form(summand)?);
        }
        if on_the_left.len() != order.len() || !on_the_left.iter().all(|form| order.contains_key(form)) {
            return Ok(None);
        }
        let mut derivation = self.arrange(left, &order)?;
        derivation.then_back(self.arrange(right, &order)?);
        Ok(Some(derivation))
    }

    /// Sorts `sum` by merging: it ends grouped to the left, in `order`, without repeats or `delta`.
    fn arrange(&mut self, sum: &Term, order: &Order) -> Result<Derivation> {
        let mut derivation = Derivation::of(sum);
        self.symbols.spend(1)?;
        if let Some((x, y)) = sum.split(Choice) {
            derivation.under(0, deep(|| self.arrange(x, order))?);
            derivation.under(1, deep(|| self.arrange(y, order))?);
            derivation.then(self.merge(&derivation.to().clone(), order)?);
        } else {
            let (target, _) = &order[&self.form(sum)?];
            derivation.then(if target.is_inaction() {
                self.rewriter.head(sum)?
            } else {
                self.goal(sum, target)?
            });
        }
        Ok(derivation)
    }

    /// Sorts a sum of two sorted sums.
    fn merge(&mut self, sum: &Term, order: &Order) -> Result<Derivation> {
        let mut derivation = Derivation::of(sum);
        if self.rewriter.shorten_sum(&mut derivation)? {
            return Ok(derivation);
        }
        if order[&self.form(last(sum.operand(0)))?].1 > order[&self.form(last(sum.operand(1)))?].1 {
            self.rewriter.apply("A1", &mut derivation)?;
        }
        // The summand that belongs last now is last. Sort the others.
        if derivation.to().operand(1).split(Choice).is_some() {
            self.rewriter.apply_backwards("A2", &mut derivation)?;
            let others = derivation.to().operand(0).clone();
            derivation.under(0, deep(|| self.merge(&others, order))?);
        }
        let [others, summand] = [0, 1].map(|index| derivation.to().operand(index));
        if last(others) == summand && !self.rewriter.shorten_sum(&mut derivation)? {
            self.rewriter.apply("A2", &mut derivation)?;
            let mut twice = Derivation::of(derivation.to().operand(1));
            self.rewriter.apply("A3", &mut twice)?;
            derivation.under(1, twice);
        }
        Ok(derivation)
    }
}

/// The last summand of a sum that is grouped to the left.
fn last(sum: &Term) -> &Term {
    sum.split(Choice).map_or(sum, |(_, last)| last)
}
