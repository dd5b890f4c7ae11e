//! Shows a run that violates a property.

use std::fmt::Write;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::check::System;
use crate::cli::context::FAINT;
use crate::lts::{State, Step};
use crate::semantics::{Explorer, SchedulerView};

/// The most bytes of a term that are shown.
const WIDTH: usize = 400;

/// Adds a run to an answer: `stem` from the initial state, and then `cycle` for ever, if there is one.
pub(super) fn describe(
    system: &mut System,
    stem: &[Step],
    cycle: &[Step],
    text: &mut String,
    object: &mut Value,
) {
    let label = |step: &Step| system.labels().text(step.label);
    object["trace"] = stem.iter().map(label).collect();
    if !cycle.is_empty() {
        object["cycle"] = cycle.iter().map(label).collect();
    }
    let (mut state, mut threads) = (system.initial(), Vec::new());
    for (number, &step) in stem.iter().chain(cycle).enumerate() {
        if number == stem.len() {
            *text += if number == 0 { "\nfrom the start, for ever:" } else { "\nand then for ever:" };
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
        describe_last_state(explorer, state, text, object);
    }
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
