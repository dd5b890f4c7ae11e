//! Starvation: a reachable cycle on which an action never happens.

use bitvec::vec::BitVec;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Paths, System};
use crate::error::{Error, Result};
use crate::label::ActionPattern;
use crate::lts::{State, Step};

/// A system up to this size is searched whole, so that no run to a cycle is shorter than the one
/// found. A larger one is searched each time it has grown fourfold, in case it is infinite.
const FIRST_SEARCH: usize = 1 << 18;

/// A run to a cycle without `action`, and that cycle.
pub(super) fn lasso(system: &mut System, action: &str) -> Result<Option<(Vec<Step>, Vec<Step>)>> {
    let mut states = FIRST_SEARCH;
    loop {
        // A cycle in the part before a limit or a fault is a cycle all the same.
        let has_more: Result<bool, Error> = system.expand(states);
        if let Some(lasso) = search(system, action) {
            return Ok(Some(lasso));
        }
        if !has_more? {
            return Ok(None);
        }
        states = states.saturating_mul(4);
    }
}

fn search(system: &System, action: &str) -> Option<(Vec<Step>, Vec<Step>)> {
    let needed = ActionPattern::new(action);
    let serves: BitVec = system.labels().texts().map(|text| needed.occurs_in(text)).collect();
    let starves = |step: &Step| !serves[step.label.index()];
    let mut graph = DiGraph::<(), ()>::with_capacity(system.state_count(), 0);
    (0..system.state_count()).for_each(|_| _ = graph.add_node(()));
    let mut on_cycle: BitVec = BitVec::repeat(false, system.state_count());
    for state in (0..system.state_count() as u32).map(State) {
        for step in system.row(state).iter().filter(|step| starves(step)) {
            graph.add_edge(NodeIndex::new(state.index()), NodeIndex::new(step.target.index()), ());
            if step.target == state {
                on_cycle.set(state.index(), true);
            }
        }
    }
    let components = kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1);
    components.flatten().for_each(|state| on_cycle.set(state.index(), true));

    let stem = if on_cycle[system.initial().index()] {
        Vec::new()
    } else {
        shortest_run(system, system.initial(), |_| true, |state| on_cycle[state.index()])?
    };
    let knot = stem.last().map_or(system.initial(), |step| step.target);
    Some((stem, shortest_run(system, knot, starves, |state| state == knot)?))
}

/// A shortest run of one `allowed` step or more from `start` to a goal.
fn shortest_run(
    system: &System,
    start: State,
    allowed: impl Fn(&Step) -> bool,
    is_goal: impl Fn(State) -> bool,
) -> Option<Vec<Step>> {
    let mut paths = Paths::starting_at(start);
    let mut seen: BitVec = BitVec::repeat(false, system.state_count());
    let mut node = 0;
    while let Some(state) = paths.state(node) {
        for &step in
            system.row(state).iter().filter(|step| allowed(step) && !seen.replace(step.target.index(), true))
        {
            if is_goal(step.target) {
                return Some([paths.run_to(node), vec![step]].concat());
            }
            paths.add(node, step);
        }
        node += 1;
    }
    None
}
