//! Which ports act together. Each new port is joined with those before it, merge by merge.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::Skeleton;
use super::join::Fit;
use crate::base::limits::Limit;
use crate::semantics::engine::alphabet::{ArgumentsId, NameBag};
use crate::semantics::engine::{ActionId, Engine, RelabellingId};

/// An action of the component in one seat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Port {
    pub(crate) seat: u32,
    pub(crate) action: ActionId,
    /// Whether it stands for steps that are yet to be asked for.
    pub(crate) waits: bool,
}

/// Ports that act together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Offer {
    /// What they do. If one of them waits, that is a guess which [`Skeleton::shown`] must confirm.
    pub(crate) action: ActionId,
    /// In the order of the seats, each with its action as far as the others fill its holes.
    pub(crate) parts: SmallVec<[(Port, ActionId); 2]>,
}

impl Offer {
    pub(crate) fn waits(&self) -> bool {
        self.parts.iter().any(|(port, _)| port.waits)
    }
}

#[derive(Default)]
pub(crate) struct Wiring {
    /// For each merge.
    pools: Vec<Pool>,
    size: usize,
}

/// What comes into a merge.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operand {
    Seat(u32),
    Merge(u32),
}

type Operands = SmallVec<[Operand; 2]>;

/// The offers at one merge that more operands may join.
#[derive(Default)]
struct Pool {
    offers: Vec<(Offer, Operands)>,
    by_signature: IndexMap<NameBag, Alike, FxBuildHasher>,
    by_arguments: FxHashMap<(NameBag, ArgumentsId), SmallVec<[u32; 4]>>,
}

/// The offers with one signature.
#[derive(Default)]
struct Alike {
    with_holes: SmallVec<[u32; 4]>,
    without: SmallVec<[u32; 4]>,
}

impl Wiring {
    /// The number of offers that it has made.
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// Adds `port`, and gives what the whole can do through it: alone, or with ports added before.
    ///
    /// A seat that `is_copy` of the one before it acts only along with that one, as all else is the same.
    pub(crate) fn connect(
        &mut self,
        engine: &mut Engine,
        skeleton: &Skeleton,
        port: Port,
        is_copy: bool,
    ) -> Result<Vec<Offer>, Limit> {
        self.pools.resize_with(skeleton.merges.len(), Pool::default);
        let action =
            if port.waits { engine.alphabet.number_holes(port.action, port.seat) } else { port.action };
        let mut offers = vec![Offer { action, parts: smallvec![(port, action)] }];
        let (mut operand, mut next) = (Operand::Seat(port.seat), Some(skeleton.seats[port.seat as usize]));
        let mut along = is_copy.then(|| Operand::Seat(port.seat - 1));
        while let Some(at) = next {
            let merge = skeleton.merges[at];
            let joined = self.pools[at].add(engine, merge.context, &mut offers, operand, along.take())?;
            self.size += joined.len();
            joined
                .into_iter()
                .for_each(|offer| engine.push_relabelled(merge.relabelling, offer, &mut offers));
            (operand, next) = (Operand::Merge(at as u32), merge.parent);
        }
        Ok(offers)
    }
}

impl Pool {
    /// Takes the `offers` of `operand`. Gives them and all that they make with earlier ones.
    fn add(
        &mut self,
        engine: &mut Engine,
        context: Option<RelabellingId>,
        offers: &mut Vec<Offer>,
        operand: Operand,
        along: Option<Operand>,
    ) -> Result<Vec<Offer>, Limit> {
        let (mut own, mut made, mut operands) = (Vec::new(), Vec::new(), Vec::<Operands>::new());
        offers.drain(..).for_each(|offer| engine.push_viable(context, offer, &mut own));
        for offer in own {
            let partners = self.candidates(engine, context, offer.action);
            made.extend(along.is_none().then(|| offer.clone()));
            operands.resize(made.len(), smallvec![operand]);
            for (other, theirs) in partners.into_iter().map(|at| &self.offers[at as usize]) {
                if !theirs.contains(&operand) && along.is_none_or(|along| theirs.contains(&along)) {
                    engine.limits.poll()?;
                    engine.push_joined(context, &offer, other, &mut made);
                    operands.resize_with(made.len(), || theirs.iter().copied().chain([operand]).collect());
                }
            }
        }
        for (offer, operands) in made.iter().zip(operands) {
            if engine.may_be_joined(offer.action) {
                self.keep(engine, offer, operands);
            }
        }
        Ok(made)
    }

    fn keep(&mut self, engine: &mut Engine, offer: &Offer, operands: Operands) {
        let (at, signature) = (self.offers.len() as u32, engine.alphabet.signature_of(offer.action));
        self.offers.push((offer.clone(), operands));
        let alike = self.by_signature.entry(signature).or_default();
        if engine.alphabet.count_holes(offer.action) > 0 {
            return alike.with_holes.push(at);
        }
        alike.without.push(at);
        for atom in engine.alphabet.atoms(offer.action) {
            self.by_arguments.entry((signature, atom.arguments)).or_default().push(at);
        }
    }

    /// The earlier offers that may go with `action`, and perhaps some more.
    fn candidates(
        &self,
        engine: &mut Engine,
        context: Option<RelabellingId>,
        action: ActionId,
    ) -> SmallVec<[u32; 8]> {
        let mut found = SmallVec::new();
        let has_holes = engine.alphabet.count_holes(action) > 0;
        for (signature, fit) in engine.fits(context, action, self.by_signature.keys().copied()) {
            let Some(alike) = self.by_signature.get(&signature) else { continue };
            found.extend_from_slice(&alike.with_holes);
            if has_holes || fit == Fit::Always {
                found.extend_from_slice(&alike.without);
            } else {
                let atoms = engine.alphabet.atoms(action).iter();
                let equal = atoms.filter_map(|atom| self.by_arguments.get(&(signature, atom.arguments)));
                equal.for_each(|offers| found.extend_from_slice(offers));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
