//! Breadth-first search, on states that each come with a tag: what a monitor knows there.

use rustc_hash::FxHashSet;

use crate::system::lts::{State, Step};

/// A tree of shortest paths. [`visit`](Self::visit) gives its nodes in order, and the caller
/// [`offer`](Self::offer)s the edges of each.
pub(super) struct Paths<Edge = Step> {
    root: (State, u32),
    /// The other nodes, from 1 on: each with its parent, the edge from there, and its tag.
    nodes: Vec<(u32, Edge, u32)>,
    visited: usize,
    /// For each state a bit for each small tag, and a set for the rest.
    seen: Vec<u32>,
    seen_too: FxHashSet<(State, u32)>,
}

impl<Edge: Copy + Into<Step>> Paths<Edge> {
    pub(super) fn starting_at(state: State, tag: u32) -> Self {
        let (nodes, seen, seen_too) = Default::default();
        let mut paths = Self { root: (state, tag), nodes, visited: 0, seen, seen_too };
        paths.is_new(state, tag);
        paths
    }

    /// Begins another search, in time that does not depend on the size of the system.
    pub(super) fn restart_at(&mut self, state: State, tag: u32) {
        self.seen[self.root.0.index()] = 0;
        for (_, edge, _) in self.nodes.drain(..) {
            self.seen[edge.into().target.index()] = 0;
        }
        (self.root, self.visited, self.seen_too) = ((state, tag), 0, FxHashSet::default());
        self.is_new(state, tag);
    }

    /// Goes on to the next node.
    pub(super) fn visit(&mut self) -> Option<(State, u32)> {
        let node = match self.visited.checked_sub(1) {
            None => self.root,
            Some(at) => self.nodes.get(at).map(|&(_, edge, tag)| (edge.into().target, tag))?,
        };
        self.visited += 1;
        Some(node)
    }

    /// Adds an edge from the node being visited, unless its target has been seen with `tag`.
    #[inline]
    pub(super) fn offer(&mut self, edge: Edge, tag: u32) {
        if self.is_new(edge.into().target, tag) {
            self.nodes.push((self.visited as u32 - 1, edge, tag));
        }
    }

    /// The path to the node being visited, and then `last`.
    pub(super) fn run(&self, last: Option<Edge>) -> Vec<Edge> {
        let (mut run, mut node) = (Vec::from_iter(last), self.visited - 1);
        while let Some(at) = node.checked_sub(1) {
            run.push(self.nodes[at].1);
            node = self.nodes[at].0 as usize;
        }
        run.reverse();
        run
    }

    #[inline]
    fn is_new(&mut self, state: State, tag: u32) -> bool {
        if self.seen.len() <= state.index() {
            self.seen.resize(state.index() + 1024, 0);
        }
        let Some(bit) = 1_u32.checked_shl(tag) else { return self.seen_too.insert((state, tag)) };
        let before = self.seen[state.index()];
        self.seen[state.index()] |= bit;
        before & bit == 0
    }
}
