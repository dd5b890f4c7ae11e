//! Takes binders through their values.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::Evaluator;
use crate::base::limits::deep;
use crate::data::bounds::{MAX_DOMAIN, MAX_WORK};
use crate::data::{Binder, Domain, Expr, Fault, Generator, Sort, Value};

type Flow = Result<ControlFlow<()>, Fault>;

impl<'a> Evaluator<'a> {
    /// The values that `binder` takes.
    pub(crate) fn evaluate_domain(&mut self, binder: &Binder) -> Result<Vec<Value>, Fault> {
        self.work = 0;
        self.domain(binder)
    }

    /// The values of `binders`, in the next slots, for which `condition` holds.
    pub(crate) fn solutions(
        &mut self,
        binders: &[Binder],
        condition: &Expr,
    ) -> Result<Vec<Vec<Value>>, Fault> {
        self.ask_solutions(self.slots.clone(), binders, &[condition])
    }

    /// Calls `visit`, until it breaks, for each choice of values for `binders`; or, if they cannot be
    /// listed, for those that a machine finds to meet `conditions`.
    pub(super) fn choose(
        &mut self,
        binders: &[Binder],
        conditions: &[&Expr],
        visit: &mut dyn FnMut(&mut Self) -> Flow,
    ) -> Flow {
        if binders.iter().all(|binder| binder.is_listable(self.data)) {
            return match binders.split_first() {
                Some((binder, rest)) => self.each(binder, &mut |this| this.choose(rest, conditions, visit)),
                None => visit(self),
            };
        }
        for values in self.ask_solutions(self.slots[self.frame..].to_vec(), binders, conditions)? {
            if self.with(&values, |this| visit(this))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn ask_solutions(
        &mut self,
        scope: Vec<Value>,
        binders: &[Binder],
        conditions: &[&Expr],
    ) -> Result<Vec<Vec<Value>>, Fault> {
        let (machine, mut found) = (self.machine(), Vec::new());
        let plan = machine.plan(scope.len(), binders, &conditions.iter().copied().cloned().collect_vec());
        let scope = scope.iter().map(|value| machine.intern(value)).collect_vec();
        machine.solve(plan, &scope, &mut found)?;
        Ok(found
            .chunks(binders.len())
            .map(|all| all.iter().map(|&datum| machine.value(datum)).collect())
            .collect())
    }

    /// Calls `visit` for each choice of values that passes the filters, until it breaks.
    pub(super) fn generate(
        &mut self,
        generators: &[Generator],
        visit: &mut dyn FnMut(&mut Self) -> Flow,
    ) -> Flow {
        match generators.split_first() {
            None => visit(self),
            Some((Generator::Filter(filter), _)) if !self.truth(filter)? => Ok(ControlFlow::Continue(())),
            Some((Generator::Filter(_), rest)) => deep(|| self.generate(rest, visit)),
            Some((Generator::Bind(binder), rest)) => {
                self.each(binder, &mut |this| this.generate(rest, visit))
            }
        }
    }

    fn each(&mut self, binder: &Binder, visit: &mut dyn FnMut(&mut Self) -> Flow) -> Flow {
        let domain = self.domain(binder)?;
        self.work += domain.len();
        if self.work > MAX_WORK {
            return Err(Fault::many_values(binder));
        }
        for value in domain {
            if self.with(&[value], |this| visit(this))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn domain(&mut self, binder: &Binder) -> Result<Vec<Value>, Fault> {
        match &binder.domain {
            Domain::Sort(sort) if binder.is_listable(self.data) => self.members(sort, binder),
            Domain::Sort(_) => self.ask_members(binder),
            Domain::Elements(list) => Ok(self.value(list)?.parts().to_vec()),
            Domain::Range(low, high) => {
                let [low, high] =
                    [self.value(low)?, self.value(high)?].map(|bound| bound.as_int().unwrap_or(0));
                if high.saturating_sub(low) >= MAX_DOMAIN as i64 {
                    return Err(Fault::long_range(binder, low, high));
                }
                Ok((low..=high).map(Value::from).collect())
            }
        }
    }

    fn ask_members(&mut self, binder: &Binder) -> Result<Vec<Value>, Fault> {
        Ok(self.ask_solutions(Vec::new(), std::slice::from_ref(binder), &[])?.concat())
    }

    /// All values of a finite sort.
    fn members(&mut self, sort: &Sort, binder: &Binder) -> Result<Vec<Value>, Fault> {
        let (data, at) = (self.data, Expr::value(true, binder.site.clone()));
        match sort {
            Sort::Bool => Ok(vec![true.into(), false.into()]),
            Sort::Integer(low, high) => Ok((*low..=*high).map(Value::from).collect()),
            Sort::Declared(name) => {
                let mut values = Vec::new();
                for &constructor in data.constructors(name) {
                    let fields =
                        data[constructor].parameters().iter().map(|sort| deep(|| self.members(sort, binder)));
                    for arguments in
                        fields.collect::<Result<Vec<_>, _>>()?.into_iter().multi_cartesian_product()
                    {
                        values.push(self.call(constructor, &arguments, &at)?);
                    }
                }
                Ok(values)
            }
            _ => self.ask_members(&Binder::of_sort(binder.name.clone(), sort.clone(), binder.site.clone())),
        }
    }
}
