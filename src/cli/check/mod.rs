//! `bisim check`: the ready-made properties first, and then the formulas.

mod formulas;
mod properties;
mod run;

use anyhow::Result;
use serde_json::json;

use super::context::GOOD;
use super::hide::Hide;
use super::input::{Content, InputOptions};
use super::relation::warn_about_labels;
use super::{Context, Exit};
use crate::check::System;
use crate::semantics::Explorer;

const EXAMPLES: &str = "\
Examples:
  bisim check model.acp --deadlock
  bisim check model.acp --mutex enter:leave --starvation 'enter(1)'
  bisim check model.aut --formula '[send]<deliver>true'";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("property").required(true).multiple(true))]
pub(super) struct Args {
    /// A specification or .aut file; - is standard input
    input: String,
    #[command(flatten)]
    properties: properties::PropertyOptions,
    #[command(flatten)]
    formulas: formulas::FormulaOptions,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    pub(super) options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let formulas = args.formulas.read(cx)?;
    let [input] = args.options.load([&args.input], cx)?;
    let hide = args.hide.hiding();
    warn_about_labels(&[&input], &hide, formulas.look_past_tau() || args.properties.look_past_tau(), cx);
    let mut system = match input.content {
        Content::System(lts) => System::Whole(lts.hidden(&hide)),
        Content::Process(process) => Explorer::new(&process.hidden(&hide), &cx.limits)?.into(),
    };
    match args.properties.check(&mut system, !formulas.is_empty(), cx)? {
        None => Ok(Exit::No),
        Some(findings) if formulas.is_empty() => holds(&findings, &system, cx),
        Some(findings) => formulas.check(&mut system, findings, cx),
    }
}

fn holds(findings: &[String], system: &System, cx: &Context) -> Result<Exit> {
    let states = system.state_count();
    let text =
        format!("{GOOD}holds{GOOD:#}: {} ({})", findings.join(", "), crate::error::counted(states, "state"));
    cx.answer(text, json!({ "verdict": "holds", "states": states }))?;
    Ok(true.into())
}
