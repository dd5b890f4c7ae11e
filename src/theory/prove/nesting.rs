//! Names that call themselves inside an operator that stays, as in `X = a . encap(H, X)`.
//!
//! Each round of such a name wraps it once more, so as terms its states are infinitely many. It is therefore
//! first proved equal to a linear specification `L` of its behaviour. Both `X` and `L` solve `X`'s own
//! equation, and to show that of `L` takes only the finitely many states of `a . encap(H, L)`.

use std::rc::Rc;

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Prover;
use crate::base::error::{Error, Result};
use crate::base::limits::{LimitKind, Limits, deep};
use crate::language::spec::Spec;
use crate::language::term::Operator::{Choice, Sequence};
use crate::language::term::{Node, Term};
use crate::semantics::Engine;
use crate::system::equivalence::refine;
use crate::system::lts::State;
use crate::theory::derivation::{Derivation, Record};
use crate::theory::eliminate::linear_equations;
use crate::theory::names::{equations, named};
use crate::theory::normal::{HeadForm, linear_system};

#[derive(Default)]
pub(super) struct Nesting {
    /// For each nesting name that has not come up yet, all names on a cycle with it.
    groups: FxHashMap<Term, Rc<[Term]>>,
    /// From a nesting name to its linear form.
    linear: FxHashMap<Term, Rc<Derivation>>,
}

impl Nesting {
    pub(super) fn new(spec: &Spec, claim: &[Term; 2], limits: &Limits) -> Result<Self> {
        let equations = equations(spec, claim, limits)?;
        // An edge tells whether the call is inside an operator that stays.
        let mut calls = DiGraphMap::<usize, bool, FxBuildHasher>::default();
        for (caller, body) in equations.values().enumerate() {
            let (mut pending, mut seen) = (vec![(body, false)], FxHashSet::default());
            while let Some((term, is_inside)) = pending.pop() {
                if let Some(callee) = named(term).and_then(|name| equations.get_index_of(&name)) {
                    calls.add_edge(
                        caller,
                        callee,
                        is_inside || calls.edge_weight(caller, callee) == Some(&true),
                    );
                }
                let is_inside = is_inside || stays(term);
                let operands = term.node().operands().map(|operand| (operand, is_inside));
                pending.extend(operands.filter(|(operand, _)| seen.insert((operand.address(), is_inside))));
            }
        }
        let mut nesting = Self::default();
        for mut group in kosaraju_scc(&calls) {
            group.sort_unstable();
            let mut edges = group.iter().flat_map(|&caller| calls.edges(caller));
            if edges.any(|(_, callee, &is_inside)| is_inside && group.binary_search(&callee).is_ok()) {
                let names: Rc<[Term]> = group.iter().map(|&index| equations.keys()[index].clone()).collect();
                nesting.groups.extend(names.iter().map(|name| (name.clone(), names.clone())));
            }
        }
        Ok(nesting)
    }
}

/// Whether the operator of `term`, or one like it, is still there after a step of an operand. A `.` may
/// be too, but A5 takes it apart.
fn stays(term: &Term) -> bool {
    !matches!(term.node(), Node::Binary(Choice | Sequence, ..))
}

impl Prover<'_> {
    /// From `term` to the same with the linear form of each nesting name that has one. A name that
    /// only follows a `.` can wait for its turn, unless it `is_inside` an operator that stays.
    pub(super) fn without_nesting(&mut self, term: &Term, is_inside: bool) -> Result<Rc<Derivation>> {
        if let Some(group) = self.nesting.groups.get(term).cloned() {
            group.iter().for_each(|name| _ = self.nesting.groups.remove(name));
            match self.linear_forms(&group) {
                Ok(forms) => self.equate(&group, &forms)?,
                // Only its context keeps it finite, and what it leaves behind there must be cleared away.
                Err(Error::Input(_) | Error::Limit(_)) => self.tidies_merges = true,
                Err(other) => return Err(other),
            }
        }
        if let Some(known) = self.nesting.linear.get(term) {
            return Ok(known.clone());
        }
        let mut derivation = Derivation::of(term);
        let is_inside = is_inside || stays(term);
        let count = if !is_inside && term.split(Sequence).is_some() { 1 } else { usize::MAX };
        for (index, operand) in term.node().operands().enumerate().take(count) {
            derivation.under(index, deep(|| self.without_nesting(operand, is_inside))?);
        }
        Ok(derivation.into())
    }

    /// `error` as a limit on the steps of the proof, if it is one on states that follows from that.
    fn blame_steps(&self, error: Error) -> Error {
        let most = self.look.max_states();
        match error {
            Error::Limit(limit) if limit.kind() == LimitKind::States && most < self.limits.max_states() => {
                let reached =
                    format!("a name that calls itself inside an operator has more than {most} states");
                self.limits.reached(LimitKind::ProofSteps, reached).into()
            }
            other => other,
        }
    }

    /// For each of `names` a term that behaves alike, by new equations. It is a guess until it is derived.
    fn linear_forms(&mut self, names: &[Term]) -> Result<Vec<Term>> {
        let mut engine = Engine::new(self.rewriter.spec, &self.look);
        let roots: Vec<_> = names.iter().map(|name| engine.import(name)).try_collect()?;
        let (lts, states) = linear_system(roots.clone(), &self.look, |&state| {
            let (moves, terminates) = engine.moves(state)?;
            let steps = moves.into_iter().map(|step| (engine.action(step).clone(), step.target)).collect();
            Ok(HeadForm { steps, terminates })
        })
        .map_err(|error| self.blame_steps(error))?;
        let partition = refine::strong(&lts, self.limits)?;
        let (terms, equations) = linear_equations(&partition.quotient(&lts), || self.new_name());
        self.rewriter.definitions.extend(equations);
        let class = |root| partition.block(State(states.get_index_of(&Some(root)).expect("a root") as u32));
        Ok(roots.into_iter().map(|root| terms[class(root) as usize].clone()).collect())
    }

    /// Shows that `names` and their linear `forms` both solve the head normal forms of the names.
    fn equate(&mut self, names: &[Term], forms: &[Term]) -> Result<()> {
        let variables = names.iter().map(|_| self.new_name()).collect_vec();
        let places: FxHashMap<&Term, usize> = names.iter().zip(0..).collect();
        let with =
            |values: &[Term], body: &Term| body.replace(|part| Some(values[*places.get(part)?].clone()));
        let mut solutions = [Vec::new(), Vec::new()];
        for (name, form, variable) in itertools::izip!(names, forms, &variables) {
            let head = self.rewriter.head(name)?;
            self.rewriter.definitions[variable] = with(&variables, head.to());
            solutions[1]
                .push((variable.clone(), self.goal_by(&[Self::states], form, &with(forms, head.to()))?));
            solutions[0].push((variable.clone(), head));
        }
        let solutions = solutions.map(Rc::new);
        for (index, name) in names.iter().enumerate() {
            self.nesting.linear.insert(name.clone(), Derivation::by_uniqueness(&solutions, index).into());
        }
        Ok(())
    }
}
