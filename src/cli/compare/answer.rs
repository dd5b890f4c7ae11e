//! The answer of `bisim compare`, as text and as JSON.

use std::fmt::{Display, Write as _};

use itertools::Itertools;
use serde_json::{Value, json};

use super::super::context::{BAD, FAINT, GOOD, UNSURE};
use crate::equivalence::Pair;
use crate::formula::spelling;
use crate::{Difference, Equivalence, Limits, Preorder, Relation, Verdict};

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

/// The verdict as JSON names it. `None` is undecided.
fn word(relation: Relation, related: Option<bool>) -> &'static str {
    match (relation, related) {
        (_, None) => "undecided",
        (Relation::Equivalence(_), Some(true)) => "equivalent",
        (Relation::Equivalence(_), Some(false)) => "different",
        (Relation::Preorder(_), Some(true)) => "included",
        (Relation::Preorder(_), Some(false)) => "not-included",
    }
}

fn style(related: Option<bool>) -> anstyle::Style {
    related.map_or(UNSURE, |related| if related { GOOD } else { BAD })
}

impl Answer {
    pub(super) fn new(relation: Relation, verdict: &Verdict) -> Self {
        let related = (!matches!(verdict, Verdict::Undecided(_))).then(|| verdict.is_related());
        let (word, style, name) = (word(relation, related), style(related), relation.kernel().name());
        let kind = if matches!(relation, Relation::Preorder(_)) { "preorder" } else { "equivalence" };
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

    fn line(&mut self, line: impl Display) {
        write!(self.text, "\n{line}").expect("a string takes any text");
    }

    fn add_difference(&mut self, difference: &Difference) {
        self.line(difference);
        self.object["reason"] = difference.to_string().into();
        let Some(formula) = difference.formula() else { return };
        if matches!(self.relation.kernel(), Equivalence::Trace | Equivalence::WeakTrace)
            && let Some((side, trace)) = difference.trace()
        {
            let shown = cut(&trace.iter().map(|label| spelling(label)).join(" . "));
            self.line(format_args!("{FAINT}a shortest trace that only the {side} has:{FAINT:#}\n  {shown}"));
            self.object["trace"] = trace.into();
            self.object["trace_of"] = side.to_string().into();
        }
        let text = formula.to_string();
        self.line(format_args!("{FAINT}true of the left, false of the right:{FAINT:#}\n  {}", cut(&text)));
        self.object["formula"] = text.into();
        self.object["modal_depth"] = formula.depth().into();
    }

    /// Adds whether each relation holds of `pair`. Without one, only the verdict itself is known.
    pub(super) fn add_table(&mut self, pair: Option<&Pair>, limits: &Limits) {
        let forwards = pair.and_then(|pair| pair.strong_quotient(limits).ok());
        let backwards = forwards.clone().map(|pair| Pair { left: pair.right, right: pair.left, ..pair });
        self.line(format_args!(
            "\n{FAINT}relation          equivalent  left in right  right in left{FAINT:#}"
        ));
        for equivalence in Equivalence::ALL {
            let mut cells = vec![("equivalence", Relation::from(equivalence), true)];
            if let Some(preorder) =
                Preorder::ALL.into_iter().find(|preorder| preorder.kernel() == equivalence)
            {
                cells.extend([
                    ("left_in_right", preorder.into(), true),
                    ("right_in_left", preorder.into(), false),
                ]);
            }
            let (mut row, mut used) = (equivalence.to_string(), equivalence.name().len());
            for ((key, relation, forward), column) in cells.into_iter().zip([18, 30, 45]) {
                let known = self.related.filter(|_| forward && relation == self.relation);
                let pair = if forward { &forwards } else { &backwards };
                let related = known.or_else(|| pair.as_ref()?.is_related(relation, limits).ok());
                let cell = related.map_or("undecided", |related| if related { "yes" } else { "no" });
                let (style, gap) = (style(related), " ".repeat(column - used));
                row += &format!("{gap}{style}{cell}{style:#}");
                used = column + cell.len();
                self.object["relations"][equivalence.name()][key] = word(relation, related).into();
            }
            self.line(row);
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
