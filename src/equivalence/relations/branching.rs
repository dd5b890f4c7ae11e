//! Branching bisimilarity (van Glabbeek and Weijland 1996), without and with divergence.
//!
//! It is explained with the until modality of De Nicola and Vaandrager (1995), and the divergence
//! modality of van Glabbeek, Luttik and Trčka (2009).

use super::{Decision, Definition, strong};
use crate::equivalence::reason::{Modality, Stages};
use crate::equivalence::refine::Divergence::{self, Ignore, Preserve};
use crate::equivalence::{Pair, refine};
use crate::limits::Limits;

pub(super) const BRANCHING: Definition = Definition {
    name: "branching",
    aliases: &["branching-bisim"],
    ignores_tau: true,
    equivalent: |pair, limits| equivalent(pair, Ignore, limits),
    included: None,
    classes: Some(|lts, limits| Ok(refine::branching(lts, Ignore, limits)?.blocks().to_vec())),
    reduce: Some(|lts, limits| Ok(refine::branching(&lts, Ignore, limits)?.quotient(&lts))),
};

pub(super) const DP_BRANCHING: Definition = Definition {
    name: "dp-branching",
    aliases: &["dpbranching-bisim"],
    equivalent: |pair, limits| equivalent(pair, Preserve, limits),
    classes: Some(|lts, limits| Ok(refine::branching(lts, Preserve, limits)?.blocks().to_vec())),
    reduce: Some(|lts, limits| Ok(refine::branching(&lts, Preserve, limits)?.quotient(&lts))),
    ..BRANCHING
};

fn equivalent<'a>(pair: &'a Pair, divergence: Divergence, limits: &'a Limits) -> Decision<'a> {
    if !pair.lts.has_silent_steps() {
        return strong::bisimilar(pair, Modality::Weak, limits);
    }
    let partition = refine::branching(&pair.lts, divergence, limits)?;
    if pair.is_joined_by(&partition) {
        return Ok(None);
    }
    Ok(Some(Box::new(move || Stages::formula(&pair.quotient(&partition), limits))))
}
