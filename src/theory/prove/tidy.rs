//! The first steps of a state, with remainders that are tidied so that only finitely many come up.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::Prover;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::language::term::Term;
use crate::theory::derivation::{Derivation, Record};

/// The axioms that tidy a term, from left to right. The last three are not the paper's.
const TIDYING: [&str; 10] = ["A9", "A7", "A8", "A5", "D0", "TI0", "RN0", "HIST", "SC1", "SC2"];

impl Prover<'_> {
    /// From `state` to a head normal form whose remainders are the next states.
    pub(super) fn expansion(&mut self, state: &Term) -> Result<Rc<Derivation>> {
        if let Some(known) = self.expansions.get(state) {
            return Ok(known.clone());
        }
        self.symbols.spend(state.size())?;
        let mut derivation = Derivation::of(state);
        derivation.then(self.without_nesting(state, false)?);
        derivation.then(self.rewriter.head(&derivation.to().clone())?);
        derivation.then(self.tidy(&derivation.to().clone())?);
        Ok(self.expansions.entry(state.clone()).or_insert(derivation.into()).clone())
    }

    fn tidy(&mut self, term: &Term) -> Result<Rc<Derivation>> {
        if let Some(known) = self.tidied.get(term) {
            return Ok(known.clone());
        }
        let mut derivation = Derivation::of(term);
        for (index, operand) in term.node().operands().enumerate() {
            derivation.under(index, deep(|| self.tidy(operand))?);
        }
        for name in TIDYING {
            let result = self.rewriter.table.get(name).apply(derivation.to(), self.rewriter.spec)?;
            if let Some(result) =
                result.filter(|result| result != derivation.to() && self.wants(name, derivation.to()))
            {
                self.rewriter.apply(name, &mut derivation)?;
                derivation.then(deep(|| self.tidy(&result))?);
                break;
            }
        }
        Ok(self.tidied.entry(term.clone()).or_insert(derivation.into()).clone())
    }

    /// Whether the axiom `name`, which fits `term`, is to be used on it.
    fn wants(&self, name: &str, term: &Term) -> bool {
        // A merge may go either way round. It is only the choice that has to be the same each time.
        let rank = |operand: &Term| (*operand != Term::empty(), FxBuildHasher.hash_one(operand));
        match name {
            // Only recursion makes a history grow without end.
            "HIST" => {
                term.subterms().any(|part| self.rewriter.definitions.contains_key(part))
                    || self.rewriter.spec.is_recursive(term)
            }
            "SC1" => self.tidies_merges,
            "SC2" => self.tidies_merges && rank(term.operand(0)) > rank(term.operand(1)),
            _ => true,
        }
    }
}
