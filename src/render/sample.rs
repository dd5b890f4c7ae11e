//! As much of a system as a picture needs.

use crate::analysis::comparison::Model;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::semantics::{Explorer, System};
use crate::system::lts::Lts;

/// A picture explores at most this many states, in the hope of a small quotient.
pub(crate) const SAMPLE: usize = 20_000;

/// A system, or the start of one that is large or infinite.
pub(crate) struct Sample {
    pub(crate) lts: Lts,
    /// The states from this number on have not been explored.
    pub(crate) explored: usize,
    /// Knows the terms of the states, if they have any.
    pub(crate) explorer: Option<Explorer>,
}

impl Sample {
    /// All of `model`; or with a `bound`, about that many states, and fewer if a limit comes first.
    pub(crate) fn of(model: Model, bound: Option<usize>, limits: &Limits) -> Result<Self> {
        let mut system = match model {
            Model::Lts(lts) => return Ok(Self { lts, explored: usize::MAX, explorer: None }),
            Model::Process(process) => System::from(Explorer::new(&process, limits)?),
        };
        while !system.is_complete() && bound.is_none_or(|bound| system.state_count() <= bound) {
            match system.expand(system.expanded() + 1) {
                Err(Error::Limit(_)) if bound.is_some() && system.expanded() > 0 => break,
                outcome => _ = outcome?,
            }
        }
        let explored = system.expanded();
        let (lts, explorer) = system.into_parts();
        Ok(Self { lts, explored, explorer })
    }
}
