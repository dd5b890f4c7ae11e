//! What a partition was after each round of its refinement.

use crate::system::lts::State;

/// The blocks as a tree. A new block is at most half of its parent, so the tree is O(log n) deep.
#[derive(Clone, Debug)]
pub(crate) struct Lineage {
    /// The last block of each state.
    pub(crate) blocks: Vec<u32>,
    /// For each block, the older one from which it was split.
    pub(crate) parents: Vec<u32>,
    /// For each round, how many blocks there were after it.
    pub(crate) counts: Vec<u32>,
}

impl Default for Lineage {
    /// Round 0, which leaves one block.
    fn default() -> Self {
        Self { blocks: Vec::new(), parents: vec![0], counts: vec![1] }
    }
}

impl Lineage {
    pub(crate) fn end_round(&mut self) {
        self.counts.push(self.parents.len() as u32);
    }

    /// The block of `state` after `round`, as a state of the quotient at that time.
    pub(crate) fn class(&self, state: State, round: u32) -> State {
        let mut block = self.blocks[state.index()];
        while block >= self.counts[round as usize] {
            block = self.parents[block as usize];
        }
        State(block)
    }

    /// The round that parted two states, which must be in different blocks.
    pub(crate) fn parting(&self, first: State, second: State) -> u32 {
        let mut blocks = [first, second].map(|state| self.blocks[state.index()]);
        assert_ne!(blocks[0], blocks[1], "only states that differ have parted");
        loop {
            let [older, younger] = [blocks[0].min(blocks[1]), blocks[0].max(blocks[1])];
            blocks = [older, self.parents[younger as usize]];
            if blocks[0] == blocks[1] {
                return self.counts.partition_point(|&count| count <= younger) as u32;
            }
        }
    }
}
