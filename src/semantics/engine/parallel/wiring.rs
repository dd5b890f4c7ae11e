//! Which ports act together. Each new port is joined with those before it, merge by merge.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::Skeleton;
use super::groups::OpenGroups;
use super::join::Fit;
use super::skeleton::Merge;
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
    /// The seats whose component is a copy of the one before.
    copies: FxHashSet<u32>,
    size: usize,
}

/// What comes into a merge.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operand {
    Seat(u32),
    Merge(u32),
}

/// An offer at one merge, and the operands that make it.
#[derive(Clone)]
pub(super) struct Pooled {
    pub(super) offer: Offer,
    operands: SmallVec<[Operand; 2]>,
}

impl Pooled {
    pub(super) fn is_apart_from(&self, other: &Self) -> bool {
        !self.operands.iter().any(|operand| other.operands.contains(operand))
    }

    /// The entry for `offer`, which this and `other` make together.
    pub(super) fn joined(&self, other: &Self, offer: Offer) -> Self {
        Self { offer, operands: other.operands.iter().chain(&self.operands).copied().collect() }
    }
}

/// The offers at one merge that more operands may join.
#[derive(Default)]
struct Pool {
    entries: Vec<Pooled>,
    by_signature: IndexMap<NameBag, Alike, FxBuildHasher>,
    by_arguments: FxHashMap<(NameBag, ArgumentsId), SmallVec<[u32; 4]>>,
    /// If the merge has a gate, what offers become before they get here.
    groups: OpenGroups,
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

    /// Says that `seat` has a copy of the component before it. It then acts only along with that one,
    /// as all else is the same.
    pub(super) fn mark_copy(&mut self, seat: u32) {
        self.copies.insert(seat);
    }

    /// Adds `port`, and gives what the whole can do through it: alone, or with ports added before.
    pub(crate) fn connect(
        &mut self,
        engine: &mut Engine,
        skeleton: &Skeleton,
        port: Port,
    ) -> Result<Vec<Offer>, Limit> {
        self.pools.resize_with(skeleton.merges.len(), Pool::default);
        let action =
            if port.waits { engine.alphabet.number_holes(port.action, port.seat) } else { port.action };
        let mut offers = vec![Offer { action, parts: smallvec![(port, action)] }];
        let (mut operand, mut next) = (Operand::Seat(port.seat), Some(skeleton.seats[port.seat as usize]));
        while let Some(at) = next {
            let (merge, pool, mut viable) = (&skeleton.merges[at], &mut self.pools[at], Vec::new());
            offers.drain(..).for_each(|offer| engine.push_viable(merge.context, offer, &mut viable));
            let mut own: Vec<_> =
                viable.into_iter().map(|offer| Pooled { offer, operands: smallvec![operand] }).collect();
            if let Some(gate) = merge.gate {
                own = pool.groups.add(engine, merge, gate, own)?;
                self.size += own.len();
                own.retain(|entry| gate.passes(engine, entry.offer.action));
            }
            for entry in pool.joined(engine, merge, own, &self.copies)? {
                self.size += 1;
                pool.keep(engine, &entry);
                engine.push_relabelled(merge.relabelling, entry.offer, &mut offers);
            }
            (operand, next) = (Operand::Merge(at as u32), merge.parent);
        }
        Ok(offers)
    }
}

/// Whether in `offers` each of `copies` acts only along with the seat before it.
fn keeps_order(offers: &[&Offer], copies: &FxHashSet<u32>) -> bool {
    let seats = || offers.iter().flat_map(|offer| &offer.parts).map(|(port, _)| port.seat);
    copies.is_empty() || seats().all(|seat| !copies.contains(&seat) || seats().contains(&(seat - 1)))
}

impl Pool {
    /// The `own` entries of one operand, and all that they make with earlier ones.
    fn joined(
        &self,
        engine: &mut Engine,
        merge: &Merge,
        own: Vec<Pooled>,
        copies: &FxHashSet<u32>,
    ) -> Result<Vec<Pooled>, Limit> {
        let (mut made, mut offers) = (Vec::new(), Vec::new());
        for entry in own {
            made.extend(keeps_order(&[&entry.offer], copies).then(|| entry.clone()));
            let partners = self.candidates(engine, merge.context, entry.offer.action);
            for other in partners.into_iter().map(|at| &self.entries[at as usize]) {
                if entry.is_apart_from(other) && keeps_order(&[&entry.offer, &other.offer], copies) {
                    engine.limits.poll()?;
                    engine.push_joined(merge.context, &entry.offer, &other.offer, &mut offers);
                    made.extend(offers.drain(..).map(|offer| entry.joined(other, offer)));
                }
            }
        }
        if let Some(gate) = merge.gate {
            // Groups that communicate with each other are one group too.
            let mut seen = FxHashSet::default();
            made.retain(|entry| gate.passes(engine, entry.offer.action) && seen.insert(entry.offer.clone()));
        }
        Ok(made)
    }

    fn keep(&mut self, engine: &mut Engine, entry: &Pooled) {
        let action = entry.offer.action;
        if !engine.may_be_joined(action) {
            return;
        }
        let (at, signature) = (self.entries.len() as u32, engine.alphabet.signature_of(action));
        self.entries.push(entry.clone());
        let alike = self.by_signature.entry(signature).or_default();
        if engine.alphabet.count_holes(action) > 0 {
            return alike.with_holes.push(at);
        }
        alike.without.push(at);
        for atom in engine.alphabet.atoms(action) {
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
