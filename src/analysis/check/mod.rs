//! The ready-made properties of one system, checked while it is explored.

mod composed;
mod examination;
mod fairness;
mod lasso;
mod paths;
mod properties;
mod response;
mod roster;
mod run;
mod safety;
mod stuck;
mod switches;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod twin;
mod violation;

#[cfg(feature = "cli")]
pub(crate) use examination::typos;
pub use examination::{Examination, examine};
use lasso::{Lasso, Lassos};
pub use properties::Properties;
pub(crate) use run::{Run, RunLine};
pub(crate) use switches::with_few_switches;
use violation::Breach;
pub use violation::Violation;
#[cfg(feature = "cli")]
pub(crate) use violation::listed;

use crate::analysis::comparison::Model;
use crate::analysis::compose::race;
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::Limits;
use crate::semantics::System;
use crate::system::lts::Label;

/// A system up to this size is searched whole, so that no run to a cycle is shorter than the one
/// found. A larger one is searched each time it has grown fourfold, in case it is infinite.
const FIRST_SEARCH: usize = 1 << 18;

/// Checks `properties` of an [`Lts`](crate::Lts) or a [`Process`](crate::Process), and gives the first violation.
///
/// A process is explored only as far as needed, so a violation is found in an infinite one too.
///
/// ```
/// use bisim::{Limits, Properties, Spec, check};
///
/// let spec = Spec::parse("example", "proc Client = ask . (answer . Client + Retry); Retry = retry . Retry;")?;
/// let client = spec.process("client", "Client")?;
/// let limits = Limits::default();
/// assert!(check(client.clone(), &Properties::default().no_deadlock(), &limits)?.is_none());
///
/// let violation = check(client, &Properties::default().response("ask", "answer"), &limits)?.unwrap();
/// assert_eq!(violation.trace(), ["ask", "retry"]);
/// assert_eq!(violation.cycle(), ["retry"]);
/// # Ok::<(), bisim::Error>(())
/// ```
///
/// # Errors
/// A limit, or a fault in the process, that comes before any violation; or a property of
/// threads or components, where there are none.
pub fn check(model: impl Into<Model>, properties: &Properties, limits: &Limits) -> Result<Option<Violation>> {
    Ok(examine(model, properties, limits)?.violation)
}

/// Like [`check`], on a system of which nothing is explored yet.
pub(crate) fn first_violation(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<Violation>> {
    race(
        system,
        composed::goal(properties),
        |system| explored_violation(system, properties, limits),
        |system, ancestry| composed::conclude(system, ancestry, properties, limits),
    )
}

/// The same, by exploring alone.
fn explored_violation(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<Violation>> {
    let Some((flaw, mut lasso)) = search(system, properties, limits)? else { return Ok(None) };
    let pinned: Vec<bool> = system.labels().texts().map(|text| properties.watch(text)).collect();
    let mut neglected = Vec::new();
    if let Some(explorer) = system.explorer() {
        // The verdict stands, even if a limit cuts these short.
        let _ = switches::reorder(explorer, &mut lasso.stem, |label| pinned[label.index()]);
        if !properties.fair {
            neglected = fairness::neglected(explorer, &lasso.cycle).unwrap_or_default();
        }
    }
    Ok(Some(Violation::new(system, flaw, &lasso, &neglected)))
}

/// Safety comes first, as it needs no look ahead.
fn search(system: &mut System, properties: &Properties, limits: &Limits) -> Result<Option<(Breach, Lasso)>> {
    let is_about_agents = properties.fair || properties.thread_deadlock;
    if let Some(explorer) = system.explorer() {
        if properties.are_of_endless_runs() {
            explorer.track_components();
        }
        if is_about_agents {
            explorer.keep_movements();
        }
    } else if is_about_agents {
        let (what, whom) =
            if properties.fair { ("fairness", "components") } else { ("a thread deadlock", "threads") };
        let fault = Diagnostic::new(format!("{what} is about {whom}, and a transition system has none"));
        return Err(fault.with_help("check the specification that it was made from").into());
    }
    let mut found = safety::search(system, properties, limits)?;
    let mut states = FIRST_SEARCH;
    while found.is_none() && properties.look_ahead() {
        // What is found in the part before a limit or a fault is a violation all the same.
        let has_more = explore(system, states);
        found = search_explored(system, properties, limits)?;
        if found.is_none() && !has_more? {
            break;
        }
        states = system.expanded().saturating_mul(4);
    }
    Ok(found)
}

/// Expands so many states, or twice as many if the end seems near, so that one search may do for all.
fn explore(system: &mut System, states: usize) -> Result<bool> {
    let waiting = |system: &System| system.state_count() - system.expanded();
    system.expand(states / 2)?;
    let midway = waiting(system);
    system.expand(states)?;
    system.expand(if waiting(system) < midway { states.saturating_mul(2) } else { states })
}

fn search_explored(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<(Breach, Lasso)>> {
    if properties.thread_deadlock
        && let Some((threads, run)) = stuck::search(system, limits)?
    {
        return Ok(Some((Breach::Stuck(threads), Lasso::new(system, &run, &[]))));
    }
    let mut lassos = Lassos::new(system, properties.fair, limits);
    for action in &properties.needed {
        let starves: Vec<bool> = lassos.system.labels().texts().map(|text| !action.occurs_in(text)).collect();
        if let Some(lasso) = lassos.anywhere(|label| starves[label.index()])? {
            return Ok(Some((Breach::Starvation(action.clone()), lasso)));
        }
    }
    for response in &properties.responses {
        if let Some(found) = response.search(&mut lassos)? {
            return Ok(Some(found));
        }
    }
    if !properties.livelock {
        return Ok(None);
    }
    Ok(lassos.anywhere(|label| label == Label::TAU)?.map(|lasso| (Breach::Livelock, lasso)))
}
