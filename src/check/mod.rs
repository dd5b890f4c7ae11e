//! The ready-made properties of one system, checked while it is explored.

mod knots;
mod lasso;
mod paths;
mod properties;
mod response;
mod run;
mod safety;
#[cfg(test)]
mod tests;
mod violation;

use lasso::{Lasso, Lassos};
pub use properties::Properties;
pub(crate) use run::Run;
use violation::Flaw;
pub use violation::Violation;

use crate::comparison::Model;
use crate::error::Result;
use crate::limits::Limits;
use crate::lts::Label;
use crate::semantics::Explorer;
pub(crate) use crate::semantics::System;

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
/// A limit, or a fault in the process, that comes before any violation.
pub fn check(model: impl Into<Model>, properties: &Properties, limits: &Limits) -> Result<Option<Violation>> {
    let mut system = match model.into() {
        Model::Lts(lts) => System::Whole(lts),
        Model::Process(process) => Explorer::new(&process, limits)?.into(),
    };
    first_violation(&mut system, properties, limits)
}

/// Safety comes first, as its runs are finite.
pub(crate) fn first_violation(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<Violation>> {
    let mut found = safety::search(system, properties, limits)?;
    let mut states = FIRST_SEARCH;
    while found.is_none() && properties.are_of_endless_runs() {
        // A cycle in the part before a limit or a fault is a cycle all the same.
        let has_more = system.expand(states);
        found = endless_run(system, properties, limits)?;
        if found.is_none() && !has_more? {
            break;
        }
        states = states.saturating_mul(4);
    }
    Ok(found.map(|(flaw, lasso)| Violation::new(system, &flaw, &lasso)))
}

/// A violation of starvation freedom, response or livelock freedom in what is explored.
fn endless_run(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<(Flaw, Lasso)>> {
    for action in &properties.needed {
        let starves: Vec<bool> = system.labels().texts().map(|text| !action.occurs_in(text)).collect();
        if let Some(lasso) = Lassos::new(system, limits).anywhere(|label| starves[label.index()])? {
            return Ok(Some((Flaw::Starvation(action.clone()), lasso)));
        }
    }
    for response in &properties.responses {
        if let Some(found) = response.search(system, limits)? {
            return Ok(Some(found));
        }
    }
    if !properties.livelock {
        return Ok(None);
    }
    Ok(Lassos::new(system, limits)
        .anywhere(|label| label == Label::TAU)?
        .map(|lasso| (Flaw::Livelock, lasso)))
}
