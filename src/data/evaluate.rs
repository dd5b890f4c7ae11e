//! Evaluates expressions, within bounds on time and size.

use std::ops::ControlFlow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::sort::MAX_DOMAIN;
use super::{Binder, Data, Domain, Expr, ExprKind, Generator, Meaning, Operation, Value};
use crate::error::{Diagnostic, Error};
use crate::limits::{Limit, deep};

/// The most work for one expression, in operations and list elements.
const MAX_WORK: usize = 50_000_000;
/// The most function calls that are open at once.
const MAX_CALLS: usize = 100_000;
/// The most values in one value, counting the elements of its lists.
const MAX_SIZE: usize = 10_000;
/// The deepest nesting of a value.
const MAX_DEPTH: usize = 500;
/// How many endless evaluations one evaluator sits through before it stops trying calls.
const PATIENCE: usize = 2;

/// Why data has no value. Unlike an [`Error`], it can wait inside a term until it matters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fault {
    Input(Diagnostic),
    Limit(Box<Limit>),
}

impl Fault {
    pub(crate) fn cause(&self) -> String {
        match self {
            Fault::Input(diagnostic) => diagnostic.message().to_owned(),
            Fault::Limit(limit) => limit.to_string(),
        }
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Fault::Input(diagnostic)
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        Fault::Limit(Box::new(limit))
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Input(diagnostic) => diagnostic.into(),
            Fault::Limit(limit) => (*limit).into(),
        }
    }
}

