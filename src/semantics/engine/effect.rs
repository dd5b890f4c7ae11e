//! What a chain of `encap`, `hide` and `rename` does to all actions, as a finite table.

use std::collections::BTreeSet;

use itertools::iproduct;

use crate::language::term::{ActionSet, Relabelling};
use crate::system::label::Action;

/// What `chain`, innermost first, makes of `action`.
pub(super) fn apply(chain: &[Relabelling], action: &Action) -> Option<Action> {
    chain.iter().try_fold(action.clone(), |action, operator| operator.apply(&action))
}

/// Chains with equal effects do the same. Each level lists only what the one before it does not predict.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Effect {
    /// For a name that the chain does not mention.
    default: Fate,
    /// For a name with arguments that the chain does not mention.
    names: Vec<(Action, Fate)>,
    actions: Vec<(Action, Option<Action>)>,
}

/// What becomes of a name, whatever its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Fate {
    Kept,
    /// It keeps its arguments.
    Renamed(Action),
    /// It becomes this very action.
    Replaced(Action),
    Blocked,
}

impl Fate {
    /// The fate of `name` under `chain`, or of a name that it does not mention.
    fn of(chain: &[Relabelling], name: Option<&Action>) -> Self {
        let mut current = name.cloned();
        for (at, operator) in chain.iter().enumerate() {
            let covers = |set: &ActionSet| {
                *set == ActionSet::All || current.as_ref().is_some_and(|it| set.contains(it))
            };
            let replaced =
                |action: &Action| apply(&chain[at + 1..], action).map_or(Self::Blocked, Self::Replaced);
            match operator {
                Relabelling::Encap(set) if covers(set) => return Self::Blocked,
                Relabelling::Hide(set) if covers(set) => return replaced(&Action::tau()),
                Relabelling::Encap(_) | Relabelling::Hide(_) => {}
                Relabelling::Rename(map) => match current.as_ref().and_then(|it| map.get(it)) {
                    Some(to) if to.is_tau() || !to.arguments().is_empty() => return replaced(to),
                    Some(to) => current = Some(to.clone()),
                    None => {}
                },
            }
        }
        current.filter(|to| Some(to) != name).map_or(Self::Kept, Self::Renamed)
    }

    fn predict(self, action: &Action) -> Option<Action> {
        match self {
            Self::Kept => Some(action.clone()),
            Self::Renamed(to) => Some(to.with_arguments_of(action)),
            Self::Replaced(to) => Some(to),
            Self::Blocked => None,
        }
    }
}

impl Effect {
    pub(super) fn of(chain: &[Relabelling]) -> Self {
        let mentioned: BTreeSet<&Action> = chain.iter().flat_map(Relabelling::mentioned).collect();
        let default = Fate::of(chain, None);
        let names: BTreeSet<Action> = mentioned.iter().map(|action| action.bare()).collect();
        let fates = names.into_iter().map(|name| (Fate::of(chain, Some(&name)), name));
        let names = fates.filter(|(fate, _)| *fate != default).map(|(fate, name)| (name, fate)).collect();

        // Arguments matter only to a name that is mentioned with some, or is renamed on its way there.
        let specific = || mentioned.iter().copied().filter(|action| !action.arguments().is_empty());
        let renamings = chain.iter().filter(|operator| matches!(operator, Relabelling::Rename(_)));
        let sensitive = specific().chain(renamings.flat_map(Relabelling::mentioned));
        let candidates: BTreeSet<Action> =
            iproduct!(sensitive.map(Action::bare).collect::<BTreeSet<_>>(), specific())
                .map(|(name, arguments)| name.with_arguments_of(arguments))
                .collect();
        let exception = |action: Action| {
            let result = apply(chain, &action);
            (result != Fate::of(chain, Some(&action.bare())).predict(&action)).then_some((action, result))
        };
        Self { default, names, actions: candidates.into_iter().filter_map(exception).collect() }
    }
}
