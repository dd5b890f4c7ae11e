//! The ready-made properties: their options, and what is said of them.

use anyhow::Result;
use serde_json::json;

use super::files::ReasonFiles;
use super::run;
use super::warnings::{refuse_lists, warn_about_strategies};
use crate::Action;
use crate::analysis::check::{Properties, Violation, first_violation, listed, typos};
use crate::cli::Context;
use crate::cli::context::BAD;
use crate::semantics::System;
use crate::system::label;
use crate::system::lts::Labels;

#[derive(Debug, clap::Args)]
pub(super) struct PropertyOptions {
    /// No reachable state is unable to step or terminate
    #[arg(long, group = "property")]
    deadlock: bool,
    /// This action never happens
    #[arg(long, group = "property", value_name = "ACTION", value_parser = action)]
    pub(super) never: Vec<String>,
    /// No critical section is entered while any is open; once for each kind of section
    #[arg(long, group = "property", value_name = "ENTER:LEAVE", value_parser = pair)]
    mutex: Vec<[String; 2]>,
    /// No reachable cycle goes without this action
    #[arg(long, group = "property", value_name = "ACTION", value_parser = action)]
    starvation: Vec<String>,
    /// On every run each request is followed by a grant; two bare names pair equal arguments
    #[arg(long, group = "property", value_name = "REQUEST:GRANT", value_parser = pair)]
    response: Vec<[String; 2]>,
    /// No reachable cycle has only silent steps
    #[arg(long, group = "property")]
    livelock: bool,
    /// No thread waits and, whatever happens next, never moves again
    #[arg(long, group = "property")]
    thread_deadlock: bool,
    /// For --response, --starvation and --livelock, leave out the runs on which a thread or
    /// component can move from some point on and never does
    #[arg(long)]
    fair: bool,
    /// More sections after one --mutex
    #[arg(hide = true, requires = "mutex", value_name = "ENTER:LEAVE", value_parser = pair)]
    more_sections: Vec<[String; 2]>,
}

impl PropertyOptions {
    fn properties(&self) -> Properties {
        let Self { deadlock, livelock, thread_deadlock, fair, .. } = *self;
        let mut all = Properties { deadlock, livelock, thread_deadlock, fair, ..Properties::default() };
        all = self.never.iter().fold(all, |all, action| all.never(action));
        all = self.starvation.iter().fold(all, |all, action| all.no_starvation(action));
        all = self.response.iter().fold(all, |all, [request, grant]| all.response(request, grant));
        self.mutex.iter().chain(&self.more_sections).fold(all, |all, [enter, leave]| all.mutex(enter, leave))
    }

    /// Each action that is named, with its option.
    pub(super) fn named(&self) -> Vec<(&'static str, &str)> {
        let options = [
            ("--never", &self.never[..]),
            ("--starvation", &self.starvation[..]),
            ("--mutex", self.mutex.as_flattened()),
            ("--mutex", self.more_sections.as_flattened()),
            ("--response", self.response.as_flattened()),
        ];
        options
            .into_iter()
            .flat_map(|(option, actions)| actions.iter().map(move |it| (option, it.as_str())))
            .collect()
    }

    pub(super) fn look_past_tau(&self) -> bool {
        self.livelock
    }

    /// Answers if a property is violated, and otherwise gives what is then known.
    /// With `keeps_steps`, the system can be read afterwards.
    pub(super) fn check(
        &self,
        system: &mut System,
        keeps_steps: bool,
        files: &ReasonFiles,
        cx: &Context,
    ) -> Result<Option<Vec<String>>> {
        let properties = Properties { keeps_steps, ..self.properties() };
        let violation = first_violation(system, &properties, &cx.limits)?;
        let (labels, are_all) = system.known_labels();
        if violation.as_ref().is_none_or(|violation| are_all || !violation.cycle().is_empty()) {
            refuse_lists(&self.named(), labels)?;
        }
        if let Some(violation) = &violation {
            // A run that ends without its grant has terminated, or else is in a deadlock too.
            let is_deadlock = |_| matches!(violation.property(), "deadlock" | "response");
            files.write(|| violation.evidence(), is_deadlock, || violation.chart(), cx)?;
            report(violation, cx)?;
        }
        if self.fair && !properties.are_of_endless_runs() {
            cx.warn("--fair changes only --response, --starvation and --livelock");
        }
        typos(system, &properties).iter().for_each(|warning| cx.warn(warning));
        if let Some(violation) = &violation {
            // More candidates would add runs, and take away nothing but deadlocks.
            warn_about_strategies(system, violation.property().ends_with("deadlock"), cx);
        } else if self.thread_deadlock && system.explorer().is_some_and(|explorer| !explorer.has_threads()) {
            cx.warn("--thread-deadlock is about the threads of an `si`, and there are none");
        }
        Ok(violation.is_none().then(|| findings(&properties, system.known_labels().0)))
    }
}

fn report(violation: &Violation, cx: &Context) -> Result<()> {
    let mut text = format!("{BAD}violated{BAD:#}: {violation}");
    let mut object = json!({ "verdict": "violated", "property": violation.property() });
    run::show(&violation.run, &mut text, &mut object);
    if !violation.stuck().is_empty() {
        object["stuck"] = violation.stuck().into();
        run::name_the_end(&violation.run, &mut object);
    }
    if let neglected @ [_, others @ ..] = violation.neglected() {
        let (who, does) = (listed(neglected), if others.is_empty() { "does" } else { "do" });
        text += &format!("\nthis run is unfair: {who} can move all along the cycle and never {does}");
        text += "; --fair leaves such runs out";
        object["unfair"] = neglected.into();
    }
    cx.answer(text, object)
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

fn pair(text: &str) -> Result<[String; 2], &'static str> {
    let [first, second] = label::pair(text).ok_or("expected two actions, such as enter:leave")?;
    Ok([action(first)?, action(second)?])
}

/// What is known if all the properties hold.
fn findings(properties: &Properties, labels: &Labels) -> Vec<String> {
    let mut findings = Vec::from_iter(properties.deadlock.then(|| "no deadlock".to_owned()));
    findings.extend(properties.thread_deadlock.then(|| "no thread deadlock".to_owned()));
    findings.extend(properties.forbidden.iter().map(|action| format!("{action} never happens")));
    findings.extend((!properties.sections.is_empty()).then(|| "mutual exclusion".to_owned()));
    findings.extend(properties.needed.iter().map(|action| format!("no cycle without {action}")));
    findings.extend(properties.responses.iter().map(|response| {
        let pairing = if response.pairs_arguments(labels) { " with the same arguments" } else { "" };
        format!("each {} is followed by {}{pairing}", response.request, response.grant)
    }));
    findings.extend(properties.livelock.then(|| "no livelock".to_owned()));
    if let Some(last) = findings.last_mut().filter(|_| properties.fair && properties.are_of_endless_runs()) {
        *last += ", on fair runs";
    }
    findings
}
