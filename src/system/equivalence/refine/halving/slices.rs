//! The transitions, kept in slices while the blocks split.
//!
//! A *slice* has all transitions with one label from one block to one block; silent loops are apart.
//! It is *anchored* by those of its transitions that leave a bottom state.

use super::graph::Graph;
use super::groups::Groups;
use super::sets::Sets;
use crate::system::lts::gather;

pub(super) struct Slices {
    pub(super) sets: Sets,
    anchors: Vec<u32>,
    /// Among these are all slices that are neither inert nor anchored, each once.
    loose: Vec<u32>,
    is_listed: Vec<bool>,
}

impl Slices {
    pub(super) fn new(graph: &Graph<'_>, groups: &Groups) -> Self {
        let lts = graph.system.lts;
        let mut slices = Self {
            sets: Sets::new(lts.transition_count()),
            anchors: Vec::new(),
            loose: Vec::new(),
            is_listed: Vec::new(),
        };
        let kind =
            |transition| if graph.is_silent(transition) { 0 } else { 1 + graph.step(transition).label.0 };
        let kinds = (0..lts.transition_count() as u32).map(|transition| (kind(transition), [transition]));
        for transitions in gather(1 + lts.labels().len(), kinds).iter().filter(|kind| !kind.is_empty()) {
            let slice = slices.sets.add(transitions);
            slices.count_anchors(slice, groups);
        }
        let by_block = graph.blocks.iter().zip(0..).map(|(&block, state)| (block, [state]));
        for states in gather(groups.block_count(), by_block).iter() {
            slices.follow(graph, groups, states);
        }
        slices
    }

    /// A slice that is not inert, and that no bottom state has a transition in.
    pub(super) fn next_loose(&mut self, graph: &Graph<'_>) -> Option<u32> {
        while let Some(slice) = self.loose.pop() {
            self.is_listed[slice as usize] = false;
            if self.anchors[slice as usize] == 0 && !graph.is_inert(self.sets.members(slice)[0]) {
                return Some(slice);
            }
        }
        None
    }

    /// Splits the slices from and to `moved`, which have just left their block for a new one.
    pub(super) fn follow(&mut self, graph: &Graph<'_>, groups: &Groups, moved: &[u32]) {
        moved
            .iter()
            .flat_map(|&state| graph.outgoing(state))
            .for_each(|transition| self.sets.mark(transition));
        self.split_marked(groups);
        moved
            .iter()
            .flat_map(|&state| graph.incoming(state))
            .for_each(|&transition| self.sets.mark(transition));
        self.split_marked(groups);
    }

    /// Takes in new bottom states.
    pub(super) fn adopt(&mut self, graph: &Graph<'_>, states: &[u32]) {
        for transition in states.iter().flat_map(|&state| graph.outgoing(state)) {
            self.anchors[self.sets.set_of(transition) as usize] += 1;
        }
    }

    fn split_marked(&mut self, groups: &Groups) {
        while let Some((old, new)) = self.sets.split_next() {
            if let Some(new) = new {
                self.anchors[old as usize] -= self.count_anchors(new, groups);
            }
            self.list_if_loose(old);
        }
    }

    /// Starts the records of the newest slice.
    fn count_anchors(&mut self, slice: u32, groups: &Groups) -> u32 {
        let anchors =
            self.sets.members(slice).iter().filter(|&&transition| groups.is_from_bottom(transition)).count()
                as u32;
        self.anchors.push(anchors);
        self.is_listed.push(false);
        self.list_if_loose(slice);
        anchors
    }

    fn list_if_loose(&mut self, slice: u32) {
        if self.anchors[slice as usize] == 0 && !std::mem::replace(&mut self.is_listed[slice as usize], true)
        {
            self.loose.push(slice);
        }
    }
}
