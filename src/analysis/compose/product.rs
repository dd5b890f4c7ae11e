//! The system of a group, built breadth first and a little at a time.

use super::confluence::Confluence;
use super::goal::Goal;
use super::group::{Group, GroupShare, GroupSteps};
use super::persistence::Persistence;
use super::tuples::Tuples;
use crate::base::limits::{Limit, Limits};
use crate::system::lts::{Label, Labels, Lts, LtsBuilder, State, Step};

/// About so much work is done at a time.
const SLICE: usize = if cfg!(test) { 16 } else { 4096 };

pub(super) struct GroupProduct {
    group: Group,
    confluence: Option<Confluence>,
    persistence: Option<Persistence>,
    /// Whether the initial state may not be left by forced steps.
    is_rooted: bool,
    tuples: Tuples,
    rows: LtsBuilder,
    /// By label, whether a step so far has it.
    labels: Vec<bool>,
    /// The steps that were stored, and the forced ones that were taken on the way.
    steps: usize,
    forced: usize,
    /// The parts that were looked at, and the gears that were tried.
    looks: usize,
}

/// The forced steps that follow a step, each as its shares.
pub(super) type Chase = Vec<Vec<GroupShare>>;

impl GroupProduct {
    /// The product `is_final` if it is the whole system, and has no step with an unknown outcome.
    pub(super) fn new(group: Group, goal: &Goal, is_final: bool) -> Self {
        let confluence =
            if goal.branching.is_some() && group.parts.len() > 1 { Confluence::of(&group) } else { None };
        let (persistence, is_rooted) =
            ((is_final && goal.seeks_only_ends).then(Persistence::default), goal.is_rooted);
        let tuples = Tuples::new(group.parts.iter().map(|part| part.state_count()));
        let looks = group.parts.iter().map(|part| part.transition_count()).sum();
        let (rows, labels) = Default::default();
        let mut product = Self {
            group,
            confluence,
            persistence,
            is_rooted,
            tuples,
            rows,
            labels,
            steps: 0,
            forced: 0,
            looks,
        };
        let mut packed = vec![0; product.tuples.width()];
        (0..).zip(product.start().0).for_each(|(seat, state)| product.tuples.set(&mut packed, seat, state));
        product.tuples.number(&packed);
        product
    }

    /// The work so far, where a step of a flat exploration costs 1.
    pub(super) fn work(&self) -> usize {
        self.steps * (2 + self.tuples.width() / 4) + self.forced + self.looks / 8
    }

    /// The number of states found so far.
    pub(super) fn state_count(&self) -> usize {
        self.tuples.len()
    }

    /// Whether any step so far has `label`.
    pub(super) fn has(&self, label: Label) -> bool {
        self.labels.get(label.index()) == Some(&true)
    }

    /// How many steps of the group a step here stands for, on average.
    pub(super) fn stride(&self) -> f64 {
        1.0 + self.forced as f64 / self.steps.max(1) as f64
    }

    /// Expands a few more states, and tells whether all are expanded.
    pub(super) fn advance(&mut self, limits: &Limits) -> Result<bool, Limit> {
        let (enough, mut found) = (self.work() + SLICE, GroupSteps::default());
        let (mut source, mut target, mut seats) = (Vec::new(), Vec::new(), Vec::new());
        let (mut packed, mut row) = (Vec::new(), Vec::new());
        while self.rows.len() < self.tuples.len() && self.work() < enough {
            let (number, mut forced) = (State(self.rows.len() as u32), 0);
            self.tuples.unpack(number, &mut source);
            self.group.steps(&source, &mut found)?;
            if let Some(persistence) = &mut self.persistence {
                persistence.choose(&self.group, &source, &found);
                self.looks += 2 * std::mem::take(&mut persistence.looks);
            }
            let is_chosen = |seat: u32| self.persistence.as_ref().is_none_or(|it| it.has_chosen(seat));
            for (label, shares) in found.iter().filter(|(_, shares)| is_chosen(shares[0].0)) {
                self.tuples.packed(number).clone_into(&mut packed);
                let mut write = |shares: &[GroupShare]| {
                    shares.iter().for_each(|&(seat, step)| self.tuples.set(&mut packed, seat, step.target));
                };
                write(shares);
                self.follow(&source, shares, &mut target, &mut seats, |shares| {
                    write(shares);
                    forced += 1;
                });
                row.push(Step { label, target: self.tuples.number(&packed) });
            }
            self.looks += source.len() + std::mem::take(&mut found.tried);
            self.forced += forced;
            self.steps += row.len();
            for step in &row {
                self.labels.resize(self.labels.len().max(step.label.index() + 1), false);
                self.labels[step.label.index()] = true;
            }
            self.rows.push_state(row.drain(..))?;
        }
        limits.admit(self.tuples.len())?;
        Ok(self.rows.len() == self.tuples.len())
    }

    /// The system, once all states are expanded. It starts in state 0.
    pub(super) fn take(&mut self, labels: Labels) -> Lts {
        std::mem::take(&mut self.rows).finish(labels, State(0), self.tuples.len())
    }

    /// The tuple of state 0, and the forced steps that lead there.
    pub(super) fn start(&self) -> (Vec<State>, Chase) {
        let (mut state, mut chase) = (self.group.initial(), Chase::new());
        if let Some(confluence) = self.confluence.as_ref().filter(|_| !self.is_rooted) {
            let mut seats = (0..state.len() as u32).collect();
            confluence.chase(&self.group, &mut state, &mut seats, |shares| chase.push(shares.to_vec()));
        }
        (state, chase)
    }

    /// What `step` from `source` is made of: a step of the group, and the forced steps after it.
    pub(super) fn explain(&self, source: State, step: Step) -> Result<(Vec<GroupShare>, Chase), Limit> {
        let (mut before, mut after, mut target) = (Vec::new(), Vec::new(), Vec::new());
        let mut found = GroupSteps::default();
        self.tuples.unpack(source, &mut before);
        self.tuples.unpack(step.target, &mut after);
        self.group.steps(&before, &mut found)?;
        let way = found.iter().filter(|way| way.0 == step.label).find_map(|(_, shares)| {
            let mut chase = Chase::new();
            self.follow(&before, shares, &mut target, &mut Vec::new(), |shares| chase.push(shares.to_vec()));
            (target == after).then(|| (shares.to_vec(), chase))
        });
        Ok(way.expect("each step of the product was made of some"))
    }

    /// Makes `target` the tuple after `shares` and the forced steps that follow, and tells `note` of those.
    #[inline]
    fn follow(
        &self,
        source: &[State],
        shares: &[GroupShare],
        target: &mut Vec<State>,
        seats: &mut Vec<u32>,
        note: impl FnMut(&[GroupShare]),
    ) {
        source.clone_into(target);
        shares.iter().for_each(|&(seat, step)| target[seat as usize] = step.target);
        if let Some(confluence) = &self.confluence {
            seats.extend(shares.iter().map(|share| share.0));
            confluence.chase(&self.group, target, seats, note);
        }
    }
}
