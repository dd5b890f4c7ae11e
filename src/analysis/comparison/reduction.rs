//! Reduces a process, by composing it where that is faster.

use super::Model;
use super::comparand::Comparand;
use crate::analysis::compose::Goal;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::system::equivalence::{self, Equivalence};
use crate::system::label::Hiding;
use crate::system::lts::{Labels, Lts};

/// An equivalent system with the fewest states; for the trace equivalences, the smallest deterministic one.
///
/// `model` is an [`Lts`] or a [`Process`](crate::Process). A large process is [composed](crate::Composition)
/// from its reduced components where that is faster, so it may have far more states than `limits` allow.
///
/// ```
/// use bisim::{Equivalence, Limits, Lts, Spec, reduce};
///
/// let lts = Lts::read_aut("des (0,3,3)\n(0,a,1)\n(1,tau,2)\n(2,a,0)".as_bytes())?;
/// assert_eq!(reduce(lts, Equivalence::Branching, &Limits::default())?.state_count(), 1);
///
/// // There are 2^50 states before `tock` is hidden.
/// let clocks = Spec::parse("clocks", "proc C(i: Nat) = tick(i) . tock . C(i); init par i: 1..50 . C(i);")?;
/// let ticks = reduce(clocks.init()?.hide(&["tock"]), Equivalence::Branching, &Limits::default())?;
/// assert_eq!((ticks.state_count(), ticks.transition_count()), (1, 50));
/// # Ok::<(), bisim::Error>(())
/// ```
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) if there is no reduction for `equivalence` or the process runs
/// into a fault, and [`Error::Limit`](crate::Error::Limit) at a limit.
pub fn reduce(model: impl Into<Model>, equivalence: Equivalence, limits: &Limits) -> Result<Lts> {
    reduce_hidden(model.into(), equivalence, &Hiding::default(), limits, |_| {})
}

/// Like [`reduce`], after `hide`. On the way, `inspect` is shown the labels as they are before that.
pub(crate) fn reduce_hidden(
    model: Model,
    equivalence: Equivalence,
    hide: &Hiding,
    limits: &Limits,
    inspect: impl FnOnce(&Labels),
) -> Result<Lts> {
    equivalence.reduction()?;
    let mut side = Comparand::new(model, &Goal::of_reduction(equivalence, hide), hide, limits)?;
    side.finish()?;
    inspect(side.system.labels());
    equivalence::reduce(side.into_lts(), equivalence, limits)
}
