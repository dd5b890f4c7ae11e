//! What the built-in operations mean on plain values.
//!
//! A value is plain if it is equal to no other: Booleans, numbers, and lists, structures, finite sets
//! and finite bags of plain values. Functions, infinite sets and stuck terms are not.

use std::cmp::Ordering;

use itertools::{EitherOrBoth, Itertools};

use super::number::Undefined;
use super::value::ValueShape;
use super::{Data, Operation, Role, Value};
use crate::base::limits::deep;

impl Data {
    pub(super) fn is_plain(&self, value: &Value) -> bool {
        let is_plain = match &value.0 {
            ValueShape::Closure(_) => false,
            ValueShape::Term(operation, _) => matches!(operation, Operation::Set | Operation::Bag),
            ValueShape::Named(named) => self.head(value).is_none_or(|head| {
                self[head].role == Role::Struct
                    && (self.is_strict() || named.arguments.len() == self[head].parameters().len())
            }),
            _ => true,
        };
        is_plain && value.parts().iter().all(|part| deep(|| self.is_plain(part)))
    }

    /// The order of the elements of a set: by number, by constructor, and then part by part.
    pub(super) fn order(&self, x: &Value, y: &Value) -> Ordering {
        let top = match (&x.0, &y.0) {
            (ValueShape::Named(a), ValueShape::Named(b)) => {
                (self.head(x), &a.name).cmp(&(self.head(y), &b.name))
            }
            (ValueShape::Term(a, _), ValueShape::Term(b, _)) => a.cmp(b),
            (ValueShape::List(_), ValueShape::List(_)) => Ordering::Equal,
            _ => return x.compare_numbers(y).unwrap_or_else(|| x.cmp(y)),
        };
        let mut parts = x.parts().iter().zip(y.parts()).map(|(x, y)| deep(|| self.order(x, y)));
        top.then_with(|| parts.find(|order| order.is_ne()).unwrap_or(x.parts().len().cmp(&y.parts().len())))
    }

    /// `x < y`: that order, but for sets and bags, where it is inclusion.
    fn is_less(&self, x: &Value, y: &Value) -> bool {
        if let ValueShape::Term(..) = x.0 {
            return x != y && self.combine(Operation::Multiply, x, y).is_ok_and(|common| common == *x);
        }
        match x.parts().iter().zip(y.parts()).find(|(x, y)| x != y) {
            Some((a, b)) if self.head(x) == self.head(y) => deep(|| self.is_less(a, b)),
            _ => self.order(x, y).is_lt(),
        }
    }

    /// The result for plain operands of the right sorts, unless the operation takes a function.
    pub(super) fn apply(&self, operation: Operation, operands: &[Value]) -> Result<Value, Undefined> {
        use Operation as O;
        let is_collection = |value: &Value| matches!(value.0, ValueShape::Term(..));
        let is_bag = |value: &Value| value.as_term(O::Bag).is_some();
        let counted = |elements: &[Value]| elements.iter().map(|x| (x.clone(), 1.into())).collect();
        Ok(match (operation, operands) {
            (O::Not, [x]) => (x.as_bool() == Some(false)).into(),
            (O::Equal, [x, y]) => (x == y).into(),
            (O::Unequal, [x, y]) => (x != y).into(),
            (O::Less, [x, y]) | (O::Greater, [y, x]) => self.is_less(x, y).into(),
            (O::AtMost, [x, y]) | (O::AtLeast, [y, x]) => (x == y || self.is_less(x, y)).into(),
            (O::List, _) => joined([operands]),
            (O::Set, _) => self.collection(O::Set, counted(operands))?,
            (O::Bag, _) => self.collection(O::Bag, operands.iter().cloned().tuples().collect())?,
            (O::Prepend, [x, list]) => joined([std::slice::from_ref(x), list.parts()]),
            (O::ListToSet, [list]) => self.collection(O::Set, counted(list.parts()))?,
            (O::SetToBag, [set]) => self.collection(O::Bag, entries(set))?,
            (O::BagToSet, [bag]) => self.collection(O::Set, entries(bag))?,
            (O::In, [x, all]) => all.parts().iter().step_by(1 + usize::from(is_bag(all))).contains(x).into(),
            (O::Length, [all]) if !is_bag(all) => Value::number(all.parts().len()),
            (O::Count, [x, bag]) => {
                entries(bag).into_iter().find(|entry| entry.0 == *x).map_or(0.into(), |e| e.1)
            }
            (O::Length, [all]) => {
                entries(all).into_iter().try_fold(0.into(), |sum, entry| count(O::Add, sum, entry.1))?
            }
            (O::Pick, [all]) => {
                all.parts().first().ok_or_else(|| because("an empty set has no element"))?.clone()
            }
            (_, [x, y]) if is_collection(x) => self.combine(operation, x, y)?,
            (_, [Value(ValueShape::List(list)), rest @ ..]) => on_list(operation, list, rest)?,
            _ => operation
                .on_numbers(operands)
                .ok_or_else(|| because("this is neither a number nor a list"))??,
        })
    }

