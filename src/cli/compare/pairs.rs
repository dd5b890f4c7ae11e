//! `bisim compare --relation`.

use anyhow::{Result, bail};
use itertools::Itertools;

use super::super::Context;
use super::super::input::Input;
use crate::render::Sample;
use crate::system::equivalence::Pair;
use crate::system::label::Hiding;
use crate::{Diagnostic, Equivalence, State};

/// The most states of a side, and the most pairs, that are listed.
const LISTED: usize = 10_000;

/// The pairs of a left and a right state that are equivalent, by name; or none if there are too many.
pub(super) fn related_pairs(
    inputs: &[Input; 2],
    equivalence: Equivalence,
    hide: &Hiding,
    cx: &Context,
) -> Result<Option<Vec<[String; 2]>>> {
    let Some(classes) = equivalence.classes() else {
        let fault = Diagnostic::new(format!("`{equivalence}` has no relation on states to list"));
        bail!(fault.with_help("--relation is for the bisimilarities"));
    };
    // Hiding comes later, so that it does not show in the terms.
    let sample = |input: &Input| input.sample(&Hiding::default(), LISTED, cx);
    let mut sides = [sample(&inputs[0])?, sample(&inputs[1])?];
    if sides.iter().any(|side| side.lts.state_count() > side.explored.min(LISTED)) {
        return Ok(None);
    }
    let [left, right] = sides.each_ref().map(|side| side.lts.clone().hidden(hide));
    let classes = classes(&Pair::new(left, right)?.lts, &cx.limits)?;
    let (left, right) = classes.split_at(sides[0].lts.state_count());
    let members = right.iter().zip(sides[1].lts.states()).into_group_map();
    let pairs = sides[0].lts.states().zip(left).flat_map(|(state, class)| {
        members.get(class).into_iter().flatten().map(move |&other| (state, other))
    });
    let pairs = pairs.take(LISTED + 1).collect_vec();
    let mut named = |(left, right)| Some([name(&mut sides[0], left)?, name(&mut sides[1], right)?]);
    Ok((pairs.len() <= LISTED).then(|| pairs.into_iter().filter_map(&mut named).collect()))
}

/// The term of a state, or its number in a `.aut` file. The state after termination has no term.
fn name(side: &mut Sample, state: State) -> Option<String> {
    match &mut side.explorer {
        Some(explorer) => explorer.term(state).map(|term| term.to_string()),
        None => Some(state.index().to_string()),
    }
}
