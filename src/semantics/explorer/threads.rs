//! States as a scheduler with a list of threads, for an `si` at the top, perhaps relabelled.
//!
//! No term is stored for a state, and the successors of a batch are looked up together.

use std::ops::Range;

use super::skeleton::Top;
use super::{BATCH, Rows, Space};
use crate::error::Result;
use crate::limits::Limit;
use crate::lts::{State, Step};
use crate::semantics::engine::{Interleaving, RelabellingId, Shape};
use crate::semantics::table::{Numbered, hash};
use crate::semantics::{Engine, Id};

pub(super) struct Threads {
    /// The operators above the `si`, outermost first.
    relabellings: Vec<RelabellingId>,
    states: Numbered<Interleaving>,
    /// The successors of a batch: first with their threads as a range of `threads`, then stored.
    pending: Vec<Interleaving<Range<usize>>>,
    threads: Vec<Id>,
    hashes: Vec<u32>,
    successors: Vec<Interleaving>,
}

impl Threads {
    /// The space for `term`, if it is an `si`.
    pub(super) fn new(engine: &mut Engine, term: Id) -> Option<Self> {
        let Top { relabellings, shape } = Top::of(engine, term, &mut Vec::new());
        let Shape::Interleave(scheduler, threads) = shape? else { return None };
        let mut states = Numbered::default();
        states.number(Interleaving { scheduler, threads, doomed: false });
        let (pending, threads, hashes, successors) = Default::default();
        Some(Self { relabellings, states, pending, threads, hashes, successors })
    }

    /// Makes `successors` of the first `count` in `pending`.
    fn store_pending(&mut self, engine: &mut Engine, count: usize) -> Result<(), Limit> {
        let lists = self.pending[..count].iter().map(|si| (si, &self.threads[si.threads.clone()]));
        self.hashes.clear();
        self.hashes.extend(lists.clone().map(|(_, threads)| hash(threads)));
        engine.store.warm_threads(&self.hashes);
        self.successors.clear();
        for (si, threads) in lists {
            self.successors.push(si.with(engine.store.add_threads(threads)?));
        }
        Ok(())
    }
}

impl Space for Threads {
    fn expand(&mut self, engine: &mut Engine, first: u32, rows: &mut Rows) -> Result<()> {
        let batch = &self.states.all()[first as usize..];
        let batch = &batch[..batch.len().min(BATCH / 2)];
        engine.warm(batch);
        self.pending.clear();
        self.threads.clear();
        rows.fill(batch, |&state, steps| {
            engine.take_turn(state, |engine, action, _, after| {
                let mut operators = self.relabellings.iter();
                if let Some(action) =
                    operators.try_rfold(action, |action, &operator| engine.relabelled(operator, action))
                {
                    steps.push(Step { label: engine.alphabet.label(action), target: State(0) });
                    let start = self.threads.len();
                    self.threads.extend_from_slice(after.threads);
                    self.pending.push(after.with(start..self.threads.len()));
                }
                Ok(())
            })
        })?;
        self.store_pending(engine, rows.steps.len())?;
        self.states.warm(&self.successors);
        rows.steps
            .iter_mut()
            .zip(&self.successors)
            .for_each(|(step, &after)| step.target = State(self.states.number(after).0));
        Ok(())
    }

    fn term(&self, engine: &mut Engine, number: u32) -> Result<Id, Limit> {
        let si = engine.interleave(*self.states.get(number))?;
        self.relabellings.iter().try_rfold(si, |term, &operator| engine.relabel(operator, term))
    }
}
