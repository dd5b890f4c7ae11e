//! Partition refinement for strong and branching bisimilarity.
//!
//! Three stages serve both relations; strong bisimilarity is the case in which no step is inert.
//!
//! 1. [`acyclic`] needs one pass, but gives up at the first cycle. It gets a second try if the rounds crawl.
//! 2. [`rounds`] splits blocks by the signatures of their states. It is parallel and light on memory,
//!    and finishes nearly all systems, but some shapes would make it quadratic. So it works on a budget.
//! 3. [`halving`] finishes whatever is left, and only ever works on the smaller half of a split.
//!
//! Together they take O(m log n) steps for m transitions and n states, where looking a signature up
//! in a hash table counts as its length. States are never identified by a hash alone.
//!
//! A step is *inert* if it is silent and stays within its block. A *bottom* state has no inert step.
//! For branching bisimilarity, each cycle of silent steps is first contracted to one state; a silent
//! loop then marks divergence, and is not inert.

mod acyclic;
mod components;
mod halving;
mod lineage;
mod rounds;
mod signatures;
#[cfg(test)]
mod tests;

use components::Contraction;
pub(crate) use lineage::Lineage;

use super::Pair;
use crate::base::limits::{Limit, Limits};
use crate::system::lts::{Label, Lts, State, Step};

/// No state, transition or block.
const NONE: u32 = u32::MAX;

/// Whether an endless run of silent steps within a class can be observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Divergence {
    Ignore,
    Preserve,
}

/// The classes of an equivalence on the states of one system.
///
/// They are numbered from 0 in the order of their first states.
#[derive(Clone, Debug)]
pub(crate) struct Partition {
    blocks: Vec<u32>,
    /// For each block, whether its state in the quotient keeps a silent loop.
    loops: Vec<bool>,
    /// States that, between them, have all steps of all blocks.
    witnesses: Vec<State>,
}

impl Partition {
    /// The block of each state.
    pub(crate) fn blocks(&self) -> &[u32] {
        &self.blocks
    }

    pub(crate) fn block(&self, state: State) -> u32 {
        self.blocks[state.index()]
    }

    /// The quotient of the system that was refined; its state `b` is block `b`.
    ///
    /// Under branching bisimilarity, silent steps within a block go; a preserved divergence becomes a silent loop.
    pub(crate) fn quotient(&self, lts: &Lts) -> Lts {
        lts.quotient_from(self.witnesses.iter().copied(), &self.blocks, |block| self.loops[block as usize])
    }
}

/// The classes of strong bisimilarity.
pub(crate) fn strong(lts: &Lts, limits: &Limits) -> Result<Partition, Limit> {
    match acyclic::refine(Subject { lts, branching: false }, limits)? {
        Some(partition) => Ok(partition),
        None => Refiner { budget: rounds::BUDGET, limits }.strong(lts),
    }
}

/// Two states that are not bisimilar, with the rounds up to the one that parted them, if one did.
///
/// Under strong bisimilarity, round k parts exactly those states that a formula of modal depth k can tell apart.
pub(crate) struct Parted(pub(crate) Option<Lineage>);

/// Decides strong bisimilarity of two states, and refines no further than it takes to part them.
pub(crate) fn strong_pair(lts: &Lts, pair: [State; 2], limits: &Limits) -> Result<Option<Parted>, Limit> {
    let system = Subject { lts, branching: false };
    match are_apart_in_one_pass(system, pair, limits)? {
        Some(false) => Ok(None),
        known => part_by_rounds(system, pair, known.is_some(), limits),
    }
}

/// The same for branching bisimilarity. The rounds are about an equivalent pair without silent cycles.
pub(super) fn branching_pair(
    pair: &Pair,
    divergence: Divergence,
    limits: &Limits,
) -> Result<Option<(Pair, Parted)>, Limit> {
    let states = [pair.left, pair.right];
    let known = are_apart_in_one_pass(Subject { lts: &pair.lts, branching: true }, states, limits)?;
    if known == Some(false) {
        return Ok(None);
    }
    let Contraction { lts, components } = Contraction::new(&pair.lts, divergence);
    let [left, right] = states.map(|state| State(components[state.index()]));
    drop(components);
    let parted =
        part_by_rounds(Subject { lts: &lts, branching: true }, [left, right], known.is_some(), limits)?;
    Ok(parted.map(|parted| (Pair { lts, left, right }, parted)))
}

/// The verdict, unless the system has a cycle. One pass gives that, but only rounds give a reason.
fn are_apart_in_one_pass(
    system: Subject<'_>,
    pair: [State; 2],
    limits: &Limits,
) -> Result<Option<bool>, Limit> {
    Ok(acyclic::refine(system, limits)?.map(|partition| are_apart(&partition.blocks, pair)))
}

