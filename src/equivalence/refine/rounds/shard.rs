//! Sorts the dirty states of some blocks into classes of equal signature.
//!
//! Branching signatures are the inductive ones of Martens and Laveaux (TACAS 2026): a state does not
//! copy the signatures of its inert successors, but names their classes.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::super::System;
use super::super::signatures::{Signatures, key};
use crate::lts::State;

/// The key of an inert step is this plus the mark of its target, so these keys sort last.
const INERT: u64 = (u32::MAX as u64) << 32;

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
    pub(super) fn classify(
        &mut self,
        system: System<'_>,
        blocks: &[u32],
        marks: &[AtomicU32],
        table: &mut Signatures,
    ) {
        table.reset(self.states.len());
        self.class_of.clear();
        self.class_of.reserve(self.states.len());
        self.classes.clear();
        let mut work = 0;
        for &state in &self.states {
            let (block, row) = (blocks[state as usize], system.lts.row(State(state)));
            work += 1 + row.len();
            let class = if system.branching {
                let keys = row.iter().map(|&step| match blocks[step.target.index()] {
                    same if same == block && system.is_silent(state, step) => {
                        INERT | u64::from(marks[step.target.index()].load(Relaxed))
                    }
                    other => key(step.label, other),
                });
                table.draft(block, keys);
                let class = inherited(table).unwrap_or_else(|| table.intern());
                marks[state as usize].store(class + 1, Relaxed);
                class
            } else {
                table.draft(block, row.iter().map(|step| key(step.label, blocks[step.target.index()])));
                table.intern()
            };
            match self.classes.get_mut(class as usize) {
                Some(class) => class.size += 1,
                None => self.classes.push(Class { block, size: 1 }),
            }
            self.class_of.push(class);
        }
        self.work = work;
        if system.branching {
            self.states.iter().for_each(|&state| marks[state as usize].store(0, Relaxed));
        }
    }
}

/// The class of an inert successor that can do all else that the drafted state can.
///
/// Only the newest class can be that, since it must have steps to the others. It is never that of the
/// clean states, as a dirty state reaches a new block and they do not.
#[inline]
fn inherited(table: &Signatures) -> Option<u32> {
    let (&newest, others) = table.drafted_keys().split_last()?;
    let class = newest.checked_sub(INERT + 1)? as u32;
    let keys = table.keys(class);
    others.iter().all(|key| keys.binary_search(key).is_ok()).then_some(class)
}
