//! As much of an input as a picture needs.

use anyhow::Result;

use super::Context;
use super::input::{Content, Input};
use crate::lts::{Lts, LtsBuilder, State};
use crate::semantics::Explorer;

/// A picture explores at most this many states, in the hope of a small quotient.
pub(super) const SAMPLE: usize = 100_000;

/// A system, or the start of one that is large or infinite.
#[derive(Debug)]
pub(super) struct Sample {
    pub(super) lts: Lts,
    /// The states from this number on have not been explored.
    pub(super) explored: usize,
}

impl Sample {
    pub(super) fn of(input: &Input, hide: &[&str], states: usize, cx: &Context) -> Result<Self> {
        match &input.content {
            Content::System(lts) => Ok(Self { lts: lts.clone().hide(hide), explored: usize::MAX }),
            Content::Process(process) => {
                let mut explorer = Explorer::new(&process.hide(hide), &cx.limits)?;
                let mut rows = LtsBuilder::default();
                while rows.len() < states && explorer.advance()? {
                    explorer.rows().try_for_each(|(_, steps)| rows.push_state(steps.iter().copied()))?;
                }
                let explored = rows.len();
                Ok(Self {
                    lts: rows.finish(explorer.labels().clone(), State(0), explorer.state_count()),
                    explored,
                })
            }
        }
    }
}
