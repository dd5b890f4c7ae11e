//! A system whose transitions can be followed both ways, and the blocks of its states.

use std::ops::Range;

use super::super::Subject;
use crate::system::lts::{Adjacency, State, Step, gather};

/// A transition is known by its place among all steps.
pub(super) struct Graph<'a> {
    pub(super) system: Subject<'a>,
    pub(super) blocks: Vec<u32>,
    sources: Vec<u32>,
    incoming: Adjacency<u32>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(system: Subject<'a>, blocks: Vec<u32>) -> Self {
        let lts = system.lts;
        let mut sources = vec![0; lts.transition_count()];
        lts.states().for_each(|state| sources[lts.span(state)].fill(state.0));
        let by_target =
            lts.all_steps().iter().zip(0..).map(|(step, transition)| (step.target.0, [transition]));
        let incoming = gather(lts.state_count(), by_target);
        Self { system, blocks, sources, incoming }
    }

    #[inline]
    pub(super) fn block(&self, state: u32) -> u32 {
        self.blocks[state as usize]
    }

    #[inline]
    pub(super) fn source(&self, transition: u32) -> u32 {
        self.sources[transition as usize]
    }

    #[inline]
    pub(super) fn step(&self, transition: u32) -> Step {
        self.system.lts.all_steps()[transition as usize]
    }

    #[inline]
    pub(super) fn outgoing(&self, state: u32) -> Range<u32> {
        let span = self.system.lts.span(State(state));
        span.start as u32..span.end as u32
    }

    #[inline]
    pub(super) fn incoming(&self, state: u32) -> &[u32] {
        self.incoming.row(state)
    }

    /// What it costs to move `state` to another block.
    #[inline]
    pub(super) fn weight(&self, state: u32) -> usize {
        1 + self.outgoing(state).len() + self.incoming(state).len()
    }

    #[inline]
    pub(super) fn is_silent(&self, transition: u32) -> bool {
        self.system.branching && self.system.is_silent(self.source(transition), self.step(transition))
    }

    #[inline]
    pub(super) fn is_inert(&self, transition: u32) -> bool {
        self.is_silent(transition)
            && self.block(self.source(transition)) == self.block(self.step(transition).target.0)
    }

    #[inline]
    pub(super) fn inert_predecessors(&self, state: u32) -> impl Iterator<Item = u32> {
        self.incoming(state)
            .iter()
            .filter(|&&transition| self.is_inert(transition))
            .map(|&transition| self.source(transition))
    }
}
