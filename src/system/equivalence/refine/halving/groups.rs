//! The bottom states, kept in groups of equal signature while the blocks split.
//!
//! This is the three-way split of Paige and Tarjan (1987), whose counts tell whether a state that
//! has a step to a new block still has one to the old block.

use super::super::NONE;
use super::super::signatures::{Signatures, key};
use super::graph::Graph;
use super::race::{Half, RaceGoal};
use super::sets::Sets;
use crate::system::lts::gather;

pub(super) struct Groups {
    sets: Sets,
    /// The groups of each block, as a linked list.
    first: Vec<u32>,
    next: Vec<u32>,
    /// Among these are all blocks with several groups.
    mixed: Vec<u32>,
    /// The transitions of a bottom state with one label and one target block share a counter.
    counter_of: Vec<u32>,
    counts: Vec<u32>,
    free_counters: Vec<u32>,
    // Scratch space.
    new_counter: Vec<u32>,
    by_label: Vec<Vec<u32>>,
    labels: Vec<usize>,
    emptied: Vec<u32>,
    table: Signatures,
}

impl Groups {
    pub(super) fn new(graph: &Graph<'_>, blocks: usize) -> Self {
        let lts = graph.system.lts;
        Self {
            sets: Sets::new(lts.state_count()),
            first: vec![NONE; blocks],
            next: Vec::new(),
            mixed: Vec::new(),
            counter_of: vec![NONE; lts.transition_count()],
            counts: Vec::new(),
            free_counters: Vec::new(),
            new_counter: vec![NONE; lts.state_count()],
            by_label: vec![Vec::new(); lts.labels().len()],
            labels: Vec::new(),
            emptied: Vec::new(),
            table: Signatures::default(),
        }
    }

    pub(super) fn block_count(&self) -> usize {
        self.first.len()
    }

    #[inline]
    pub(super) fn is_from_bottom(&self, transition: u32) -> bool {
        self.counter_of[transition as usize] != NONE
    }

    /// The members of each group of `block`.
    pub(super) fn of(&self, block: u32) -> impl Iterator<Item = &[u32]> {
        let some = |group: u32| (group != NONE).then_some(group);
        let groups = std::iter::successors(some(self.first[block as usize]), move |&group| {
            some(self.next[group as usize])
        });
        groups.map(|group| self.sets.members(group))
    }

    /// A block with several groups. It is not offered again unless it is split.
    pub(super) fn next_mixed(&mut self) -> Option<u32> {
        while let Some(block) = self.mixed.pop() {
            if self.of(block).nth(1).is_some() {
                return Some(block);
            }
        }
        None
    }

    /// Adds a block for the side of `old` that has `moved`. The first group of `old` goes to the
    /// reaching side if it was the `goal`, and all others go to the avoiding side.
    pub(super) fn add_block(&mut self, old: u32, moved: Half, goal: RaceGoal) -> u32 {
        let (new, first) = (self.first.len() as u32, self.first[old as usize]);
        let (reaching, avoiding) = if moved == Half::Reaching { (new, old) } else { (old, new) };
        self.first.push(NONE);
        (self.first[reaching as usize], self.first[avoiding as usize]) = match goal {
            RaceGoal::FirstGroup => (first, std::mem::replace(&mut self.next[first as usize], NONE)),
            RaceGoal::Slice => (NONE, first),
        };
        self.mixed.push(avoiding);
        new
    }

    /// Takes in new bottom states, of blocks that had none.
    pub(super) fn adopt(&mut self, graph: &Graph<'_>, states: &[u32]) {
        self.table.reset(states.len());
        let key_of =
            |transition| key(graph.step(transition).label, graph.block(graph.step(transition).target.0));
        let mut classes = Vec::with_capacity(states.len());
        for &state in states {
            self.table.draft(graph.block(state), graph.outgoing(state).map(key_of));
            let (keys, base) = (self.table.drafted_keys(), self.counts.len());
            self.counts.resize(base + keys.len(), 0);
            for transition in graph.outgoing(state) {
                let counter = base + keys.partition_point(|&key| key < key_of(transition));
                self.counter_of[transition as usize] = counter as u32;
                self.counts[counter] += 1;
            }
            classes.push(self.table.intern());
        }
        let groups =
            gather(self.table.len(), classes.iter().zip(states).map(|(&class, &state)| (class, [state])));
        for members in groups.iter() {
            let group = self.sets.add(members);
            self.link(group, graph.block(members[0]));
        }
    }

    /// Splits the groups by their steps to `moved`, which have just left their block for a new one.
    pub(super) fn follow(&mut self, graph: &Graph<'_>, moved: &[u32]) {
        for &transition in moved.iter().flat_map(|&state| graph.incoming(state)) {
            if self.is_from_bottom(transition) {
                let label = graph.step(transition).label.index();
                self.labels.extend(self.by_label[label].is_empty().then_some(label));
                self.by_label[label].push(transition);
            }
        }
        while let Some(label) = self.labels.pop() {
            let mut transitions = std::mem::take(&mut self.by_label[label]);
            transitions.iter().for_each(|&transition| self.recount(graph.source(transition), transition));
            self.split_marked(graph);
            self.emptied.drain(..).for_each(|state| self.sets.mark(state));
            self.split_marked(graph);
            transitions
                .drain(..)
                .for_each(|transition| self.new_counter[graph.source(transition) as usize] = NONE);
            self.by_label[label] = transitions;
        }
    }

    /// Counts `transition` for the new block. Marks its source, and notes if that has no such step left to the old one.
    #[inline]
    fn recount(&mut self, source: u32, transition: u32) {
        let old = self.counter_of[transition as usize];
        self.counts[old as usize] -= 1;
        if self.counts[old as usize] == 0 {
            self.emptied.push(source);
            self.free_counters.push(old);
        }
        let new = &mut self.new_counter[source as usize];
        if *new == NONE {
            self.sets.mark(source);
            *new = self.free_counters.pop().unwrap_or_else(|| {
                self.counts.push(0);
                self.counts.len() as u32 - 1
            });
        }
        self.counts[*new as usize] += 1;
        self.counter_of[transition as usize] = *new;
    }

    fn split_marked(&mut self, graph: &Graph<'_>) {
        while let Some((_, new)) = self.sets.split_next() {
            if let Some(group) = new {
                self.link(group, graph.block(self.sets.members(group)[0]));
            }
        }
    }

    /// Adds the newest group to `block`.
    fn link(&mut self, group: u32, block: u32) {
        let next = std::mem::replace(&mut self.first[block as usize], group);
        self.next.push(next);
        self.mixed.extend((next != NONE).then_some(block));
    }
}
