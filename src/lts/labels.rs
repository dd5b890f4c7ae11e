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

    pub(crate) fn len(&self) -> usize {
        self.0.len()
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
    let mut depth = 0_usize;
    let outside_brackets = |c: char| {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == '|' && depth == 0
    };
    let mut parts: Vec<&str> = text.split(outside_brackets).map(str::trim).collect();
    if parts.len() == 1 || parts.contains(&"") {
        return text.into();
    }
    parts.sort_unstable();
    parts.join("|").into()
}

/// Whether `pattern` is `label` itself, or its bare name, which covers all arguments.
pub(crate) fn covers(pattern: &str, label: &str) -> bool {
    label
        .strip_prefix(pattern)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('(') && rest.ends_with(')'))
}
