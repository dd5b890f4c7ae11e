//! The rules for strategic interleaving.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::cache::First;
use super::schedulers::{Cause, SchedulerId};
use super::store::{ListId, admit_threads};
use super::{ActionId, Engine, Id, Move, Query, Shape, Want};
use crate::base::error::Result;
use crate::base::limits::{Limit, deep};
use crate::language::term::Term;
use crate::semantics::Route;

/// An `si` with its threads, which need not be stored as a term.
#[derive(Clone, Copy)]
pub(crate) struct Interleaving<'a> {
    pub(crate) scheduler: SchedulerId,
    pub(crate) threads: &'a [Id],
    /// Whether `. delta` follows, because an inactive thread has left.
    pub(crate) doomed: bool,
}

/// The threads that have left on the way to a step, by their numbers in its source, in ascending order.
type Gone = SmallVec<[u32; 4]>;

/// The operators that threads have left on the way to a step. With several candidates, they can leave in many orders.
type Tried = FxHashSet<(SchedulerId, SmallVec<[u32; 4]>, bool)>;

impl Engine {
    /// Whether `si` is around nothing but another, and changes nothing.
    fn is_idle(&self, si: Interleaving<'_>) -> bool {
        let [only] = *si.threads else { return false };
        matches!(self.store.shape(only), Shape::Interleave(inner, _) if self.schedulers.is_idle_around(si.scheduler, inner))
    }

    pub(in crate::semantics) fn interleave(&mut self, si: Interleaving<'_>) -> Result<Id, Limit> {
        let term = if self.is_idle(si) {
            si.threads[0]
        } else {
            let threads = self.store.add_threads(si.threads)?;
            self.store.add(Shape::Interleave(si.scheduler, threads))?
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
            &mut |engine, action, route, after| {
                let Some(after) = after else {
                    out.push(Move::waiting(action));
                    return Ok(());
                };
                let route = if engine.is_idle(after) { engine.routes.unwrapped(route) } else { route };
                out.push(Move { action, route, target: engine.interleave(after)? });
                Ok(())
            },
        )
    }

    /// Gives `step` each action of `si` with its route and, unless it waits, what follows.
    /// Tells whether `si` can terminate.
    #[inline]
    pub(in crate::semantics) fn take_turn(
        &mut self,
        si: Interleaving<'_>,
        want: Want,
        step: &mut impl FnMut(&mut Self, ActionId, Route, Option<Interleaving<'_>>) -> Result<()>,
    ) -> Result<bool> {
        self.turns(si, want, &Gone::new(), &mut Tried::default(), step)
    }

    fn turns(
        &mut self,
        si: Interleaving<'_>,
        want: Want,
        gone: &Gone,
        tried: &mut Tried,
        step: &mut impl FnMut(&mut Self, ActionId, Route, Option<Interleaving<'_>>) -> Result<()>,
    ) -> Result<bool> {
        let (count, mut terminates) = (si.threads.len(), false);
        let mut threads = SmallVec::<[Id; 16]>::from_slice(si.threads);
        // With no candidate, this is SI0.
        for thread in self.candidates(si)? {
            let number = gone.iter().fold(thread, |number, &gone| number + u32::from(number >= gone));
            let at = thread as usize - 1;
            let first = self.first_of_thread(si.scheduler, si.threads[at], want)?;
            // SI5Ta, SI5Tb and SI7
            for place in first.steps() {
                let own @ Move { action, target, route } = self.cache.step(place);
                if own.waits() {
                    step(self, action, Route::OWN, None)?;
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
                let after = Interleaving { scheduler, threads: &threads, ..si };
                let leaves = target == Id::EMPTY
                    && self.drops_finished(after)
                    && self.schedulers.candidates(scheduler)?.contains(&thread);
                let route = self.routes.turn(number, route, leaves, gone);
                if leaves {
                    let scheduler =
                        self.schedulers.successor(scheduler, thread, Cause::Termination, &self.alphabet)?;
                    step(
                        self,
                        shown,
                        route,
                        Some(Interleaving { scheduler, threads: &without(&threads, at), ..si }),
                    )?;
                } else {
                    step(self, shown, route, Some(after))?;
                }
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
                threads: &without(si.threads, at),
                doomed: si.doomed || cause == Cause::Inaction,
            };
            let mut gone = gone.clone();
            gone.insert(gone.partition_point(|&other| other < number), number);
            if gone.len() < 2
                || tried.insert((others.scheduler, staying(others.threads, &gone), others.doomed))
            {
                terminates |= deep(|| self.turns(others, want, &gone, tried, step))?;
            }
        }
        Ok(terminates)
    }

    /// Whether a thread that can only terminate leaves as soon as it may. Under `arbitrary` it makes no
    /// difference when it does, and if such threads stayed, they would multiply the states.
    #[inline]
    fn drops_finished(&self, si: Interleaving<'_>) -> bool {
        !self.is_literal && si.threads.len() > 1 && self.schedulers.ignores_finished_threads(si.scheduler)
    }

    /// The threads to give the turn to.
    #[inline]
    fn candidates(&mut self, si: Interleaving<'_>) -> Result<SmallVec<[u32; 8]>> {
        let candidates = self.schedulers.candidates(si.scheduler)?;
        if candidates.len() > 1 && self.drops_finished(si) {
            for &thread in &candidates {
                let first = self.first(si.threads[thread as usize - 1], Query::ALL.waiting())?;
                if first.terminates && first.steps().is_empty() {
                    return Ok(SmallVec::from_slice(&[thread]));
                }
            }
        }
        Ok(candidates)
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

    /// Like [`take_turn`](Self::take_turn), if no thread comes or goes and all has been worked out before.
    /// `step` gets the scheduler afterwards, the place of the thread, and the step as it shows.
    #[inline]
    pub(in crate::semantics) fn known_turns(
        &self,
        scheduler: SchedulerId,
        thread_at: impl Fn(usize) -> Id,
        mut step: impl FnMut(SchedulerId, usize, Move) -> Option<()>,
    ) -> Option<()> {
        for &thread in self.schedulers.known_candidates(scheduler)? {
            let at = thread as usize - 1;
            let first = self.cache.get(thread_at(at), Query::ALL)?;
            if first.terminates || first.steps().is_empty() {
                return None;
            }
            for &Move { action, target, route } in self.cache.moves(first) {
                let after = self.schedulers.known_successor(scheduler, thread, Cause::Action(action))?;
                let shown = self.schedulers.known_shown(scheduler, action)?;
                if target == Id::EMPTY || shown != action && self.alphabet.action(action).created().is_some()
                {
                    return None;
                }
                step(
                    after,
                    at,
                    Move { action: shown, target, route: self.routes.known_turn(thread, route)? },
                )?;
            }
        }
        Some(())
    }
}

/// The numbers that `threads` had before some were `gone`, but 0 for a finished one: which of those have
/// left makes no difference, and the sets of them are too many to try.
fn staying(threads: &[Id], gone: &Gone) -> SmallVec<[u32; 4]> {
    let numbers = (1..).filter(|number| !gone.contains(number));
    threads
        .iter()
        .zip(numbers)
        .map(|(&thread, number)| if thread == Id::EMPTY { 0 } else { number })
        .collect()
}

fn without(threads: &[Id], at: usize) -> SmallVec<[Id; 16]> {
    let mut others = SmallVec::from_slice(threads);
    others.remove(at);
    others
}
