//! `bisim axioms`.

use anyhow::Result;
use itertools::Itertools;
use serde_json::{Value, json};

use super::context::FAINT;
use super::sampling::{SamplingOptions, conclude, counts, heading, row};
use super::{Context, Exit, compare};
use crate::Spec;
use crate::theory::axioms::{Part, Table};
use crate::theory::sample::{Counterexample, Law, Sampling};

const EXAMPLES: &str = "\
Examples:
  bisim axioms
  bisim axioms --law 'x . (y + z) = x . y + x . z'
  bisim axioms --as-printed
  bisim axioms --spec scheduler.acp --seed 7";

const NAME_WIDTH: usize = 5;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Test this equation instead; x, y and z, with or without digits, are its variables
    #[arg(long, value_name = "EQUATION")]
    law: Option<String>,
    /// Drop the side condition that bisim adds to SI8
    #[arg(long, conflicts_with = "law")]
    as_printed: bool,
    /// The number of instances of each axiom, or of the law
    #[arg(long, value_name = "N", default_value = "1000", value_parser = super::options::count)]
    samples: usize,
    #[command(flatten)]
    options: SamplingOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let file = args.options.file(cx)?;
    let sampling = args.options.sampling(args.samples, file.as_ref(), cx);
    match &args.law {
        Some(text) => law(text, &sampling, &args.options, cx),
        None if args.as_printed => table(&Table::as_printed(), &sampling, &args.options, cx),
        None => table(Table::standard(), &sampling, &args.options, cx),
    }
}

fn table(table: &Table, sampling: &Sampling, options: &SamplingOptions, cx: &Context) -> Result<Exit> {
    let results = sampling.axioms(table.axioms())?;
    let (mut lines, mut failures) = (vec![heading("axiom", NAME_WIDTH)], Vec::new());
    let (mut of_the_paper, mut extra) = (Vec::new(), Vec::new());
    for (axiom, (tally, found)) in table.axioms().iter().zip(&results) {
        if axiom.part == Part::Extra && extra.is_empty() {
            lines.push(format!("{FAINT}not in the paper:{FAINT:#}"));
        }
        lines.push(row(axiom.name, NAME_WIDTH, tally, &axiom.to_string()));
        let mut entry = counts(axiom.name, tally);
        entry["equation"] = axiom.to_string().into();
        if let Some(found) = found {
            let (text, object) = describe(found, options);
            failures.push(format!("\ncounterexample to {}\n{text}", axiom.name));
            entry["counterexample"] = object;
        }
        if axiom.part == Part::Extra { &mut extra } else { &mut of_the_paper }.push(entry);
    }
    lines.extend(failures.into_iter().chain([String::new()]));
    let tallies =
        table.axioms().iter().zip(&results).map(|(axiom, (tally, _))| (axiom.name, tally)).collect_vec();
    conclude(lines, json!({ "axioms": of_the_paper, "extra_axioms": extra }), &tallies, sampling, cx)
}

fn law(text: &str, sampling: &Sampling, options: &SamplingOptions, cx: &Context) -> Result<Exit> {
    let law = Law::parse(text, sampling.file.map_or(&Spec::default(), |file| &file.spec))?;
    let (tally, found) = sampling.law(&law)?;
    let (mut lines, mut entry) = (Vec::new(), counts("law", &tally));
    entry["equation"] = text.into();
    if let Some(found) = found {
        let values = || {
            law.variables.iter().zip(&found.values).map(|(name, value)| (name.to_string(), value.to_string()))
        };
        let (text, mut object) = describe(&found, options);
        let assignment = values().map(|(name, value)| format!(" {name} = {value}")).join(",");
        lines.push(format!("counterexample:{assignment}\n{text}\n"));
        object["variables"] = values().collect();
        entry["counterexample"] = object;
    }
    conclude(lines, json!({ "axioms": [entry] }), &[("the law", &tally)], sampling, cx)
}

/// The command that shows `found`, and what that command says.
fn describe(found: &Counterexample, options: &SamplingOptions) -> (String, Value) {
    let [left, right] = found.sides.each_ref().map(|side| side.to_string());
    let declarations = found.declarations.join(" ");
    let file =
        options.spec.as_ref().filter(|_| found.needs_file).map(|path| shell_word(&path.to_string_lossy()));
    let mut command = match (&file, &*declarations) {
        (None, "") => "bisim compare -t".to_owned(),
        (Some(file), "") => format!("bisim compare --spec {file}"),
        (None, added) => format!("echo {} | bisim compare --spec -", shell_word(added)),
        (Some(file), added) => {
            format!("(cat {file}; echo; echo {}) | bisim compare --spec -", shell_word(added))
        }
    };
    for (name, value) in options.definitions.iter().filter(|_| found.needs_file) {
        command += &format!(" -D {}", shell_word(&format!("{name}={value}")));
    }
    command += &format!(" {} {}", shell_word(&left), shell_word(&right));
    let (text, answer) = compare::strong_difference(found.difference.clone());
    let object = json!({
        "left": left,
        "right": right,
        "declarations": declarations,
        "formula": answer["formula"],
        "command": command,
    });
    (format!("  {command}\n{text}"), object)
}

/// `text` as one word for a POSIX shell.
fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./=".contains(c));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
