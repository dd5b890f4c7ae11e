//! Shows a run that violates a property.

use std::fmt::Write;
use std::io::IsTerminal;

use itertools::Itertools;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::analysis::check::{Run, RunLine};
use crate::cli::context::FAINT;
use crate::language::term::{Node, Term};

/// The most bytes of a term that are shown.
pub(in crate::cli) const WIDTH: usize = 400;
/// A chart that would be wider is shown as a list.
const CHART_WIDTH: usize = 120;
/// On a terminal, so many steps show at each end of a long stem or cycle.
const ENDS: usize = 30;

/// Adds a run to an answer.
pub(super) fn show(run: &Run, text: &mut String, object: &mut Value) {
    write_steps(run, if std::io::stdout().is_terminal() { ENDS } else { usize::MAX }, text);
    if let Some(term) = &run.last_state {
        write_state(term, text);
    }
    run.schedulers.iter().for_each(|scheduler| _ = write!(text, "\n{scheduler}"));
    if run.may_be_longer {
        *text += "\nthis run was found by composing, and may not be a shortest one";
    }

    object["trace"] = run.stem().into();
    if run.may_be_longer {
        object["shortest"] = false.into();
        object["fingerprints"] = json!(run.fingerprints);
    }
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

/// The operators around the whole are the same in every state, so a long term goes without them.
fn write_state(term: &Term, text: &mut String) {
    let mut core = term;
    while let Node::Relabel(_, operand) = core.node() {
        core = operand;
    }
    let whole = term.abbreviated(WIDTH);
    let _ = if whole.len() > WIDTH && core != term {
        write!(text, "\nlast state, without the operators around it: {}", core.abbreviated(WIDTH))
    } else {
        write!(text, "\nlast state: {whole}")
    };
}

/// Labels may fit several runs. This tells `step --replay` which of them shows the violation.
pub(super) fn name_the_end(run: &Run, object: &mut Value) {
    let name = run.last_state.as_ref().map(|term| term.abbreviated(WIDTH));
    object["last_state"] = name.unwrap_or_else(|| run.end().index().to_string()).into();
}

fn write_steps(run: &Run, ends: usize, text: &mut String) {
    let widths = column_widths(run);
    if let Some(widths) = &widths {
        *text += &format!("\n      {}", chart_line(widths, |column| &run.heads[column]));
    }
    let step = |at: usize| match (&widths, run.threads[at]) {
        (Some(widths), _) => {
            chart_line(widths, |column| if column == run.columns[at] { &run.labels[at] } else { "" })
        }
        (None, Some(thread)) => format!("thread {thread}: {}", run.labels[at]),
        (None, None) => run.labels[at].clone(),
    };
    for line in run.lines(ends) {
        let _ = match line {
            RunLine::Cycle if run.stem().is_empty() => write!(text, "\nfrom the start, for ever:"),
            RunLine::Cycle => write!(text, "\nand then for ever:"),
            RunLine::Gap(steps) => {
                write!(text, "\n{FAINT}   …  {steps} more steps, which a pipe or --json gets{FAINT:#}")
            }
            RunLine::Step(at) => write!(text, "\n{FAINT}{:>4}{FAINT:#}  {}", at + 1, step(at)),
        };
    }
}

/// Where a scheduler had a choice, the steps stand in a column for each thread, if there is room.
fn column_widths(run: &Run) -> Option<Vec<usize>> {
    let mut widths = run.heads.iter().map(|head| head.width()).collect_vec();
    for (&column, label) in run.columns.iter().zip(&run.labels) {
        widths[column] = widths[column].max(label.width());
    }
    let fits = widths.iter().map(|width| width + 3).sum::<usize>() < CHART_WIDTH;
    (run.had_choice && !run.labels.is_empty() && fits).then_some(widths)
}

fn chart_line<'a>(widths: &[usize], cell: impl Fn(usize) -> &'a str) -> String {
    let padded = |(column, width): (usize, &usize)| {
        cell(column).to_owned() + &" ".repeat(width - cell(column).width())
    };
    widths.iter().enumerate().map(padded).join(&format!(" {FAINT}│{FAINT:#} ")).trim_end().to_owned()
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
        let [short, whole] = [ENDS, usize::MAX].map(|ends| {
            let mut text = String::new();
            write_steps(&run, ends, &mut text);
            text
        });
        assert_eq!([&short, &whole].map(|text| text.trim().lines().count()), [2 * ENDS + 1, 500]);
        assert!(
            ["a(29)", "440 more steps", "a(470)", "a(499)"].iter().all(|part| short.contains(part)),
            "{short}"
        );
    }
}
