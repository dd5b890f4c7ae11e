//! `bisim theorems`.

use anyhow::Result;
use itertools::Itertools;
use serde_json::json;

use super::sampling::{SamplingOptions, conclude, counts, heading, row};
use super::{Context, Exit};
use crate::theory::axioms::Table;
use crate::theory::sample::THEOREMS;

const EXAMPLES: &str = "\
Examples:
  bisim theorems
  bisim theorems --spec scheduler.acp --samples 1000 --seed 7";

const NAME_WIDTH: usize = 16;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The number of instances of each theorem
    #[arg(long, value_name = "N", default_value = "300", value_parser = super::options::count)]
    samples: usize,
    #[command(flatten)]
    options: SamplingOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let file = args.options.file(cx)?;
    let sampling = args.options.sampling(args.samples, file.as_ref(), cx);
    let results = sampling.theorems(Table::standard())?;
    let (mut lines, mut failures, mut entries) =
        (vec![heading("theorem", NAME_WIDTH)], Vec::new(), Vec::new());
    for (theorem, (tally, failure)) in THEOREMS.iter().zip(&results) {
        lines.push(row(theorem.name, NAME_WIDTH, tally, theorem.check));
        let mut entry = counts(theorem.name, tally);
        if let Some(failure) = failure {
            failures.push(format!("\ncounterexample to {}: {failure}", theorem.name));
            entry["counterexample"] = failure.as_str().into();
        }
        entries.push(entry);
    }
    lines.extend(failures.into_iter().chain([String::new()]));
    let tallies =
        THEOREMS.iter().zip(&results).map(|(theorem, (tally, _))| (theorem.name, tally)).collect_vec();
    conclude(lines, json!({ "theorems": entries }), &tallies, &sampling, cx)
}
