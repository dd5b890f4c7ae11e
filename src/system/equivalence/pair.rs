//! Two systems side by side, and the way from there to a verdict.

use super::reason::Levels;
use super::refine::{self, Divergence, Parted, Partition};
use super::{Difference, Equivalence, Method, Relation, Verdict, inclusion};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::system::formula::Formula;
use crate::system::lts::{Lts, State};

/// Two states of one system, which are to be compared.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub(crate) lts: Lts,
    pub(crate) left: State,
    pub(crate) right: State,
}

/// `None` if the relation holds, else the reason why not.
pub(super) type Decision<'a> = Result<Option<Explainer<'a>>, Limit>;

/// Finds a formula that is true of the left and false of the right, in a logic that the relation preserves.
///
/// It runs after the verdict and only if asked to, so it cannot change the verdict.
pub(super) type Explainer<'a> = Box<dyn FnOnce() -> Difference + 'a>;

/// The decision that the relation does not hold, for the reason that `formula` will find.
pub(super) fn because<'a>(formula: impl FnOnce() -> Result<Formula, Limit> + 'a) -> Decision<'a> {
    Ok(Some(Box::new(|| Difference::new(formula()))))
}

impl Pair {
    /// The initial states in the union, where the states of `right` follow those of `left`.
    pub(crate) fn new(left: Lts, right: Lts) -> Result<Self, Limit> {
        let (lts, right) = left.union(right)?;
        Ok(Self { left: lts.initial(), right, lts })
    }

    /// Whether `relation` holds, at no cost for a reason.
    pub(crate) fn is_related(&self, relation: Relation, limits: &Limits) -> Result<bool, Limit> {
        Ok(self.decide(relation, limits)?.is_none())
    }

    /// The verdict, with a confirmed reason. A limit that is reached while explaining costs only the reason.
    pub(crate) fn compare(&self, relation: Relation, limits: &Limits) -> Result<Verdict> {
        match self.decide(relation, limits) {
            Err(limit) => Ok(limit.into()),
            Ok(None) => Ok(Verdict::Related),
            Ok(Some(reason)) => self.confirmed(reason(), limits).map(Verdict::Different),
        }
    }

    fn decide<'a>(&'a self, relation: Relation, limits: &'a Limits) -> Decision<'a> {
        match relation.kernel().definition().method {
            Method::Bisimilarity(bisimilarity) => (bisimilarity.decide)(self, limits),
            Method::Inclusion(rules) => inclusion::decide(self, relation, rules, limits),
        }
    }

    /// The `difference`, once the evaluator finds its formula true of the left and false of the right.
    pub(super) fn confirmed(&self, difference: Difference, limits: &Limits) -> Result<Difference> {
        let Some(formula) = difference.formula() else { return Ok(difference) };
        match formula.holds_at(&self.lts, [self.left, self.right], limits) {
            Ok([true, false]) => Ok(difference),
            Ok(_) => {
                Err(Error::Internal("the formula that was found does not tell the two apart".to_owned()))
            }
            Err(limit) => Ok(Difference::new(Err(limit))),
        }
    }

    /// The pair reduced by the coarsest bisimilarity that keeps the verdict of `relation`.
    pub(crate) fn reduced_for(&self, relation: Relation, limits: &Limits) -> Result<Self, Limit> {
        Ok(self.quotient(&self.partition_for(relation, limits)?))
    }

    pub(super) fn partition_for(&self, relation: Relation, limits: &Limits) -> Result<Partition, Limit> {
        match relation.preserved_by() {
            Equivalence::Branching => refine::branching(&self.lts, Divergence::Ignore, limits),
            Equivalence::DpBranching => refine::branching(&self.lts, Divergence::Preserve, limits),
            _ => refine::strong(&self.lts, limits),
        }
    }

    /// The least depth of a formula with strong modalities that tells the two apart, if any does.
    pub(crate) fn parting_depth(&self, limits: &Limits) -> Result<Option<usize>, Limit> {
        self.parted(limits)?.map(|parted| Ok(Levels::new(self, parted, limits)?.depth())).transpose()
    }

    pub(super) fn parted(&self, limits: &Limits) -> Result<Option<Parted>, Limit> {
        refine::strong_pair(&self.lts, [self.left, self.right], limits)
    }

    pub(super) fn is_joined_by(&self, partition: &Partition) -> bool {
        partition.block(self.left) == partition.block(self.right)
    }

    /// The classes of the two states, in the quotient.
    pub(super) fn quotient(&self, partition: &Partition) -> Self {
        let [left, right] = [self.left, self.right].map(|state| State(partition.block(state)));
        Self { lts: partition.quotient(&self.lts), left, right }
    }
}
