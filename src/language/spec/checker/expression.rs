//! Checks the sorts of expressions.

use super::DataChecker;
use super::binder::Reach;
use super::signatures::{BUILT_IN, ON_SETS, Slot};
use crate::base::error::{Result, counted};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::data::{Expr, ExprKind, Generator, Meaning, Operation, Sort, Symbol, Value};
use crate::language::syntax::ast::{self, Collection, Word};

impl DataChecker<'_> {
    /// `expr`, which must be of the sort `wanted`; bounds are left to evaluation.
    pub(super) fn check(&mut self, expr: &ast::Expr, wanted: &Sort) -> Result<Expr> {
        let inferred = self.infer(expr, wanted)?;
        self.fitted(expr, inferred, wanted)
    }

    fn fitted(&self, expr: &ast::Expr, (checked, sort): (Expr, Sort), wanted: &Sort) -> Result<Expr> {
        match (&expr.kind, wanted) {
            _ if !wanted.accepts(&sort) => Err(self.clash(expr.span, &wanted.to_string(), &sort)),
            _ if wanted.encloses(&sort) => Ok(checked),
            // A range may depend on a constant, and a condition on that constant may skip this number.
            (ast::ExprKind::Number(number), Sort::Integer(least, i64::MAX)) => {
                let fault = self.error(expr.span, format!("the value {number} is outside the sort {wanted}"));
                Err(fault.with_help(format!("it must be at least {least}")).into())
            }
            _ => Ok(self.expr(ExprKind::Within(wanted.clone(), Box::new(checked)), expr.span)),
        }
    }

    /// The arguments of `name`, which must be of these sorts.
    pub(super) fn arguments(
        &mut self,
        name: Word,
        arguments: &[ast::Expr],
        sorts: &[Sort],
    ) -> Result<Vec<Expr>> {
        if arguments.len() != sorts.len() {
            let help = match sorts {
                [] => format!("write `{}` alone", name.text),
                _ => format!(
                    "write `{}({})`, with a value for each sort",
                    name.text,
                    itertools::join(sorts, ", ")
                ),
            };
            return Err(self.miscounted(name, sorts.len(), arguments.len()).with_help(help).into());
        }
        arguments.iter().zip(sorts).map(|(argument, sort)| self.check(argument, sort)).collect()
    }

    /// `expr` and its sort. The `hint` only tells where an undeclared name is a semaphore.
    pub(super) fn infer(&mut self, expr: &ast::Expr, hint: &Sort) -> Result<(Expr, Sort)> {
        let (kind, sort) = deep(|| self.infer_kind(expr, hint))?;
        let checked = self.expr(kind, expr.span);
        let sort = sort.within_limit(&checked.site)?;
        Ok((checked, sort))
    }

    fn infer_kind(&mut self, expr: &ast::Expr, hint: &Sort) -> Result<(ExprKind, Sort)> {
        match &expr.kind {
            ast::ExprKind::Number(n) => Ok((ExprKind::Value(Value::from(*n)), Sort::Integer(*n, *n))),
            ast::ExprKind::Apply(name, arguments) => self.application(*name, arguments, hint),
            ast::ExprKind::Operator(symbol, operands) => self.built_in(*symbol, operands, hint),
            ast::ExprKind::Elements(kind, elements) => {
                let mut sort = Sort::Unknown;
                let elements =
                    elements.iter().map(|element| self.joined(element, &mut sort, element_hint(hint)));
                let elements = elements.collect::<Result<_>>()?;
                Ok(match kind {
                    Collection::List => (ExprKind::BuiltIn(Operation::List, elements), Sort::list(sort)),
                    Collection::Set => (ExprKind::BuiltIn(Operation::Set, elements), Sort::set(sort)),
                })
            }
            ast::ExprKind::Comprehension(Collection::List, element, generators) => {
                let (list, sort) = self.comprehension(element, generators, Reach::InOrder, hint)?;
                Ok((list, Sort::list(sort)))
            }
            ast::ExprKind::Comprehension(Collection::Set, element, generators) => {
                let (list, sort) = self.comprehension(element, generators, Reach::All, hint)?;
                Ok((
                    ExprKind::BuiltIn(Operation::ListToSet, vec![self.expr(list, expr.span)]),
                    Sort::set(sort),
                ))
            }
            ast::ExprKind::Binder(keyword, groups, body) if keyword.text == "lambda" => {
                self.lambda(groups, body, hint)
            }
            ast::ExprKind::Binder(quantifier, groups, condition) => {
                let outer = self.scope.len();
                let binders = self.binders(groups, Reach::All)?;
                let condition = self.check(condition, &Sort::Bool)?;
                self.scope.truncate(outer);
                let kind = match quantifier.text {
                    "exists" => ExprKind::Exists(binders, Box::new(condition)),
                    _ => Expr::forall(binders, condition, self.site(expr.span)).kind,
                };
                Ok((kind, Sort::Bool))
            }
            ast::ExprKind::Call(function, arguments) => {
                let inferred = self.infer(function, &Sort::Unknown)?;
                self.applied(Word { text: "the function", span: function.span }, inferred, arguments)
            }
            ast::ExprKind::Update(parts) => self.updated(parts, hint),
        }
    }

    /// The list of the values of `element`, and the sort of those.
    fn comprehension(
        &mut self,
        element: &ast::Expr,
        parts: &[ast::Generator],
        reach: Reach,
        hint: &Sort,
    ) -> Result<(ExprKind, Sort)> {
        let (outer, mut generators) = (self.scope.len(), Vec::new());
        for part in parts {
            match part {
                ast::Generator::Bind(group) => {
                    let binders = self.binders(std::slice::from_ref(group), reach)?;
                    generators.extend(binders.into_iter().map(Generator::Bind));
                }
                ast::Generator::Filter(filter) => {
                    generators.push(Generator::Filter(self.check(filter, &Sort::Bool)?))
                }
            }
        }
        let (element, sort) = self.infer(element, element_hint(hint))?;
        self.scope.truncate(outer);
        Ok((ExprKind::Comprehension(Box::new(element), generators), sort))
    }

    /// The slot of the innermost variable called `name`.
    pub(super) fn slot(&self, name: &str) -> Option<usize> {
        self.scope.iter().rposition(|variable| *variable.name == *name)
    }

    fn application(&mut self, name: Word, arguments: &[ast::Expr], hint: &Sort) -> Result<(ExprKind, Sort)> {
        let variable = self.slot(name.text);
        if let Some(slot) = variable.filter(|_| arguments.is_empty()) {
            return Ok(self.read(slot));
        }
        if let Some(slot) = variable.filter(|&slot| self.scope[slot].sort.as_function().is_some()) {
            let (kind, sort) = self.read(slot);
            return self.applied(name, (self.expr(kind, name.span), sort), arguments);
        }
        if let Some(truth) = name.text.parse::<bool>().ok().filter(|_| arguments.is_empty()) {
            return Ok((ExprKind::Value(truth.into()), Sort::Bool));
        }
        let may_be_semaphore = *hint == Sort::Semaphore;
        let symbol = self.symbol(name)?;
        if let Some(symbol) =
            symbol.filter(|symbol| !may_be_semaphore || symbol.parameters.is_empty() || !arguments.is_empty())
        {
            return self.declared(name, symbol, arguments, hint);
        }
        if !arguments.is_empty() && BUILT_IN.iter().any(|entry| entry.0 == name.text) {
            return self.built_in(name, arguments, hint);
        }
        if may_be_semaphore {
            return Ok((self.undeclared(name, arguments)?.kind, Sort::Semaphore));
        }
        if self.ended.iter().any(|variable| **variable == *name.text) {
            let fault = self.error(name.span, format!("`{}` is not bound here", name.text));
            return Err(fault
                .with_help("a `sum` or `par` ends at the next `+`: put brackets around its body")
                .into());
        }
        let variables = self.scope.iter().map(|variable| &*variable.name);
        let declared = self.data.symbols.keys().map(|name| &**name).chain(self.pending.symbols());
        let built_in = BUILT_IN.iter().map(|entry| entry.0).filter(|_| !arguments.is_empty());
        let advice =
            format!("declare it with `const`, `func` or a `struct`, as in `sort D = struct {};`", name.text);
        Err(self.unknown(
            "name",
            name,
            variables.chain(declared).chain(built_in).chain(["true", "false"]),
            &advice,
        ))
    }

    fn read(&mut self, slot: usize) -> (ExprKind, Sort) {
        self.scope[slot].reads += 1;
        (ExprKind::Variable(slot), self.scope[slot].sort.clone())
    }

    /// `name(arguments)` for a declared name. Where a function is expected, its name is one.
    fn declared(
        &mut self,
        name: Word,
        symbol: Symbol,
        arguments: &[ast::Expr],
        hint: &Sort,
    ) -> Result<(ExprKind, Sort)> {
        let Symbol { parameters, result, meaning } = symbol;
        match meaning {
            Meaning::Constant(value) if !arguments.is_empty() && result.as_function().is_some() => {
                self.applied(name, (Expr::value(value, self.site(name.span)), result), arguments)
            }
            Meaning::Constant(value) => {
                self.arguments(name, arguments, &[]).map(|_| (ExprKind::Value(value), result))
            }
            Meaning::Function(id)
                if arguments.is_empty() && !parameters.is_empty() && hint.as_function().is_some() =>
            {
                Ok((self.as_lambda(name, id, &parameters), Sort::function(parameters, result)))
            }
            Meaning::Function(id) => {
                Ok((ExprKind::Call(id, self.arguments(name, arguments, &parameters)?), result))
            }
        }
    }

    /// The value `name(arguments)`, whose name needs no declaration.
    pub(super) fn undeclared(&mut self, name: Word, arguments: &[ast::Expr]) -> Result<Expr> {
        let arguments =
            arguments.iter().map(|argument| self.check(argument, &Sort::Unknown)).collect::<Result<_>>()?;
        Ok(self.expr(ExprKind::Named(name.text.into(), arguments), name.span))
    }

    fn built_in(&mut self, name: Word, operands: &[ast::Expr], hint: &Sort) -> Result<(ExprKind, Sort)> {
        let mut entries = BUILT_IN.iter().filter(|entry| entry.0 == name.text);
        let wanted = entries.clone().next().map_or(0, |entry| entry.1.len());
        let entry = entries.find(|entry| entry.1.len() == operands.len());
        let (&(_, mut slots, mut result), operation) = entry
            .zip(Operation::spelled(name.text, operands.len()))
            .ok_or_else(|| self.miscounted(name, wanted, operands.len()))?;
        let hint = match result {
            Slot::Any => hint,
            Slot::List => element_hint(hint),
            _ => &Sort::Unknown,
        };
        let on_sets = ON_SETS.iter().find(|entry| entry.0 == name.text && entry.1.len() == operands.len());
        let telling = on_sets.and_then(|entry| entry.1.iter().position(|slot| matches!(slot, Slot::Set)));
        let (mut any, mut checked) = (Sort::Unknown, Vec::new());
        for (at, operand) in operands.iter().enumerate() {
            let inferred =
                self.infer(operand, &slots[at].sort(if any.has_semaphores() { &any } else { hint }))?;
            if let (Some(entry), Sort::Set(_)) = (on_sets.filter(|_| telling == Some(at)), &inferred.1) {
                (_, slots, result) = *entry;
            }
            checked.push(match slots[at] {
                Slot::Any => self.join(operand, inferred, &mut any)?,
                slot @ (Slot::List | Slot::Set) => {
                    let mut all = slot.sort(&any);
                    let operand = self.join(operand, inferred, &mut all)?;
                    any = all.element().cloned().unwrap_or(any);
                    operand
                }
                fixed => self.fitted(operand, inferred, &fixed.sort(&any))?,
            });
        }
        Ok((ExprKind::BuiltIn(operation, checked), result.sort(&any)))
    }

    /// `expr`, whose sort must fit `so_far`, which grows to hold it.
    pub(super) fn joined(&mut self, expr: &ast::Expr, so_far: &mut Sort, hint: &Sort) -> Result<Expr> {
        let inferred = self.infer(expr, if so_far.has_semaphores() { so_far } else { hint })?;
        self.join(expr, inferred, so_far)
    }

    fn join(&self, expr: &ast::Expr, (checked, sort): (Expr, Sort), so_far: &mut Sort) -> Result<Expr> {
        let joined =
            so_far.join(&sort).filter(|joined| joined.element().is_some() || so_far.element().is_none());
        *so_far = joined.ok_or_else(|| self.clash(expr.span, &so_far.unbounded().to_string(), &sort))?;
        Ok(checked)
    }

    pub(super) fn expr(&self, kind: ExprKind, span: Span) -> Expr {
        Expr { kind, site: self.site(span) }
    }

    pub(super) fn clash(&self, span: Span, wanted: &str, found: &Sort) -> crate::Error {
        let found = if *found == Sort::NAT { found.clone() } else { found.unbounded() };
        let fault = self.error(span, format!("expected {wanted}, found a value of sort {found}"));
        fault.with_help("change this value, or the sort that is declared for its place").into()
    }

    fn miscounted(&self, name: Word, wanted: usize, found: usize) -> crate::Diagnostic {
        self.error(
            name.span,
            format!("`{}` takes {}, but has {found}", name.text, counted(wanted, "argument")),
        )
    }
}

fn element_hint(hint: &Sort) -> &Sort {
    hint.element().unwrap_or(hint)
}
