//! A partition that is refined in rounds, and remembers what it was after each.

use std::ops::Range;

use crate::system::equivalence::refine::Lineage;
use crate::system::lts::{Adjacency, Label, Lts, State, Step, gather};

/// A refinable partition (Valmari and Lehtinen 2008) with its lineage.
///
/// The smaller half of a split becomes the new block.
pub(super) struct Splits {
    /// Each block is a range of this, with its marked states first.
    order: Vec<State>,
    positions: Vec<u32>,
    bounds: Vec<Stretch>,
    /// The blocks with a marked state.
    touched: Vec<u32>,
    lineage: Lineage,
}

#[derive(Clone, Copy)]
struct Stretch {
    start: u32,
    unmarked: u32,
    end: u32,
}

impl Splits {
    /// All states in one block. Round 1 is under way.
    pub(super) fn new(lts: &Lts) -> Self {
        let count = lts.state_count();
        Self {
            order: lts.states().collect(),
            positions: (0..count as u32).collect(),
            bounds: vec![Stretch { start: 0, unmarked: 0, end: count as u32 }],
            touched: Vec::new(),
            lineage: Lineage { blocks: vec![0; count], ..Lineage::default() },
        }
    }

    /// The round that is under way.
    pub(super) fn round(&self) -> usize {
        self.lineage.counts.len()
    }

    pub(super) fn block(&self, state: State) -> u32 {
        self.lineage.blocks[state.index()]
    }

    pub(super) fn is_alone(&self, state: State) -> bool {
        let bounds = &self.bounds[self.block(state) as usize];
        bounds.end - bounds.start == 1
    }

    /// The states of a range that [`end_round`](Self::end_round) gave. Later splits only reorder them.
    pub(super) fn states(&self, range: Range<u32>) -> &[State] {
        &self.order[range.start as usize..range.end as usize]
    }

    /// Gives the blocks that the round made.
    pub(super) fn end_round(&mut self) -> impl Iterator<Item = Range<u32>> {
        let first = self.lineage.counts[self.round() - 1];
        self.lineage.end_round();
        self.bounds[first as usize..].iter().map(|bounds| bounds.start..bounds.end)
    }

    pub(super) fn into_lineage(self) -> Lineage {
        self.lineage
    }

    /// Parts `states` from the others, in each block.
    pub(super) fn split(&mut self, states: impl IntoIterator<Item = State>) {
        states.into_iter().for_each(|state| self.mark(state));
        while let Some(parent) = self.touched.pop() {
            let Stretch { start, unmarked, end } = self.bounds[parent as usize];
            let mut halves = [(start, unmarked), (unmarked, end)];
            halves.sort_by_key(|(start, end)| end - start);
            let [moved, kept] = halves.map(|(start, end)| Stretch { start, unmarked: start, end });
            self.bounds[parent as usize] = kept;
            if moved.start < moved.end {
                for state in &self.order[moved.start as usize..moved.end as usize] {
                    self.lineage.blocks[state.index()] = self.bounds.len() as u32;
                }
                self.bounds.push(moved);
                self.lineage.parents.push(parent);
            }
        }
    }

    fn mark(&mut self, state: State) {
        let (block, position) = (self.block(state), self.positions[state.index()]);
        let bounds = &mut self.bounds[block as usize];
        if position >= bounds.unmarked {
            self.touched.extend((bounds.unmarked == bounds.start).then_some(block));
            self.order.swap(position as usize, bounds.unmarked as usize);
            self.positions[self.order[position as usize].index()] = position;
            self.positions[state.index()] = bounds.unmarked;
            bounds.unmarked += 1;
        }
    }
}

/// The transitions of a system by their targets.
pub(super) struct Incoming(Adjacency<Arrival>);

#[derive(Clone, Copy, Default)]
pub(super) struct Arrival {
    pub(super) source: State,
    pub(super) label: Label,
    /// The place of the transition among all steps.
    pub(super) place: u32,
}

impl Incoming {
    pub(super) fn new(lts: &Lts) -> Self {
        let edges = |source| {
            let edge = move |(step, place): (&Step, usize)| {
                (step.target.0, [Arrival { source, label: step.label, place: place as u32 }])
            };
            lts.row(source).iter().zip(lts.span(source)).map(edge)
        };
        Self(gather(lts.state_count(), lts.states().flat_map(edges)))
    }

    pub(super) fn to(&self, target: State) -> &[Arrival] {
        self.0.row(target.0)
    }
}
