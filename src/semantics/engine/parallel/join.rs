//! How two offers become one: in ACP by γ, and in mCRL2 as a multi-action that may get through.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Offer;
use crate::data::Datum;
use crate::language::term::Relabelling;
use crate::semantics::engine::alphabet::{ArgumentsId, Atom, NameBag, NameId};
use crate::semantics::engine::holes::Filling;
use crate::semantics::engine::multi::{Atoms, Certainty};
use crate::semantics::engine::relabellings::Chain;
use crate::semantics::engine::{ActionId, Engine, RelabellingId};

/// When actions with two signatures may go together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    /// If an atom of each has the same arguments.
    ByArguments,
    Always,
}

/// What is known of who goes with whom.
#[derive(Default)]
pub(in crate::semantics::engine) struct Partners {
    /// For a name of ACP, each partner with the result.
    gamma: FxHashMap<NameId, Vec<(NameId, NameId)>>,
    fits: FxHashMap<(Option<RelabellingId>, NameBag, NameBag), Option<Fit>>,
    viable: FxHashMap<(RelabellingId, ActionId), bool>,
}

impl Engine {
    /// The partners of an action of ACP.
    fn gamma(&mut self, action: ActionId) -> &[(NameId, NameId)] {
        let name = self.alphabet.atoms(action)[0].name;
        self.partners.gamma.entry(name).or_insert_with(|| {
            let partners = self.spec.communication().partners(self.alphabet.bare(name)).collect_vec();
            partners
                .iter()
                .map(|(partner, result)| (self.alphabet.name_of(partner), self.alphabet.name_of(result)))
                .collect()
        })
    }

    /// The arguments of an action of ACP.
    fn arguments(&self, action: ActionId) -> &[Datum] {
        self.alphabet.arguments(self.alphabet.atoms(action)[0])
    }

    pub(super) fn may_be_joined(&mut self, action: ActionId) -> bool {
        self.is_mcrl2() || !self.gamma(action).is_empty()
    }

    /// The signatures that may go with `action`: at least those among `known`.
    pub(super) fn fits(
        &mut self,
        context: Option<RelabellingId>,
        action: ActionId,
        known: impl Iterator<Item = NameBag>,
    ) -> SmallVec<[(NameBag, Fit); 4]> {
        if !self.is_mcrl2() {
            let partners = SmallVec::<[_; 4]>::from_slice(self.gamma(action));
            return partners
                .iter()
                .map(|&(name, _)| (self.alphabet.signature([name]), Fit::ByArguments))
                .collect();
        }
        let own = self.alphabet.signature_of(action);
        let fit = |other| {
            let fit = self.partners.fits.entry((context, own, other)).or_insert_with(|| {
                // Within each side, any arguments may be equal.
                let atoms = |signature, arguments| {
                    let names = self.alphabet.names_in(signature).iter();
                    names.map(move |&name| Atom { name, sorts: 0, arguments: ArgumentsId(arguments) })
                };
                let passes = |theirs| {
                    let both = atoms(own, 0).chain(atoms(other, theirs)).collect();
                    self.relabellings.may_pass(context, both, Certainty::Outline)
                };
                if passes(1) { Some(Fit::Always) } else { passes(0).then_some(Fit::ByArguments) }
            });
            Some((other, (*fit)?))
        };
        known.filter_map(fit).collect()
    }

    /// What two operands of a merge do when they do `x` and `y` at once, if they can.
    pub(super) fn together(&mut self, x: ActionId, y: ActionId) -> Option<ActionId> {
        let mut atoms: Atoms =
            [x, y].iter().flat_map(|&action| self.alphabet.atoms(action)).copied().collect();
        if !self.is_mcrl2() {
            let y = atoms.pop().filter(|y| y.arguments == atoms[0].arguments)?;
            atoms[0].name = self.gamma(x).iter().find(|entry| entry.0 == y.name)?.1;
        }
        Some(self.alphabet.bag(&mut atoms))
    }

