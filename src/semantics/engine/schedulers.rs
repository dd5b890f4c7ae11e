//! The parameters of `si` operators by number, with each decision of a strategy made once.
//!
//! Control states are many and large, and the rest takes few values, so the two are numbered apart.

use std::num::NonZeroU32;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{ActionId, Alphabet};
use crate::base::error::Result;
use crate::base::table::{Lists, Numbered};
use crate::language::strategy::{Caveat, ControlState, Event, Inactive, Scheduling, Situation};
use crate::system::label::Primitive;

/// All of an `si` but the terms of its threads, with its history summarised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SchedulerId(pub(in crate::semantics) u32);

/// What the thread that has the turn does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Cause {
    Action(ActionId),
    Termination,
    Inaction,
}

/// A scheduler without its control state, which is left empty here.
#[derive(PartialEq, Eq, Hash)]
struct Frame {
    scheduling: Scheduling,
    threads: usize,
}

impl Cause {
    /// A number for this cause in `thread`, never 0, if both are small enough.
    fn key(self, thread: u32) -> Option<u32> {
        let cause = match self {
            Cause::Termination => 1,
            Cause::Inaction => 2,
            Cause::Action(action) => action.0 + 3,
        };
        (cause < 1 << 24 && thread < 1 << 8).then_some(cause << 8 | thread)
    }
}

/// What a scheduler has been asked. It is as large as a cache line.
#[derive(Clone, Copy, Default)]
struct Decisions {
    frame: u32,
    /// One more than the number of the list of candidates.
    candidates: Option<NonZeroU32>,
    /// The keys of the first few turns, or 0, and the successor for each.
    turns: [u32; 7],
    successors: [u32; 7],
}

#[derive(Default)]
pub(in crate::semantics) struct Schedulers {
    frames: Numbered<Frame>,
    states: Numbered<ControlState>,
    /// The numbers of each scheduler's frame and control state.
    parts: Numbered<(u32, u32)>,
    decisions: Vec<Decisions>,
    further_successors: FxHashMap<(SchedulerId, u32, Cause), SchedulerId>,
    candidates: Lists<u32>,
    /// The frame after a turn, by the frame before, the thread and the number of threads after.
    next_frames: FxHashMap<(u32, u32, usize), u32>,
    /// Whether a thread waits on something.
    suspended: FxHashMap<(SchedulerId, u32), bool>,
    /// What a frame shows for an action.
    shown: FxHashMap<(u32, ActionId), ActionId>,
}

impl Schedulers {
    pub(super) fn add(&mut self, mut scheduling: Scheduling, threads: usize) -> SchedulerId {
        let state = self.states.number(std::mem::take(&mut scheduling.state)).0;
        let frame = self.add_frame(scheduling, threads);
        self.join(frame, state)
    }

    fn add_frame(&mut self, mut scheduling: Scheduling, threads: usize) -> u32 {
        scheduling.history = scheduling.strategy.summarize(&scheduling.history);
        self.frames.number(Frame { scheduling, threads }).0
    }

    fn join(&mut self, frame: u32, state: u32) -> SchedulerId {
        let (number, is_new) = self.parts.number((frame, state));
        self.decisions.extend(is_new.then(|| Decisions { frame, ..Decisions::default() }));
        SchedulerId(number)
    }

    fn frame(&self, id: SchedulerId) -> &Scheduling {
        &self.frames.get(self.decisions[id.0 as usize].frame).scheduling
    }

