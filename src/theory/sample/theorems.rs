//! The paper's four theorems, on samples.

use rayon::prelude::*;

use super::generator::TermSource;
use super::{SampledClaim, Sampling, Trial, are_bisimilar, has_interleaving, system};
use crate::base::error::{Error, Result};
use crate::base::limits::{LimitKind, Limits};
use crate::language::spec::Spec;
use crate::language::term::Operator::{Choice, LeftMerge, Merge, Sequence};
use crate::language::term::{Node, Term};
use crate::system::equivalence::{Equivalence, Pair};
use crate::theory::axioms::{AxiomTable, Chapter};
use crate::theory::eliminate::{Elimination, is_finite, rewrite};
use crate::theory::names;
use crate::theory::normal::Normalizer;
use crate::theory::prove::derive;
use crate::theory::rewrite::Rewriter;

/// An instance that needs more rewrite steps, or a longer proof, does not count.
const MAX_REWRITES: usize = 200_000;
const MAX_STEPS: usize = 5_000;

struct Theorem {
    name: &'static str,
    /// What is checked of each sample.
    check: &'static str,
    trial: fn(&Bench, &mut TermSource) -> Result<Trial<String>>,
}

const THEOREMS: [Theorem; 4] = [
    Theorem {
        name: "reduction",
        check: "a specification with si derivably equals one without",
        trial: reduction,
    },
    Theorem {
        name: "elimination",
        check: "a term with si derivably equals a basic term",
        trial: elimination,
    },
    Theorem {
        name: "conservativity",
        check: "a detour through si derives nothing new",
        trial: conservativity,
    },
    Theorem {
        name: "unique-expansion",
        check: "si has one value on bisimilar threads",
        trial: unique_expansion,
    },
];

impl Sampling<'_> {
    /// Tests the paper's four theorems. A counterexample is in words.
    ///
    /// # Errors
    /// As for [`axioms`](Self::axioms).
    pub fn theorems(&self) -> Result<Vec<SampledClaim<String>>> {
        self.theorems_under(AxiomTable::standard())
    }

    pub(in crate::theory) fn theorems_under(&self, table: &AxiomTable) -> Result<Vec<SampledClaim<String>>> {
        let (worlds, limits) = (self.worlds()?, self.small_limits());
        let sample = |theorem: &Theorem| {
            let (tally, failures) = self.run(theorem.name, &worlds, |generator| {
                generator.beyond_the_paper = false;
                let world = generator.world;
                let mut trial =
                    match (theorem.trial)(&Bench { spec: &world.spec, table, limits: &limits }, generator) {
                        // The rewriter or the prover is stuck, so the axioms do not do what the theorem says.
                        Err(Error::Internal(cause)) => {
                            Trial { subject: Term::empty(), is_non_trivial: true, failure: Some(cause) }
                        }
                        other => other?,
                    };
                if let Some(failure) = trial.failure.as_mut().filter(|_| !world.added.is_empty()) {
                    *failure += &format!(", with {}", world.added.join(" "));
                }
                Ok(Some(trial))
            })?;
            let (statement, counterexample) =
                (theorem.check.to_owned(), failures.into_iter().min_by_key(String::len));
            Ok(SampledClaim { name: theorem.name, statement, is_in_the_paper: true, tally, counterexample })
        };
        THEOREMS.par_iter().map(sample).collect()
    }
}

struct Bench<'a> {
    spec: &'a Spec,
    table: &'a AxiomTable,
    limits: &'a Limits,
}

impl Bench<'_> {
    fn normalizer(&self) -> Normalizer<'_> {
        Normalizer::new(
            Rewriter::new(self.spec, self.table, self.limits, MAX_REWRITES, LimitKind::Fixed),
            self.limits,
        )
    }

    /// The value of `term` by the axioms.
    fn basic_term(&self, term: &Term) -> Result<Term> {
        let mut normalizer = self.normalizer();
        let form = normalizer.form(term)?;
        Ok(normalizer.basic_term(form).clone())
    }

    fn are_bisimilar(&self, terms: [&Term; 2]) -> Result<bool> {
        are_bisimilar(self.spec, terms, self.limits)
    }

    /// The parts of the table that a derivation of `claim` draws on, once the checker has accepted it.
    fn derivation(&self, claim: [&Term; 2]) -> Result<Vec<Chapter>> {
        let proof = derive(self.spec, claim, self.table, MAX_STEPS, self.limits)?;
        Ok(proof.axioms().map(|axiom| axiom.part).collect())
    }

    /// Whether `term` can do two actions in a row, or has a choice.
    fn is_lively(&self, term: &Term) -> Result<bool> {
        let lts = system(self.spec, term, self.limits)?;
        Ok(lts.transition_count() - lts.states().filter(|&state| lts.terminates(state)).count() > 1)
    }
}

