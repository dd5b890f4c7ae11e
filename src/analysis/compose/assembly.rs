//! Composes a network a few parts at a time, and reduces each product.
//!
//! First each part is reduced alone. From then on, all that are left are tried at once now and again:
//! some parts, such as a stretch of a token ring, do far more on their own than they ever do in the whole.

use std::sync::Arc;

use itertools::Itertools;

use super::board::{Board, Interface};
use super::goal::Goal;
use super::lift::{Merger, Pedigree};
use super::order::Candidates;
use super::product::GroupProduct;
use crate::base::limits::{Limit, Limits};
use crate::semantics::{JOINING, Network, Rule, port_labels};
use crate::system::label::TERMINATE;
use crate::system::lts::{Label, Labels, Lts, LtsBuilder, State, Step};

/// The least work that a product is given before another is tried.
const LEAST_BOUND: usize = if cfg!(test) { 64 } else { 50_000 };
/// The work of reducing, for each state and step.
const COST_OF_REDUCING: usize = 2;
const COST_OF_DETERMINISING: usize = 4;

pub(super) struct Assembly {
    goal: Goal,
    limits: Limits,
    board: Board,
    /// Those of the outcomes as the goal shows them.
    labels: Labels,
    /// The outcomes that it changes, each with what it shows.
    changed: Vec<(String, String)>,
    /// The parts that are not yet reduced alone.
    raw: std::ops::Range<u32>,
    candidates: Candidates,
    attempt: Option<Attempt>,
    /// The work after which all parts are next tried at once.
    next_whole: usize,
    /// What the last product that was given up for good ran into.
    obstacle: Option<Limit>,
    pedigree: Pedigree,
    work: usize,
    gain: f64,
    largest: usize,
}

struct Attempt {
    members: Vec<u32>,
    interface: Interface,
    product: GroupProduct,
    /// The work after which it is put off.
    bound: usize,
}

pub(super) enum Assembled {
    /// The product of all parts, the most states of any system on the way, and how it was made.
    Product(Lts, usize, Pedigree),
    /// The whole can take a step with an unknown outcome.
    Unknown,
}

impl Assembly {
    pub(super) fn new(network: &Network, goal: &Goal, limits: &Limits) -> Result<Self, Limit> {
        let (mut labels, mut changed, mut shown) = (Labels::default(), Vec::new(), Vec::new());
        for text in network.labels.texts() {
            let seen = if text == TERMINATE { text.to_owned() } else { (goal.show)(text) };
            shown.push(labels.intern(&seen));
            changed.extend((seen != text).then(|| (text.to_owned(), seen)));
        }
        let show = |rule: &Rule| Rule { outcome: rule.outcome.map(|it| shown[it.index()]), ..rule.clone() };
        let mut rules = network.rules.iter().map(show).collect_vec();
        let mut parts: Vec<Lts> =
            network.parts.iter().map(|part| with_few_joins(part, goal, limits)).try_collect()?;
        if let Some(depth) = goal.depth {
            add_countdown(&mut parts, &mut rules, depth)?;
        }
        Ok(Self {
            goal: goal.clone(),
            limits: limits.clone(),
            raw: 0..parts.len() as u32,
            pedigree: Pedigree::new(parts.len()),
            work: rules.len() + parts.iter().map(Lts::transition_count).sum::<usize>(),
            board: Board::new(parts, rules),
            labels,
            changed,
            candidates: Candidates::default(),
            attempt: None,
            next_whole: 0,
            obstacle: None,
            gain: 1.0,
            largest: 0,
        })
    }

    /// The work so far, where a step of a flat exploration costs 1.
    pub(super) fn work(&self) -> usize {
        self.work + self.attempt.as_ref().map_or(0, |attempt| attempt.product.work())
    }

    /// By what factor the reductions so far have shrunk the systems that they were given.
    pub(super) fn gain(&self) -> f64 {
        self.gain * self.attempt.as_ref().map_or(1.0, |attempt| attempt.product.stride())
    }

    /// Whether it is at the last product, which it will not put off.
    pub(super) fn is_ending(&self) -> bool {
        self.attempt
            .as_ref()
            .is_some_and(|attempt| self.is_whole(&attempt.members) && attempt.bound == usize::MAX)
    }

    /// Does a little more, and gives the result if that was all. Fails once no product fits the limits.
    pub(super) fn advance(&mut self) -> Result<Option<Assembled>, Limit> {
        let mut attempt = match self.attempt.take() {
            Some(attempt) => attempt,
            None => self.plan()?,
        };
        let outcome = attempt.product.advance(&self.limits);
        self.limits.poll()?;
        if self.is_whole(&attempt.members)
            && attempt.interface.unknowns().any(|port| attempt.product.has(port))
        {
            self.work += attempt.product.work();
            return Ok(Some(Assembled::Unknown));
        }
        if matches!(outcome, Ok(false)) && attempt.product.work() <= attempt.bound {
            self.attempt = Some(attempt);
            return Ok(None);
        }
        self.work += attempt.product.work();
        match outcome {
            Ok(true) => return self.complete(attempt),
            Ok(false) if self.is_whole(&attempt.members) => {}
            Ok(false) => self.candidates.put_off(attempt.members, attempt.bound),
            Err(limit) if attempt.members.len() == 1 => return Err(limit),
            Err(limit) => {
                self.obstacle = Some(limit);
                self.candidates.put_off(attempt.members, usize::MAX);
            }
        }
        Ok(None)
    }

