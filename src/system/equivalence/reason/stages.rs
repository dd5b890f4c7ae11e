//! Reads a formula off the rounds that part two states under branching bisimilarity, after Korver (1991).
//!
//! Two states part in a round because one has a *move* that the other lacks: silent steps within its
//! block, and then a step that is visible or leaves the block. The formula says so with `until`. What
//! tells the targets apart, and bars the defender's other silent steps, comes from earlier splits.
//!
//! A round of the refinement also splits by its own new blocks, from the end of a silent path back. Then
//! the move is one within the new blocks, and the splits that it rests on are further down that path.

use rustc_hash::FxHashMap;

use super::plain::plainest;
use super::{Attack, AttackKind, Attacker, States, best_unmatched, formula, moves, signing};
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::Pair;
use crate::system::equivalence::refine::Lineage;
use crate::system::formula::Formula;
use crate::system::lts::{Label, Lts, Region, State, Step};

/// The rounds, as a strategy for the attacker. The only silent cycles are loops, which stand for divergence.
pub(in crate::system::equivalence) struct Stages<'a> {
    lts: &'a Lts,
    lineage: Lineage,
    /// Scratch space.
    region: Region,
}

/// What a state can do without leaving its block first.
struct InertReach {
    /// The states that it reaches silently within the block, nearest first.
    inert: Vec<State>,
    /// Their steps that are visible or leave the block.
    steps: Vec<Step>,
    /// The first of them with a silent loop.
    looping: Option<State>,
}

impl<'a> Stages<'a> {
    /// A formula for two states that the `rounds` have parted. Without those, `pair` must be its own quotient.
    pub(in crate::system::equivalence) fn formula(
        pair: &Pair,
        rounds: Option<Lineage>,
        limits: &Limits,
    ) -> Result<Formula, Limit> {
        let lineage =
            rounds.map_or_else(|| signing::stages(&pair.lts, pair.left, &[pair.right], limits), Ok)?;
        let mut stages = Stages::new(&pair.lts, lineage);
        let first = stages.attack(pair.left, pair.right);
        let formula = formula(&mut stages, first, &pair.lts, limits)?;
        Ok(plainest(formula, &pair.lts, [pair.left, pair.right], limits))
    }

    /// A formula that starts with the attack `first`, on a system that is its own quotient.
    pub(in crate::system::equivalence) fn formula_after(
        first: Attack,
        lts: &Lts,
        limits: &Limits,
    ) -> Result<Formula, Limit> {
        let lineage = signing::stages(lts, first.target, &first.answers, limits)?;
        formula(&mut Stages::new(lts, lineage), first, lts, limits)
    }

    fn new(lts: &'a Lts, lineage: Lineage) -> Self {
        Self { lts, lineage, region: Region::new(lts) }
    }

    /// The reach of `state` within its block after `round`.
    fn reach(&mut self, state: State, round: u32) -> InertReach {
        let Self { lts, lineage, region } = self;
        let block = lineage.class(state, round);
        let is_inside = |state| lineage.class(state, round) == block;
        region.reset([state]);
        region.close(lts, Label::TAU, is_inside);
        let inert = region.states().to_vec();
        let steps = inert.iter().flat_map(|&state| lts.steps(state));
        let steps = steps.filter(|step| step.label != Label::TAU || !is_inside(step.target)).collect();
        let looping = inert.iter().copied().find(|&it| has(lts, it, Step { label: Label::TAU, target: it }));
        InertReach { inert, steps, looping }
    }

    /// An attack on two states that were in one block after round `before`, if one has a move that the other
    /// lacks. That block counts as split as it was after round `within`.
    fn attack_within(&mut self, pair: [State; 2], before: u32, within: u32) -> Option<Attack> {
        let sides = pair.map(|state| self.reach(state, within));
        let old_block = self.lineage.class(pair[0], before);
        let class = |step: Step| match self.lineage.class(step.target, before) {
            block if block == old_block && step.label == Label::TAU => {
                self.lineage.class(step.target, within)
            }
            block => block,
        };
        // A side that can silently get into the block of the other can copy all that this one does.
        let enters = |side: usize, step: &Step| {
            step.label == Label::TAU && class(*step) == self.lineage.class(pair[1 - side], within)
        };
        let may_attack = [1, 0].map(|other| !sides[other].steps.iter().any(|step| enters(other, step)));

        for (own, other) in [(0, 1), (1, 0)] {
            if let (true, Some(target), None) = (may_attack[own], sides[own].looping, sides[other].looping) {
                let step = Step { label: Label::TAU, target };
                return Some(self.attack_by(AttackKind::Diverges, step, own == 1, &sides));
            }
        }
        let moves =
            [0, 1].map(|side| moves(sides[side].steps.iter().copied().filter(|it| !enters(side, it)), class));
        let (swapped, step) = best_unmatched([&moves[0], &moves[1]], may_attack)?;
        Some(self.attack_by(AttackKind::Until, step, swapped, &sides))
    }

    /// The attack in which the first side, or if `swapped` the second, goes silently to where it can take `step`.
    fn attack_by(&self, modality: AttackKind, step: Step, swapped: bool, sides: &[InertReach; 2]) -> Attack {
        let (own, other) = (&sides[usize::from(swapped)], &sides[usize::from(!swapped)]);
        let Step { label, target } = step;
        let (path, answers) = if modality == AttackKind::Diverges {
            (self.path(&own.inert, |state| state == target), States::new())
        } else {
            // The defender may also answer a silent step by standing still.
            let mut answers = other.targets(label);
            answers.extend_from_slice(if label == Label::TAU { &other.inert } else { &[] });
            (self.path(&own.inert, |state| has(self.lts, state, step)), answers)
        };
        let (defender, exits) = (other.inert[0], other.targets(Label::TAU));
        Attack { swapped, modality, label, target, defender, answers, path, exits }
    }

    /// A shortest silent path through `inert` from its first state to one that is `last`, backwards.
    fn path(&self, inert: &[State], last: impl Fn(State) -> bool) -> States {
        let mut at = inert.iter().position(|&state| last(state)).expect("the move is made from one of them");
        // For each state, the place of the nearest one with a silent step to it.
        let mut before = FxHashMap::default();
        for (from, &state) in inert[..at].iter().enumerate().rev() {
            before.extend(self.lts.targets(state, Label::TAU).map(|next| (next, from)));
        }
        let mut path = States::from_slice(&[inert[at]]);
        while at > 0 {
            at = before[&inert[at]];
            path.push(inert[at]);
        }
        path
    }
}

impl Attacker for Stages<'_> {
    fn rank(&self, first: State, second: State) -> u32 {
        self.lineage.parting(first, second)
    }

    /// A move within the old block is tried first, since it rests only on earlier rounds.
    fn attack(&mut self, first: State, second: State) -> Attack {
        let (pair, round) = ([first, second], self.rank(first, second));
        let attack = self.attack_within(pair, round - 1, round - 1);
        attack
            .or_else(|| self.attack_within(pair, round - 1, round))
            .expect("states part because their moves differ")
    }
}

impl InertReach {
    /// Where its steps with `label` lead, in order.
    fn targets(&self, label: Label) -> States {
        let steps = self.steps.iter().filter(|step| step.label == label);
        let mut targets: States = steps.map(|step| step.target).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

fn has(lts: &Lts, state: State, step: Step) -> bool {
    lts.row(state).binary_search(&step).is_ok()
}
