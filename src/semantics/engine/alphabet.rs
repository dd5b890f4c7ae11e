//! The actions that exploration has met, by number.

use std::ops::Range;

use crate::lts::{Label, Labels};
use crate::semantics::table::Numbered;
use crate::spec::Communication;
use crate::term::Action;

/// An action of one [`Alphabet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::semantics) struct ActionId(pub(super) u32);

#[derive(Default)]
pub(in crate::semantics) struct Alphabet {
    actions: Numbered<Action>,
    /// Worked out on demand, for each action.
    facts: Vec<Facts>,
    partners: Vec<(ActionId, ActionId)>,
    /// Only the actions that a whole system performs get a label.
    pub(in crate::semantics) labels: Labels,
}

#[derive(Default)]
struct Facts {
    label: Option<Label>,
    partners: Option<Range<u32>>,
}

impl Alphabet {
    pub(super) fn id(&mut self, action: Action) -> ActionId {
        let (number, is_new) = self.actions.number(action);
        self.facts.extend(is_new.then(Facts::default));
        ActionId(number)
    }

    pub(super) fn action(&self, id: ActionId) -> &Action {
        self.actions.get(id.0)
    }

    #[inline]
    pub(in crate::semantics) fn label(&mut self, id: ActionId) -> Label {
        *self.facts[id.0 as usize]
            .label
            .get_or_insert_with(|| self.labels.intern(&self.actions.get(id.0).to_string()))
    }

    pub(super) fn partners(&mut self, id: ActionId, gamma: &Communication) -> &[(ActionId, ActionId)] {
        let known = self.facts[id.0 as usize].partners.clone().unwrap_or_else(|| {
            let start = self.partners.len() as u32;
            for (partner, result) in gamma.partners(&self.action(id).clone()) {
                let pair = (self.id(partner), self.id(result));
                self.partners.push(pair);
            }
            self.facts[id.0 as usize].partners.insert(start..self.partners.len() as u32).clone()
        });
        &self.partners[known.start as usize..known.end as usize]
    }
}
