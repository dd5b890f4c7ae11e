//! All relations between two models, which may be too large to build.

use super::{Comparison, Model, compare_hidden};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::system::equivalence::{Equivalence, Question, Spectrum};
use crate::system::label::Hiding;

/// If the two cannot be built, each relation gets a comparison of its own, with this many states.
const STATES_ALONE: usize = 20_000;

impl Spectrum {
    /// Decides each relation, unless it follows from others. One that reaches a limit holds up no other.
    ///
    /// ```
    /// use bisim::{Equivalence, Limits, Lts, Preorder, Spectrum};
    ///
    /// let early = Lts::new(0, [(0, "a", 1), (0, "a", 2), (1, "b", 3), (2, "c", 3)])?;
    /// let late = Lts::new(0, [(0, "a", 1), (1, "b", 2), (1, "c", 2)])?;
    /// let spectrum = Spectrum::new(early, late, &Limits::default())?;
    /// assert_eq!(spectrum.finest(), [Equivalence::CompletedTrace]);
    /// assert_eq!(spectrum.verdict(Preorder::Simulation), Some(true));
    /// assert_eq!(spectrum.converse(Preorder::Simulation), Some(false));
    /// # Ok::<(), bisim::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a process runs into a fault.
    pub fn new(left: impl Into<Model>, right: impl Into<Model>, limits: &Limits) -> Result<Self> {
        let mut spectrum = Self::default();
        spectrum.complete_for([left.into(), right.into()], &Hiding::default(), limits)?;
        Ok(spectrum)
    }

    /// Decides what is still open about `models` after `hide`, on the whole systems if they fit.
    pub(crate) fn complete_for(&mut self, models: [Model; 2], hide: &Hiding, limits: &Limits) -> Result<()> {
        let whole = Comparison::new(models.clone(), Equivalence::Strong.into(), hide, limits);
        match whole.and_then(Comparison::into_pair) {
            Ok(pair) => self.complete(&pair, limits),
            Err(Error::Limit(_)) => self.glance_at_models(models, hide, limits),
            Err(fault) => return Err(fault),
        }
        Ok(())
    }

    /// Decides what a look at the first steps can, or composing for one relation.
    pub(crate) fn glance_at_models(&mut self, models: [Model; 2], hide: &Hiding, limits: &Limits) {
        let modest = limits.clone().with_max_states(limits.max_states().min(STATES_ALONE));
        self.glance_by(|relation, question| {
            let mut models = models.clone();
            if question == Question::RightInLeft {
                models.reverse();
            }
            compare_hidden(models, relation, hide, &modest).ok()?.holds()
        });
    }
}
