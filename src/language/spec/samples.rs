//! Sample strategies and actions from a specification, for testing the axioms on it.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::template::{SchedulingTemplate, Template};
use super::{Spec, StrategyFamily};
use crate::base::limits::deep;
use crate::data::{Evaluator, Value};
use crate::language::strategy::NamedStrategy;
use crate::language::term::{Node, Operator, Term};
use crate::system::label::Action;

/// How deep sample values nest.
const DEPTH: usize = 3;
/// How many names are unfolded in search of actions.
const MAX_UNFOLDINGS: usize = 200;

impl Spec {
    /// Instances of each declared strategy: with the closed arguments that the specification gives
    /// it anywhere, or failing that with small values.
    pub(crate) fn sample_strategies(&self) -> Vec<NamedStrategy> {
        let mut uses = Vec::new();
        self.0
            .init
            .as_deref()
            .into_iter()
            .chain(&self.0.bodies)
            .for_each(|template| template.schedulings(&mut uses));
        let mut instances = indexmap::IndexSet::<_>::default();
        for family in self.0.signature.strategies.values() {
            let StrategyFamily::Declared(declaration) = family else { continue };
            let own = uses.iter().filter(|si| {
                si.is_closed
                    && matches!(&si.strategy, StrategyFamily::Declared(used) if used.name == declaration.name)
            });
            let evaluate = |si: &&SchedulingTemplate| {
                // No variable is read, but a comprehension finds its own after those in scope.
                Evaluator::new(self.data(), vec![Value::from(0); si.scope]).evaluate_all(&si.arguments).ok()
            };
            let mut arguments: Vec<Vec<Value>> = own.filter_map(evaluate).collect();
            if arguments.is_empty() {
                arguments = self.data().sample_tuples(&declaration.parameters, DEPTH);
            }
            instances.extend(
                arguments
                    .into_iter()
                    .filter_map(|all| Some(declaration.start(self.data(), all, 1).ok()?.strategy)),
            );
        }
        instances.into_iter().collect()
    }

    /// Actions that the specification declares, with small arguments, or uses.
    pub(crate) fn sample_actions(&self) -> Vec<Action> {
        let declared = self.0.signature.actions.iter().flat_map(|(name, overloads)| {
            let arguments = overloads.iter().flat_map(|sorts| self.data().sample_tuples(sorts, DEPTH));
            arguments.map(|arguments| Action::new(name.clone(), arguments))
        });
        let communicating = self.communication().declarations().iter().flatten();
        let names = self.0.signature.processes.iter().flat_map(|(name, (sorts, _))| {
            let arguments = self.data().sample_tuples(sorts, DEPTH).into_iter();
            arguments.map(|arguments| Term::call(Value::named(name.clone(), arguments)))
        });
        let roots = self.init().map(|init| init.term().clone()).into_iter().chain(names).collect();
        let terms = self.right_hand_sides(Term::row(Operator::Choice, roots), MAX_UNFOLDINGS);
        let used = terms.iter().flat_map(Term::subterms).filter_map(|term| match term.node() {
            Node::Action(action) => Some(action.clone()),
            _ => None,
        });
        let undeclared = communicating.filter(|action| !self.0.signature.actions.contains_key(action.name()));
        declared.chain(used).chain(undeclared.cloned()).unique().collect()
    }

    /// `term`, and the right-hand sides of the first `most` names that it leads to.
    fn right_hand_sides(&self, term: Term, most: usize) -> Vec<Term> {
        let (mut terms, mut names) = (vec![term], FxHashSet::default());
        let mut next = 0;
        while let Some(term) = terms.get(next).cloned() {
            for part in term.subterms() {
                if let Node::Call(name) = part.node()
                    && names.len() < most
                    && names.insert(name.clone())
                {
                    terms.extend(self.unfold(name));
                }
            }
            next += 1;
        }
        terms
    }
}

impl Template {
    fn schedulings<'a>(&'a self, found: &mut Vec<&'a SchedulingTemplate>) {
        if let Template::Interleave(scheduling, _) = self {
            found.push(scheduling);
        }
        self.operands().for_each(|operand| deep(|| operand.schedulings(found)));
    }
}
