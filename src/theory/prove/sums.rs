//! Equates two sums whose summands pair off, by A1, A2, A3 and A6.

use std::hash::Hash;
use std::iter::once;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::language::term::Operator::Choice;
use crate::language::term::Term;
use crate::theory::derivation::{Derivation, Record};

/// For each summand the one that stands for it in the sum that both sides reach, and its place there.
type SummandOrder = FxHashMap<Term, (Term, usize)>;

impl Prover<'_> {
    pub(super) fn sums(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        if left.split(Choice).is_none() && right.split(Choice).is_none() {
            return Ok(None);
        }
        self.sums_by(Self::form, left, right)
    }

    /// From one sum to another of the very same summands.
    pub(super) fn reorder(&mut self, left: &Term, right: &Term) -> Result<Derivation> {
        if left == right {
            return Ok(Derivation::of(left));
        }
        let unlike =
            || Error::Internal(format!("`{}` has other summands than expected", left.abbreviated(200)));
        self.sums_by(|_, summand| Ok(summand.clone()), left, right)?.ok_or_else(unlike)
    }

    /// Summands with the same `key` are equal.
    fn sums_by<K: Eq + Hash>(
        &mut self,
        key: impl Fn(&mut Self, &Term) -> Result<K>,
        left: &Term,
        right: &Term,
    ) -> Result<Option<Derivation>> {
        let (inaction, mut order) = (Term::inaction(), SummandOrder::default());
        let (mut targets, mut on_the_left) = (FxHashMap::default(), FxHashSet::default());
        for (place, summand) in once(&inaction).chain(right.summands()).enumerate() {
            let target = targets.entry(key(self, summand)?).or_insert((summand.clone(), place));
            order.insert(summand.clone(), target.clone());
        }
        for summand in once(&inaction).chain(left.summands()) {
            let Some(target) = targets.get(&key(self, summand)?) else { return Ok(None) };
            on_the_left.insert(target.1);
            order.insert(summand.clone(), target.clone());
        }
        if on_the_left.len() != targets.len() {
            return Ok(None);
        }
        let mut derivation = self.arrange(left, &order)?;
        derivation.then_back(self.arrange(right, &order)?);
        Ok(Some(derivation))
    }

    /// Sorts `sum` by merging: it ends grouped to the left, in `order`, without repeats or `delta`.
    fn arrange(&mut self, sum: &Term, order: &SummandOrder) -> Result<Derivation> {
        let mut derivation = Derivation::of(sum);
        self.symbols.spend(1)?;
        if let Some((x, y)) = sum.split(Choice) {
            derivation.under(0, deep(|| self.arrange(x, order))?);
            derivation.under(1, deep(|| self.arrange(y, order))?);
            derivation.then(self.merge(&derivation.to().clone(), order)?);
        } else {
            let (target, _) = &order[sum];
            derivation.then(if target.is_inaction() {
                self.rewriter.head(sum)?
            } else {
                self.goal(sum, target)?
            });
        }
        Ok(derivation)
    }

    /// Sorts a sum of two sorted sums.
    fn merge(&mut self, sum: &Term, order: &SummandOrder) -> Result<Derivation> {
        let mut derivation = Derivation::of(sum);
        if self.rewriter.shorten_sum(&mut derivation)? {
            return Ok(derivation);
        }
        if order[last(sum.operand(0))].1 > order[last(sum.operand(1))].1 {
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
