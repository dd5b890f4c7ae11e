//! Where a verdict may not be about what the user meant.

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::check::Properties;
use crate::cli::Context;
use crate::label::{self, ActionPattern, TAU, TERMINATE};
use crate::lts::Labels;
use crate::mcrl2::check::Signature;
use crate::semantics::System;
use crate::strategy::Caveat;
use crate::{Diagnostic, Spec};

/// Tells where a strategy has done less than its user may think.
pub(super) fn warn_about_strategies(system: &mut System, choice_matters: bool, cx: &Context) {
    let composed = system.stand_in().map(|stand_in| stand_in.caveats.clone());
    for caveat in composed.or_else(|| Some(system.explorer()?.caveats())).unwrap_or_default() {
        match caveat {
            Caveat::NoSemaphores { strategy, action } => cx.warn(format_args!(
                "`{strategy}` has no semaphores, so `{action}` is an ordinary action and no thread waits at it; \
                 `semaphores(k)` and `arbitrary` have them"
            )),
            Caveat::FirstCandidate { strategy } if choice_matters => cx.note(format_args!(
                "`next` in `{strategy}` lists several threads, and only the first gets the turn; `choose` tries each"
            )),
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

/// A misspelt action makes a check pass or fail for no good reason.
pub(super) fn warn_about_typos(system: &System, properties: &Properties, cx: &Context) {
    let (labels, are_all) = system.known_labels();
    let unmatched = |action: &ActionPattern| action.unmatched(labels.texts());
    // That a forbidden action is absent is the answer, unless it is nearly the name of another.
    let is_misspelt = |action: &&ActionPattern| {
        let name = label::name_and_arguments(action.as_str()).0;
        unmatched(&ActionPattern::new(name)).is_some_and(|it| it.nearest.is_some())
    };
    let forbidden = properties.forbidden.iter().filter(is_misspelt);
    let responses = properties.responses.iter().flat_map(|response| [&response.request, &response.grant]);
    let named =
        properties.sections.iter().flatten().chain(&properties.needed).chain(responses).chain(forbidden);
    for action in named.unique().filter(|_| are_all) {
        if let Some(unmatched) = unmatched(action) {
            cx.warn(format_args!("the system never does `{action}`{}", unmatched.hint()));
        }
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
