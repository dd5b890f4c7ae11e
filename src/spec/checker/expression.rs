//! Checks the sorts of expressions.

use super::DataChecker;
use super::signatures::{BUILT_IN, Slot};
use crate::data::{Binder, Domain, Expr, ExprKind, Generator, Meaning, Operation, Sort, Value};
use crate::error::{Result, counted};
use crate::limits::deep;
use crate::syntax::Span;
use crate::syntax::ast::{self, Word};

impl DataChecker<'_> {
    /// `expr`, which must be of the sort `wanted`; bounds are left to evaluation.
    pub(super) fn check(&mut self, expr: &ast::Expr, wanted: &Sort) -> Result<Expr> {
        let (checked, sort) = self.infer(expr, wanted)?;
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
            ast::ExprKind::List(elements) => {
                let mut sort = Sort::Unknown;
                let elements =
                    elements.iter().map(|element| self.joined(element, &mut sort, element_hint(hint)));
                Ok((ExprKind::BuiltIn(Operation::List, elements.collect::<Result<_>>()?), Sort::list(sort)))
            }
            ast::ExprKind::Comprehension(element, parts) => {
                let outer = self.scope.len();
                let mut generators = Vec::new();
                for part in parts {
                    match part {
                        ast::Generator::Bind(group) => {
                            generators.extend(
                                self.binders(std::slice::from_ref(group))?.into_iter().map(Generator::Bind),
                            );
                        }
                        ast::Generator::Filter(filter) => {
                            generators.push(Generator::Filter(self.check(filter, &Sort::Bool)?))
                        }
                    }
                }
                let (element, sort) = self.infer(element, element_hint(hint))?;
                self.scope.truncate(outer);
                Ok((ExprKind::Comprehension(Box::new(element), generators), Sort::list(sort)))
            }
            ast::ExprKind::Quantifier(quantifier, groups, condition) => {
                let outer = self.scope.len();
                let (binders, condition) = (self.binders(groups)?, self.check(condition, &Sort::Bool)?);
                self.scope.truncate(outer);
                let kind = match quantifier.text {
                    "exists" => ExprKind::Exists(binders, Box::new(condition)),
                    _ => Expr::forall(binders, condition, self.site(expr.span)).kind,
                };
                Ok((kind, Sort::Bool))
            }
        }
    }

    /// Brings variables into scope that range over a sort, a range or a list.
    pub(super) fn binders(&mut self, groups: &[ast::Variables]) -> Result<Vec<Binder>> {
        let mut binders = Vec::new();
        for group in groups {
            // Each variable's domain is evaluated with the ones before it in their slots, unseen.
            let outer = self.scope.len();
            for name in &group.names {
                let (domain, sort) = self.domain(&group.sort)?;
                binders.push(Binder { name: name.text.into(), domain, site: self.site(group.sort.span()) });
                self.bind("", sort);
            }
            self.scope[outer..]
                .iter_mut()
                .zip(&group.names)
                .for_each(|(variable, name)| variable.name = name.text.into());
        }
        Ok(binders)
    }

    fn domain(&mut self, written: &ast::Sort) -> Result<(Domain, Sort)> {
        let sort = match written {
            ast::Sort::Range(low, high) => {
                return Ok((
                    Domain::Range(self.check(low, &Sort::INT)?, self.check(high, &Sort::INT)?),
                    Sort::INT,
                ));
            }
            ast::Sort::List(..) => self.sort(written)?,
            ast::Sort::Other(expr) => match expr
                .as_name()
                .map(|name| Ok::<_, crate::Error>((name, self.named_sort(name)?)))
                .transpose()?
            {
                Some((_, Some(sort))) => sort,
                Some((name, None)) if self.slot(name.text).is_none() && self.symbol(name)?.is_none() => {
                    return Err(self.unknown_sort(name));
                }
                _ => {
                    return match self.infer(expr, &Sort::Unknown)? {
                        (list, Sort::List(element)) => Ok((Domain::Elements(list), *element)),
                        (_, other) => Err(self.clash(expr.span, "a sort, a range or a list", &other)),
                    };
                }
            },
        };
        self.declare_structs()?;
        self.data.check_listable(&sort).map_err(|why| {
            let fault =
                self.error(written.span(), format!("cannot go through all of the sort {sort}: it {why}"));
            fault.with_help("use a finite sort, a range such as `0..9`, or a list")
        })?;
        Ok((Domain::Sort(sort.clone()), sort))
    }

    /// The slot of the innermost variable called `name`.
    pub(super) fn slot(&self, name: &str) -> Option<usize> {
        self.scope.iter().rposition(|variable| *variable.name == *name)
    }

    fn application(&mut self, name: Word, arguments: &[ast::Expr], hint: &Sort) -> Result<(ExprKind, Sort)> {
        if arguments.is_empty() {
            if let Some(slot) = self.slot(name.text) {
                self.scope[slot].reads += 1;
                return Ok((ExprKind::Variable(slot), self.scope[slot].sort.clone()));
            }
            if let Ok(truth) = name.text.parse::<bool>() {
                return Ok((ExprKind::Value(truth.into()), Sort::Bool));
            }
        }
        let may_be_semaphore = *hint == Sort::Semaphore;
        let symbol = self.symbol(name)?;
        if let Some(symbol) =
            symbol.filter(|symbol| !may_be_semaphore || symbol.parameters.is_empty() || !arguments.is_empty())
        {
            let arguments = self.arguments(name, arguments, &symbol.parameters)?;
            let kind = match symbol.meaning {
                Meaning::Constant(value) => ExprKind::Value(value),
                Meaning::Function(function) => ExprKind::Call(function, arguments),
            };
            return Ok((kind, symbol.result));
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
        let (&(_, slots, result), operation) = entry
            .zip(Operation::spelled(name.text, operands.len()))
            .ok_or_else(|| self.miscounted(name, wanted, operands.len()))?;
        let hint = match result {
            Slot::Any => hint,
            Slot::List => element_hint(hint),
            _ => &Sort::Unknown,
        };
        let mut any = Sort::Unknown;
        let mut checked = Vec::new();
        for (operand, slot) in operands.iter().zip(slots) {
            checked.push(match slot {
                Slot::Any => self.joined(operand, &mut any, hint)?,
                Slot::List => {
                    let mut list = Sort::list(any.clone());
                    let operand = self.joined(operand, &mut list, &Sort::list(hint.clone()))?;
                    any = if let Sort::List(element) = list { *element } else { any };
                    operand
                }
                fixed => self.check(operand, &fixed.sort(&any))?,
            });
        }
        Ok((ExprKind::BuiltIn(operation, checked), result.sort(&any)))
    }

    /// `expr`, whose sort must fit `so_far`, which grows to hold it.
    fn joined(&mut self, expr: &ast::Expr, so_far: &mut Sort, hint: &Sort) -> Result<Expr> {
        let hint = if *so_far == Sort::Semaphore || *so_far == Sort::list(Sort::Semaphore) {
            &*so_far
        } else {
            hint
        };
        let (checked, sort) = self.infer(expr, hint)?;
        let joined = so_far
            .join(&sort)
            .filter(|joined| matches!(joined, Sort::List(_)) || !matches!(so_far, Sort::List(_)));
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
    if let Sort::List(element) = hint { element } else { hint }
}
