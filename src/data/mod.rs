//! Data: sorts, values, checked expressions and their evaluation.

mod evaluate;
mod expr;
mod operation;
mod sort;
mod value;

use rustc_hash::FxHashMap;

pub(crate) use evaluate::{Evaluator, Fault};
pub(crate) use expr::{Binder, Domain, Expr, ExprKind, Generator};
pub(crate) use operation::{Operation, Slot};
pub(crate) use sort::{Constructor, Sort};
pub use value::Value;
pub(crate) use value::{Name, write_arguments};

/// The data declarations of a specification.
#[derive(Clone, Debug, Default)]
pub(crate) struct Data {
    /// Every sort with a name.
    pub(crate) sorts: FxHashMap<Name, Sort>,
    /// The constructors of each structured sort.
    pub(crate) structs: FxHashMap<Name, Vec<Constructor>>,
    /// What each name means in an expression.
    pub(crate) symbols: FxHashMap<Name, Symbol>,
    /// The bodies of the functions; one that is being checked has none yet.
    pub(crate) functions: Vec<Option<Expr>>,
}

/// A declared name in an expression.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub(crate) parameters: Vec<Sort>,
    pub(crate) result: Sort,
    pub(crate) meaning: Meaning,
}

/// What applying a [`Symbol`] does.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Constant(Value),
    Constructor(Name),
    /// Takes the argument at this position from each of these constructors.
    Projection(Vec<(Name, usize)>),
    /// Tests for this constructor.
    Recogniser(Name),
    /// Evaluates the function body with this index.
    Function(usize),
}
