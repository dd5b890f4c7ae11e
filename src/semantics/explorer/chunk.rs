//! The share of a batch that one thread works on, stage by stage.

use std::ops::Range;

use super::space::{Space, Successors, Write};
use super::vectors::{ENDED, Vectors, hash};
use crate::error::Result;
use crate::lts::{Label, State, Step, sort_row};

/// About so many steps make a chunk.
pub(super) const STEPS: usize = if cfg!(test) { 8 } else { 2048 };
/// In place of a label or target that has no number yet.
pub(super) const UNNUMBERED: u32 = u32::MAX;

/// Consecutive states, and their steps.
#[derive(Default)]
pub(super) struct Chunk {
    first: u32,
    /// For each state, once they are found, the places of its steps in `found` and whether it can terminate.
    rows: Vec<Option<(Range<usize>, bool)>>,
    found: Successors,
    slots: Vec<u32>,
    /// The steps in the order of their sources, and for each state where its own end.
    steps: Vec<Step>,
    ends: Vec<usize>,
    spare: Vec<Step>,
    /// For each of `steps`, its deed, its packed target and the hash of that.
    deeds: Vec<u32>,
    words: Vec<u64>,
    hashes: Vec<u32>,
    /// The steps with a new label or target, each with its source.
    novel: Vec<(u32, State)>,
    /// Whether a value did not fit its field, so that nothing is looked up.
    pub(super) overflows: bool,
}

impl Chunk {
    pub(super) fn start(&mut self, states: Range<u32>) {
        self.first = states.start;
        self.rows.clear();
        self.rows.resize(states.len(), None);
        self.found.truncate(0);
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn step_count(&self) -> usize {
        self.found.len()
    }

    /// Finds the steps that `space` knows already.
    pub(super) fn recall(&mut self, space: &dyn Space, vectors: &Vectors) {
        for (row, state) in self.rows.iter_mut().zip(self.first..) {
            let start = self.found.len();
            let is_running = vectors.unpack(state, &mut self.slots);
            match if is_running { space.known_steps(&self.slots, &mut self.found) } else { Some(false) } {
                Some(terminates) => *row = Some((start..self.found.len(), terminates)),
                None => self.found.truncate(start),
            }
            if self.found.len() > 8 * STEPS {
                break;
            }
        }
    }

    /// Finds the other steps, and tells whether it got through. The chunk ends before a state that
    /// fails, or once it has far more steps than planned.
    pub(super) fn work_out(&mut self, space: &mut dyn Space, vectors: &Vectors) -> Result<bool> {
        for at in 0..self.rows.len() {
            if self.rows[at].is_some() {
                continue;
            }
            let start = self.found.len();
            if at > 0 && start > 8 * STEPS {
                self.rows.truncate(at);
                return Ok(false);
            }
            let is_running = vectors.unpack(self.first + at as u32, &mut self.slots);
            let terminates = if is_running { space.steps(&self.slots, &mut self.found) } else { Ok(false) };
            let terminates = terminates.inspect_err(|_| self.rows.truncate(at))?;
            self.rows[at] = Some((start..self.found.len(), terminates));
        }
        Ok(true)
    }

    pub(super) fn writes(&self) -> impl Iterator<Item = Write> {
        self.found.all().iter().flat_map(|step| self.found.writes(step)).copied()
    }

    /// Gives the steps the targets and labels that have numbers already. `labels` has one for each deed.
    pub(super) fn look_up(&mut self, vectors: &Vectors, labels: &[Label]) {
        // A width that is known when compiling unrolls the loops over the words.
        match vectors.width() {
            1 => self.look_up_at(1, vectors, labels),
            2 => self.look_up_at(2, vectors, labels),
            width => self.look_up_at(width, vectors, labels),
        }
    }

    #[inline(always)]
    fn look_up_at(&mut self, width: usize, vectors: &Vectors, labels: &[Label]) {
        self.overflows = !self.pack(width, vectors);
        if self.overflows {
            return;
        }
        self.hashes.clear();
        self.hashes.extend(self.words.chunks_exact(width).map(hash));
        vectors.warm(&self.hashes);
        self.steps.clear();
        self.novel.clear();
        for (&end, source) in self.ends.iter().zip(self.first..) {
            for at in self.steps.len()..end {
                let target = vectors.find(&self.words[at * width..][..width], self.hashes[at]);
                let label = match self.deeds[at] {
                    UNNUMBERED => Label::TERMINATE,
                    deed => labels.get(deed as usize).copied().unwrap_or(Label(UNNUMBERED)),
                };
                if target.is_none() || label.0 == UNNUMBERED {
                    self.novel.push((at as u32, State(source)));
                }
                self.steps.push(Step { label, target: State(target.unwrap_or(UNNUMBERED)) });
            }
        }
    }

    #[inline(always)]
    fn pack(&mut self, width: usize, vectors: &Vectors) -> bool {
        self.words.clear();
        self.words.resize((self.found.len() + self.rows.len()) * width, 0);
        self.deeds.clear();
        self.ends.clear();
        let mut fits = true;
        for ((steps, terminates), source) in self.rows.iter().flatten().zip(self.first..) {
            let source = &vectors.get(source)[..width];
            for step in &self.found.all()[steps.clone()] {
                let target = &mut self.words[self.deeds.len() * width..][..width];
                target.copy_from_slice(source);
                fits &= vectors.write(target, self.found.writes(step));
                self.deeds.push(step.deed);
            }
            if *terminates {
                self.words[self.deeds.len() * width] = ENDED;
                self.deeds.push(UNNUMBERED);
            }
            self.ends.push(self.deeds.len());
        }
        self.words.truncate(self.deeds.len() * width);
        fits
    }

    /// Numbers the new labels and targets, and adds the step that leads to each target to `parents`.
    /// The chunk ends with the state that takes their number beyond `most`.
    pub(super) fn number(
        &mut self,
        vectors: &mut Vectors,
        parents: &mut Vec<(State, Label)>,
        most: usize,
        mut label: impl FnMut(u32) -> Label,
    ) {
        let width = vectors.width();
        for &(at, source) in &self.novel {
            let (at, row) = (at as usize, (source.0 - self.first) as usize);
            if row >= self.rows.len() {
                break;
            }
            let step = &mut self.steps[at];
            if step.label.0 == UNNUMBERED {
                step.label = label(self.deeds[at]);
            }
            let (number, is_new) = vectors.number(&self.words[at * width..][..width], self.hashes[at]);
            step.target = State(number);
            if is_new {
                parents.push((source, step.label));
                if parents.len() > most {
                    self.rows.truncate(row + 1);
                }
            }
        }
        self.ends.truncate(self.rows.len());
    }

    /// Sorts the steps of each state, and drops their repeats.
    pub(super) fn sort(&mut self) {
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
