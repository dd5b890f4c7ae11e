//! `bisim check`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use itertools::Itertools;
use serde_json::{Value, json};

use super::context::{BAD, FAINT, GOOD};
use super::input::{Content, Hide, InputOptions};
use super::relation::warn_about_labels;
use super::{Context, Exit};
use crate::check::{Properties, System, Violation, check};
use crate::error::{counted, nearest};
use crate::formula::spelling;
use crate::lts::{State, Step, canonical_label, occurrences};
use crate::semantics::{Explorer, SchedulerView};
use crate::{Action, Formula, input};

const EXAMPLES: &str = "\
Examples:
  bisim check model.acp --deadlock
  bisim check model.acp --mutex enter:leave --starvation 'enter(1)'
  bisim check model.aut --formula '[send]<deliver>true'";

/// The most bytes of a term that are shown.
const WIDTH: usize = 400;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("property").required(true).multiple(true))]
pub(super) struct Args {
    /// A specification or .aut file; - is standard input
    input: String,
    /// No reachable state is unable to step or terminate
    #[arg(long, group = "property")]
    deadlock: bool,
    /// No critical section is entered while any is open; once for each kind of section
    #[arg(long, group = "property", value_name = "ENTER:LEAVE", value_parser = section)]
    mutex: Vec<(String, String)>,
    /// No reachable cycle goes without this action
    #[arg(long, group = "property", value_name = "ACTION", value_parser = action)]
    starvation: Vec<String>,
    /// The initial state satisfies this modal formula
    #[arg(long, group = "property", value_name = "F")]
    formula: Option<String>,
    /// The same for the formula in this file, which may be too long for an argument
    #[arg(long, group = "property", value_name = "FILE", conflicts_with = "formula")]
    formula_file: Option<PathBuf>,
    /// More sections after one --mutex
    #[arg(hide = true, requires = "mutex", value_name = "ENTER:LEAVE", value_parser = section)]
    more_sections: Vec<(String, String)>,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let formula = match &args.formula_file {
        Some(path) => Some(read_formula(path, cx)?),
        None => args.formula.as_deref().map(str::parse::<Formula>).transpose()?,
    };
    let [input] = args.options.load([&args.input], cx)?;
    let hide = args.hide.patterns();
    warn_about_labels(
        &[&input],
        &hide,
        formula.as_ref().is_some_and(|formula| formula.horizon().is_none()),
        cx,
    );
    let mut system = match input.content {
        Content::System(lts) => System::Whole(lts.hide(&hide)),
        Content::Process(process) => Explorer::new(&process.hide(&hide), &cx.limits)?.into(),
    };
    let sections = [args.mutex, args.more_sections].concat();
    let properties = Properties { deadlock: args.deadlock, sections, needed: args.starvation, formula };
    let violation = check(&mut system, &properties, &cx.limits)?;
    let (text, object) = match &violation {
        None => holds(&system, &properties),
        Some(violation) => violated(&mut system, violation),
    };
    cx.answer(text, object)?;
    warn_about_typos(&system, &properties, cx);
    Ok(violation.is_none().into())
}

fn read_formula(path: &Path, cx: &Context) -> Result<Formula> {
    match input::read_path(path, &cx.limits)? {
        input::Content::Text(text) => Ok(Formula::parse(&input::origin(path), &text)?),
        input::Content::Lts(_) => {
            bail!("--formula-file needs a formula, but {} is a .aut file", input::origin(path))
        }
    }
}

/// A label as systems spell it, from the user's spelling.
fn action(text: &str) -> Result<String, &'static str> {
    match text.trim() {
        "" => Err("expected an action"),
        text => Ok(match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(quoted) => canonical_label(quoted).into_owned(),
            None => Action::from_label(text)
                .map_or_else(|| canonical_label(text).into_owned(), |action| action.to_string()),
        }),
    }
}

fn section(text: &str) -> Result<(String, String), &'static str> {
    let mut quoted = false;
    let is_separator = |c| {
        quoted ^= c == '"';
        c == ':' && !quoted
    };
    let halves = text.split(is_separator).map(action).collect_tuple();
    let Some((Ok(enter), Ok(leave))) = halves else {
        return Err("expected two actions, such as enter:leave");
    };
    Ok((enter, leave))
}

