//! Reads a trace that `check` found, and finds the run that it stands for.

use std::path::Path;

use anyhow::{Result, bail};
use serde_json::Value;

use super::walk::{Choice, Walkable, runs};
use crate::input::{self, Content};
use crate::{Diagnostic, Limits};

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
            Content::Text(text) => serde_json::from_str(&text).unwrap_or_default(),
            Content::Lts(_) => Value::Null,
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
    pub(super) fn run<W: Walkable>(&self, world: &mut W, start: W::State) -> Result<Vec<Choice<W::State>>> {
        let end = |run: &[Choice<W::State>], start| run.last().map_or(start, |last| last.target);
        for stem in runs(world, start, &self.stem)? {
            let last = end(&stem, start);
            let (steps, terminates) = world.choices(last)?;
            if self.ends_in_deadlock && (terminates || !steps.is_empty()) {
                continue;
            }
            let mut cycles = runs(world, last, &self.cycle).into_iter().flatten();
            if let Some(cycle) = cycles.find(|cycle| end(cycle, last) == last) {
                return Ok([stem, cycle].concat());
            }
        }
        let flaw = if self.ends_in_deadlock { "ends in a deadlock" } else { "goes round its cycle" };
        bail!("no run with the labels of the trace {flaw}; is it a trace of another input?")
    }
}
