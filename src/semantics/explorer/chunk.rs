//! The share of a batch that one thread works on, stage by stage.

use std::ops::Range;

use super::Movement;
use super::naming::Naming;
use super::space::{Space, Successors, Write};
use super::vectors::{ENDED, Packing, Vectors, hash};
use crate::base::error::Result;
use crate::semantics::Route;
use crate::system::lts::{Adjacency, Label, State, Step, sort_row};

/// About so many steps make a chunk.
pub(super) const STEPS: usize = if cfg!(test) { 8 } else { 2048 };

/// Consecutive states, and their steps.
#[derive(Default)]
pub(super) struct Chunk {
    first: u32,
    /// A copy of their vectors, to read while the store of all grows.
    sources: Vec<u64>,
    packing: Packing,
    /// For each state, once they are found, the places of its steps in `found` and whether it can terminate.
    rows: Vec<Option<(Range<usize>, bool)>>,
    found: Successors,
    /// The label of each of `found`.
    labels: Vec<Label>,
    /// If they are to be kept, the route of each of `found`, and in the end the movements of each state.
    routes: Option<Vec<Route>>,
    pub(super) movements: Adjacency<Movement>,
    slots: Vec<u32>,
    /// The steps in the order of their sources, and for each state where its own end.
    steps: Vec<Step>,
    ends: Vec<usize>,
    spare: Vec<Step>,
    /// For each of `steps`, its packed target and the hash of that.
    words: Vec<u64>,
    hashes: Vec<u32>,
    /// The places of the steps whose targets may be new.
    novel: Vec<u32>,
    /// Whether a value did not fit its field, so that nothing is looked up.
    pub(super) overflows: bool,
}

