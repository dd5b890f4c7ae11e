//! Breadth-first exploration of a [`Space`], a batch of states at a time.
//!
//! The space gives the steps of a batch, and then their targets get numbers. Each stage has a part that
//! all threads share, and one that a single thread does in the order of the states. The first stage of
//! one batch runs beside the second of the one before. No number depends on the threads.

mod batch;
mod chunk;
mod growth;
mod movements;
mod naming;
mod rival;
mod space;
mod system;
mod vectors;

use self::batch::Batch;
pub(crate) use self::movements::Movement;
use self::naming::Naming;
pub(super) use self::naming::label_text;
use self::rival::Rivalry;
pub(crate) use self::rival::StandIn;
pub(crate) use self::space::{Agents, Space, Successors, Write};
pub(crate) use self::system::System;
use self::vectors::{ENDED, Vectors};
use super::SchedulerView;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::language::term::Term;
use crate::system::label::{Action, Hiding};
use crate::system::lts::{Label, Labels, Lts, LtsBuilder, State, Step};

/// Explores breadth first, and keeps no transitions but those of a tree of shortest paths.
///
/// State 0 is the initial one, and the numbering is the same on every run.
pub(crate) struct Explorer {
    space: Box<dyn Space>,
    limits: Limits,
    vectors: Vectors,
    naming: Naming,
    /// The last batch, and the next if its steps have been found ahead.
    batch: Batch,
    ahead: Batch,
    /// For each state found so far, the state and label that first led to it.
    parents: Vec<(State, Label)>,
    expanded: u32,
    /// All states at a distance below `depth` are expanded; those at that distance end at `level_end`.
    depth: usize,
    level_end: u32,
    rivalry: Rivalry,
    /// Room for the vector of one state.
    scratch: Vec<u32>,
}

impl Explorer {
    /// An explorer whose labels are those of `space` after each of `hidings` in turn.
    pub(crate) fn of(mut space: Box<dyn Space>, hidings: Vec<Hiding>, limits: &Limits) -> Result<Self> {
        Ok(Self {
            vectors: Vectors::new(&space.initial()?),
            space,
            limits: limits.clone(),
            naming: Naming::new(hidings),
            batch: Batch::default(),
            ahead: Batch::default(),
            parents: vec![(State(0), Label::TAU)],
            expanded: 0,
            depth: 0,
            level_end: 1,
            rivalry: Rivalry::default(),
            scratch: Vec::new(),
        })
    }

