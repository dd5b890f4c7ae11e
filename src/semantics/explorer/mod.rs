//! Breadth-first exploration of a [`Space`], a batch of states at a time.
//!
//! A batch is cut into chunks. All threads look up what is known already; then one works out and
//! numbers what is new, in the order of the states. So the numbers do not depend on the threads.

mod chunk;
mod movements;
mod naming;
mod rival;
mod space;
mod system;
mod vectors;

use self::chunk::{Chunk, STEPS};
pub(crate) use self::movements::Movement;
use self::naming::Naming;
pub(super) use self::naming::label_text;
use self::rival::Rivalry;
pub(crate) use self::rival::StandIn;
pub(crate) use self::space::{Agents, Space, Successors, Write};
pub(crate) use self::system::System;
use self::vectors::{ENDED, Vectors};
use super::SchedulerView;
use crate::error::{Error, Result};
use crate::label::Hiding;
use crate::limits::{Limit, Limits};
use crate::lts::{Label, Labels, Lts, LtsBuilder, State, Step};
use crate::parallel;
use crate::term::{Action, Term};

/// The most chunks in a batch.
const CHUNKS: usize = 16;

/// Explores breadth first, and keeps no transitions but those of a tree of shortest paths.
///
/// State 0 is the initial one, and the numbering is the same on every run.
pub(crate) struct Explorer {
    space: Box<dyn Space>,
    limits: Limits,
    vectors: Vectors,
    naming: Naming,
    /// The first `batch` of them hold the last batch.
    chunks: Vec<Chunk>,
    batch: usize,
    /// The number of steps that a state of the last batch had, on average.
    breadth: usize,
    /// For each state found so far, the state and label that first led to it.
    parents: Vec<(State, Label)>,
    expanded: u32,
    /// All states at a distance below `depth` are expanded; those at that distance end at `level_end`.
    depth: usize,
    level_end: u32,
    rivalry: Rivalry,
    /// Room for the vector and the steps of one state.
    scratch: (Vec<u32>, Successors),
}

impl Explorer {
    /// An explorer whose labels are those of `space` after each of `hidings` in turn.
    pub(crate) fn of(mut space: Box<dyn Space>, hidings: Vec<Hiding>, limits: &Limits) -> Result<Self> {
        Ok(Self {
            vectors: Vectors::new(&space.initial()?),
            space,
            limits: limits.clone(),
            naming: Naming::new(hidings),
            chunks: Vec::new(),
            batch: 0,
            breadth: 1,
            parents: vec![(State(0), Label::TAU)],
            expanded: 0,
            depth: 0,
            level_end: 1,
            rivalry: Rivalry::default(),
            scratch: Default::default(),
        })
    }

    /// Expands the next few states, which [`rows`](Self::rows) then has, or tells that none is left.
    ///
    /// After an error, what was handed out before stays valid, and so do the other methods.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        self.batch = 0;
        self.limits.admit(self.state_count()).map_err(|limit| self.explain(limit.into()))?;
        if self.is_finished() {
            return Ok(false);
        }
        self.rivalry.yield_to_rival(self.parents.len())?;
        let found = self.find_steps().map_err(|error| self.explain(error))?;
        self.batch = self.number_targets(found);
        let chunks = &mut self.chunks[..self.batch];
        parallel::for_each(chunks, Chunk::sort);
        let states: usize = chunks.iter().map(Chunk::len).sum();
        let steps: usize = chunks.iter().map(Chunk::step_count).sum();
        self.breadth = steps.div_ceil(states).max(1);
        self.rivalry.count_steps(steps);
        self.expanded += states as u32;
        self.limits.count_states(states);
        while self.expanded >= self.level_end && !self.is_finished() {
            let later = &self.parents[self.level_end as usize..];
            self.level_end += later.partition_point(|(parent, _)| parent.0 < self.level_end) as u32;
            self.depth += 1;
        }
        Ok(true)
    }

    /// Fills some chunks with the steps of the next states, and counts those chunks.
    fn find_steps(&mut self) -> Result<usize> {
        // Batches start small, for those who only want a beginning.
        let size = (STEPS / self.breadth).max(1);
        let wanted = (self.expanded as usize / 4 + 16).min(CHUNKS * size);
        let end = (self.expanded as usize + wanted).min(self.state_count());
        let starts = (self.expanded as usize..end).step_by(size);
        let count = starts.len();
        self.chunks.resize_with(self.chunks.len().max(count), Chunk::default);
        let chunks = &mut self.chunks[..count];
        chunks
            .iter_mut()
            .zip(starts)
            .for_each(|(chunk, start)| chunk.start(start as u32..end.min(start + size) as u32));
        parallel::for_each(chunks, |chunk| chunk.recall(&*self.space, &self.vectors));
        for (at, chunk) in chunks.iter_mut().enumerate() {
            match chunk.work_out(&mut *self.space, &self.vectors) {
                Ok(true) => {}
                Err(error) if at == 0 && chunk.len() == 0 => return Err(error),
                // A state that fails ends the batch, and fails again as the first of the next.
                Ok(false) | Err(_) => return Ok(at + 1),
            }
        }
        Ok(count)
    }

    /// Numbers the targets in the first `count` chunks, and counts those that the limit lets through.
    fn number_targets(&mut self, count: usize) -> usize {
        let Self { vectors, naming, parents, space, .. } = self;
        let chunks = &mut self.chunks[..count];
        loop {
            parallel::for_each(chunks, |chunk| chunk.look_up(vectors, &naming.by_deed));
            if !chunks.iter().any(|chunk| chunk.overflows) {
                break;
            }
            vectors.make_room(chunks.iter().flat_map(Chunk::writes));
        }
        let most = self.limits.max_states();
        let last = chunks.iter_mut().position(|chunk| {
            chunk.number(vectors, parents, most, |deed| naming.label(deed, &**space));
            parents.len() > most
        });
        last.map_or(count, |last| last + 1)
    }

    /// The states of the last batch, in order, each with its steps sorted and without repeats.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (State, &[Step])> {
        self.chunks[..self.batch].iter().flat_map(Chunk::rows)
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
        while self.advance()? {
            self.push_rows(&mut builder)?;
        }
        Ok(self.finish(builder))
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
        let path = self.path_to(State(self.expanded.min(self.parents.len() as u32 - 1)));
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

    /// Tries a few of the deepest states, as not every path need grow.
    fn growth(&mut self) -> Option<String> {
        const LONG_ENOUGH: usize = 8;
        let last = self.parents.len() as u32 - 1;
        let first = self.expanded.min(last);
        [last, first, first.midpoint(last), self.level_end.min(last)].into_iter().find_map(|state| {
            let path = Some(self.path_to(State(state))).filter(|path| path.len() >= LONG_ENOUGH)?;
            let [early, middle, late] =
                [path.len() / 4, path.len() * 5 / 8, path.len() - 1].map(|at| self.slots(path[at].target));
            self.space.growth([&early?, &middle?, &late?])
        })
    }
}
