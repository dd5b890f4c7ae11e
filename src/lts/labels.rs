//! The labels of a transition system.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A label of one [`Lts`](super::Lts), which also holds its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub(crate) u32);

impl Label {
    /// The silent step, `tau`.
    pub const TAU: Label = Label(0);
    /// Successful termination, `Terminate`.
    pub const TERMINATE: Label = Label(1);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A table of distinct label texts. It always has `tau` and `Terminate`, used or not.
#[derive(Clone, Debug)]
pub(crate) struct Labels(IndexSet<Box<str>, FxBuildHasher>);

impl Default for Labels {
    fn default() -> Self {
        Self(["tau", "Terminate"].into_iter().map(Box::from).collect())
    }
}

impl Labels {
    /// The label with this text, which is added if it is new.
    pub(crate) fn intern(&mut self, text: &str) -> Label {
        Label(self.0.insert_full(canonical_label(text).into()).0 as u32)
    }

    pub(crate) fn find(&self, text: &str) -> Option<Label> {
        self.0.get_index_of(&*canonical_label(text)).map(|index| Label(index as u32))
    }

    pub(crate) fn text(&self, label: Label) -> &str {
        &self.0[label.index()]
    }

    /// Whether `pattern` covers an action in some label.
    pub(crate) fn has_action(&self, pattern: &str) -> bool {
        self.iter().any(|(label, text)| label != Label::TERMINATE && occurrences(&[pattern], text) > 0)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The same labels in the order of their texts, and the new number of each.
    pub(super) fn sorted(self) -> (Labels, Vec<Label>) {
        let mut texts: Vec<_> = self.0.into_iter().zip(0..).collect();
        texts[Label::TERMINATE.index() + 1..].sort_unstable();
        let mut renamed = vec![Label::TAU; texts.len()];
        texts.iter().zip(0..).for_each(|((_, old), new)| renamed[*old] = Label(new));
        (Labels(texts.into_iter().map(|(text, _)| text).collect()), renamed)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Label, &str)> {
        (0..).map(Label).zip(self.0.iter().map(|text| &**text))
    }
}

/// The one spelling of a label: the parts of a multi-action such as `b|a` are sorted.
pub(crate) fn canonical_label(text: &str) -> Cow<'_, str> {
    if !text.contains('|') {
        return text.into();
    }
    let mut parts = actions(text);
    parts.sort_unstable();
    parts.join("|").into()
}

/// The parts of a multi-action, or else the whole label.
fn actions(label: &str) -> Vec<&str> {
    let mut depth = 0_usize;
    let mut quoted = false;
    let separates = |c: char| {
        match c {
            '"' => quoted = !quoted,
            _ if quoted => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == '|' && depth == 0 && !quoted
    };
    let parts: Vec<&str> = label.split(separates).map(str::trim).collect();
    // A part that leaves a bracket or quote open would swallow those that are sorted behind it.
    let is_open = depth > 0 || quoted;
    if is_open || parts.len() == 1 || parts.contains(&"") { vec![label] } else { parts }
}

/// Whether `pattern` is `label` itself, or its bare name, which covers all arguments.
///
/// Arguments stand in brackets, or follow `!` as in CADP's `SEND !1`. Spaces after commas do not count.
pub(crate) fn covers(pattern: &str, label: &str) -> bool {
    label.strip_prefix(pattern).is_some_and(|rest| {
        rest.is_empty() || rest.starts_with('(') && rest.ends_with(')') || rest.starts_with(" !")
    }) || pattern.contains(',')
        && pattern.split(',').map(str::trim_start).eq(label.split(',').map(str::trim_start))
}

/// How many of the actions in `label`, which may be a multi-action, any of `patterns` covers.
pub(crate) fn occurrences(patterns: &[impl AsRef<str>], label: &str) -> usize {
    let is_covered = |action: &&str| patterns.iter().any(|pattern| covers(pattern.as_ref(), action));
    let is_whole = patterns.iter().any(|pattern| canonical_label(pattern.as_ref()) == label);
    actions(label).into_iter().filter(is_covered).count().max(is_whole.into())
}

/// What is left of `label` when the actions that `patterns` cover are hidden, if that changes it.
pub(crate) fn after_hiding(label: &str, patterns: &[impl AsRef<str>]) -> Option<String> {
    if label == "tau" || label == "Terminate" {
        return None;
    }
    if patterns.iter().any(|pattern| canonical_label(pattern.as_ref()) == label) {
        return Some("tau".to_owned());
    }
    let mut parts = actions(label);
    let count = parts.len();
    parts.retain(|part| !patterns.iter().any(|pattern| covers(pattern.as_ref(), part)));
    (parts.len() < count).then(|| if parts.is_empty() { "tau".to_owned() } else { parts.join("|") })
}
