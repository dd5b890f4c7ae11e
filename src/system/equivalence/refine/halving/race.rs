//! Finds the smaller side of a split in the time that it takes to go through that side alone.
//!
//! Two searches along inert steps take turns, and the first to finish wins (Groote, Jansen, Keiren
//! and Wijs, TOCL 2017).

use super::graph::Graph;

/// The states by which a block is split: its first group of bottom states, or the sources of a slice.
#[derive(Clone, Copy)]
pub(super) enum RaceGoal {
    FirstGroup,
    Slice,
}

/// The two sides of a block that is split by a goal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Half {
    /// The states that reach the goal by inert steps.
    Reaching,
    Avoiding,
}

pub(super) struct Race {
    reaching: Racer,
    avoiding: Racer,
    reaches: Vec<bool>,
    /// For each state in `visited`, how many of its inert steps are known to avoid the goal.
    avoided: Vec<u32>,
    visited: Vec<u32>,
}

#[derive(Default)]
struct Racer {
    found: Vec<u32>,
    /// How many of those have had their predecessors looked at.
    done: usize,
    /// A state is charged when it is found, before any time is spent on it.
    weight: usize,
}

impl Racer {
    fn restart(&mut self) {
        self.found.clear();
        (self.done, self.weight) = (0, 0);
    }

    fn add(&mut self, state: u32, graph: &Graph<'_>) {
        self.found.push(state);
        self.weight += graph.weight(state);
    }

    fn next(&mut self) -> Option<u32> {
        let state = *self.found.get(self.done)?;
        self.done += 1;
        Some(state)
    }
}

impl Race {
    pub(super) fn new(states: usize) -> Self {
        let (reaching, avoiding) = Default::default();
        Self {
            reaching,
            avoiding,
            reaches: vec![false; states],
            avoided: vec![0; states],
            visited: Vec::new(),
        }
    }

    /// Puts the lighter side into `winner`, and says which it is.
    ///
    /// `goal` may repeat states, `other_bottoms` are the block's bottom states outside it, and
    /// `inert` has the number of inert steps of each state. `in_goal` is asked only about states
    /// that avoid the goal or that are about to become bottom states.
    pub(super) fn run(
        &mut self,
        (graph, inert): (&Graph<'_>, &[u32]),
        mut goal: impl Iterator<Item = u32>,
        mut other_bottoms: impl Iterator<Item = u32>,
        in_goal: impl Fn(u32) -> bool,
        winner: &mut Vec<u32>,
    ) -> Half {
        self.reaching.restart();
        self.avoiding.restart();
        let side = loop {
            if self.reaching.weight <= self.avoiding.weight {
                if let Some(state) = goal.next() {
                    self.reaching.weight += 1;
                    self.reach(state, graph);
                } else if let Some(state) = self.reaching.next() {
                    graph.inert_predecessors(state).for_each(|source| self.reach(source, graph));
                } else {
                    break Half::Reaching;
                }
            } else if let Some(state) = other_bottoms.next() {
                self.avoiding.add(state, graph);
            } else if let Some(state) = self.avoiding.next() {
                for source in graph.inert_predecessors(state) {
                    self.visited.push(source);
                    self.avoided[source as usize] += 1;
                    if self.avoided[source as usize] == inert[source as usize] && !in_goal(source) {
                        self.avoiding.add(source, graph);
                    }
                }
            } else {
                break Half::Avoiding;
            }
        };
        self.reaching.found.iter().for_each(|&state| self.reaches[state as usize] = false);
        self.visited.drain(..).for_each(|state| self.avoided[state as usize] = 0);
        let search = if side == Half::Reaching { &mut self.reaching } else { &mut self.avoiding };
        std::mem::swap(winner, &mut search.found);
        side
    }

    fn reach(&mut self, state: u32, graph: &Graph<'_>) {
        if !std::mem::replace(&mut self.reaches[state as usize], true) {
            self.reaching.add(state, graph);
        }
    }
}
