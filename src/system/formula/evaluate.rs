//! Decides formulas on a transition system. It knows nothing of equivalences.
//!
//! An operation is evaluated only at the states where it is asked for, all of those at once, and
//! never twice at one state. That takes O(m) for each subformula at worst, and O(1) along a chain.
//!
//! A [`Task`] waits on a stack until its operands are known wherever it needs them. The stack stands in
//! for a recursion, which could be millions deep.

use itertools::Either;
use smallvec::SmallVec;

use super::breakdown::{Basic, Breakdown, Iteration, Shortcut};
use super::fixpoint::Repetition;
use super::known::Known;
use super::{ANY, Connective, FormulaBuilder, Subformula};
use crate::base::limits::{Effort, Limit, Limits};
use crate::system::lts::{Label, Lts, Region, State};

/// A leap is taken if at least this many states ask at once.
const CROWD: usize = 256;

/// An operation, and states at which its value is not yet known.
struct Task {
    operation: Subformula,
    states: SmallVec<[State; 2]>,
}

/// Evaluates the parts of one formula, which may grow meanwhile, on one system.
pub(crate) struct Valuation<'a> {
    lts: &'a Lts,
    effort: Effort<'a>,
    breakdown: Breakdown,
    known: Known,
    /// Scratch space.
    region: Region,
}

impl<'a> Valuation<'a> {
    pub(crate) fn new(lts: &'a Lts, limits: &'a Limits) -> Self {
        let (known, region) = (Known::new(lts.state_count()), Region::new(lts));
        Self { lts, effort: Effort::new(limits), breakdown: Breakdown::default(), known, region }
    }

    /// Learns the parts that are new in `builder`, whose labels are those of the system.
    pub(crate) fn catch_up(&mut self, builder: &FormulaBuilder) {
        builder.nodes_after(self.breakdown.node_count()).for_each(|node| self.learn(node));
    }

    /// Learns the next node of the formula, likewise.
    pub(super) fn learn(&mut self, node: Connective) {
        self.breakdown.learn(node);
    }

    /// Whether `part` is true of `state`, for which it has been solved.
    pub(crate) fn holds(&self, part: Subformula, state: State) -> bool {
        self.known.value(self.breakdown.meaning(part), state).expect("the part was solved for this state")
    }

    /// Works out `part` at `states`.
    pub(crate) fn solve(&mut self, part: Subformula, states: &[State]) -> Result<(), Limit> {
        let mut tasks = Vec::from_iter(self.task(self.breakdown.meaning(part), states.iter().copied())?);
        while let Some(task) = tasks.last() {
            if let Some(first) = self.prerequisite(task)? {
                tasks.push(first);
            } else {
                let values = self.values(task)?;
                self.effort.spend(self.known.record(task.operation, &task.states, &values))?;
                tasks.pop();
            }
        }
        Ok(())
    }

    /// What is left to do to know `operation` at `states`, if anything is.
    fn task(
        &mut self,
        operation: Subformula,
        states: impl IntoIterator<Item = State>,
    ) -> Result<Option<Task>, Limit> {
        let operation = operation.positive();
        let is_unknown = |state| self.known.value(operation, state).is_none();
        let mut work = 0;
        self.region.reset(states.into_iter().inspect(|_| work += 1).filter(|&state| is_unknown(state)));
        // A repetition is worked out for all the states that it reaches. Only a fixed point can stop where it is known.
        if let Basic::Iteration(Iteration { label, times, .. }) = self.breakdown.operation(operation) {
            work += self.region.close(self.lts, label, |state| times.is_some() || is_unknown(state));
        }
        self.effort.spend(work)?;
        let states = self.region.states();
        Ok((!states.is_empty()).then(|| Task { operation, states: states.into() }))
    }

    /// The task for the first operand that is not yet known wherever `task` needs it.
    fn prerequisite(&mut self, Task { operation, states }: &Task) -> Result<Option<Task>, Limit> {
        let (lts, all) = (self.lts, || states.iter().copied());
        match self.breakdown.operation(*operation) {
            Basic::True => Ok(None),
            Basic::And(f, g) => self.first_and_then(f, g, states),
            Basic::Step(label, f) => self.task(f, all().flat_map(|state| targets(lts, state, label))),
            Basic::Shortcut(shortcut) => {
                let way = self.way(shortcut, states)?;
                self.task(way, all())
            }
            Basic::Iteration(Iteration { start, along, goal, .. }) => match self.task(start, all())? {
                None => self.first_and_then(!goal, along, states),
                first => Ok(first),
            },
        }
    }

    /// The task for `first` at `states`, or once that is done, for `then` at those where `first` is true.
    fn first_and_then(
        &mut self,
        first: Subformula,
        then: Subformula,
        states: &[State],
    ) -> Result<Option<Task>, Limit> {
        if let Some(task) = self.task(first, states.iter().copied())? {
            return Ok(Some(task));
        }
        let passed = states.iter().copied().filter(|&state| self.known.is_true(first, state));
        self.task(then, passed.collect::<SmallVec<[State; 16]>>())
    }

    /// The value at each state of a task that has no prerequisite left.
    fn values(&mut self, Task { operation, states }: &Task) -> Result<SmallVec<[bool; 16]>, Limit> {
        let (lts, all) = (self.lts, states.iter().copied());
        Ok(match self.breakdown.operation(*operation) {
            Basic::True => all.map(|_| true).collect(),
            Basic::And(f, g) => {
                all.map(|it| self.known.is_true(f, it) && self.known.is_true(g, it)).collect()
            }
            Basic::Step(label, f) => {
                all.map(|it| targets(lts, it, label).any(|target| self.known.is_true(f, target))).collect()
            }
            Basic::Shortcut(shortcut) => {
                let way = self.way(shortcut, states)?;
                all.map(|it| self.known.is_true(way, it)).collect()
            }
            Basic::Iteration(Iteration { label, start, along, goal, times }) => {
                self.region.reset(all);
                let rule = |state| [start, along, goal].map(|f| self.known.is_true(f, state));
                let outside = |state| self.known.is_true(*operation, state);
                Repetition::new(lts, &self.region, label, rule, outside).run(times, &mut self.effort)?.into()
            }
        })
    }

    /// The leap, if enough `states` ask and it means the same for them; else the single steps.
    fn way(
        &mut self,
        Shortcut { label, weak, stepwise, leap }: Shortcut,
        states: &[State],
    ) -> Result<Subformula, Limit> {
        let leaps = states.len() >= CROWD && !(weak && self.meets_tau(states, label)?);
        Ok(if leaps { leap } else { stepwise })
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
