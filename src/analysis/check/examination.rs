//! A verdict with all that there is to say about it.

use itertools::Itertools;

use super::{Properties, Violation, first_violation};
use crate::analysis::comparison::Model;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::semantics::{Explorer, System};
use crate::system::label::{self, ActionPattern};

/// What [`examine`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Examination {
    /// The first violation, if there is one.
    pub violation: Option<Violation>,
    /// The most states that were held at a time.
    pub states: usize,
    /// The number of components, if the answer came from composing them.
    pub components: Option<usize>,
    /// Sentences on where the verdict may not be about what was meant.
    pub warnings: Vec<String>,
}

/// Like [`check`](crate::check()), with the size of the system and with warnings.
///
/// ```
/// use bisim::{Limits, Properties, Spec, examine};
///
/// let process = Spec::default().process("term", "enter . leave")?;
/// let found = examine(process, &Properties::default().response("entre", "leave"), &Limits::default())?;
/// assert!(found.violation.is_none());
/// assert_eq!(found.warnings, ["the system never does `entre`; did you mean `enter`?"]);
/// # Ok::<(), bisim::Error>(())
/// ```
///
/// # Errors
/// As for [`check`](crate::check()).
pub fn examine(model: impl Into<Model>, properties: &Properties, limits: &Limits) -> Result<Examination> {
    let (mut system, hidings) = match model.into() {
        Model::Lts(lts) => (System::Whole(lts), Vec::new()),
        Model::Process(process) => (Explorer::new(&process, limits)?.into(), process.hidings),
    };
    let violation = first_violation(&mut system, properties, limits)?;
    let mut warnings = typos(&system, properties);
    if let Some(labels) = system.unhidden_labels() {
        warnings.extend(hidings.iter().flat_map(|hiding| hiding.unused(labels.texts())));
    }
    warnings.extend(system.caveats().iter().map(ToString::to_string));
    let (states, components) = system.size();
    Ok(Examination { violation, states, components, warnings })
}

/// A misspelt action makes a check pass or fail for no good reason.
pub(crate) fn typos(system: &System, properties: &Properties) -> Vec<String> {
    let (labels, are_all) = system.known_labels();
    let unmatched = |action: &ActionPattern| action.unmatched(labels.texts());
    // That a forbidden action is absent is the answer, unless it is nearly the name of another.
    let is_misspelt = |action: &&ActionPattern| {
        let name = label::name_and_arguments(action.as_str()).0;
        unmatched(&ActionPattern::new(name)).is_some_and(|it| it.nearest.is_some())
    };
    let forbidden = properties.forbidden.iter().filter(is_misspelt);
    let responses = properties.responses.iter().flat_map(|response| [&response.request, &response.grant]);
    let named =
        properties.sections.iter().flatten().chain(&properties.needed).chain(responses).chain(forbidden);
    let warning = |action: &ActionPattern| {
        Some(format!("the system never does `{action}`{}", unmatched(action)?.hint()))
    };
    named.unique().filter(|_| are_all).filter_map(warning).collect()
}
