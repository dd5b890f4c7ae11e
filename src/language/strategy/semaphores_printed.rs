//! `semaphores_printed(k)`: the paper's Section 4 formula by formula, where it departs from its prose.

use super::semaphores::{awaited, is_operation, is_waiting, transform};
use super::{ControlState, Event, History, Situation, Strategy};
use crate::base::error::Result;
use crate::data::Value;
use crate::system::label::Action;

pub(super) struct SemaphoresPrinted {
    pub(super) k: usize,
}

impl SemaphoresPrinted {
    /// The paper's `next`. It counts the turns before the last one, so a thread gets `k + 1`.
    fn next(&self, now: Situation<'_>, i: usize) -> usize {
        match now.history.last_thread() {
            None => i + 1,
            Some(j) if now.history.run() - 1 < self.k => j,
            Some(j) => (i + j) % now.threads + 1,
        }
    }
}

impl Strategy for SemaphoresPrinted {
    fn schedule(&self, now: Situation<'_>) -> Result<Option<usize>> {
        // The paper tries k · n values of i, but those past n offer no new thread.
        let mut offered = (0..now.threads).map(|i| self.next(now, i));
        Ok(offered.find(|&thread| !is_waiting(now.state, thread)).filter(|&thread| thread <= now.threads))
    }

    fn summarize(&self, history: &History) -> History {
        history.last_run(self.k.saturating_add(1))
    }

    fn update(&self, now: Situation<'_>, thread: usize, event: Event<'_>) -> Result<ControlState> {
        Ok(match (event, now.history.last_thread()) {
            (Event::Action(_), None) => transform(&ControlState::default(), thread, event),
            _ => transform(now.state, thread, event),
        })
    }

    fn is_control(&self, action: &Action) -> bool {
        is_operation(action)
    }

    fn waits_on(&self, now: Situation<'_>, thread: usize) -> Vec<Value> {
        awaited(now.state, thread).cloned().collect()
    }
}
