//! `bisim axioms`.

use anyhow::Result;
use itertools::Itertools;
use serde_json::{Value, json};

use super::context::FAINT;
use super::relation::{equivalence_names, preorder_names};
use super::sampling::{SamplingOptions, conclude, counts, heading, row};
use super::{Context, Exit, compare};
use crate::theory::{Counterexample, Law, SampledClaim, Sampling};
use crate::{Equivalence, Preorder, Relation, Spec};

const EXAMPLES: &str = "\
Examples:
  bisim axioms
  bisim axioms --law 'x . (y + z) = x . y + x . z'
  bisim axioms --law 'a . tau . x = a . x' -e rooted-branching
  bisim axioms --law 'x <= x + y' --preorder simulation
  bisim axioms --as-printed
  bisim axioms --spec scheduler.acp --seed 7";

const NAME_WIDTH: usize = 5;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Test this equation instead; x, y and z, with or without digits, are its variables
    #[arg(long, value_name = "EQUATION")]
    law: Option<String>,
    /// The equivalence that the law claims; by default, strong
    #[arg(short, long, value_name = "NAME", value_parser = equivalence_names(|_| true), requires = "law")]
    equivalence: Option<Equivalence>,
    /// Claim instead that the law's right side allows all that its left does; = may then be written <=
    #[arg(long, value_name = "NAME", value_parser = preorder_names(), requires = "law", conflicts_with = "equivalence")]
    preorder: Option<Preorder>,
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
    let sampling = args.options.sampling(args.samples, file.as_ref(), cx)?;
    let relation = args.preorder.map_or(args.equivalence.unwrap_or_default().into(), Relation::from);
    match &args.law {
        Some(text) => law(text, relation, &sampling, &args.options, cx),
        None if args.as_printed => table(&sampling.axioms_as_printed()?, &sampling, &args.options, cx),
        None => table(&sampling.axioms()?, &sampling, &args.options, cx),
    }
}

fn table(
    axioms: &[SampledClaim],
    sampling: &Sampling,
    options: &SamplingOptions,
    cx: &Context,
) -> Result<Exit> {
    let (mut lines, mut failures) = (vec![heading("axiom", NAME_WIDTH)], Vec::new());
    let (mut of_the_paper, mut extra) = (Vec::new(), Vec::new());
    for axiom in axioms {
        if !axiom.is_in_the_paper && extra.is_empty() {
            lines.push(format!("{FAINT}not in the paper:{FAINT:#}"));
        }
        lines.push(row(axiom, NAME_WIDTH));
        let mut entry = counts(axiom);
        entry["equation"] = axiom.statement.as_str().into();
        if let Some(found) = &axiom.counterexample {
            let (text, object) = describe(found, options);
            failures.push(format!("\ncounterexample to {}\n{text}", axiom.name));
            entry["counterexample"] = object;
        }
        if axiom.is_in_the_paper { &mut of_the_paper } else { &mut extra }.push(entry);
    }
    lines.extend(failures.into_iter().chain([String::new()]));
    let tallies = axioms.iter().map(|axiom| (axiom.name, &axiom.tally)).collect_vec();
    conclude(lines, json!({ "axioms": of_the_paper, "extra_axioms": extra }), &tallies, sampling, cx)
}

fn law(
    text: &str,
    relation: Relation,
    sampling: &Sampling,
    options: &SamplingOptions,
    cx: &Context,
) -> Result<Exit> {
    let law = Law::parse(text, relation, sampling.file.unwrap_or(&Spec::default()))?;
    if !law.has_variables() {
        cx.warn(
            "the law has no variables, so it has only one instance; \
             the variables are x, y and z, with or without digits, and other small names are actions",
        );
    }
    let finding = sampling.law(&law)?;
    let (mut lines, mut entry) = (Vec::new(), counts(&finding));
    entry["equation"] = text.into();
    entry[relation.kind()] = relation.kernel().name().into();
    if let Some(found) = &finding.counterexample {
        let (text, mut object) = describe(found, options);
        let assignment = found.variables.iter().map(|(name, value)| format!(" {name} = {value}")).join(",");
        lines.push(format!("counterexample:{assignment}\n{text}\n"));
        object["variables"] = found.variables.iter().cloned().collect();
        entry["counterexample"] = object;
    }
    conclude(lines, json!({ "axioms": [entry] }), &[("the law", &finding.tally)], sampling, cx)
}

/// The command that shows `found`, and what that command says.
fn describe(found: &Counterexample, options: &SamplingOptions) -> (String, Value) {
    let [left, right] = &found.sides;
    let declarations = found.declarations.join(" ");
    let file =
        options.spec.as_ref().filter(|_| found.needs_spec).map(|path| shell_word(&path.to_string_lossy()));
    let mut command = match (&file, &*declarations) {
        (None, "") => "bisim compare -t".to_owned(),
        (Some(file), "") => format!("bisim compare --spec {file}"),
        (None, added) => format!("echo {} | bisim compare --spec -", shell_word(added)),
        (Some(file), added) => {
            format!("(cat {file}; echo; echo {}) | bisim compare --spec -", shell_word(added))
        }
    };
    for (name, value) in options.definitions.iter().filter(|_| found.needs_spec) {
        command += &format!(" -D {}", shell_word(&format!("{name}={value}")));
    }
    command += &format!(" {} {}", shell_word(left), shell_word(right));
    if found.relation != Equivalence::Strong.into() {
        command += &format!(" --{} {}", found.relation.kind(), found.relation.kernel().name());
    }
    let (text, answer) = compare::difference(found.relation, found.difference.clone());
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
