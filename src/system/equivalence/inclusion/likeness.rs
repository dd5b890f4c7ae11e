//! How alike two states are: the number of steps that it takes to tell them apart strongly.
//!
//! It guides the search and the game. Between a system and a slightly changed copy, it leads the
//! defender to the copy of each state, and the attacker straight to the change.

use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::refine::{self, Lineage};
use crate::system::lts::{Lts, State};

/// The likeness of the states of a system, numbered so that nearer numbers are never less alike.
pub(super) struct Likeness(Option<Lineage>);

impl Likeness {
    /// For a system without bisimilar states, and with the new number of each.
    ///
    /// Where the rounds of the refinement cost too much, all states count as unlike.
    pub(super) fn new(lts: &Lts, limits: &Limits) -> Result<(Self, Vec<u32>), Limit> {
        let Some(mut history) = refine::strong_history(lts, limits)? else {
            return Ok((Self(None), (0..lts.state_count() as u32).collect()));
        };
        // A block stands after all that split off from it, and those in the order in which they did.
        let mut sizes = vec![1; history.parents.len()];
        (1..sizes.len()).rev().for_each(|block| sizes[history.parents[block] as usize] += sizes[block]);
        let mut places = vec![0; sizes.len()];
        for block in 1..sizes.len() {
            let parent = history.parents[block] as usize;
            places[block] = places[parent];
            places[parent] += sizes[block];
        }
        let numbers = history.blocks.iter().map(|&block| places[block as usize]).collect();
        places.iter().zip(0..).for_each(|(&place, block)| history.blocks[place as usize] = block);
        Ok((Self(Some(history)), numbers))
    }

    /// At least 1. No formula with fewer nested strong modalities tells the two apart.
    pub(super) fn between(&self, first: State, second: State) -> u32 {
        match &self.0 {
            _ if first == second => u32::MAX,
            Some(history) => history.parting(first, second),
            None => 1,
        }
    }

    /// The greatest likeness of `state` to one of `others`, which are sorted.
    pub(super) fn to_nearest(&self, state: State, others: &[State]) -> u32 {
        let at = others.partition_point(|&other| other < state);
        let neighbours = &others[at.saturating_sub(1)..others.len().min(at + 1)];
        neighbours.iter().map(|&other| self.between(state, other)).max().unwrap_or(1)
    }
}
