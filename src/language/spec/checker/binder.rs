//! Checks what the variables of sums, quantifiers and comprehensions range over.

use super::DataChecker;
use crate::base::error::Result;
use crate::data::{Binder, Domain, Sort};
use crate::language::syntax::ast;

/// Which values of its domain a binder is taken through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// All, in an order that shows. A set has none.
    InOrder,
    All,
    /// Those that a condition or a partner picks, so the sort may be infinite.
    Some,
}

impl DataChecker<'_> {
    /// Brings variables into scope that range over a sort, a range, a list or a set.
    pub(super) fn binders(&mut self, groups: &[ast::Variables], reach: Reach) -> Result<Vec<Binder>> {
        let mut binders = Vec::new();
        for group in groups {
            // Each variable's domain is evaluated with the ones before it in their slots, unseen.
            let outer = self.scope.len();
            for name in &group.names {
                let (domain, sort) = self.domain(&group.sort, reach)?;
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

    fn domain(&mut self, written: &ast::Sort, reach: Reach) -> Result<(Domain, Sort)> {
        if let ast::Sort::Range(low, high) = written {
            return Ok((
                Domain::Range(self.check(low, &Sort::INT)?, self.check(high, &Sort::INT)?),
                Sort::INT,
            ));
        }
        if let Some(expr) = self.as_value(written)? {
            return match self.infer(expr, &Sort::Unknown)? {
                (_, Sort::Set(_)) if reach == Reach::InOrder => {
                    let fault = self.error(expr.span, "a set has no order to go through it in");
                    Err(fault.with_help("use a list, such as `[x | x: D, x in s]`").into())
                }
                (all, Sort::List(element) | Sort::Set(element)) => Ok((Domain::Elements(all), *element)),
                (_, other) => Err(self.clash(expr.span, "a sort, a range, a list or a set", &other)),
            };
        }
        let sort = self.sort(written)?;
        self.declare_structs()?;
        match self.data.check_listable(&sort) {
            Err(why) if reach != Reach::Some || sort.has_semaphores() => {
                let message = format!("cannot go through all of the sort {sort}: it {why}");
                let fault = self.error(written.span(), message);
                Err(fault.with_help("use a finite sort, a range such as `0..9`, or a list").into())
            }
            _ => Ok((Domain::Sort(sort.clone()), sort)),
        }
    }

    /// The expression, if `written` is one and not a sort.
    fn as_value<'w, 'a>(&mut self, written: &'w ast::Sort<'a>) -> Result<Option<&'w ast::Expr<'a>>> {
        let (ast::Sort::Other(expr) | ast::Sort::Set(.., Some(expr))) = written else { return Ok(None) };
        let is_value = match expr.as_application() {
            Some((name, [])) => {
                self.named_sort(name)?.is_none()
                    && (self.slot(name.text).is_some() || self.symbol(name)?.is_some())
            }
            Some((name, _)) if matches!(written, ast::Sort::Set(..)) => self.symbol(name)?.is_some(),
            _ => true,
        };
        Ok(is_value.then_some(expr))
    }
}
