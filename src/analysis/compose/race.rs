//! A question about a system, answered by its exploration or by composing, whichever is first.

use std::sync::{Arc, Mutex, PoisonError};

use super::composed::{Ancestry, Composed};
use super::composer::Composer;
use super::goal::Goal;
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::semantics::System;

/// The answer that a composed system gives.
pub(crate) enum Finding<T> {
    Final(T),
    /// The exploration may give one with a shorter run.
    Provisional(T),
    /// It needs a run, and the goal has not kept what it takes to [lift](Ancestry::can_lift) one.
    Unlifted,
}

/// Answers by `flat`, unless the process of `system` is composed for `goal` first. Then `conclude` gets
/// the result of that, and has the last word but for a provisional finding or a failure.
///
/// `flat` may be interrupted by a limit, and be called again on what it has explored by then.
pub(crate) fn race<T>(
    system: &mut System,
    goal: Option<Goal>,
    mut flat: impl FnMut(&mut System) -> Result<T>,
    mut conclude: impl FnMut(&mut System, &mut Ancestry) -> Result<Finding<T>>,
) -> Result<T> {
    let Some(explorer) = system.explorer() else { return flat(system) };
    explorer.set_stand_in(None);
    let Some(((process, limits), goal)) = explorer.task().zip(goal) else { return flat(system) };
    let mut composer = Composer::new(process, goal.clone(), limits);
    let is_forced = composer.is_forced();
    let (composed, limit) = if is_forced {
        (composer.work_until(usize::MAX), None)
    } else {
        match beside(system, composer, &mut flat) {
            Finisher::Flat(outcome) => return outcome,
            Finisher::Composed(composed, limit) => (Some(*composed), limit),
        }
    };
    let finding = composed.and_then(|Composed { lts, mut ancestry, stand_in }| {
        Some((conclude(&mut System::Whole(lts), &mut ancestry).ok()?, stand_in))
    });
    let (answer, stand_in) = match (finding, limit) {
        (None, Some(limit)) => return Err(limit.into()),
        (None, None) => return flat(system),
        (Some((Finding::Unlifted, _)), _) => return race(system, Some(goal.lifting_runs()), flat, conclude),
        (Some((Finding::Provisional(answer), stand_in)), None) if !is_forced => match flat(system) {
            Err(Error::Limit(_)) => (answer, stand_in),
            outcome => return outcome,
        },
        (Some((Finding::Final(answer) | Finding::Provisional(answer), stand_in)), _) => (answer, stand_in),
    };
    if let Some(explorer) = system.explorer() {
        explorer.set_stand_in(Some(stand_in));
    }
    Ok(answer)
}

/// Who was first.
enum Finisher<T> {
    Flat(Result<T>),
    /// With the limit that the exploration has reached, if any.
    Composed(Box<Composed>, Option<Limit>),
}

/// Runs `flat` while `composer` keeps pace with it.
fn beside<T>(
    system: &mut System,
    composer: Composer,
    flat: impl FnOnce(&mut System) -> Result<T>,
) -> Finisher<T> {
    let shared = Arc::new(Mutex::new((composer, None)));
    let own = shared.clone();
    let rival = move |states, steps| {
        let (composer, composed) = &mut *own.lock().unwrap_or_else(PoisonError::into_inner);
        *composed = composed.take().or_else(|| composer.keep_pace(states, steps));
        composed.is_some()
    };
    if let Some(explorer) = system.explorer() {
        explorer.set_rival(Some(Box::new(rival)));
    }
    let outcome = flat(system);
    if let Some(explorer) = system.explorer() {
        explorer.set_rival(None);
    }
    let (composer, composed) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
    // What an interrupted search has found need not be what it finds when it goes on.
    match (composed.take(), outcome) {
        (Some(composed), _) => Finisher::Composed(Box::new(composed), None),
        (None, Err(Error::Limit(limit))) => match composer.take_over(&limit) {
            Some(composed) => Finisher::Composed(Box::new(composed), Some(limit)),
            None => Finisher::Flat(Err(limit.into())),
        },
        (None, outcome) => Finisher::Flat(outcome),
    }
}
