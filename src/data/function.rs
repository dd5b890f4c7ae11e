//! Declared functions: constructors, projections, recognisers and those that equations define.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::equation::Rewrite;
use super::value::{Named, ValueShape};
use super::{Data, Expr, ExprKind, Name, Operation, Sort, Value};

/// A function or constant of a [`Data`]. They are numbered in the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FunctionId(pub(super) u32);

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub(crate) name: Name,
    /// A function sort, unless this is a constant.
    pub(crate) sort: Sort,
    pub(crate) role: Role,
    /// Its equations, in the order in which they are tried.
    pub(super) rewrites: Vec<Rewrite>,
    /// Whether its equations lead to any that are recursive.
    pub(super) may_diverge: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A constructor of a `struct`. Different ones give different values, in the order of declaration.
    Struct,
    /// A constructor whose values only equations can tell apart.
    Cons,
    /// It means what its equations say.
    Map,
    /// Takes the argument at this position from each of these constructors.
    Projection(Vec<(FunctionId, usize)>),
    /// Tests for this constructor.
    Recogniser(FunctionId),
}

impl Function {
    /// Whether different arguments give different values, from which they can be read back.
    pub(crate) fn is_free_constructor(&self) -> bool {
        self.role == Role::Struct && self.rewrites.is_empty()
    }

    pub(crate) fn parameters(&self) -> &[Sort] {
        if let Sort::Function(parameters, _) = &self.sort { parameters } else { &[] }
    }

    /// The sort of its application to this many arguments, counted over all pairs of brackets.
    pub(super) fn result(&self, mut arguments: usize) -> &Sort {
        let mut sort = &self.sort;
        while let (Sort::Function(parameters, result), 1..) = (sort, arguments) {
            (sort, arguments) = (result, arguments.saturating_sub(parameters.len()));
        }
        sort
    }

    /// The sorts of its arguments, over all pairs of brackets.
    pub(super) fn all_parameters(&self) -> impl Iterator<Item = &[Sort]> {
        let results = std::iter::successors(Some(&self.sort), |sort| sort.as_function().map(|parts| parts.1));
        results.filter_map(|sort| sort.as_function().map(|parts| parts.0))
    }
}

impl Data {
    /// Adds a function of this whole sort. Overloads are functions of their own.
    pub(crate) fn declare(&mut self, name: impl Into<Name>, sort: Sort, role: Role) -> FunctionId {
        let id = FunctionId(self.functions.len() as u32);
        let function = Function { name: name.into(), sort, role, rewrites: Vec::new(), may_diverge: false };
        if let (Role::Struct | Role::Cons, Sort::Declared(sort)) = (&function.role, function.result(1)) {
            self.constructors.entry(sort.clone()).or_default().push(id);
        }
        if function.role == Role::Struct {
            self.bearers.entry(function.name.clone()).or_insert(id);
        }
        self.functions.push(function);
        id
    }

    pub(super) fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    pub(crate) fn constructors(&self, sort: &str) -> &[FunctionId] {
        self.constructors.get(sort).map_or(&[], Vec::as_slice)
    }

    /// The function at the top of a named value. A bare name, as in a label that was read from text,
    /// stands for the first constructor of a `struct` that has it.
    pub(super) fn head(&self, value: &Value) -> Option<FunctionId> {
        let ValueShape::Named(named) = &value.0 else { return None };
        named.function.or_else(|| self.bearers.get(&named.name).copied())
    }

    /// The term `function(arguments)` as it stands, with the arguments of all pairs of brackets.
    pub(super) fn term(&self, id: FunctionId, arguments: &[Value]) -> Value {
        let name = self[id].name.clone();
        let function = (self.bearers.get(&name) != Some(&id)).then_some(id);
        let mut groups = self[id].all_parameters().map(<[Sort]>::len);
        let first = groups.next().filter(|&first| first < arguments.len() && function.is_some());
        let (first, mut rest) = arguments.split_at(first.unwrap_or(arguments.len()));
        let mut term = Value(ValueShape::Named(Arc::new(Named { name, arguments: first.into(), function })));
        while let Some((group, others)) = groups.next().and_then(|group| rest.split_at_checked(group)) {
            term = Value::term(Operation::Apply, std::iter::once(term).chain(group.iter().cloned()));
            rest = others;
        }
        term
    }

    /// The inverse of [`term`](Self::term).
    pub(super) fn application(&self, value: &Value) -> Option<(FunctionId, Vec<Value>)> {
        let Some([function, arguments @ ..]) = value.as_term(Operation::Apply) else {
            return Some((self.head(value)?, value.parts().to_vec()));
        };
        self.application(function).map(|(id, first)| (id, [&first, arguments].concat()))
    }

    /// Whether the evaluation of `expr` may go through recursive equations.
    pub(super) fn may_diverge(&self, expr: &Expr) -> bool {
        expr.any(&mut |part| matches!(part.kind, ExprKind::Call(function, _) if self[function].may_diverge))
    }
}

impl Index<FunctionId> for Data {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }
}

impl IndexMut<FunctionId> for Data {
    fn index_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.functions[id.0 as usize]
    }
}
