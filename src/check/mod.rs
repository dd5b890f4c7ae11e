//! Checks one system for deadlock, forbidden actions, mutual exclusion and starvation, while it is explored.

mod safety;
mod starvation;

use crate::error::Result;
use crate::limits::Limits;
use crate::lts::{State, Step};
pub(crate) use crate::semantics::System;

/// What to check. An action is a label, or a bare name that covers all its arguments.
#[derive(Debug, Default)]
pub(crate) struct Properties {
    pub(crate) deadlock: bool,
    /// The actions that must never happen.
    pub(crate) forbidden: Vec<String>,
    /// The actions that enter and leave each kind of critical section.
    pub(crate) sections: Vec<(String, String)>,
    /// The actions that no cycle may go without.
    pub(crate) needed: Vec<String>,
    /// Whether the system is read again afterwards, so that no search may drop its steps.
    pub(crate) keeps_steps: bool,
}

/// A property that fails, with the run from the initial state that shows it.
#[derive(Debug)]
pub(crate) enum Violation {
    /// A shortest run to a state that neither steps nor terminates.
    Deadlock(Vec<Step>),
    /// A shortest run whose last step is a forbidden action.
    Forbidden(Vec<Step>),
    /// A shortest run whose last step enters a section, while the one entered at step `open` is open.
    Mutex { run: Vec<Step>, open: usize },
    /// A run to a cycle without `action`, and a shortest such cycle from there.
    Starvation { action: String, stem: Vec<Step>, cycle: Vec<Step> },
}

/// The first violation found: of a safety property, or else starvation.
pub(crate) fn check(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<Violation>> {
    let watches_steps = !(properties.forbidden.is_empty() && properties.sections.is_empty());
    if properties.deadlock
        && !watches_steps
        && properties.needed.is_empty()
        && !properties.keeps_steps
        && let Some(explorer) = system.explorer()
    {
        return safety::first_deadlock(explorer);
    }
    if (properties.deadlock || watches_steps)
        && let Some(violation) = safety::search(system, properties, limits)?
    {
        return Ok(Some(violation));
    }
    for action in &properties.needed {
        if let Some((stem, cycle)) = starvation::lasso(system, action)? {
            return Ok(Some(Violation::Starvation { action: action.clone(), stem, cycle }));
        }
    }
    Ok(None)
}

/// A tree of shortest paths, grown breadth first from its node 0.
struct Paths {
    /// For each node, its parent and the step from there.
    nodes: Vec<(u32, Step)>,
}

impl Paths {
    fn starting_at(root: State) -> Self {
        Self { nodes: vec![(0, Step { target: root, ..Step::default() })] }
    }

    fn state(&self, node: usize) -> Option<State> {
        self.nodes.get(node).map(|(_, step)| step.target)
    }

    fn add(&mut self, parent: usize, step: Step) {
        self.nodes.push((parent as u32, step));
    }

    fn run_to(&self, node: usize) -> Vec<Step> {
        let nodes = std::iter::successors(Some(node), |&node| Some(self.nodes[node].0 as usize));
        let mut run: Vec<Step> = nodes.take_while(|&node| node != 0).map(|node| self.nodes[node].1).collect();
        run.reverse();
        run
    }
}
