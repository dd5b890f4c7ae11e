//! `bisim eliminate`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::hide::Hide;
use super::input::InputOptions;
use super::relation::warn_about_labels;
use super::{Context, Exit};
use crate::base::error::counted;
use crate::theory::{DEFAULT_MAX_STATES, eliminate};

const EXAMPLES: &str = "\
Examples:
  bisim eliminate -t 'si(a . b, c + d)'
  bisim eliminate model.acp --minimize -o plain.acp

Each state costs an equation, so --max-states is 1M here unless it is given.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A specification; - is standard input
    input: String,
    /// For a recursive process, give as few equations as possible
    #[arg(long)]
    minimize: bool,
    /// Write the specification to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let [input] = args.options.load([&args.input], cx)?;
    let hide = args.hide.hiding();
    warn_about_labels(&[&input], &hide, false, cx);
    input.warn_about_unused(&hide, cx)?;
    let process = input.into_process()?.hidden(&hide);
    let result = eliminate(&process, args.minimize, &cx.limits_by_default(DEFAULT_MAX_STATES))?;
    let mut object = json!({ "recursive": result.is_recursive, "equations": result.equations, "rewrite_steps": result.steps });
    if let Some(path) = &args.output {
        cx.write_file(path, |file| writeln!(file, "{}", result.text))?;
        let (kind, part) = if result.is_recursive {
            ("a guarded specification", "equation")
        } else {
            ("a basic term", "named part")
        };
        cx.answer(format_args!("{kind} with {}", counted(result.equations, part)), object)?;
    } else {
        object["specification"] = result.text.as_str().into();
        cx.answer(result.text, object)?;
    }
    Ok(Exit::Yes)
}
