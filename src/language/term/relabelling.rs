//! The operators that act on labels alone: encapsulation, abstraction and renaming.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::system::label::Action;

/// A set of actions. A member without arguments covers its name with any arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ActionSet {
    /// `*`: every action, `tau` too.
    All,
    Listed(Arc<BTreeSet<Action>>),
}

impl ActionSet {
    pub(crate) fn contains(&self, action: &Action) -> bool {
        match self {
            Self::All => true,
            Self::Listed(members) => members.contains(action) || members.contains(&action.bare()),
        }
    }

    pub(crate) fn union(&self, other: &ActionSet) -> ActionSet {
        match (self, other) {
            (Self::Listed(a), Self::Listed(b)) => a.union(b).cloned().collect(),
            _ => Self::All,
        }
    }

    /// The actions that are written out.
    pub(crate) fn members(&self) -> impl Iterator<Item = &Action> {
        let listed = if let Self::Listed(members) = self { Some(members.iter()) } else { None };
        listed.into_iter().flatten()
    }
}

impl FromIterator<Action> for ActionSet {
    fn from_iter<I: IntoIterator<Item = Action>>(members: I) -> Self {
        Self::Listed(Arc::new(members.into_iter().collect()))
    }
}

/// `encap`, `hide` or `rename`, without its operand.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relabelling {
    Encap(ActionSet),
    Hide(ActionSet),
    Rename(Arc<BTreeMap<Action, Action>>),
}

impl Relabelling {
    /// What `action` becomes, unless it is blocked.
    pub(crate) fn apply(&self, action: &Action) -> Option<Action> {
        match self {
            Self::Encap(blocked) if blocked.contains(action) => None,
            Self::Hide(hidden) if hidden.contains(action) => Some(Action::tau()),
            Self::Encap(_) | Self::Hide(_) => Some(action.clone()),
            // An entry with arguments goes before one for the bare name, which keeps the arguments.
            Self::Rename(map) => Some(match (map.get(action), map.get(&action.bare())) {
                (Some(to), _) => to.clone(),
                (_, Some(to)) if to.is_tau() || !to.arguments().is_empty() => to.clone(),
                (_, Some(to)) => to.with_arguments_of(action),
                _ => action.clone(),
            }),
        }
    }

    /// Every action that is written in the operator.
    pub(crate) fn mentioned(&self) -> Vec<&Action> {
        match self {
            Self::Encap(set) | Self::Hide(set) => set.members().collect(),
            Self::Rename(map) => map.keys().chain(map.values()).collect(),
        }
    }
}
