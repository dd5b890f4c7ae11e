//! Labelled transition systems, in flat arrays.

pub(crate) mod aut;
mod builder;
mod census;
mod components;
mod graph;
mod labels;
mod lists;
#[cfg(test)]
mod random;
mod region;
#[cfg(test)]
mod tests;
mod transform;
mod transitions;

use std::ops::Range;

pub(crate) use builder::{LtsBuilder, sort_row};
#[cfg(feature = "cli")]
pub(crate) use census::Census;
pub(crate) use components::Components;
pub use labels::Label;
pub(crate) use labels::Labels;
pub(crate) use lists::{AHEAD, Adjacency, gather, prefetch};
pub(crate) use region::Region;
pub(crate) use transitions::{Numbering, Transitions};

use crate::base::limits::Limit;

/// A state of one [`Lts`], numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub(crate) u32);

impl State {
    /// The number of this state.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A transition, seen from its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Step {
    /// What happens.
    pub label: Label,
    /// The state after it.
    pub target: State,
}

/// A finite labelled transition system.
///
/// Successful termination is a step labelled `Terminate` to an inactive state, as in a `.aut` file.
#[derive(Clone, Debug)]
pub struct Lts {
    labels: Labels,
    initial: State,
    /// The steps of state `s` are `steps[offsets[s]..offsets[s + 1]]`, sorted and without repeats.
    offsets: Vec<u32>,
    steps: Vec<Step>,
}

impl Lts {
    /// The state in which the system starts.
    pub fn initial(&self) -> State {
        self.initial
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of transitions.
    pub fn transition_count(&self) -> usize {
        self.steps.len()
    }

    /// All states, in order.
    pub fn states(&self) -> impl DoubleEndedIterator<Item = State> + ExactSizeIterator + Clone + use<> {
        (0..self.state_count() as u32).map(State)
    }

    /// The transitions that leave `state`.
    pub fn steps(&self, state: State) -> impl Iterator<Item = Step> {
        self.row(state).iter().copied()
    }

    /// The transitions that leave `state`, sorted by label and then by target.
    #[inline]
    pub(crate) fn row(&self, state: State) -> &[Step] {
        &self.steps[self.span(state)]
    }

    /// The places of the transitions of `state` in [`all_steps`](Self::all_steps).
    #[inline]
    pub(crate) fn span(&self, state: State) -> Range<usize> {
        self.offsets[state.index()] as usize..self.offsets[state.index() + 1] as usize
    }

    /// The rows of all states, one after the other.
    #[inline]
    pub(crate) fn all_steps(&self) -> &[Step] {
        &self.steps
    }

    /// Whether `state` can terminate successfully.
    pub fn terminates(&self, state: State) -> bool {
        self.steps(state).any(|step| step.label == Label::TERMINATE)
    }

    /// Whether `step` stands for termination, and so leads to no state worth showing.
    pub(crate) fn is_termination(&self, step: Step) -> bool {
        step.label == Label::TERMINATE && self.row(step.target).is_empty()
    }

    /// The text of `label`.
    pub fn label_text(&self, label: Label) -> &str {
        self.labels.text(label)
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.labels
    }
}

/// States and transitions are numbered by `u32`, whose highest value is kept free to mean "none".
fn too_large() -> Limit {
    Limit::new(format!("reached the limit of {} states or transitions", u32::MAX - 1))
}
