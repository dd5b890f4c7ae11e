//! Evaluates compiled expressions on interned values.

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Binder, Data, Evaluator, Expr, Fault, Value};
use crate::limits::Limits;

/// An interned value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Datum(u32);

impl Datum {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    pub(crate) const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }
}

/// A compiled expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Code(usize);

/// A way to find the values of binders that meet some conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Plan(usize);

/// The values and the code of one exploration.
pub(crate) struct Machine {
    data: Arc<Data>,
    values: IndexSet<Value>,
    codes: Vec<(Expr, usize)>,
    plans: Vec<(usize, Vec<Binder>, Vec<Expr>)>,
}

impl Machine {
    pub(crate) fn new(data: &Arc<Data>, _: &Limits) -> Self {
        let values = IndexSet::from([false.into(), true.into()]);
        Self { data: data.clone(), values, codes: Vec::new(), plans: Vec::new() }
    }

    pub(crate) fn intern(&mut self, value: &Value) -> Datum {
        Datum(self.values.insert_full(value.clone()).0 as u32)
    }

    pub(crate) fn value(&self, datum: Datum) -> Value {
        self.values[datum.0 as usize].clone()
    }

    pub(crate) fn is_plain(&self, datum: Datum) -> bool {
        self.data.is_plain(&self.value(datum))
    }

    pub(crate) fn equal(&mut self, x: Datum, y: Datum) -> Result<bool, Fault> {
        Ok(x == y)
    }

    pub(crate) fn compile(&mut self, expr: &Expr, depth: usize) -> Code {
        self.codes.push((expr.clone(), depth));
        Code(self.codes.len() - 1)
    }

    fn evaluator(&self, env: &[Datum]) -> Evaluator<'_> {
        Evaluator::new(&self.data, env.iter().map(|&datum| self.value(datum)).collect())
    }

    pub(crate) fn eval(&mut self, code: Code, env: &[Datum]) -> Result<Datum, Fault> {
        let (expr, depth) = &self.codes[code.0];
        let value = self.evaluator(&env[..*depth]).evaluate(expr)?;
        Ok(self.intern(&value))
    }

    pub(crate) fn holds(&mut self, code: Code, env: &[Datum]) -> Result<bool, Fault> {
        let (expr, depth) = &self.codes[code.0];
        self.evaluator(&env[..*depth]).holds(expr)
    }

    pub(crate) fn plan(&mut self, depth: usize, binders: &[Binder], conditions: &[Expr]) -> Plan {
        self.plans.push((depth, binders.to_vec(), conditions.to_vec()));
        Plan(self.plans.len() - 1)
    }

    pub(crate) fn solve(&mut self, plan: Plan, env: &[Datum], out: &mut Vec<Datum>) -> Result<usize, Fault> {
        let (depth, binders, conditions) = &self.plans[plan.0];
        if let Some(binder) = binders.iter().find(|binder| !binder.is_listable(&self.data)) {
            return Err(Fault::Unbounded(binder.site.error(format!("nothing bounds `{}`", binder.name))));
        }
        let solutions = self.evaluator(&env[..*depth]).solutions(binders, &Vec::from_iter(conditions))?;
        out.extend(solutions.iter().flatten().map(|value| self.intern(value)));
        Ok(solutions.len())
    }
}
