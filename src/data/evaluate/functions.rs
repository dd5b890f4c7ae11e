//! Applies functions: tries their equations one by one.

use super::Evaluator;
use crate::base::limits::deep;
use crate::data::bounds::{MAX_CALLS, PATIENCE};
use crate::data::equation::{Pattern, Rewrite};
use crate::data::value::ValueShape;
use crate::data::{Expr, Fault, FunctionId, Operation, Role, Value};

impl Evaluator<'_> {
    /// `id(arguments)`, with the arguments of all pairs of brackets.
    pub(super) fn call(&mut self, id: FunctionId, arguments: &[Value], expr: &Expr) -> Result<Value, Fault> {
        let data = self.data;
        let head = arguments.first().and_then(|first| data.head(first));
        match (&data[id].role, head.filter(|&head| data[head].role == Role::Struct)) {
            (Role::Recogniser(wanted), Some(head)) => return Ok((head == *wanted).into()),
            (Role::Projection(fields), Some(head)) if arguments.len() == 1 => {
                if let Some(&(_, position)) = fields.iter().find(|field| field.0 == head) {
                    return Ok(arguments[0].parts()[position].clone());
                }
            }
            _ => {}
        }
        for rewrite in data[id].rewrites.iter().filter(|rewrite| rewrite.patterns.len() == arguments.len()) {
            if let Some(result) = self.enter(arguments, expr, |this| this.rewrite(rewrite))? {
                return Ok(result);
            }
        }
        if data.is_strict() && data[id].role != Role::Struct {
            return Err(data.unmatched(id, arguments, &expr.site));
        }
        self.admit(data.term(id, arguments), expr)
    }

    /// Runs `body` with these values as its only variables.
    fn enter<T>(
        &mut self,
        values: &[Value],
        expr: &Expr,
        body: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.endless.len() > PATIENCE {
            return Err(self.endless[0].clone());
        }
        if self.calls >= MAX_CALLS {
            return Err(self.endless(expr, &format!("{MAX_CALLS} nested calls")));
        }
        let outer = std::mem::replace(&mut self.frame, self.slots.len());
        self.calls += 1;
        let result = self.with(values, body);
        self.calls -= 1;
        self.frame = outer;
        result
    }

    /// The right of the equation, if it applies to the arguments in scope.
    fn rewrite(&mut self, rewrite: &Rewrite) -> Result<Option<Value>, Fault> {
        let arguments = self.slots[self.frame..].to_vec();
        self.slots.resize(self.frame + rewrite.slots, false.into());
        let applies = self.match_all(&rewrite.patterns, &arguments)?
            && rewrite
                .condition
                .as_ref()
                .map_or(Ok(true), |c| self.value(c).map(|truth| truth == true.into()))?;
        applies.then(|| self.value(&rewrite.right)).transpose()
    }

    fn match_all(&mut self, patterns: &[Pattern], values: &[Value]) -> Result<bool, Fault> {
        for (pattern, value) in patterns.iter().zip(values) {
            if !deep(|| self.matches(pattern, value))? {
                return Ok(false);
            }
        }
        Ok(patterns.len() == values.len())
    }

    fn matches(&mut self, pattern: &Pattern, value: &Value) -> Result<bool, Fault> {
        let list = |elements: &[Value]| Value::list(elements.iter().cloned());
        match pattern {
            Pattern::Any => Ok(true),
            Pattern::Bind(slot) => {
                self.slots[self.frame + slot] = value.clone();
                Ok(true)
            }
            Pattern::Same(expr) | Pattern::Equal(expr) => Ok(self.value(expr)? == *value),
            Pattern::OfSort(sort, inner) => {
                Ok(self.data.is_of_sort(value, sort) && self.matches(inner, value)?)
            }
            Pattern::Call(function, patterns) => match self.data.application(value) {
                Some((head, arguments)) if head == *function => self.match_all(patterns, &arguments),
                _ => Ok(false),
            },
            Pattern::BuiltIn(operation, patterns) => match (operation, value.as_list()) {
                (Operation::Prepend, Some([x, rest @ ..])) => {
                    self.match_all(patterns, &[x.clone(), list(rest)])
                }
                (Operation::Append, Some([rest @ .., x])) => {
                    self.match_all(patterns, &[list(rest), x.clone()])
                }
                _ => {
                    value.as_term(*operation).map_or(Ok(false), |operands| self.match_all(patterns, operands))
                }
            },
            Pattern::Offset(rest, by) => match Operation::Subtract.on_numbers(&[value.clone(), (*by).into()])
            {
                Some(Ok(left)) => self.matches(rest, &left),
                _ => Ok(false),
            },
        }
    }

    pub(super) fn apply(
        &mut self,
        function: &Value,
        arguments: &[Value],
        expr: &Expr,
    ) -> Result<Value, Fault> {
        match (&function.0, function.parts(), arguments) {
            (ValueShape::Closure(closure), captured, _) => {
                self.enter(&[captured, arguments].concat(), expr, |this| this.value(&closure.0.body))
            }
            (ValueShape::Term(Operation::Update, _), [f, x, y], [z])
                if self.data.is_plain(x) && self.data.is_plain(z) =>
            {
                if x == z {
                    Ok(y.clone())
                } else {
                    deep(|| self.apply(f, arguments, expr))
                }
            }
            _ => match self.data.application(function) {
                Some((id, first)) => self.call(id, &[&first, arguments].concat(), expr),
                None => {
                    self.ask(Operation::Apply, &[std::slice::from_ref(function), arguments].concat(), expr)
                }
            },
        }
    }

    /// `f[x -> y]`. Updates nest with the least argument outermost, and none repeats what is there.
    pub(super) fn update(&mut self, f: &Value, x: &Value, y: &Value, expr: &Expr) -> Result<Value, Fault> {
        match f.as_term(Operation::Update) {
            Some([g, z, _]) if z == x => self.update(g, x, y, expr),
            Some([g, z, w]) if self.data.order(z, x).is_lt() => Ok(Value::term(
                Operation::Update,
                [deep(|| self.update(g, x, y, expr))?, z.clone(), w.clone()],
            )),
            _ => match self.apply(f, std::slice::from_ref(x), expr) {
                Ok(old) if old == *y => Ok(f.clone()),
                Err(fault) if !self.data.is_strict() => Err(fault),
                _ => Ok(Value::term(Operation::Update, [f, x, y].map(Value::clone))),
            },
        }
    }
}
