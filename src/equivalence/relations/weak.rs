//! Weak bisimilarity (Milner 1980): strong bisimilarity after saturating with silent steps.
//!
//! Saturation can square the number of transitions, so it starts from the branching quotient.

use super::{Decision, Definition};
use crate::equivalence::Pair;
use crate::equivalence::reason::{Levels, Modality};
use crate::equivalence::refine::{self, Divergence};
use crate::limits::{Limit, Limits};
use crate::lts::{Label, Lts, LtsBuilder, Region, Step};

pub(super) const WEAK: Definition = Definition {
    name: "weak",
    aliases: &["weak-bisim"],
    ignores_tau: true,
    equivalent,
    included: None,
    classes: Some(classes),
    reduce: Some(reduce),
};

/// The saturated system may have this many transitions for each state that the limits allow.
const STEPS_PER_STATE: usize = 20;

fn equivalent<'a>(pair: &'a Pair, limits: &'a Limits) -> Decision<'a> {
    let branching = refine::branching(&pair.lts, Divergence::Ignore, limits)?;
    if pair.is_joined_by(&branching) {
        return Ok(None);
    }
    let small = pair.quotient(&branching);
    let saturated = Pair { lts: saturate(&small.lts, limits)?, ..small };
    let Some(parted) = saturated.parted(limits)? else { return Ok(None) };
    Ok(Some(Box::new(move || {
        Levels::new(&saturated, parted, limits)?.formula(Modality::Weak, &small.lts, limits)
    })))
}

fn classes(lts: &Lts, limits: &Limits) -> Result<Vec<u32>, Limit> {
    let branching = refine::branching(lts, Divergence::Ignore, limits)?;
    let weak = refine::strong(&saturate(&branching.quotient(lts), limits)?, limits)?;
    Ok(branching.blocks().iter().map(|&block| weak.blocks()[block as usize]).collect())
}

fn reduce(lts: Lts, limits: &Limits) -> Result<Lts, Limit> {
    Ok(lts.quotient(&classes(&lts, limits)?, |_| false))
}

/// The system with a step `a` for each path `tau* a tau*`, and a step `tau` for each path `tau*`.
fn saturate(lts: &Lts, limits: &Limits) -> Result<Lts, Limit> {
    let (mut builder, mut region) = (LtsBuilder::default(), Region::new(lts));
    let (mut visible, mut row, mut total) = (Vec::new(), Vec::new(), 0);
    let allowed = limits.max_states().saturating_mul(STEPS_PER_STATE);
    for state in lts.states() {
        let mut saturate = |steps: &[Step], row: &mut Vec<Step>| {
            region.reset(steps.iter().map(|step| step.target));
            region.close(lts, Label::TAU, |_| true);
            row.extend(region.states().iter().map(|&target| Step { target, ..steps[0] }));
        };
        saturate(&[Step { label: Label::TAU, target: state }], &mut row);
        visible.clear();
        visible.extend(
            row.iter().flat_map(|step| lts.steps(step.target)).filter(|step| step.label != Label::TAU),
        );
        visible.sort_unstable();
        visible.chunk_by(|a, b| a.label == b.label).for_each(|steps| saturate(steps, &mut row));
        total += row.len();
        if total > allowed {
            let reached = format!("reached the limit of {allowed} weak transitions");
            return Err(limits
                .reached(crate::LimitKind::Work, reached)
                .with_note("or try branching bisimilarity"));
        }
        limits.poll()?;
        builder.push_state(row.drain(..))?;
    }
    Ok(builder.finish(lts.labels().clone(), lts.initial(), lts.state_count()))
}
