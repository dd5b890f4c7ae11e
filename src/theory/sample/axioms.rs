//! Samples the axioms: draws a left-hand side, and has the table say what it equals.

use std::sync::Arc;

use rayon::prelude::*;

use super::equation::{Equated, Sampled, Specimen, is_non_trivial};
use super::generator::TermSource;
use super::recursion::Recursive;
use super::{SampledClaim, Sampling};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::language::spec::Spec;
use crate::language::strategy::{Inactive, Scheduling};
use crate::language::term::{Relabelling, Term};
use crate::semantics::reference;
use crate::theory::axioms::{
    Axiom, AxiomTable, Bindings, Chapter, Relabeller, Schema, SideCondition, ThreadSchema, TurnSchema,
};

impl Sampling<'_> {
    /// Tests each axiom against the transition rules.
    ///
    /// # Errors
    /// [`Error::Limit`](crate::Error::Limit) if time runs out or the work is cancelled.
    pub fn axioms(&self) -> Result<Vec<SampledClaim>> {
        self.these_axioms(AxiomTable::standard().axioms())
    }

    /// The same without the side condition that SI8 needs and the paper lacks.
    ///
    /// # Errors
    /// As for [`axioms`](Self::axioms).
    pub fn axioms_as_printed(&self) -> Result<Vec<SampledClaim>> {
        self.these_axioms(AxiomTable::as_printed().axioms())
    }

    pub(in crate::theory) fn these_axioms(&self, axioms: &[Axiom]) -> Result<Vec<SampledClaim>> {
        let worlds = self.worlds()?;
        let sample = |axiom: &Axiom| {
            let (tally, counterexample) = match axiom.part {
                Chapter::Recursion => self.equation(axiom.name, &Recursive(axiom), &worlds)?,
                _ => self.equation(axiom.name, axiom, &worlds)?,
            };
            let (statement, is_in_the_paper) = (axiom.to_string(), axiom.part.is_in_the_paper());
            Ok(SampledClaim { name: axiom.name, statement, is_in_the_paper, tally, counterexample })
        };
        axioms.par_iter().with_max_len(1).map(sample).collect()
    }
}

impl Axiom {
    fn communicates(&self) -> bool {
        self.right.has(&|part| matches!(part, Schema::Communication))
    }
}

/// An instance is given by its left-hand side.
impl Sampled for Axiom {
    fn draw(&self, generator: &mut TermSource, _: &Limits) -> Result<Option<Specimen>> {
        let processes = [(); 3].map(|()| generator.term());
        let mut constants = [(); 2].map(|()| generator.constant());
        let world = generator.world;
        if self.left.has(&|part| matches!(part, Schema::Request)) {
            if world.requests.is_empty() {
                return Ok(None);
            }
            constants[0] = Term::action(generator.pick(&world.requests));
        }
        // Left to chance, `a` and `b` would seldom communicate.
        if self.communicates() && generator.below(4) > 0 {
            let a = generator.pick(&world.ordinary);
            let partners = world.spec.communication().partners(&a).collect::<Vec<_>>();
            if partners.is_empty() {
                return Ok(None);
            }
            constants = [a, generator.pick(&partners).0].map(Term::action);
        }
        let relabelling = match self.left {
            Schema::Relabel(Relabeller::Hide, _) => Relabelling::Hide(generator.set()),
            Schema::Relabel(Relabeller::Rename, _) => generator.renaming(),
            _ => Relabelling::Encap(generator.set()),
        };
        let (scheduling, mut n) = generator.scheduling();
        let mut turn = None;
        if let Schema::Interleave(TurnSchema::Given, threads) = &self.left {
            n = if matches!(threads[..], [ThreadSchema::One(_)]) { 1 } else { n };
            turn = Some(1 + generator.below(n));
        }
        let threads: Vec<Term> = (0..n).map(|_| generator.small_term()).collect();
        let bound = Bindings {
            processes: processes.each_ref().map(Some),
            constants: constants.each_ref().map(Some),
            name: None,
            relabelling: Some(&relabelling),
            scheduling: Some(&Arc::new(Scheduling { turn, ..scheduling })),
            threads: &threads,
        };
        Ok(Some(Specimen { values: vec![self.left.build(&bound, &world.spec)?], world: None }))
    }

    fn sides(&self, values: &[Term], spec: &Spec) -> Result<Option<Equated>> {
        let (left, mut bound) = (&values[0], Bindings::default());
        if !self.left.matches(left, &mut bound) {
            return Ok(None);
        }
        for &condition in &self.conditions {
            if !holds(condition, &bound, spec)? {
                return Ok(None);
            }
        }
        let terms = [left.clone(), self.right.build(&bound, spec)?];
        let position = bound.scheduling.and_then(|scheduling| scheduling.turn);
        let others = (1..).zip(bound.threads).filter(|(i, _)| Some(*i) != position).map(|(_, thread)| thread);
        let processes = bound.processes.into_iter().chain(bound.constants).flatten().chain(others);
        let is_non_trivial = is_non_trivial(&terms, processes, spec)
            && (!self.communicates() || bound.communication(spec).is_some());
        Ok(Some(Equated { terms, is_non_trivial }))
    }
}

/// Whether `condition` holds. Unlike the proof checker, the sampler can ask the semantics.
fn holds(condition: SideCondition, bound: &Bindings, spec: &Spec) -> Result<bool> {
    if condition != SideCondition::SummandsActive || bound.scheduling().inactive == Inactive::Stop {
        return condition.is_evident(bound);
    }
    let mut summands = bound.processes.into_iter().flatten();
    summands.try_fold(true, |all, summand| Ok(all && !reference::behaviour(spec, summand)?.is_inactive()))
}
