//! `--hide` and `--keep`, for the commands to which they apply.

use super::Context;
use crate::system::label::{self, Hiding};
use crate::system::lts::Labels;

#[derive(Debug, Default, clap::Args)]
pub(super) struct Hide {
    /// Turn these actions into tau; a bare name covers all its arguments
    #[arg(long = "hide", value_name = "a,b")]
    hidden: Vec<String>,
    /// Turn all other actions into tau
    #[arg(long = "keep", value_name = "a,b", conflicts_with = "hidden")]
    kept: Vec<String>,
}

impl Hide {
    pub(super) fn hiding(&self) -> Hiding {
        let names = self.hidden.iter().chain(&self.kept).flat_map(|list| label::list(list));
        if self.kept.is_empty() { Hiding::of(names) } else { Hiding::all_but(names) }
    }
}

/// Warns of each name in `hiding` that matches nothing in `systems`: all their labels, before hiding.
///
/// A misspelt action makes a difference for no good reason.
pub(super) fn warn_about_unused(systems: &[&Labels], hiding: &Hiding, cx: &Context) {
    hiding
        .unused(systems.iter().flat_map(|labels| labels.texts()))
        .iter()
        .for_each(|warning| cx.warn(warning));
}
