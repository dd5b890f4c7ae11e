//! What the commands that take an equivalence share.

use std::collections::HashMap;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::Context;
use super::input::{Content, Input};
use crate::render::SAMPLE;
use crate::system::label::Hiding;
use crate::system::lts::Labels;
use crate::{Equivalence, Lts, Preorder};

fn value(equivalence: Equivalence) -> PossibleValue {
    PossibleValue::new(equivalence.name()).aliases(equivalence.aliases())
}

/// Reads the name of one of the equivalences that are `offered`.
pub(super) fn equivalence_names(
    offered: fn(&Equivalence) -> bool,
) -> impl TypedValueParser<Value = Equivalence> {
    PossibleValuesParser::new(Equivalence::all().filter(offered).map(value)).try_map(|name| name.parse())
}

pub(super) fn preorder_names() -> impl TypedValueParser<Value = Preorder> {
    PossibleValuesParser::new(Preorder::all().map(Preorder::kernel).map(value)).try_map(|name| name.parse())
}

/// Warns if a file has CADP's internal action `i`, and it matters that this is not silent.
///
/// It does if silent steps are ignored, or if the other input says `tau` where this one says `i`.
pub(super) fn warn_about_labels(inputs: &[&Input], hide: &Hiding, ignores_tau: bool, cx: &Context) {
    fn system(input: &Input) -> Option<&Lts> {
        match &input.content {
            Content::System(lts) => Some(lts),
            Content::Process(_) => None,
        }
    }
    let has_i = |lts: &Lts| lts.labels().find("i").is_some();
    let Some(cadp) = inputs.iter().find(|input| system(input).is_some_and(has_i)) else { return };
    let says_tau = |input: &&Input| match system(input) {
        Some(lts) => !has_i(lts) && lts.has_silent_steps(),
        None => input
            .sample(&Hiding::default(), SAMPLE, cx)
            .is_ok_and(|start| !has_i(&start.lts) && start.lts.has_silent_steps()),
    };
    if hide.apply("i") == "i" && (ignores_tau || inputs.iter().any(says_tau)) {
        let name = &cadp.name;
        cx.warn(format_args!(
            "{name} has the label i, which is visible here; if it is CADP's silent step, add --hide i"
        ));
    }
}

/// Labels are compared letter for letter, but tools differ in where they put spaces.
pub(super) fn warn_about_spacing([left, right]: &[&Labels; 2], cx: &Context) {
    let only = |own: &Labels, other: &Labels| -> Vec<String> {
        own.iter().filter(|(_, text)| other.find(text).is_none()).map(|(_, text)| text.to_owned()).collect()
    };
    let squeezed: HashMap<_, _> =
        only(left, right).into_iter().map(|text| (text.replace(' ', ""), text)).collect();
    if let Some((ours, theirs)) =
        only(right, left).into_iter().find_map(|text| Some((squeezed.get(&text.replace(' ', ""))?, text)))
    {
        cx.warn(format_args!(
            "`{ours}` on the left and `{theirs}` on the right are different labels, because of their spaces"
        ));
    }
}
