//! From a run of the composed system to one of the components.
//!
//! A step of a quotient is, from any state of its class, some inert steps and then a step with the same
//! label. Each of those is a step of a product, and so made of steps of the quotients below it.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::group::GroupShare;
use super::product::{Chase, GroupProduct};
use crate::base::limits::{Limit, Limits, deep};
use crate::system::equivalence::refine::Partition;
use crate::system::lts::{Label, Lts, State, Step};

/// How a part was made.
pub(super) struct Merger {
    pub(super) members: Vec<u32>,
    pub(super) product: GroupProduct,
    /// The system of `product`. The part is its quotient by `classes`, or else itself.
    pub(super) lts: Lts,
    pub(super) classes: Option<Partition>,
}

impl Merger {
    fn class(&self, state: State) -> State {
        self.classes.as_ref().map_or(state, |classes| State(classes.block(state)))
    }

    /// A shortest way of inert steps from `start` to a state that `is_goal`.
    fn drift(&self, start: State, is_goal: impl Fn(State) -> bool) -> Vec<Step> {
        let (mut parents, mut queue) = (FxHashMap::default(), VecDeque::from([start]));
        let mut end = loop {
            let state = queue.pop_front().expect("all states of a class can do what it does");
            if is_goal(state) {
                break state;
            }
            for target in
                self.lts.targets(state, Label::TAU).filter(|&it| self.class(it) == self.class(start))
            {
                parents.entry(target).or_insert_with(|| {
                    queue.push_back(target);
                    state
                });
            }
        };
        let mut way = Vec::new();
        while end != start {
            way.push(Step { label: Label::TAU, target: end });
            end = parents[&end];
        }
        way.reverse();
        way
    }
}

/// How the composed system was made. The parts from number `components` on are the mergers.
#[derive(Default)]
pub(super) struct Pedigree {
    components: usize,
    mergers: Vec<Merger>,
    /// The label in the composed system of each port of the last merger.
    outcomes: Vec<Label>,
}

/// A run in which each step is the shares of the components, in ascending order.
pub(super) struct SharedRun {
    pub(super) steps: Vec<Vec<GroupShare>>,
    /// The number of steps before the cycle, or of all.
    pub(super) stem: usize,
}

impl Pedigree {
    pub(super) fn new(components: usize) -> Self {
        Self { components, ..Self::default() }
    }

    pub(super) fn push(&mut self, merger: Merger) {
        self.mergers.push(merger);
    }

    /// Whether it has the last merger. It has none unless the goal lifts runs.
    pub(super) fn is_closed(&self) -> bool {
        !self.outcomes.is_empty()
    }

    /// Adds the last merger.
    pub(super) fn close(&mut self, merger: Merger, outcomes: Vec<Label>) {
        self.mergers.push(merger);
        self.outcomes = outcomes;
    }

    /// A run with the visible steps of `stem` and then of `cycle` for ever. If it `is_stuck`, it ends
    /// without silent steps, like the run of the composed system, which must then preserve divergence.
    pub(super) fn lift(
        &self,
        stem: &[Step],
        cycle: &[Step],
        is_stuck: bool,
        limits: &Limits,
    ) -> Result<SharedRun, Limit> {
        let cursors =
            self.mergers.iter().map(|merger| Cursor { state: State(0), owed: merger.product.start().1 });
        let mut lifter = Lifter { pedigree: self, limits, cursors: cursors.collect(), steps: Vec::new() };
        let top = self.mergers.len() - 1;
        stem.iter().try_for_each(|&step| lifter.take_outcome(step))?;
        if is_stuck {
            lifter.settle(top)?;
        }
        // A round of the cycle ends in the same classes as it began, but it may take several to end in the same states.
        let (mut rounds, mut stem) = (FxHashMap::default(), lifter.steps.len());
        while !cycle.is_empty() {
            (0..=top).rev().try_for_each(|merger| lifter.pay(merger))?;
            let states: Vec<State> = lifter.cursors.iter().map(|cursor| cursor.state).collect();
            if let Some(earlier) = rounds.insert(states, lifter.steps.len()) {
                stem = earlier;
                break;
            }
            cycle.iter().try_for_each(|&step| lifter.take_outcome(step))?;
        }
        Ok(SharedRun { steps: lifter.steps, stem })
    }
}

