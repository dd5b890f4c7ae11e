//! The ready-made properties: their options, and what is said of them.

use itertools::Itertools;
use serde_json::{Value, json};

use super::run;
use crate::Action;
use crate::check::{Properties, System, Violation};
use crate::cli::Context;
use crate::cli::context::BAD;
use crate::error::counted;
use crate::label::{self, ActionPattern};
use crate::lts::Step;

#[derive(Debug, clap::Args)]
pub(super) struct PropertyOptions {
    /// No reachable state is unable to step or terminate
    #[arg(long, group = "property")]
    deadlock: bool,
    /// This action never happens
    #[arg(long, group = "property", value_name = "ACTION", value_parser = action)]
    never: Vec<String>,
    /// No critical section is entered while any is open; once for each kind of section
    #[arg(long, group = "property", value_name = "ENTER:LEAVE", value_parser = section)]
    mutex: Vec<(String, String)>,
    /// No reachable cycle goes without this action
    #[arg(long, group = "property", value_name = "ACTION", value_parser = action)]
    starvation: Vec<String>,
    /// More sections after one --mutex
    #[arg(hide = true, requires = "mutex", value_name = "ENTER:LEAVE", value_parser = section)]
    more_sections: Vec<(String, String)>,
}

impl PropertyOptions {
    pub(super) fn properties(self) -> Properties {
        let sections = [self.mutex, self.more_sections].concat();
        Properties {
            deadlock: self.deadlock,
            forbidden: self.never,
            sections,
            needed: self.starvation,
            keeps_steps: false,
        }
    }
}

/// A label as systems spell it, from the user's spelling.
fn action(text: &str) -> Result<String, &'static str> {
    match text.trim() {
        "" => Err("expected an action"),
        text => Ok(match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(quoted) => label::canonical(quoted).into_owned(),
            None => Action::from_label(text)
                .map_or_else(|| label::canonical(text).into_owned(), |action| action.to_string()),
        }),
    }
}

fn section(text: &str) -> Result<(String, String), &'static str> {
    let [enter, leave] = label::pair(text).ok_or("expected two actions, such as enter:leave")?;
    Ok((action(enter)?, action(leave)?))
}

/// A misspelt action makes a check pass or fail for no good reason.
pub(super) fn warn_about_typos(system: &System, properties: &Properties, cx: &Context) {
    let unmatched = |action: &str| ActionPattern::new(action).unmatched(system.labels().texts());
    let sections = properties.sections.iter().flat_map(|(enter, leave)| [enter, leave]);
    // That a forbidden action is absent is the answer, unless it is nearly the name of another.
    let is_misspelt = |action: &&String| {
        let name = label::name_and_arguments(action).0;
        unmatched(name).is_some_and(|it| it.nearest.is_some())
    };
    let forbidden = properties.forbidden.iter().filter(is_misspelt);
    for action in sections.chain(&properties.needed).chain(forbidden).unique() {
        if let Some(unmatched) = unmatched(action).filter(|_| system.is_complete()) {
            cx.warn(format_args!("the system never does `{action}`{}", unmatched.hint()));
        }
    }
}

/// What is known if all the properties hold.
pub(super) fn findings(properties: &Properties) -> Vec<String> {
    let mut findings = Vec::from_iter(properties.deadlock.then(|| "no deadlock".to_owned()));
    findings.extend(properties.forbidden.iter().map(|action| format!("{action} never happens")));
    findings.extend((!properties.sections.is_empty()).then(|| "mutual exclusion".to_owned()));
    findings.extend(properties.needed.iter().map(|action| format!("no cycle without {action}")));
    findings
}

pub(super) fn violated(system: &mut System, violation: &Violation) -> (String, Value) {
    let label = |step: &Step| system.labels().text(step.label).to_owned();
    let (property, summary, stem, cycle): (_, _, &[Step], &[Step]) = match violation {
        Violation::Deadlock(run) if run.is_empty() => {
            ("deadlock", "deadlock in the initial state".to_owned(), run, &[])
        }
        Violation::Deadlock(run) => {
            ("deadlock", format!("deadlock after {}", counted(run.len(), "step")), run, &[])
        }
        Violation::Forbidden(run) => {
            ("never", format!("{} happens in step {}", label(&run[run.len() - 1]), run.len()), run, &[])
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
    };
    let mut text = format!("{BAD}violated{BAD:#}: {summary}");
    let mut object = json!({ "verdict": "violated", "property": property });
    run::describe(system, stem, cycle, &mut text, &mut object);
    (text, object)
}
