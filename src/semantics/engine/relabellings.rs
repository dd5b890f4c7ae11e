//! Chains of `encap`, `hide` and `rename`, identified by what they do.
//!
//! Nested operators merge into one chain, and finitely many operators have finitely many effects.
//! So recursion through them, in any mix, stays finite.

use std::collections::BTreeSet;

use itertools::iproduct;
use rustc_hash::FxHashMap;

use super::{ActionId, Alphabet};
use crate::data::Value;
use crate::semantics::table::Numbered;
use crate::term::{Action, Relabelling};

/// A chain of relabellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::semantics) struct RelabellingId(u32);

/// What a chain makes of enough actions to tell what it makes of all.
type Effect = Vec<(Action, Option<Action>)>;

#[derive(Default)]
pub(super) struct Relabellings {
    effects: Numbered<Effect>,
    /// For each effect the first chain that had it, innermost operator first.
    chains: Vec<Vec<Relabelling>>,
    singles: FxHashMap<Relabelling, RelabellingId>,
    nested: FxHashMap<(RelabellingId, RelabellingId), RelabellingId>,
    results: FxHashMap<(RelabellingId, ActionId), Option<ActionId>>,
}

impl Relabellings {
    pub(super) fn single(&mut self, operator: &Relabelling) -> RelabellingId {
        self.singles.get(operator).copied().unwrap_or_else(|| {
            let id = self.add(vec![operator.clone()]);
            *self.singles.entry(operator.clone()).or_insert(id)
        })
    }

    pub(super) fn nest(&mut self, outer: RelabellingId, inner: RelabellingId) -> RelabellingId {
        self.nested.get(&(outer, inner)).copied().unwrap_or_else(|| {
            let id = self.add([self.chain(inner), self.chain(outer)].concat());
            *self.nested.entry((outer, inner)).or_insert(id)
        })
    }

    pub(super) fn chain(&self, id: RelabellingId) -> &[Relabelling] {
        &self.chains[id.0 as usize]
    }

    pub(super) fn renames(&self, id: RelabellingId) -> bool {
        self.chain(id).iter().any(|operator| matches!(operator, Relabelling::Rename(_)))
    }

    #[inline]
    pub(super) fn apply(
        &mut self,
        id: RelabellingId,
        action: ActionId,
        alphabet: &mut Alphabet,
    ) -> Option<ActionId> {
        let chain = &self.chains[id.0 as usize];
        let result = self.results.entry((id, action));
        *result.or_insert_with(|| apply(chain, alphabet.action(action)).map(|result| alphabet.id(result)))
    }

    fn add(&mut self, chain: Vec<Relabelling>) -> RelabellingId {
        let chain = shortened(chain);
        let (number, is_new) = self.effects.number(effect(&chain));
        self.chains.extend(is_new.then_some(chain));
        RelabellingId(number)
    }
}

/// The chain with neighbouring encapsulations, and neighbouring abstractions, joined.
fn shortened(mut chain: Vec<Relabelling>) -> Vec<Relabelling> {
    chain.dedup_by(|outer, inner| match (outer, inner) {
        (Relabelling::Encap(outer), Relabelling::Encap(inner))
        | (Relabelling::Hide(outer), Relabelling::Hide(inner)) => {
            *inner = inner.union(outer);
            true
        }
        _ => false,
    });
    chain
}

fn apply(chain: &[Relabelling], action: &Action) -> Option<Action> {
    chain.iter().try_fold(action.clone(), |action, operator| operator.apply(&action))
}

/// The result for an action that is not mentioned; then for each name where that does not predict
/// it; then for each list of arguments where the name does not.
fn effect(chain: &[Relabelling]) -> Effect {
    // No action can have a line break in it.
    let unmentioned = Action::new("\n", [Value::named("\n", [])]);
    let general = |action: &Action| action.with_arguments_of(&unmentioned);
    let mentioned: BTreeSet<&Action> = chain.iter().flat_map(Relabelling::mentioned).collect();
    let default = apply(chain, &unmentioned);
    let mut effect = vec![(unmentioned.clone(), default.clone())];

    for name in mentioned.iter().copied().map(general).collect::<BTreeSet<_>>() {
        let predicted =
            default.clone().map(|result| if result == unmentioned { name.clone() } else { result });
        let result = apply(chain, &name);
        effect.extend((result != predicted).then_some((name, result)));
    }

    // Arguments matter only to a name that is mentioned with some, or is renamed on its way there.
    let specific = || mentioned.iter().copied().filter(|action| !action.arguments().is_empty());
    let renamed = chain
        .iter()
        .filter(|operator| matches!(operator, Relabelling::Rename(_)))
        .flat_map(Relabelling::mentioned);
    let names: BTreeSet<Action> = specific().chain(renamed).map(general).collect();
    let arguments: BTreeSet<Action> =
        specific().map(|action| unmentioned.with_arguments_of(action)).collect();
    for (name, arguments) in iproduct!(&names, &arguments) {
        let keeps_arguments = |result: &Action| result.arguments() == unmentioned.arguments();
        let predicted = apply(chain, name).map(|result| {
            if keeps_arguments(&result) { result.with_arguments_of(arguments) } else { result }
        });
        let action = name.with_arguments_of(arguments);
        let result = apply(chain, &action);
        effect.extend((result != predicted).then_some((action, result)));
    }
    effect
}
