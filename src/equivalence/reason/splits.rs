//! A partition that is refined in rounds, and remembers what it was after each.

use std::ops::Range;

use crate::lts::{Label, Lts, State};

/// A refinable partition (Valmari and Lehtinen 2008) with its history.
///
/// The smaller half of a split becomes the new block. So a state has O(log n) blocks in its history.
pub(super) struct Splits {
    /// Each block is a range of this, with its marked states first.
    order: Vec<State>,
    places: Vec<Place>,
    blocks: Vec<Block>,
    /// The blocks with a marked state.
    touched: Vec<u32>,
    round: u32,
    /// The first block that was made in this round.
    first_new: usize,
}

#[derive(Clone, Copy)]
struct Place {
    block: u32,
    position: u32,
}

#[derive(Clone, Copy)]
struct Block {
    start: u32,
    unmarked: u32,
    end: u32,
    /// The block from which it was split, and the round in which.
    parent: u32,
    round: u32,
}

impl Splits {
    /// All states in one block, which is the outcome of round 0. Round 1 is under way.
    pub(super) fn new(lts: &Lts) -> Self {
        Self {
            order: lts.states().collect(),
            places: lts.states().map(|state| Place { block: 0, position: state.0 }).collect(),
            blocks: vec![Block { start: 0, unmarked: 0, end: lts.state_count() as u32, parent: 0, round: 0 }],
            touched: Vec::new(),
            round: 1,
            first_new: 1,
        }
    }

    pub(super) fn round(&self) -> u32 {
        self.round
    }

    pub(super) fn block(&self, state: State) -> u32 {
        self.places[state.index()].block
    }

    pub(super) fn is_alone(&self, state: State) -> bool {
        let block = &self.blocks[self.block(state) as usize];
        block.end - block.start == 1
    }

    /// The states of a range that [`next_round`](Self::next_round) gave. Later splits only reorder them.
    pub(super) fn states(&self, range: Range<u32>) -> &[State] {
        &self.order[range.start as usize..range.end as usize]
    }

    /// Ends the round, and gives the blocks that it made.
    pub(super) fn next_round(&mut self) -> impl Iterator<Item = Range<u32>> {
        self.round += 1;
        let first = std::mem::replace(&mut self.first_new, self.blocks.len());
        self.blocks[first..].iter().map(|block| block.start..block.end)
    }

    /// Parts `states` from the others, in each block.
    pub(super) fn split(&mut self, states: impl IntoIterator<Item = State>) {
        states.into_iter().for_each(|state| self.mark(state));
        while let Some(parent) = self.touched.pop() {
            let old = &mut self.blocks[parent as usize];
            let (start, middle, end) = (old.start, old.unmarked, old.end);
            let (moved, kept) = if middle - start <= end - middle {
                (start..middle, middle..end)
            } else {
                (middle..end, start..middle)
            };
            (old.start, old.unmarked, old.end) = (kept.start, kept.start, kept.end);
            if !moved.is_empty() {
                let Range { start, end } = moved;
                for state in &self.order[start as usize..end as usize] {
                    self.places[state.index()].block = self.blocks.len() as u32;
                }
                self.blocks.push(Block { start, unmarked: start, end, parent, round: self.round });
            }
        }
    }

    fn mark(&mut self, state: State) {
        let Place { block: id, position } = self.places[state.index()];
        let block = &mut self.blocks[id as usize];
        if position >= block.unmarked {
            self.touched.extend((block.unmarked == block.start).then_some(id));
            self.order.swap(position as usize, block.unmarked as usize);
            self.places[self.order[position as usize].index()].position = position;
            self.places[state.index()].position = block.unmarked;
            block.unmarked += 1;
        }
    }

    /// The block of `state` at the end of `round`, as a state of the quotient at that time.
    pub(super) fn class(&self, state: State, round: u32) -> State {
        let mut block = self.block(state);
        while self.blocks[block as usize].round > round {
            block = self.blocks[block as usize].parent;
        }
        State(block)
    }

    /// The round that parted the two states.
    pub(super) fn parting(&self, first: State, second: State) -> Option<u32> {
        let (mut blocks, mut round) = ([self.block(first), self.block(second)], None);
        while blocks[0] != blocks[1] {
            let younger = &mut blocks[usize::from(blocks[1] > blocks[0])];
            let block = self.blocks[*younger as usize];
            (*younger, round) = (block.parent, Some(block.round));
        }
        round
    }
}

/// The transitions of a system by their targets, each with a note of type `T`.
pub(super) struct Incoming<T> {
    offsets: Vec<u32>,
    edges: Vec<Edge<T>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Edge<T> {
    pub(super) source: State,
    pub(super) label: Label,
    pub(super) note: T,
}

impl<T: Copy + Default> Incoming<T> {
    /// `note` is asked once for all steps of a state with one label, and told how many they are.
    pub(super) fn new(lts: &Lts, mut note: impl FnMut(usize) -> T) -> Self {
        let mut offsets = vec![0; lts.state_count() + 2];
        lts.states().flat_map(|state| lts.row(state)).for_each(|step| offsets[step.target.index() + 2] += 1);
        (1..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
        let mut edges = vec![Edge::default(); lts.transition_count()];
        for source in lts.states() {
            for steps in lts.row(source).chunk_by(|a, b| a.label == b.label) {
                let edge = Edge { source, label: steps[0].label, note: note(steps.len()) };
                for step in steps {
                    let next = &mut offsets[step.target.index() + 1];
                    edges[*next as usize] = edge;
                    *next += 1;
                }
            }
        }
        Self { offsets, edges }
    }

    fn range(&self, target: State) -> Range<usize> {
        self.offsets[target.index()] as usize..self.offsets[target.index() + 1] as usize
    }

    pub(super) fn to(&self, target: State) -> &[Edge<T>] {
        &self.edges[self.range(target)]
    }

    pub(super) fn to_mut(&mut self, target: State) -> &mut [Edge<T>] {
        let range = self.range(target);
        &mut self.edges[range]
    }
}
