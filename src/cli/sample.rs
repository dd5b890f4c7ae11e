//! As much of an input as a picture needs.

use anyhow::Result;

use super::Context;
use super::input::{Content, Input};
use crate::Error;
use crate::label::Hiding;
use crate::lts::{Lts, LtsBuilder};
use crate::semantics::Explorer;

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
        let mut explorer = match &input.content {
            Content::System(lts) => {
                return Ok(Self { lts: lts.clone().hidden(hide), explored: usize::MAX, explorer: None });
            }
            Content::Process(process) => Explorer::new(&process.hide(hide.patterns()), &cx.limits)?,
        };
        let mut rows = LtsBuilder::default();
        while bound.is_none_or(|bound| explorer.state_count() <= bound) {
            match explorer.advance() {
                Ok(true) => explorer.push_rows(&mut rows)?,
                Ok(false) => break,
                Err(Error::Limit(_)) if bound.is_some() && rows.len() > 0 => break,
                Err(error) => return Err(error.into()),
            }
        }
        let explored = rows.len();
        let lts = explorer.finish(rows);
        Ok(Self { lts, explored, explorer: Some(explorer) })
    }
}
