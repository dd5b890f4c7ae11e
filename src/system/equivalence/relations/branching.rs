//! Branching bisimilarity (van Glabbeek and Weijland 1996): plain, with divergence, and rooted.
//!
//! It is explained with the until modality of De Nicola and Vaandrager (1995), and the divergence
//! modality of van Glabbeek, Luttik and Trčka (2009).

use itertools::Itertools;

use super::Equivalence::{Branching, DpWeak, RootedWeak, Weak};
use super::{Bisimilarity, Definition, Method, Silence, strong};
use crate::base::limits::Limits;
use crate::system::equivalence::reason::{Attack, AttackKind, Stages};
use crate::system::equivalence::refine::Divergence::{self, Ignore, Preserve};
use crate::system::equivalence::refine::Parted;
use crate::system::equivalence::{Decision, Pair, because, refine};
use crate::system::lts::State;

const PLAIN: Bisimilarity = Bisimilarity {
    rooted: false,
    divergence: false,
    decide: |pair, limits| equivalent(pair, Ignore, limits),
    classes: |lts, limits| Ok(refine::branching(lts, Ignore, limits)?.blocks().to_vec()),
};

pub(super) const BRANCHING: Definition = Definition {
    name: "branching",
    aliases: &["branching-bisim"],
    implies: &[Weak],
    silence: Silence::Branching,
    method: Method::Bisimilarity(PLAIN),
    reduce: Some(|lts, limits| Ok(refine::branching(&lts, Ignore, limits)?.quotient(&lts))),
};

pub(super) const DIVERGENT: Definition = Definition {
    name: "dp-branching",
    aliases: &["dpbranching-bisim"],
    implies: &[Branching, DpWeak],
    silence: Silence::Branching,
    method: Method::Bisimilarity(Bisimilarity {
        rooted: false,
        divergence: true,
        decide: |pair, limits| equivalent(pair, Preserve, limits),
        classes: |lts, limits| Ok(refine::branching(lts, Preserve, limits)?.blocks().to_vec()),
    }),
    reduce: Some(|lts, limits| Ok(refine::branching(&lts, Preserve, limits)?.quotient(&lts))),
};

pub(super) const ROOTED: Definition = Definition {
    name: "rooted-branching",
    aliases: &[],
    implies: &[Branching, RootedWeak],
    silence: Silence::Branching,
    method: Method::Bisimilarity(Bisimilarity { rooted: true, decide: rooted, ..PLAIN }),
    reduce: None,
};

fn equivalent<'a>(pair: &'a Pair, divergence: Divergence, limits: &'a Limits) -> Decision<'a> {
    if !pair.lts.has_silent_steps() {
        return strong::bisimilar(pair, AttackKind::Weak, limits);
    }
    let Some((contracted, Parted(rounds))) = refine::branching_pair(pair, divergence, limits)? else {
        return Ok(None);
    };
    because(move || match rounds {
        Some(_) => Stages::formula(&contracted, rounds, limits),
        None => {
            let partition = refine::branching(&contracted.lts, divergence, limits)?;
            Stages::formula(&contracted.quotient(&partition), None, limits)
        }
    })
}

/// Each first step, silent or not, is matched by the same step to a branching bisimilar state.
///
/// That makes it a congruence for `+`. Its formulas have a strong modality only at the very top.
fn rooted<'a>(pair: &'a Pair, limits: &'a Limits) -> Decision<'a> {
    let partition = refine::branching(&pair.lts, Ignore, limits)?;
    if !pair.is_joined_by(&partition) {
        return because(move || Stages::formula(&pair.quotient(&partition), None, limits));
    }
    let class = |state| State(partition.block(state));
    let Some(first) = Attack::unmatched_step(&pair.lts, pair.left, pair.right, AttackKind::Step, class)
    else {
        return Ok(None);
    };
    let answers = first.answers.iter().map(|&answer| class(answer)).unique().collect();
    let first = Attack { target: class(first.target), defender: class(first.defender), answers, ..first };
    because(move || Stages::formula_after(first, &partition.quotient(&pair.lts), limits))
}
