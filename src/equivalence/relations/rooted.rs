//! Rooted branching bisimilarity (van Glabbeek and Weijland 1996).
//!
//! Each first step, silent or not, is matched by the same step to a branching bisimilar state. That
//! makes it a congruence for `+`. Its formulas have a strong modality only at the very top.

use itertools::Itertools;

use super::branching::BRANCHING;
use super::{Decision, Definition};
use crate::equivalence::Pair;
use crate::equivalence::reason::{Attack, Modality, Stages};
use crate::equivalence::refine::{self, Divergence};
use crate::limits::Limits;
use crate::lts::State;

pub(super) const ROOTED_BRANCHING: Definition =
    Definition { name: "rooted-branching", aliases: &[], equivalent, reduce: None, ..BRANCHING };

fn equivalent<'a>(pair: &'a Pair, limits: &'a Limits) -> Decision<'a> {
    let partition = refine::branching(&pair.lts, Divergence::Ignore, limits)?;
    if !pair.is_joined_by(&partition) {
        return Ok(Some(Box::new(move || Stages::formula(&pair.quotient(&partition), limits))));
    }
    let class = |state| State(partition.block(state));
    let Some(first) = Attack::unmatched_step(&pair.lts, pair.left, pair.right, Modality::Step, class) else {
        return Ok(None);
    };
    let answers = first.answers.iter().map(|&answer| class(answer)).unique().collect();
    let first = Attack { target: class(first.target), defender: class(first.defender), answers, ..first };
    Ok(Some(Box::new(move || Stages::formula_after(first, &partition.quotient(&pair.lts), limits))))
}
