//! Reads a trace that `check` found, and finds the run that it stands for.

use std::path::Path;

use anyhow::{Result, bail};
use indexmap::IndexMap;
use serde_json::Value;

use crate::cli::check::STATE_WIDTH;
use crate::semantics::{Movement, System};
use crate::system::input::{self, Document};
use crate::system::label::TERMINATE;
use crate::{Diagnostic, Limits, State};

const SAVE: &str = "save a violation with `bisim check --json`; its field `trace` is a list of labels";

#[derive(Debug)]
pub(super) struct Trace {
    stem: Vec<String>,
    /// For a lasso, the labels that repeat after the stem.
    pub(super) cycle: Vec<String>,
    ends_in_deadlock: bool,
    /// Whether the trace had a last step `Terminate`, which a walk does not take.
    terminates: bool,
    /// The name of the state where the stem ends, if the trace gives it.
    last_state: Option<String>,
    /// Those of the states after the steps, if the trace gives them.
    fingerprints: Vec<u32>,
}

impl Trace {
    /// Reads the object that `check --json` prints.
    pub(super) fn read(path: &Path, limits: &Limits) -> Result<Self> {
        let object: Value = match input::read_path(path, limits)? {
            Document::Text(text) => serde_json::from_str(&text).map_err(|error| {
                Diagnostic::new(format!("{} is not JSON: {error}", input::origin(path))).with_help(SAVE)
            })?,
            Document::Aut(_) => Value::Null,
        };
        let labels = |field: &str| serde_json::from_value::<Option<Vec<String>>>(object[field].clone());
        let (Ok(Some(mut stem)), Ok(cycle)) = (labels("trace"), labels("cycle")) else {
            let fault = Diagnostic::new(format!("{} has no trace", input::origin(path)));
            bail!(fault.with_help(if object["results"].is_array() || object["runs"].is_array() {
                "it has several answers; check one formula with one value for each -D, or pick one from the list"
            } else {
                SAVE
            }));
        };
        Ok(Self {
            terminates: stem.pop_if(|last| last == TERMINATE).is_some(),
            stem,
            cycle: cycle.unwrap_or_default(),
            last_state: object["last_state"].as_str().map(str::to_owned),
            fingerprints: serde_json::from_value(object["fingerprints"].clone()).unwrap_or_default(),
            ends_in_deadlock: object["property"] == "deadlock",
        })
    }

    /// A run with these labels that shows the violation: it ends in the deadlock, or closes the cycle.
    pub(super) fn run(&self, system: &mut System) -> Result<Vec<Movement>> {
        let start = system.initial();
        let stems = Runs::new(system, start, &self.stem, &self.fingerprints)?;
        let of_cycle = self.fingerprints.get(self.stem.len()..).unwrap_or_default();
        let mut ends = stems.ends();
        if let Some(name) = &self.last_state {
            ends.sort_by_cached_key(|&end| system.name(end, STATE_WIDTH) != *name);
        }
        for end in ends {
            let (steps, terminates) = system.movements(end)?;
            let is_deadlock = !terminates && steps.is_empty();
            if self.ends_in_deadlock && !is_deadlock || self.terminates && !terminates {
                continue;
            }
            if let Ok(cycles) = Runs::new(system, end, &self.cycle, of_cycle)
                && cycles.ends().contains(&end)
            {
                return Ok([stems.to(end), cycles.to(end)].concat());
            }
        }
        let flaw = match (self.ends_in_deadlock, self.terminates) {
            (true, _) => "ends in a deadlock",
            (_, true) => "terminates",
            _ => "goes round its cycle",
        };
        bail!("no run with the labels of the trace {flaw}; is it a trace of another input?")
    }
}

/// All runs from one state that have certain labels. Labels alone may fit many, so all are followed at once.
struct Runs {
    start: State,
    /// For each label the states after it, each with a state before it and the way from there.
    layers: Vec<IndexMap<State, (State, Movement)>>,
}

impl Runs {
    /// Fails if there are none. Where some states after a step have its fingerprint, the others are dropped.
    fn new(
        system: &mut System,
        start: State,
        labels: &[String],
        fingerprints: &[u32],
    ) -> crate::Result<Self> {
        let mut runs = Self { start, layers: Vec::new() };
        for (done, label) in labels.iter().enumerate() {
            let mut layer = IndexMap::new();
            for state in runs.ends() {
                let (movements, _) = system.movements(state)?;
                for movement in
                    movements.into_iter().filter(|it| system.labels().text(it.step.label) == label)
                {
                    layer.entry(movement.step.target).or_insert((state, movement));
                }
            }
            if layer.is_empty() {
                let fault =
                    Diagnostic::new(format!("step {} of the trace, `{label}`, is not enabled", done + 1));
                let help = "give `step` the same input, -D and --hide as `check`";
                return Err(fault.with_trace(labels[..done].to_vec()).with_help(help).into());
            }
            if let Some(&wanted) = fingerprints.get(done).filter(|_| layer.len() > 1) {
                let mut fitting = layer.clone();
                let mut term = |state| system.explorer()?.term(state);
                fitting.retain(|&state, _| term(state).is_some_and(|term| term.fingerprint() == wanted));
                layer = if fitting.is_empty() { layer } else { fitting };
            }
            runs.layers.push(layer);
        }
        Ok(runs)
    }

    fn ends(&self) -> Vec<State> {
        self.layers.last().map_or_else(|| vec![self.start], |layer| layer.keys().copied().collect())
    }

    /// One of the runs to `end`.
    fn to(&self, mut end: State) -> Vec<Movement> {
        let mut run = Vec::new();
        for layer in self.layers.iter().rev() {
            let (before, movement) = layer[&end];
            run.push(movement);
            end = before;
        }
        run.reverse();
        run
    }
}
