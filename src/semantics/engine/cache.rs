//! The first steps of the terms that recur in many states: components, threads and some process names.

use std::ops::Range;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::{ActionId, Id, Move, Query, Want};
use crate::base::error::Diagnostic;

/// What a term can do first, as a place in the [`Cache`].
#[derive(Clone, Copy, Debug)]
pub(super) struct First {
    start: usize,
    len: u32,
    pub(super) terminates: bool,
    /// Whether some of the moves wait.
    pub(super) waits: bool,
}

impl First {
    /// The places of the steps, for [`Cache::step`].
    pub(super) fn steps(self) -> Range<usize> {
        self.start..self.start + self.len as usize
    }
}

#[derive(Default)]
pub(super) struct Cache {
    /// For each term 0, or 1 more than the index in `plain` of its answer to [`PLAIN`].
    known: Vec<u32>,
    plain: Vec<First>,
    others: FxHashMap<(Id, Query), First>,
    moves: Vec<Move>,
    /// The calls whose first steps are being worked out, outermost first, and as a set.
    pub(super) unfolding: Vec<u32>,
    pub(super) is_unfolding: BitVec,
    /// For each call, the last round of work that met it.
    met: Vec<u32>,
    pub(super) round: u32,
    rounds: u32,
    /// The last unguarded recursion found.
    pub(super) unguarded: Option<Diagnostic>,
}

/// The query that is asked most.
const PLAIN: Query = Query { want: Want::Waiting, context: None };

impl Cache {
    #[inline]
    pub(super) fn get(&self, term: Id, query: Query) -> Option<First> {
        let plain = self.known.get(term.index()).and_then(|index| index.checked_sub(1));
        match plain.map(|index| self.plain[index as usize]) {
            Some(first) if query.want == Want::Waiting || !first.waits => Some(first),
            _ if query == PLAIN => None,
            _ => self.others.get(&(term, query)).copied(),
        }
    }

    /// Keeps `moves`, which are sorted and without repeats.
    pub(super) fn insert(&mut self, term: Id, query: Query, moves: &[Move], terminates: bool) -> First {
        let waits = moves.iter().any(|step| step.waits());
        let first = First { start: self.moves.len(), len: moves.len() as u32, terminates, waits };
        self.moves.extend_from_slice(moves);
        // All steps are an answer to any query.
        if query == PLAIN || query == Query::ALL && self.get(term, PLAIN).is_none() {
            self.plain.push(first);
            self.known.resize(self.known.len().max(term.index() + 1), 0);
            self.known[term.index()] = self.plain.len() as u32;
        } else {
            self.others.insert((term, query), first);
        }
        first
    }

    pub(super) fn moves(&self, first: First) -> &[Move] {
        &self.moves[first.steps()]
    }

    #[inline]
    pub(super) fn step(&self, place: usize) -> Move {
        self.moves[place]
    }

    /// The places of the steps by `action` that do not wait.
    pub(super) fn steps_by(&self, first: First, action: ActionId) -> Range<usize> {
        let before = |target| {
            first.start + self.moves(first).partition_point(|it| (it.action, it.target) < (action, target))
        };
        before(Id::INACTION)..before(Id::WAITING)
    }

    /// Starts a round of work in which no call has been met, and gives the round that it interrupts.
    #[inline]
    pub(super) fn start_round(&mut self) -> u32 {
        self.rounds = self.rounds.wrapping_add(1);
        std::mem::replace(&mut self.round, self.rounds)
    }

    /// Notes that this round has met `call`, and tells whether it had before.
    pub(super) fn meet(&mut self, call: u32) -> bool {
        self.met.resize(self.met.len().max(call as usize + 1), u32::MAX);
        std::mem::replace(&mut self.met[call as usize], self.round) == self.round
    }
}
