//! Refinement in rounds, by signatures (Blom and Orzan).
//!
//! A round splits each block by the signatures of its *dirty* states: those that reach, after inert
//! steps and one more, a state that has just moved to a new block. Its clean states stay together.
//! The largest part keeps the block's number, so a state moves at most log n times (Hopcroft).
//!
//! A signature is always rebuilt whole, which is wasteful if a state has very many steps or very many
//! inert predecessors. Hence the budget, which each move tops up: the rounds spend O(m log n) at most.

mod dirty;
mod members;
mod shard;

use std::sync::atomic::AtomicU32;

use dirty::Backlinks;
use itertools::Itertools;
use shard::{Class, Shard};

use super::signatures::Signatures;
use super::{Lineage, NONE, Subject, acyclic, are_apart};
use crate::base::limits::{Limit, Limits};
use crate::base::parallel;
use crate::system::lts::{AHEAD, State, prefetch};

/// The passes over a system that may be wasted in a row: about what halving costs.
pub(super) const BUDGET: usize = 16;
/// The work that a move pays for, in states with the average number of steps.
const EARNED_BY_MOVE: usize = 64;
/// The states for one shard, so that its signatures stay in a core's own cache.
const SHARD: usize = if cfg!(test) { 32 } else { 1 << 15 };
/// The rounds *crawl* if there are this many open states for each block, and for each state that moves.
const CRAWL: usize = if cfg!(test) { 2 } else { 1 << 10 };
/// The most states of a block that is guessed to be a class: one for each side of a comparison.
const LANDMARK: u32 = 2;

/// The block of each state.
pub(super) enum RoundsEnd {
    Stable(Vec<u32>),
    /// Equivalent states are in one block, but so may others be.
    OverBudget(Vec<u32>),
    /// The last round parted the watched states; or if those are one state, all that can be parted.
    Parted(Lineage),
}

pub(super) fn refine(
    system: Subject<'_>,
    watched: Option<[State; 2]>,
    budget: usize,
    limits: &Limits,
) -> Result<RoundsEnd, Limit> {
    let states = system.lts.state_count();
    let pass = states + system.lts.transition_count();
    let (most, earned) = (budget * pass, EARNED_BY_MOVE * pass.div_ceil(states));
    let mut left = most;
    let mut rounds = Rounds::new(system);
    rounds.lineage = watched.map(|_| Lineage::default());
    let mut may_leap = watched.is_none_or(|[first, second]| first != second);
    while !rounds.dirty.is_empty() {
        limits.poll()?;
        if left == 0 {
            return Ok(RoundsEnd::OverBudget(rounds.blocks));
        }
        let work = rounds.classify();
        rounds.split();
        if let Some((lineage, [first, second])) = rounds.lineage.as_mut().zip(watched) {
            lineage.end_round();
            if rounds.blocks[first.index()] != rounds.blocks[second.index()] {
                return Ok(RoundsEnd::Parted(Lineage { blocks: rounds.blocks, ..std::mem::take(lineage) }));
            }
        }
        if may_leap && rounds.are_crawling() {
            may_leap = false;
            // Watched states that differ need the rounds all the same, for the reason.
            match acyclic::refine_between(system, &rounds.landmarks(), limits)? {
                Some(classes) if watched.is_none_or(|pair| !are_apart(&classes.blocks, pair)) => {
                    return Ok(RoundsEnd::Stable(classes.blocks));
                }
                _ => {}
            }
        }
        left = most.min((left + earned * rounds.moved.len()).saturating_sub(work));
        rounds.find_dirty();
    }
    Ok(match rounds.lineage.filter(|_| watched.is_some_and(|[first, second]| first == second)) {
        Some(history) => RoundsEnd::Parted(Lineage { blocks: rounds.blocks, ..history }),
        None => RoundsEnd::Stable(rounds.blocks),
    })
}

struct Rounds<'a> {
    system: Subject<'a>,
    blocks: Vec<u32>,
    tallies: Vec<BlockSize>,
    status: Vec<Status>,
    /// The number of states that are not known to be alone.
    open: usize,
    dirty: Vec<u32>,
    moved: Vec<u32>,
    /// Built when the rounds have become small; until then, all states count as dirty.
    index: Option<Backlinks>,
    /// About how many states were looked at in vain for want of the index.
    needless: usize,
    shards: Vec<Shard>,
    table: Signatures,
    /// Scratch space of the shards, if steps can be inert.
    marks: Vec<AtomicU32>,
    lineage: Option<Lineage>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Clean,
    Dirty,
    /// The only state of its block, and so never looked at again.
    Alone,
}

#[derive(Clone, Copy)]
struct BlockSize {
    size: u32,
    /// While the block is being split, its largest class.
    largest: u32,
}

impl<'a> Rounds<'a> {
    fn new(system: Subject<'a>) -> Self {
        let states = system.lts.state_count();
        Self {
            system,
            blocks: vec![0; states],
            tallies: vec![BlockSize { size: states as u32, largest: NONE }],
            status: vec![Status::Dirty; states],
            open: states,
            dirty: (0..states as u32).collect(),
            moved: Vec::new(),
            index: None,
            needless: 0,
            shards: Vec::new(),
            table: Signatures::default(),
            marks: (0..if system.branching { states } else { 0 }).map(|_| AtomicU32::new(0)).collect(),
            lineage: None,
        }
    }