    fn is_whole(&self, members: &[u32]) -> bool {
        members.len() == self.board.parts().len()
    }

    fn plan(&mut self) -> Result<Attempt, Limit> {
        let (members, bound) = match self.raw.next() {
            Some(part) => (vec![part], usize::MAX),
            None => self.choose()?,
        };
        let mut interface = self.board.interface(&members);
        self.work += interface.size();
        let is_final = self.is_whole(&members) && interface.unknowns().next().is_none();
        let group = self.board.group(&members, &mut interface);
        let product = GroupProduct::new(group, &self.goal, is_final);
        Ok(Attempt { members, interface, product, bound })
    }

    fn choose(&mut self) -> Result<(Vec<u32>, usize), Limit> {
        let (all, bound) = (self.board.parts().collect_vec(), LEAST_BOUND.max(self.work / 2));
        if self.next_whole == 0 {
            all.iter().for_each(|&part| self.work += self.candidates.add(&self.board, part));
        }
        if self.work >= self.next_whole && all.len() > 2 {
            self.next_whole = 4 * (self.work + bound);
            return Ok((all, bound));
        }
        match self.candidates.choose(&self.board, bound) {
            Some((members, _)) if self.is_whole(&members) => Ok((members, usize::MAX)),
            Some(choice) => Ok(choice),
            None if self.candidates.has_given_up(&all) => {
                Err(self.obstacle.take().expect("it was given up for this"))
            }
            None => Ok((all, usize::MAX)),
        }
    }

    fn complete(
        &mut self,
        Attempt { members, interface, mut product, .. }: Attempt,
    ) -> Result<Option<Assembled>, Limit> {
        let lts = product.take(interface.labels());
        self.largest = self.largest.max(product.state_count());
        if self.is_whole(&members) {
            return Ok(Some(self.conclude(members, &interface, product, lts)));
        }
        let (reduced, classes) = self.goal.reduce(&lts, &self.limits)?;
        self.work += COST_OF_REDUCING * (lts.state_count() + lts.transition_count());
        if self.goal.sees_only_traces {
            self.work += COST_OF_DETERMINISING * reduced.transition_count();
        }
        self.gain *= product.stride() * (lts.state_count() as f64 / reduced.state_count() as f64).max(1.0);
        let part = self.board.replace(&members, interface, Arc::new(reduced));
        if members.len() > 1 {
            self.candidates.remove(&members);
            self.work += self.candidates.add(&self.board, part);
        }
        if self.goal.lifts_runs {
            self.pedigree.push(Merger { members, product, lts, classes: Some(classes) });
        }
        Ok(None)
    }

    /// Gives the steps of the last product, which is not reduced, the labels of their outcomes.
    fn conclude(
        &mut self,
        members: Vec<u32>,
        interface: &Interface,
        product: GroupProduct,
        lts: Lts,
    ) -> Assembled {
        // The table gets the labels that happen, and those that the goal shows as one of them.
        let mut labels = Labels::default();
        let label = |(port, _)| match interface.outcome(port).filter(|_| product.has(port)) {
            Some(outcome) => labels.intern(self.labels.text(outcome)),
            None => Label::TAU,
        };
        let renamed = lts.labels().iter().map(label).collect_vec();
        let possible = self.changed.iter().filter(|(_, seen)| labels.find(seen).is_some()).collect_vec();
        possible.into_iter().for_each(|(text, _)| _ = labels.intern(text));
        let mut pedigree = std::mem::take(&mut self.pedigree);
        if self.goal.lifts_runs {
            pedigree.close(Merger { members, product, lts: lts.clone(), classes: None }, renamed.clone());
        }
        Assembled::Product(lts.relabelled(labels, &renamed), self.largest, pedigree)
    }
}

/// `part` with only those [`JOINING`] steps that `goal` needs as such. The others are plain silent steps, or go.
fn with_few_joins(part: &Lts, goal: &Goal, limits: &Limits) -> Result<Lts, Limit> {
    if goal.branching.is_none() || part.all_steps().iter().all(|step| step.label != JOINING) {
        return Ok(part.clone());
    }
    let swapped = |lts: Lts| {
        let (labels, mut renamed) = (lts.labels().clone(), lts.labels().iter().map(|it| it.0).collect_vec());
        renamed.swap(Label::TAU.index(), JOINING.index());
        lts.relabelled(labels, &renamed)
    };
    let silent = swapped(part.clone());
    // While all silent steps of a part can join, one of them may stand for another.
    Ok(if goal.keeps_joins { swapped(goal.reduce(&silent, limits)?.0) } else { silent })
}

/// Adds a part that has a share in each visible step, and stops after `depth` of them.
fn add_countdown(parts: &mut Vec<Lts>, rules: &mut [Rule], depth: usize) -> Result<(), Limit> {
    let (tick, mut rows) = (Label(JOINING.0 + 1), LtsBuilder::default());
    (1..=depth as u32).try_for_each(|next| rows.push_state([Step { label: tick, target: State(next) }]))?;
    for rule in rules.iter_mut().filter(|rule| rule.outcome != Some(Label::TAU)) {
        rule.ports.push((parts.len() as u32, tick));
    }
    parts.push(rows.finish(port_labels(tick.index() + 1), State(0), depth + 1));
    Ok(())
}
