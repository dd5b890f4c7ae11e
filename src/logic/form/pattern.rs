//! The actions that a formula names, and where they show the values of its variables.

use super::{Form, Player, TermId, Variable};
use crate::data::{Expr, ExprKind, Name, Operation, Sort, Value};
use crate::limits::deep;
use crate::syntax::Span;

/// A test on one step.
pub(in crate::logic) struct Atom {
    pub(in crate::logic) pattern: Pattern,
    pub(in crate::logic) span: Span,
    /// Who wins if a step fits.
    pub(in crate::logic) advocate: Player,
}

pub(in crate::logic) enum Pattern {
    /// A bag of actions with their arguments. It is empty for `tau`.
    Actions(Vec<(Name, Vec<TermId>)>),
    /// A label, letter for letter.
    Label(String),
}

/// A place in an action from which the value of a variable can be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::logic) struct Exposure {
    pub(in crate::logic) action: Name,
    pub(in crate::logic) argument: usize,
    /// The parts to take of the argument, the innermost first.
    parts: Vec<usize>,
    /// What is there, less the variable.
    offset: i64,
}

impl Atom {
    pub(in crate::logic) fn actions(&self) -> &[(Name, Vec<TermId>)] {
        if let Pattern::Actions(actions) = &self.pattern { actions } else { &[] }
    }

    pub(in crate::logic) fn terms(&self) -> impl Iterator<Item = &TermId> {
        self.actions().iter().flat_map(|(_, arguments)| arguments)
    }
}

impl Exposure {
    /// The only value of the variable for which the argument can be `value`.
    pub(in crate::logic) fn read(&self, value: &Value) -> Option<Value> {
        let part = self.parts.iter().try_rfold(value, |value, &at| value.parts().get(at))?;
        if self.offset == 0 {
            Some(part.clone())
        } else {
            part.as_int()?.checked_sub(self.offset).map(Value::from)
        }
    }
}

impl Form {
    /// Where every step that fits `atom` shows the value of `variable`, if anywhere.
    pub(in crate::logic) fn exposure(&self, atom: &Atom, variable: Variable) -> Option<Exposure> {
        atom.actions().iter().find_map(|(action, arguments)| {
            arguments.iter().enumerate().find_map(|(argument, &term)| {
                let (parts, offset) = self.path_to(variable, &self.terms[term].expr)?;
                Some(Exposure { action: action.clone(), argument, parts, offset })
            })
        })
    }

    /// The way to `variable` through what can be undone: constructors, lists and the sum with a number.
    fn path_to(&self, variable: Variable, expr: &Expr) -> Option<(Vec<usize>, i64)> {
        let number =
            |expr: &Expr| if let ExprKind::Value(value) = &expr.kind { value.as_int() } else { None };
        let shifted = |expr: &Expr, offset: Option<i64>| {
            (expr.kind == ExprKind::Variable(variable)).then_some((Vec::new(), offset?))
        };
        let among = |parts: &[Expr]| {
            parts.iter().enumerate().find_map(|(at, part)| {
                let (mut parts, offset) = deep(|| self.path_to(variable, part))?;
                parts.push(at);
                Some((parts, offset))
            })
        };
        let is_integer = matches!(self.variables[variable].sort(), Sort::Integer(..));
        match &expr.kind {
            ExprKind::Call(function, parts) if self.data[*function].is_free_constructor() => among(parts),
            ExprKind::Named(_, parts) | ExprKind::BuiltIn(Operation::List, parts) => among(parts),
            ExprKind::BuiltIn(Operation::Add, terms) if is_integer => {
                shifted(&terms[0], number(&terms[1])).or_else(|| shifted(&terms[1], number(&terms[0])))
            }
            ExprKind::BuiltIn(Operation::Subtract, terms) if is_integer => {
                shifted(&terms[0], number(&terms[1]).and_then(i64::checked_neg))
            }
            _ => shifted(expr, Some(0)),
        }
    }
}
