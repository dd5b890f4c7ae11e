//! The rules for the merge of any number of components.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{ActionId, Engine, Id, Move, RelabellingId};
use crate::error::Result;

/// A step of one component, alone or in communication with an earlier offer.
#[derive(Clone, Copy)]
struct Offer {
    /// Its action is the joint one.
    step: Move,
    component: usize,
    joins: Option<usize>,
}

impl Engine {
    /// Adds the steps of the merge of `components`, but builds no target that `outer` will block.
    pub(super) fn push_merge(
        &mut self,
        components: Vec<(Id, u32)>,
        outer: Option<RelabellingId>,
        out: &mut Vec<Move>,
    ) -> Result<bool> {
        let (offers, terminates) = self.offers(&components)?;
        let mut after = Vec::new();
        for offer in &offers {
            if outer.is_some_and(|outer| self.relabelled(outer, offer.step.action).is_none()) {
                continue;
            }
            after.clone_from(&components);
            for part in std::iter::successors(Some(offer), |part| part.joins.map(|at| &offers[at])) {
                after[part.component].1 -= 1;
                after.push((part.step.target, 1));
            }
            out.push(Move { target: self.store.merge(&mut after)?, ..offer.step });
            self.limits.poll()?;
        }
        Ok(terminates)
    }

    /// Every way for one component or more to act together, and whether all can terminate.
    fn offers(&mut self, components: &[(Id, u32)]) -> Result<(Vec<Offer>, bool)> {
        let mut offers: Vec<Offer> = Vec::new();
        // The offers of the components so far that may still communicate.
        let mut by_action: FxHashMap<ActionId, SmallVec<[usize; 2]>> = FxHashMap::default();
        let mut terminates = true;
        for (component, &(term, copies)) in components.iter().enumerate() {
            let first = self.first(term)?;
            terminates &= first.terminates;
            // Copies are alike, so a further copy only joins the offers that the one before it made.
            let mut since = 0;
            for copy in 0..copies {
                let start = offers.len();
                for step in first.steps().map(|place| self.cache.step(place)) {
                    offers.extend((copy == 0).then_some(Offer { step, component, joins: None }));
                    for &(partner, action) in self.alphabet.partners(step.action, self.spec.communication()) {
                        for &at in by_action.get(&partner).into_iter().flatten().filter(|&&at| at >= since) {
                            let thread = offers[at].step.thread.max(step.thread);
                            offers.push(Offer {
                                step: Move { action, thread, ..step },
                                component,
                                joins: Some(at),
                            });
                        }
                    }
                    self.limits.poll()?;
                }
                if offers.len() == start {
                    break;
                }
                for (at, offer) in offers.iter().enumerate().skip(start) {
                    if !self.partners(offer.step.action).is_empty() {
                        by_action.entry(offer.step.action).or_default().push(at);
                    }
                }
                since = start;
            }
        }
        Ok((offers, terminates))
    }

    /// Adds the steps of `x | y`. If `x` has no steps, those of `y` are not needed.
    pub(super) fn push_communications(&mut self, x: Id, y: Id, out: &mut Vec<Move>) -> Result<()> {
        if self.first(x)?.steps().is_empty() {
            return Ok(());
        }
        let (offers, _) = self.offers(&[(x, 1), (y, 1)])?;
        for offer in &offers {
            let Some(at) = offer.joins else { continue };
            let target = self.store.merge(&mut vec![(offers[at].step.target, 1), (offer.step.target, 1)])?;
            out.push(Move { target, ..offer.step });
        }
        Ok(())
    }
}
