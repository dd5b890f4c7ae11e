//! `bisim check`: the ready-made properties first, and then the formulas.

mod formulas;
mod properties;
mod run;

use anyhow::Result;
use serde_json::{Value, json};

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
  bisim check model.acp --response try:enter --fair -D K=1..6
  bisim check model.aut --formula '[true* . send]<true* . deliver>true' --evidence why.svg
  bisim check model.mcrl2 --formula-file properties/";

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
    let formulas = formulas.checked(if let Content::Process(process) = &input.content {
        Some(&process.spec)
    } else {
        None
    })?;
    let hide = args.hide.hiding();
    warn_about_labels(&[&input], &hide, formulas.look_past_tau() || args.properties.look_past_tau(), cx);
    let mut system = match input.content {
        Content::System(lts) => System::Whole(lts.hidden(&hide)),
        Content::Process(process) => Explorer::new(&process.hidden(&hide), &cx.limits)?.into(),
    };
    let exit = match args.properties.check(&mut system, !formulas.is_empty(), cx)? {
        None => return Ok(Exit::No),
        Some(findings) if formulas.is_empty() => {
            let (text, object) = holds(&findings, &system);
            cx.answer(text, object).map(|()| Exit::Yes)?
        }
        Some(findings) => formulas.check(&mut system, findings, cx)?,
    };
    properties::warn_about_strategies(&mut system, true, cx);
    Ok(exit)
}

fn holds(findings: &[String], system: &System) -> (String, Value) {
    let states = system.state_count();
    let text =
        format!("{GOOD}holds{GOOD:#}: {} ({})", findings.join(", "), crate::error::counted(states, "state"));
    (text, json!({ "verdict": "holds", "states": states }))
}
