//! What comes of checking a requirement.

use std::fmt;

use itertools::Itertools;

use super::evidence::Explanation;
use crate::data::Value;
use crate::lts::{Labels, Lts, Step};

/// Whether a [`Requirement`](super::Requirement) holds, and why. It displays as one line.
#[derive(Clone, Debug)]
pub struct Judgement {
    holds: bool,
    pub(crate) run: Explanation,
    trace: Vec<String>,
    cycle: Vec<String>,
    evidence: Option<Lts>,
    warnings: Vec<String>,
}

impl Judgement {
    pub(super) fn new(
        holds: bool,
        run: Explanation,
        labels: &Labels,
        evidence: Option<Lts>,
        warnings: Vec<String>,
    ) -> Self {
        let texts = |steps: &[Step]| steps.iter().map(|step| labels.text(step.label).to_owned()).collect();
        Self { holds, trace: texts(&run.stem), cycle: texts(&run.cycle), run, evidence, warnings }
    }

    /// Whether the formula is true.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// The labels of a shortest run that shows the verdict. Where one run is not enough, it ends
    /// where the reason branches, which may be the initial state.
    pub fn trace(&self) -> &[String] {
        &self.trace
    }

    /// The labels that follow the trace for ever, if it takes an endless run to show the verdict.
    pub fn cycle(&self) -> &[String] {
        &self.cycle
    }

    /// The variables of the formula with their last values on that run. `None` is any value that no label shows.
    pub fn values(&self) -> impl Iterator<Item = (&str, Option<&Value>)> {
        self.run.values.iter().map(|(name, value)| (&**name, value.as_ref()))
    }

    /// The part of the system that decides the formula, and on which it has the same truth.
    pub fn evidence(&self) -> &Lts {
        self.evidence.as_ref().expect("only the command checks without evidence")
    }

    /// Where the formula may not say what it is meant to: an action that never happens, or a binder that ends early.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the formula is {}", self.holds)?;
        let values = self.values().format_with(", ", |(name, value), write| match value {
            Some(value) => write(&format_args!("{name} = {value}")),
            None => write(&format_args!("any {name} that no label has")),
        });
        if self.run.values.is_empty() { Ok(()) } else { write!(f, ", with {values}") }
    }
}
