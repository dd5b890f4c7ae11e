//! Points out the actions of a formula that never happen. Whatever a box says of those is true.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::form::{Atom, Pattern, truth_meant_by};
use super::game::Player;
use super::ground::Instances;
use crate::formula::{Formula, spelling};
use crate::label::{self, ActionPattern, TAU, TERMINATE};
use crate::lts::{Label, State};
use crate::semantics::System;

/// A system of up to so many states is explored to its end, to see whether an action is absent.
const SMALL: usize = 10_000;

pub(super) fn absent_actions(instances: &mut Instances, holds: bool, system: &mut System) -> Vec<String> {
    let form = instances.form;
    let is_visible =
        |atom: &&Atom| !matches!(form.text(atom.span), "" | TAU | "τ" | TERMINATE | "terminates");
    let (absent, labels) =
        absent(form.atoms.iter().filter(is_visible).collect(), system, |atom, system, label| {
            instances.may_fit(system, atom, label)
        });
    let absent = absent.into_iter().sorted_by_key(|atom| atom.advocate == Player::Prover).map(|atom| {
        let text = match &atom.pattern {
            Pattern::Label(text) => text.clone(),
            Pattern::Actions(_) => form.text(atom.span).split_whitespace().join(" "),
        };
        (text, holds && atom.advocate == Player::Refuter)
    });
    absent
        .unique_by(|it| it.0.clone())
        .map(|(action, is_vacuous)| warning(&action, is_vacuous, &labels))
        .collect()
}

pub(super) fn absent_labels(formula: &Formula, system: &mut System) -> Vec<String> {
    let (absent, labels) = absent(formula.actions().collect(), system, |text, system, label| {
        system.labels().text(label) == *text
    });
    absent.into_iter().map(|action| warning(action, false, &labels)).collect()
}

/// Those of `actions` that surely fit no step, and if there are any, the labels of all steps.
fn absent<T>(
    mut actions: Vec<T>,
    system: &mut System,
    mut fits: impl FnMut(&T, &System, Label) -> bool,
) -> (Vec<T>, Vec<String>) {
    loop {
        if actions.is_empty() {
            return Default::default();
        }
        // The table also has labels that hiding has taken from all steps.
        let mut is_used = vec![false; system.labels().len()];
        (0..system.expanded() as u32)
            .flat_map(|state| system.row(State(state)))
            .for_each(|step| is_used[step.label.index()] = true);
        let used = || system.labels().iter().filter(|(label, _)| is_used[label.index()]);
        actions.retain(|action| !used().any(|(label, _)| fits(action, system, label)));
        if system.is_complete() {
            return (actions, used().map(|(_, text)| text.to_owned()).collect());
        }
        // A fault beyond the formula's reach is none of its business.
        if actions.is_empty() || system.expand(SMALL).is_err() || !system.is_complete() {
            return Default::default();
        }
    }
}

fn warning(action: &str, is_vacuous: bool, labels: &[String]) -> String {
    let (pattern, labels) = (ActionPattern::new(action), || labels.iter().map(String::as_str));
    let names = |text| {
        BTreeSet::from_iter(label::actions(text).into_iter().map(|it| label::name_and_arguments(it).0))
    };
    let is_part = |text| {
        pattern.occurs_in(text) || names(action).is_subset(&names(text)) && names(action) != names(text)
    };
    let hint = match (truth_meant_by(action), labels().find(|&text| is_part(text))) {
        (Some(truth), _) => format!("; did you mean `{truth}`?"),
        (_, Some(label)) => format!("; a modality names one whole label, such as {}", spelling(label)),
        _ => pattern.unmatched(labels()).map(|unmatched| unmatched.hint()).unwrap_or_default(),
    };
    let effect = if is_vacuous { ", so what the formula says about it holds vacuously" } else { "" };
    format!("the system never does `{action}`{effect}{hint}")
}
