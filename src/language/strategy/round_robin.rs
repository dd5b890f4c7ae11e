//! `round_robin`: one turn each.

use super::{ControlState, History, Situation, Strategy};
use crate::base::error::Result;

pub(super) struct RoundRobin;

impl Strategy for RoundRobin {
    fn schedule(&self, now: Situation<'_>) -> Result<Option<usize>> {
        Ok(Some(now.history.last_thread().unwrap_or(0) % now.threads + 1))
    }

    fn summarize(&self, history: &History) -> History {
        history.last_run(1)
    }

    fn runs_a_lone_thread(&self, _: &ControlState) -> bool {
        true
    }
}
