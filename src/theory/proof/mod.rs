//! Proofs: chains of terms, each equal to the last by one axiom or one earlier lemma.
//!
//! Nothing here uses the rewriter or any semantics.

mod check;
mod latex;
mod text;

use std::fmt;

pub(super) use check::follows;

use itertools::Itertools;

use super::axioms::{Axiom, Part, Table};
use crate::error::{Result, counted};
use crate::spec::Spec;
use crate::term::Term;

/// A derivation of `claim[0] = claim[1]`.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub(crate) spec: Spec,
    pub(crate) claim: [Term; 2],
    /// The lemmas in order, and last the chain that proves the claim.
    pub(super) chains: Vec<Chain>,
}

#[derive(Clone, Debug)]
pub(super) struct Chain {
    pub(super) start: Term,
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub(super) reason: Reason,
    pub(super) result: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Axiom(&'static str),
    /// The chain with this index.
    Lemma(usize),
}

/// Why a proof is rejected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Flaw {
    /// The number of the step at fault, unless the steps are right and prove something else.
    pub(crate) step: Option<usize>,
    cause: String,
}

/// What a specification is made from, so that it can be written down and made again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declarations {
    pub(crate) text: String,
    /// The constants that were given another value.
    pub(crate) constants: Vec<(String, String)>,
}

impl Declarations {
    pub(crate) fn parse(&self, origin: &str) -> Result<Spec> {
        let builder = self
            .constants
            .iter()
            .fold(Spec::builder().language(crate::Language::Acp), |all, (name, value)| {
                all.constant(name, value)
            });
        builder.parse(origin, &self.text)
    }
}

impl Proof {
    pub(crate) fn step_count(&self) -> usize {
        self.chains.iter().map(|chain| chain.steps.len()).sum()
    }

    pub(crate) fn lemma_count(&self) -> usize {
        self.chains.len() - 1
    }

    /// How long the proof is, and which of its axioms are not the paper's.
    pub(crate) fn summary(&self) -> String {
        let mut summary = format!("in {}", counted(self.step_count(), "step"));
        if self.lemma_count() > 0 {
            summary += &format!(" and {}", counted(self.lemma_count(), "lemma"));
        }
        let extra =
            self.axioms().filter(|axiom| axiom.part == Part::Extra).map(|axiom| axiom.name).join(", ");
        if extra.is_empty() { summary } else { format!("{summary}; not in the paper: {extra}") }
    }

    /// The axioms that the steps cite.
    pub(super) fn axioms(&self) -> impl Iterator<Item = &Axiom> {
        let steps = || self.chains.iter().flat_map(|chain| &chain.steps);
        let axioms = Table::standard().axioms().iter();
        axioms.filter(move |axiom| steps().any(|step| step.reason == Reason::Axiom(axiom.name)))
    }
}

impl Chain {
    pub(super) fn end(&self) -> &Term {
        self.steps.last().map_or(&self.start, |step| &step.result)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Axiom(name) => f.pad(name),
            Self::Lemma(index) => f.pad(&format!("Lemma {}", index + 1)),
        }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.step {
            Some(step) => write!(f, "step {step} {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}