    fn situation(&self, id: SchedulerId) -> Situation<'_> {
        let &(frame, state) = self.parts.get(id.0);
        let Frame { scheduling, threads } = self.frames.get(frame);
        Situation { threads: *threads, history: &scheduling.history, state: self.states.get(state) }
    }

    pub(super) fn scheduling(&self, id: SchedulerId) -> Scheduling {
        Scheduling { state: self.situation(id).state.clone(), ..self.frame(id).clone() }
    }

    pub(super) fn defers(&self, id: SchedulerId) -> bool {
        self.frame(id).inactive == Inactive::Defer
    }

    pub(in crate::semantics) fn is_empty(&self) -> bool {
        self.decisions.is_empty()
    }

    #[inline]
    pub(super) fn ignores_finished_threads(&self, id: SchedulerId) -> bool {
        self.frame(id).ignores_finished_threads()
    }

    pub(super) fn is_suspended(&mut self, id: SchedulerId, thread: u32) -> bool {
        self.suspended.get(&(id, thread)).copied().unwrap_or_else(|| {
            let waits = !self.frame(id).strategy.waits_on(self.situation(id), thread as usize).is_empty();
            *self.suspended.entry((id, thread)).or_insert(waits)
        })
    }

    /// One of each kind for each strategy, from the decisions so far.
    pub(in crate::semantics) fn caveats(&self, alphabet: &Alphabet) -> Vec<Caveat> {
        let is_take = |&(_, action): &(u32, ActionId)| {
            matches!(alphabet.action(action).as_primitive(), Some((Primitive::Take, _)))
        };
        let takes = self.shown.keys().copied().filter(is_take).sorted();
        let takes =
            takes.map(|(frame, action)| (&self.frames.get(frame).scheduling, alphabet.action(action)));
        // An inner `si` may leave its semaphores to an outer one.
        let heeded: FxHashSet<_> =
            takes.clone().filter(|(si, take)| si.heeds(take)).map(|(_, take)| take).collect();
        let ignored =
            takes.filter(|(_, take)| !heeded.contains(take)).unique_by(|(si, _)| si.strategy.name());
        let mut caveats = ignored
            .map(|(si, take)| Caveat::NoSemaphores {
                strategy: si.strategy.name().clone(),
                action: take.clone(),
            })
            .collect_vec();
        let mut passing = Vec::new();
        for (id, decisions) in (0..).map(SchedulerId).zip(&self.decisions) {
            let (si, now) = (self.frame(id), self.situation(id));
            if decisions.candidates.is_some() && !passing.contains(&si.strategy.name()) && si.passes_over(now)
            {
                passing.push(si.strategy.name());
            }
        }
        caveats.extend(passing.into_iter().map(|name| Caveat::FirstCandidate { strategy: name.clone() }));
        caveats
    }

    /// Whether `outer`, around nothing but `inner`, changes nothing: `inner` leaves it no control
    /// action and no creation request to deal with.
    pub(super) fn is_idle_around(&self, outer: SchedulerId, inner: SchedulerId) -> bool {
        let strategy = &self.frame(outer).strategy;
        *strategy == self.frame(inner).strategy && strategy.runs_a_lone_thread(self.situation(outer).state)
    }

    #[inline]
    pub(super) fn known_candidates(&self, id: SchedulerId) -> Option<&[u32]> {
        self.decisions[id.0 as usize].candidates.map(|list| self.candidates.get(list.get() - 1))
    }

    /// The threads that may get the turn.
    #[inline]
    pub(super) fn candidates(&mut self, id: SchedulerId) -> Result<SmallVec<[u32; 8]>> {
        if let Some(known) = self.known_candidates(id) {
            return Ok(known.into());
        }
        let threads = self.frame(id).candidates_in(self.situation(id))?;
        let threads: SmallVec<_> = threads.iter().map(|&thread| thread as u32).collect();
        self.decisions[id.0 as usize].candidates = NonZeroU32::new(self.candidates.number(&threads).0 + 1);
        Ok(threads)
    }

    #[inline]
    pub(super) fn known_shown(&self, id: SchedulerId, action: ActionId) -> Option<ActionId> {
        self.shown.get(&(self.decisions[id.0 as usize].frame, action)).copied()
    }

    #[inline]
    pub(super) fn known_successor(&self, id: SchedulerId, thread: u32, cause: Cause) -> Option<SchedulerId> {
        let (near, key) = (&self.decisions[id.0 as usize], cause.key(thread));
        match near.turns.iter().position(|&turn| Some(turn) == key) {
            Some(place) => Some(SchedulerId(near.successors[place])),
            None if key.is_some() && near.turns.contains(&0) => None,
            None => self.further_successors.get(&(id, thread, cause)).copied(),
        }
    }

    /// What the `si` does when a thread does `action`.
    #[inline]
    pub(super) fn shows(&mut self, id: SchedulerId, action: ActionId, alphabet: &mut Alphabet) -> ActionId {
        let frame = self.decisions[id.0 as usize].frame;
        let shown = self.shown.entry((frame, action));
        *shown
            .or_insert_with(|| alphabet.id(self.frames.get(frame).scheduling.shows(alphabet.action(action))))
    }

    /// The scheduler after `thread`, which has the turn, has used it.
    #[inline]
    pub(super) fn successor(
        &mut self,
        id: SchedulerId,
        thread: u32,
        cause: Cause,
        alphabet: &Alphabet,
    ) -> Result<SchedulerId> {
        if let Some(known) = self.known_successor(id, thread, cause) {
            return Ok(known);
        }
        let event = match cause {
            Cause::Action(action) => Event::Action(alphabet.action(action)),
            Cause::Termination => Event::Termination,
            Cause::Inaction => Event::Inaction,
        };
        let after = self.work_out(id, thread, event)?;
        let free = self.decisions[id.0 as usize].turns.iter().position(|&turn| turn == 0);
        match free.zip(cause.key(thread)) {
            Some((place, key)) => {
                let near = &mut self.decisions[id.0 as usize];
                (near.turns[place], near.successors[place]) = (key, after.0);
            }
            None => _ = self.further_successors.insert((id, thread, cause), after),
        }
        Ok(after)
    }

    fn work_out(&mut self, id: SchedulerId, thread: u32, event: Event<'_>) -> Result<SchedulerId> {
        let (&(frame, state), now) = (self.parts.get(id.0), self.situation(id));
        let threads = event.threads_after(now.threads);
        let updated = self.frame(id).strategy.update(now, thread as usize, event)?;
        let state = if updated.is_clone_of(now.state) { state } else { self.states.number(updated).0 };
        let frame = self.next_frames.get(&(frame, thread, threads)).copied().unwrap_or_else(|| {
            let after = self.add_frame(self.frame(id).after_turn(thread as usize, threads), threads);
            *self.next_frames.entry((frame, thread, threads)).or_insert(after)
        });
        Ok(self.join(frame, state))
    }
}
