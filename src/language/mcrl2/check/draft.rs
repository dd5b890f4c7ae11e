//! The first pass over an expression, from the leaves up: every way in which each part can be read.
//!
//! Overloads leave a part several readings, and only its context picks one. To keep them all until
//! then makes checking linear, where trying them in turn would be exponential.

use smallvec::SmallVec;

use super::Checker;
use super::built_in;
use super::fault::SHORT_REACH;
use super::order::{fits, join};
use super::reading::{Construct, Draft, Overload, Reading, Readings, built_in_readings, done, fit_all, keep};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::data::{Expr, ExprKind, Operation, Sort, Value};
use crate::language::mcrl2::ast::{self, Word};

impl<'a> Checker<'_> {
    pub(super) fn drafts(&mut self, exprs: &[ast::Expr<'a>]) -> Result<Vec<Draft<'a>>> {
        exprs.iter().map(|expr| self.draft(expr)).collect()
    }

    pub(super) fn draft(&mut self, expr: &ast::Expr<'a>) -> Result<Draft<'a>> {
        use ast::ExprKind as Kind;
        let span = expr.span;
        let enumeration = |text| Word { text, span };
        deep(|| match &expr.kind {
            Kind::Number(digits) => {
                let sort = if digits.bytes().all(|digit| digit == b'0') { Sort::NAT } else { Sort::POS };
                let number = Value::decimal(digits).expect("a number token has only digits");
                Ok(done(Expr::value(number, self.site(span)), sort, span))
            }
            Kind::Name(name) => self.name(*name),
            Kind::Operator(operator, operands) => self.applied(*operator, operands, span),
            Kind::List(elements) => self.applied(enumeration("[…]"), elements, span),
            Kind::Set(elements) => self.applied(enumeration("{…}"), elements, span),
            Kind::Bag(elements) => self.applied(enumeration("{…:…}"), elements, span),
            Kind::Apply(function, arguments) => match function.kind {
                Kind::Name(name) if self.names_function(name.text, arguments.len()) => {
                    self.applied(name, arguments, span)
                }
                _ => self.apply(Construct::Apply, function, arguments, span),
            },
            Kind::Update(parts) => self.apply(Construct::Update, &parts[0], &parts[1..], span),
            Kind::Binder(binder, variables, body) => self.binder(binder.text, variables, body, span),
            Kind::Where(body, assignments) => self.where_clause(body, assignments, span),
        })
    }

    /// Whether `name`, with `count` arguments, is not a variable's.
    fn names_function(&self, name: &str, count: usize) -> bool {
        match self.variable_sort(name) {
            Some(Sort::Function(parameters, _)) if parameters.len() == count => false,
            Some(_) => self.is_function(name),
            None => true,
        }
    }

    pub(super) fn name(&mut self, name: Word<'a>) -> Result<Draft<'a>> {
        let Word { text, span } = name;
        if let Ok(truth) = text.parse::<bool>() {
            return Ok(done(Expr::value(truth, self.site(span)), Sort::Bool, span));
        }
        if let Some((variable, sort)) = self.variable(name) {
            return Ok(done(variable, sort, span));
        }
        let declared =
            |&id| Reading { sort: self.data()[id].sort.clone(), head: Overload::Declared(id), penalty: 0 };
        let mut readings: Readings = self.signature.functions(text).iter().map(declared).collect();
        if readings.is_empty() {
            readings.extend(built_in::schemes(text).iter().map(|scheme| Reading {
                sort: built_in::function_sort(scheme, &Sort::Unknown),
                head: Overload::BuiltIn(scheme, Sort::Unknown),
                penalty: 0,
            }));
        }
        if readings.is_empty() {
            return self.undeclared(name, Vec::new(), span);
        }
        Ok(Draft { span, form: Construct::Bare(text, self.depth()), parts: Vec::new(), readings })
    }

    fn applied(&mut self, name: Word<'a>, arguments: &[ast::Expr<'a>], span: Span) -> Result<Draft<'a>> {
        let parts = self.drafts(arguments)?;
        let mut readings = self.declared_readings(name.text, &parts);
        if readings.is_empty() {
            readings = built_in_readings(name.text, &parts);
        }
        if !readings.is_empty() {
            Ok(Draft { span, form: Construct::Applied(name.text), parts, readings })
        } else if self.is_function(name.text) {
            Err(self.no_function(name, &parts, span))
        } else {
            self.undeclared(name, parts, span)
        }
    }

    fn undeclared(&self, name: Word, arguments: Vec<Draft>, span: Span) -> Result<Draft<'a>> {
        if !self.takes_any_name {
            return Err(self.unknown_name(name));
        }
        let arguments =
            arguments.into_iter().map(|it| self.settle(it, &Sort::Unknown)).collect::<Result<_>>()?;
        let kind = ExprKind::Named(name.text.into(), arguments);
        Ok(done(Expr { kind, site: self.site(span) }, Sort::Unknown, span))
    }

    fn is_function(&self, name: &str) -> bool {
        !self.signature.functions(name).is_empty() || !built_in::schemes(name).is_empty()
    }

    /// mCRL2 takes an overload that fits exactly, or else the first that fits.
    fn declared_readings(&self, name: &str, arguments: &[Draft]) -> Readings {
        let fitting = self.signature.functions(name).iter().filter_map(|&id| match &self.data()[id].sort {
            Sort::Function(parameters, result) => Some((id, result, fit_all(arguments, parameters)?)),
            _ => None,
        });
        let fitting: SmallVec<[_; 2]> = fitting.collect();
        let best =
            fitting.iter().min_by_key(|(_, _, (penalty, is_exact))| (*penalty, !is_exact)).map(|it| it.0);
        let reading = |(id, result, (penalty, is_exact)): (_, _, (usize, bool))| Reading {
            sort: Sort::clone(Box::as_ref(result)),
            head: Overload::Declared(id),
            penalty: penalty + usize::from(!is_exact && Some(id) != best),
        };
        fitting.into_iter().map(reading).collect()
    }

    /// `function(operands)`, or `function[operands]`.
    fn apply(
        &mut self,
        form: Construct<'a>,
        function: &ast::Expr<'a>,
        operands: &[ast::Expr<'a>],
        span: Span,
    ) -> Result<Draft<'a>> {
        let mut parts = vec![self.draft(function)?];
        parts.extend(self.drafts(operands)?);
        let mut readings = Readings::new();
        for function in &parts[0].readings {
            let Sort::Function(parameters, result) = &function.sort else { continue };
            let arguments = if let Construct::Update = form { &parts[1..2] } else { &parts[1..] };
            let Some((penalty, _)) = fit_all(arguments, parameters) else { continue };
            let mut add = |sort, more| {
                let head = Overload::Other(function.sort.clone());
                keep(&mut readings, Reading { sort, head, penalty: function.penalty + penalty + more });
            };
            if let Construct::Update = form {
                for value in &parts[2].readings {
                    if let Some(result) = join(result, &value.sort) {
                        add(Sort::Function(parameters.clone(), Box::new(result)), value.penalty);
                    }
                }
            } else {
                add((**result).clone(), 0);
            }
        }
        if readings.is_empty() {
            return Err(self.not_applicable(&form, &parts, span));
        }
        Ok(Draft { span, form, parts, readings })
    }

    fn binder(
        &mut self,
        binder: &str,
        variables: &[ast::Typed],
        body: &ast::Expr<'a>,
        span: Span,
    ) -> Result<Draft<'a>> {
        let (depth, site) = (self.depth(), self.site(span));
        let binders = self.bind(variables)?;
        let sorts = self.sorts_from(depth);
        let body = self.draft(body)?;
        self.leave(depth);
        if matches!(binder, "forall" | "exists")
            && !body.readings.iter().any(|it| fits(&it.sort, &Sort::Bool))
        {
            let message =
                format!("the body of this `{binder}` is of the sort {}, not Bool", body.best().sort);
            return Err(self.fault(body.span, message, SHORT_REACH));
        }
        let (expr, sort) = match binder {
            "lambda" => {
                let function = |body: &Reading| {
                    Reading::plain(Sort::Function(sorts.clone(), Box::new(body.sort.clone())), body.penalty)
                };
                let readings = body.readings.iter().map(function).collect();
                return Ok(Draft { span, form: Construct::Lambda(binders), parts: vec![body], readings });
            }
            "forall" => (Expr::forall(binders, self.settle(body, &Sort::Bool)?, site), Sort::Bool),
            "exists" => {
                let kind = ExprKind::Exists(binders, Box::new(self.settle(body, &Sort::Bool)?));
                (Expr { kind, site }, Sort::Bool)
            }
            _ => {
                let Ok([element]) = <[Sort; 1]>::try_from(sorts) else {
                    let fault = site.error("a comprehension binds one variable");
                    return Err(fault.with_help("bind a pair, or the others with `exists`").into());
                };
                let (operation, wanted, sort) = match body.best().sort {
                    Sort::Integer(..) => (Operation::BagOf, Sort::NAT, Sort::Bag(Box::new(element))),
                    _ => (Operation::SetOf, Sort::Bool, Sort::Set(Box::new(element))),
                };
                let kind = ExprKind::Lambda(binders, Box::new(self.settle(body, &wanted)?));
                (Expr::built_in(operation, vec![Expr { kind, site: site.clone() }], site), sort)
            }
        };
        Ok(done(expr, sort, span))
    }

    fn where_clause(
        &mut self,
        body: &ast::Expr<'a>,
        assignments: &[ast::Assignment],
        span: Span,
    ) -> Result<Draft<'a>> {
        let values = assignments.iter().map(|(_, value)| self.infer(value)).collect::<Result<Vec<_>>>()?;
        let (depth, mut definitions) = (self.depth(), Vec::new());
        for ((name, _), (value, sort)) in assignments.iter().zip(values) {
            definitions.push((self.push_variable(*name, sort, depth)?, value));
        }
        let body = self.draft(body)?;
        self.leave(depth);
        let readings =
            body.readings.iter().map(|body| Reading::plain(body.sort.clone(), body.penalty)).collect();
        Ok(Draft { span, form: Construct::Where(definitions), parts: vec![body], readings })
    }
}
