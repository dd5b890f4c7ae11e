//! `arbitrary`: the semaphores of `semaphores(k)`, and the turn for any thread that does not wait.

use super::semaphores::{awaited, is_operation, is_waiting, transform};
use super::{ControlState, Event, History, Situation, Strategy};
use crate::base::error::Result;
use crate::data::Value;
use crate::system::label::Action;

pub(super) struct Arbitrary;

impl Strategy for Arbitrary {
    fn schedule(&self, now: Situation<'_>) -> Result<Option<usize>> {
        Ok(self.candidates(now)?.first().copied())
    }

    fn candidates(&self, now: Situation<'_>) -> Result<Vec<usize>> {
        Ok((1..=now.threads).filter(|&thread| !is_waiting(now.state, thread)).collect())
    }

    fn summarize(&self, _: &History) -> History {
        History::default()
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
