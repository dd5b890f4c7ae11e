//! Sample strategies and actions from a specification, for testing the axioms on it.

use super::template::{SchedulingTemplate, Template};
use super::{Spec, StrategyFamily};
use crate::data::{Evaluator, ExprKind, Sort, Value};
use crate::limits::deep;
use crate::strategy::NamedStrategy;
use crate::term::Action;

const DEPTH: usize = 3;

impl Spec {
    /// Instances of each declared strategy: with the closed arguments that the specification gives
    /// it anywhere, or failing that with small values.
    pub(crate) fn sample_strategies(&self) -> Vec<NamedStrategy> {
        let mut uses = Vec::new();
        self.0.init.iter().chain(&self.0.bodies).for_each(|template| template.schedulings(&mut uses));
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
            instances
                .extend(arguments.into_iter().filter_map(|all| declaration.instance(self.data(), all).ok()));
        }
        instances.into_iter().collect()
    }

    /// The action `name` with a few small arguments of its declared sorts, or bare if it has none.
    pub(crate) fn sample_actions(&self, name: &str) -> Vec<Action> {
        let undeclared = [if matches!(name, "P" | "V") { vec![Sort::Semaphore] } else { Vec::new() }];
        let declared = self.0.signature.actions.get(name).map_or(&undeclared[..], Vec::as_slice);
        let arguments = declared.iter().flat_map(|sorts| self.data().sample_tuples(sorts, DEPTH));
        arguments.map(|arguments| Action::new(name, arguments)).collect()
    }

    /// The names of the control actions of the declared strategies.
    pub(crate) fn control_names(&self) -> impl Iterator<Item = &str> {
        self.0.signature.control.iter().map(|name| &**name)
    }

    /// The names of the actions that `act` and `control` declare.
    pub(crate) fn action_names(&self) -> impl Iterator<Item = &str> {
        self.0.signature.actions.keys().map(|name| &**name)
    }

    /// The names that `proc` defines.
    pub(crate) fn process_names(&self) -> impl Iterator<Item = &str> {
        self.0.signature.processes.keys().map(|name| &**name)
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
