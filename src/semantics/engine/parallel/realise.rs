//! From offers to steps, and so the rules for a merge or relabelling anywhere in a term.

use smallvec::SmallVec;

use super::{Offer, Port, Skeleton, Wiring};
use crate::base::error::{Error, Result};
use crate::semantics::engine::{ActionId, Engine, Id, Move, Query, RelabellingId, Want};
use crate::semantics::routes::{Part, Place, Route};

/// What an offer asks of one component.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub(crate) term: Id,
    pub(crate) context: Option<RelabellingId>,
    pub(crate) action: ActionId,
    pub(crate) waits: bool,
}

/// A step for each request.
type Steps = SmallVec<[Move; 2]>;

/// Requests that are not met yet, each with its place among all.
type Unmet = SmallVec<[(usize, Request); 4]>;

impl Engine {
    /// Each way to meet all `requests`, with one value for each hole.
    pub(crate) fn realise(&mut self, requests: impl Iterator<Item = Request>) -> Result<Vec<Steps>> {
        let (pending, mut all): (Unmet, _) = (requests.enumerate().collect(), Vec::new());
        let mut chosen = Steps::from_elem(Move::waiting(ActionId::EMPTY), pending.len());
        self.realise_rest(pending, &mut chosen, &mut all)?;
        Ok(all)
    }

    fn realise_rest(&mut self, mut pending: Unmet, chosen: &mut Steps, all: &mut Vec<Steps>) -> Result<()> {
        self.limits.poll()?;
        pending.sort_by_key(|(_, request)| self.alphabet.count_holes(request.action));
        // One that fails may get the values that it needs from another, or not be needed at all.
        let mut failure = None;
        for at in 0..pending.len() {
            let (place, Request { term, context, action, waits }) = pending[at];
            let want = if waits { Want::Like(self.alphabet.unnumber_holes(action)) } else { Want::Waiting };
            let first = match self.first(term, Query { want, context }) {
                Err(Error::Input(fault)) => {
                    failure.get_or_insert(fault);
                    continue;
                }
                first => first?,
            };
            pending.remove(at);
            for step in if waits { first.steps() } else { self.cache.steps_by(first, action) } {
                chosen[place] = self.cache.step(step);
                for filling in self.alphabet.unifiers(action, chosen[place].action) {
                    let mut rest = pending.clone();
                    rest.iter_mut().for_each(|(_, it)| it.action = self.alphabet.fill(it.action, &filling));
                    self.realise_rest(rest, chosen, all)?;
                }
            }
            return Ok(());
        }
        all.extend(failure.is_none().then(|| chosen.clone()));
        failure.map_or(Ok(()), |fault| Err(fault.into()))
    }

    /// Adds the steps of so many copies of each of `components` under `relabelling`, in which `least`
    /// of them or more take part. Builds no target that is blocked. Tells whether all can terminate.
    pub(in crate::semantics::engine) fn push_parallel(
        &mut self,
        relabelling: Option<RelabellingId>,
        components: &[(Id, u32)],
        least: usize,
        query: Query,
        out: &mut Vec<Move>,
    ) -> Result<bool> {
        let mut skeleton = Skeleton::default();
        skeleton.add_merge(self, None, relabelling, query.context);
        let context = skeleton.merges[0].context;
        let (mut wiring, mut offers, mut seated, mut terminates) =
            (Wiring::default(), Vec::new(), Vec::new(), true);
        for (component, &(term, copies)) in components.iter().enumerate() {
            let first = self.first(term, Query { want: Want::Waiting, context })?;
            terminates &= first.terminates;
            let mut ports: SmallVec<[_; 8]> =
                self.cache.moves(first).iter().map(|it| (it.action, it.waits())).collect();
            ports.dedup();
            for copy in 0..copies {
                let (seat, size) = (seated.len() as u32, wiring.size());
                seated.push(component);
                skeleton.seats.push(0);
                if copy > 0 {
                    wiring.mark_copy(seat);
                }
                for &(action, waits) in &ports {
                    offers.extend(wiring.connect(self, &skeleton, Port { seat, action, waits })?);
                }
                if wiring.size() == size {
                    break;
                }
            }
        }
        offers.retain(|offer| offer.parts.len() >= least);
        let mut after = Vec::new();
        for offer in self.wanted(offers, query.want, out) {
            let component = |port: Port| seated[port.seat as usize];
            let request = |&(port, action): &(Port, _)| Request {
                term: components[component(port)].0,
                context,
                action,
                waits: port.waits,
            };
            for steps in self.realise(offer.parts.iter().map(request))? {
                let parts = || offer.parts.iter().map(|part| part.0).zip(&steps);
                let actions = parts().map(|(port, step)| (port.seat, step.action));
                let action = if offer.waits() { skeleton.shown(self, actions) } else { Some(offer.action) };
                let Some(action) = action else { continue };
                after.clear();
                after.extend_from_slice(components);
                for (port, step) in parts() {
                    after[component(port)].1 -= 1;
                    after.push((step.target, 1));
                }
                let part = |(port, step): (Port, &Move)| {
                    let (term, copies) = after[component(port)];
                    let part =
                        Part::new(Place::Component(term), Some(Place::Component(step.target)), step.route);
                    Part { has_twin: copies > 0, ..part }
                };
                let route = match components {
                    [(_, 1)] => steps[0].route,
                    _ if !self.tracks_components && self.schedulers.is_empty() => Route::OWN,
                    _ => self.routes.add(&parts().map(part).collect::<SmallVec<[_; 4]>>()),
                };
                let merged = self.store.merge(&mut after)?;
                out.push(Move { action, target: self.relabel(relabelling, merged)?, route });
            }
        }
        Ok(terminates)
    }

    /// The offers to realise now. Those that go on waiting are added to `out`.
    fn wanted(&mut self, mut offers: Vec<Offer>, want: Want, out: &mut Vec<Move>) -> Vec<Offer> {
        match want {
            Want::All => {}
            Want::Waiting => offers.retain(|offer| {
                let has_holes = self.alphabet.count_holes(offer.action) > 0;
                out.extend(has_holes.then(|| Move::waiting(self.alphabet.unnumber_holes(offer.action))));
                !has_holes
            }),
            Want::Like(request) => {
                for offer in std::mem::take(&mut offers).into_iter().filter(Offer::waits) {
                    for filling in self.alphabet.unifiers(offer.action, request) {
                        offers.push(self.filled(&offer, &filling));
                    }
                }
            }
        }
        offers
    }
}
