//! The transition rules on canonical terms.

use itertools::Itertools;

use super::cache::First;
use super::{Engine, Id, Move, Query, Shape};
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::{Limit, deep};
use crate::semantics::{MAX_UNFOLDINGS, Route};

/// Below this depth, working out an operand's steps again costs less than keeping them.
const WORTH_CACHING: u16 = 32;

/// A copy of the operands of a merge, to hold while the store grows.
type MergeOperands = smallvec::SmallVec<[(Id, u32); 8]>;

impl Engine {
    /// What `term` can do first, worked out once.
    #[inline]
    pub(super) fn first(&mut self, term: Id, query: Query) -> Result<First> {
        match self.cache.get(term, query) {
            Some(first) => Ok(first),
            None => deep(|| {
                let mut moves = Vec::new();
                let terminates = self.work_out(term, query, &mut moves)?;
                Ok(self.cache.insert(term, query, &moves, terminates))
            }),
        }
    }

    /// Puts the steps of `term` in `moves`, sorted and without repeats, and tells whether it can terminate.
    pub(in crate::semantics) fn work_out(
        &mut self,
        term: Id,
        query: Query,
        moves: &mut Vec<Move>,
    ) -> Result<bool> {
        self.limits.poll()?;
        moves.clear();
        let outer = self.cache.start_round();
        let terminates = self.push_moves(term, query, moves);
        self.cache.round = outer;
        moves.sort_unstable();
        moves.dedup();
        terminates
    }

    /// Adds the steps of `term` to `out`, perhaps with repeats, and tells whether it can terminate.
    pub(super) fn push_moves(&mut self, term: Id, query: Query, out: &mut Vec<Move>) -> Result<bool> {
        match self.store.shape(term) {
            Shape::Inaction => Ok(false),
            Shape::Empty => Ok(true),
            Shape::Action(action) => {
                out.push(Move { action, target: Id::EMPTY, route: Route::OWN });
                Ok(false)
            }
            Shape::Call(call) => self.push_call(term, call, query, out),
            Shape::Sum(closure) => self.push_sum(closure, query, out),
            Shape::Fault(fault) => Err(self.store.faults.get(fault).clone().into()),
            Shape::Choice(list) => (0..self.store.list(list).len()).try_fold(false, |terminates, at| {
                Ok(deep(|| self.push_moves(self.store.list(list)[at], query, out))? || terminates)
            }),
            Shape::Sequence(..) => self.push_sequence(term, query, out),
            Shape::Merge(bag) => {
                self.push_parallel(None, &MergeOperands::from(self.store.bag(bag)), 1, query, out)
            }
            Shape::LeftMerge(x, y) => {
                let start = out.len();
                self.push_operand(x, query, out)?;
                retarget(&mut out[start..], |x| self.store.merge(&mut vec![(x, 1), (y, 1)]))?;
                Ok(false)
            }
            // If `x` has no steps, those of `y` are not needed.
            Shape::CommunicationMerge(x, _) if self.first(x, query.waiting())?.steps().is_empty() => {
                Ok(false)
            }
            Shape::CommunicationMerge(x, y) => {
                self.push_parallel(None, &[(x, 1), (y, 1)], 2, query, out).map(|_| false)
            }
            Shape::Relabel(relabelling, operand) => match self.store.shape(operand) {
                Shape::Merge(bag) => self.push_parallel(
                    Some(relabelling),
                    &MergeOperands::from(self.store.bag(bag)),
                    1,
                    query,
                    out,
                ),
                _ => self.push_parallel(Some(relabelling), &[(operand, 1)], 1, query, out),
            },
            Shape::Interleave(scheduler, threads) => {
                self.push_interleaved(scheduler, threads, query.want, out)
            }
        }
    }

    fn push_cached(&mut self, term: Id, query: Query, out: &mut Vec<Move>) -> Result<bool> {
        let first = self.first(term, query)?;
        out.extend_from_slice(self.cache.moves(first));
        Ok(first.terminates)
    }

    fn push_operand(&mut self, term: Id, query: Query, out: &mut Vec<Move>) -> Result<bool> {
        if self.store.depth(term) >= WORTH_CACHING || matches!(self.store.shape(term), Shape::Choice(_)) {
            self.push_cached(term, query, out)
        } else {
            deep(|| self.push_moves(term, query, out))
        }
    }

    fn push_sequence(&mut self, mut term: Id, query: Query, out: &mut Vec<Move>) -> Result<bool> {
        let mut sequel = usize::MAX;
        let terminates = loop {
            let Shape::Sequence(head, tail) = self.store.shape(term) else {
                break self.push_operand(term, query, out)?;
            };
            let start = out.len();
            let terminates = self.push_operand(head, query, out)?;
            retarget(&mut out[start..], |head| self.store.sequence(head, tail))?;
            if !terminates {
                break false;
            }
            (term, sequel) = (tail, sequel.min(out.len()));
        };
        out.iter_mut().skip(sequel).for_each(|step| step.route = self.routes.sequel(step.route));
        Ok(terminates)
    }

    /// The steps of a name are kept only once a round needs them twice. To keep all would be quadratic
    /// where each name offers the steps of the next, and to keep none exponential where it does so twice.
    fn push_call(&mut self, term: Id, call: u32, query: Query, out: &mut Vec<Move>) -> Result<bool> {
        let is_open = self.cache.is_unfolding.get(call as usize).is_some_and(|bit| *bit);
        if is_open || self.cache.unfolding.len() > MAX_UNFOLDINGS {
            return Err(self.cache.unguarded.insert(self.unguarded(call)).clone().into());
        }
        if self.cache.get(term, query).is_some() || self.cache.meet(call) {
            return self.push_cached(term, query, out);
        }
        self.cache.is_unfolding.resize(self.cache.is_unfolding.len().max(call as usize + 1), false);
        self.cache.is_unfolding.set(call as usize, true);
        self.cache.unfolding.push(call);
        let terminates = deep(|| self.push_body(call, query, out));
        self.cache.unfolding.pop();
        self.cache.is_unfolding.set(call as usize, false);
        terminates
    }

    /// The fault in needing `call` while the names in `unfolding` are open.
    fn unguarded(&self, call: u32) -> Diagnostic {
        const SHOWN: usize = 8;
        let start = self.cache.unfolding.iter().position(|&open| open == call);
        let open = &self.cache.unfolding[start.unwrap_or(0)..];
        let path = open.iter().take(SHOWN).map(|&open| self.call_value(open)).join(" -> ");
        let path = if open.len() > SHOWN { path + " -> …" } else { path };
        let name = self.call_value(call);
        let message = match start {
            Some(_) => format!(
                "unguarded recursion: the first steps of `{name}` depend on themselves: {path} -> {name}"
            ),
            None => format!(
                "unguarded recursion: there is no first step after {MAX_UNFOLDINGS} unfoldings: {path}"
            ),
        };
        let (.., site) = self.spec.heading(self.store.callee(call) as usize);
        site.error(message).with_help("put an action before the recursion, as in `X = a . X`")
    }
}

/// Gives each of `moves` that has a target another.
fn retarget(moves: &mut [Move], mut wrap: impl FnMut(Id) -> Result<Id, Limit>) -> Result<(), Limit> {
    moves
        .iter_mut()
        .filter(|step| !step.waits())
        .try_for_each(|step| wrap(step.target).map(|it| step.target = it))
}
