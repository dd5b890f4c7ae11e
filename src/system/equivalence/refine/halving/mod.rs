//! Refinement that only ever works on the smaller half of a split, in O(m log n).
//!
//! A block is stable when each of its bottom states has every step that is not inert and that any of
//! its states has (Groote and Vaandrager, 1990). It can fall short of that in two ways:
//!
//! - Its bottom states are in several [`groups`]. Then the states that reach the first group by inert
//!   steps differ from those that do not.
//! - One of its [`slices`] has no transition from a bottom state. Then the states that reach the slice
//!   by inert steps differ from those that do not. They get new bottom states, as each state does at most once.
//!
//! Either way a [`race`] finds the lighter side, and only that side moves. Without inert steps there
//! are no slices, and this is the algorithm of Paige and Tarjan (1987).

mod graph;
mod groups;
mod race;
mod sets;
mod slices;

use graph::Graph;
use groups::Groups;
use race::{Half, Race, RaceGoal};
use slices::Slices;

use super::{Subject, count};
use crate::base::limits::{Limit, Limits};

/// The coarsest stable refinement of `blocks`.
pub(super) fn refine(system: Subject<'_>, blocks: Vec<u32>, limits: &Limits) -> Result<Vec<u32>, Limit> {
    let mut halving = Halving::new(Graph::new(system, blocks));
    loop {
        limits.poll()?;
        if let Some(block) = halving.groups.next_mixed() {
            halving.split_by_group(block);
        } else if !halving.split_by_loose_slice() {
            return Ok(halving.graph.blocks);
        }
    }
}

struct Halving<'a> {
    graph: Graph<'a>,
    /// The number of inert steps of each state.
    inert: Vec<u32>,
    groups: Groups,
    slices: Option<Slices>,
    race: Race,
    moved: Vec<u32>,
    new_bottoms: Vec<u32>,
}

impl<'a> Halving<'a> {
    fn new(graph: Graph<'a>) -> Self {
        let states = graph.blocks.len();
        let mut inert = vec![0; states];
        for transition in
            (0..graph.system.lts.transition_count() as u32).filter(|&transition| graph.is_inert(transition))
        {
            inert[graph.source(transition) as usize] += 1;
        }
        let bottoms: Vec<u32> = (0..states as u32).filter(|&state| inert[state as usize] == 0).collect();
        let mut groups = Groups::new(&graph, count(&graph.blocks));
        groups.adopt(&graph, &bottoms);
        let slices = (bottoms.len() < states).then(|| Slices::new(&graph, &groups));
        Self {
            graph,
            inert,
            groups,
            slices,
            race: Race::new(states),
            moved: Vec::new(),
            new_bottoms: Vec::new(),
        }
    }

    fn split_by_group(&mut self, block: u32) {
        let mut groups = self.groups.of(block);
        let goal = groups.next().unwrap_or_default().iter().copied();
        let side = self.race.run(
            (&self.graph, &self.inert),
            goal,
            groups.flatten().copied(),
            |_| false,
            &mut self.moved,
        );
        let new = self.groups.add_block(block, side, RaceGoal::FirstGroup);
        self.move_side(side, block, new);
    }

    /// Tells whether there was such a slice.
    fn split_by_loose_slice(&mut self) -> bool {
        let graph = &self.graph;
        let Some(slices) = &mut self.slices else { return false };
        let Some(slice) = slices.next_loose(graph) else { return false };
        let transitions = slices.sets.members(slice);
        let block = graph.block(graph.source(transitions[0]));
        let goal = transitions.iter().map(|&transition| graph.source(transition));
        let in_goal = |state| graph.outgoing(state).any(|transition| slices.sets.set_of(transition) == slice);
        let bottoms = self.groups.of(block).flatten().copied();
        let side = self.race.run((graph, &self.inert), goal, bottoms, in_goal, &mut self.moved);
        let new = self.groups.add_block(block, side, RaceGoal::Slice);
        self.move_side(side, block, new);
        true
    }

    /// Moves the winner of the race from block `old` to block `new`.
    fn move_side(&mut self, side: Half, old: u32, new: u32) {
        let Self { graph, inert, groups, moved, new_bottoms, .. } = self;
        moved.iter().for_each(|&state| graph.blocks[state as usize] = new);
        groups.follow(graph, moved);
        let Some(slices) = &mut self.slices else { return };
        slices.follow(graph, groups, moved);

        // The silent steps from the reaching side to the avoiding side are no longer inert.
        let mut cut = |transition: u32, other_end: u32| {
            if graph.is_silent(transition) && graph.block(other_end) == old {
                let source = graph.source(transition);
                inert[source as usize] -= 1;
                new_bottoms.extend((inert[source as usize] == 0).then_some(source));
            }
        };
        for &state in &*moved {
            match side {
                Half::Reaching => graph
                    .outgoing(state)
                    .for_each(|transition| cut(transition, graph.step(transition).target.0)),
                Half::Avoiding => graph
                    .incoming(state)
                    .iter()
                    .for_each(|&transition| cut(transition, graph.source(transition))),
            }
        }
        if !new_bottoms.is_empty() {
            groups.adopt(graph, new_bottoms);
            slices.adopt(graph, new_bottoms);
            new_bottoms.clear();
        }
    }
}
