//! The classes of weak bisimilarity: those of strong bisimilarity after saturating with silent steps.
//!
//! Saturation can square the number of transitions. Where it would grow the system much, its steps are
//! not stored, but found backwards from each splitter, as by Kanellakis and Smolka (1990). That takes
//! O(mn) time at worst, and O(m) memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::refine;
use crate::base::limits::{Limit, LimitKind, Limits};
use crate::system::lts::{Label, Lts, LtsBuilder, Region, State, Step, gather};

/// To decide, a saturation is stored if it is at most this many times as large as its system.
const GROWTH: usize = if cfg!(test) { 2 } else { 16 };
/// To explain, it may have this many transitions for each state that the limits allow.
const STEPS_PER_STATE: usize = 20;

/// The class of each state, numbered in the order of their first states.
pub(super) fn classes(lts: &Lts, limits: &Limits) -> Result<Vec<u32>, Limit> {
    match saturate_within(lts, GROWTH * (lts.state_count() + lts.transition_count()), limits)? {
        Some(saturated) => Ok(refine::strong(&saturated, limits)?.blocks().to_vec()),
        None => by_splitters(lts, limits),
    }
}

/// The system with a step `a` for each path `tau* a tau*`, and a step `tau` for each path `tau*`.
pub(super) fn saturate(lts: &Lts, limits: &Limits) -> Result<Lts, Limit> {
    let allowed = limits.max_states().saturating_mul(STEPS_PER_STATE);
    saturate_within(lts, allowed, limits)?.ok_or_else(|| {
        let limit =
            limits.reached(LimitKind::Work, format!("reached the limit of {allowed} weak transitions"));
        limit.with_note("branching bisimilarity needs none")
    })
}

fn saturate_within(lts: &Lts, allowed: usize, limits: &Limits) -> Result<Option<Lts>, Limit> {
    let (mut builder, mut closure) = (LtsBuilder::default(), WeakSteps::new(lts));
    let (mut row, mut total) = (Vec::new(), 0);
    for state in lts.states() {
        closure.weak_steps([state], |label, targets| {
            total += targets.len();
            if total <= allowed {
                row.extend(targets.iter().map(|&target| Step { label, target }));
            }
        });
        if total > allowed {
            return Ok(None);
        }
        limits.poll()?;
        builder.push_state(row.drain(..))?;
    }
    Ok(Some(builder.finish(lts.labels().clone(), lts.initial(), lts.state_count())))
}

struct WeakSteps<'a> {
    lts: &'a Lts,
    region: Region,
    visible: Vec<Step>,
}

impl<'a> WeakSteps<'a> {
    fn new(lts: &'a Lts) -> Self {
        Self { lts, region: Region::new(lts), visible: Vec::new() }
    }

    /// Reports each label with all states that `from` reaches by it, amid silent steps.
    fn weak_steps(&mut self, from: impl IntoIterator<Item = State>, mut report: impl FnMut(Label, &[State])) {
        let Self { lts, region, visible } = self;
        region.reset(from);
        region.close(lts, Label::TAU, |_| true);
        report(Label::TAU, region.states());
        visible.clear();
        let steps = region.states().iter().flat_map(|&state| lts.steps(state));
        visible.extend(steps.filter(|step| step.label != Label::TAU));
        visible.sort_unstable_by_key(|step| step.label);
        for steps in visible.chunk_by(|a, b| a.label == b.label) {
            region.reset(steps.iter().map(|step| step.target));
            region.close(lts, Label::TAU, |_| true);
            report(steps[0].label, region.states());
        }
    }
}

fn by_splitters(lts: &Lts, limits: &Limits) -> Result<Vec<u32>, Limit> {
    let reversed = reversed(lts)?;
    let (mut closure, mut blocks) = (WeakSteps::new(&reversed), Blocks::new(lts));
    while let Some(splitter) = blocks.next_splitter() {
        limits.poll()?;
        closure.weak_steps(splitter, |_, sources| blocks.split(sources));
    }
    let (mut numbers, mut count) = (vec![None; blocks.spans.len()], 0..);
    let number = |&block: &u32| *numbers[block as usize].get_or_insert_with(|| count.next().unwrap_or(0));
    Ok(blocks.of.iter().map(number).collect())
}

fn reversed(lts: &Lts) -> Result<Lts, Limit> {
    let back =
        |source| lts.row(source).iter().map(move |&step| (step.target.0, [Step { target: source, ..step }]));
    let mut builder = LtsBuilder::default();
    for row in gather(lts.state_count(), lts.states().flat_map(back)).iter() {
        builder.push_state(row.iter().copied())?;
    }
    Ok(builder.finish(lts.labels().clone(), lts.initial(), lts.state_count()))
}

/// A partition whose blocks are stretches of `members`.
struct Blocks {
    members: Vec<State>,
    /// For each state, its place in `members` and its block.
    places: Vec<u32>,
    of: Vec<u32>,
    spans: Vec<Range<u32>>,
    /// For each block, how many of its members have been moved to its front.
    hits: Vec<u32>,
    /// The blocks that have not split the others since they last changed, smallest first. Stale sizes are passed over.
    splitters: BinaryHeap<Reverse<(usize, u32)>>,
}

impl Blocks {
    fn new(lts: &Lts) -> Self {
        let count = lts.state_count();
        Self {
            members: lts.states().collect(),
            places: (0..count as u32).collect(),
            of: vec![0; count],
            spans: std::iter::once(0..count as u32).collect(),
            hits: vec![0],
            splitters: [Reverse((count, 0))].into(),
        }
    }

    fn next_splitter(&mut self) -> Option<Vec<State>> {
        while self.spans.len() < self.members.len() {
            let Reverse((size, block)) = self.splitters.pop()?;
            let span = &self.spans[block as usize];
            if span.len() == size {
                return Some(self.members[span.start as usize..span.end as usize].to_vec());
            }
        }
        None
    }

    /// Parts the distinct `states` from the others in their blocks.
    fn split(&mut self, states: &[State]) {
        let mut touched = Vec::new();
        for &state in states {
            let block = self.of[state.index()] as usize;
            if self.spans[block].len() > 1 {
                touched.extend((self.hits[block] == 0).then_some(block));
                let (from, to) = (self.places[state.index()], self.spans[block].start + self.hits[block]);
                self.places.swap(state.index(), self.members[to as usize].index());
                self.members.swap(from as usize, to as usize);
                self.hits[block] += 1;
            }
        }
        for block in touched {
            let Range { start, end } = self.spans[block];
            let middle = start + std::mem::take(&mut self.hits[block]);
            if middle < end {
                let new = self.spans.len();
                self.members[start as usize..middle as usize]
                    .iter()
                    .for_each(|state| self.of[state.index()] = new as u32);
                self.spans[block] = middle..end;
                self.spans.push(start..middle);
                self.hits.push(0);
                self.splitters
                    .extend([block, new].map(|part| Reverse((self.spans[part].len(), part as u32))));
            }
        }
    }
}