    /// Expands the next few states, which [`rows`](Self::rows) then has, or tells that none is left.
    ///
    /// After an error, what was handed out before stays valid, and so do the other methods.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        let breadth = self.batch.breadth();
        self.batch.clear();
        self.limits.admit(self.state_count()).map_err(|limit| self.explain(limit.into()))?;
        if self.is_finished() {
            return Ok(false);
        }
        self.rivalry.yield_to_rival(self.parents.len())?;
        if self.ahead.len() == 0 {
            self.ahead.plan(self.expanded, breadth, &self.vectors);
            self.ahead.recall(&*self.space, &self.naming);
            self.ahead.work_out(&mut *self.space, &mut self.naming).map_err(|error| self.explain(error))?;
        }
        std::mem::swap(&mut self.batch, &mut self.ahead);
        self.number_and_look_ahead();
        let states = self.batch.len();
        self.rivalry.count_steps(self.batch.step_count());
        self.expanded += states as u32;
        self.limits.count_states(states);
        while self.expanded >= self.level_end && !self.is_finished() {
            let later = &self.parents[self.level_end as usize..];
            self.level_end += later.partition_point(|(parent, _)| parent.0 < self.level_end) as u32;
            self.depth += 1;
        }
        Ok(true)
    }

    /// Numbers the targets of the batch. If the system is wide enough, it finds the steps of the next meanwhile.
    fn number_and_look_ahead(&mut self) {
        let Self { space, naming, vectors, parents, batch, ahead, .. } = self;
        let (most, next) = (self.limits.max_states(), self.expanded + batch.len() as u32);
        if !batch.is_shared() || next as usize == parents.len() {
            batch.look_up(vectors);
            return batch.number(vectors, parents, most);
        }
        ahead.plan(next, batch.breadth(), vectors);
        // The longer of the two parts for a single thread runs beside all of the other stage.
        // Neither way minds an error: a state that fails will fail again in its turn.
        if batch.was_mostly_new() {
            ahead.recall(&**space, naming);
            let number = || {
                batch.look_up(vectors);
                batch.number(vectors, parents, most);
            };
            rayon::join(number, || _ = ahead.work_out(&mut **space, naming));
        } else {
            batch.look_up(vectors);
            let look_ahead = || {
                ahead.recall(&**space, naming);
                _ = ahead.work_out(&mut **space, naming);
            };
            rayon::join(|| batch.number(vectors, parents, most), look_ahead);
        }
    }

    /// The states of the last batch, in order, each with its steps sorted and without repeats.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (State, &[Step])> {
        self.batch.rows()
    }

    /// The number of states found so far, expanded or not.
    pub(crate) fn state_count(&self) -> usize {
        self.parents.len()
    }

    /// Whether `state` is the extra one that `Terminate` leads to.
    pub(crate) fn is_sink(&self, state: State) -> bool {
        self.vectors.get(state.0)[0] & ENDED != 0
    }

    /// Whether every state has been expanded.
    pub(crate) fn is_finished(&self) -> bool {
        self.expanded as usize == self.state_count()
    }

    /// Until it is finished: every state that is fewer steps than this from the initial one has been expanded.
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.naming.labels
    }

    /// The labels of the steps so far as they are before any hiding.
    pub(crate) fn unhidden_labels(&self) -> Labels {
        self.naming.unhidden(&*self.space)
    }

    /// The bag of actions in `label`. It is empty for `tau` and `Terminate`.
    pub(crate) fn actions(&self, label: Label) -> Vec<Action> {
        self.naming.actions(label, &*self.space)
    }

    /// The whole transition system. Nothing must have been expanded yet.
    pub(crate) fn build(&mut self) -> Result<Lts> {
        let mut builder = LtsBuilder::default();
        self.for_each_batch(|explorer| Ok(explorer.push_rows(&mut builder)?))?;
        Ok(self.finish(builder))
    }

    /// Explores to the end, and calls `visit` after each batch.
    pub(crate) fn for_each_batch(&mut self, mut visit: impl FnMut(&Self) -> Result<()> + Send) -> Result<()> {
        while !self.batch.is_shared() && self.advance()? {
            visit(self)?;
        }
        if self.is_finished() {
            return self.advance().map(drop);
        }
        // From within the pool, no thread has to be woken for each batch.
        rayon::scope(|_| {
            while self.advance()? {
                visit(self)?;
            }
            Ok(())
        })
    }

    /// Adds the last batch to `builder`, which has all batches before it.
    pub(crate) fn push_rows(&self, builder: &mut LtsBuilder) -> Result<(), Limit> {
        self.rows().try_for_each(|(_, steps)| builder.push_state(steps.iter().copied()))
    }

    /// The system of all states found so far; those that `builder` lacks have no steps.
    pub(crate) fn finish(&self, builder: LtsBuilder) -> Lts {
        builder.finish(self.labels().clone(), State(0), self.state_count())
    }

    /// The steps of a shortest path from the initial state to `state`.
    pub(crate) fn path_to(&self, mut state: State) -> Vec<Step> {
        let mut path = Vec::new();
        while state != State(0) {
            let (parent, label) = self.parents[state.index()];
            path.push(Step { label, target: std::mem::replace(&mut state, parent) });
        }
        path.reverse();
        path
    }

    /// The vector of `state`. The state after `Terminate` has none.
    fn slots(&self, state: State) -> Option<Vec<u32>> {
        let mut slots = Vec::new();
        self.vectors.unpack(state.0, &mut slots).then_some(slots)
    }

    /// The term of `state`. The state after `Terminate` has none.
    pub(crate) fn term(&mut self, state: State) -> Option<Term> {
        self.space.term(&self.slots(state)?)
    }

    /// The running `si` operators of `state`, outer ones first.
    pub(crate) fn schedulers(&mut self, state: State) -> Vec<SchedulerView> {
        self.slots(state).map(|slots| self.space.schedulers(&slots)).unwrap_or_default()
    }

    /// Adds to an error how exploration got there: the trace to a fault, or what keeps growing.
    fn explain(&mut self, error: Error) -> Error {
        self.explain_at(State(self.expanded.min(self.parents.len() as u32 - 1)), error)
    }

    fn explain_at(&mut self, state: State, error: Error) -> Error {
        let path = self.path_to(state);
        match error {
            Error::Input(fault) => fault
                .with_trace(path.iter().map(|step| self.labels().text(step.label).to_owned()).collect())
                .into(),
            Error::Limit(limit) => match self.growth() {
                Some(growth) => limit.with_growth(growth).into(),
                None => limit.into(),
            },
            other => other,
        }
    }
}
