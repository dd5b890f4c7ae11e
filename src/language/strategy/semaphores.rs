//! `semaphores(k)`: round robin with `k` turns in a row and binary semaphores, as the prose of the
//! paper's Section 4 describes it.
//!
//! The control state maps each semaphore that is taken to the queue of threads suspended on it.

use super::{ControlState, Event, History, Situation, Strategy};
use crate::base::error::Result;
use crate::data::Value;
use crate::system::label::Action;
use crate::system::label::Primitive::{Free, Take};

pub(super) struct Semaphores {
    pub(super) k: usize,
}

impl Strategy for Semaphores {
    fn schedule(&self, now: Situation<'_>) -> Result<Option<usize>> {
        let last = now.history.last_thread();
        let again = last.filter(|&last| now.history.run() < self.k && last <= now.threads);
        let others = (0..now.threads).map(|i| (last.unwrap_or(0) + i) % now.threads + 1);
        Ok(again.into_iter().chain(others).find(|&thread| !is_waiting(now.state, thread)))
    }

    fn summarize(&self, history: &History) -> History {
        history.last_run(self.k)
    }

    fn update(&self, now: Situation<'_>, thread: usize, event: Event<'_>) -> Result<ControlState> {
        Ok(transform(now.state, thread, event))
    }

    fn is_control(&self, action: &Action) -> bool {
        is_operation(action)
    }

    fn waits_on(&self, now: Situation<'_>, thread: usize) -> Vec<Value> {
        awaited(now.state, thread).cloned().collect()
    }

    fn runs_a_lone_thread(&self, state: &ControlState) -> bool {
        !is_waiting(state, 1)
    }
}

/// Whether `action` is `P(r)` or `V(r)`.
pub(super) fn is_operation(action: &Action) -> bool {
    matches!(action.as_primitive(), Some((Take | Free, _)))
}

/// The semaphores on which `thread` is suspended.
pub(super) fn awaited(state: &ControlState, thread: usize) -> impl Iterator<Item = &Value> {
    let queued = move |queue: &Value| queue.parts().iter().any(|waiter| waiter.as_number() == Some(thread));
    state.iter().filter(move |(_, queue)| queued(queue)).map(|(semaphore, _)| semaphore)
}

pub(super) fn is_waiting(state: &ControlState, thread: usize) -> bool {
    awaited(state, thread).next().is_some()
}

/// The control state transformer.
pub(super) fn transform(state: &ControlState, thread: usize, event: Event<'_>) -> ControlState {
    let Event::Action(action) = event else { return remove(state, thread) };
    let Some((operation, semaphore)) = action.as_primitive() else { return state.clone() };
    let queue = match (operation, state.get(semaphore).map(Value::parts)) {
        (Take, None) => Value::list([]),
        (Take, Some(queue)) => Value::list(queue.iter().cloned().chain([Value::number(thread)])),
        (Free, Some([])) => return state.without(semaphore),
        (Free, Some([_, rest @ ..])) => Value::list(rest.iter().cloned()),
        _ => return state.clone(),
    };
    state.with(semaphore.clone(), queue)
}

/// The state once `thread` has left, so that the later threads have moved up.
fn remove(state: &ControlState, thread: usize) -> ControlState {
    let renumbered = |queue: &Value| {
        let others = queue.parts().iter().filter_map(Value::as_number).filter(|&other| other != thread);
        Value::list(others.map(|other| Value::number(other - usize::from(other > thread))))
    };
    state.iter().map(|(semaphore, queue)| (semaphore.clone(), renumbered(queue))).collect()
}