/// The values of the variables in scope, and what is left of the bounds.
pub(crate) struct Evaluator<'a> {
    data: &'a Data,
    /// The variables by slot. Binders outside expressions push and pop their own.
    pub(crate) slots: Vec<Value>,
    /// Where the slots of the innermost function call start.
    frame: usize,
    calls: usize,
    work: usize,
    endless: Vec<Diagnostic>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(data: &'a Data, slots: Vec<Value>) -> Self {
        Self { data, slots, frame: 0, calls: 0, work: 0, endless: Vec::new() }
    }

    pub(crate) fn evaluate(&mut self, expr: &Expr) -> Result<Value, Fault> {
        self.work = 0;
        self.value(expr)
    }

    pub(crate) fn evaluate_all<C: FromIterator<Value>>(&mut self, exprs: &[Expr]) -> Result<C, Fault> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    pub(crate) fn holds(&mut self, condition: &Expr) -> Result<bool, Fault> {
        Ok(self.evaluate(condition)?.as_bool() == Some(true))
    }

    /// The values that `binder` takes.
    pub(crate) fn evaluate_domain(&mut self, binder: &Binder) -> Result<Arc<[Value]>, Fault> {
        self.work = 0;
        self.domain(binder)
    }

    fn domain(&mut self, binder: &Binder) -> Result<Arc<[Value]>, Fault> {
        Ok(match &binder.domain {
            Domain::Values(values) => values.clone(),
            Domain::Elements(list) => self.value(list)?.parts().into(),
            Domain::Range(low, high) => {
                let [low, high] =
                    [self.value(low)?, self.value(high)?].map(|bound| bound.as_int().unwrap_or(0));
                if high.saturating_sub(low) >= MAX_DOMAIN as i64 {
                    let message = format!("the range {low}..{high} has more than {MAX_DOMAIN} values");
                    return Err(binder.site.error(message).into());
                }
                (low..=high).map(Value::from).collect()
            }
        })
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, Fault> {
        self.work += 1;
        match &expr.kind {
            ExprKind::Value(value) => Ok(value.clone()),
            ExprKind::Variable(slot) => Ok(self.slots[self.frame + slot].clone()),
            _ if self.work > MAX_WORK => Err(self.endless(expr, format!("{MAX_WORK} steps"))),
            _ => deep(|| self.compound(expr)),
        }
    }

    fn truth(&mut self, condition: &Expr) -> Result<bool, Fault> {
        Ok(self.value(condition)?.as_bool() == Some(true))
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<SmallVec<[Value; 3]>, Fault> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn compound(&mut self, expr: &Expr) -> Result<Value, Fault> {
        match &expr.kind {
            ExprKind::Value(_) | ExprKind::Variable(_) => self.value(expr),
            ExprKind::List(elements) => {
                let list = Value::list(self.values(elements)?);
                self.admit(list, expr)
            }
            ExprKind::Declared(meaning, arguments) => {
                let arguments = self.values(arguments)?;
                self.declared(meaning, &arguments, expr)
            }
            ExprKind::BuiltIn(operation, operands) => self.built_in(*operation, operands, expr),
            ExprKind::Within(sort, operand) => match self.value(operand)? {
                value if self.data.is_of_sort(&value, sort) => Ok(value),
                value => Err(expr.site.error(format!("the value {value} is outside the sort {sort}")).into()),
            },
            ExprKind::Comprehension(element, generators) => {
                let mut elements = Vec::new();
                let _ = self.generate(generators, &mut |this| {
                    elements.push(this.value(element)?);
                    Ok(if elements.len() > MAX_SIZE {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    })
                })?;
                self.admit(Value::list(elements), expr)
            }
            ExprKind::Exists(wanted, generators, condition) => {
                let search = self.generate(generators, &mut |this| {
                    Ok(if this.truth(condition)? == *wanted {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    })
                })?;
                Ok(search.is_break().into())
            }
        }
    }

    fn built_in(&mut self, operation: Operation, operands: &[Expr], expr: &Expr) -> Result<Value, Fault> {
        match (operation, operands) {
            (Operation::And, [x, y]) => Ok((self.truth(x)? && self.truth(y)?).into()),
            (Operation::Or, [x, y]) => Ok((self.truth(x)? || self.truth(y)?).into()),
            (Operation::Implies, [x, y]) => Ok((!self.truth(x)? || self.truth(y)?).into()),
            (Operation::If, [condition, x, y]) => {
                let branch = if self.truth(condition)? { x } else { y };
                self.value(branch)
            }
            _ => {
                let operands = self.values(operands)?;
                if matches!(operation, Operation::In | Operation::Equal | Operation::Unequal) {
                    self.work += operands.last().map_or(0, |operand| operand.parts().len());
                }
                let result = operation.apply(&operands).map_err(|cause| expr.site.error(cause))?;
                self.admit(result, expr)
            }
        }
    }

    fn declared(&mut self, meaning: &Meaning, arguments: &[Value], expr: &Expr) -> Result<Value, Fault> {
        let head = arguments.first().and_then(Value::as_named).map(|(head, _)| head);
        match meaning {
            Meaning::Constant(value) => Ok(value.clone()),
            Meaning::Constructor(name) => {
                self.admit(Value::named(name.clone(), arguments.iter().cloned()), expr)
            }
            Meaning::Recogniser(name) => Ok((head == Some(name)).into()),
            Meaning::Projection(positions) => match positions.iter().find(|(name, _)| head == Some(name)) {
                Some((_, position)) => Ok(arguments[0].parts()[*position].clone()),
                None => Err(expr.site.error(format!("`{}` has no such field", arguments[0])).into()),
            },
            Meaning::Function(_) if self.endless.len() > PATIENCE => Err(self.endless[0].clone().into()),
            Meaning::Function(_) if self.calls >= MAX_CALLS => {
                Err(self.endless(expr, format!("{MAX_CALLS} nested calls")))
            }
            Meaning::Function(index) => {
                let unfinished =
                    || expr.site.error("this function is needed for a constant that it uses itself");
                let body = self.data.functions[*index].as_ref().ok_or_else(unfinished)?;
                let outer = std::mem::replace(&mut self.frame, self.slots.len());
                self.slots.extend_from_slice(arguments);
                self.calls += 1;
                let result = self.value(body);
                self.calls -= 1;
                self.slots.truncate(std::mem::replace(&mut self.frame, outer));
                result
            }
        }
    }

    /// Calls `visit` for each choice of values that passes the filters, until it breaks.
    fn generate(
        &mut self,
        generators: &[Generator],
        visit: &mut impl FnMut(&mut Self) -> Result<ControlFlow<()>, Fault>,
    ) -> Result<ControlFlow<()>, Fault> {
        match generators.split_first() {
            None => visit(self),
            Some((Generator::Filter(filter), _)) if !self.truth(filter)? => Ok(ControlFlow::Continue(())),
            Some((Generator::Filter(_), rest)) => deep(|| self.generate(rest, visit)),
            Some((Generator::Bind(binder), rest)) => {
                let domain = self.domain(binder)?;
                self.work += domain.len();
                if self.work > MAX_WORK {
                    let message =
                        format!("this goes through too many values: it was given up after {MAX_WORK} steps");
                    return Err(binder.site.error(message).into());
                }
                for value in domain.iter() {
                    self.slots.push(value.clone());
                    let flow = deep(|| self.generate(rest, visit));
                    self.slots.pop();
                    if flow?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                Ok(ControlFlow::Continue(()))
            }
        }
    }

    /// Passes a new value, unless it is too large.
    fn admit(&mut self, value: Value, expr: &Expr) -> Result<Value, Fault> {
        let (size, depth) = value.size_and_depth();
        self.work += size;
        let limit = match (size > MAX_SIZE, depth > MAX_DEPTH) {
            (true, _) => format!("{MAX_SIZE} elements"),
            (_, true) => format!("{MAX_DEPTH} levels"),
            _ => return Ok(value),
        };
        let limit = Limit::new(format!("a data value reached the limit of {limit}"));
        Err(limit.with_note(format!("it comes from {}", expr.site)).into())
    }

    fn endless(&mut self, expr: &Expr, after: String) -> Fault {
        let fault = expr.site.error(format!("this evaluation does not end: it was given up after {after}"));
        self.endless
            .push(fault.clone().with_help("check that each recursive function reaches its base case"));
        self.endless[self.endless.len() - 1].clone().into()
    }
}
