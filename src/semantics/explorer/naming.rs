//! The labels of the deeds that have happened.

use super::Space;
use crate::system::label::{Action, Hiding, TAU};
use crate::system::lts::{Label, Labels};

pub(super) struct Naming {
    hidings: Vec<Hiding>,
    pub(super) labels: Labels,
    by_deed: Vec<Option<Label>>,
    /// For each label but `tau` and `Terminate`, the first deed that had it.
    deeds: Vec<Option<u32>>,
}

impl Naming {
    pub(super) fn new(hidings: Vec<Hiding>) -> Self {
        let labels = Labels::default();
        Self { hidings, deeds: vec![None; labels.len()], labels, by_deed: Vec::new() }
    }

    #[inline]
    pub(super) fn known_label(&self, deed: u32) -> Option<Label> {
        *self.by_deed.get(deed as usize)?
    }

    #[inline]
    pub(super) fn label(&mut self, deed: u32, space: &dyn Space) -> Label {
        self.known_label(deed).unwrap_or_else(|| {
            let label = self.labels.intern(&self.hidden(text(deed, space)));
            self.deeds.resize(self.labels.len(), Some(deed));
            self.by_deed.resize(self.by_deed.len().max(deed as usize + 1), None);
            *self.by_deed[deed as usize].insert(label)
        })
    }

    fn hidden(&self, text: String) -> String {
        self.hidings.iter().fold(text, |text, hiding| hiding.apply(&text).into_owned())
    }

    pub(super) fn unhidden(&self, space: &dyn Space) -> Labels {
        let mut labels = Labels::default();
        let happened = (0..).zip(&self.by_deed).filter(|(_, label)| label.is_some());
        happened.for_each(|(deed, _)| _ = labels.intern(&text(deed, space)));
        labels
    }

    pub(super) fn actions(&self, label: Label, space: &dyn Space) -> Vec<Action> {
        let mut actions = self.deeds[label.index()].map(|deed| space.actions(deed)).unwrap_or_default();
        actions.retain(|action| self.hidings.is_empty() || self.hidden(action.to_string()) != TAU);
        actions
    }
}

fn text(deed: u32, space: &dyn Space) -> String {
    label_text(&space.actions(deed))
}

/// The label of a bag of actions.
pub(in crate::semantics) fn label_text(actions: &[Action]) -> String {
    match actions {
        [] => TAU.to_owned(),
        actions => crate::system::label::canonical(&itertools::join(actions, "|")).into_owned(),
    }
}
