//! Data, for both languages: sorts, values, checked expressions and their evaluation.
//!
//! A front end declares functions and equations in a [`Data`], and builds [`Expr`]s. The
//! [`Evaluator`] walks those and gives [`Value`]s, which are trees. The [`Machine`] compiles them and
//! gives [`Datum`]s, which are interned; it also solves the conditions of sums.

mod abstraction;
mod bounds;
mod equation;
mod evaluate;
mod expr;
mod function;
mod machine;
mod members;
mod number;
mod operation;
mod plain;
mod print;
mod sort;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use bounds::Fault;
pub(crate) use equation::Equation;
pub(crate) use evaluate::Evaluator;
pub(crate) use expr::{Binder, Domain, Expr, ExprKind, Generator};
pub(crate) use function::{Function, FunctionId, Role};
pub(crate) use machine::{Code, Datum, Machine, Plan};
pub(crate) use operation::Operation;
pub(crate) use print::write_arguments;
use rustc_hash::FxHashMap;
pub(crate) use sort::Sort;
pub(crate) use value::Name;
pub use value::Value;

/// The data declarations of a specification.
#[derive(Clone, Debug, Default)]
pub(crate) struct Data {
    partiality: Partiality,
    functions: Vec<Function>,
    /// The constructors of each declared sort, in order.
    constructors: FxHashMap<Name, Vec<FunctionId>>,
    /// For each name, the first constructor of a `struct` that has it.
    bearers: FxHashMap<Name, FunctionId>,
    /// Equations on built-in operations. They apply where the built-in meaning gives no value.
    extensions: Vec<(Operation, equation::Rewrite)>,
    /// Every sort with a name, in `.acp`.
    pub(crate) sorts: FxHashMap<Name, Sort>,
    /// What each name means in an expression of `.acp`.
    pub(crate) symbols: FxHashMap<Name, Symbol>,
}

/// What becomes of a term without a value, such as `head([])`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Partiality {
    /// It is an error, and so is an integer of more than 64 bits. This is `.acp`.
    #[default]
    Error,
    /// It stays as it is, and is a value. This is mCRL2.
    Stuck,
}

/// A declared name in an expression.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub(crate) parameters: Vec<Sort>,
    pub(crate) result: Sort,
    pub(crate) meaning: Meaning,
}

/// What a [`Symbol`] stands for.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Constant(Value),
    Function(FunctionId),
}

impl Data {
    pub(crate) fn new(partiality: Partiality) -> Self {
        Self { partiality, ..Self::default() }
    }

    /// Whether a term without a value is an error.
    fn is_strict(&self) -> bool {
        self.partiality == Partiality::Error
    }
}