/// Where a run has got to in one merger.
struct Cursor {
    state: State,
    /// The forced steps on the way there that its members have yet to take. No other part has a share in
    /// them, so they can wait until the merger moves again.
    owed: Chase,
}

struct Lifter<'a> {
    pedigree: &'a Pedigree,
    limits: &'a Limits,
    cursors: Vec<Cursor>,
    steps: Vec<Vec<GroupShare>>,
}

impl Lifter<'_> {
    /// Takes a step of the composed system.
    fn take_outcome(&mut self, step: Step) -> Result<(), Limit> {
        let Pedigree { mergers, outcomes, .. } = self.pedigree;
        let top = mergers.len() - 1;
        let is_it = |own: &Step| own.target == step.target && outcomes[own.label.index()] == step.label;
        let own = mergers[top]
            .lts
            .steps(self.cursors[top].state)
            .find(is_it)
            .expect("the run is one of this system");
        self.take(top, own)
    }

    /// Takes a step of the product of `merger` in which no other part has a share.
    fn take(&mut self, merger: usize, step: Step) -> Result<(), Limit> {
        let mut shares = Vec::new();
        self.share_product_step(merger, step, &mut shares)?;
        self.record(shares)
    }

    fn record(&mut self, mut shares: Vec<GroupShare>) -> Result<(), Limit> {
        shares.sort_unstable();
        self.steps.push(shares);
        self.limits.admit(self.steps.len())
    }

    /// Takes the silent steps that must come before `step` of `part`, and adds its own shares to `out`.
    fn share_part_step(&mut self, part: u32, step: Step, out: &mut Vec<GroupShare>) -> Result<(), Limit> {
        let Some(at) = (part as usize).checked_sub(self.pedigree.components) else {
            out.push((part, step));
            return Ok(());
        };
        let merger = &self.pedigree.mergers[at];
        let target =
            |state| merger.lts.targets(state, step.label).find(|&it| merger.class(it) == step.target);
        for inert in merger.drift(self.cursors[at].state, |state| target(state).is_some()) {
            self.take(at, inert)?;
        }
        let target = target(self.cursors[at].state).expect("it has drifted there");
        self.share_product_step(at, Step { target, ..step }, out)
    }

    fn share_product_step(
        &mut self,
        merger: usize,
        step: Step,
        out: &mut Vec<GroupShare>,
    ) -> Result<(), Limit> {
        self.pay(merger)?;
        let (shares, owed) =
            self.pedigree.mergers[merger].product.explain(self.cursors[merger].state, step)?;
        self.cursors[merger] = Cursor { state: step.target, owed };
        self.share_among_members(merger, &shares, out)
    }

    fn share_among_members(
        &mut self,
        merger: usize,
        shares: &[GroupShare],
        out: &mut Vec<GroupShare>,
    ) -> Result<(), Limit> {
        let members = &self.pedigree.mergers[merger].members;
        shares
            .iter()
            .try_for_each(|&(seat, step)| deep(|| self.share_part_step(members[seat as usize], step, out)))
    }

    /// Takes the forced steps that `merger` owes.
    fn pay(&mut self, merger: usize) -> Result<(), Limit> {
        std::mem::take(&mut self.cursors[merger].owed).iter().try_for_each(|forced| {
            let mut shares = Vec::new();
            self.share_among_members(merger, forced, &mut shares)?;
            self.record(shares)
        })
    }

    /// Takes inert steps until none is left in `merger` or below it. Its class must have no silent step.
    fn settle(&mut self, at: usize) -> Result<(), Limit> {
        let (merger, components) = (&self.pedigree.mergers[at], self.pedigree.components);
        for inert in
            merger.drift(self.cursors[at].state, |state| merger.lts.targets(state, Label::TAU).len() == 0)
        {
            self.take(at, inert)?;
        }
        self.pay(at)?;
        let mut below = merger.members.iter().filter_map(|&part| (part as usize).checked_sub(components));
        below.try_for_each(|member| deep(|| self.settle(member)))
    }
}
