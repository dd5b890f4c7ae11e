//! As much of an input as a picture needs.

use anyhow::Result;

use super::Context;
use super::input::{Content, Input};
use crate::Error;
use crate::label::Hiding;
use crate::lts::Lts;
use crate::semantics::{Explorer, System};

/// A picture explores at most this many states, in the hope of a small quotient.
pub(super) const SAMPLE: usize = 20_000;

/// A system, or the start of one that is large or infinite.
pub(super) struct Sample {
    pub(super) lts: Lts,
    /// The states from this number on have not been explored.
    pub(super) explored: usize,
    /// Knows the terms of the states, unless the input was a `.aut` file.
    pub(super) explorer: Option<Explorer>,
}

impl Sample {
    /// All of `input`; or with a `bound`, about that many states, and fewer if a limit comes first.
    pub(super) fn of(input: &Input, hide: &Hiding, bound: Option<usize>, cx: &Context) -> Result<Self> {
        let mut system = input.system(hide, cx)?;
        while !system.is_complete() && bound.is_none_or(|bound| system.state_count() <= bound) {
            match system.expand(system.expanded() + 1) {
                Err(Error::Limit(_)) if bound.is_some() && system.expanded() > 0 => break,
                outcome => _ = outcome?,
            }
        }
        let explored = system.expanded();
        let (lts, explorer) = system.into_parts();
        Ok(Self { lts, explored: if explorer.is_some() { explored } else { usize::MAX }, explorer })
    }
}

impl Input {
    /// The system after `hide`, of which nothing is explored yet.
    pub(super) fn system(&self, hide: &Hiding, cx: &Context) -> Result<System> {
        Ok(match &self.content {
            Content::System(lts) => System::Whole(lts.clone().hidden(hide)),
            Content::Process(process) => Explorer::new(&process.hidden(hide), &cx.limits)?.into(),
        })
    }
}
