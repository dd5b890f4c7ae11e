//! The labels of the deeds that have happened.

use super::Space;
use super::chunk::UNNUMBERED;
use crate::label::{Hiding, TAU};
use crate::lts::{Label, Labels};
use crate::term::Action;

pub(super) struct Naming {
    hidings: Vec<Hiding>,
    pub(super) labels: Labels,
    pub(super) by_deed: Vec<Label>,
    /// For each label but `tau` and `Terminate`, the first deed that had it.
    deeds: Vec<Option<u32>>,
}

impl Naming {
    pub(super) fn new(hidings: Vec<Hiding>) -> Self {
        let labels = Labels::default();
        Self { hidings, deeds: vec![None; labels.len()], labels, by_deed: Vec::new() }
    }

    pub(super) fn label(&mut self, deed: u32, space: &dyn Space) -> Label {
        if self.by_deed.len() <= deed as usize {
            self.by_deed.resize(deed as usize + 1, Label(UNNUMBERED));
        }
        if self.by_deed[deed as usize].0 == UNNUMBERED {
            self.by_deed[deed as usize] = self.labels.intern(&self.hidden(text(deed, space)));
            self.deeds.resize(self.labels.len(), Some(deed));
        }
        self.by_deed[deed as usize]
    }

    fn hidden(&self, text: String) -> String {
        self.hidings.iter().fold(text, |text, hiding| hiding.apply(&text).into_owned())
    }

    pub(super) fn unhidden(&self, space: &dyn Space) -> Labels {
        let mut labels = Labels::default();
        let happened = (0..).zip(&self.by_deed).filter(|(_, label)| label.0 != UNNUMBERED);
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
        actions => crate::label::canonical(&itertools::join(actions, "|")).into_owned(),
    }
}
