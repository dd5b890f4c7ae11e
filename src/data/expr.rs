//! Expressions whose names are resolved and whose sorts are checked.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::{Data, FunctionId, Name, Operation, Sort, Value};
use crate::base::limits::deep;
use crate::base::source::Site;

/// An expression, with its place for the errors that only evaluation finds.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) site: Site,
}

/// The top of an expression. Whatever binds variables gives them the next slots.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ExprKind {
    Value(Value),
    /// The variable in this slot. Slots count from the outermost parameter.
    Variable(usize),
    /// Without arguments this is a constant, or the function itself as a value.
    Call(FunctionId, Vec<Expr>),
    /// A name that needs no declaration.
    Named(Name, Vec<Expr>),
    BuiltIn(Operation, Vec<Expr>),
    Lambda(Vec<Binder>, Box<Expr>),
    Exists(Vec<Binder>, Box<Expr>),
    /// `body whr definitions end`. The definitions do not see one another.
    Let(Vec<(Name, Expr)>, Box<Expr>),
    /// The operand, which must be within the bounds of the sort.
    Within(Sort, Box<Expr>),
    /// `[element | generators]`
    Comprehension(Box<Expr>, Vec<Generator>),
}

/// A part of a comprehension.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Generator {
    /// Fills the next slot with each value in turn.
    Bind(Binder),
    Filter(Expr),
}

/// A variable that ranges over a domain.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub(crate) name: Name,
    pub(crate) domain: Domain,
    pub(crate) site: Site,
}

/// The values that a binder takes. It sees the binders before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Domain {
    Sort(Sort),
    /// From one bound to the other, inclusive.
    Range(Expr, Expr),
    /// The elements of a list or of a finite set.
    Elements(Expr),
}

/// Compares and hashes a type by one field, so that sites and the names of variables do not count.
macro_rules! identified_by {
    ($type:ty, $field:ident) => {
        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }
        impl Eq for $type {}
        impl PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }
        impl Ord for $type {
            fn cmp(&self, other: &Self) -> Ordering {
                deep(|| self.$field.cmp(&other.$field))
            }
        }
        impl Hash for $type {
            fn hash<H: Hasher>(&self, state: &mut H) {
                deep(|| self.$field.hash(state));
            }
        }
    };
}

identified_by!(Expr, kind);
identified_by!(Binder, domain);

/// Defines a visit of the direct parts of an expression, each with the number of variables that are
/// bound on the way to it; once for reading and once for changing.
macro_rules! parts {
    ($name:ident $(, $mutable:tt)?) => {
        impl Binder {
            fn $name<'a>(&'a $($mutable)? self, mut visit: impl FnMut(&'a $($mutable)? Expr)) {
                match &$($mutable)? self.domain {
                    Domain::Sort(_) => {}
                    Domain::Range(low, high) => [low, high].into_iter().for_each(visit),
                    Domain::Elements(list) => visit(list),
                }
            }
        }

        impl Expr {
            pub(super) fn $name<'a>(&'a $($mutable)? self, mut visit: impl FnMut(&'a $($mutable)? Expr, usize)) {
                let mut bound = 0;
                deep(move || match &$($mutable)? self.kind {
                    ExprKind::Value(_) | ExprKind::Variable(_) => {}
                    ExprKind::Call(_, parts) | ExprKind::Named(_, parts) | ExprKind::BuiltIn(_, parts) => {
                        parts.into_iter().for_each(|part| visit(part, 0));
                    }
                    ExprKind::Lambda(binders, body) | ExprKind::Exists(binders, body) => {
                        for binder in binders {
                            binder.$name(|part| visit(part, bound));
                            bound += 1;
                        }
                        visit(body, bound);
                    }
                    ExprKind::Let(definitions, body) => {
                        bound = definitions.len();
                        definitions.into_iter().for_each(|(_, definition)| visit(definition, 0));
                        visit(body, bound);
                    }
                    ExprKind::Within(_, operand) => visit(operand, 0),
                    ExprKind::Comprehension(element, generators) => {
                        for generator in generators {
                            match generator {
                                Generator::Filter(filter) => visit(filter, bound),
                                Generator::Bind(binder) => {
                                    binder.$name(|part| visit(part, bound));
                                    bound += 1;
                                }
                            }
                        }
                        visit(element, bound);
                    }
                });
            }
        }
    };
}

parts!(for_each_part);
parts!(for_each_part_mut, mut);

impl Expr {
    pub(crate) fn value(value: impl Into<Value>, site: Site) -> Self {
        Self { kind: ExprKind::Value(value.into()), site }
    }

    pub(crate) fn variable(slot: usize, site: Site) -> Self {
        Self { kind: ExprKind::Variable(slot), site }
    }

    pub(crate) fn built_in(operation: Operation, operands: Vec<Expr>, site: Site) -> Self {
        Self { kind: ExprKind::BuiltIn(operation, operands), site }
    }

    /// `operation` on this and `others`, at the site of this.
    pub(super) fn with<const N: usize>(self, operation: Operation, others: [Expr; N]) -> Self {
        let site = self.site.clone();
        Self::built_in(operation, std::iter::once(self).chain(others).collect(), site)
    }

