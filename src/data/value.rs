//! Data values, as trees.

use std::sync::Arc;

use num_rational::BigRational;

use super::abstraction::Abstraction;
use super::{FunctionId, Operation};
use crate::base::limits::deep;

/// The name of an action, process, constructor or strategy.
pub(crate) type Name = Arc<str>;

/// A datum: a Boolean, a number, a list, a name with arguments such as `fork(2)`, a set, a bag, a
/// function, or a term that no equation rewrites.
///
/// It displays as it is written in a specification.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(super) ValueShape);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum ValueShape {
    Bool(bool),
    Int(i64),
    List(Arc<[Value]>),
    Named(Arc<Named>),
    /// A fraction, or an integer that does not fit in 64 bits.
    Ratio(Arc<BigRational>),
    /// A set, a bag or an updated function, under the operation that writes it; or an operation that
    /// is stuck on these operands.
    Term(Operation, Arc<[Value]>),
    /// A `lambda`, with the values that it captured.
    Closure(Arc<(Abstraction, Box<[Value]>)>),
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Named {
    pub(super) name: Name,
    pub(super) arguments: Box<[Value]>,
    /// The function, unless the name tells it: see [`Data::head`](super::Data::head).
    pub(super) function: Option<FunctionId>,
}

impl Value {
    /// The list of these elements.
    pub fn list(elements: impl IntoIterator<Item = Value>) -> Self {
        Self(ValueShape::List(elements.into_iter().collect()))
    }

    /// The value `name(arguments)`, or plain `name` without arguments.
    pub fn named(name: impl Into<Arc<str>>, arguments: impl IntoIterator<Item = Value>) -> Self {
        let arguments = arguments.into_iter().collect();
        Self(ValueShape::Named(Arc::new(Named { name: name.into(), arguments, function: None })))
    }

    pub(super) fn term(operation: Operation, operands: impl IntoIterator<Item = Value>) -> Self {
        Self(ValueShape::Term(operation, operands.into_iter().collect()))
    }

    /// The Boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let ValueShape::Bool(value) = self.0 { Some(value) } else { None }
    }

    /// The integer, if this is one that fits in 64 bits.
    pub fn as_int(&self) -> Option<i64> {
        if let ValueShape::Int(value) = self.0 { Some(value) } else { None }
    }

    /// The elements, if this is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let ValueShape::List(elements) = &self.0 { Some(elements) } else { None }
    }

    /// The name and arguments, if this is a named value.
    pub fn as_named(&self) -> Option<(&str, &[Value])> {
        if let ValueShape::Named(named) = &self.0 { Some((&named.name, &named.arguments)) } else { None }
    }

    /// The operands, if this is a term of `operation`.
    pub(super) fn as_term(&self, operation: Operation) -> Option<&[Value]> {
        matches!(self.0, ValueShape::Term(top, _) if top == operation).then(|| self.parts())
    }

    /// A thread's number, or a count, as an integer.
    pub(crate) fn number(number: usize) -> Self {
        Self::from(i64::try_from(number).unwrap_or(i64::MAX))
    }

    /// The integer, if this is one that is not negative.
    pub(crate) fn as_number(&self) -> Option<usize> {
        self.as_int().and_then(|number| number.try_into().ok())
    }

    /// The values directly inside this one, such as the elements of a list or the arguments of a name.
    pub(crate) fn parts(&self) -> &[Value] {
        match &self.0 {
            ValueShape::Bool(_) | ValueShape::Int(_) | ValueShape::Ratio(_) => &[],
            ValueShape::List(parts) | ValueShape::Term(_, parts) => parts,
            ValueShape::Named(named) => &named.arguments,
            ValueShape::Closure(closure) => &closure.1,
        }
    }

    /// The number of values in this one, itself included, and how deep they nest.
    pub(crate) fn size_and_depth(&self) -> (usize, usize) {
        let parts = self.parts().iter().map(|part| match part.parts() {
            [] => (1, 1),
            _ => deep(|| part.size_and_depth()),
        });
        parts.fold((1, 1), |(size, depth), part| (size + part.0, depth.max(part.1 + 1)))
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self(ValueShape::Bool(value))
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self(ValueShape::Int(value))
    }
}
