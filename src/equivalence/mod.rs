//! From transition systems to a verdict and its reason.
//!
//! [`relations`] has one file for each equivalence. They decide with [`refine`] and explain with [`reason`].

#[cfg(test)]
mod naive;
mod names;
mod pair;
mod reason;
pub(crate) mod refine;
mod relations;
#[cfg(test)]
mod tests;
mod verdict;

use crate::error::{Diagnostic, Error, Result};
use crate::limits::Limits;
use crate::lts::Lts;
pub use names::{Preorder, Relation};
pub(crate) use pair::Pair;
pub use relations::Equivalence;
pub use verdict::{Difference, Side, Undecided, Verdict};

/// Decides whether `left` and `right` are equivalent, or whether `left` is below `right` in a preorder.
///
/// It takes both systems so that it need not copy them; clone one to keep it.
///
/// ```
/// use bisim::{Equivalence, Limits, Lts, Verdict, compare};
///
/// let late = Lts::read_aut("des (0,3,3)\n(0,a,1)\n(1,b,2)\n(1,c,2)".as_bytes())?;
/// let early = Lts::read_aut("des (0,4,4)\n(0,a,1)\n(0,a,2)\n(1,b,3)\n(2,c,3)".as_bytes())?;
/// let limits = Limits::default();
/// assert!(compare(late.clone(), early.clone(), Equivalence::Trace, &limits)?.is_related());
///
/// let Verdict::Different(why) = compare(late, early, Equivalence::Strong, &limits)? else { panic!() };
/// assert_eq!(why.formula().unwrap().to_string(), "[a]<c>true");
/// assert_eq!(why.to_string(), "after a, the left can do c; the right can reach a state where it cannot");
/// # Ok::<(), bisim::Error>(())
/// ```
///
/// # Errors
/// Only [`Error::Internal`]: reaching a limit is the verdict [`Verdict::Undecided`].
pub fn compare(left: Lts, right: Lts, relation: impl Into<Relation>, limits: &Limits) -> Result<Verdict> {
    match Pair::new(left, right) {
        Ok(pair) => pair.compare(relation.into(), limits),
        Err(limit) => Ok(limit.into()),
    }
}

/// An equivalent system with the fewest states; for the trace equivalences, the smallest deterministic one.
///
/// ```
/// use bisim::{Equivalence, Limits, Lts, reduce};
///
/// let lts = Lts::read_aut("des (0,3,3)\n(0,a,1)\n(1,tau,2)\n(2,a,0)".as_bytes())?;
/// assert_eq!(reduce(lts, Equivalence::Branching, &Limits::default())?.state_count(), 1);
/// # Ok::<(), bisim::Error>(())
/// ```
///
/// # Errors
/// [`Error::Input`] if there is no reduction for `equivalence`, and [`Error::Limit`] at a limit.
pub fn reduce(lts: Lts, equivalence: Equivalence, limits: &Limits) -> Result<Lts> {
    Ok(equivalence.reduction()?(lts, limits)?)
}
