//! The beginning of an input, which leaves the input whole for later.

use anyhow::Result;

use super::Context;
use super::hide::warn_about_unused;
use super::input::{Content, Input};
use crate::Model;
use crate::render::{SAMPLE, Sample};
use crate::semantics::{Explorer, System};
use crate::system::label::{ActionPattern, Hiding, name_and_arguments};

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

    /// Warns of the names in `hide` that match no action, for a command that may not explore all.
    pub(super) fn warn_about_unused(&self, hide: &Hiding, cx: &Context) -> Result<()> {
        match &self.content {
            _ if hide.hides_nothing() => {}
            Content::System(lts) => warn_about_unused(&[lts.labels()], hide, cx),
            Content::Process(process) => {
                let start = self.sample(&Hiding::default(), SAMPLE, cx)?;
                let mut labels = start.lts.labels().clone();
                if start.explored < start.lts.state_count() {
                    // Any arguments may come later.
                    let names = process.action_names();
                    let is_possible =
                        |text: &&str| names.iter().any(|it| it.name() == name_and_arguments(text).0);
                    let possible = hide.patterns().iter().map(ActionPattern::as_str).filter(is_possible);
                    possible.for_each(|text| _ = labels.intern(text));
                }
                warn_about_unused(&[&labels], hide, cx);
            }
        }
        Ok(())
    }

    /// The system after `hide`, of which nothing is explored yet.
    pub(super) fn system(&self, hide: &Hiding, cx: &Context) -> Result<System> {
        Ok(match &self.content {
            Content::System(lts) => System::Whole(lts.clone().hidden(hide)),
            Content::Process(process) => Explorer::new(&process.hidden(hide), &cx.limits)?.into(),
        })
    }
}
