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
