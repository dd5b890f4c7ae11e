//! Operations on lists, which are chains of cells.

use smallvec::SmallVec;

use crate::data::machine::Datum;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::NodeKind;
use crate::data::{Operation, Sort};

type Elements = SmallVec<[Datum; 32]>;

/// The longest list that is simply copied to add an element at its end.
const SHORT: u32 = 8;

impl Evaluation<'_> {
    pub(super) fn is_list(&self, datum: Datum) -> bool {
        datum == Datum::EMPTY || self.store.kind(datum) == NodeKind::Cell
    }

    pub(in crate::data::machine) fn prepend_all(&mut self, elements: &[Datum], rest: Datum) -> Outcome {
        self.spend(elements.len())?;
        Ok(elements.iter().rfold(rest, |rest, &element| self.store.cell(element, rest)))
    }

    /// At most `most` elements from the front, and the rest.
    fn unroll(&self, mut list: Datum, most: usize) -> (Elements, Datum) {
        let mut elements = Elements::new();
        while let Some((element, rest)) = self.store.split(list).filter(|_| elements.len() < most) {
            elements.push(element);
            list = rest;
        }
        (elements, list)
    }

    /// The result of an operation whose first operand is `list`, if it has one.
    pub(super) fn on_list(
        &mut self,
        operation: Operation,
        list: Datum,
        others: &[Datum],
    ) -> Outcome<Option<Datum>> {
        use Operation as O;
        let position = |index: Datum| index.as_small().and_then(|index| usize::try_from(index).ok());
        let length = self.store.length(list);
        Ok(match (operation, others) {
            (O::Head, _) => self.store.split(list).map(|(first, _)| first),
            (O::Tail, _) => self.store.split(list).map(|(_, rest)| rest),
            (O::Length, _) if length.is_some() => length.and_then(|length| Datum::small(length.into())),
            (O::Length, _) if self.store.is_vague(list) => {
                let least = self.store.elements(list).count() as i64;
                Some(self.store.unknown(&Sort::Integer(least, i64::MAX)))
            }
            (O::Index, &[index]) => position(index).and_then(|index| {
                self.work += index.min(length.unwrap_or(0) as usize) / 8;
                self.store.elements(list).nth(index)
            }),
            (O::Last, _) => length.and_then(|_| self.store.elements(list).last()),
            (O::Front, _) if length > Some(0) => {
                let (elements, _) = self.unroll(list, usize::MAX);
                Some(self.prepend_all(&elements[..elements.len() - 1], Datum::EMPTY)?)
            }
            (O::Concatenate, &[Datum::EMPTY]) => Some(list),
            (O::Append, &[last]) if length > Some(SHORT) => Some(self.append_to_long(list, last)?),
            (O::Append | O::Concatenate, &[last]) => {
                let (elements, rest) = self.unroll(list, usize::MAX);
                let end = match (rest, operation) {
                    (Datum::EMPTY, O::Append) => self.store.cell(last, Datum::EMPTY),
                    (Datum::EMPTY, _) => last,
                    _ => self.stuck(operation, &[rest, last])?,
                };
                Some(self.prepend_all(&elements, end)?)
            }
            (O::Replace | O::Remove, [index, new @ ..]) => {
                let Some((mut elements, rest)) = position(*index).map(|at| self.unroll(list, at)) else {
                    return Ok(None);
                };
                let Some((_, rest)) = self.store.split(rest) else { return Ok(None) };
                elements.extend_from_slice(new);
                Some(self.prepend_all(&elements, rest)?)
            }
            _ => None,
        })
    }

    /// `list <| last`. A queue has mostly had the same element added without its first, which is remembered.
    fn append_to_long(&mut self, list: Datum, last: Datum) -> Outcome {
        if let Some(&known) = self.memo.appended.get(&(list, last)) {
            return Ok(known);
        }
        let shorter = self
            .store
            .split(list)
            .and_then(|(first, rest)| Some((first, *self.memo.appended.get(&(rest, last))?)));
        let longer = match shorter {
            Some((first, rest)) => self.store.cell(first, rest),
            None => {
                let (mut elements, _) = self.unroll(list, usize::MAX);
                elements.push(last);
                self.prepend_all(&elements, Datum::EMPTY)?
            }
        };
        self.memo.appended.insert((list, last), longer);
        Ok(longer)
    }

    /// `x in list`
    pub(super) fn is_element(&mut self, x: Datum, mut list: Datum) -> Outcome {
        self.spend(self.store.length(list).unwrap_or(0) as usize / 8)?;
        if self.store.is_plain(x) && self.store.is_plain(list) {
            return Ok(self.store.elements(list).any(|element| element == x).into());
        }
        let mut undecided = Elements::new();
        while let Some((element, rest)) = self.store.split(list) {
            match self.equal(x, element)? {
                Datum::TRUE => return Ok(Datum::TRUE),
                Datum::FALSE => {}
                equal => undecided.push(equal),
            }
            list = rest;
        }
        let rest = if list == Datum::EMPTY { Datum::FALSE } else { self.stuck(Operation::In, &[x, list])? };
        undecided.into_iter().try_rfold(rest, |rest, equal| self.junction(Operation::Or, equal, rest))
    }
}
