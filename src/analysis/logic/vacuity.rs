//! Points out what a formula names and the system does not have. Whatever a box says of such an action is true.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::form::{DataTerm, Form, LabelTest, StepTest, truth_meant_by};
use super::game::Player;
use super::ground::Instances;
use crate::base::error::Diagnostic;
use crate::data::{Expr, Name};
use crate::semantics::System;
use crate::system::formula::spelling;
use crate::system::label::{self, ActionPattern, TAU, TERMINATE};
use crate::system::lts::{Label, State};

/// A system of up to so many states is explored to its end, to see whether an action is absent.
const SMALL: usize = 10_000;

/// A formula that `compare` printed may have thousands of absent actions.
const MOST_WARNINGS: usize = 10;

pub(super) fn absent_actions(instances: &mut Instances, holds: bool, system: &mut System) -> Vec<String> {
    let form = instances.form;
    let mut absent = absent_atoms(instances, system);
    if !absent.is_empty() && !system.is_complete() {
        // A fault beyond the formula's reach is none of its business.
        if system.expand(SMALL).is_err() || !system.is_complete() {
            return Vec::new();
        }
        absent = absent_atoms(instances, system);
    }
    if absent.is_empty() {
        return Vec::new();
    }
    let labels = used_labels(system).into_iter().map(|label| system.labels().text(label)).collect_vec();
    let warn =
        |atom: &StepTest| warning(&text(form, atom), holds && atom.advocate == Player::Refuter, &labels);
    absent.into_iter().map(warn).collect()
}

/// The first few atoms that fit no step so far. Of an action that is named twice, the use under a box counts.
fn absent_atoms<'a>(instances: &mut Instances<'a>, system: &System) -> Vec<&'a StepTest> {
    let form = instances.form;
    let is_visible =
        |atom: &&StepTest| !matches!(form.text(atom.span), "" | TAU | "τ" | TERMINATE | "terminates");
    let visible = form.atoms.iter().filter(is_visible).sorted_by_key(|atom| atom.advocate == Player::Prover);
    if visible.len() == 0 {
        return Vec::new();
    }
    let used = used_labels(system);
    let texts: FxHashSet<&str> = used.iter().map(|&label| system.labels().text(label)).collect();
    let is_absent = |atom: &&StepTest| {
        !texts.contains(&*text(form, atom))
            && !used.iter().any(|&label| instances.may_fit(system, atom, label))
    };
    visible.unique_by(|atom| text(form, atom)).filter(is_absent).take(MOST_WARNINGS).collect()
}

fn text(form: &Form, atom: &StepTest) -> String {
    match &atom.pattern {
        LabelTest::Label(text) => text.clone(),
        LabelTest::Actions(_) => form.text(atom.span).split_whitespace().join(" "),
    }
}

/// Warns of the values that nobody declared and no label has, where [`absent_actions`] cannot.
///
/// # Errors
/// If a condition applies such a name to a variable, as it is then meant as a function.
pub(super) fn absent_values(form: &Form, system: &System) -> Result<Vec<String>, Diagnostic> {
    let is_absent = |(name, _): &(Name, Expr)| {
        let words = |text| str::split(text, |c: char| !c.is_alphanumeric() && !"_'".contains(c));
        system.is_complete() && !system.labels().texts().flat_map(words).any(|word| word == &**name)
    };
    let mut absent = form.conditions().flat_map(DataTerm::undeclared).filter(is_absent).collect_vec();
    if let Some((name, part)) = absent.iter().find(|(_, part)| part.reads(|_| true)) {
        let help =
            "declare it in the formula's file, with `map` and `eqn` or with its `sort`, before `form …;`";
        return Err(part.site.error(format!("unknown function `{name}`")).with_help(help));
    }
    let arguments = form.atoms.iter().flat_map(StepTest::terms).map(|&term| &form.terms[term]);
    absent.extend(
        arguments.filter(|term| !term.variables.is_empty()).flat_map(DataTerm::undeclared).filter(is_absent),
    );
    let names = absent.into_iter().map(|(name, _)| name).unique();
    Ok(names
        .map(|name| format!("`{name}` is not declared and is in no label, so no value of the system has it"))
        .collect())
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
        _ if label::actions(action).len() > 1 => {
            "; `|` joins actions in one step, and `||` means either".to_owned()
        }
        _ => pattern.unmatched(labels()).map(|unmatched| unmatched.hint()).unwrap_or_default(),
    };
    let effect = if is_vacuous { ", so what the formula says about it holds vacuously" } else { "" };
    format!("the system never does `{action}`{effect}{hint}")
}
