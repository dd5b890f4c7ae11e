//! What `bisim axioms` and `bisim theorems` share.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use itertools::Itertools;
use serde_json::{Value, json};

use super::context::{BAD, FAINT, GOOD, UNSURE};
use super::input::{InputOptions, definition};
use super::{Context, Exit};
use crate::Spec;
use crate::base::error::counted;
use crate::theory::{SampledClaim, Sampling, Tally};

#[derive(Debug, clap::Args)]
pub(super) struct SamplingOptions {
    /// The same seed gives the same samples
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Also sample the strategies, communication function and actions of this file
    #[arg(long, value_name = "FILE")]
    pub(super) spec: Option<PathBuf>,
    /// Give a constant of that file another value
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = definition, requires = "spec")]
    pub(super) definitions: Vec<(String, String)>,
}

impl SamplingOptions {
    pub(super) fn file(&self, cx: &Context) -> Result<Option<Spec>> {
        self.spec.as_ref().map(|path| InputOptions::specification(path, &self.definitions, cx)).transpose()
    }

    pub(super) fn sampling<'a>(
        &self,
        samples: usize,
        file: Option<&'a Spec>,
        cx: &'a Context,
    ) -> Result<Sampling<'a>> {
        let sampling = Sampling::new(samples, &cx.limits).with_seed(self.seed);
        Ok(file.map_or(Ok(sampling), |file| sampling.with_spec(file))?)
    }
}

/// The head of a table whose first column has this title and width.
pub(super) fn heading(title: &str, width: usize) -> String {
    format!("{FAINT}{title:width$}  samples  non-trivial  failures{FAINT:#}")
}

pub(super) fn row<C>(SampledClaim { name, statement, tally, .. }: &SampledClaim<C>, width: usize) -> String {
    let Tally { samples, non_trivial, failures, .. } = tally;
    let style = if *failures > 0 { BAD } else { anstyle::Style::new() };
    format!("{name:width$}  {samples:7}  {non_trivial:11}  {style}{failures:8}{style:#}  {statement}")
}

pub(super) fn counts<C>(SampledClaim { name, tally, .. }: &SampledClaim<C>) -> Value {
    let Tally { samples, non_trivial, failures, skipped, .. } = tally;
    json!({ "name": name, "samples": samples, "failures": failures, "non_trivial": non_trivial, "skipped": skipped })
}

/// Prints `lines` and `object`, with the verdict of all `tallies` together.
pub(super) fn conclude(
    mut lines: Vec<String>,
    mut object: Value,
    tallies: &[(&str, &Tally)],
    sampling: &Sampling,
    cx: &Context,
) -> Result<Exit> {
    let total = |count: fn(&Tally) -> usize| tallies.iter().map(|(_, tally)| count(tally)).sum::<usize>();
    let names = |test: fn(&Tally) -> bool| {
        tallies.iter().filter(|(_, tally)| test(tally)).map(|(name, _)| name).join(", ")
    };
    let mut strategies = BTreeMap::<&str, usize>::new();
    // A declared strategy that fails on every instance must not go unnoticed.
    let declared = sampling.file.iter().flat_map(|file| file.sample_strategies());
    let declared = declared.map(|strategy| strategy.name().to_string()).collect_vec();
    strategies.extend(declared.iter().map(|name| (&**name, 0)));
    for (name, count) in tallies.iter().flat_map(|(_, tally)| &tally.strategies) {
        *strategies.entry(name).or_default() += count;
    }
    lines.extend(
        declared
            .iter()
            .map(|name| format!("{} had the strategy {name}", counted(strategies[&**name], "sample"))),
    );

    let (samples, skipped) = (total(|tally| tally.samples), total(|tally| tally.skipped));
    let (refuted, untested) = (names(|tally| tally.failures > 0), names(|tally| tally.samples == 0));
    let (exit, verdict, mut summary) = if !refuted.is_empty() {
        let failures = total(|tally| tally.failures);
        (
            Exit::No,
            "violated",
            format!("{BAD}{refuted} failed{BAD:#} in {failures} of {}", counted(samples, "sample")),
        )
    } else if !untested.is_empty() {
        (
            Exit::Undecided,
            "undecided",
            format!("{UNSURE}undecided:{UNSURE:#} no instance of {untested} counted"),
        )
    } else {
        (
            Exit::Yes,
            "no-counterexample",
            format!("{GOOD}no counterexample{GOOD:#} in {}", counted(samples, "sample")),
        )
    };
    summary += &format!(" ({} non-trivial, seed {})", total(|tally| tally.non_trivial), sampling.seed);
    if skipped > 0 {
        let cause =
            if declared.is_empty() { "too large" } else { "too large, or outside a strategy's domain" };
        summary += &format!("; {skipped} more skipped as {cause}");
    }
    lines.push(summary);
    object["verdict"] = verdict.into();
    object["seed"] = sampling.seed.into();
    object["strategies"] = json!(strategies);
    cx.answer(lines.join("\n"), object)?;
    Ok(exit)
}
