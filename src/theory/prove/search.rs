//! A short search, breadth first from both sides, for the derivation that a person would write.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Prover;
use crate::base::error::Result;
use crate::language::term::Term;
use crate::theory::axioms::Chapter;
use crate::theory::derivation::{Derivation, Record};

/// The goals of one proof that get a search, and the terms that each side of one rewrites.
pub(super) const MAX_SEARCHES: usize = 12;
const MAX_TERMS: usize = 60;
/// A larger term is not searched from.
const MAX_SIZE: u64 = 24;

/// The terms that one side has reached, each from which earlier one and by which axiom.
type Reached = IndexMap<Term, Option<(usize, &'static str)>, FxBuildHasher>;

impl Prover<'_> {
    pub(super) fn search(&mut self, left: &Term, right: &Term) -> Result<Option<Derivation>> {
        if self.searches == 0 || left.size().max(right.size()) > MAX_SIZE {
            return Ok(self.instance(left, right));
        }
        self.searches -= 1;
        let mut sides = [left, right].map(|term| Reached::from_iter([(term.clone(), None)]));
        for (index, side) in itertools::iproduct!(0..MAX_TERMS, 0..2) {
            let Some((term, _)) = sides[side].get_index(index) else { continue };
            for (name, next) in
                self.rewrites(&term.clone()).into_iter().filter(|(_, next)| next.size() <= MAX_SIZE)
            {
                sides[side].entry(next.clone()).or_insert(Some((index, name)));
                if sides[1 - side].contains_key(&next) {
                    let [mut derivation, back] = sides.map(|reached| path(&reached, &next));
                    derivation.then_back(back);
                    return Ok(Some(derivation));
                }
            }
        }
        Ok(self.instance(left, right))
    }

    /// The derivation of one step, if the goal is an instance of an axiom.
    fn instance(&self, left: &Term, right: &Term) -> Option<Derivation> {
        let gives = |from: &Term, to: &Term| self.rewrites_at_top(from).find(|(_, result)| result == to);
        let (name, _) = gives(left, right).or_else(|| gives(right, left))?;
        let mut derivation = Derivation::of(left);
        derivation.by_axiom(name, right.clone());
        Some(derivation)
    }

    /// What each axiom makes of each subterm of `term`, which is small.
    fn rewrites(&self, term: &Term) -> Vec<(&'static str, Term)> {
        let regrouped = ["A2", "A5"].into_iter().filter_map(|name| {
            Some((name, self.rewriter.table.get(name).apply_backwards(term, self.rewriter.spec).ok()??))
        });
        let mut results: Vec<_> = self.rewrites_at_top(term).chain(regrouped).collect();
        for (index, operand) in term.node().operands().enumerate() {
            let inner = self.rewrites(operand).into_iter();
            results.extend(inner.map(|(name, result)| (name, term.with_operand(index, result))));
        }
        results
    }

    fn rewrites_at_top(&self, term: &Term) -> impl Iterator<Item = (&'static str, Term)> {
        let axioms = self.rewriter.table.axioms().iter().filter(|axiom| axiom.part != Chapter::Shortcut);
        axioms.filter_map(|axiom| Some((axiom.name, axiom.apply(term, self.rewriter.spec).ok()??)))
    }
}

fn path(reached: &Reached, end: &Term) -> Derivation {
    let (mut term, mut steps) = (end, Vec::new());
    while let Some((parent, name)) = reached[term] {
        steps.push((name, term.clone()));
        term = reached.get_index(parent).expect("an earlier term").0;
    }
    let mut derivation = Derivation::of(term);
    steps.into_iter().rev().for_each(|(name, to)| derivation.by_axiom(name, to));
    derivation
}
