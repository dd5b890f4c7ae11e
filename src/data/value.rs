//! Data values.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

/// The name of an action, process, constructor or strategy.
pub(crate) type Name = Arc<str>;

/// A datum: a Boolean, an integer, a list, or a name with arguments such as `fork(2)`.
///
/// It displays as it is written in a specification.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(Shape);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shape {
    Bool(bool),
    Int(i64),
    List(Arc<[Value]>),
    Named(Arc<(Name, Box<[Value]>)>),
}

impl Value {
    /// The list of these elements.
    pub fn list(elements: impl IntoIterator<Item = Value>) -> Self {
        Self(Shape::List(elements.into_iter().collect()))
    }

    /// The value `name(arguments)`, or plain `name` without arguments.
    pub fn named(name: impl Into<Arc<str>>, arguments: impl IntoIterator<Item = Value>) -> Self {
        Self(Shape::Named(Arc::new((name.into(), arguments.into_iter().collect()))))
    }

    /// The Boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Shape::Bool(value) = self.0 { Some(value) } else { None }
    }

    /// The integer, if this is one.
    pub fn as_int(&self) -> Option<i64> {
        if let Shape::Int(value) = self.0 { Some(value) } else { None }
    }

    /// The elements, if this is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Shape::List(elements) = &self.0 { Some(elements) } else { None }
    }

    /// The name and arguments, if this is a named value.
    pub fn as_named(&self) -> Option<(&str, &[Value])> {
        if let Shape::Named(named) = &self.0 { Some((&named.0, &named.1)) } else { None }
    }

    /// A thread's number, or a count, as an integer.
    pub(crate) fn number(number: usize) -> Self {
        Self::from(i64::try_from(number).unwrap_or(i64::MAX))
    }

    /// The integer, if this is one that is not negative.
    pub(crate) fn as_number(&self) -> Option<usize> {
        self.as_int().and_then(|number| number.try_into().ok())
    }

    /// The elements of a list, or the arguments of a named value.
    pub(crate) fn parts(&self) -> &[Value] {
        match &self.0 {
            Shape::Bool(_) | Shape::Int(_) => &[],
            Shape::List(elements) => elements,
            Shape::Named(named) => &named.1,
        }
    }

    /// The number of values in this one, itself included, and how deep they nest.
    pub(crate) fn size_and_depth(&self) -> (usize, usize) {
        let parts = self.parts().iter().map(Value::size_and_depth);
        parts.fold((1, 1), |(size, depth), part| (size + part.0, depth.max(part.1 + 1)))
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self(Shape::Bool(value))
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self(Shape::Int(value))
    }
}

/// Writes `(a, b)`, or nothing if there are no arguments.
pub(crate) fn write_arguments(f: &mut fmt::Formatter<'_>, arguments: &[Value]) -> fmt::Result {
    if arguments.is_empty() { Ok(()) } else { write!(f, "({})", arguments.iter().format(", ")) }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::limits::deep(|| match &self.0 {
            Shape::Bool(value) => write!(f, "{value}"),
            Shape::Int(value) => write!(f, "{value}"),
            Shape::List(elements) => write!(f, "[{}]", elements.iter().format(", ")),
            Shape::Named(named) => f.write_str(&named.0).and_then(|()| write_arguments(f, &named.1)),
        })
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