/// Theorem 1, with the derivation checked step by step. A sample is non-trivial if it really loops.
fn reduction(bench: &Bench, generator: &mut TermSource) -> Result<Trial<String>> {
    let equations = generator.specification(true);
    let world = equations.declare(generator.world)?;
    let process = world.spec.with_term(equations.main().clone());
    let original = process.explore(bench.limits)?;
    let is_non_trivial = !is_finite(&original);
    let Elimination { text, process: result, .. } =
        rewrite(&process, true, generator.below(2) == 0, bench.table, bench.limits)?;
    let pair = Pair::new(original, result.explore(bench.limits)?)?;
    let holds = pair.is_related(Equivalence::Strong.into(), bench.limits)?
        && names::equations(&result.spec, &[result.term().clone()], bench.limits)?.values().all(is_linear);
    if holds {
        let misfit = || Error::Internal(format!("`{text}` means something else beside its source"));
        let result = names::moved(&result, &world.spec, bench.limits)?.ok_or_else(misfit)?;
        Bench { spec: &result.spec, ..*bench }.derivation([process.term(), result.term()])?;
    }
    let added = &world.added[generator.world.added.len()..];
    let failure = (!holds).then(|| format!("`{process}` of `{}` is reduced to `{text}`", added.join(" ")));
    Ok(Trial { subject: equations.bodies[equations.bodies.len() - 1].clone(), is_non_trivial, failure })
}

/// Whether `term` has no operators but `+` and `.` after an action.
fn is_linear(term: &Term) -> bool {
    term.subterms().all(|part| match part.node() {
        Node::Binary(Sequence, first, _) => matches!(first.node(), Node::Action(_)),
        Node::Binary(operator, ..) => *operator == Choice,
        node => node.operands().next().is_none(),
    })
}

/// A term that has an `si`, most often inside another operator.
fn term_with_interleaving(generator: &mut TermSource) -> Term {
    let (inner, other) = (generator.interleaving(), generator.small_term());
    match generator.pick(&[None, Some(Choice), Some(Sequence), Some(Merge), Some(LeftMerge)]) {
        None => inner,
        Some(operator) if generator.below(2) == 0 => Term::binary(operator, inner, other),
        Some(operator) => Term::binary(operator, other, inner),
    }
}

/// Theorem 2, with the derivation checked step by step.
fn elimination(bench: &Bench, generator: &mut TermSource) -> Result<Trial<String>> {
    let term = term_with_interleaving(generator);
    let is_non_trivial = bench.is_lively(&term)?;
    let basic = bench.basic_term(&term)?;
    let holds = is_linear(&basic) && bench.are_bisimilar([&term, &basic])?;
    if holds {
        bench.derivation([&term, &basic])?;
    }
    let failure = (!holds).then(|| format!("`{term}` is rewritten to `{basic}`"));
    Ok(Trial { subject: term, is_non_trivial, failure })
}

/// Theorem 3. Two ways to eliminate `si` from one term give two ACP terms that it joins.
fn conservativity(bench: &Bench, generator: &mut TermSource) -> Result<Trial<String>> {
    let detour = term_with_interleaving(generator);
    let is_lively = bench.is_lively(&detour)?;
    let mut in_place = Vec::new();
    for part in detour.subterms().filter(|part| matches!(part.node(), Node::Interleave(..))) {
        in_place.push((part, bench.basic_term(part)?));
    }
    let left = detour.replace(|part| Some(in_place.iter().find(|(old, _)| *old == part)?.1.clone()));
    let right = generator.variant(&bench.basic_term(&detour)?);
    let parts = [bench.derivation([&left, &detour])?, bench.derivation([&detour, &right])?].concat();
    let is_direct = !has_interleaving(&left)
        && bench.derivation([&left, &right])?.iter().all(|&part| part == Chapter::Acp);

    // No more is derivable than that: terms have one normal form only if they are bisimilar.
    let other = generator.near_miss(&left);
    let mut normalizer = bench.normalizer();
    let is_same_form = normalizer.form(&left)? == normalizer.form(&other)?;
    let failure = if !is_direct || !bench.are_bisimilar([&left, &right])? {
        Some(format!("`{left} = {right}` is derivable only by way of `{detour}`"))
    } else if is_same_form != bench.are_bisimilar([&left, &other])? {
        Some(format!("normal forms and bisimilarity disagree about `{left}` and `{other}`"))
    } else {
        None
    };
    Ok(Trial {
        subject: detour,
        is_non_trivial: is_lively && parts.contains(&Chapter::Interleaving),
        failure,
    })
}

/// Theorem 4, for the bisimulation model: an expansion exists, and the axioms leave it no choice.
fn unique_expansion(bench: &Bench, generator: &mut TermSource) -> Result<Trial<String>> {
    let term = generator.interleaving();
    let is_non_trivial = bench.is_lively(&term)?;
    let mut other = term.clone();
    for (index, thread) in term.node().operands().enumerate() {
        let thread = if generator.below(2) == 0 { bench.basic_term(thread)? } else { thread.clone() };
        other = other.with_operand(index, generator.variant(&thread));
    }
    let value = bench.basic_term(&term)?;
    let failure = if !bench.are_bisimilar([&term, &value])? {
        Some(format!("`{term}` is `{value}` by the axioms, but not by the rules"))
    } else if !bench.are_bisimilar([&term, &other])? {
        Some(format!("`{term}` and `{other}` differ, though their threads are bisimilar"))
    } else {
        None
    };
    Ok(Trial { subject: term, is_non_trivial, failure })
}
