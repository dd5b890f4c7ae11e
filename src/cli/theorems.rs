//! `bisim theorems`.

use anyhow::Result;
use itertools::Itertools;
use serde_json::json;

use super::sampling::{SamplingOptions, conclude, counts, heading, row};
use super::{Context, Exit};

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
    let sampling = args.options.sampling(args.samples, file.as_ref(), cx)?;
    let theorems = sampling.theorems()?;
    let (mut lines, mut failures, mut entries) =
        (vec![heading("theorem", NAME_WIDTH)], Vec::new(), Vec::new());
    for theorem in &theorems {
        lines.push(row(theorem, NAME_WIDTH));
        let mut entry = counts(theorem);
        if let Some(failure) = &theorem.counterexample {
            failures.push(format!("\ncounterexample to {}: {failure}", theorem.name));
            entry["counterexample"] = failure.as_str().into();
        }
        entries.push(entry);
    }
    lines.extend(failures.into_iter().chain([String::new()]));
    let tallies = theorems.iter().map(|theorem| (theorem.name, &theorem.tally)).collect_vec();
    conclude(lines, json!({ "theorems": entries }), &tallies, &sampling, cx)
}
