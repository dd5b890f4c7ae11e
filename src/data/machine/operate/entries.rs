//! The rows of entries in finite sets and bags, and in the exceptions to a rule or a function.

use std::cmp::Ordering;

use crate::data::Operation;
use crate::data::machine::Datum;
use crate::data::machine::call::Parts;
use crate::data::machine::convert::layout;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::{NodeKind, ValueStore};

/// Where a key is among the parts of a value.
pub(in crate::data::machine) enum KeyPlace {
    At(usize),
    Absent,
    Undecided,
}

impl ValueStore {
    /// The positions of the keys among the parts.
    pub(in crate::data::machine) fn keys(&self, row: Datum) -> impl Iterator<Item = usize> + use<> {
        let layout = if let NodeKind::Of(operation) = self.kind(row) { layout(operation) } else { None };
        let ((first, width), end) = layout.map_or(((0, 1), 0), |layout| (layout, self.parts(row).len()));
        (first..end).step_by(width)
    }

    /// The set or bag of these elements and counts, or those as exceptions to `rule`.
    pub(super) fn row(
        &mut self,
        kind: Operation,
        rule: Option<Datum>,
        entries: &mut [(Datum, Datum)],
    ) -> Datum {
        entries.sort_unstable();
        let width = if kind == Operation::Set && rule.is_none() { 1 } else { 2 };
        let entries = entries.iter().flat_map(|&(key, count)| [key, count].into_iter().take(width));
        match (rule, &rule.into_iter().chain(entries).collect::<Parts>()[..]) {
            (Some(rule), [_]) => rule,
            (Some(_), parts) => self.of(Operation::Except, parts),
            (None, parts) => self.of(kind, parts),
        }
    }

    /// The union, intersection or difference of two plain sets.
    pub(super) fn merge(&mut self, operation: Operation, x: Datum, y: Datum) -> Datum {
        let (mut left, mut right, mut merged) = (self.parts(x), self.parts(y), Parts::new());
        let (keeps_left, keeps_right) = (operation != Operation::Multiply, operation == Operation::Add);
        while let ([a, after_a @ ..], [b, after_b @ ..]) = (left, right) {
            let is_kept;
            (is_kept, left, right) = match a.cmp(b) {
                Ordering::Less => (keeps_left, after_a, right),
                Ordering::Greater => (keeps_right, left, after_b),
                Ordering::Equal => (operation != Operation::Subtract, after_a, after_b),
            };
            if is_kept {
                merged.push(*a.min(b));
            }
        }
        merged.extend_from_slice(if keeps_left { left } else { &[] });
        merged.extend_from_slice(if keeps_right { right } else { &[] });
        self.of(Operation::Set, &merged)
    }
}

impl Evaluation<'_> {
    /// Looks for `key` in a finite set or bag, or among exceptions or updates.
    pub(in crate::data::machine) fn find(&mut self, key: Datum, row: Datum) -> Outcome<KeyPlace> {
        let (store, parts) = (&self.store, self.store.parts(row));
        let is_set = store.kind(row) == NodeKind::Of(Operation::Set);
        let (first, pairs) = (parts.len() % 2, parts[parts.len() % 2..].as_chunks::<2>().0);
        if store.is_plain(key)
            && (store.is_plain(row) || !is_set && pairs.iter().all(|pair| store.is_plain(pair[0])))
        {
            let found = match is_set {
                true => parts.binary_search(&key),
                false => pairs.binary_search_by_key(&key, |pair| pair[0]).map(|pair| first + 2 * pair),
            };
            return Ok(found.map_or(KeyPlace::Absent, KeyPlace::At));
        }
        let mut place = KeyPlace::Absent;
        for at in self.store.keys(row) {
            match (self.equal(key, self.store.parts(row)[at])?, &place) {
                // A key that may also be another has no known count in a bag, but it is in a set.
                (Datum::TRUE, _) if is_set => return Ok(KeyPlace::At(at)),
                (Datum::TRUE, KeyPlace::Absent) => place = KeyPlace::At(at),
                (Datum::FALSE, _) => {}
                _ => place = KeyPlace::Undecided,
            }
        }
        Ok(place)
    }

    /// The position of an entry whose key is surely equal to `key`.
    pub(super) fn position(&mut self, key: Datum, entries: &[(Datum, Datum)]) -> Outcome<Option<usize>> {
        for (position, entry) in entries.iter().enumerate() {
            if self.equal(key, entry.0)? == Datum::TRUE {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// The keys of two rows, each once.
    pub(super) fn joint_keys(&mut self, x: Datum, y: Datum) -> Outcome<Parts> {
        let of = |row| self.store.keys(row).map(move |at| (row, at));
        let mut keys: Parts = of(x).chain(of(y)).map(|(row, at)| self.store.parts(row)[at]).collect();
        self.spend(keys.len())?;
        keys.sort_unstable();
        keys.dedup();
        if keys.iter().all(|&key| self.store.is_plain(key)) {
            return Ok(keys);
        }
        let mut distinct = Vec::new();
        for key in keys {
            if self.position(key, &distinct)?.is_none() {
                distinct.push((key, key));
            }
        }
        Ok(distinct.into_iter().map(|entry| entry.0).collect())
    }
}
