//! Checks functions as values: `lambda`, application and update.

use super::DataChecker;
use crate::base::error::Result;
use crate::data::{Binder, Expr, ExprKind, FunctionId, Operation, Sort};
use crate::language::syntax::ast::{self, Word};

impl DataChecker<'_> {
    pub(super) fn lambda(
        &mut self,
        groups: &[ast::Variables],
        body: &ast::Expr,
        hint: &Sort,
    ) -> Result<(ExprKind, Sort)> {
        let (outer, parameters) = (self.scope.len(), self.parameters(groups)?);
        let (body, result) = self.infer(body, hint.as_function().map_or(&Sort::Unknown, |sorts| sorts.1))?;
        let binder =
            |variable: super::BoundName| Binder::of_sort(variable.name, variable.sort, body.site.clone());
        let binders = self.scope.drain(outer..).map(binder).collect();
        Ok((ExprKind::Lambda(binders, Box::new(body)), Sort::function(parameters, result)))
    }

    /// The declared function `id` as a value.
    pub(super) fn as_lambda(&self, name: Word, id: FunctionId, parameters: &[Sort]) -> ExprKind {
        let site = self.site(name.span);
        let arguments =
            (self.scope.len()..).take(parameters.len()).map(|slot| Expr::variable(slot, site.clone()));
        Expr::lambda(parameters, self.expr(ExprKind::Call(id, arguments.collect()), name.span)).kind
    }

    /// `function(arguments)`. Its result is held to its bounds here, as it could not be before.
    pub(super) fn applied(
        &mut self,
        name: Word,
        (function, sort): (Expr, Sort),
        arguments: &[ast::Expr],
    ) -> Result<(ExprKind, Sort)> {
        let (parameters, result) =
            sort.as_function().ok_or_else(|| self.clash(name.span, "a function", &sort))?;
        let operands = std::iter::once(function).chain(self.arguments(name, arguments, parameters)?);
        let mut kind = ExprKind::BuiltIn(Operation::Apply, operands.collect());
        if !result.encloses(&result.unbounded()) {
            kind = ExprKind::Within(result.clone(), Box::new(self.expr(kind, name.span)));
        }
        Ok((kind, result.clone()))
    }

    /// `f[x -> y]`
    pub(super) fn updated(&mut self, [f, x, y]: &[ast::Expr; 3], hint: &Sort) -> Result<(ExprKind, Sort)> {
        // Any sort of functions makes the name of one a value.
        let some_function = Sort::function(vec![Sort::Unknown], Sort::Unknown);
        let (function, sort) =
            self.infer(f, if hint.as_function().is_some() { hint } else { &some_function })?;
        let Some(([parameter], result)) = sort.as_function() else {
            return Err(self.clash(f.span, "a function of one argument", &sort));
        };
        let mut joined = result.clone();
        let operands = vec![function, self.check(x, parameter)?, self.joined(y, &mut joined, result)?];
        Ok((ExprKind::BuiltIn(Operation::Update, operands), Sort::function(vec![parameter.clone()], joined)))
    }
}
