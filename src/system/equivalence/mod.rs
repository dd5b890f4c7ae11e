//! From transition systems to a verdict and its reason.
//!
//! [`relations`] defines each relation. The bisimilarities are decided by [`refine`] and explained by
//! [`reason`]; all others are an [`inclusion`].

pub(crate) mod inclusion;
#[cfg(test)]
mod naive;
mod names;
mod pair;
mod reason;
pub(crate) mod refine;
mod relations;
mod saturation;
mod spectrum;
#[cfg(test)]
mod tests;
mod verdict;
mod witness;

pub use inclusion::{Glimpse, Observation, RunEnd};
pub use names::Relation;
pub(crate) use pair::Pair;
use pair::{Decision, because};
pub(crate) use relations::{Bisimilarity, Method, Silence};
pub use relations::{Equivalence, Preorder};
pub(crate) use spectrum::Question;
pub use spectrum::Spectrum;
pub use verdict::{Difference, Side, Undecided, Verdict};
pub(crate) use witness::Correspondence;

use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::system::lts::Lts;

/// An equivalent system with the fewest states; for the trace equivalences, the smallest deterministic one.
pub(crate) fn reduce(lts: Lts, equivalence: Equivalence, limits: &Limits) -> Result<Lts> {
    Ok(equivalence.reduction()?(lts, limits)?)
}
