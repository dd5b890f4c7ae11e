//! The levels of strong bisimilarity: two states agree at level k if no formula of depth k parts them.
//!
//! States part at level k because a step of one has no match at level k - 1. Attacking with such a step
//! gives a formula of the least depth.

use super::plain::plainest;
use super::{Attack, AttackKind, Attacker, counting, formula};
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::Pair;
use crate::system::equivalence::refine::{Lineage, Parted};
use crate::system::formula::Formula;
use crate::system::lts::{Lts, State};

/// The levels, up to the first that parts the states of a pair.
pub(in crate::system::equivalence) struct Levels<'a> {
    pair: &'a Pair,
    lineage: Lineage,
    modality: AttackKind,
}

impl<'a> Levels<'a> {
    /// The rounds of the refinement are the levels. Only if those gave up are they worked out anew.
    pub(in crate::system::equivalence) fn new(
        pair: &'a Pair,
        parted: Parted,
        limits: &Limits,
    ) -> Result<Self, Limit> {
        let lineage = parted.0.map_or_else(|| counting::levels(pair, limits), Ok)?;
        Ok(Self { pair, lineage, modality: AttackKind::Step })
    }

    /// The least depth of a formula that parts the pair.
    pub(in crate::system::equivalence) fn depth(&self) -> usize {
        self.rank(self.pair.left, self.pair.right) as usize
    }

    /// A formula of that depth, in which a step of the pair's system is a `modality` of `lts`.
    pub(in crate::system::equivalence) fn formula(
        mut self,
        modality: AttackKind,
        lts: &Lts,
        limits: &Limits,
    ) -> Result<Formula, Limit> {
        self.modality = modality;
        let first = self.attack(self.pair.left, self.pair.right);
        let pair = [self.pair.left, self.pair.right];
        Ok(plainest(formula(&mut self, first, lts, limits)?, lts, pair, limits))
    }
}

impl Attacker for Levels<'_> {
    fn rank(&self, first: State, second: State) -> u32 {
        self.lineage.parting(first, second)
    }

    fn attack(&mut self, first: State, second: State) -> Attack {
        let before = self.rank(first, second) - 1;
        Attack::unmatched_step(&self.pair.lts, first, second, self.modality, |state| {
            self.lineage.class(state, before)
        })
        .expect("states part because their steps differ at the level before")
    }

    /// A formula of depth k has one value on each class of level k.
    fn key(&self, first: State, second: State) -> (State, State) {
        let level = self.rank(first, second);
        (self.lineage.class(first, level), self.lineage.class(second, level))
    }
}