    /// Whether they seem to work their way along long paths, which one pass would do at once.
    fn are_crawling(&self) -> bool {
        !self.moved.is_empty() && CRAWL * self.tallies.len().max(self.moved.len()) < self.open
    }

    /// The members of each of the smallest blocks.
    fn landmarks(&self) -> Vec<Vec<State>> {
        let states = self.blocks.iter().zip(self.system.lts.states());
        let small = states.filter(|&(&block, _)| self.tallies[block as usize].size <= LANDMARK);
        let by_block = small.sorted().chunk_by(|&(block, _)| block);
        by_block.into_iter().map(|(_, members)| members.map(|(_, state)| state).collect()).collect()
    }

    /// A power of two: one for each thread, or more if there may be many signatures.
    fn shard_count(&self) -> usize {
        let (states, blocks) = (self.dirty.len(), self.tallies.len());
        let for_cache = states.min(32 * blocks) / SHARD;
        for_cache.max(parallel::parts(states)).min(blocks).next_power_of_two()
    }

    /// Deals the dirty states out to shards and has those find their classes. Gives the work done.
    fn classify(&mut self) -> usize {
        let count = self.shard_count();
        let Self { system, blocks, dirty, shards, marks, .. } = self;
        let classify = |shard: &mut Shard, table: &mut Signatures| match system.branching {
            true => shard.classify::<true>(*system, blocks, marks, table),
            false => shard.classify::<false>(*system, blocks, marks, table),
        };
        if shards.len() != count {
            *shards = (0..count).map(|_| Shard::default()).collect();
        }
        if let [only] = &mut shards[..] {
            std::mem::swap(&mut only.states, dirty);
            classify(only, &mut self.table);
        } else {
            shards.iter_mut().for_each(|shard| shard.states.clear());
            // Blocks with close numbers tend to have close states, so they are dealt out in runs.
            let run = (self.tallies.len() / (4 * count)).max(1).ilog2();
            for &state in &*dirty {
                shards[(blocks[state as usize] >> run) as usize & (count - 1)].states.push(state);
            }
            parallel::for_each(shards, |shard| classify(shard, &mut Signatures::default()));
        }
        dirty.clear();
        shards.iter().map(|shard| shard.work).sum()
    }

    /// Gives each class a block, and notes the states that move.
    fn split(&mut self) {
        self.moved.clear();
        let mut shards = std::mem::take(&mut self.shards);
        for Shard { states, class_of, classes, .. } in &mut shards {
            // Without its classes, a block's size is the number of its clean states.
            for (number, class) in (0..).zip(&*classes) {
                let tally = &mut self.tallies[class.block as usize];
                tally.size -= class.size;
                if tally.largest == NONE || classes[tally.largest as usize].size < class.size {
                    tally.largest = number;
                }
            }
            for (number, class) in (0..).zip(&mut *classes) {
                self.open -= usize::from(class.size == 1);
                let tally = &mut self.tallies[class.block as usize];
                if tally.largest == number {
                    tally.largest = NONE;
                    if tally.size < class.size {
                        let clean = std::mem::replace(&mut tally.size, class.size);
                        if clean > 0 {
                            self.move_clean_states(class.block, clean);
                        }
                        continue;
                    }
                }
                class.block = self.new_block(class.block, class.size);
            }
            self.place(states, class_of, classes);
        }
        self.shards = shards;
    }

    fn new_block(&mut self, parent: u32, size: u32) -> u32 {
        self.lineage.iter_mut().for_each(|lineage| lineage.parents.push(parent));
        self.index.iter_mut().for_each(|index| index.members.add_block());
        self.tallies.push(BlockSize { size, largest: NONE });
        self.tallies.len() as u32 - 1
    }

    /// Most of `block` is dirty, so going through all its members costs no more than the round did.
    fn move_clean_states(&mut self, block: u32, count: u32) {
        let new = self.new_block(block, count);
        let members = &mut self.index.as_mut().expect("without the index, no state is clean").members;
        let start = self.moved.len();
        self.moved.extend(members.of(block).filter(|&state| self.status[state as usize] == Status::Clean));
        for &state in &self.moved[start..] {
            self.blocks[state as usize] = new;
            members.transfer(state, block, new);
        }
    }

    /// Puts each state into the block of its class.
    #[inline(never)]
    fn place(&mut self, states: &[u32], class_of: &[u32], classes: &[Class]) {
        let (blocks, status) = (&mut self.blocks[..], &mut self.status[..]);
        let mut members = self.index.as_mut().map(|index| &mut index.members);
        let mut end = self.moved.len();
        self.moved.resize(end + states.len(), 0);
        let moved = &mut self.moved[..];
        for (at, (&state, &class)) in states.iter().zip(class_of).enumerate() {
            if let Some(&later) = states.get(at + 3 * AHEAD) {
                prefetch(blocks, later as usize);
                prefetch(status, later as usize);
                members.iter().for_each(|members| members.prefetch(later, states[at + AHEAD]));
            }
            let class = classes[class as usize];
            status[state as usize] = if class.size == 1 { Status::Alone } else { Status::Clean };
            let old = std::mem::replace(&mut blocks[state as usize], class.block);
            moved[end] = state;
            end += usize::from(old != class.block);
            if let Some(members) = &mut members
                && old != class.block
            {
                members.transfer(state, old, class.block);
            }
        }
        self.moved.truncate(end);
    }
}
