//! Where a verdict may not be about what the user meant.

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::analysis::check::Properties;
use crate::cli::Context;
use crate::language::mcrl2::check::Signature;
use crate::language::strategy::Caveat;
use crate::semantics::System;
use crate::system::label::{self, TAU, TERMINATE};
use crate::system::lts::Labels;
use crate::{Diagnostic, Spec};

/// Tells where a strategy has done less than its user may think.
pub(super) fn warn_about_strategies(system: &mut System, choice_matters: bool, cx: &Context) {
    for caveat in system.caveats() {
        match caveat {
            Caveat::NoSemaphores { .. } => cx.warn(caveat),
            Caveat::FirstCandidate { .. } if choice_matters => cx.note(caveat),
            Caveat::FirstCandidate { .. } => {}
        }
    }
}

/// Fails if what stands for one action is no label, and looks like several.
pub(super) fn refuse_lists(properties: &Properties, labels: &Labels) -> Result<()> {
    for (option, actions) in [("--starvation", &properties.needed), ("--never", &properties.forbidden)] {
        for action in actions.iter().filter(|action| action.unmatched(labels.texts()).is_some()) {
            let listed = label::list(action.as_str()).collect_vec();
            let help = if label::pair(action.as_str()).is_some() {
                format!("for a request and its grant, write `--response {action}`")
            } else if listed.len() > 1 {
                format!("give the option once for each: `{option} {}`", listed.join(&format!(" {option} ")))
            } else {
                continue;
            };
            bail!(
                Diagnostic::new(format!("{option} takes one action, and there is no label `{action}`"))
                    .with_help(help)
            );
        }
    }
    Ok(())
}

/// An action that never happens says nothing of a model that does not even declare it.
pub(super) fn warn_about_undeclared(spec: &Spec, forbidden: &[String], cx: &Context) {
    let signature = Signature::of(spec);
    let names =
        forbidden.iter().flat_map(|text| label::actions(text)).map(|it| label::name_and_arguments(it).0);
    let is_known = |name: &str| {
        matches!(name, TAU | TERMINATE) || signature.actions().contains_key(name.trim_start_matches('~'))
    };
    for name in names.filter(|name| !signature.is_open() && !is_known(name)) {
        cx.warn(format_args!("the model declares no action `{name}`"));
    }
}
