//! Partition refinement for strong and branching bisimilarity.

use std::collections::{BTreeSet, HashMap};

use crate::limits::{Limit, Limits};
use crate::lts::{Label, Lts, State};

/// Whether an endless run of silent steps within a class can be observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Divergence {
    Ignore,
    Preserve,
}

/// The classes of an equivalence on the states of one system.
///
/// They are numbered from 0 in the order of their first states.
#[derive(Clone, Debug)]
pub(crate) struct Partition {
    blocks: Vec<u32>,
    /// For each block, whether its state in the quotient keeps a silent loop.
    loops: Vec<bool>,
}

impl Partition {
    /// The block of each state.
    pub(crate) fn blocks(&self) -> &[u32] {
        &self.blocks
    }

    pub(crate) fn block(&self, state: State) -> u32 {
        self.blocks[state.index()]
    }

    pub(crate) fn block_count(&self) -> usize {
        self.loops.len()
    }

    /// The quotient of the system that was refined; its state `b` is block `b`.
    ///
    /// Under branching bisimilarity, silent steps within a block go; a preserved divergence becomes a silent loop.
    pub(crate) fn quotient(&self, lts: &Lts) -> Lts {
        lts.quotient(&self.blocks, |block| self.loops[block as usize])
    }
}

/// The classes of strong bisimilarity.
pub(crate) fn strong(lts: &Lts, limits: &Limits) -> Result<Partition, Limit> {
    refine(lts, None, limits)
}

/// The classes of branching bisimilarity.
pub(crate) fn branching(lts: &Lts, divergence: Divergence, limits: &Limits) -> Result<Partition, Limit> {
    refine(lts, Some(divergence), limits)
}

fn refine(lts: &Lts, silent: Option<Divergence>, limits: &Limits) -> Result<Partition, Limit> {
    let mut blocks = vec![0; lts.state_count()];
    loop {
        limits.poll()?;
        let inert = |state: State| {
            let blocks = &blocks;
            lts.steps(state).filter(move |step| {
                silent.is_some()
                    && step.label == Label::TAU
                    && blocks[step.target.index()] == blocks[state.index()]
            })
        };
        let mut diverges = vec![silent == Some(Divergence::Preserve); lts.state_count()];
        let mut signatures: Vec<BTreeSet<_>> = lts
            .states()
            .map(|state| {
                let steps = lts.steps(state).map(|step| (step.label, blocks[step.target.index()]));
                steps
                    .filter(|&step| silent.is_none() || step != (Label::TAU, blocks[state.index()]))
                    .collect()
            })
            .collect();
        let mut changed = silent.is_some();
        while std::mem::take(&mut changed) {
            for state in lts.states().rev() {
                let before = (signatures[state.index()].len(), diverges[state.index()]);
                for step in inert(state) {
                    let inherited = signatures[step.target.index()].clone();
                    signatures[state.index()].extend(inherited);
                }
                diverges[state.index()] = inert(state).any(|step| diverges[step.target.index()]);
                changed |= before != (signatures[state.index()].len(), diverges[state.index()]);
            }
        }
        let mut numbers = HashMap::new();
        let mut loops = Vec::new();
        let next: Vec<u32> = (0..lts.state_count())
            .map(|state| {
                *numbers.entry((blocks[state], &signatures[state], diverges[state])).or_insert_with(|| {
                    loops.push(silent.is_none() || diverges[state]);
                    loops.len() as u32 - 1
                })
            })
            .collect();
        if next == blocks {
            return Ok(Partition { blocks, loops });
        }
        blocks = next;
    }
}
