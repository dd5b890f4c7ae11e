//! Proofs: chains of terms, each equal to the last by one axiom, or by what an earlier section has shown.
//!
//! Nothing here uses the rewriter or any semantics.

mod check;
mod latex;
mod read;
mod write;

use std::fmt;

pub(super) use check::Premises;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::axioms::{Axiom, AxiomTable};
use crate::language::spec::{Process, Spec};
use crate::language::term::Term;

/// What the names of a proof's own equations start with. Any number of `_` and a number follow.
pub(super) const PREFIX: &str = "Z";

/// A checked derivation of an equation from the axioms. It displays as its numbered steps.
#[derive(Clone, Debug)]
pub struct Proof {
    pub(super) spec: Spec,
    pub(super) claim: [Term; 2],
    pub(super) definitions: OwnEquations,
    /// The lemmas and solutions in order, and last the chain that proves the claim.
    pub(super) sections: Vec<Section>,
}

/// The guarded specification that a proof brings along: a right-hand side for each new name.
pub(super) type OwnEquations = IndexMap<Term, Term, FxBuildHasher>;

/// A lemma is one chain, and states that its ends are equal.
///
/// A solution has a chain for each of its `names`. The first terms of these chains solve the equations
/// for the names, so by RSP it states that each equals its name.
#[derive(Clone, Debug)]
pub(super) struct Section {
    pub(super) names: IndexSet<Term, FxBuildHasher>,
    pub(super) chains: Vec<Calculation>,
}

#[derive(Clone, Debug)]
pub(super) struct Calculation {
    pub(super) start: Term,
    pub(super) steps: Vec<ProofStep>,
}

#[derive(Clone, Debug)]
pub(super) struct ProofStep {
    pub(super) reason: Justification,
    pub(super) result: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Justification {
    Axiom(&'static str),
    /// The section with this index.
    Lemma(usize),
    /// RSP, for the section with this index.
    Solution(usize),
}

/// Why a proof is rejected. It displays as that reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    step: Option<usize>,
    cause: String,
}

impl Proof {
    /// The two processes that are equal, under the declarations of the proof.
    pub fn claim(&self) -> [Process; 2] {
        self.claim.clone().map(|side| self.spec.with_term(side))
    }

    /// The number of steps, those in lemmas and solutions too.
    pub fn step_count(&self) -> usize {
        self.steps().count()
    }

    /// The number of lemmas.
    pub fn lemma_count(&self) -> usize {
        self.sections.iter().filter(|section| !section.is_solution()).count() - 1
    }

    /// The number of guarded equations that it brings along for RSP. It is 0 if it needs no RSP.
    pub fn equation_count(&self) -> usize {
        self.definitions.len()
    }

    /// The names of the axioms that it rests on and that the paper does not have, such as `HIST`.
    pub fn extra_axioms(&self) -> Vec<&'static str> {
        self.axioms().filter(|axiom| !axiom.part.is_in_the_paper()).map(|axiom| axiom.name).collect()
    }

    /// The axioms that the steps cite.
    pub(super) fn axioms(&self) -> impl Iterator<Item = &'static Axiom> {
        let name = |step: &ProofStep| match step.reason {
            Justification::Axiom(name) => Some(name),
            Justification::Lemma(_) => None,
            Justification::Solution(_) => Some("RSP"),
        };
        let cited = self.steps().filter_map(name).unique().collect_vec();
        AxiomTable::standard().axioms().iter().filter(move |axiom| cited.contains(&axiom.name))
    }

    fn steps(&self) -> impl Iterator<Item = &ProofStep> {
        self.sections.iter().flat_map(Section::steps)
    }

    fn heading(&self, index: usize) -> String {
        match &self.sections[index] {
            _ if index + 1 == self.sections.len() => "Proof".to_owned(),
            section if section.is_solution() => format!("Solution {}", index + 1),
            _ => format!("Lemma {}", index + 1),
        }
    }
}

impl Section {
    pub(super) fn lemma(chain: Calculation) -> Self {
        Self { names: IndexSet::default(), chains: vec![chain] }
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = &ProofStep> {
        self.chains.iter().flat_map(|chain| &chain.steps)
    }

    /// How a step cites this section, if it has this `index`.
    pub(super) fn citation(&self, index: usize) -> Justification {
        if self.is_solution() { Justification::Solution(index) } else { Justification::Lemma(index) }
    }

    fn is_solution(&self) -> bool {
        !self.names.is_empty()
    }
}

impl Calculation {
    pub(super) fn end(&self) -> &Term {
        self.steps.last().map_or(&self.start, |step| &step.result)
    }
}

impl Flaw {
    /// The number of the step at fault, unless every step is right and the fault is in what they add up to.
    pub fn step(&self) -> Option<usize> {
        self.step
    }
}

impl fmt::Display for Justification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Axiom(name) => f.pad(name),
            Self::Lemma(index) => f.pad(&format!("Lemma {}", index + 1)),
            Self::Solution(index) => f.pad(&format!("RSP {}", index + 1)),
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

impl std::error::Error for Flaw {}
