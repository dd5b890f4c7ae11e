//! Evaluates expressions by walking them, within bounds on time and size. This is the slow twin of
//! the [`Machine`].
//!
//! It evaluates every argument of a function, and asks a machine for what has no plain definition:
//! where to look in an infinite sort, and operations on infinite sets and stuck terms.

mod binders;
mod functions;

use std::ops::ControlFlow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::abstraction::Abstraction;
use super::bounds::MAX_WORK;
use super::value::ValueShape;
use super::{Data, Expr, ExprKind, Fault, Machine, Operation, Value};
use crate::base::limits::{Limits, deep};

/// The values of the variables in scope, and what is left of the bounds.
pub(crate) struct Evaluator<'a> {
    data: &'a Data,
    /// The variables by slot. Binders outside expressions push and pop their own.
    pub(crate) slots: Vec<Value>,
    /// Where the slots of the innermost function call start.
    frame: usize,
    calls: usize,
    work: usize,
    endless: Vec<Fault>,
    machine: Option<Box<Machine>>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(data: &'a Data, slots: Vec<Value>) -> Self {
        Self { data, slots, frame: 0, calls: 0, work: 0, endless: Vec::new(), machine: None }
    }

    pub(crate) fn evaluate(&mut self, expr: &Expr) -> Result<Value, Fault> {
        self.work = 0;
        self.value(expr)
    }

    pub(crate) fn evaluate_all<C: FromIterator<Value>>(&mut self, exprs: &[Expr]) -> Result<C, Fault> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    pub(crate) fn holds(&mut self, condition: &Expr) -> Result<bool, Fault> {
        self.work = 0;
        self.truth(condition)
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, Fault> {
        self.work += 1;
        match &expr.kind {
            ExprKind::Value(value) => Ok(value.clone()),
            ExprKind::Variable(slot) => Ok(self.slots[self.frame + slot].clone()),
            _ if self.work > MAX_WORK => Err(self.endless(expr, &format!("{MAX_WORK} steps"))),
            _ => deep(|| self.compound(expr)),
        }
    }

    fn truth(&mut self, condition: &Expr) -> Result<bool, Fault> {
        let value = self.value(condition)?;
        value.as_bool().ok_or_else(|| Fault::undecided(&condition.site, &value))
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<SmallVec<[Value; 3]>, Fault> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn compound(&mut self, expr: &Expr) -> Result<Value, Fault> {
        match &expr.kind {
            ExprKind::Value(_) | ExprKind::Variable(_) => self.value(expr),
            ExprKind::Call(function, arguments) => {
                let arguments = self.values(arguments)?;
                self.call(*function, &arguments, expr)
            }
            ExprKind::Named(name, arguments) => {
                let value = Value::named(name.clone(), self.values(arguments)?);
                self.admit(value, expr)
            }
            ExprKind::BuiltIn(operation, operands) if operation.is_lazy() => {
                self.lazy(*operation, operands, expr)
            }
            ExprKind::BuiltIn(operation, operands) => {
                let operands = self.values(operands)?;
                self.operate(*operation, &operands, expr)
            }
            ExprKind::Lambda(parameters, body) => {
                let (abstraction, captured) = Abstraction::new(self.data, self.depth(), parameters, body);
                let closure = Arc::new((abstraction, self.values(&captured)?.into_boxed_slice()));
                self.admit(Value(ValueShape::Closure(closure)), expr)
            }
            ExprKind::Exists(binders, condition) => {
                let mut found = Value::from(false);
                let _ = self.choose(binders, &[condition], &mut |this| {
                    let truth = this.value(condition)?;
                    found = this.operate(Operation::Or, &[found.clone(), truth], expr)?;
                    Ok(if found == true.into() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
                })?;
                Ok(found)
            }
            ExprKind::Let(definitions, body) => {
                let values: Result<Vec<_>, _> =
                    definitions.iter().map(|(_, value)| self.value(value)).collect();
                self.with(&values?, |this| this.value(body))
            }
            ExprKind::Within(sort, operand) => match self.value(operand)? {
                value if self.data.is_of_sort(&value, sort) => Ok(value),
                value => Err(Fault::outside(&expr.site, &value, sort)),
            },
            ExprKind::Comprehension(element, generators) => {
                let (mut elements, most) = (Vec::new(), self.data.largest().0);
                let _ = self.generate(generators, &mut |this| {
                    elements.push(this.value(element)?);
                    Ok(if elements.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
                })?;
                self.admit(Value::list(elements), expr)
            }
        }
    }

    fn lazy(&mut self, operation: Operation, operands: &[Expr], expr: &Expr) -> Result<Value, Fault> {
        let first = self.value(&operands[0])?;
        match (operation, first.as_bool()) {
            (Operation::And, Some(false)) | (Operation::Or, Some(true)) => Ok(first),
            (Operation::Implies, Some(false)) => Ok(true.into()),
            (Operation::If, Some(false)) => self.value(&operands[2]),
            (_, Some(_)) => self.value(&operands[1]),
            (_, None) => {
                let mut values = self.values(&operands[1..])?;
                values.insert(0, first);
                self.ask(operation, &values, expr)
            }
        }
    }

    fn operate(&mut self, operation: Operation, operands: &[Value], expr: &Expr) -> Result<Value, Fault> {
        use Operation as O;
        let is_defined = match (operation, operands) {
            (O::Apply, [function, arguments @ ..]) => return self.apply(function, arguments, expr),
            (O::Update, [f, x, y]) if self.data.is_plain(x) && self.data.is_plain(y) => {
                let updated = self.update(f, x, y, expr)?;
                return self.admit(updated, expr);
            }
            (O::Or, [x, y]) if x.as_bool() == Some(false) => return Ok(y.clone()),
            (O::Or, _) => false,
            (O::List, _) => true,
            (O::Prepend, [_, list])
            | (O::Length | O::Head | O::Tail | O::Last | O::Front | O::Append, [list, ..])
            | (O::Index, [list, Value(ValueShape::Int(_))])
                if list.as_list().is_some() =>
            {
                true
            }
            _ => operands.iter().all(|operand| self.data.is_plain(operand)),
        };
        if matches!(operation, O::In | O::Equal | O::Unequal) {
            self.work += operands.last().map_or(0, |operand| operand.parts().len());
        }
        let result = is_defined.then(|| self.data.judge(self.data.apply(operation, operands), &expr.site));
        match result.transpose()?.flatten() {
            Some(value) => self.admit(value, expr),
            None => self.ask(operation, operands, expr),
        }
    }

    /// What a machine makes of this operation.
    fn ask(&mut self, operation: Operation, operands: &[Value], expr: &Expr) -> Result<Value, Fault> {
        let variables = (0..operands.len()).map(|slot| Expr::variable(slot, expr.site.clone()));
        let machine = self.machine();
        let code = machine
            .compile(&Expr::built_in(operation, variables.collect(), expr.site.clone()), operands.len());
        let operands: Vec<_> = operands.iter().map(|operand| machine.intern(operand)).collect();
        machine.eval(code, &operands).map(|result| machine.value(result))
    }

    fn machine(&mut self) -> &mut Machine {
        self.machine
            .get_or_insert_with(|| Box::new(Machine::new(&Arc::new(self.data.clone()), &Limits::default())))
    }

    /// The number of variables in scope.
    fn depth(&self) -> usize {
        self.slots.len() - self.frame
    }

    /// Runs `body` with these values in the next slots.
    fn with<T>(&mut self, values: &[Value], body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.slots.len();
        self.slots.extend_from_slice(values);
        let result = deep(|| body(self));
        self.slots.truncate(outer);
        result
    }

    /// Passes a new value, unless it is too large.
    fn admit(&mut self, value: Value, expr: &Expr) -> Result<Value, Fault> {
        let extent = value.size_and_depth();
        self.work += extent.0;
        self.data.admit(extent, &expr.site).map(|()| value)
    }

    fn endless(&mut self, expr: &Expr, after: &str) -> Fault {
        let fault = self.data.endless(&expr.site, after);
        self.endless.push(fault.clone());
        fault
    }
}
