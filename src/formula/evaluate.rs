//! Decides formulas on a transition system. It knows nothing of equivalences.
//!
//! An operation is evaluated only at the states where it is asked for, all of those at once, and
//! never twice at one state. That takes O(m) for each subformula at worst, and O(1) along a chain.

use itertools::Either;
use smallvec::SmallVec;

use super::fixpoint::Repetition;
use super::known::Known;
use super::operation::{Operation, Program};
use super::{ANY, FormulaBuilder, Node, Part};
use crate::limits::{Effort, Limit, Limits};
use crate::lts::{Label, Lts, Region, State};

/// A leap is taken if at least this many states ask at once.
const CROWD: usize = 256;

/// An operation, and states at which its value is not yet known.
struct Task {
    operation: Part,
    states: SmallVec<[State; 2]>,
}

/// Why a task cannot be done now.
enum Obstacle {
    /// This one has to be done first.
    First(Task),
    Limit(Limit),
}

impl From<Limit> for Obstacle {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// Evaluates the parts of one formula, which may grow meanwhile, on one system.
pub(crate) struct Evaluator<'a> {
    lts: &'a Lts,
    effort: Effort<'a>,
    program: Program,
    known: Known,
    /// Scratch space.
    region: Region,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(lts: &'a Lts, limits: &'a Limits) -> Self {
        let (known, region) = (Known::new(lts.state_count()), Region::new(lts));
        Self { lts, effort: Effort::new(limits), program: Program::default(), known, region }
    }

    /// Learns the parts that are new in `builder`, whose labels are those of the system.
    pub(crate) fn catch_up(&mut self, builder: &FormulaBuilder) {
        builder.nodes_after(self.program.meanings.len()).for_each(|node| self.learn(node));
    }

    /// Learns the next node of the formula, likewise.
    pub(super) fn learn(&mut self, node: Node) {
        self.program.learn(node);
    }

    /// Whether `part` is true of `state`, for which it has been solved.
    pub(crate) fn holds(&self, part: Part, state: State) -> bool {
        self.known
            .value(part.through(&self.program.meanings), state)
            .expect("the part was solved for this state")
    }

    /// Works out `part` at `states`. The stack of tasks stands in for a recursion, which could be millions deep.
    pub(crate) fn solve(&mut self, part: Part, states: &[State]) -> Result<(), Limit> {
        let (mut tasks, mut outcome) =
            (Vec::new(), self.need(part.through(&self.program.meanings), states.iter().copied()));
        loop {
            match outcome {
                Ok(()) => drop(tasks.pop()),
                Err(Obstacle::First(task)) => tasks.push(task),
                Err(Obstacle::Limit(limit)) => return Err(limit),
            }
            let Some(task) = tasks.last() else { return Ok(()) };
            outcome = self.attempt(task);
        }
    }

    /// Does `task`, unless an operand is not yet known where it is needed.
    fn attempt(&mut self, Task { operation, states }: &Task) -> Result<(), Obstacle> {
        let (lts, all) = (self.lts, || states.iter().copied());
        let values: SmallVec<[bool; 16]> = match self.program.operations[operation.index()] {
            Operation::True => unreachable!("`true` is known everywhere"),
            Operation::And(f, g) => {
                self.need(f, all())?;
                self.need(g, self.those(f, states))?;
                all().map(|state| self.known.is_true(f, state) && self.known.is_true(g, state)).collect()
            }
            Operation::Step(a, f) => {
                self.need(f, all().flat_map(|state| targets(lts, state, a)))?;
                all()
                    .map(|state| targets(lts, state, a).any(|target| self.known.is_true(f, target)))
                    .collect()
            }
            Operation::Either { label, weak, stepwise, leap } => {
                let leaps = states.len() >= CROWD && !(weak && self.meets_tau(states, label)?);
                let f = if leaps { leap } else { stepwise };
                self.need(f, all())?;
                all().map(|state| self.known.is_true(f, state)).collect()
            }
            Operation::Repeat { label, start, along, goal, times } => {
                self.need(start, all())?;
                self.need(goal, all())?;
                self.need(along, self.those(!goal, states))?;
                self.region.reset(all());
                let rule = |state| [start, along, goal].map(|f| self.known.is_true(f, state));
                let outside = |state| self.known.is_true(*operation, state);
                Repetition::new(lts, &self.region, label, rule, outside).run(times, &mut self.effort)?.into()
            }
        };
        Ok(self.effort.spend(self.known.record(*operation, states, &values))?)
    }

    /// Fails with a task if `operation` is not known at all of `states`.
    fn need(&mut self, operation: Part, states: impl IntoIterator<Item = State>) -> Result<(), Obstacle> {
        let operation = Part::new(operation.index());
        let is_unknown = |state| self.known.value(operation, state).is_none();
        let mut work = 0;
        self.region.reset(states.into_iter().inspect(|_| work += 1).filter(|&state| is_unknown(state)));
        // A repetition is worked out for all the states that it reaches. Only a fixed point can stop where it is known.
        if let Operation::Repeat { label, times, .. } = self.program.operations[operation.index()] {
            work += self.region.close(self.lts, label, |state| times.is_some() || is_unknown(state));
        }
        self.effort.spend(work)?;
        match self.region.states() {
            [] => Ok(()),
            states => Err(Obstacle::First(Task { operation, states: states.into() })),
        }
    }

    fn those(&self, operation: Part, states: &[State]) -> SmallVec<[State; 16]> {
        states.iter().copied().filter(|&state| self.known.is_true(operation, state)).collect()
    }

    /// Whether a silent step can follow some steps `label` from one of `states`.
    fn meets_tau(&mut self, states: &[State], label: Label) -> Result<bool, Limit> {
        self.region.reset(states.iter().copied());
        self.effort.spend(self.region.close(self.lts, label, |_| true))?;
        Ok(self.region.states().iter().any(|&state| self.lts.targets(state, Label::TAU).len() > 0))
    }
}

fn targets(lts: &Lts, state: State, label: Label) -> impl Iterator<Item = State> {
    match label {
        ANY => Either::Left(lts.steps(state).map(|step| step.target)),
        _ => Either::Right(lts.targets(state, label)),
    }
}