    /// The set or bag of these elements, whose counts add up.
    fn collection(&self, kind: Operation, mut entries: Vec<(Value, Value)>) -> Result<Value, Undefined> {
        entries.retain(|entry| entry.1 != 0.into());
        entries.sort_by(|x, y| self.order(&x.0, &y.0));
        let mut parts = Vec::new();
        for same in entries.chunk_by(|x, y| x.0 == y.0) {
            parts.push(same[0].0.clone());
            if kind == Operation::Bag {
                parts.push(
                    same.iter()
                        .try_fold(0.into(), |sum, entry| count(Operation::Add, sum, entry.1.clone()))?,
                );
            }
        }
        Ok(Value::term(kind, parts))
    }

    /// The union, intersection or difference of two sets or two bags.
    fn combine(&self, operation: Operation, x: &Value, y: &Value) -> Result<Value, Undefined> {
        let pairs = entries(x).into_iter().merge_join_by(entries(y), |x, y| self.order(&x.0, &y.0));
        let combined = pairs.map(|pair| {
            let (element, m, n) = match pair {
                EitherOrBoth::Both((element, m), (_, n)) => (element, m, n),
                EitherOrBoth::Left((element, m)) => (element, m, 0.into()),
                EitherOrBoth::Right((element, n)) => (element, 0.into(), n),
            };
            let total =
                count(if operation == Operation::Multiply { Operation::Min } else { operation }, m, n)?;
            Ok((element, count(Operation::Max, total, 0.into())?))
        });
        let kind = if x.as_term(Operation::Bag).is_some() { Operation::Bag } else { Operation::Set };
        self.collection(kind, combined.try_collect()?)
    }
}

/// The elements of a list, set or bag, with their counts.
fn entries(all: &Value) -> Vec<(Value, Value)> {
    match all.as_term(Operation::Bag) {
        Some(parts) => parts.iter().cloned().tuples().collect(),
        None => all.parts().iter().map(|element| (element.clone(), 1.into())).collect(),
    }
}

fn count(operation: Operation, m: Value, n: Value) -> Result<Value, Undefined> {
    operation.on_numbers(&[m, n]).ok_or_else(|| because("a count is not a number"))?
}

fn on_list(operation: Operation, list: &[Value], rest: &[Value]) -> Result<Value, Undefined> {
    use Operation as O;
    let position = |index: &Value| {
        let outside =
            || because(&format!("index {index} is outside a list of length {}; the first is 0", list.len()));
        index.as_number().filter(|&index| index < list.len()).ok_or_else(outside)
    };
    match (operation, list, rest) {
        (O::Append, _, last) => Ok(joined([list, last])),
        (O::Concatenate, _, [other]) => Ok(joined([list, other.parts()])),
        (O::Index, _, [index]) => Ok(list[position(index)?].clone()),
        (O::Replace | O::Remove, _, [index, new @ ..]) => {
            position(index).map(|at| joined([&list[..at], new, &list[at + 1..]]))
        }
        (O::Head, [x, ..], _) | (O::Last, [.., x], _) => Ok(x.clone()),
        (O::Tail, [_, others @ ..], _) | (O::Front, [others @ .., _], _) => Ok(joined([others])),
        (O::Head, ..) => Err(because("an empty list has no head")),
        (O::Last, ..) => Err(because("an empty list has no last element")),
        (O::Tail | O::Front, ..) => Err(because("an empty list has no tail")),
        _ => Err(because("a list is not a number")),
    }
}

fn because(cause: &str) -> Undefined {
    Undefined::Because(cause.to_owned())
}

fn joined<const N: usize>(parts: [&[Value]; N]) -> Value {
    Value::list(parts.concat())
}
