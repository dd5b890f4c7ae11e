//! Points out the actions of a formula that never happen. Whatever a box says of those is true.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::form::{Atom, Pattern, truth_meant_by};
use super::game::Player;
use super::ground::Instances;
use crate::formula::spelling;
use crate::label::{self, ActionPattern, TAU, TERMINATE};
use crate::lts::{Label, State};
use crate::semantics::System;

/// A system of up to so many states is explored to its end, to see whether an action is absent.
const SMALL: usize = 10_000;

pub(super) fn absent_actions(instances: &mut Instances, holds: bool, system: &mut System) -> Vec<String> {
    let form = instances.form;
    let is_visible =
        |atom: &&Atom| !matches!(form.text(atom.span), "" | TAU | "τ" | TERMINATE | "terminates");
    let mut absent = form.atoms.iter().filter(is_visible).collect_vec();
    let mut keep_absent = |system: &System, absent: &mut Vec<&Atom>| {
        let used = used_labels(system);
        absent.retain(|atom| !used.iter().any(|&label| instances.may_fit(system, atom, label)));
        used
    };
    let mut used = if absent.is_empty() { Vec::new() } else { keep_absent(system, &mut absent) };
    if !absent.is_empty() && !system.is_complete() {
        // A fault beyond the formula's reach is none of its business.
        if system.expand(SMALL).is_err() || !system.is_complete() {
            return Vec::new();
        }
        used = keep_absent(system, &mut absent);
    }
    let labels = used.into_iter().map(|label| system.labels().text(label)).collect_vec();
    let text = |atom: &Atom| match &atom.pattern {
        Pattern::Label(text) => text.clone(),
        Pattern::Actions(_) => form.text(atom.span).split_whitespace().join(" "),
    };
    // Of an action that is named twice, the use under a box counts.
    absent.sort_by_key(|atom| atom.advocate == Player::Prover);
    let warn = |atom: &Atom| warning(&text(atom), holds && atom.advocate == Player::Refuter, &labels);
    absent.into_iter().unique_by(|atom| text(atom)).map(warn).collect()
}

/// The labels of the steps that are explored. The table also has those that hiding has taken from all steps.
fn used_labels(system: &System) -> Vec<Label> {
    let mut is_used = vec![false; system.labels().len()];
    for step in (0..system.expanded() as u32).flat_map(|state| system.row(State(state))) {
        is_used[step.label.index()] = true;
    }
    system.labels().iter().map(|(label, _)| label).filter(|label| is_used[label.index()]).collect()
}

fn warning(action: &str, is_vacuous: bool, labels: &[&str]) -> String {
    let (pattern, labels) = (ActionPattern::new(action), || labels.iter().copied());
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
