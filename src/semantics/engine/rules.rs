//! The transition rules on canonical terms, and the cache of their results.

use itertools::Itertools;

use super::{Engine, Id, Move, RelabellingId, Shape};
use crate::error::{Diagnostic, Result};
use crate::limits::deep;
use crate::semantics::MAX_UNFOLDINGS;

/// Below this depth, working out an operand's steps again costs less than keeping them.
const WORTH_CACHING: u16 = 32;

/// What a term can do first, as a place in the [`Cache`].
#[derive(Clone, Copy, Debug)]
pub(super) struct First {
    start: usize,
    len: u32,
    pub(super) terminates: bool,
}

impl First {
    /// The places of the steps, for [`Cache::step`].
    pub(super) fn steps(self) -> std::ops::Range<usize> {
        self.start..self.start + self.len as usize
    }
}

/// The first steps of the terms that recur in many states: process names, components and threads.
#[derive(Default)]
pub(super) struct Cache {
    /// For each term [`UNKNOWN`], [`UNFOLDING`], or 2 more than its index in `firsts`.
    known: Vec<u32>,
    firsts: Vec<First>,
    moves: Vec<Move>,
    /// The process names whose first steps are being worked out, outermost first.
    unfolding: Vec<u32>,
    /// The last unguarded recursion found.
    pub(super) unguarded: Option<Diagnostic>,
}

const UNKNOWN: u32 = 0;
const UNFOLDING: u32 = 1;

impl Cache {
    pub(super) fn moves(&self, first: First) -> &[Move] {
        &self.moves[first.steps()]
    }

    #[inline]
    pub(super) fn step(&self, place: usize) -> Move {
        self.moves[place]
    }

    fn mark(&mut self, term: Id, mark: u32) {
        if self.known.len() <= term.index() {
            self.known.resize(term.index() + 1, UNKNOWN);
        }
        self.known[term.index()] = mark;
    }
}

impl Engine {
    /// What `term` can do first, worked out once.
    #[inline]
    pub(super) fn first(&mut self, term: Id) -> Result<First> {
        match self.cache.known.get(term.index()).copied().unwrap_or(UNKNOWN) {
            UNKNOWN | UNFOLDING => deep(|| self.work_out(term)),
            index => Ok(self.cache.firsts[index as usize - 2]),
        }
    }

    fn work_out(&mut self, term: Id) -> Result<First> {
        let mut moves = Vec::new();
        let terminates = match self.store.shape(term) {
            Shape::Call(call) => self.call(term, call, &mut moves)?,
            _ => self.push_moves(term, &mut moves)?,
        };
        moves.sort_unstable();
        moves.dedup_by_key(|step| (step.action, step.target));
        let first = First { start: self.cache.moves.len(), len: moves.len() as u32, terminates };
        self.cache.moves.append(&mut moves);
        self.cache.mark(term, self.cache.firsts.len() as u32 + 2);
        self.cache.firsts.push(first);
        self.limits.poll()?;
        Ok(first)
    }

    fn call(&mut self, term: Id, call: u32, out: &mut Vec<Move>) -> Result<bool> {
        if self.cache.known.get(term.index()) == Some(&UNFOLDING)
            || self.cache.unfolding.len() > MAX_UNFOLDINGS
        {
            return Err(self.cache.unguarded.insert(self.unguarded(call)).clone().into());
        }
        self.cache.mark(term, UNFOLDING);
        self.cache.unfolding.push(call);
        let terminates = self.unfold(call).and_then(|body| self.push_moves(body, out));
        self.cache.unfolding.pop();
        self.cache.mark(term, UNKNOWN);
        terminates
    }

