//! Samples an equation, be it an axiom or the user's law.

use super::generator::TermSource;
use super::shrink::shrink;
use super::world::World;
use super::{Sampling, Tally, Trial, are_related};
use crate::analysis::comparison::compare;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::language::spec::Spec;
use crate::language::term::Term;
use crate::semantics::reference;
use crate::system::equivalence::{Difference, Equivalence, Relation, Verdict};
use crate::system::label::Action;
use crate::theory::terms::Speller;

/// An equation whose instances are given by a few terms.
pub(super) trait Sampled {
    fn draw(&self, generator: &mut TermSource, limits: &Limits) -> Result<Option<Specimen>>;

    /// The two sides for these `values`, if those meet the side conditions.
    fn sides(&self, values: &[Term], spec: &Spec) -> Result<Option<Equated>>;

    /// What the values stand for, if they have names.
    fn variables(&self) -> &[Action] {
        &[]
    }

    /// What the equation claims of its sides.
    fn relation(&self) -> Relation {
        Equivalence::Strong.into()
    }

    /// Whether [`sides`](Self::sides) tests every side condition, so that any other values may be tried.
    fn may_shrink(&self) -> bool {
        true
    }
}

pub(super) struct Specimen {
    pub(super) values: Vec<Term>,
    /// The world with more declarations, if the values need any.
    pub(super) world: Option<World>,
}

pub(super) struct Equated {
    pub(super) terms: [Term; 2],
    pub(super) is_non_trivial: bool,
}

/// An instance of an equation whose sides differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The two terms.
    pub sides: [String; 2],
    /// For a law, each variable with the term that it stands for.
    pub variables: Vec<(String, String)>,
    /// Whether the terms need the specification that was [sampled](Sampling::with_spec).
    pub needs_spec: bool,
    /// The other declarations that they need.
    pub declarations: Vec<String>,
    /// What does not hold between them.
    pub relation: Relation,
    /// Why not.
    pub difference: Difference,
}

/// Whether the two `terms` are written differently, and each of `processes` can do an action.
pub(super) fn is_non_trivial<'a>(
    terms: &[Term; 2],
    mut processes: impl Iterator<Item = &'a Term>,
    spec: &Spec,
) -> bool {
    let moves = |process| reference::behaviour(spec, process).is_ok_and(|first| !first.steps.is_empty());
    terms[0] != terms[1] && processes.all(moves)
}

impl Sampling<'_> {
    pub(super) fn equation(
        &self,
        name: &str,
        equation: &dyn Sampled,
        worlds: &[World],
    ) -> Result<(Tally, Option<Counterexample>)> {
        let limits = self.small_limits();
        let (tally, failures) = self.run(name, worlds, |generator| {
            let Some(Specimen { values, world }) = equation.draw(generator, &limits)? else {
                return Ok(None);
            };
            let world = world.as_ref().unwrap_or(generator.world);
            let Some(Equated { terms, is_non_trivial }) = equation.sides(&values, &world.spec)? else {
                return Ok(None);
            };
            let holds = are_related(&world.spec, terms.each_ref(), equation.relation(), &limits)?;
            let [subject, _] = terms;
            Ok(Some(Trial { subject, is_non_trivial, failure: (!holds).then(|| (values, world.clone())) }))
        })?;
        let shrunk =
            failures.into_iter().map(|(values, world)| counterexample(equation, values, world, &limits));
        let plainness = |one: &Counterexample| {
            (one.declarations.len(), one.needs_spec, one.sides.iter().map(String::len).sum::<usize>())
        };
        Ok((tally, shrunk.collect::<Result<Vec<_>>>()?.into_iter().min_by_key(plainness)))
    }
}

/// Shrinks a failure, and drops the declarations that it can do without.
fn counterexample(
    equation: &dyn Sampled,
    mut values: Vec<Term>,
    mut world: World,
    limits: &Limits,
) -> Result<Counterexample> {
    let failing_sides = |values: &[Term], spec: &Spec| {
        let terms = equation.sides(values, spec).ok()??.terms;
        (!are_related(spec, terms.each_ref(), equation.relation(), limits).ok()?).then_some(terms)
    };
    if equation.may_shrink() {
        let plainest = Term::action(world.ordinary[0].clone());
        shrink(&mut values, &plainest, |values| failing_sides(values, &world.spec).is_some());
        for index in (0..world.added.len()).rev() {
            let parses = |spec: &Spec, side: &Term| {
                spec.process("side", &Speller::new(spec).term(side).to_string()).is_ok()
            };
            if let Ok(fewer) = world.with_only([&world.added[..index], &world.added[index + 1..]].concat())
                && failing_sides(&values, &fewer.spec)
                    .is_some_and(|sides| sides.iter().all(|side| parses(&fewer.spec, side)))
            {
                world = fewer;
            }
        }
    }
    limits.poll()?;
    let spec = &world.spec;
    let vanished = || Error::Internal("a counterexample did not fail again".to_owned());
    let sides = failing_sides(&values, spec).ok_or_else(vanished)?;
    // By the engine, so that the reason is the one that a comparison of the two terms gives.
    let [left, right] = sides.clone().map(|side| spec.with_term(side));
    let Verdict::Different(difference) = compare(left, right, equation.relation(), limits)? else {
        return Err(vanished());
    };
    let mut speller = Speller::new(spec);
    Ok(Counterexample {
        sides: sides.map(|side| speller.term(&side).to_string()),
        variables: equation
            .variables()
            .iter()
            .zip(&values)
            .map(|(name, value)| (name.to_string(), speller.term(value).to_string()))
            .collect(),
        needs_spec: world.file.is_some(),
        declarations: world.added.clone(),
        relation: equation.relation(),
        difference,
    })
}
