//! Reads a trace that `check` found, and finds the run that it stands for.

use std::path::Path;

use anyhow::{Result, bail};
use indexmap::IndexMap;
use serde_json::Value;

use crate::input::{self, Document};
use crate::semantics::{Movement, System};
use crate::{Diagnostic, Limits, State};

#[derive(Debug)]
pub(super) struct Trace {
    stem: Vec<String>,
    /// For a lasso, the labels that repeat after the stem.
    pub(super) cycle: Vec<String>,
    ends_in_deadlock: bool,
}

impl Trace {
    /// Reads the object that `check --json` prints.
    pub(super) fn read(path: &Path, limits: &Limits) -> Result<Self> {
        let object: Value = match input::read_path(path, limits)? {
            Document::Text(text) => serde_json::from_str(&text).unwrap_or_default(),
            Document::Aut(_) => Value::Null,
        };
        let labels = |field: &str| serde_json::from_value::<Option<Vec<String>>>(object[field].clone());
        let (Ok(Some(stem)), Ok(cycle)) = (labels("trace"), labels("cycle")) else {
            let fault = Diagnostic::new(format!("{} has no trace", input::origin(path)));
            bail!(fault.with_help(
                "save a violation with `bisim check --json`; its field `trace` is a list of labels"
            ));
        };
        Ok(Self {
            stem,
            cycle: cycle.unwrap_or_default(),
            ends_in_deadlock: object["property"] == "deadlock",
        })
    }

    /// A run with these labels that shows the violation: it ends in the deadlock, or closes the cycle.
    pub(super) fn run(&self, system: &mut System) -> Result<Vec<Movement>> {
        let end = |run: &[Movement], start| run.last().map_or(start, |last| last.step.target);
        let start = system.initial();
        for stem in runs(system, start, &self.stem)? {
            let last = end(&stem, start);
            let (steps, terminates) = system.movements(last)?;
            if self.ends_in_deadlock && (terminates || !steps.is_empty()) {
                continue;
            }
            let mut cycles = runs(system, last, &self.cycle).into_iter().flatten();
            if let Some(cycle) = cycles.find(|cycle| end(cycle, last) == last) {
                return Ok([stem, cycle].concat());
            }
        }
        let flaw = if self.ends_in_deadlock { "ends in a deadlock" } else { "goes round its cycle" };
        bail!("no run with the labels of the trace {flaw}; is it a trace of another input?")
    }
}

/// The states after one step, each with the index of a state in the layer before and the way from there.
type Layer = IndexMap<State, (usize, Movement)>;

/// For each state in which `labels` can end from `start`, one run that leads there.
///
/// Labels alone may fit many runs, so all are followed at once.
fn runs(
    system: &mut System,
    start: State,
    labels: &[String],
) -> crate::Result<impl Iterator<Item = Vec<Movement>> + use<>> {
    let mut layers: Vec<Layer> = Vec::new();
    let mut ends = vec![start];
    for label in labels {
        let mut layer = Layer::new();
        for (from, &state) in ends.iter().enumerate() {
            let (movements, _) = system.movements(state)?;
            for movement in movements.into_iter().filter(|it| system.labels().text(it.step.label) == label) {
                layer.entry(movement.step.target).or_insert((from, movement));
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
        let back = |layer: &Layer| {
            let (from, movement) = layer[index].clone();
            index = from;
            movement
        };
        let mut run: Vec<_> = layers.iter().rev().map(back).collect();
        run.reverse();
        run
    }))
}
