//! `--compose`, for the commands to which it applies.

use super::Context;
use crate::{Composition, Limits};

#[derive(Debug, clap::Args)]
pub(super) struct Compose {
    /// When to reduce the parallel components first, and compose them a few at a time
    #[arg(long = "compose", value_name = "WHEN", default_value = "auto")]
    when: When,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum When {
    Auto,
    Always,
    Never,
}

impl Compose {
    /// The limits of the command, with this choice.
    pub(super) fn limits(&self, cx: &Context) -> Limits {
        cx.limits.clone().with_composition(match self.when {
            When::Auto => Composition::Auto,
            When::Always => Composition::Always,
            When::Never => Composition::Never,
        })
    }
}
