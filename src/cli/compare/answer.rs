//! The answer of `bisim compare`, as text and as JSON.

use std::fmt::{Display, Write as _};

use itertools::Itertools;
use serde_json::{Value, json};

use super::super::context::{BAD, FAINT, GOOD, UNSURE};
use crate::system::equivalence::inclusion::{Observation, RunEnd};
use crate::system::formula::spelling;
use crate::{Difference, Relation, Verdict};

/// A formula or trace is cut after this many characters, except under `--json`.
const SHOWN_CHARACTERS: usize = 10_000;

/// The result as it grows, in both of its forms.
pub(super) struct Answer {
    pub(super) text: String,
    pub(super) object: Value,
    relation: Relation,
    /// Whether the relation holds, if that was decided.
    pub(super) related: Option<bool>,
}

pub(super) fn style(related: Option<bool>) -> anstyle::Style {
    related.map_or(UNSURE, |related| if related { GOOD } else { BAD })
}

impl Answer {
    pub(super) fn new(relation: Relation, verdict: &Verdict) -> Self {
        let related = verdict.holds();
        let (word, style, name) = (relation.outcome(related), style(related), relation.kernel().name());
        let kind = relation.kind();
        let text = format!("{style}{}{style:#} ({name})", word.replace('-', " "));
        let mut answer = Self { text, object: json!({ "verdict": word, kind: name }), relation, related };
        match verdict {
            Verdict::Related => {}
            Verdict::Different(difference) => answer.add_difference(difference),
            Verdict::Undecided(undecided) => {
                answer.line(undecided);
                answer.object["reason"] = undecided.limit().to_string().into();
                if let Some(depth) = undecided.depth() {
                    answer.object["depth"] = depth.into();
                }
            }
        }
        answer
    }

    pub(super) fn line(&mut self, line: impl Display) {
        write!(self.text, "\n{line}").expect("a string takes any text");
    }

    pub(super) fn extend_first_line(&mut self, more: &str) {
        self.text.insert_str(self.text.find('\n').unwrap_or(self.text.len()), more);
    }

    fn add_difference(&mut self, difference: &Difference) {
        self.line(difference);
        self.object["reason"] = difference.to_string().into();
        let Some(formula) = difference.formula() else { return };
        if self.relation.inclusion().is_some_and(|rules| !rules.defence.is_simulation())
            && let Some((side, trace)) = difference.trace()
        {
            let shown = cut(&trace.iter().map(|label| spelling(label)).join(" . "));
            self.line(format_args!("{FAINT}a shortest trace that only the {side} has:{FAINT:#}\n  {shown}"));
        }
        difference.observation().into_iter().for_each(|observation| self.add_observation(observation));
        let text = formula.to_string();
        self.line(format_args!("{FAINT}true of the left, false of the right:{FAINT:#}\n  {}", cut(&text)));
        self.object["formula"] = text.into();
        self.object["modal_depth"] = formula.depth().into();
    }

    fn add_observation(&mut self, Observation { side, trace, glimpses, ending }: &Observation) {
        self.object["trace"] = json!(trace);
        self.object["trace_of"] = side.to_string().into();
        let glimpses = glimpses
            .iter()
            .map(|(at, seen)| json!({ "after": at, "offers": seen.offered, "refuses": seen.refused }));
        let end = match ending {
            RunEnd::Nothing | RunEnd::Stable => None,
            RunEnd::Deadlock => Some(json!({ "after": trace.len(), "deadlocks": true })),
            RunEnd::Divergence => Some(json!({ "after": trace.len(), "diverges": true })),
            RunEnd::Futures(futures) => Some(json!({ "after": trace.len(), "lacks": futures })),
        };
        let seen = glimpses.chain(end).collect_vec();
        if !seen.is_empty() {
            self.object["seen"] = seen.into();
        }
    }

    pub(super) fn add_pairs(&mut self, pairs: Vec<[String; 2]>) {
        self.line(format_args!("\n{FAINT}related states, left ~ right:{FAINT:#}"));
        pairs.iter().for_each(|[left, right]| self.line(format_args!("  {left}  ~  {right}")));
        self.object["relation"] = json!(pairs);
    }
}

fn cut(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => {
            format!("{}… ({} characters; --json has them all)", &text[..end], text.chars().count())
        }
        None => text.to_owned(),
    }
}
