//! Shows a run that violates a property.

use std::fmt::Write;
use std::io::IsTerminal;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::check::{Run, System};
use crate::cli::context::FAINT;
use crate::lts::Step;

/// The most bytes of a term that are shown.
const WIDTH: usize = 400;
/// On a terminal, a stem or cycle of more than three times so many steps shows so many at each end.
const ENDS: usize = 30;

/// Adds a run to an answer: `stem` from the initial state, and then `cycle` for ever, if there is one.
pub(super) fn describe(
    system: &mut System,
    stem: &[Step],
    cycle: &[Step],
    text: &mut String,
    object: &mut Value,
) {
    show(&Run::new(system, stem, cycle), text, object);
}

pub(super) fn show(run: &Run, text: &mut String, object: &mut Value) {
    write_steps(run, std::io::stdout().is_terminal(), text);
    if let Some(term) = &run.last_state {
        let _ = write!(text, "\nlast state: {}", term.abbreviated(WIDTH));
    }
    run.schedulers.iter().for_each(|scheduler| _ = write!(text, "\n{scheduler}"));

    object["trace"] = run.stem().into();
    if !run.cycle().is_empty() {
        object["cycle"] = run.cycle().into();
    }
    if run.threads.iter().any(Option::is_some) {
        object["threads"] = json!(run.threads);
    }
    if let Some(outermost) = run.schedulers.first() {
        let waiters = (1..).zip(&outermost.threads).filter(|(_, thread)| !thread.waits_on.is_empty());
        let texts = |values: &[crate::Value]| values.iter().map(ToString::to_string).collect_vec();
        object["waiting"] = waiters
            .map(|(number, thread)| json!({ "thread": number, "on": texts(&thread.waits_on) }))
            .collect();
    }
}

fn write_steps(run: &Run, elides: bool, text: &mut String) {
    let (stem, all) = (run.stem().len(), run.labels.len());
    let heading = if stem == 0 { "\nfrom the start, for ever:" } else { "\nand then for ever:" };
    for (heading, steps) in
        [("", 0..stem), (heading, stem..all)].into_iter().filter(|(_, steps)| !steps.is_empty())
    {
        *text += heading;
        let elided =
            if elides && steps.len() > 3 * ENDS { steps.start + ENDS..steps.end - ENDS } else { 0..0 };
        for at in steps {
            if !elided.contains(&at) {
                let mover = run.threads[at].map(|thread| format!("thread {thread}: ")).unwrap_or_default();
                let _ = write!(text, "\n{FAINT}{:>4}{FAINT:#}  {mover}{}", at + 1, run.labels[at]);
            } else if at == elided.start {
                let _ = write!(
                    text,
                    "\n{FAINT}   …  {} more steps, which a pipe or --json gets{FAINT:#}",
                    elided.len()
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Limits, Properties, Spec};

    #[test]
    fn a_terminal_gets_the_ends_of_a_long_run() {
        let spec = Spec::parse("long", "proc X(n: Nat) = n < 500 -> a(n) . X(n + 1); init X(0);").unwrap();
        let found =
            crate::check(spec.init().unwrap(), &Properties::default().no_deadlock(), &Limits::default());
        let run = found.unwrap().unwrap().run;
        let [short, whole] = [true, false].map(|elides| {
            let mut text = String::new();
            write_steps(&run, elides, &mut text);
            text
        });
        assert_eq!([&short, &whole].map(|text| text.trim().lines().count()), [2 * ENDS + 1, 500]);
        assert!(
            ["a(29)", "440 more steps", "a(470)", "a(499)"].iter().all(|part| short.contains(part)),
            "{short}"
        );
    }
}
