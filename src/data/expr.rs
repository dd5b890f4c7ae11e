//! Expressions whose names are resolved and whose sorts are checked.

use std::sync::Arc;

use super::{Meaning, Operation, Sort, Value};
use crate::syntax::Site;

/// An expression, with its place for the errors that only evaluation finds.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) site: Site,
}

/// The top of an expression.
#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Value(Value),
    /// The variable in this slot. Slots count from the outermost parameter.
    Variable(usize),
    List(Vec<Expr>),
    Declared(Meaning, Vec<Expr>),
    BuiltIn(Operation, Vec<Expr>),
    /// The operand, which must be within the bounds of the sort.
    Within(Sort, Box<Expr>),
    /// `[element | generators]`
    Comprehension(Box<Expr>, Vec<Generator>),
    /// Whether the condition has this value for some values of the binders.
    Exists(bool, Vec<Generator>, Box<Expr>),
}

/// A part of a comprehension, quantifier or sum.
#[derive(Clone, Debug)]
pub(crate) enum Generator {
    /// Fills the next slot with each value in turn.
    Bind(Binder),
    Filter(Expr),
}

/// A variable that ranges over a domain.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub(crate) domain: Domain,
    pub(crate) site: Site,
}

/// The values that a binder takes.
#[derive(Clone, Debug)]
pub(crate) enum Domain {
    Values(Arc<[Value]>),
    /// From one bound to the other, inclusive.
    Range(Expr, Expr),
    Elements(Expr),
}
