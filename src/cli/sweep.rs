//! `-D K=1..6`: one run of a command for each value, and a table of their answers.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};
use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::context::FAINT;
use super::{Context, Exit, failure};
use crate::Diagnostic;

const MAX_RUNS: u64 = 100_000;

/// The names and values of `-D`.
type Defines = Vec<(String, String)>;

/// The definitions of a command, of which at least one is a range.
pub(super) struct Sweep {
    fixed: Defines,
    ranges: Vec<(String, RangeInclusive<i64>)>,
}

/// The answers of a sweep so far.
#[derive(Debug, Default)]
pub(super) struct SweepTable {
    /// The line above the rows, until the first is out.
    head: String,
    /// The values of the present run, as the first cells of its row and as JSON.
    cells: String,
    defines: Map<String, Value>,
    runs: Vec<Value>,
    has_no: bool,
    has_undecided: bool,
}

/// The bounds of `1..6`.
fn range(value: &str) -> Option<RangeInclusive<i64>> {
    let (low, high) = value.split_once("..")?;
    Some(low.trim().parse().ok()?..=high.trim().parse().ok()?)
}

/// Fails if a range is left in `definitions`, because the command runs only once.
pub(super) fn refuse_ranges(definitions: &[(String, String)]) -> Result<()> {
    let Some(sweep) = Sweep::of(definitions)? else { return Ok(()) };
    let fault =
        Diagnostic::new(format!("this command takes one value for `{}`, not a range", sweep.ranges[0].0));
    bail!(fault.with_help("check, compare, explore and reduce run for each value of a range"))
}

impl Sweep {
    pub(super) fn of(definitions: &[(String, String)]) -> Result<Option<Self>> {
        let (mut fixed, mut ranges, mut runs) = (Vec::new(), Vec::new(), 1_u64);
        for (at, (name, value)) in definitions.iter().enumerate() {
            let is_overridden = definitions[at + 1..].iter().any(|(later, _)| later == name);
            match range(value) {
                _ if is_overridden => {}
                None => fixed.push((name.clone(), value.clone())),
                Some(range) if range.is_empty() => {
                    let fault = Diagnostic::new(format!("the range in -D {name}={value} is empty"));
                    bail!(fault.with_help(format!("write {name}={}..{}", range.end(), range.start())))
                }
                Some(range) => {
                    runs = runs.saturating_mul(range.end().abs_diff(*range.start()).saturating_add(1));
                    ranges.push((name.clone(), range));
                }
            }
        }
        if runs > MAX_RUNS {
            let fault = Diagnostic::new(format!("the ranges of -D ask for more than {MAX_RUNS} runs"));
            bail!(fault.with_help("narrow them"));
        }
        Ok((!ranges.is_empty()).then_some(Self { fixed, ranges }))
    }

    /// Calls `command` with each combination of values, the last range changing fastest.
    pub(super) fn run(&self, cx: &Context, command: impl Fn(Defines) -> Result<Exit>) -> Result<Exit> {
        let names = || self.ranges.iter().map(|(name, _)| name.clone());
        cx.start_table(format!("{FAINT}{}result{FAINT:#}", self.cells(names())));
        for values in self.ranges.iter().map(|(_, range)| range.clone()).multi_cartesian_product() {
            let values = || values.iter().map(i64::to_string);
            let definitions = [names().zip(values()).collect(), self.fixed.clone()].concat();
            cx.table(|table| table.start_run(self.cells(values()), &definitions));
            let exit = match command(definitions) {
                Ok(exit) => exit,
                Err(error) => {
                    let Some(limit) = failure::limit_cause(&error) else {
                        let options = names().zip(values()).map(|(name, value)| format!("-D {name}={value}"));
                        cx.note(format_args!("the run with {} fails", options.format(" ")));
                        return Err(error);
                    };
                    let (text, object) = failure::undecided(limit);
                    cx.answer(text, object).map(|()| Exit::Undecided)?
                }
            };
            cx.table(|table| table.end_run(exit));
        }
        cx.end_table()
    }

    /// A text for each range, in columns that fit all its values.
    fn cells(&self, texts: impl Iterator<Item = String>) -> String {
        let cell = |((name, range), text): (&(String, RangeInclusive<i64>), String)| {
            let width = name.len().max(range.start().to_string().len()).max(range.end().to_string().len());
            format!("{text:>width$}  ")
        };
        self.ranges.iter().zip(texts).map(cell).collect()
    }
}

impl SweepTable {
    pub(super) fn new(head: String) -> Self {
        Self { head: head + "\n", ..Self::default() }
    }

    fn start_run(&mut self, cells: String, definitions: &[(String, String)]) {
        let typed = |text: &str| {
            text.parse::<i64>()
                .map(Value::from)
                .or(text.parse::<bool>().map(Value::from))
                .unwrap_or(text.into())
        };
        self.cells = cells;
        self.defines = definitions.iter().map(|(name, value)| (name.clone(), typed(value))).collect();
    }

    /// Takes the answer of the present run, and gives its row: the first line of `text`.
    pub(super) fn row(&mut self, text: &str, answer: Value) -> String {
        let mut run = Map::from_iter([("defines".to_owned(), self.defines.clone().into())]);
        run.extend(serde_json::from_value::<Map<_, _>>(answer).unwrap_or_default());
        self.runs.push(run.into());
        format!("{}{}{}", std::mem::take(&mut self.head), self.cells, text.lines().next().unwrap_or_default())
    }

    pub(super) fn end_run(&mut self, exit: Exit) {
        self.has_no |= exit == Exit::No;
        self.has_undecided |= exit == Exit::Undecided;
    }

    /// The one JSON object of all runs, and their exit code.
    pub(super) fn conclusion(self) -> (Value, Exit) {
        let exit = if self.has_undecided && !self.has_no { Exit::Undecided } else { (!self.has_no).into() };
        (json!({ "runs": self.runs }), exit)
    }
}
