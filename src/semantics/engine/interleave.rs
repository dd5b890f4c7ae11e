//! The rules for strategic interleaving, with each decision of a strategy made once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::store::ListId;
use super::{ActionId, Engine, Id, Move, Shape};
use crate::error::Result;
use crate::limits::{Limit, deep};
use crate::semantics::table::Numbered;
use crate::strategy::{Event, Inactive, Scheduling};
use crate::term::Term;

/// The parameters of an `si`, with its history summarised, and its number of threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::semantics) struct SchedulerId(u32);

/// What the thread that has the turn does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cause {
    Action(ActionId),
    Termination,
    Inaction,
}

/// What comes of an action of the thread that has the turn.
#[derive(Clone, Copy)]
struct Outcome {
    shown: ActionId,
    created: Option<Id>,
}

#[derive(Default)]
pub(super) struct Schedulers {
    all: Numbered<(Scheduling, usize)>,
    /// Whose turn it is, once asked; 0 is nobody.
    turns: Vec<Option<u32>>,
    successors: FxHashMap<(SchedulerId, Cause), (SchedulerId, Option<Outcome>)>,
}

impl Schedulers {
    pub(super) fn add(&mut self, mut scheduling: Scheduling, threads: usize) -> SchedulerId {
        scheduling.history = scheduling.strategy.summarize(&scheduling.history);
        let (number, is_new) = self.all.number((scheduling, threads));
        self.turns.extend(is_new.then_some(None));
        SchedulerId(number)
    }

    pub(super) fn scheduling(&self, id: SchedulerId) -> Scheduling {
        self.all.get(id.0).0.clone()
    }

    fn whose_turn(&mut self, id: SchedulerId) -> Result<u32> {
        if let Some(turn) = self.turns[id.0 as usize] {
            return Ok(turn);
        }
        let (scheduling, threads) = self.all.get(id.0);
        Ok(*self.turns[id.0 as usize].insert(scheduling.whose_turn(*threads)?.unwrap_or(0) as u32))
    }

    /// Whether `outer`, around nothing but `inner`, changes nothing: `inner` leaves it no control
    /// action and no creation request to deal with.
    fn is_idle_around(&self, outer: SchedulerId, inner: SchedulerId) -> bool {
        let (outer, inner) = (&self.all.get(outer.0).0, &self.all.get(inner.0).0);
        outer.strategy == inner.strategy && outer.strategy.runs_a_lone_thread(&outer.state)
    }
}

impl Engine {
    #[inline]
    pub(super) fn interleave(&mut self, scheduler: SchedulerId, threads: &[Id]) -> Result<Id, Limit> {
        if let [only] = *threads
            && let Shape::Interleave(inner, _) = self.store.shape(only)
            && self.schedulers.is_idle_around(scheduler, inner)
        {
            return Ok(only);
        }
        let threads = self.store.add_threads(threads)?;
        self.store.add(Shape::Interleave(scheduler, threads))
    }

    pub(super) fn push_turn(
        &mut self,
        scheduler: SchedulerId,
        threads: ListId,
        out: &mut Vec<Move>,
    ) -> Result<bool> {
        let thread = self.schedulers.whose_turn(scheduler)?;
        // SI0
        let Some(at) = (thread as usize).checked_sub(1) else { return Ok(false) };
        let mut threads = SmallVec::<[Id; 16]>::from_slice(self.store.list(threads));
        let count = threads.len();
        let first = self.first(threads[at])?;
        // SI5Ta, SI5Tb and SI7
        for place in first.steps() {
            let step = self.cache.step(place);
            let (after, outcome) = self.successor(scheduler, thread, Cause::Action(step.action))?;
            threads[at] = step.target;
            threads.extend(outcome.and_then(|outcome| outcome.created));
            let action = outcome.map_or(step.action, |outcome| outcome.shown);
            out.push(Move { action, target: self.interleave(after, &threads)?, thread });
            threads.truncate(count);
        }
        let cause = match (first.terminates, first.steps().is_empty()) {
            // SI3T and SI2a
            _ if count == 1 => return Ok(first.terminates),
            (true, _) => Cause::Termination,
            (_, true) if self.schedulers.all.get(scheduler.0).0.inactive == Inactive::Defer => {
                Cause::Inaction
            }
            _ => return Ok(false),
        };
        // SI4T and SI2b
        threads.remove(at);
        let after = self.successor(scheduler, thread, cause)?.0;
        let (others, start) = (self.store.add_threads(&threads)?, out.len());
        let terminates = deep(|| self.push_turn(after, others, out))?;
        out[start..].iter_mut().for_each(|step| step.thread += u32::from(step.thread >= thread));
        if cause == Cause::Inaction {
            self.follow_by(Id::INACTION, &mut out[start..])?;
        }
        Ok(terminates && cause == Cause::Termination)
    }

    #[inline]
    fn successor(
        &mut self,
        scheduler: SchedulerId,
        thread: u32,
        cause: Cause,
    ) -> Result<(SchedulerId, Option<Outcome>)> {
        if let Some(&known) = self.schedulers.successors.get(&(scheduler, cause)) {
            return Ok(known);
        }
        let (scheduling, threads) = self.schedulers.all.get(scheduler.0);
        let event = match cause {
            Cause::Action(action) => Event::Action(self.alphabet.action(action)),
            Cause::Termination => Event::Termination,
            Cause::Inaction => Event::Inaction,
        };
        let after = scheduling.after(*threads, thread as usize, event)?;
        let (threads, outcome) = match event {
            Event::Action(action) => {
                let (threads, shown, created) =
                    (*threads, scheduling.shows(action), action.created().cloned());
                let created = created.map(|process| self.import(&Term::call(process))).transpose()?;
                (
                    threads + usize::from(created.is_some()),
                    Some(Outcome { shown: self.alphabet.id(shown), created }),
                )
            }
            _ => (threads - 1, None),
        };
        let known = (self.schedulers.add(after, threads), outcome);
        self.schedulers.successors.insert((scheduler, cause), known);
        Ok(known)
    }
}
