//! Sets and bags. A set is taken as a bag whose counts are 0 and 1.
//!
//! An infinite one is a rule, with finitely many exceptions that each differ from it. A rule is a
//! comprehension, or an operation on rules.

use Operation as O;
use smallvec::SmallVec;

use super::KeyPlace;
use crate::base::limits::deep;
use crate::data::machine::Datum;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::NodeKind;
use crate::data::{Operation, Sort};

type Entries = SmallVec<[(Datum, Datum); 8]>;

impl Evaluation<'_> {
    /// [`Operation::Set`] or [`Operation::Bag`], if this is one or the other and not a stuck term.
    pub(super) fn collection(&self, datum: Datum) -> Option<Operation> {
        let NodeKind::Of(operation) = self.store.kind(datum) else { return None };
        let of_rule =
            |&part: &Datum| deep(|| self.collection(part)).filter(|_| self.rule(part) == Some(part));
        match (operation, self.store.parts(datum)) {
            (O::Set | O::SetOf, _) => Some(O::Set),
            (O::Bag | O::BagOf, _) => Some(O::Bag),
            (O::SetToBag, [x]) => of_rule(x).and(Some(O::Bag)),
            (O::BagToSet, [x]) => of_rule(x).and(Some(O::Set)),
            (O::Add | O::Multiply | O::Subtract, [x, y]) => of_rule(x).and(of_rule(y)),
            (O::Except, [rule, ..]) => of_rule(rule),
            _ => None,
        }
    }

    /// The rule of a set or bag, unless it is finite.
    pub(super) fn rule(&self, collection: Datum) -> Option<Datum> {
        match self.store.kind(collection) {
            NodeKind::Of(O::Set | O::Bag) => None,
            NodeKind::Of(O::Except) => Some(self.store.parts(collection)[0]),
            _ => Some(collection),
        }
    }

    /// What a closure gives, if that is the same for all arguments.
    fn constant(&self, closure: Datum) -> Option<Datum> {
        let (node, captured) = (self.store.node(closure), self.store.parts(closure));
        let is_constant = node.kind == NodeKind::Closure
            && self.program.lambdas.keys()[node.head as usize].is_constant(captured.len());
        is_constant.then(|| captured[0])
    }

    pub(super) fn is_everything(&self, rule: Datum) -> bool {
        self.store.kind(rule) == NodeKind::Of(O::SetOf)
            && self.constant(self.store.parts(rule)[0]) == Some(Datum::TRUE)
    }

    /// The result of an operation on sets or bags, if it has one.
    pub(super) fn on_collections(
        &mut self,
        operation: Operation,
        operands: &[Datum],
    ) -> Outcome<Option<Datum>> {
        let last = operands.last().and_then(|&last| self.collection(last));
        let is_finite = |x| last.is_some() && self.rule(x).is_none();
        Ok(match (operation, operands) {
            (O::In | O::Count, &[x, all]) if last.is_some() => {
                let count = self.count(x, all)?;
                let answer = if operation == O::In { self.less(O::Less, Datum::ZERO, count)? } else { count };
                Some(answer).filter(|&answer| !self.store.is_vague(answer))
            }
            _ if operands.iter().any(|&operand| self.store.is_vague(operand))
                && !matches!(operation, O::SetOf | O::BagOf) =>
            {
                None
            }
            (O::Set, _) => Some(self.finite(O::Set, operands.iter().map(|&x| (x, Datum::ONE)).collect())?),
            (O::Bag, _) => {
                Some(self.finite(O::Bag, operands.chunks(2).map(|pair| (pair[0], pair[1])).collect())?)
            }
            (O::ListToSet, &[list]) => {
                let entries = self.store.elements(list).map(|x| (x, Datum::ONE)).collect();
                Some(self.finite(O::Set, entries)?)
            }
            (O::SetOf | O::BagOf, &[function]) => Some(match self.constant(function) {
                Some(Datum::FALSE) => self.store.of(O::Set, &[]),
                Some(Datum::ZERO) => self.store.of(O::Bag, &[]),
                _ => self.store.of(operation, operands),
            }),
            (O::Length, &[all]) if is_finite(all) => self.size(all)?,
            (O::Pick, &[all]) if is_finite(all) => self.least(all)?,
            (O::SetToBag | O::BagToSet, &[all]) if last.is_some() => {
                let rule = self.rule(all).map(|rule| match self.store.kind(rule) {
                    NodeKind::Of(O::SetToBag) if operation == O::BagToSet => self.store.parts(rule)[0],
                    _ => self.store.of(operation, &[rule]),
                });
                self.combine(
                    operation,
                    if operation == O::SetToBag { O::Bag } else { O::Set },
                    rule,
                    [all, all],
                )?
            }
            (O::Add | O::Multiply | O::Subtract, &[x, y]) => match self.collection(x).and(last) {
                Some(O::Set) if self.store.is_plain(x) && self.store.is_plain(y) => {
                    self.spend((self.store.parts(x).len() + self.store.parts(y).len()) / 8)?;
                    Some(self.store.merge(operation, x, y))
                }
                Some(kind) => {
                    let rule = self.combine_rules(operation, kind, self.rule(x), self.rule(y));
                    self.combine(operation, kind, rule, [x, y])?
                }
                None => None,
            },
            _ => None,
        })
    }

    /// The set or bag of these elements, whose counts add up.
    pub(in crate::data::machine) fn finite(&mut self, kind: Operation, mut entries: Entries) -> Outcome {
        self.spend(entries.len())?;
        entries.sort_unstable();
        let (are_plain, mut distinct) =
            (entries.iter().all(|entry| self.store.is_plain(entry.0)), Entries::new());
        for (element, count) in entries.into_iter().filter(|entry| entry.1 != Datum::ZERO) {
            let from = if are_plain { distinct.len().saturating_sub(1) } else { 0 };
            match self.position(element, &distinct[from..])? {
                Some(at) => {
                    distinct[from + at].1 = self.binary(O::Add, distinct[from + at].1, count, self.site)?
                }
                None => distinct.push((element, count)),
            }
        }
        Ok(self.store.row(kind, None, &mut distinct))
    }

    fn size(&mut self, all: Datum) -> Outcome<Option<Datum>> {
        let (mut size, is_set) = (Datum::ZERO, self.collection(all) == Some(O::Set));
        if is_set && self.store.is_plain(all) {
            return Ok(Datum::small(self.store.parts(all).len() as i64));
        }
        for at in self.store.keys(all) {
            let parts = self.store.parts(all);
            let (element, count) = (parts[at], if is_set { Datum::ONE } else { parts[at + 1] });
            for before in (0..at).filter(|_| is_set) {
                if self.equal(element, self.store.parts(all)[before])? != Datum::FALSE {
                    return Ok(None);
                }
            }
            size = self.binary(O::Add, size, count, self.site)?;
        }
        Ok(Some(size))
    }

    fn least(&mut self, all: Datum) -> Outcome<Option<Datum>> {
        let mut least = None;
        for at in self.store.keys(all) {
            let element = self.store.parts(all)[at];
            match least.map_or(Ok(Datum::TRUE), |least| self.less(O::Less, element, least))? {
                Datum::TRUE => least = Some(element),
                Datum::FALSE => {}
                _ => return Ok(None),
            }
        }
        Ok(least)
    }

    /// How often `x` is in a set or bag: a number, or else an unknown.
    pub(super) fn count(&mut self, x: Datum, all: Datum) -> Outcome {
        let NodeKind::Of(operation) = self.store.kind(all) else { return Ok(self.store.unknown(&Sort::NAT)) };
        let part = |this: &Self, at: usize| this.store.parts(all)[at];
        let count = match operation {
            O::Set | O::Bag | O::Except => match self.find(x, all)? {
                KeyPlace::At(_) if operation == O::Set => return Ok(Datum::ONE),
                KeyPlace::At(at) => part(self, at + 1),
                KeyPlace::Absent if operation == O::Except => self.count(x, part(self, 0))?,
                KeyPlace::Absent => return Ok(Datum::ZERO),
                KeyPlace::Undecided => all,
            },
            O::SetOf | O::BagOf => {
                let answer = self.apply(part(self, 0), &[x])?;
                answer.as_bool().and_then(|is_in| Datum::small(is_in.into())).unwrap_or(answer)
            }
            _ => {
                let operands = [part(self, 0), part(self, self.store.parts(all).len() - 1)];
                let kind = self.collection(all).unwrap_or(O::Bag);
                deep(|| self.joint_count(operation, kind, x, operands))?
            }
        };
        if self.store.kind(count) == NodeKind::Number {
            return Ok(count);
        }
        let most = if self.collection(all) == Some(O::Set) { 1 } else { i64::MAX };
        let (low, high) = self.interval(count);
        Ok(self.store.unknown(&Sort::Integer(low.clamp(0, most), high.clamp(0, most))))
    }

    /// How often `x` is in the result of `operation`, which is of this `kind`.
    fn joint_count(
        &mut self,
        operation: Operation,
        kind: Operation,
        x: Datum,
        [a, b]: [Datum; 2],
    ) -> Outcome {
        let (m, site) = (self.count(x, a)?, self.site);
        let n = if a == b { m } else { self.count(x, b)? };
        match (operation, kind) {
            (O::Add, O::Bag) => self.binary(O::Add, m, n, site),
            (O::Add, _) => self.binary(O::Max, m, n, site),
            (O::Multiply, _) => self.binary(O::Min, m, n, site),
            (O::Subtract, _) => {
                self.binary(O::Subtract, m, n, site).and_then(|n| self.binary(O::Max, n, Datum::ZERO, site))
            }
            _ => self.binary(O::Min, m, Datum::ONE, site),
        }
    }

    /// The result of `operation`, given its rule, unless an exception to that is not decided.
    fn combine(
        &mut self,
        operation: Operation,
        kind: Operation,
        rule: Option<Datum>,
        [x, y]: [Datum; 2],
    ) -> Outcome<Option<Datum>> {
        let mut entries = Entries::new();
        for key in self.joint_keys(x, y)? {
            let count = self.joint_count(operation, kind, key, [x, y])?;
            if self.store.is_vague(count) {
                return Ok(None);
            }
            if count != rule.map_or(Ok(Datum::ZERO), |rule| self.count(key, rule))? {
                entries.push((key, count));
            }
        }
        Ok(Some(self.store.row(kind, rule, &mut entries)))
    }

    fn combine_rules(
        &mut self,
        operation: Operation,
        kind: Operation,
        x: Option<Datum>,
        y: Option<Datum>,
    ) -> Option<Datum> {
        let (Some(x), Some(y)) = (x, y) else {
            return match operation {
                O::Add => x.or(y),
                O::Subtract => x,
                _ => None,
            };
        };
        let is_complement =
            self.store.kind(y) == NodeKind::Of(O::Subtract) && self.is_everything(self.store.parts(y)[0]);
        match (operation, self.is_everything(x), self.is_everything(y)) {
            (O::Subtract, _, is_all) if is_all || x == y => None,
            (O::Subtract, true, _) if is_complement => Some(self.store.parts(y)[1]),
            (O::Add, true, _) | (O::Multiply, _, true) => Some(x),
            (O::Add, _, true) | (O::Multiply, true, _) => Some(y),
            _ if x == y && (operation, kind) != (O::Add, O::Bag) => Some(x),
            _ => Some(self.store.of(operation, &[x, y])),
        }
    }
}
