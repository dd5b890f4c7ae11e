//! Random guarded specifications, for RDP, RSP and the theorem on reduction.

use itertools::Itertools;

use super::equation::{Equated, Sampled, Specimen, is_non_trivial};
use super::generator::TermSource;
use super::world::World;
use super::{are_bisimilar, system};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::data::Value;
use crate::language::spec::Spec;
use crate::language::term::Operator::{Choice, LeftMerge, Merge, Sequence};
use crate::language::term::{Relabelling, Term};
use crate::system::equivalence::{Equivalence, reduce};
use crate::theory::axioms::{Axiom, Bindings, Schema, SideCondition};
use crate::theory::eliminate::Equations;
use crate::theory::terms::Speller;

/// A guarded recursive specification. The last equation is the one of interest.
pub(super) struct Specification {
    pub(super) names: Vec<Term>,
    pub(super) bodies: Vec<Term>,
}

impl TermSource<'_> {
    /// A few loops, and one more equation that composes them: by `si` if `interleaves`, else by any operator.
    pub(super) fn specification(&mut self, interleaves: bool) -> Specification {
        let loops = 1 + self.below(2);
        let names = names(self.world, "X", loops + 1);
        let mut bodies = (0..loops).map(|_| self.looping_body(&names[..loops])).collect_vec();
        let [x, y] = [(); 2].map(|()| self.pick(&names[..loops]));
        bodies.push(match self.below(6) {
            0 if !interleaves => Term::binary(Merge, x, y),
            1 if !interleaves => Term::binary(Sequence, x, y),
            2 | 3 if !interleaves => self.looping_body(&names),
            _ => {
                let (scheduling, n) = self.scheduling();
                let others = std::iter::repeat_with(|| self.small_term());
                Term::interleave(scheduling, [x, y].into_iter().chain(others).take(n).collect())
            }
        });
        Specification { names, bodies }
    }

    fn looping_body(&mut self, names: &[Term]) -> Term {
        let count = 1 + self.below(2);
        let mut summands = (0..count).map(|_| self.guarded(names)).collect_vec();
        summands.extend((self.below(3) == 0).then(|| self.small_term()));
        Term::row(Choice, summands)
    }

    /// A term that ends in one of `names`, behind an action.
    fn guarded(&mut self, names: &[Term]) -> Term {
        let (guard, name) = (Term::action(self.action()), self.pick(names));
        match self.below(6) {
            0 => Term::binary(LeftMerge, guard, Term::binary(Sequence, Term::empty(), name)),
            1 => Term::binary(Sequence, guard, Term::relabel(Relabelling::Encap(self.set()), name)),
            2 | 3 => Term::row(Sequence, vec![guard, self.small_term(), name]),
            _ => Term::binary(Sequence, guard, name),
        }
    }
}

fn names(world: &World, prefix: &str, count: usize) -> Vec<Term> {
    let prefix = world.fresh_name(prefix);
    (1..=count).map(|number| Term::call(Value::named(format!("{prefix}{number}"), []))).collect()
}

impl Specification {
    pub(super) fn main(&self) -> &Term {
        &self.names[self.names.len() - 1]
    }

    /// `world` with these equations.
    pub(super) fn declare(&self, world: &World) -> Result<World> {
        let mut speller = Speller::new(&world.spec);
        world.with(
            self.names
                .iter()
                .zip(&self.bodies)
                .map(|(name, body)| format!("proc {name} = {};", speller.term(body))),
        )
    }

    /// The right-hand sides, with `values` for the names.
    fn bodies_for(&self, values: &[Term]) -> Vec<Term> {
        let value = |part: &Term| Some(values[self.names.iter().position(|name| name == part)?].clone());
        self.bodies.iter().map(|body| body.replace(value)).collect()
    }

    /// Terms that are likely to be a solution and look nothing like these equations, and their world.
    fn candidates(
        &self,
        generator: &mut TermSource,
        world: World,
        limits: &Limits,
    ) -> Result<(Vec<Term>, World)> {
        if generator.below(2) == 0 {
            return self.quotients(world, limits);
        }
        // The equations unrolled once and written otherwise; now and then with a mistake.
        let names = names(&world, "Y", self.names.len());
        let unrolled = self.bodies_for(&self.bodies_for(&names));
        let mut bodies = unrolled.iter().map(|body| generator.variant(body)).collect_vec();
        if generator.below(3) == 0 {
            bodies = bodies.iter().map(|body| generator.near_miss(body)).collect();
        }
        let other = Specification { names, bodies };
        let world = other.declare(&world)?;
        Ok((other.names, world))
    }

    /// For each name, the least linear specification of its transition system.
    fn quotients(&self, world: World, limits: &Limits) -> Result<(Vec<Term>, World)> {
        let (mut values, mut declarations) = (Vec::new(), Vec::new());
        for name in &self.names {
            let quotient = reduce(system(&world.spec, name, limits)?, Equivalence::Strong, limits)?;
            let equations = Equations::linear(&quotient, &world.fresh_name(&format!("Least{name}_")));
            declarations.push(equations.declarations(&mut Speller::new(&world.spec)));
            values.push(equations.init);
        }
        Ok((values, world.with(declarations)?))
    }
}

/// RDP or RSP. An instance is given by `X` and `x`.
pub(super) struct Recursive<'a>(pub(super) &'a Axiom);

impl Sampled for Recursive<'_> {
    fn draw(&self, generator: &mut TermSource, limits: &Limits) -> Result<Option<Specimen>> {
        let equations = generator.specification(false);
        let world = equations.declare(generator.world)?;
        let index = generator.below(equations.names.len());
        let name = equations.names[index].clone();
        if !self.0.left.has(&|part| matches!(part, Schema::Process(_))) {
            return Ok(Some(Specimen { values: vec![name], world: Some(world) }));
        }
        let (candidates, world) = equations.candidates(generator, world, limits)?;
        if self.0.conditions.contains(&SideCondition::Solves) {
            for (candidate, body) in candidates.iter().zip(equations.bodies_for(&candidates)) {
                if !are_bisimilar(&world.spec, [candidate, &body], limits)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(Specimen { values: vec![name, candidates[index].clone()], world: Some(world) }))
    }

    fn sides(&self, values: &[Term], spec: &Spec) -> Result<Option<Equated>> {
        let bound =
            Bindings { name: values.first(), processes: [values.get(1), None, None], ..Bindings::default() };
        let terms = [self.0.left.build(&bound, spec)?, self.0.right.build(&bound, spec)?];
        let is_non_trivial = is_non_trivial(&terms, values.iter(), spec);
        Ok(Some(Equated { terms, is_non_trivial }))
    }

    fn may_shrink(&self) -> bool {
        false
    }
}
