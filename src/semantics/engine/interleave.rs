//! The rules for strategic interleaving.

use smallvec::SmallVec;

use super::schedulers::{Cause, SchedulerId};
use super::store::ListId;
use super::{ActionId, Engine, Id, Move, Shape};
use crate::error::Result;
use crate::limits::Limit;
use crate::term::Term;

/// An `si` with its threads, which need not be stored as a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::semantics) struct Interleaving<Threads = ListId> {
    pub(in crate::semantics) scheduler: SchedulerId,
    pub(in crate::semantics) threads: Threads,
    /// Whether `. delta` follows, because an inactive thread has left.
    pub(in crate::semantics) doomed: bool,
}

impl<Threads> Interleaving<Threads> {
    /// The same with its threads in another form.
    #[inline]
    pub(in crate::semantics) fn with<Other>(&self, threads: Other) -> Interleaving<Other> {
        Interleaving { scheduler: self.scheduler, threads, doomed: self.doomed }
    }
}

impl Engine {
    pub(in crate::semantics) fn interleave(&mut self, si: Interleaving) -> Result<Id, Limit> {
        let term = match *self.store.list(si.threads) {
            [only]
                if matches!(self.store.shape(only),
                    Shape::Interleave(inner, _) if self.schedulers.is_idle_around(si.scheduler, inner)) =>
            {
                only
            }
            _ => self.store.add(Shape::Interleave(si.scheduler, si.threads))?,
        };
        self.store.sequence(term, if si.doomed { Id::INACTION } else { Id::EMPTY })
    }

    pub(super) fn push_interleaved(
        &mut self,
        scheduler: SchedulerId,
        threads: ListId,
        out: &mut Vec<Move>,
    ) -> Result<bool> {
        self.take_turn(Interleaving { scheduler, threads, doomed: false }, |engine, action, thread, after| {
            let after = after.with(engine.store.add_threads(after.threads)?);
            out.push(Move { action, thread, target: engine.interleave(after)? });
            Ok(())
        })
    }

    /// Gives `step` each action of `si` with the thread that does it and what follows, and tells
    /// whether `si` can terminate.
    #[inline]
    pub(in crate::semantics) fn take_turn(
        &mut self,
        si: Interleaving,
        mut step: impl FnMut(&mut Self, ActionId, u32, Interleaving<&[Id]>) -> Result<()>,
    ) -> Result<bool> {
        let Interleaving { mut scheduler, mut doomed, .. } = si;
        let mut threads = SmallVec::<[Id; 16]>::from_slice(self.store.list(si.threads));
        // The threads that have left on the way, each by its number at the time.
        let mut left = SmallVec::<[u32; 4]>::new();
        loop {
            let thread = self.schedulers.whose_turn(scheduler)?;
            // SI0
            let Some(at) = (thread as usize).checked_sub(1) else { return Ok(false) };
            let number = left.iter().rfold(thread, |number, &gone| number + u32::from(number >= gone));
            let (count, first) = (threads.len(), self.first(threads[at])?);
            // SI5Ta, SI5Tb and SI7
            for place in first.steps() {
                let Move { action, target, .. } = self.cache.step(place);
                let after =
                    self.schedulers.successor(scheduler, thread, Cause::Action(action), &self.alphabet)?;
                let shown = self.schedulers.shows(scheduler, action, &mut self.alphabet);
                threads[at] = target;
                if shown != action
                    && let Some(process) = self.alphabet.action(action).created().cloned()
                {
                    threads.push(self.import(&Term::call(process))?);
                }
                step(self, shown, number, Interleaving { scheduler: after, threads: &threads, doomed })?;
                threads.truncate(count);
            }
            let cause = match (first.terminates, first.steps().is_empty()) {
                // SI3T and SI2a
                _ if count == 1 => return Ok(first.terminates && !doomed),
                // SI4T
                (true, _) => Cause::Termination,
                // SI2b
                (_, true) if self.schedulers.defers(scheduler) => Cause::Inaction,
                _ => return Ok(false),
            };
            scheduler = self.schedulers.successor(scheduler, thread, cause, &self.alphabet)?;
            doomed |= cause == Cause::Inaction;
            threads.remove(at);
            left.push(thread);
        }
    }

    /// Reads what [`take_turn`](Self::take_turn) will need, so that the cache misses overlap.
    pub(in crate::semantics) fn warm(&self, batch: &[Interleaving]) {
        let read =
            |si: &Interleaving| self.schedulers.touch(si.scheduler) ^ self.store.list(si.threads)[0].index();
        std::hint::black_box(batch.iter().map(read).fold(0, |sum, value| sum ^ value));
    }
}