    /// The fault in needing `call` while the names in `unfolding` are open.
    fn unguarded(&self, call: u32) -> Diagnostic {
        const SHOWN: usize = 8;
        let start = self.cache.unfolding.iter().position(|&open| open == call);
        let open = &self.cache.unfolding[start.unwrap_or(0)..];
        let path = open.iter().take(SHOWN).map(|&open| self.store.calls.get(open)).join(" -> ");
        let path = if open.len() > SHOWN { path + " -> …" } else { path };
        let name = self.store.calls.get(call);
        let message = match start {
            Some(_) => format!(
                "unguarded recursion: the first steps of `{name}` depend on themselves: {path} -> {name}"
            ),
            None => format!(
                "unguarded recursion: there is no first step after {MAX_UNFOLDINGS} unfoldings: {path}"
            ),
        };
        self.spec
            .error_in_equation(name, message)
            .with_help("put an action before the recursion, as in `X = a . X`")
    }

    /// Adds the steps of `term` to `out`, perhaps with repeats, and tells whether it can terminate.
    pub(in crate::semantics) fn push_moves(&mut self, term: Id, out: &mut Vec<Move>) -> Result<bool> {
        match self.store.shape(term) {
            Shape::Inaction => Ok(false),
            Shape::Empty => Ok(true),
            Shape::Action(action) => {
                out.push(Move { action, target: Id::EMPTY, thread: 0 });
                Ok(false)
            }
            Shape::Call(_) => self.push_cached(term, out),
            Shape::Fault(fault) => Err(self.store.faults.get(fault).clone().into()),
            Shape::Choice(list) => (0..self.store.list(list).len()).try_fold(false, |terminates, at| {
                Ok(self.push_moves(self.store.list(list)[at], out)? || terminates)
            }),
            Shape::Sequence(..) => self.push_sequence(term, out),
            Shape::Merge(bag) => self.push_merge(self.store.bag(bag).to_vec(), None, out),
            Shape::LeftMerge(x, y) => {
                let start = out.len();
                self.push_operand(x, out)?;
                for step in &mut out[start..] {
                    step.target = self.store.merge(&mut vec![(step.target, 1), (y, 1)])?;
                }
                Ok(false)
            }
            Shape::CommunicationMerge(x, y) => self.push_communications(x, y, out).map(|()| false),
            Shape::Relabel(relabelling, operand) => self.push_relabelled(relabelling, operand, out),
            Shape::Interleave(scheduler, threads) => self.push_interleaved(scheduler, threads, out),
        }
    }

    fn push_cached(&mut self, term: Id, out: &mut Vec<Move>) -> Result<bool> {
        let first = self.first(term)?;
        out.extend_from_slice(self.cache.moves(first));
        Ok(first.terminates)
    }

    fn push_operand(&mut self, term: Id, out: &mut Vec<Move>) -> Result<bool> {
        if self.store.depth(term) >= WORTH_CACHING || matches!(self.store.shape(term), Shape::Choice(_)) {
            self.push_cached(term, out)
        } else {
            deep(|| self.push_moves(term, out))
        }
    }

    fn push_sequence(&mut self, mut term: Id, out: &mut Vec<Move>) -> Result<bool> {
        while let Shape::Sequence(head, tail) = self.store.shape(term) {
            let start = out.len();
            let terminates = self.push_operand(head, out)?;
            for step in &mut out[start..] {
                step.target = self.store.sequence(step.target, tail)?;
            }
            if !terminates {
                return Ok(false);
            }
            term = tail;
        }
        self.push_operand(term, out)
    }

    fn push_relabelled(
        &mut self,
        relabelling: RelabellingId,
        operand: Id,
        out: &mut Vec<Move>,
    ) -> Result<bool> {
        let start = out.len();
        let terminates = match self.store.shape(operand) {
            Shape::Merge(bag) => self.push_merge(self.store.bag(bag).to_vec(), Some(relabelling), out)?,
            _ => self.push_operand(operand, out)?,
        };
        let mut kept = start;
        for at in start..out.len() {
            if let Some(action) = self.relabelled(relabelling, out[at].action) {
                out[kept] = Move { action, target: self.relabel(relabelling, out[at].target)?, ..out[at] };
                kept += 1;
            }
        }
        out.truncate(kept);
        Ok(terminates)
    }
}
