//! The actions that a formula names, and where they show the values of its variables.

use super::{Form, Player, TermId, Variable};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::data::{Data, Evaluator, Expr, ExprKind, Name, Operation, Sort, Value};
use crate::system::label::{self, TAU};

/// A test on one step.
pub(in crate::analysis::logic) struct StepTest {
    pub(in crate::analysis::logic) pattern: LabelTest,
    pub(in crate::analysis::logic) span: Span,
    /// Who wins if a step fits.
    pub(in crate::analysis::logic) advocate: Player,
}

pub(in crate::analysis::logic) enum LabelTest {
    /// A bag of actions with their arguments. It is empty for `tau`.
    Actions(Vec<(Name, Vec<TermId>)>),
    /// A label, letter for letter.
    Label(String),
}

/// A place in an action from which the value of a variable can be read.
#[derive(Clone, Debug)]
pub(in crate::analysis::logic) struct Exposure {
    pub(in crate::analysis::logic) action: Name,
    pub(in crate::analysis::logic) argument: usize,
    /// What leads from the argument back to the variable, the last first.
    undoings: Vec<Undoing>,
}

#[derive(Clone, Debug)]
enum Undoing {
    /// Takes this part of a list, or of a constructor's arguments.
    Part(usize),
    /// Evaluates this, with the value in slot 0.
    Inverse(Expr),
}

impl StepTest {
    pub(in crate::analysis::logic) fn actions(&self) -> &[(Name, Vec<TermId>)] {
        if let LabelTest::Actions(actions) = &self.pattern { actions } else { &[] }
    }

    pub(in crate::analysis::logic) fn terms(&self) -> impl Iterator<Item = &TermId> {
        self.actions().iter().flat_map(|(_, arguments)| arguments)
    }
}

impl Exposure {
    /// The only value of the variable for which the argument can be `value`.
    pub(in crate::analysis::logic) fn read(&self, value: &Value, data: &Data) -> Option<Value> {
        self.undoings.iter().try_rfold(value.clone(), |value, undoing| match undoing {
            Undoing::Part(at) => value.parts().get(*at).cloned(),
            Undoing::Inverse(expr) => Evaluator::new(data, vec![value]).evaluate(expr).ok(),
        })
    }
}

impl Form {
    /// Whether the formula names `label`, or one of its actions. If not, it fits no atom.
    pub(in crate::analysis::logic) fn names(&self, label: &str) -> bool {
        let is_named =
            |action: &str| action == TAU || self.vocabulary.contains(label::name_and_arguments(action).0);
        self.vocabulary.contains(label) || label::actions(label).into_iter().any(is_named)
    }

    /// Where every step that fits `atom` shows the value of `variable`, if anywhere.
    pub(in crate::analysis::logic) fn exposure(
        &self,
        atom: &StepTest,
        variable: Variable,
    ) -> Option<Exposure> {
        atom.actions().iter().find_map(|(action, arguments)| {
            arguments.iter().enumerate().find_map(|(argument, &term)| {
                let undoings = self.undoings(variable, &self.terms[term].expr)?;
                Some(Exposure { action: action.clone(), argument, undoings })
            })
        })
    }

    /// Whether `expr` may have this `value`, as far as its constructors and numbers tell.
    pub(in crate::analysis::logic) fn may_give(&self, expr: &Expr, value: &Value) -> bool {
        match (&expr.kind, value.as_named()) {
            (ExprKind::Call(function, parts), Some((name, values)))
                if self.data[*function].is_free_constructor() =>
            {
                *self.data[*function].name == *name
                    && parts.iter().zip(values).all(|(part, value)| deep(|| self.may_give(part, value)))
            }
            (ExprKind::Value(own), _) => own.as_int().zip(value.as_int()).is_none_or(|(x, y)| x == y),
            _ => true,
        }
    }

    /// The way from the value of `expr` to that of `variable`, if all that lies between can be undone.
    fn undoings(&self, variable: Variable, expr: &Expr) -> Option<Vec<Undoing>> {
        if expr.kind == ExprKind::Variable(variable) {
            return Some(Vec::new());
        }
        let (operands, operation) = match &expr.kind {
            ExprKind::Call(function, parts) if self.data[*function].is_free_constructor() => (parts, None),
            ExprKind::Named(_, parts) | ExprKind::BuiltIn(Operation::List, parts) => (parts, None),
            ExprKind::BuiltIn(operation, operands) => (operands, Some(*operation)),
            _ => return None,
        };
        let is_number = matches!(self.variables[variable].sort(), Sort::Integer(..) | Sort::Real);
        operands.iter().enumerate().find_map(|(at, operand)| {
            let undoing = match operation {
                Some(operation) => Undoing::Inverse(inverse(operation, operands, at, is_number)?),
                None => Undoing::Part(at),
            };
            let mut undoings = deep(|| self.undoings(variable, operand))?;
            undoings.push(undoing);
            Some(undoings)
        })
    }
}

/// What gives the operand number `at` back from the result of `operation`, which is in slot 0.
fn inverse(operation: Operation, operands: &[Expr], at: usize, is_number: bool) -> Option<Expr> {
    use Operation::*;
    let site = &operands[at].site;
    let result = Expr::variable(0, site.clone());
    // The other of two operands, if it is the same throughout.
    let constant = || operands.get(1 - at).filter(|other| !other.reads(|_| true)).cloned();
    let is_factor =
        |other: &Expr| matches!(&other.kind, ExprKind::Value(it) if it.as_int().is_some_and(|it| it != 0));
    let (inverse, operands) = match (operation, at) {
        (Prepend, 0) => (Head, vec![result]),
        (Prepend, _) => (Tail, vec![result]),
        (Append, 0) => (Front, vec![result]),
        (Append, _) => (Last, vec![result]),
        _ if !is_number => return None,
        (IntToNat | IntToPos | NatToPos, _) => return Some(result),
        (Negate, _) => (Negate, vec![result]),
        (Succ, _) => (Pred, vec![result]),
        (Pred, _) => (Succ, vec![result]),
        (Add, _) => (Subtract, vec![result, constant()?]),
        (Subtract, 0) => (Add, vec![result, constant()?]),
        (Subtract, _) => (Subtract, vec![constant()?, result]),
        (Multiply, _) => (Fraction, vec![result, constant().filter(is_factor)?]),
        _ => return None,
    };
    Some(Expr::built_in(inverse, operands, site.clone()))
}
