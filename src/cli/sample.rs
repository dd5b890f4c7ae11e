//! The beginning of an input, which leaves the input whole for later.

use anyhow::Result;

use super::Context;
use super::input::{Content, Input};
use crate::Model;
use crate::label::Hiding;
use crate::render::Sample;
use crate::semantics::{Explorer, System};

impl Input {
    /// A copy of the model, after `hide`.
    pub(super) fn hidden(&self, hide: &Hiding) -> Model {
        match &self.content {
            Content::System(lts) => lts.clone().hidden(hide).into(),
            Content::Process(process) => process.hidden(hide).into(),
        }
    }

    /// About so many `states` of the system after `hide`.
    pub(super) fn sample(&self, hide: &Hiding, states: usize, cx: &Context) -> Result<Sample> {
        Ok(Sample::of(self.hidden(hide), Some(states), &cx.limits)?)
    }

    /// The system after `hide`, of which nothing is explored yet.
    pub(super) fn system(&self, hide: &Hiding, cx: &Context) -> Result<System> {
        Ok(match &self.content {
            Content::System(lts) => System::Whole(lts.clone().hidden(hide)),
            Content::Process(process) => Explorer::new(&process.hidden(hide), &cx.limits)?.into(),
        })
    }
}