fn part_by_rounds(
    system: Subject<'_>,
    pair: [State; 2],
    are_known_apart: bool,
    limits: &Limits,
) -> Result<Option<Parted>, Limit> {
    if pair[0] == pair[1] {
        return Ok(None);
    }
    Ok(match rounds::refine(system, Some(pair), rounds::BUDGET, limits)? {
        rounds::RoundsEnd::Stable(_) => None,
        rounds::RoundsEnd::Parted(lineage) => Some(Parted(Some(lineage))),
        rounds::RoundsEnd::OverBudget(blocks) => (are_known_apart
            || are_apart(&halving::refine(system, blocks, limits)?, pair))
        .then_some(Parted(None)),
    })
}

fn are_apart(blocks: &[u32], [first, second]: [State; 2]) -> bool {
    blocks[first.index()] != blocks[second.index()]
}

/// All the rounds of strong bisimilarity, unless they cost too much.
pub(crate) fn strong_history(lts: &Lts, limits: &Limits) -> Result<Option<Lineage>, Limit> {
    let system = Subject { lts, branching: false };
    Ok(match rounds::refine(system, Some([lts.initial(); 2]), rounds::BUDGET, limits)? {
        rounds::RoundsEnd::Parted(history) => Some(history),
        _ => None,
    })
}

/// The classes of branching bisimilarity.
pub(crate) fn branching(lts: &Lts, divergence: Divergence, limits: &Limits) -> Result<Partition, Limit> {
    if !lts.has_silent_steps() {
        return strong(lts, limits);
    }
    match acyclic::refine(Subject { lts, branching: true }, limits)? {
        Some(partition) => Ok(partition),
        None => Refiner { budget: rounds::BUDGET, limits }.branching(lts, divergence),
    }
}

/// A system, and whether its silent steps can be inert.
#[derive(Clone, Copy)]
struct Subject<'a> {
    lts: &'a Lts,
    /// If so, the last two stages need each silent step to be a loop or to lead to a lower state.
    branching: bool,
}

impl Subject<'_> {
    /// Whether `step` is inert as long as it stays within its block.
    #[inline]
    fn is_silent(self, source: u32, step: Step) -> bool {
        self.branching && step.label == Label::TAU && step.target.0 != source
    }
}

/// The last two stages, which take any system.
struct Refiner<'a> {
    /// How many passes over the system the rounds may spend without progress.
    budget: usize,
    limits: &'a Limits,
}

impl Refiner<'_> {
    fn strong(&self, lts: &Lts) -> Result<Partition, Limit> {
        let mut blocks = self.refine(Subject { lts, branching: false })?;
        let witnesses = renumber(&mut blocks);
        Ok(Partition { blocks, loops: vec![true; witnesses.len()], witnesses })
    }

    fn branching(&self, lts: &Lts, divergence: Divergence) -> Result<Partition, Limit> {
        let Contraction { lts: contracted, components } = Contraction::new(lts, divergence);
        let mut inner = self.refine(Subject { lts: &contracted, branching: true })?;
        // The lowest state of a block is a bottom state, so it has all steps of the block.
        let bottoms = renumber(&mut inner);
        let bottom = |state: State| bottoms[inner[components[state.index()] as usize] as usize];
        let witnesses = lts.states().filter(|&state| bottom(state).0 == components[state.index()]).collect();
        let mut blocks: Vec<u32> = components.iter().map(|&component| inner[component as usize]).collect();
        let diverges = |state| contracted.row(state).contains(&Step { label: Label::TAU, target: state });
        let loops = renumber(&mut blocks).into_iter().map(|first| diverges(bottom(first))).collect();
        Ok(Partition { blocks, loops, witnesses })
    }

    /// The block of each state, numbered in no particular order but without gaps.
    fn refine(&self, system: Subject<'_>) -> Result<Vec<u32>, Limit> {
        match rounds::refine(system, None, self.budget, self.limits)? {
            rounds::RoundsEnd::Stable(blocks) => Ok(blocks),
            rounds::RoundsEnd::OverBudget(blocks) => halving::refine(system, blocks, self.limits),
            rounds::RoundsEnd::Parted(_) => unreachable!("no states are watched"),
        }
    }
}

fn count(blocks: &[u32]) -> usize {
    blocks.iter().max().map_or(0, |&last| last as usize + 1)
}

/// Numbers the blocks in the order of their first states, and gives those.
fn renumber(blocks: &mut [u32]) -> Vec<State> {
    let mut numbers = vec![NONE; count(blocks)];
    let mut firsts = Vec::with_capacity(numbers.len());
    for (state, block) in (0..).zip(blocks) {
        let number = &mut numbers[*block as usize];
        if *number == NONE {
            *number = firsts.len() as u32;
            firsts.push(State(state));
        }
        *block = *number;
    }
    firsts
}
