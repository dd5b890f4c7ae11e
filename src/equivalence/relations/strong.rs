//! Strong bisimilarity (Park 1981, Milner 1980), explained in Hennessy-Milner logic at the least depth.

use super::{Decision, Definition};
use crate::equivalence::reason::{Levels, Modality};
use crate::equivalence::{Pair, refine};
use crate::limits::Limits;

pub(super) const STRONG: Definition = Definition {
    name: "strong",
    aliases: &["bisim"],
    ignores_tau: false,
    equivalent: |pair, limits| bisimilar(pair, Modality::Step, limits),
    included: None,
    classes: Some(|lts, limits| Ok(refine::strong(lts, limits)?.blocks().to_vec())),
    reduce: Some(|lts, limits| Ok(refine::strong(&lts, limits)?.quotient(&lts))),
};

/// Strong bisimilarity, explained with a `modality` that is one step in this system.
pub(super) fn bisimilar<'a>(pair: &'a Pair, modality: Modality, limits: &'a Limits) -> Decision<'a> {
    let Some(parted) = pair.parted(limits)? else { return Ok(None) };
    Ok(Some(Box::new(move || Levels::new(pair, parted, limits)?.formula(modality, &pair.lts, limits))))
}

/// Decides a relation that lies between strong bisimilarity and trace inclusion, by `search` only if it must.
///
/// A strong formula often hides a trace that one side lacks. As the formula has the least depth, no such trace is shorter.
pub(super) fn before<'a>(
    pair: &'a Pair,
    both_ways: bool,
    limits: &'a Limits,
    search: impl FnOnce() -> Decision<'a>,
) -> Decision<'a> {
    let Some(reason) = bisimilar(pair, Modality::Step, limits)? else { return Ok(None) };
    let Ok(trace) = reason().map(|formula| formula.deepest_trace()) else { return search() };
    match trace.holds_at(&pair.lts, [pair.left, pair.right], limits) {
        Ok([true, false]) => Ok(Some(Box::new(|| Ok(trace)))),
        Ok([false, true]) if both_ways => Ok(Some(Box::new(|| Ok(trace.negated())))),
        _ => search(),
    }
}
