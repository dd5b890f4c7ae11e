//! Checks that pairs of classes are a simulation of some kind, or a weak bisimulation, on the quotient.
//!
//! Each class is related to itself without being listed.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::bisimulation::Claimed;
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::Relation;
use crate::system::equivalence::inclusion::{Defence, Sight};
use crate::system::formula::spelling;
use crate::system::lts::{Label, Region, State};

/// The listed `pairs`; for a bisimilarity, both ways round.
fn directed(pairs: &[[u32; 2]], relation: Relation) -> impl Iterator<Item = [u64; 2]> {
    let turned = pairs.iter().filter(move |_| relation.inclusion().is_none()).map(|&[c, d]| [d, c]);
    pairs.iter().copied().chain(turned).map(|pair| pair.map(u64::from))
}

/// Says so if the relation lacks the initial states.
pub(super) fn unrelated_start(
    classes: &Claimed,
    initial: [State; 2],
    pairs: &[[u32; 2]],
    relation: Relation,
) -> Option<String> {
    let [left, right] = initial.map(|state| classes.listed_number(classes.class(state)));
    let is_below = |c, d| c == d || directed(pairs, relation).contains(&[c, d]);
    let is_related = is_below(left, right) && (relation.is_preorder() || is_below(right, left));
    (!is_related).then(|| "the initial states are not related".to_owned())
}

/// Names a class that does not match one to which it is related.
pub(super) fn unmatched(
    classes: &Claimed,
    pairs: &[[u32; 2]],
    relation: Relation,
    limits: &Limits,
) -> Result<Option<String>, Limit> {
    if pairs.is_empty() {
        return Ok(None);
    } else if relation.kernel() == relation.preserved_by() {
        return Ok(Some(format!("a certificate for `{}` has classes, and no pairs", relation.kernel())));
    }
    let mut listed = Vec::new();
    for [c, d] in directed(pairs, relation) {
        match [c, d].map(|number| classes.with_listed_number(number)) {
            [Some(own), Some(other)] => listed.push((own, other)),
            _ => return Ok(Some(format!("the pair [{c}, {d}] has a class without states"))),
        }
    }
    let related: FxHashSet<_> = listed.iter().collect();
    let is_below = |own: State, other: State| own == other || related.contains(&(own, other));
    let (quotient, rules) = (classes.quotient(), relation.inclusion());
    let name = |class: State| format!("class {}", classes.listed_number(class));
    let action = |label| spelling(quotient.label_text(label));
    let mut answers = Region::new(&quotient);

    for &(own, other) in &listed {
        limits.poll()?;
        for steps in quotient.row(own).chunk_by(|a, b| a.label == b.label) {
            match relation.ignores_tau() {
                true => answers.reset_weakly(&quotient, other, steps[0].label),
                false => answers.reset(quotient.targets(other, steps[0].label)),
            }
            let is_matched = |target| answers.states().iter().any(|&answer| is_below(target, answer));
            if let Some(step) = steps.iter().find(|step| !is_matched(step.target)) {
                let (label, [from, to, by]) = (action(step.label), [own, step.target, other].map(name));
                return Ok(Some(format!(
                    "the step {label} from {from} to {to} is not matched by the related {by}"
                )));
            }
        }
        if rules.is_some_and(|rules| rules.sight == Sight::Offers)
            && let Some(extra) =
                quotient.steps(other).find(|step| quotient.targets(own, step.label).len() == 0)
        {
            return Ok(Some(format!(
                "{} offers {}, and the related {} does not",
                name(other),
                action(extra.label),
                name(own)
            )));
        }
        if rules.is_some_and(|rules| rules.defence == Defence::Coupled) {
            answers.reset_weakly(&quotient, other, Label::TAU);
            if !answers.states().iter().any(|&answer| is_below(answer, own)) {
                return Ok(Some(format!(
                    "{} cannot silently get below the related {}",
                    name(other),
                    name(own)
                )));
            }
        }
    }
    Ok(None)
}
