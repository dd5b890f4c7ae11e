//! What expressions and equations are compiled to.
//!
//! Code runs in a frame of slots. The arguments of a function are in its first slots, and every other
//! variable has one of its own.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Datum;
use super::search::Search;
use crate::base::source::Site;
use crate::data::abstraction::Abstraction;
use crate::data::equation::Pattern;
use crate::data::{FunctionId, Operation, Sort};

/// Code that gives a datum.
#[derive(Clone)]
pub(super) enum Op {
    Constant(Datum),
    Slot(u32),
    Compound(Arc<Compound>),
}

pub(super) struct Compound {
    pub(super) form: OpForm,
    pub(super) site: Site,
}

pub(super) enum OpForm {
    Not(Op),
    /// `&&`, or `||`: the left operand is the result if it is this datum.
    Junction(Datum, Op, Op),
    If(Op, Op, Op),
    /// `==`, or else `!=`.
    Equal(bool, Op, Op),
    /// `<`, `<=`, `>` or `>=`, which on integers holds if their difference is within these bounds.
    Order(Operation, (i64, i64), Op, Op),
    Unary(Operation, Op),
    Binary(Operation, Op, Op),
    /// An operation with any other number of operands.
    Operate(Operation, Box<[Op]>),
    /// A function that has no equation for this many arguments.
    Build(FunctionId, Box<[Op]>),
    /// An operation that has no equation left to try.
    Stuck(Operation, Box<[Op]>),
    /// A name without declaration, or a closure, with this head.
    Make(super::store::NodeKind, u32, Box<[Op]>),
    /// A projection or a recogniser.
    Select(FunctionId, Op),
    Call(BodyId, Box<[Op]>),
    /// Fills slots, and goes on.
    Let(Box<[(u32, Op)]>, Op),
    RewriteRules(Box<RewriteRules>),
    Within(Sort, Op),
    Exists(Box<Search>),
    Comprehension(Op, Box<[ListClause]>),
    /// Makes sure of room on the stack, and goes on.
    Deep(Op),
}

/// A part of a comprehension.
pub(super) enum ListClause {
    Each(Search),
    Filter(Op),
}

/// Equations to try on some arguments.
pub(super) struct RewriteRules {
    pub(super) rules: Vec<RewriteRule>,
    pub(super) index: Index,
    /// What it comes to if none applies.
    pub(super) otherwise: Op,
    pub(super) result: Sort,
}

pub(super) struct RewriteRule {
    /// The arguments that do not match whatever they are.
    pub(super) patterns: Vec<(Op, Pattern<Op>)>,
    pub(super) condition: Option<Op>,
    pub(super) right: Op,
}

/// Finds the rules that may apply, by the tops of the arguments.
pub(super) enum Index {
    Try(Box<[u32]>),
    /// By [`ValueStore::key`](super::store::ValueStore::key) of an argument, in the order of the keys.
    Switch(Op, Box<[(u32, Index)]>, Box<Index>),
}

/// What has equations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    Function(FunctionId),
    Operation(Operation),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BodyId(pub(super) u32);

/// The code of a function for one number of arguments, or of a `lambda`.
pub(super) struct Body {
    pub(super) op: Op,
    pub(super) slots: u32,
    /// An estimate of the work in one call, without the calls that it makes.
    pub(super) weight: u32,
}

/// Code that is entered from outside.
pub(super) struct Entry<T> {
    pub(super) code: T,
    /// The variables to copy to the first slots.
    pub(super) reads: Box<[u32]>,
    pub(super) slots: u32,
}

#[derive(Default)]
pub(super) struct DataProgram {
    /// A body is compiled when code first names its function.
    pub(super) bodies: Vec<Option<Body>>,
    /// The body for each number of arguments that has equations.
    pub(super) equations: FxHashMap<(Callee, usize), BodyId>,
    pub(super) lambdas: IndexMap<Abstraction, BodyId, FxBuildHasher>,
    /// The `lambda` that makes all functions of a finite sort.
    pub(super) tables: FxHashMap<Sort, u32>,
    pub(super) expressions: Vec<(Entry<Op>, Site)>,
    pub(super) sums: Vec<Entry<Search>>,
}

impl Op {
    pub(super) fn new(form: OpForm, site: &Site) -> Self {
        Self::Compound(Arc::new(Compound { form, site: site.clone() }))
    }

    pub(super) fn as_constant(&self) -> Option<Datum> {
        if let Self::Constant(datum) = self { Some(*datum) } else { None }
    }
}

impl DataProgram {
    pub(super) fn reserve(&mut self) -> BodyId {
        self.bodies.push(None);
        BodyId(self.bodies.len() as u32 - 1)
    }
}
