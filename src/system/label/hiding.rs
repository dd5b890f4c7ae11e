//! Which actions become silent.

use std::borrow::Cow;

use super::{ActionPattern, TAU, TERMINATE, actions};

/// Hides some actions, or all but some. The default hides nothing.
///
/// A multi-action loses its hidden parts, and is silent if none is left. Termination is never hidden.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hiding {
    patterns: Vec<ActionPattern>,
    keeps: bool,
}

impl Hiding {
    /// Hides what `patterns` cover.
    pub(crate) fn of(patterns: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let patterns = patterns.into_iter().map(|pattern| ActionPattern::new(pattern.as_ref())).collect();
        Self { patterns, keeps: false }
    }

    /// Hides all that `patterns` do not cover.
    pub(crate) fn all_but(patterns: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self { keeps: true, ..Self::of(patterns) }
    }

    /// What is hidden, or what stays if this [`keeps`](Self::keeps).
    pub(crate) fn patterns(&self) -> &[ActionPattern] {
        &self.patterns
    }

    /// Whether the patterns name what stays visible.
    pub(crate) fn keeps(&self) -> bool {
        self.keeps
    }

    pub(crate) fn hides_nothing(&self) -> bool {
        self.patterns.is_empty() && !self.keeps
    }

    /// Whether all that the pattern `action` covers is made silent.
    #[cfg(feature = "cli")]
    pub(crate) fn silences(&self, action: &str) -> bool {
        let is_kept_in_part = |kept: &ActionPattern| ActionPattern::new(action).occurs_in(kept.as_str());
        action != TAU
            && self.apply(action) == TAU
            && !(self.keeps && self.patterns.iter().any(is_kept_in_part))
    }

    /// A sentence for each pattern that matches none of `labels`, which are those before hiding.
    pub(crate) fn unused<'a>(&self, labels: impl IntoIterator<Item = &'a str>) -> Vec<String> {
        let (labels, verb) = (Vec::from_iter(labels), if self.keeps { "keep" } else { "hide" });
        let warning = |pattern: &ActionPattern| {
            if pattern.is(TERMINATE) && !self.keeps {
                return Some(format!("`{TERMINATE}` is termination, which cannot be hidden"));
            }
            let unmatched = pattern.unmatched(labels.iter().copied())?;
            Some(format!("there is no action `{pattern}` to {verb}{}", unmatched.hint()))
        };
        self.patterns.iter().filter_map(warning).collect()
    }

    /// What is left of `label`.
    pub(crate) fn apply<'a>(&self, label: &'a str) -> Cow<'a, str> {
        if self.hides_nothing() || label == TAU || label == TERMINATE {
            return label.into();
        }
        if self.patterns.iter().any(|pattern| pattern.is(label)) {
            return if self.keeps { label } else { TAU }.into();
        }
        let mut parts = actions(label);
        let count = parts.len();
        parts.retain(|part| self.patterns.iter().any(|pattern| pattern.covers(part)) == self.keeps);
        match parts.len() {
            0 => TAU.into(),
            left if left == count => label.into(),
            _ => parts.join("|").into(),
        }
    }
}
