//! Where a verdict may not be about what the user meant.

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::cli::Context;
use crate::language::mcrl2::check::Signature;
use crate::language::strategy::Caveat;
use crate::semantics::System;
use crate::system::label::{self, ActionPattern, Hiding, TAU, TERMINATE};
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

/// Fails if what an option takes for one action is no label, and looks like several.
pub(super) fn refuse_lists(named: &[(&str, &str)], labels: &Labels) -> Result<()> {
    for &(option, action) in named {
        let (listed, takes_pair) =
            (label::list(action).collect_vec(), matches!(option, "--mutex" | "--response"));
        let is_pair = label::pair(action).is_some();
        if listed.len() < 2 && !is_pair || ActionPattern::new(action).unmatched(labels.texts()).is_none() {
            continue;
        }
        let help = if takes_pair {
            "give the option once for each pair".to_owned()
        } else if is_pair {
            format!("for a request and its grant, write `--response {action}`")
        } else {
            format!("give the option once for each: `{option} {}`", listed.join(&format!(" {option} ")))
        };
        let place = if takes_pair { " on each side" } else { "" };
        let fault = format!("{option} takes one action{place}, and there is no label `{action}`");
        bail!(Diagnostic::new(fault).with_help(help));
    }
    Ok(())
}

/// Hiding comes first, so a property sees nothing of a hidden action.
pub(super) fn warn_about_hidden(named: &[(&str, &str)], hiding: &Hiding, cx: &Context) {
    for (option, action) in named.iter().filter(|(_, action)| hiding.silences(action)).unique() {
        cx.warn(format_args!("`{action}` is hidden, so {option} cannot see it"));
    }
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
