//! Reads conditions: as conjuncts, as alternatives, as patterns and as linear bounds.

use Operation as O;

use crate::base::limits::deep;
use crate::data::equation::Pattern;
use crate::data::{Binder, Data, Domain, Expr, ExprKind, Operation, Role, Sort};

impl Expr {
    /// The operation and operands, under an even or odd number of `!`.
    fn signed(&self) -> (bool, Option<Operation>, &[Expr]) {
        let (mut holds, mut expr) = (true, self);
        while let ExprKind::BuiltIn(operation, operands) = &expr.kind {
            if *operation != O::Not {
                return (holds, Some(*operation), operands);
            }
            (holds, expr) = (!holds, &operands[0]);
        }
        (holds, None, &[])
    }

    /// Adds its conjuncts to `all`; or its alternatives, if not `conjunctive`.
    pub(super) fn flatten(self, conjunctive: bool, all: &mut Vec<Expr>) {
        let (holds, operation, operands) = self.signed();
        let signed = |expr: &Expr, sign: bool| if sign { expr.clone() } else { expr.clone().not() };
        let parts = match (operation, operands) {
            (Some(O::And), [x, y]) if holds == conjunctive => [signed(x, holds), signed(y, holds)],
            (Some(O::Or), [x, y]) if holds != conjunctive => [signed(x, holds), signed(y, holds)],
            (Some(O::Implies), [x, y]) if holds != conjunctive => [signed(x, !holds), signed(y, holds)],
            (Some(O::If), [c, x, y]) if !conjunctive => {
                return all.extend([c.clone().and(signed(x, holds)), c.clone().not().and(signed(y, holds))]);
            }
            _ => return all.push(self),
        };
        parts.into_iter().for_each(|part| deep(|| part.flatten(conjunctive, all)));
    }

    /// The two sides, if this says that they are equal.
    pub(super) fn as_equation(&self) -> Option<[&Expr; 2]> {
        match self.signed() {
            (true, Some(O::Equal), [x, y]) | (false, Some(O::Unequal), [x, y]) => Some([x, y]),
            _ => None,
        }
    }

    /// The element and the list, set or bag, if this says that one is in the other.
    pub(super) fn as_membership(&self) -> Option<[&Expr; 2]> {
        if let (true, Some(O::In), [x, all]) = self.signed() { Some([x, all]) } else { None }
    }

    /// This, without the check that it is within the bounds of a sort, and whether it had none.
    fn unchecked(&self) -> (&Expr, bool) {
        if let ExprKind::Within(_, operand) = &self.kind { (operand, false) } else { (self, true) }
    }
}

impl Binder {
    /// What its domain says of the variable in `slot`, beyond its sort.
    pub(super) fn conditions(&self, slot: usize) -> Vec<Expr> {
        let variable = || Expr::variable(slot, self.site.clone());
        match &self.domain {
            Domain::Sort(_) => Vec::new(),
            Domain::Range(low, high) => {
                vec![low.clone().with(O::AtMost, [variable()]), variable().with(O::AtMost, [high.clone()])]
            }
            Domain::Elements(list) => vec![variable().with(O::In, [list.clone()])],
        }
    }
}

/// The variables in scope. One that is not yet bound has its sort.
#[derive(Clone)]
pub(super) struct Unbound<'a>(pub(super) Vec<Option<&'a Sort>>);

/// `variables + terms + constant <= 0`, or `== 0`, where both lists have a factor for each part.
#[derive(Default)]
pub(super) struct Linear<'e> {
    pub(super) variables: Vec<(i64, usize)>,
    pub(super) terms: Vec<(i64, &'e Expr)>,
    pub(super) constant: i64,
    pub(super) is_equation: bool,
}

