//! Decides a formula while the system is explored.
//!
//! The game grows in rounds, and is solved after each. A player who wins even if all unknown vertices
//! are lost wins the whole game, so an infinite process can get a verdict too.

use super::form::Form;
use super::game::Victory;
use super::product::Product;
use crate::equivalence::refine;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::lts::{Lts, LtsBuilder, State};
use crate::semantics::System;

/// The size of the game in the first round.
const FIRST_ROUND: usize = if cfg!(test) { 2 } else { 1 << 13 };
/// So all rounds together cost little more than the last.
const GROWTH: usize = 4;
/// A game with this many vertices for each state pays for the classes of bisimilar states.
const HEAVY: usize = if cfg!(test) { 2 } else { 4 };

/// The game of `form` on `system`, as far as it takes to decide it.
pub(super) fn decide<'a>(
    form: &'a Form,
    system: &mut System,
    limits: &'a Limits,
) -> Result<(Product<'a>, Victory)> {
    let mut product = Product::new(form, system.initial(), None, limits);
    let (mut size, mut is_reduced) = (FIRST_ROUND, false);
    loop {
        // What was found before a limit or a fault may decide the formula all the same.
        let growth = product.grow(system, size);
        if let Some(victory) = product.game.decide(limits)? {
            return Ok((product, victory));
        }
        growth?;
        if product.instances.lacks_labels {
            // Each new label may widen the game, so the game must grow faster than the system does.
            system.expand(2 * system.expanded() + 1)?;
            product = Product::new(form, system.initial(), None, limits);
        } else if product.is_finished() {
            let undecided = || Error::Internal("the whole game of a formula has no winner".to_owned());
            return Err(product.fault.map_or_else(undecided, Error::Input));
        } else if !is_reduced && size >= HEAVY * system.expanded() {
            // A fault further on is met again if the game gets there.
            is_reduced = system.expand(size).is_ok() && system.is_complete();
            if is_reduced && let Some(classes) = classes(system, limits)? {
                product = Product::new(form, system.initial(), Some(classes), limits);
            }
        }
        size = size.saturating_mul(GROWTH);
    }
}

/// The classes of strongly bisimilar states, which agree on all formulas, if there are markedly fewer than states.
fn classes(system: &System, limits: &Limits) -> Result<Option<Vec<u32>>> {
    let classes = refine::strong(&explored(system)?, limits)?.blocks().to_vec();
    let count = classes.iter().max().map_or(0, |&last| last as usize + 1);
    Ok((3 * count <= 2 * classes.len()).then_some(classes))
}

/// A copy of what has been explored.
pub(super) fn explored(system: &System) -> Result<Lts> {
    let mut copy = LtsBuilder::default();
    for state in (0..system.expanded() as u32).map(State) {
        copy.push_state(system.row(state).iter().copied())?;
    }
    Ok(copy.finish(system.labels().clone(), system.initial(), system.state_count()))
}
