//! Strong bisimilarity (Park 1981, Milner 1980), explained in Hennessy-Milner logic at the least depth.

use super::Equivalence::{DpBranching, ReadySimulation, RootedBranching};
use super::{Bisimilarity, Definition, Method, Silence};
use crate::base::limits::Limits;
use crate::system::equivalence::reason::{AttackKind, Levels};
use crate::system::equivalence::{Decision, Pair, because, refine};

pub(super) const STRONG: Definition = Definition {
    name: "strong",
    aliases: &["bisim"],
    implies: &[ReadySimulation, DpBranching, RootedBranching],
    silence: Silence::None,
    method: Method::Bisimilarity(Bisimilarity {
        rooted: false,
        divergence: false,
        decide: |pair, limits| bisimilar(pair, AttackKind::Step, limits),
        classes: |lts, limits| Ok(refine::strong(lts, limits)?.blocks().to_vec()),
    }),
    reduce: Some(|lts, limits| Ok(refine::strong(&lts, limits)?.quotient(&lts))),
};

/// Strong bisimilarity, explained with a `modality` that is one step in this system.
pub(super) fn bisimilar<'a>(pair: &'a Pair, modality: AttackKind, limits: &'a Limits) -> Decision<'a> {
    let Some(parted) = pair.parted(limits)? else { return Ok(None) };
    because(move || Levels::new(pair, parted, limits)?.formula(modality, &pair.lts, limits))
}
