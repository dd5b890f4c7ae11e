//! Two systems side by side, and the way from there to a verdict.

use super::reason::Levels;
use super::refine::{self, Parted, Partition};
use super::{Difference, Relation, Verdict};
use crate::error::{Error, Result};
use crate::formula::Formula;
use crate::limits::{Limit, Limits};
use crate::lts::{Lts, State};

/// Two states of one system, which are to be compared.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub(crate) lts: Lts,
    pub(crate) left: State,
    pub(crate) right: State,
}

impl Pair {
    /// The initial states in the union, where the states of `right` follow those of `left`.
    pub(crate) fn new(left: Lts, right: Lts) -> Result<Self, Limit> {
        let (lts, right) = left.union(right)?;
        Ok(Self { left: lts.initial(), right, lts })
    }

    /// Whether `relation` holds, at no cost for a reason.
    pub(crate) fn is_related(&self, relation: Relation, limits: &Limits) -> Result<bool, Limit> {
        Ok(relation.procedure()(self, limits)?.is_none())
    }

    /// The verdict, with a confirmed reason. A limit that is reached while explaining costs only the reason.
    pub(crate) fn compare(&self, relation: Relation, limits: &Limits) -> Result<Verdict> {
        match relation.procedure()(self, limits) {
            Err(limit) => Ok(limit.into()),
            Ok(None) => Ok(Verdict::Related),
            Ok(Some(reason)) => self.confirm(reason(), limits).map(Verdict::Different),
        }
    }

    /// The difference that `formula` shows, once the evaluator finds it true of the left and false of the right.
    pub(crate) fn confirm(&self, formula: Result<Formula, Limit>, limits: &Limits) -> Result<Difference> {
        let evaluate =
            |formula: Formula| Ok((formula.holds_at(&self.lts, [self.left, self.right], limits)?, formula));
        match formula.and_then(evaluate) {
            Ok(([true, false], formula)) => Ok(Difference(Ok(formula))),
            Ok(_) => {
                Err(Error::Internal("the formula that was found does not tell the two apart".to_owned()))
            }
            Err(limit) => Ok(Difference(Err(limit))),
        }
    }

    /// The smallest pair that no relation tells from this one.
    pub(crate) fn strong_quotient(&self, limits: &Limits) -> Result<Self, Limit> {
        Ok(self.quotient(&refine::strong(&self.lts, limits)?))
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

    /// The pairs of states whose first must be below the second.
    pub(super) fn inclusions(&self, both_ways: bool) -> impl Iterator<Item = (State, State)> + use<> {
        [(self.left, self.right), (self.right, self.left)].into_iter().take(1 + usize::from(both_ways))
    }
}