impl Chunk {
    pub(super) fn start(&mut self, states: Range<usize>, vectors: &Vectors, keeps_movements: bool) {
        self.first = states.start as u32;
        self.sources.clear();
        self.sources.extend_from_slice(vectors.all(states.clone()));
        self.packing.clone_from(vectors.packing());
        self.rows.clear();
        self.rows.resize(states.len(), None);
        self.found.truncate(0);
        self.routes = keeps_movements.then(|| Vec::with_capacity(2 * STEPS));
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn step_count(&self) -> usize {
        self.found.len()
    }

    /// The number of states whose steps are not found yet.
    pub(super) fn unknown(&self) -> usize {
        self.rows.iter().filter(|row| row.is_none()).count()
    }

    /// Puts the slots of the state at this place in `slots`, unless it is the one after `Terminate`.
    #[inline]
    fn unpack(&mut self, at: usize) -> bool {
        self.packing.unpack(&self.sources[at * self.packing.width()..], &mut self.slots)
    }

    /// Finds the steps and labels that are known already.
    pub(super) fn recall(&mut self, space: &dyn Space, naming: &Naming) {
        for at in 0..self.rows.len() {
            let start = self.found.len();
            match self.known_steps(space, at) {
                Some(terminates) => self.rows[at] = Some((start..self.found.len(), terminates)),
                None => {
                    self.found.truncate(start);
                    self.routes.iter_mut().for_each(|routes| routes.truncate(start));
                }
            }
            if self.found.len() > 8 * STEPS {
                break;
            }
        }
        self.labels.clear();
        self.labels.extend(self.found.all().iter().map_while(|step| naming.known_label(step.deed)));
    }

    /// Adds the steps of the state at this place if they are known, and tells whether it can terminate.
    #[inline]
    fn known_steps(&mut self, space: &dyn Space, at: usize) -> Option<bool> {
        let terminates = self.unpack(at) && space.known_steps(&self.slots, &mut self.found)?;
        if let Some(routes) = &mut self.routes {
            for step in &self.found.all()[routes.len()..] {
                routes.push(space.known_route(&self.slots, self.found.writes(step))?);
            }
        }
        Some(terminates)
    }

    /// Finds the other steps, and tells whether it got through. The chunk ends before a state that
    /// fails, or once it has far more steps than planned.
    pub(super) fn work_out(&mut self, space: &mut dyn Space) -> Result<bool> {
        for at in 0..self.rows.len() {
            if self.rows[at].is_some() {
                continue;
            }
            let start = self.found.len();
            if at > 0 && start > 8 * STEPS {
                self.rows.truncate(at);
                return Ok(false);
            }
            let terminates =
                if self.unpack(at) { space.steps(&self.slots, &mut self.found) } else { Ok(false) };
            let terminates = terminates.inspect_err(|_| self.rows.truncate(at))?;
            self.rows[at] = Some((start..self.found.len(), terminates));
            if let Some(routes) = &mut self.routes {
                let steps = self.found.all()[start..].iter();
                routes.extend(steps.map(|step| space.route(&self.slots, self.found.writes(step))));
            }
        }
        Ok(true)
    }

    /// Finds the other labels, in the order of the states.
    pub(super) fn name(&mut self, space: &dyn Space, naming: &mut Naming) {
        let named = self.labels.len();
        if named < self.found.len() {
            self.labels.resize(self.found.len(), Label::TAU);
            for at in self.rows.iter().flatten().flat_map(|(steps, _)| steps.start.max(named)..steps.end) {
                self.labels[at] = naming.label(self.found.all()[at].deed, space);
            }
        }
    }

    pub(super) fn writes(&self) -> impl Iterator<Item = Write> {
        self.found.all().iter().flat_map(|step| self.found.writes(step)).copied()
    }

    /// Gives the steps nearly all targets that have numbers already.
    pub(super) fn look_up(&mut self, vectors: &Vectors) {
        // A width that is known when compiling unrolls the loops over the words.
        match vectors.packing().width() {
            1 => self.look_up_at(1, vectors),
            2 => self.look_up_at(2, vectors),
            width => self.look_up_at(width, vectors),
        }
    }

    #[inline(always)]
    fn look_up_at(&mut self, width: usize, vectors: &Vectors) {
        self.overflows = !self.pack(width, vectors);
        if self.overflows {
            return;
        }
        self.hashes.clear();
        self.hashes.extend(self.words.chunks_exact(width).map(hash));
        vectors.warm(self.hashes.iter().copied());
        self.novel.resize(self.steps.len(), 0);
        let (targets, mut novel) = (self.words.chunks_exact(width).zip(&self.hashes), 0);
        for ((step, (target, &hash)), at) in self.steps.iter_mut().zip(targets).zip(0..) {
            let (number, is_right) = vectors.guess(target, hash);
            step.target = State(number);
            self.novel[novel] = at;
            novel += usize::from(!is_right);
        }
        self.novel.truncate(novel);
    }

    /// Lists the steps with their packed targets, and tells whether all values fit.
    #[inline(always)]
    fn pack(&mut self, width: usize, vectors: &Vectors) -> bool {
        self.words.resize((self.found.len() + self.rows.len()) * width, 0);
        self.steps.clear();
        self.ends.clear();
        let mut fits = true;
        for ((steps, terminates), source) in self.rows.iter().flatten().zip(self.first..) {
            let source = &vectors.get(source)[..width];
            let targets = self.words[self.steps.len() * width..].chunks_exact_mut(width);
            for (step, target) in self.found.all()[steps.clone()].iter().zip(targets) {
                target.copy_from_slice(source);
                fits &= vectors.packing().write(target, self.found.writes(step));
            }
            self.steps
                .extend(self.labels[steps.clone()].iter().map(|&label| Step { label, target: State(0) }));
            if *terminates {
                let target = &mut self.words[self.steps.len() * width..][..width];
                target.fill(0);
                target[0] = ENDED;
                self.steps.push(Step { label: Label::TERMINATE, target: State(0) });
            }
            self.ends.push(self.steps.len());
        }
        self.words.truncate(self.steps.len() * width);
        fits
    }

    /// Numbers the new targets. See [`Batch::number`](super::batch::Batch::number).
    pub(super) fn number(&mut self, vectors: &mut Vectors, parents: &mut Vec<(State, Label)>, most: usize) {
        let (width, mut row) = (vectors.packing().width(), 0);
        let mut end = self.steps.len();
        vectors.warm(self.novel.iter().map(|&at| self.hashes[at as usize]));
        for at in self.novel.iter().map(|&at| at as usize) {
            if at >= end {
                break;
            }
            let (number, is_new) = vectors.number(&self.words[at * width..][..width], self.hashes[at]);
            self.steps[at].target = State(number);
            if is_new {
                row += self.ends[row..].iter().take_while(|&&end| end <= at).count();
                parents.push((State(self.first + row as u32), self.steps[at].label));
                if parents.len() > most {
                    self.rows.truncate(row + 1);
                    end = self.ends[row];
                }
            }
        }
        self.ends.truncate(self.rows.len());
    }

    /// Pairs the steps, which are still in the order in which they were found, with their routes.
    fn keep_movements(&mut self) {
        let Some(routes) = &self.routes else { return };
        self.movements.clear();
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        for ((found, _), start) in self.rows.iter().flatten().zip(starts) {
            let ways = self.steps[start..].iter().zip(&routes[found.clone()]);
            self.movements.push(ways.map(|(&step, &route)| Movement { step, route }));
        }
    }

    /// Sorts the steps of each state, and drops their repeats.
    pub(super) fn sort(&mut self) {
        self.keep_movements();
        let spare = &mut self.spare;
        spare.clear();
        let mut start = 0;
        for end in &mut self.ends {
            let kept = spare.len();
            spare.extend_from_slice(&self.steps[start..*end]);
            sort_row(spare, kept);
            start = std::mem::replace(end, spare.len());
        }
        std::mem::swap(&mut self.steps, spare);
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = (State, &[Step])> {
        let mut start = 0;
        let steps = self.ends.iter().map(move |&end| &self.steps[std::mem::replace(&mut start, end)..end]);
        (self.first..).map(State).zip(steps)
    }
}
