//! The rules for strategic interleaving.

use smallvec::SmallVec;

use super::cache::First;
use super::schedulers::{Cause, SchedulerId};
use super::store::{ListId, admit_threads};
use super::{ActionId, Engine, Id, Move, Query, Shape, Want};
use crate::error::Result;
use crate::limits::{Limit, deep};
use crate::term::Term;

/// An `si` with its threads, which need not be stored as a term.
#[derive(Clone, Copy)]
pub(crate) struct Interleaving<'a> {
    pub(crate) scheduler: SchedulerId,
    pub(crate) threads: &'a [Id],
    /// Whether `. delta` follows, because an inactive thread has left.
    pub(crate) doomed: bool,
}

impl Engine {
    pub(in crate::semantics) fn interleave(&mut self, si: Interleaving<'_>) -> Result<Id, Limit> {
        let term = match *si.threads {
            [only]
                if matches!(self.store.shape(only),
                    Shape::Interleave(inner, _) if self.schedulers.is_idle_around(si.scheduler, inner)) =>
            {
                only
            }
            _ => {
                let threads = self.store.add_threads(si.threads)?;
                self.store.add(Shape::Interleave(si.scheduler, threads))?
            }
        };
        self.store.sequence(term, if si.doomed { Id::INACTION } else { Id::EMPTY })
    }

    pub(super) fn push_interleaved(
        &mut self,
        scheduler: SchedulerId,
        threads: ListId,
        want: Want,
        out: &mut Vec<Move>,
    ) -> Result<bool> {
        let threads = SmallVec::<[Id; 16]>::from_slice(self.store.list(threads));
        self.take_turn(
            Interleaving { scheduler, threads: &threads, doomed: false },
            want,
            &mut |engine, action, thread, after| {
                let target = after.map_or(Ok(Id::WAITING), |after| engine.interleave(after))?;
                out.push(Move { action, thread, target });
                Ok(())
            },
        )
    }

    /// Gives `step` each action of `si` with the thread that does it and, unless it waits, what follows.
    /// Tells whether `si` can terminate.
    #[inline]
    pub(in crate::semantics) fn take_turn(
        &mut self,
        si: Interleaving<'_>,
        want: Want,
        step: &mut impl FnMut(&mut Self, ActionId, u32, Option<Interleaving<'_>>) -> Result<()>,
    ) -> Result<bool> {
        self.turns(si, want, &[], step)
    }

    /// `gone` has the threads that have left on the way here, each by its number at the time.
    fn turns(
        &mut self,
        si: Interleaving<'_>,
        want: Want,
        gone: &[u32],
        step: &mut impl FnMut(&mut Self, ActionId, u32, Option<Interleaving<'_>>) -> Result<()>,
    ) -> Result<bool> {
        let (count, mut terminates) = (si.threads.len(), false);
        let mut threads = SmallVec::<[Id; 16]>::from_slice(si.threads);
        // With no candidate, this is SI0.
        for thread in self.schedulers.candidates(si.scheduler)? {
            let number = gone.iter().rfold(thread, |number, &gone| number + u32::from(number >= gone));
            let at = thread as usize - 1;
            let first = self.first_of_thread(si.scheduler, si.threads[at], want)?;
            // SI5Ta, SI5Tb and SI7
            for place in first.steps() {
                let own @ Move { action, target, .. } = self.cache.step(place);
                if own.waits() {
                    step(self, action, number, None)?;
                    continue;
                }
                let scheduler =
                    self.schedulers.successor(si.scheduler, thread, Cause::Action(action), &self.alphabet)?;
                let shown = self.schedulers.shows(si.scheduler, action, &mut self.alphabet);
                threads[at] = target;
                if shown != action
                    && let Some(process) = self.alphabet.action(action).created().cloned()
                {
                    threads.push(self.import(&Term::call(process))?);
                    admit_threads(threads.len())?;
                }
                step(self, shown, number, Some(Interleaving { scheduler, threads: &threads, ..si }))?;
                threads.truncate(count);
            }
            threads[at] = si.threads[at];
            let cause = match (first.terminates, first.steps().is_empty()) {
                // SI3T and SI2a
                _ if count == 1 => return Ok(first.terminates && !si.doomed),
                // SI4T
                (true, _) => Cause::Termination,
                // SI2b
                (_, true) if self.schedulers.defers(si.scheduler) => Cause::Inaction,
                _ => continue,
            };
            self.limits.poll()?;
            let others = Interleaving {
                scheduler: self.schedulers.successor(si.scheduler, thread, cause, &self.alphabet)?,
                threads: &[&si.threads[..at], &si.threads[at + 1..]].concat(),
                doomed: si.doomed || cause == Cause::Inaction,
            };
            terminates |= deep(|| self.turns(others, want, &[gone, &[thread]].concat(), step))?;
        }
        Ok(terminates)
    }

    /// What `thread` can do first. A move cannot wait if the scheduler must know of it now.
    #[inline]
    fn first_of_thread(&mut self, scheduler: SchedulerId, thread: Id, want: Want) -> Result<First> {
        let needs_all = want == Want::All || self.schedulers.defers(scheduler);
        let first =
            self.first(thread, Query { want: if needs_all { Want::All } else { want }, context: None })?;
        let mut is_control = |step: Move| {
            step.waits() && self.schedulers.shows(scheduler, step.action, &mut self.alphabet) != step.action
        };
        if first.waits && self.cache.moves(first).iter().any(|&step| is_control(step)) {
            return self.first(thread, Query::ALL);
        }
        Ok(first)
    }

    /// Reads what a turn under `scheduler` will need, so that the cache misses of many states overlap.
    pub(in crate::semantics) fn warm(&self, scheduler: SchedulerId) {
        std::hint::black_box(self.schedulers.touch(scheduler));
    }
}
