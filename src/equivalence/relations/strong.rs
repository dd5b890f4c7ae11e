//! Strong bisimilarity (Park 1981, Milner 1980), explained in Hennessy-Milner logic at the least depth.

use super::{Decision, Definition};
use crate::equivalence::reason::{Levels, Modality};
use crate::equivalence::{Pair, refine};
use crate::limits::Limits;

pub(super) const STRONG: Definition = Definition {
    name: "strong",
    aliases: &["bisim"],
    ignores_tau: false,
    equivalent,
    included: None,
    classes: Some(|lts, limits| Ok(refine::strong(lts, limits)?.blocks().to_vec())),
    reduce: Some(|lts, limits| Ok(refine::strong(&lts, limits)?.quotient(&lts))),
};

fn equivalent<'a>(pair: &'a Pair, limits: &'a Limits) -> Decision<'a> {
    let Some(parted) = pair.parted(limits)? else { return Ok(None) };
    Ok(Some(Box::new(move || Levels::new(pair, parted, limits)?.formula(Modality::Step, &pair.lts, limits))))
}
