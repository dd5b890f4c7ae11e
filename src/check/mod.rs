//! Checks one system for deadlock, mutual exclusion, starvation and formulas, while it is explored.

mod safety;
mod starvation;

use crate::error::Result;
use crate::formula::Formula;
use crate::limits::Limits;
use crate::lts::{State, Step};
pub(crate) use crate::semantics::System;

const SMALL: usize = 10_000;

/// What to check. An action is a label, or a bare name that covers all its arguments.
#[derive(Debug, Default)]
pub(crate) struct Properties {
    pub(crate) deadlock: bool,
    /// The actions that enter and leave each kind of critical section.
    pub(crate) sections: Vec<(String, String)>,
    /// The actions that no cycle may go without.
    pub(crate) needed: Vec<String>,
    pub(crate) formula: Option<Formula>,
}

/// A property that fails, with the run from the initial state that shows it.
#[derive(Debug)]
pub(crate) enum Violation {
    /// A shortest run to a state that neither steps nor terminates.
    Deadlock(Vec<Step>),
    /// A shortest run whose last step enters a section, while the one entered at step `open` is open.
    Mutex {
        run: Vec<Step>,
        open: usize,
    },
    /// A run to a cycle without `action`, and a shortest such cycle from there.
    Starvation {
        action: String,
        stem: Vec<Step>,
        cycle: Vec<Step>,
    },
    Formula,
}

/// The first violation found: of deadlock freedom or mutual exclusion, else starvation, else the formula.
pub(crate) fn check(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<Violation>> {
    if let (Properties { deadlock: true, formula: None, sections, needed }, Some(explorer)) =
        (properties, system.explorer())
        && sections.is_empty()
        && needed.is_empty()
    {
        return safety::first_deadlock(explorer);
    }
    if (properties.deadlock || !properties.sections.is_empty())
        && let Some(violation) = safety::search(system, properties, limits)?
    {
        return Ok(Some(violation));
    }
    for action in &properties.needed {
        if let Some((stem, cycle)) = starvation::lasso(system, action)? {
            return Ok(Some(Violation::Starvation { action: action.clone(), stem, cycle }));
        }
    }
    let Some(formula) = &properties.formula else { return Ok(None) };
    // A small system is explored whole, so that a label which it lacks can be pointed out. If that
    // fails within the formula's reach, it fails again below.
    let _ = system.expand(SMALL);
    let lts = system.down_to(formula.horizon())?;
    Ok((!formula.holds(&lts, limits)?).then_some(Violation::Formula))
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
