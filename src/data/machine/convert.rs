//! From trees to interned values, and back.

use std::sync::Arc;

use itertools::Itertools;

use super::code::{Callee, DataProgram};
use super::store::{NodeKind, ValueStore};
use super::{Datum, Machine};
use crate::base::limits::deep;
use crate::data::value::ValueShape;
use crate::data::{Data, FunctionId, Name, Operation, Value};

/// How the parts of a set, bag or update are laid out: how many come before the entries, and how
/// many each entry has.
pub(super) fn layout(operation: Operation) -> Option<(usize, usize)> {
    match operation {
        Operation::Set => Some((0, 1)),
        Operation::Bag => Some((0, 2)),
        Operation::Except | Operation::Update => Some((1, 2)),
        _ => None,
    }
}

impl Machine {
    pub(crate) fn intern(&mut self, value: &Value) -> Datum {
        match &value.0 {
            ValueShape::Bool(truth) => (*truth).into(),
            ValueShape::Int(_) | ValueShape::Ratio(_) => self.state.store.number(value),
            _ => deep(|| self.intern_compound(value)),
        }
    }

    fn intern_compound(&mut self, value: &Value) -> Datum {
        if let Some((function, arguments)) = self.data.application(value) {
            let arguments = arguments.iter().map(|argument| self.intern(argument)).collect_vec();
            self.prepare(Callee::Function(function));
            return self.state.store.term(&self.data, function, &arguments);
        }
        let mut parts = value.parts().iter().map(|part| self.intern(part)).collect_vec();
        match &value.0 {
            ValueShape::Named(named) => {
                let head = self.undeclared(&named.name);
                self.state.store.make(NodeKind::Struct, head, &parts)
            }
            ValueShape::Closure(closure) => {
                let head = self.lambda(&closure.0, parts.len());
                self.state.store.make(NodeKind::Closure, head, &parts)
            }
            ValueShape::Term(Operation::Prepend, _) => self.state.store.cell(parts[0], parts[1]),
            ValueShape::Term(operation, _) => {
                let store = &mut self.state.store;
                if *operation == Operation::Update && store.kind(parts[0]) == NodeKind::Of(Operation::Update)
                {
                    let inner = store.parts(parts[0]);
                    if inner[1..].iter().step_by(2).chain([&parts[1]]).all(|&key| store.is_plain(key)) {
                        parts = [inner, &parts[1..]].concat();
                    }
                }
                if let Some((first, width)) = layout(*operation) {
                    let entries = parts[first..].chunks(width).sorted().flatten();
                    parts = parts[..first].iter().chain(entries).copied().collect();
                }
                store.of(*operation, &parts)
            }
            _ => parts.into_iter().rfold(Datum::EMPTY, |rest, element| self.state.store.cell(element, rest)),
        }
    }

    /// The head of values with this name, which needs no declaration.
    pub(super) fn undeclared(&mut self, name: &Name) -> u32 {
        match self.data.bearers.get(name) {
            Some(constructor) => constructor.0,
            None => (self.data.functions.len() + self.state.store.names.insert_full(name.clone()).0) as u32,
        }
    }

    pub(crate) fn value(&self, datum: Datum) -> Value {
        self.state.store.value(&self.data, &self.program, datum)
    }
}

impl ValueStore {
    pub(super) fn value(&self, data: &Data, program: &DataProgram, datum: Datum) -> Value {
        let value = |&part: &Datum| match part.as_small() {
            Some(integer) => integer.into(),
            None => deep(|| self.value(data, program, part)),
        };
        let parts = || self.parts(datum).iter().map(value).collect_vec();
        let head = self.node(datum).head as usize;
        match self.kind(datum) {
            NodeKind::Atom => datum.as_bool().map_or_else(|| Value::list([]), Value::from),
            NodeKind::Number => self.as_number(datum).unwrap_or_else(|| 0.into()),
            NodeKind::Unknown => Value::named("?", []),
            NodeKind::Cell => {
                let (mut elements, mut rest) = (Vec::new(), datum);
                while let Some((element, others)) = self.split(rest) {
                    elements.push(value(&element));
                    rest = others;
                }
                if rest == Datum::EMPTY {
                    return Value::list(elements);
                }
                elements
                    .into_iter()
                    .rfold(value(&rest), |rest, first| Value::term(Operation::Prepend, [first, rest]))
            }
            NodeKind::Struct | NodeKind::Term => match head.checked_sub(data.functions.len()) {
                Some(name) => Value::named(self.names[name].clone(), parts()),
                None => data.term(FunctionId(head as u32), &parts()),
            },
            NodeKind::Closure => {
                let abstraction = program.lambdas.keys()[head].clone();
                Value(ValueShape::Closure(Arc::new((abstraction, parts().into()))))
            }
            NodeKind::Of(operation) => {
                let parts = parts();
                let Some((first, width)) = layout(operation) else { return Value::term(operation, parts) };
                let entries = parts[first..].chunks(width).sorted_by(|x, y| data.order(&x[0], &y[0]));
                if operation == Operation::Update {
                    let update =
                        |f, entry: &[Value]| Value::term(operation, [f, entry[0].clone(), entry[1].clone()]);
                    return entries.rfold(parts[0].clone(), update);
                }
                Value::term(operation, parts[..first].iter().chain(entries.flatten()).cloned())
            }
        }
    }
}
