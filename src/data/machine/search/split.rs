//! Splits an unknown into cases.

use crate::base::limits::deep;
use crate::data::machine::Datum;
use crate::data::machine::call::Parts;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::NodeKind;
use crate::data::{FunctionId, Sort};

impl Evaluation<'_> {
    /// The value with the unknown to split next, and the way to that. It is the one that has been split
    /// the least, so all get their turn.
    pub(super) fn next_unknown(&self, case: &[Datum]) -> Option<(usize, Vec<usize>)> {
        let found = case
            .iter()
            .enumerate()
            .filter_map(|(position, &datum)| Some((self.shallowest(datum)?, position)));
        found.min_by_key(|((age, _), _)| *age).map(|((_, path), position)| (position, path))
    }

    /// The age of the youngest unknown in `datum`, and the positions that lead to it, the last first.
    fn shallowest(&self, datum: Datum) -> Option<(usize, Vec<usize>)> {
        match self.store.unknown_sort(datum) {
            Some(&(Sort::Integer(edge, i64::MAX) | Sort::Integer(i64::MIN, edge))) => Some((
                if edge == i64::MIN { 0 } else { (edge.unsigned_abs() + 1).ilog2() as usize },
                Vec::new(),
            )),
            Some(Sort::Integer(..) | Sort::Bool | Sort::List(_)) => Some((0, Vec::new())),
            Some(Sort::Declared(name)) if !self.data.constructors(name).is_empty() => Some((0, Vec::new())),
            Some(sort) => Some((if self.data.size(sort).is_some() { 0 } else { 100 }, Vec::new())),
            None if !self.store.is_vague(datum) => None,
            None => {
                let parts = self.pieces(datum).into_iter().enumerate();
                let found = parts.filter_map(|(at, part)| Some((deep(|| self.shallowest(part))?, at)));
                let ((age, mut path), at) = found.min_by_key(|((age, _), _)| *age)?;
                path.push(at);
                Some((age + 1, path))
            }
        }
    }

    /// Whether `datum` has an unknown of an infinite sort in it.
    pub(in crate::data::machine) fn stands_for_infinitely_many(&self, datum: Datum) -> bool {
        let inside = || self.pieces(datum).iter().any(|&part| deep(|| self.stands_for_infinitely_many(part)));
        self.store.is_vague(datum)
            && self.store.unknown_sort(datum).map_or_else(inside, |sort| self.data.size(sort).is_none())
    }

    fn pieces(&self, datum: Datum) -> Parts {
        self.store
            .split(datum)
            .map_or_else(|| self.store.parts(datum).into(), |(x, rest)| Parts::from_slice(&[x, rest]))
    }

    /// `datum` with each case of the unknown at the end of `path`, if that can be split.
    pub(super) fn split_at(&mut self, datum: Datum, path: &[usize]) -> Outcome<Option<Vec<Datum>>> {
        let [inner @ .., at] = path else { return self.split(datum) };
        let (mut parts, node) = (self.pieces(datum), *self.store.node(datum));
        let Some(pieces) = deep(|| self.split_at(parts[*at], inner))? else { return Ok(None) };
        let rebuilt = pieces.into_iter().map(|piece| {
            parts[*at] = piece;
            match node.kind {
                NodeKind::Cell => Ok(self.store.cell(parts[0], parts[1])),
                _ => self.construct(FunctionId(node.head), &parts),
            }
        });
        rebuilt.collect::<Outcome<_>>().map(Some)
    }

    /// A constructor's equations wait until its arguments are known.
    fn construct(&mut self, constructor: FunctionId, arguments: &[Datum]) -> Outcome {
        if arguments.iter().any(|&argument| self.store.is_vague(argument)) {
            let data = self.data;
            return Ok(self.store.term(data, constructor, arguments));
        }
        self.call_on(constructor, arguments)
    }

    fn split(&mut self, unknown: Datum) -> Outcome<Option<Vec<Datum>>> {
        let (data, sort) = (self.data, self.store.unknown_sort(unknown).cloned().unwrap_or(Sort::Unknown));
        Ok(Some(match sort {
            Sort::Integer(low, high) if low > high => Vec::new(),
            Sort::Integer(low, high) => {
                // An infinite interval gives up a piece as long as all before it, and comes last.
                let (middle, order) = match (low, high) {
                    (..0, i64::MAX) => (Some(-1), 1),
                    (i64::MIN, 0..) => (Some(-1), -1),
                    (_, i64::MAX) => (low.checked_mul(2).filter(|&middle| middle < 1 << 62), 1),
                    (i64::MIN, _) => (high.checked_mul(2).filter(|&middle| middle > -1 << 62), -1),
                    _ => (Some(((i128::from(low) + i128::from(high)) >> 1) as i64), 1),
                };
                let Some(middle) = middle else { return Ok(None) };
                let halves = if order > 0 {
                    [(low, middle), (middle + 1, high)]
                } else {
                    [(middle + 1, high), (low, middle)]
                };
                halves.map(|(low, high)| self.store.unknown(&Sort::Integer(low, high))).into()
            }
            Sort::List(element) => {
                let first = self.store.unknown(&element);
                vec![Datum::EMPTY, self.store.cell(first, unknown)]
            }
            Sort::Declared(name) if !data.constructors(&name).is_empty() => {
                let cases = data.constructors(&name).iter().map(|&constructor| {
                    let arguments: Parts =
                        data[constructor].parameters().iter().map(|sort| self.store.unknown(sort)).collect();
                    self.construct(constructor, &arguments)
                });
                cases.collect::<Outcome<_>>()?
            }
            _ if data.check_listable(&sort).is_ok() => self.members_of(&sort)?.to_vec(),
            _ => return Ok(None),
        }))
    }
}
