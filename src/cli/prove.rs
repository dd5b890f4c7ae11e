//! `bisim prove`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::context::GOOD;
use super::hide::Hide;
use super::input::InputOptions;
use super::{Context, Exit, compare};
use crate::base::error::counted;
use crate::theory::{DEFAULT_MAX_STATES, Proof, prove};
use crate::{Equivalence, Error, Limit};

const EXAMPLES: &str = "\
Examples:
  bisim prove -t 'si(a, b)' 'a . b'
  bisim prove -t 'a || b' 'b || a' -o swap.proof
  bisim prove model.acp plain.acp -o model.proof
  bisim prove --spec model.acp Left Right --latex > proof.tex";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A specification; - is standard input
    left: String,
    /// The one that it should equal
    right: String,
    /// Write the proof to this file, which `bisim verify` checks
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the proof as a LaTeX document
    #[arg(long)]
    latex: bool,
    /// Give up on a derivation of more steps
    #[arg(long, value_name = "N", default_value = "100000", value_parser = super::options::count)]
    max_steps: usize,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let [left, right] = args.options.load([&args.left, &args.right], cx)?;
    let hide = args.hide.hiding();
    let (left, right) = (left.into_process()?.hidden(&hide), right.into_process()?.hidden(&hide));
    let proof = match prove(&left, &right, args.max_steps, &cx.limits_by_default(DEFAULT_MAX_STATES))? {
        Ok(proof) => proof,
        Err(difference) => {
            let (text, object) = compare::difference(Equivalence::Strong.into(), difference);
            cx.answer(text, object)?;
            return Ok(Exit::No);
        }
    };
    if let Some(path) = &args.output {
        let text = proof.to_file();
        read_back(&text, cx)?;
        cx.write_file(path, |file| file.write_all(text.as_bytes()))?;
    }
    let mut object = json!({ "verdict": "equivalent" });
    let summary = format!("{GOOD}proved{GOOD:#} {}", summarize(&proof, &mut object));
    let text = match args.output {
        _ if args.latex => proof.to_latex(),
        Some(_) => summary,
        None => format!("{proof}\n\n{summary}"),
    };
    if cx.json && args.latex {
        object["latex"] = text.as_str().into();
    } else if cx.json && args.output.is_none() {
        object["proof"] = proof.to_file().into();
    }
    cx.answer(text, object)?;
    Ok(Exit::Yes)
}

/// How long `proof` is and what it rests on, in words and as more fields of `object`.
pub(super) fn summarize(proof: &Proof, object: &mut Value) -> String {
    let (lemmas, equations, extra) = (proof.lemma_count(), proof.equation_count(), proof.extra_axioms());
    let mut summary = format!("in {}", counted(proof.step_count(), "step"));
    if lemmas > 0 {
        summary += &format!(" and {}", counted(lemmas, "lemma"));
    }
    if equations > 0 {
        summary += &format!(", by RSP on {}", counted(equations, "equation"));
    }
    if !extra.is_empty() {
        summary += &format!("; not in the paper: {}", extra.join(", "));
    }
    object["steps"] = proof.step_count().into();
    object["lemmas"] = lemmas.into();
    object["equations"] = equations.into();
    object["extra_axioms"] = extra.into();
    summary
}

/// Fails unless `bisim verify` will accept `text`. A right proof may nest deeper than the parser goes.
fn read_back(text: &str, cx: &Context) -> Result<(), Error> {
    let cause = match Proof::verify("the proof", text, &cx.limits) {
        Ok(Ok(_)) => return Ok(()),
        Ok(Err(flaw)) => flaw.to_string(),
        Err(Error::Input(fault)) => fault.message().to_owned(),
        Err(other) => return Err(other),
    };
    Err(Limit::new(format!("there is a proof, but its file could not be read back: {cause}")).into())
}
