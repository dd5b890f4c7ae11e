//! What `step` needs of a process or a system, and the search for a run with given labels.

use std::hash::Hash;

use indexmap::IndexMap;

use crate::Diagnostic;
use crate::error::Result;
use crate::lts::{Lts, State};
use crate::semantics::{Engine, Id, SchedulerView};
use crate::spec::Spec;

/// An enabled step.
#[derive(Clone, Debug)]
pub(super) struct Choice<S> {
    pub(super) label: String,
    /// The thread that takes it, under `si`.
    pub(super) thread: Option<usize>,
    pub(super) target: S,
}

/// Something whose states are worked out one at a time, so it may be infinite.
pub(super) trait Walkable {
    type State: Copy + Eq + Hash;

    /// The steps of `state`, and whether it can terminate.
    fn choices(&mut self, state: Self::State) -> Result<(Vec<Choice<Self::State>>, bool)>;

    /// The term or number of `state`, in about `width` bytes at most.
    fn name(&mut self, state: Self::State, width: usize) -> String;

    fn schedulers(&mut self, _state: Self::State) -> Vec<SchedulerView> {
        Vec::new()
    }
}

impl Walkable for Lts {
    type State = State;

    fn choices(&mut self, state: State) -> Result<(Vec<Choice<State>>, bool)> {
        let (ends, steps): (Vec<_>, Vec<_>) = self.steps(state).partition(|&step| self.is_termination(step));
        let choice = |step: crate::Step| Choice {
            label: self.label_text(step.label).into(),
            thread: None,
            target: step.target,
        };
        Ok((steps.into_iter().map(choice).collect(), !ends.is_empty()))
    }

    fn name(&mut self, state: State, _: usize) -> String {
        state.index().to_string()
    }
}

impl Walkable for (Engine, Spec) {
    type State = Id;

    fn choices(&mut self, state: Id) -> Result<(Vec<Choice<Id>>, bool)> {
        let (moves, terminates) = self.0.moves(state)?;
        let choice = |step| Choice {
            label: self.0.action(step).to_string(),
            thread: step.thread(),
            target: step.target,
        };
        Ok((moves.into_iter().map(choice).collect(), terminates))
    }

    fn name(&mut self, state: Id, width: usize) -> String {
        self.0.term(state).abbreviated(width)
    }

    fn schedulers(&mut self, state: Id) -> Vec<SchedulerView> {
        SchedulerView::all(&self.1, &self.0.term(state))
    }
}

/// The states after one step, each with the index of a state in the layer before and the way from there.
type Layer<S> = IndexMap<S, (usize, Choice<S>)>;

/// For each state in which `labels` can end from `start`, one run that leads there.
///
/// Labels alone may fit many runs, so all are followed at once.
pub(super) fn runs<W: Walkable>(
    world: &mut W,
    start: W::State,
    labels: &[String],
) -> Result<impl Iterator<Item = Vec<Choice<W::State>>> + use<W>> {
    let mut layers: Vec<Layer<W::State>> = Vec::new();
    let mut ends = vec![start];
    for label in labels {
        let mut layer = IndexMap::new();
        for (from, &state) in ends.iter().enumerate() {
            for choice in world.choices(state)?.0.into_iter().filter(|choice| choice.label == *label) {
                layer.entry(choice.target).or_insert((from, choice));
            }
        }
        if layer.is_empty() {
            let fault =
                Diagnostic::new(format!("step {} of the trace, `{label}`, is not enabled", layers.len() + 1));
            let help = "give `step` the same input, -D and --hide as `check`";
            return Err(fault.with_trace(labels[..layers.len()].to_vec()).with_help(help).into());
        }
        ends = layer.keys().copied().collect();
        layers.push(layer);
    }
    Ok((0..ends.len()).map(move |mut index| {
        let back = |layer: &Layer<W::State>| {
            let (from, choice) = layer[index].clone();
            index = from;
            choice
        };
        let mut run: Vec<_> = layers.iter().rev().map(back).collect();
        run.reverse();
        run
    }))
}