impl<'a> Unbound<'a> {
    pub(super) fn sort(&self, slot: usize) -> Option<&'a Sort> {
        self.0.get(slot).copied().flatten()
    }

    pub(super) fn is_in(&self, expr: &Expr) -> bool {
        expr.reads(|slot| self.sort(slot).is_some())
    }

    /// The pattern that binds variables of `expr`, which then count as bound. `is_exact` is cleared if a
    /// value may match it and still differ from `expr`.
    pub(super) fn pattern(&mut self, data: &Data, expr: &Expr, is_exact: &mut bool) -> Pattern {
        if !self.is_in(expr) {
            return Pattern::Equal(expr.clone());
        }
        let (expr, is_unchecked) = expr.unchecked();
        *is_exact &= is_unchecked;
        let number =
            |expr: &Expr| if let ExprKind::Value(value) = &expr.kind { value.as_int() } else { None };
        let mut all = |parts: &[Expr]| {
            parts.iter().map(|part| deep(|| self.pattern(data, part, is_exact))).collect::<Vec<_>>()
        };
        match &expr.kind {
            ExprKind::Variable(slot) => {
                let sort = self.0[*slot].take().unwrap_or(&Sort::Unknown);
                Pattern::OfSort(sort.clone(), Box::new(Pattern::Bind(*slot)))
            }
            ExprKind::Call(id, arguments)
                if data[*id].role == Role::Struct && data[*id].rewrites.is_empty() =>
            {
                Pattern::Call(*id, all(arguments))
            }
            ExprKind::BuiltIn(O::List, elements) => Pattern::list(all(elements), &expr.site),
            ExprKind::BuiltIn(operation @ (O::Prepend | O::Append), parts) => {
                Pattern::BuiltIn(*operation, all(parts))
            }
            ExprKind::BuiltIn(O::Add, parts) if number(&parts[1]).is_some() => {
                Pattern::Offset(Box::new(all(&parts[..1]).remove(0)), number(&parts[1]).unwrap_or(0))
            }
            _ => {
                *is_exact = false;
                Pattern::Any
            }
        }
    }

    /// The comparison as a linear one, if its unbound variables are integers and in no other operation.
    pub(super) fn linear<'e>(&self, condition: &'e Expr) -> Option<Linear<'e>> {
        let (holds, Some(operation), [x, y]) = condition.signed() else { return None };
        let (smaller, larger, is_strict) = match (operation, holds) {
            (O::Equal, true) | (O::Unequal, false) | (O::AtMost, true) | (O::Greater, false) => (x, y, false),
            (O::Less, true) | (O::AtLeast, false) => (x, y, true),
            (O::AtLeast, true) | (O::Less, false) => (y, x, false),
            (O::Greater, true) | (O::AtMost, false) => (y, x, true),
            _ => return None,
        };
        let is_equation = matches!(operation, O::Equal | O::Unequal);
        let mut linear = Linear { constant: is_strict.into(), is_equation, ..Linear::default() };
        self.add(&mut linear, 1, smaller)?;
        self.add(&mut linear, -1, larger)?;
        linear.variables.retain(|variable| variable.0 != 0);
        Some(linear)
    }

    fn add<'e>(&self, linear: &mut Linear<'e>, factor: i64, expr: &'e Expr) -> Option<()> {
        let number =
            |expr: &Expr| if let ExprKind::Value(value) = &expr.kind { value.as_int() } else { None };
        // Small factors keep all that follows within 64 bits.
        let mut add = |by: i64, part| {
            deep(|| self.add(linear, factor.checked_mul(by).filter(|n| n.unsigned_abs() < 1 << 20)?, part))
        };
        match &expr.kind {
            _ if !self.is_in(expr) => linear.terms.push((factor, expr)),
            ExprKind::Variable(slot) if matches!(self.sort(*slot), Some(Sort::Integer(..))) => {
                match linear.variables.iter_mut().find(|variable| variable.1 == *slot) {
                    Some(variable) => variable.0 += factor,
                    None => linear.variables.push((factor, *slot)),
                }
            }
            ExprKind::BuiltIn(operation, parts) => match (operation, &parts[..]) {
                (O::Add, [x, y]) => add(1, x).and(add(1, y))?,
                (O::Subtract, [x, y]) => add(1, x).and(add(-1, y))?,
                (O::Negate, [x]) => add(-1, x)?,
                (O::Multiply, [x, y]) => number(x)
                    .map_or_else(|| Some((number(y)?, x)), |by| Some((by, y)))
                    .and_then(|(by, x)| add(by, x))?,
                (O::Succ | O::Pred, [x]) => {
                    add(1, x)?;
                    linear.constant += if *operation == O::Succ { factor } else { -factor };
                }
                _ => return None,
            },
            _ => return None,
        }
        Some(())
    }
}
