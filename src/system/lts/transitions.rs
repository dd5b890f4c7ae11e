//! Turns transitions in any order into the rows of a system.

use indexmap::IndexSet;

use super::lists::{Adjacency, gather, offsets};
use super::{Labels, Lts, State, Step, too_large};
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::Limit;

/// State numbers from here on stand for larger ones, by their place in a list.
const FIRST_ALIAS: u32 = 1 << 31;

/// Numbers the labels, and the states whose own numbers are too large to be used as they are.
#[derive(Default)]
pub(crate) struct Numbering {
    pub(crate) labels: Labels,
    aliased: IndexSet<u64>,
}

impl Numbering {
    pub(crate) fn state(&mut self, number: u64) -> u32 {
        match u32::try_from(number) {
            Ok(small) if small < FIRST_ALIAS => small,
            _ => FIRST_ALIAS
                .checked_add(self.aliased.insert_full(number).0 as u32)
                .expect("fewer than 2^31 states"),
        }
    }

    pub(crate) fn has_alias(&self, number: u64) -> bool {
        self.aliased.contains(&number)
    }
}

impl Lts {
    /// The part that `initial` reaches of the system with these transitions `(from, label, to)`.
    ///
    /// The states keep their order, and so their numbers if all from 0 on are reached. `tau` is the
    /// silent step, and a step `Terminate` to a state without steps is termination.
    ///
    /// ```
    /// let lts = bisim::Lts::new(0, [(0, "coin", 1), (1, "tea", 0), (1, "coffee", 0)])?;
    /// assert_eq!((lts.state_count(), lts.transition_count()), (2, 3));
    /// assert!(bisim::Lts::new(0, [(0, "two\nlines", 0)]).is_err());
    /// # Ok::<(), bisim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if a label has a line break, which no file could hold.
    pub fn new(
        initial: usize,
        transitions: impl IntoIterator<Item = (usize, impl AsRef<str>, usize)>,
    ) -> Result<Lts> {
        let (mut all, mut numbering) = (Transitions::default(), Numbering::default());
        for (from, label, to) in transitions {
            all.check_room(1)?;
            let (label, target) = (numbering.labels.intern(label.as_ref()), numbering.state(to as u64));
            all.push(numbering.state(from as u64), Step { label, target: State(target) });
        }
        if let Some(label) = numbering.labels.texts().find(|label| label.contains(['\n', '\r'])) {
            return Err(Diagnostic::new(format!("the label {label:?} has a line break")).into());
        }
        let initial = numbering.state(initial as u64);
        Ok(all.into_lts(numbering, initial))
    }
}

/// Transitions in any order, with the state numbers of a [`Numbering`].
#[derive(Debug, Default)]
pub(crate) struct Transitions {
    steps: Vec<Step>,
    /// The source and the first step of each run of transitions with one source.
    runs: Vec<(u32, u32)>,
    highest: u32,
}

impl Transitions {
    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(crate) fn clear(&mut self) {
        self.steps.clear();
        self.runs.clear();
    }

    #[inline]
    pub(crate) fn push(&mut self, from: u32, step: Step) {
        if self.runs.last().is_none_or(|run| run.0 != from) {
            self.runs.push((from, self.steps.len() as u32));
        }
        self.steps.push(step);
        self.highest = self.highest.max(from).max(step.target.0);
    }

    fn check_room(&self, more: usize) -> Result<(), Limit> {
        if self.len() + more < u32::MAX as usize { Ok(()) } else { Err(too_large()) }
    }

    pub(crate) fn append(&mut self, later: &Transitions) -> Result<(), Limit> {
        self.check_room(later.len())?;
        let goes_on = self.runs.last().map(|run| run.0) == later.runs.first().map(|run| run.0);
        let base = self.len() as u32;
        self.runs.extend(later.runs.iter().skip(goes_on.into()).map(|&(from, start)| (from, base + start)));
        self.steps.extend_from_slice(&later.steps);
        self.highest = self.highest.max(later.highest);
        Ok(())
    }

    /// The part of the system that `initial` reaches, with the labels numbered in the order of their texts.
    ///
    /// Its size follows from the transitions alone, however large the numbers in the file are.
    pub(crate) fn into_lts(self, Numbering { labels, aliased }: Numbering, initial: u32) -> Lts {
        let (labels, renamed) = labels.sorted();
        let mut lts = self.into_unsorted_rows(labels, initial, &Vec::from_iter(aliased));
        lts.map_steps(|step| Step { label: renamed[step.label.index()], ..step });
        lts.reachable()
    }

    fn into_unsorted_rows(mut self, labels: Labels, mut initial: u32, aliased: &[u64]) -> Lts {
        self.highest = self.highest.max(initial);
        if self.highest >= FIRST_ALIAS || self.highest as usize > 2 * self.len() {
            initial = self.close_gaps(initial, aliased);
        }
        let ends = self.runs.iter().skip(1).map(|run| run.1).chain([self.len() as u32]);
        let runs = self
            .runs
            .iter()
            .zip(ends)
            .map(|(&(from, start), end)| (from, &self.steps[start as usize..end as usize]));
        let states = self.highest as usize + 1;
        let Adjacency { offsets, items: steps } = if self.runs.is_sorted_by_key(|run| run.0) {
            Adjacency { offsets: offsets(states, runs), items: self.steps }
        } else {
            gather(states, runs)
        };
        Lts { labels, initial: State(initial), offsets, steps }
    }

    /// Renumbers the states that occur from 0, in their order, and gives the new number of `initial`.
    fn close_gaps(&mut self, mut initial: u32, aliased: &[u64]) -> u32 {
        let real =
            |state: u32| state.checked_sub(FIRST_ALIAS).map_or(state.into(), |alias| aliased[alias as usize]);
        let sources = self.runs.iter_mut().map(|run| &mut run.0);
        let targets = self.steps.iter_mut().map(|step| &mut step.target.0);
        let mut uses: Vec<_> =
            sources.chain(targets).chain([&mut initial]).map(|state| (real(*state), state)).collect();
        uses.sort_unstable_by_key(|&(real, _)| real);
        for (number, same) in (0..).zip(uses.chunk_by_mut(|one, other| one.0 == other.0)) {
            same.iter_mut().for_each(|(_, state)| **state = number);
            self.highest = number;
        }
        initial
    }
}
