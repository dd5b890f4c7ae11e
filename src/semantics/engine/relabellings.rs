//! Chains of the operators that act on labels alone.
//!
//! Nested operators merge into one chain. Chains of ACP are identified by what they do, and finitely
//! many operators have finitely many effects. So recursion through them, in any mix, stays finite.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::{ActionId, Alphabet};
use super::effect::Effect;
use super::multi::{self, Atoms, Certainty, NameOperator};
use crate::base::table::Numbered;
use crate::language::spec::MultiOperator;
use crate::language::term::Relabelling;

/// A chain of relabellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RelabellingId(u32);

/// Operators, innermost first.
pub(super) enum Chain {
    Acp(Vec<Relabelling>),
    Mcrl2(Arc<[MultiOperator]>, Vec<NameOperator>),
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Effect(Effect),
    Operators(Arc<[MultiOperator]>),
}

#[derive(Default)]
pub(super) struct Relabellings {
    identities: Numbered<Identity>,
    /// For each identity the first chain that had it.
    chains: Vec<Chain>,
    singles: FxHashMap<Relabelling, RelabellingId>,
    nested: FxHashMap<(RelabellingId, RelabellingId), RelabellingId>,
    results: FxHashMap<(RelabellingId, ActionId), Option<ActionId>>,
}

impl Relabellings {
    pub(super) fn single(&mut self, operator: &Relabelling) -> RelabellingId {
        self.singles.get(operator).copied().unwrap_or_else(|| {
            let id = self.add_acp(vec![operator.clone()]);
            *self.singles.entry(operator.clone()).or_insert(id)
        })
    }

    pub(super) fn add_mcrl2(&mut self, chain: Vec<MultiOperator>, alphabet: &mut Alphabet) -> RelabellingId {
        let chain: Arc<[_]> = multi::shortened(chain).into();
        let (number, is_new) = self.identities.number(Identity::Operators(chain.clone()));
        if is_new {
            let numbered = chain.iter().map(|operator| NameOperator::new(operator, alphabet)).collect();
            self.chains.push(Chain::Mcrl2(chain, numbered));
        }
        RelabellingId(number)
    }

    fn add_acp(&mut self, mut chain: Vec<Relabelling>) -> RelabellingId {
        chain.dedup_by(|outer, inner| match (outer, inner) {
            (Relabelling::Encap(outer), Relabelling::Encap(inner))
            | (Relabelling::Hide(outer), Relabelling::Hide(inner)) => {
                *inner = inner.union(outer);
                true
            }
            _ => false,
        });
        let (number, is_new) = self.identities.number(Identity::Effect(Effect::of(&chain)));
        self.chains.extend(is_new.then_some(Chain::Acp(chain)));
        RelabellingId(number)
    }

    pub(super) fn nest(
        &mut self,
        outer: RelabellingId,
        inner: RelabellingId,
        alphabet: &mut Alphabet,
    ) -> RelabellingId {
        self.nested.get(&(outer, inner)).copied().unwrap_or_else(|| {
            let id = match (self.chain(inner), self.chain(outer)) {
                (Chain::Acp(inner), Chain::Acp(outer)) => self.add_acp([&inner[..], outer].concat()),
                (Chain::Mcrl2(inner, _), Chain::Mcrl2(outer, _)) => {
                    self.add_mcrl2([&inner[..], outer].concat(), alphabet)
                }
                _ => unreachable!("a specification has one language"),
            };
            *self.nested.entry((outer, inner)).or_insert(id)
        })
    }

    pub(super) fn chain(&self, id: RelabellingId) -> &Chain {
        &self.chains[id.0 as usize]
    }

    /// What `action` becomes, unless it is blocked.
    #[inline]
    pub(super) fn apply(
        &mut self,
        id: RelabellingId,
        action: ActionId,
        alphabet: &mut Alphabet,
    ) -> Option<ActionId> {
        let chain = &self.chains[id.0 as usize];
        *self.results.entry((id, action)).or_insert_with(|| match chain {
            Chain::Acp(operators) => {
                let result = super::effect::apply(operators, alphabet.action(action))?;
                Some(alphabet.id(result))
            }
            Chain::Mcrl2(_, operators) => {
                let mut atoms = multi::apply(operators, alphabet.atoms(action).into(), Certainty::Whole)?;
                Some(alphabet.bag(&mut atoms))
            }
        })
    }

    /// Like [`apply`](Self::apply), if it has been asked before.
    #[inline]
    pub(super) fn known(&self, id: RelabellingId, action: ActionId) -> Option<Option<ActionId>> {
        self.results.get(&(id, action)).copied()
    }

    /// Whether `atoms`, with whatever may yet join them, could get through `context`.
    pub(super) fn may_pass(&self, context: Option<RelabellingId>, atoms: Atoms, known: Certainty) -> bool {
        context.is_none_or(|id| multi::apply(self.operators(id), atoms, known).is_some())
    }

    /// The operators of mCRL2 in a chain.
    pub(super) fn operators(&self, id: RelabellingId) -> &[NameOperator] {
        if let Chain::Mcrl2(_, operators) = self.chain(id) { operators } else { &[] }
    }
}

impl Chain {
    /// Whether it renames an action of ACP.
    pub(super) fn renames(&self) -> bool {
        matches!(self, Self::Acp(chain) if chain.iter().any(|it| matches!(it, Relabelling::Rename(_))))
    }

    /// Whether it hides an action of mCRL2.
    pub(super) fn hides(&self) -> bool {
        matches!(self, Self::Mcrl2(chain, _) if chain.iter().any(|it| matches!(it, MultiOperator::Hide(_))))
    }
}