    pub(crate) fn not(self) -> Self {
        self.with(Operation::Not, [])
    }

    pub(crate) fn equal(self, other: Expr) -> Self {
        self.with(Operation::Equal, [other])
    }

    pub(crate) fn and(self, other: Expr) -> Self {
        self.with(Operation::And, [other])
    }

    pub(crate) fn or(self, other: Expr) -> Self {
        self.with(Operation::Or, [other])
    }

    pub(crate) fn forall(binders: Vec<Binder>, body: Expr, site: Site) -> Self {
        Self { kind: ExprKind::Exists(binders, Box::new(body.not())), site }.not()
    }

    /// The function with parameters of these sorts that gives `result`.
    pub(crate) fn lambda(parameters: &[Sort], result: Expr) -> Self {
        let site = result.site.clone();
        let binders = parameters.iter().enumerate().map(|(index, sort)| {
            Binder::of_sort(
                if index == 0 { "x".into() } else { format!("x{index}") },
                sort.clone(),
                site.clone(),
            )
        });
        Self { kind: ExprKind::Lambda(binders.collect(), Box::new(result)), site }
    }

    /// The values of the sort `element` that are not in `set`.
    pub(crate) fn complement(set: Expr, element: Sort) -> Self {
        let always = Self::lambda(&[element], Self::value(true, set.site.clone()));
        always.with(Operation::SetOf, []).with(Operation::Subtract, [set])
    }

    /// Whether this expression or any inside it passes `test`.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_part(|part, _| found = found || part.any(test));
        found
    }

    /// Visits the slot of every occurrence of a variable, those of its own binders too.
    pub(crate) fn for_each_variable(&self, mut visit: impl FnMut(usize)) {
        self.any(&mut |expr| {
            if let ExprKind::Variable(slot) = expr.kind {
                visit(slot);
            }
            false
        });
    }

    /// Whether it reads a slot that passes `test`.
    pub(crate) fn reads(&self, test: impl Fn(usize) -> bool) -> bool {
        self.any(&mut |expr| matches!(expr.kind, ExprKind::Variable(slot) if test(slot)))
    }

    pub(super) fn move_slots(&mut self, to: &impl Fn(usize) -> usize) {
        match &mut self.kind {
            ExprKind::Variable(slot) => *slot = to(*slot),
            _ => self.for_each_part_mut(|part, _| part.move_slots(to)),
        }
    }

    /// The same among `depth` other variables, of which `scope` picks one for each in its own scope.
    pub(crate) fn renumbered(&self, scope: &[usize], depth: usize) -> Self {
        let mut moved = self.clone();
        moved.move_slots(&|slot| scope.get(slot).copied().unwrap_or_else(|| depth + slot - scope.len()));
        moved
    }
}

impl Binder {
    pub(crate) fn of_sort(name: impl Into<Name>, sort: Sort, site: Site) -> Self {
        Self { name: name.into(), domain: Domain::Sort(sort), site }
    }

    /// A sort that has all its values.
    pub(crate) fn sort(&self) -> Sort {
        match &self.domain {
            Domain::Sort(sort) => sort.clone(),
            Domain::Range(..) => Sort::INT,
            Domain::Elements(_) => Sort::Unknown,
        }
    }

    /// The bounds, if it goes through integers that are known before any evaluation.
    fn fixed_range(&self) -> Option<(i64, i64)> {
        let fixed =
            |bound: &Expr| if let ExprKind::Value(value) = &bound.kind { value.as_int() } else { None };
        if let Domain::Range(low, high) = &self.domain { fixed(low).zip(fixed(high)) } else { None }
    }

    /// Whether it surely takes a value.
    pub(crate) fn is_inhabited(&self) -> bool {
        match &self.domain {
            Domain::Sort(Sort::Integer(low, high)) => low <= high,
            Domain::Sort(_) => true,
            _ => self.fixed_range().is_some_and(|(low, high)| low <= high),
        }
    }

    /// The number of its values, if that is finite and known before any evaluation.
    pub(crate) fn size(&self, data: &Data) -> Option<usize> {
        match &self.domain {
            Domain::Sort(sort) => data.size(sort),
            _ => self.fixed_range().and_then(|(low, high)| data.size(&Sort::Integer(low, high))),
        }
    }

    /// Whether it can be taken through all its values, with no condition to bound it.
    pub(crate) fn is_listable(&self, data: &Data) -> bool {
        if let Domain::Sort(sort) = &self.domain { data.check_listable(sort).is_ok() } else { true }
    }

    pub(crate) fn for_each_variable(&self, mut visit: impl FnMut(usize)) {
        self.for_each_part(|part| part.for_each_variable(&mut visit));
    }

    /// See [`Expr::renumbered`].
    pub(crate) fn renumbered(&self, scope: &[usize], depth: usize) -> Self {
        let mut moved = self.clone();
        moved.for_each_part_mut(|part| *part = part.renumbered(scope, depth));
        moved
    }
}
