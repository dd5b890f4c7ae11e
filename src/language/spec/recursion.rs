//! Recursion among the equations: which of it is unguarded, and which terms have none.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graphmap::DiGraphMap;

use super::Spec;
use super::template::Template;
use crate::base::limits::deep;
use crate::language::term::{Node, Operator, Term};

/// Processes by their index, with an edge from each to those that its equation names.
type Calls = DiGraphMap<usize, (), rustc_hash::FxBuildHasher>;

impl Spec {
    /// The processes without parameters whose first steps may need those same first steps.
    ///
    /// The syntax only finds suspects, since `X = si(a, X)` is fine and `X = si(X, a)` is not.
    pub(crate) fn suspects_of_unguardedness(&self) -> Vec<usize> {
        let processes = &self.0.signature.processes;
        let mut calls = Calls::default();
        for (caller, body) in self.0.bodies.iter().enumerate() {
            let mut names = Vec::new();
            body.leading_calls(&mut names);
            calls.extend(names.into_iter().filter_map(|name| Some((caller, processes.get_index_of(name)?))));
        }
        let cycles = kosaraju_scc(&calls)
            .into_iter()
            .filter(|all| all.len() > 1 || calls.contains_edge(all[0], all[0]));
        let mut suspects: Vec<usize> =
            cycles.flatten().filter(|&index| processes[index].0.is_empty()).collect();
        suspects.sort_unstable();
        suspects
    }

    /// Whether `term` calls or creates, however indirectly, a process that calls or creates itself.
    /// Arguments are ignored, so this holds of a countdown too.
    pub(crate) fn is_recursive(&self, term: &Term) -> bool {
        let index = |name: &str| self.0.signature.processes.get_index_of(name);
        let mut pending: Vec<usize> = term.subterms().filter_map(called).filter_map(index).collect();
        let mut calls = Calls::default();
        pending.iter().for_each(|&root| _ = calls.add_node(root));
        while let Some(caller) = pending.pop() {
            let mut names = Vec::new();
            self.0.bodies[caller].all_calls(&mut names);
            for callee in names.into_iter().filter_map(index) {
                if !calls.contains_node(callee) {
                    pending.push(callee);
                }
                calls.add_edge(caller, callee, ());
            }
        }
        // `is_cyclic_directed` would recurse as deep as the longest chain of equations.
        toposort(&calls, None).is_err()
    }
}

/// The name of the process that `term` calls or asks to create.
fn called(term: &Term) -> Option<&str> {
    let process = match term.node() {
        Node::Call(process) => process,
        Node::Action(action) => action.created()?,
        _ => return None,
    };
    process.as_named().map(|(name, _)| name)
}

impl Template {
    /// Adds the names that may be needed for the first steps, and tells whether it may terminate at once.
    fn leading_calls<'a>(&'a self, names: &mut Vec<&'a str>) -> bool {
        deep(|| match self {
            Template::Action(_) | Template::MultiAction(_) => false,
            Template::Call(name, _) => {
                names.push(name);
                true
            }
            Template::Row(operands, operators) if operators[0] == Operator::Sequence => {
                operands.iter().all(|operand| operand.leading_calls(names))
            }
            _ => {
                self.operands().for_each(|operand| _ = operand.leading_calls(names));
                true
            }
        })
    }

    fn all_calls<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Template::Action(action) => names.extend(action.created()),
            Template::Call(name, _) => names.push(name),
            Template::Imported(system, _) => names.extend(system.names.iter().map(|name| &**name)),
            Template::Relabel(relabelling, _) => names.extend(relabelling.created()),
            _ => {}
        }
        self.operands().for_each(|operand| deep(|| operand.all_calls(names)));
    }
}
