//! `bisim compare --all`.

use itertools::Itertools;
use serde_json::Value;

use super::super::context::FAINT;
use super::answer::{Answer, style};
use crate::Equivalence;
use crate::system::equivalence::{Question, Spectrum};

/// For each of [`Question::ALL`], its heading and its key in JSON.
const COLUMNS: [(&str, &str); 3] =
    [("equivalent", "equivalence"), ("left in right", "left_in_right"), ("right in left", "right_in_left")];

/// Adds to the first line where the answers to `question` turn from yes to no, and at the end all answers.
pub(super) fn add(answer: &mut Answer, spectrum: &Spectrum, question: Question) {
    for (key, what, holds) in
        [("finest", "finest that hold", true), ("coarsest", "coarsest that fail", false)]
    {
        let names = spectrum.border(question, holds).into_iter().map(Equivalence::name).collect_vec();
        let (listed, style) =
            (if names.is_empty() { "none".to_owned() } else { names.join(", ") }, style(Some(holds)));
        answer.extend_first_line(&format!("; {what}: {style}{listed}{style:#}"));
        answer.object[key] = names.into();
    }
    let is_open = |kernel| question.relation(kernel).is_some() && spectrum.holds(kernel, question).is_none();
    let open = Equivalence::all().filter(|&kernel| is_open(kernel)).count();
    if open > 0 {
        answer.extend_first_line(&format!("; {open} undecided"));
    }

    let width = Equivalence::all().map(|kernel| kernel.name().len()).max().unwrap_or(0);
    let headings = COLUMNS.iter().map(|(heading, _)| heading).join("  ");
    answer.line(format_args!("\n{FAINT}{:width$}  {headings}{FAINT:#}", "relation"));
    for kernel in Equivalence::all() {
        let (mut row, mut gap) = (format!("{kernel:width$}"), 0);
        for (question, (heading, key)) in Question::ALL.into_iter().zip(COLUMNS) {
            let Some(relation) = question.relation(kernel) else { continue };
            let holds = spectrum.holds(kernel, question);
            let (cell, style) =
                (holds.map_or("undecided", |holds| if holds { "yes" } else { "no" }), style(holds));
            row += &format!("{:gap$}  {style}{cell}{style:#}", "");
            gap = heading.len() - cell.len();
            answer.object["relations"][kernel.name()][key] = Value::from(relation.outcome(holds));
        }
        answer.line(row);
    }
}
