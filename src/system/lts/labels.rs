//! The labels of a transition system.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::system::label::{TAU, TERMINATE, canonical};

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
        Self([TAU, TERMINATE].into_iter().map(Box::from).collect())
    }
}

impl Labels {
    /// The label with this text, which is added if it is new.
    pub(crate) fn intern(&mut self, text: &str) -> Label {
        Label(self.0.insert_full(canonical(text).into()).0 as u32)
    }

    pub(crate) fn find(&self, text: &str) -> Option<Label> {
        self.0.get_index_of(&*canonical(text)).map(|index| Label(index as u32))
    }

    pub(crate) fn text(&self, label: Label) -> &str {
        &self.0[label.index()]
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(|text| &**text)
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
        (0..).map(Label).zip(self.texts())
    }
}
