//! Sorts the dirty states of some blocks into classes of equal signature.
//!
//! Branching signatures are the inductive ones of Martens and Laveaux (TACAS 2026): a state does not
//! copy the signatures of its inert successors, but names their classes.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::super::signatures::{Signatures, key};
use super::super::{NONE, Subject};
use crate::system::lts::{AHEAD, Lts, State, Step, prefetch};

/// The key of an inert step is this plus the mark of its target, so these keys sort last.
const INERT: u64 = (u32::MAX as u64) << 32;

/// The blocks of this many states stay in the cache without prefetching.
const CACHED: usize = if cfg!(test) { 64 } else { 1 << 18 };

/// States of one block that have one signature.
#[derive(Clone, Copy)]
pub(super) struct Class {
    pub(super) block: u32,
    pub(super) size: u32,
}

/// All dirty states of some blocks. No inert step leads from one shard to another.
#[derive(Default)]
pub(super) struct Shard {
    /// In rising order if steps can be inert, so that a state comes after its inert successors.
    pub(super) states: Vec<u32>,
    /// The class of each of `states`.
    pub(super) class_of: Vec<u32>,
    pub(super) classes: Vec<Class>,
    /// The states and steps that were looked at.
    pub(super) work: usize,
}

impl Shard {
    /// `marks` is scratch space: 0 for each state, except that a state of this round has its class plus 1.
    #[inline(never)]
    pub(super) fn classify<const BRANCHING: bool>(
        &mut self,
        system: Subject<'_>,
        blocks: &[u32],
        marks: &[AtomicU32],
        table: &mut Signatures,
    ) {
        let lts = system.lts;
        let key = |state, block, step: &Step| match blocks[step.target.index()] {
            same if BRANCHING && same == block && system.is_silent(state, *step) => {
                INERT | u64::from(marks[step.target.index()].load(Relaxed))
            }
            other => key(step.label, other),
        };
        let Self { states, class_of, classes, .. } = self;
        table.reset(states.len());
        class_of.resize(states.len(), 0);
        classes.clear();
        let mut work = states.len();
        // Neighbours are often alike step for step, and then share a class without any sorting or hashing.
        let (mut before, mut block_before, mut row_before, mut class) = (NONE, NONE, &[][..], NONE);
        for (at, (&state, class_of)) in states.iter().zip(class_of).enumerate() {
            lts.prefetch(&states[at..]);
            let (block, row) = (blocks[state as usize], lts.row(State(state)));
            work += row.len();
            let alike = |(own, other)| key(state, block, own) == key(before, block, other);
            let is_alike = block == block_before
                && row.len() == row_before.len()
                && row.iter().zip(row_before).all(alike);
            if !is_alike {
                prefetch_blocks(lts, blocks, &states[at..]);
                table.draft(block, row.iter().map(|step| key(state, block, step)));
                class = if BRANCHING && let Some(class) = inherited(table) { class } else { table.intern() };
                if class as usize == classes.len() {
                    classes.push(Class { block, size: 0 });
                }
                (before, block_before, row_before) = (state, block, row);
            }
            classes[class as usize].size += 1;
            *class_of = class;
            if BRANCHING {
                marks[state as usize].store(class + 1, Relaxed);
            }
        }
        if BRANCHING {
            states.iter().for_each(|&state| marks[state as usize].store(0, Relaxed));
        }
        self.work = work;
    }
}

/// Prefetches the blocks for a signature that is needed soon.
#[inline]
fn prefetch_blocks(lts: &Lts, blocks: &[u32], upcoming: &[u32]) {
    if let Some(&soon) = upcoming.get(AHEAD)
        && blocks.len() > CACHED
    {
        prefetch(blocks, soon as usize);
        lts.steps(State(soon)).for_each(|step| prefetch(blocks, step.target.index()));
    }
}

/// The class of an inert successor that can do all else that the drafted state can.
///
/// Only the newest class can be that, since it must have steps to the others. It is never that of the
/// clean states, as a dirty state reaches a new block and they do not.
#[inline]
fn inherited(table: &Signatures) -> Option<u32> {
    let &newest = table.drafted_keys().last()?;
    let class = newest.checked_sub(INERT + 1)? as u32;
    table.is_covered_by(class, newest).then_some(class)
}
