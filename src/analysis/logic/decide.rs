//! Decides a formula while the system is explored.
//!
//! The game grows in rounds, and is solved after each. A player who wins even if all unknown vertices
//! are lost wins the whole game, so an infinite process can get a verdict too.

use super::form::Form;
use super::game::Victory;
use super::ground::Instances;
use super::product::Product;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::semantics::System;
use crate::system::equivalence::refine;
use crate::system::lts::{Label, Lts, LtsBuilder, State, Step};

/// The size of the game in the first round.
const FIRST_ROUND: usize = if cfg!(test) { 2 } else { 1 << 13 };
/// So all rounds together cost little more than the last.
const GROWTH: usize = 4;
/// A game with this many vertices for each state pays for the classes of bisimilar states.
const HEAVY: usize = if cfg!(test) { 1 } else { 3 };

/// The game of `form` on `system`, as far as it takes to decide it.
pub(super) fn decide<'a>(
    form: &'a Form,
    system: &mut System,
    limits: &'a Limits,
) -> Result<(Product<'a>, Victory)> {
    let initial = system.initial();
    let new_game = || Product::new(Instances::new(form, limits), initial, None);
    let mut product = new_game();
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
            product = new_game();
        } else if product.is_finished() {
            let undecided = || Error::Internal("the whole game of a formula has no winner".to_owned());
            return Err(product.fault.map_or_else(undecided, Error::Input));
        } else if !is_reduced && is_heavy(&product, system) {
            // A fault further on is met again if the game gets there.
            is_reduced = system.expand(size).is_ok() && system.is_complete();
            if is_reduced && let Some(classes) = classes(&mut product.instances, system)? {
                product = product.restarted(classes);
            }
        }
        size = size.saturating_mul(GROWTH);
    }
}

/// Whether the game has many vertices for each state, and has cost about as much as a pass over the system.
fn is_heavy(product: &Product, system: &System) -> bool {
    let (vertices, states) = (product.game.len(), system.state_count());
    GROWTH * vertices >= states && vertices >= HEAVY * product.states_met(states)
}

/// Classes of states that agree on all parts of the formula, if there are markedly fewer than states.
/// They are those of strong bisimilarity, once the labels that the formula cannot tell apart are one.
fn classes(instances: &mut Instances, system: &System) -> Result<Option<Vec<u32>>> {
    let blurred = explored(system, |label| instances.representative(system, label))?;
    let classes = refine::strong(&blurred, instances.limits)?.blocks().to_vec();
    let count = classes.iter().max().map_or(0, |&last| last as usize + 1);
    Ok((3 * count <= 2 * classes.len()).then_some(classes))
}

/// A copy of what has been explored, with other labels.
pub(super) fn explored(system: &System, mut relabel: impl FnMut(Label) -> Label) -> Result<Lts> {
    let mut copy = LtsBuilder::default();
    for state in (0..system.expanded() as u32).map(State) {
        copy.push_state(system.row(state).iter().map(|&step| Step { label: relabel(step.label), ..step }))?;
    }
    Ok(copy.finish(system.labels().clone(), system.initial(), system.state_count()))
}