/// A misspelt action makes a check pass or fail for no good reason.
fn warn_about_typos(system: &System, properties: &Properties, cx: &Context) {
    fn bare(label: &str) -> &str {
        label.split('(').next().unwrap_or(label)
    }
    let (labels, texts) = (system.labels(), || system.labels().iter().map(|(_, text)| text));
    let sections = properties.sections.iter().flat_map(|(enter, leave)| [enter, leave]);
    let patterns =
        sections.chain(&properties.needed).map(String::as_str).filter(|action| !labels.has_action(action));
    let modalities =
        properties.formula.iter().flat_map(Formula::actions).filter(|label| labels.find(label).is_none());
    for action in patterns.chain(modalities).unique().filter(|_| system.is_complete()) {
        let names = texts().map(bare).filter(|&name| name != bare(action));
        let hint = match texts().find(|text| occurrences(&[action], text) > 0) {
            Some(label) => format!("; a modality names one whole label, such as {}", spelling(label)),
            None if action == "true" => "; a modality names one label, and none stands for all".to_owned(),
            None if labels.has_action(bare(action)) => String::new(),
            None => nearest(bare(action), names)
                .map(|near| format!("; did you mean `{near}`?"))
                .unwrap_or_default(),
        };
        cx.warn(format_args!("the system never does `{action}`{hint}"));
    }
}

fn holds(system: &System, properties: &Properties) -> (String, Value) {
    let mut findings = Vec::from_iter(properties.deadlock.then(|| "no deadlock".to_owned()));
    findings.extend((!properties.sections.is_empty()).then(|| "mutual exclusion".to_owned()));
    findings.extend(properties.needed.iter().map(|action| format!("no cycle without {action}")));
    findings.extend(properties.formula.iter().map(|_| "the formula is true".to_owned()));
    let states = system.state_count();
    let text = format!("{GOOD}holds{GOOD:#}: {} ({states} states)", findings.join(", "));
    (text, json!({ "verdict": "holds", "states": states }))
}

fn violated(system: &mut System, violation: &Violation) -> (String, Value) {
    let label = |step: &Step| system.labels().text(step.label).to_owned();
    let (property, summary, stem, cycle): (_, _, &[Step], &[Step]) = match violation {
        Violation::Deadlock(run) if run.is_empty() => {
            ("deadlock", "deadlock in the initial state".to_owned(), run, &[])
        }
        Violation::Deadlock(run) => {
            ("deadlock", format!("deadlock after {}", counted(run.len(), "step")), run, &[])
        }
        Violation::Mutex { run, open } if open + 1 == run.len() => {
            ("mutex", format!("{} enters two sections at once", label(&run[*open])), run, &[])
        }
        Violation::Mutex { run, open } => {
            let (first, second) = (label(&run[*open]), label(&run[run.len() - 1]));
            ("mutex", format!("{second} happens while the section of {first} is open"), run, &[])
        }
        Violation::Starvation { action, stem, cycle } => (
            "starvation",
            format!("a cycle of {} goes without {action}", counted(cycle.len(), "step")),
            stem,
            cycle,
        ),
        Violation::Formula => {
            let object = json!({ "verdict": "violated", "property": "formula" });
            return (format!("{BAD}violated{BAD:#}: the formula is false"), object);
        }
    };
    let mut object =
        json!({ "verdict": "violated", "property": property, "trace": stem.iter().map(label).collect_vec() });
    if !cycle.is_empty() {
        object["cycle"] = cycle.iter().map(label).collect();
    }
    let mut text = format!("{BAD}violated{BAD:#}: {summary}");
    let (mut state, mut threads) = (system.initial(), Vec::new());
    for (number, &step) in stem.iter().chain(cycle).enumerate() {
        if number == stem.len() {
            text += if number == 0 { "\nfrom the start, for ever:" } else { "\nand then for ever:" };
        }
        let thread = system.explorer().and_then(|explorer| explorer.thread(state, step));
        let mover = thread.map(|thread| format!("thread {thread}: ")).unwrap_or_default();
        let _ =
            write!(text, "\n{FAINT}{:>4}{FAINT:#}  {mover}{}", number + 1, system.labels().text(step.label));
        threads.push(thread);
        state = step.target;
    }
    if threads.iter().any(Option::is_some) {
        object["threads"] = json!(threads);
    }
    if let Some(explorer) = system.explorer() {
        describe_last_state(explorer, state, &mut text, &mut object);
    }
    (text, object)
}

fn describe_last_state(explorer: &mut Explorer, state: State, text: &mut String, object: &mut Value) {
    let Some(term) = explorer.term(state) else { return };
    let _ = write!(text, "\nlast state: {}", term.abbreviated(WIDTH));
    let schedulers = explorer.schedulers(state);
    schedulers.iter().for_each(|scheduler| _ = write!(text, "\n{scheduler}"));
    let waiting = |scheduler: &SchedulerView| {
        let waiters = (1..).zip(&scheduler.threads).filter(|(_, thread)| !thread.waits_on.is_empty());
        waiters.map(|(number, thread)| json!({ "thread": number, "on": thread.waits_on.iter().map(ToString::to_string).collect_vec() })).collect()
    };
    if let Some(outermost) = schedulers.first() {
        object["waiting"] = waiting(outermost);
    }
}
