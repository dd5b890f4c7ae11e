//! Consecutive states that are expanded together, in chunks for the threads to share.

use super::Movement;
use super::chunk::{Chunk, STEPS};
use super::naming::Naming;
use super::space::Space;
use super::vectors::Vectors;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::parallel;
use crate::system::lts::{Adjacency, Label, State, Step};

/// The most chunks in a batch.
const CHUNKS: usize = 20;

#[derive(Default)]
pub(super) struct Batch {
    /// The first `used` count. The others keep their buffers for later.
    chunks: Vec<Chunk>,
    used: usize,
    /// How many of its states the space had to work out.
    worked_out: usize,
    /// Whether it finds out who takes each step.
    pub(super) keeps_movements: bool,
}

impl Batch {
    fn chunks(&self) -> &[Chunk] {
        &self.chunks[..self.used]
    }

    pub(super) fn clear(&mut self) {
        self.used = 0;
    }

    /// The number of its states.
    pub(super) fn len(&self) -> usize {
        self.chunks().iter().map(Chunk::len).sum()
    }

    pub(super) fn step_count(&self) -> usize {
        self.chunks().iter().map(Chunk::step_count).sum()
    }

    /// The number of steps of a state, on average and at least 1.
    pub(super) fn breadth(&self) -> usize {
        self.step_count().div_ceil(self.len().max(1)).max(1)
    }

    /// Whether it is large enough for several threads.
    pub(super) fn is_shared(&self) -> bool {
        self.used > 1
    }

    /// Whether working out new states took longer than recalling the others.
    pub(super) fn was_mostly_new(&self) -> bool {
        8 * self.worked_out > self.len()
    }

    /// Takes some of the states from `first` on, which are expected to have `breadth` steps each.
    pub(super) fn plan(&mut self, first: u32, breadth: usize, vectors: &Vectors) {
        let (first, size) = (first as usize, (STEPS / breadth).max(1));
        // Batches start small, for those who only want a beginning, and leave some states to look ahead to.
        let waiting = vectors.len() - first;
        let share = if waiting > 4 * size { waiting / 2 } else { waiting };
        let end = first + share.min(first / 4 + 16).min(CHUNKS * size);
        let starts = (first..end).step_by(size);
        (self.used, self.worked_out) = (starts.len(), 0);
        self.chunks.resize_with(self.chunks.len().max(self.used), Chunk::default);
        for (chunk, start) in self.chunks.iter_mut().zip(starts) {
            chunk.start(start..end.min(start + size), vectors, self.keeps_movements);
        }
    }

    /// Finds the steps that `space` knows already.
    pub(super) fn recall(&mut self, space: &dyn Space, naming: &Naming) {
        parallel::for_each(&mut self.chunks[..self.used], |chunk| chunk.recall(space, naming));
    }

    /// Finds the other steps. The batch ends before a state that fails, which is an error if it is the first.
    pub(super) fn work_out(&mut self, space: &mut dyn Space, naming: &mut Naming) -> Result<()> {
        for (at, chunk) in self.chunks[..self.used].iter_mut().enumerate() {
            self.worked_out += chunk.unknown();
            let outcome = chunk.work_out(space);
            chunk.name(space, naming);
            if !matches!(outcome, Ok(true)) {
                self.used = at + usize::from(chunk.len() > 0);
                return if self.used == 0 { outcome.map(drop) } else { Ok(()) };
            }
        }
        Ok(())
    }

    /// Finds most of the targets that have numbers already.
    pub(super) fn look_up(&mut self, vectors: &mut Vectors) {
        let chunks = &mut self.chunks[..self.used];
        loop {
            parallel::for_each(chunks, |chunk| chunk.look_up(vectors));
            if !chunks.iter().any(|chunk| chunk.overflows) {
                break;
            }
            vectors.make_room(chunks.iter().flat_map(Chunk::writes));
        }
    }

    /// Numbers the other targets, and adds the step that leads to each new one to `parents`. The batch ends
    /// with the state that takes their number beyond `most`.
    pub(super) fn number(&mut self, vectors: &mut Vectors, parents: &mut Vec<(State, Label)>, most: usize) {
        let last = self.chunks[..self.used].iter_mut().position(|chunk| {
            chunk.number(vectors, parents, most);
            parents.len() > most
        });
        self.used = last.map_or(self.used, |last| last + 1);
        parallel::for_each(&mut self.chunks[..self.used], Chunk::sort);
    }

    /// Adds the movements of its states to `all`, if it keeps them.
    pub(super) fn push_movements(&self, all: &mut Adjacency<Movement>) -> Result<(), Limit> {
        self.chunks().iter().try_for_each(|chunk| all.append(&chunk.movements))
    }

    /// The states in order, each with its steps sorted and without repeats.
    pub(super) fn rows(&self) -> impl Iterator<Item = (State, &[Step])> {
        self.chunks().iter().flat_map(Chunk::rows)
    }
}
