//! `bisim reduce`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::aut::{aut_path, write_aut};
use super::compose::Compose;
use super::explore::size;
use super::hide::{Hide, warn_about_unused};
use super::input::InputOptions;
use super::relation::{equivalence_names, warn_about_labels};
use super::{Context, Exit};
use crate::Equivalence;
use crate::analysis::comparison::reduce_hidden;
use crate::system::lts::Labels;

const EXAMPLES: &str = "\
Examples:
  bisim reduce big.aut.xz -o small.aut
  bisim reduce protocol.acp -e branching --hide send,ack
  bisim reduce -t 'a . b + a . c' -e trace -o -";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An .acp, .mcrl2 or .aut file; - is standard input
    input: String,
    /// The equivalence to preserve
    #[arg(short, long, value_name = "NAME", default_value_t, value_parser = equivalence_names(|it| it.reduction().is_ok()))]
    equivalence: Equivalence,
    /// Write the quotient to this .aut file; - is standard output
    #[arg(short, long, value_name = "FILE", value_parser = aut_path)]
    output: Option<PathBuf>,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    compose: Compose,
    #[command(flatten)]
    pub(super) options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let [input] = args.options.load([&args.input], cx)?;
    let hide = args.hide.hiding();
    warn_about_labels(&[&input], &hide, crate::Relation::from(args.equivalence).ignores_tau(), cx);
    let inspect = |labels: &Labels| warn_about_unused(&[labels], &hide, cx);
    let small = reduce_hidden(input.into(), args.equivalence, &hide, &args.compose.limits(cx), inspect)?;
    if let Some(path) = &args.output {
        write_aut(&small, path, cx)?;
    }
    let (states, transitions) = (small.state_count(), small.transition_count());
    let object =
        json!({ "states": states, "transitions": transitions, "equivalence": args.equivalence.name() });
    cx.answer(size(states, transitions), object)?;
    Ok(Exit::Yes)
}