    /// Adds what `x` and `y` make together, for each way to fill their holes that is of use.
    pub(super) fn push_joined(
        &mut self,
        context: Option<RelabellingId>,
        x: &Offer,
        y: &Offer,
        out: &mut Vec<Offer>,
    ) {
        // γ needs equal arguments; a multi-action does not.
        let mut filling = Some(Filling::default());
        if !self.is_mcrl2() {
            filling = filling.and_then(|it| it.unify(self.arguments(x.action), self.arguments(y.action)));
        }
        if let Some(filling) = filling {
            self.push_filled(context, [x, y], &filling, out);
        }
    }

    /// The same, once `filling` has made the arguments equal that must be.
    pub(super) fn push_filled(
        &mut self,
        context: Option<RelabellingId>,
        offers: [&Offer; 2],
        filling: &Filling,
        out: &mut Vec<Offer>,
    ) {
        let [x, y] = offers.map(|offer| self.filled(offer, filling));
        if let Some(action) = self.together(x.action, y.action) {
            self.push_viable(
                context,
                Offer { action, parts: x.parts.into_iter().merge(y.parts).collect() },
                out,
            );
        }
    }

    pub(super) fn filled(&mut self, offer: &Offer, filling: &Filling) -> Offer {
        let parts =
            offer.parts.iter().map(|&(port, request)| (port, self.alphabet.fill(request, filling))).collect();
        Offer { action: self.alphabet.fill(offer.action, filling), parts }
    }

    /// Adds `offer`, and each way to make atoms in it communicate by filling holes, unless `context`
    /// is sure to drop it. From here on a hole counts as a value unlike any other.
    pub(super) fn push_viable(&mut self, context: Option<RelabellingId>, offer: Offer, out: &mut Vec<Offer>) {
        let Some(context) = context else { return out.push(offer) };
        let mut variants = SmallVec::<[Offer; 2]>::from_iter([offer]);
        let mut next = 0;
        while next < variants.len() && self.alphabet.count_holes(variants[0].action) > 0 {
            let atoms = Atoms::from_slice(self.alphabet.atoms(variants[next].action));
            for (&x, &y) in atoms.iter().tuple_combinations() {
                if x.arguments != y.arguments
                    && x.sorts == y.sorts
                    && let Some(filling) =
                        Filling::default().unify(self.alphabet.arguments(x), self.alphabet.arguments(y))
                    && self
                        .channels
                        .are_linked(self.alphabet.bare(x.name).name(), self.alphabet.bare(y.name).name())
                {
                    let variant = self.filled(&variants[next], &filling);
                    variants.extend((!variants.contains(&variant)).then_some(variant));
                }
            }
            next += 1;
        }
        out.extend(variants.into_iter().filter(|&Offer { action, .. }| {
            let may_pass = || {
                self.relabellings.may_pass(Some(context), self.alphabet.atoms(action).into(), Certainty::Part)
            };
            *self.partners.viable.entry((context, action)).or_insert_with(may_pass)
        }));
    }

    /// Adds what `relabelling` makes of `offer`. Where it names arguments, holes may be just those.
    pub(super) fn push_relabelled(
        &mut self,
        relabelling: Option<RelabellingId>,
        offer: Offer,
        out: &mut Vec<Offer>,
    ) {
        let mut variants = SmallVec::<[Offer; 1]>::new();
        if let Some(Chain::Acp(chain)) = relabelling.map(|id| self.relabellings.chain(id))
            && self.alphabet.count_holes(offer.action) > 0
        {
            let mentioned = chain.iter().flat_map(Relabelling::mentioned);
            for named in mentioned.filter(|it| !it.arguments().is_empty()).cloned().collect_vec() {
                let named = self.alphabet.id(named);
                if let Some(filling) =
                    Filling::default().unify(self.arguments(named), self.arguments(offer.action))
                {
                    variants.push(self.filled(&offer, &filling));
                }
            }
        }
        for offer in variants.into_iter().chain([offer]) {
            out.extend(self.relabelled(relabelling, offer.action).map(|action| Offer { action, ..offer }));
        }
    }
}
