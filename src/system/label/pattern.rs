//! Names that a user gives for actions, and what each covers.

use std::fmt;

use super::scan::lexemes;
use super::{TAU, TERMINATE, actions, canonical, name_and_arguments, same};
use crate::base::error::nearest;

/// A name for some actions: a whole label, or an action without some or all of its arguments.
///
/// `put` covers `put`, `put(1)`, `put !1` and `put.1`. Blanks count only in quotes and between words.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ActionPattern(Box<str>);

/// A name that covers no action of a system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unmatched {
    /// What may have been meant.
    pub(crate) nearest: Option<String>,
}

impl Unmatched {
    /// What to append to the sentence that says so.
    pub(crate) fn hint(&self) -> String {
        self.nearest.as_ref().map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
    }
}

impl ActionPattern {
    pub(crate) fn new(text: &str) -> Self {
        Self(canonical(text).into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether this names `action`, which is one part of a label.
    pub(crate) fn covers(&self, action: &str) -> bool {
        let (mut theirs, mut end) = (lexemes(action), 0);
        for own in lexemes(&self.0) {
            match theirs.next() {
                Some(lexeme) if lexeme.text == own.text => end = lexeme.end(),
                _ => return false,
            }
        }
        let rest = action[end..].trim_end();
        let is_bracketed = rest.trim_start().starts_with('(') && rest.ends_with(')');
        let is_dotted = rest.len() > 1 && rest.starts_with('.');
        rest.is_empty() || end > 0 && (is_bracketed || is_dotted || rest.starts_with(" !"))
    }

    /// Whether this is all of `label`, which is the only way to name a multi-action.
    pub(crate) fn is(&self, label: &str) -> bool {
        same(&self.0, label)
    }

    /// Whether this is `label`, or covers one of its actions.
    pub(crate) fn occurs_in(&self, label: &str) -> bool {
        occurrences([self], label) > 0
    }

    /// The rule for every name that a user gives: if it occurs in none of `labels`, that deserves a warning.
    ///
    /// The suggestion is the trace `~P` of a control action `P`, or else the nearest other name.
    pub(crate) fn unmatched<'a>(&self, labels: impl IntoIterator<Item = &'a str>) -> Option<Unmatched> {
        let labels: Vec<&str> = labels.into_iter().filter(|&label| label != TERMINATE).collect();
        if self.is(TAU) || self.is(TERMINATE) || labels.iter().any(|label| self.occurs_in(label)) {
            return None;
        }
        let all = || labels.iter().flat_map(|label| actions(label)).filter(|&action| action != TAU);
        let name = |action| name_and_arguments(action).0;
        let (own, trace) = (name_and_arguments(&self.0).0, Self::new(&format!("~{self}")));
        let nearest = if all().any(|action| trace.covers(action)) {
            Some(trace.as_str())
        } else {
            nearest(own, all().map(name)).filter(|&nearest| nearest != own)
        };
        Some(Unmatched { nearest: nearest.map(str::to_owned) })
    }
}

/// How many of the actions in `label`, which may be a multi-action, any of `patterns` covers.
pub(crate) fn occurrences<'a>(
    patterns: impl IntoIterator<Item = &'a ActionPattern, IntoIter: Clone>,
    label: &str,
) -> usize {
    let patterns = patterns.into_iter();
    let is_covered = |action: &&str| patterns.clone().any(|pattern| pattern.covers(action));
    let is_whole = patterns.clone().any(|pattern| pattern.is(label));
    actions(label).into_iter().filter(is_covered).count().max(is_whole.into())
}

impl AsRef<str> for ActionPattern {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for ActionPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
