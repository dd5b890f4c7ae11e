//! `bisim check`: the ready-made properties first, and then the formulas.

mod files;
mod formulas;
mod properties;
mod run;
mod warnings;

use anyhow::Result;
use serde_json::{Value, json};

pub(super) use self::run::WIDTH as STATE_WIDTH;
use super::compose::Compose;
use super::context::GOOD;
use super::hide::{Hide, warn_about_unused};
use super::input::{Content, InputOptions};
use super::relation::warn_about_labels;
use super::{Context, Exit};
use crate::analysis::logic::Checked;
use crate::base::error::counted;
use crate::semantics::{Explorer, System};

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
    /// An .acp, .mcrl2 or .aut file; - is standard input
    input: String,
    #[command(flatten)]
    properties: properties::PropertyOptions,
    #[command(flatten)]
    formulas: formulas::FormulaOptions,
    #[command(flatten)]
    files: files::ReasonFiles,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    compose: Compose,
    #[command(flatten)]
    pub(super) options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let formulas = args.formulas.read(&args.files, cx)?;
    let [input] = args.options.load([&args.input], cx)?;
    let spec = match &input.content {
        Content::Process(process) => Some(process.spec.clone()),
        Content::System(_) => None,
    };
    let formulas = formulas.checked(spec.as_ref())?;
    let hide = args.hide.hiding();
    warn_about_labels(&[&input], &hide, formulas.look_past_tau() || args.properties.look_past_tau(), cx);
    warnings::warn_about_hidden(&args.properties.named(), &hide, cx);
    let mut system = match input.content {
        Content::System(lts) => {
            warn_about_unused(&[lts.labels()], &hide, cx);
            System::Whole(lts.hidden(&hide))
        }
        Content::Process(process) => Explorer::new(&process.hidden(&hide), &args.compose.limits(cx))?.into(),
    };
    let exit = match args.properties.check(&mut system, !formulas.is_empty(), &args.files, cx)? {
        Some(findings) => conclude(findings, &formulas, &mut system, &args.files, cx)?,
        None => Exit::No,
    };
    system.unhidden_labels().iter().for_each(|labels| warn_about_unused(&[labels], &hide, cx));
    if let Some(spec) = spec.filter(|_| exit == Exit::Yes && !args.properties.never.is_empty()) {
        warnings::warn_about_undeclared(&spec, &args.properties.never, cx);
    }
    Ok(exit)
}

/// Answers once the ready-made properties are known to hold, as `findings` tell.
fn conclude(
    findings: Vec<String>,
    formulas: &formulas::Formulas<Checked>,
    system: &mut System,
    files: &files::ReasonFiles,
    cx: &Context,
) -> Result<Exit> {
    let exit = if formulas.is_empty() {
        let (text, object) = holds(&findings, system);
        cx.answer(text, object)?;
        if let Some(option) = files.option() {
            cx.note(format_args!("nothing is violated, so there is no run for {option}"));
        }
        Exit::Yes
    } else {
        formulas.check(system, findings, files, cx)?
    };
    warnings::warn_about_strategies(system, true, cx);
    Ok(exit)
}

fn holds(findings: &[String], system: &System) -> (String, Value) {
    let (states, components) = system.size();
    let (mut size, mut object) = (counted(states, "state"), json!({ "verdict": "holds", "states": states }));
    if let Some(components) = components {
        size = format!("composed of {components} components, in at most {size} at a time");
        object["components"] = json!(components);
    }
    (format!("{GOOD}holds{GOOD:#}: {} ({size})", findings.join(", ")), object)
}
