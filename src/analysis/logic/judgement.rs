//! What comes of checking a requirement.

use std::fmt;

use itertools::Itertools;

use super::evidence::Explanation;
use crate::data::Value;
use crate::system::lts::{Lts, State};

/// Whether a [`Requirement`](super::Requirement) holds, and why. It displays as one line.
#[derive(Clone, Debug)]
pub struct Judgement {
    pub(super) holds: bool,
    pub(crate) reason: Explanation,
    pub(super) evidence: Option<Lts>,
    pub(super) deadlocks: Vec<State>,
    pub(super) warnings: Vec<String>,
}

impl Judgement {
    /// Whether the formula is true.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// The labels of a shortest run that shows the verdict. Where one run is not enough, it ends
    /// where the reason branches, which may be the initial state.
    pub fn trace(&self) -> &[String] {
        self.reason.run.stem()
    }

    /// Whether the trace is known to be a shortest one. It is not if only [composing](crate::Composition) found it.
    pub fn is_shortest(&self) -> bool {
        !self.reason.run.may_be_longer
    }

    /// The labels that follow the trace for ever, if it takes an endless run to show the verdict.
    pub fn cycle(&self) -> &[String] {
        self.reason.run.cycle()
    }

    /// For each step of the trace and then of the cycle, the thread of the outermost `si` that
    /// takes it, by its number at that moment.
    pub fn threads(&self) -> &[Option<usize>] {
        &self.reason.run.threads
    }

    /// The variables of the formula with their last values on that run. `None` is any value that no label shows.
    pub fn values(&self) -> impl Iterator<Item = (&str, Option<&Value>)> {
        self.reason.values.iter().map(|(name, value)| (&**name, value.as_ref()))
    }

    /// The modalities that settle the verdict where the trace ends: each as it is written, with its truth there.
    pub fn facts(&self) -> &[(String, bool)] {
        &self.reason.facts
    }

    /// The part of the system that decides the formula, and on which it has the same truth. If only
    /// [composing](crate::Composition) decided it, the system is the reduced one.
    pub fn evidence(&self) -> &Lts {
        self.evidence.as_ref().expect("only the command checks without evidence")
    }

    /// The states of the evidence that are known to have no steps in the system either.
    pub fn deadlocks(&self) -> &[State] {
        &self.deadlocks
    }

    /// Where the formula may not say what it is meant to: an action that never happens, or a binder that ends early.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the trace and the cycle are the whole reason. If not, the [`evidence`](Self::evidence) has the rest.
    pub fn run_is_enough(&self) -> bool {
        self.reason.is_enough
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the formula is {}", self.holds)?;
        let values = self.values().format_with(", ", |(name, value), write| match value {
            Some(value) => write(&format_args!("{name} = {value}")),
            None => write(&format_args!("any {name} that no label has")),
        });
        if self.reason.values.is_empty() { Ok(()) } else { write!(f, ", with {values}") }
    }
}
