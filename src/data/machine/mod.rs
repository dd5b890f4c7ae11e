//! Evaluates compiled expressions on interned values, and solves the conditions of sums.
//!
//! | To | See |
//! | --- | --- |
//! | keep values | `datum`, `store`, `convert` |
//! | compile | `code`, `compile`, `rules` |
//! | evaluate | `run`, `execute`, `call`, `memo`, `matching`, and `operate` with its parts |
//! | go through the values of binders | `search` |

mod call;
mod code;
mod compile;
mod convert;
mod datum;
mod execute;
mod matching;
mod memo;
mod operate;
mod rules;
mod run;
mod search;
mod store;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::code::{Callee, DataProgram, Op};
use self::compile::Compiler;
pub(crate) use self::datum::Datum;
use self::run::{Evaluation, MachineState};
use super::{Binder, Data, Expr, ExprKind, Fault, Operation};
use crate::base::limits::Limits;
use crate::base::source::{Site, Source, Span};

/// A compiled expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Code(CodeKind);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum CodeKind {
    /// With the number of its entry, which has its site.
    Constant(Datum, u32),
    Variable(u32, u32),
    Entry(u32),
}

/// A way to find the values of binders that meet some conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Plan(u32);

/// The values and the code of one exploration.
pub(crate) struct Machine {
    data: Arc<Data>,
    program: DataProgram,
    state: MachineState,
    /// The functions whose compilation has started.
    started: FxHashSet<Callee>,
    /// The site of what is asked for by no expression.
    nowhere: Site,
}

impl Machine {
    pub(crate) fn new(data: &Arc<Data>, limits: &Limits) -> Self {
        let mut machine = Self {
            data: data.clone(),
            program: DataProgram::default(),
            state: MachineState::new(data, limits),
            started: FxHashSet::default(),
            nowhere: Source::default().site(Span::default()),
        };
        machine.prepare_equations();
        machine
    }

    /// Compiles `expr`, which has `depth` variables in scope.
    pub(crate) fn compile(&mut self, expr: &Expr, depth: usize) -> Code {
        let entry = Compiler::entry(self, depth, |visit| expr.for_each_variable(visit), |it| it.expr(expr));
        let index = self.program.expressions.len() as u32;
        let compiled = match (&entry.code, &expr.kind) {
            (Op::Constant(datum), _) => CodeKind::Constant(*datum, index),
            (_, ExprKind::Variable(slot)) => CodeKind::Variable(*slot as u32, index),
            _ => CodeKind::Entry(index),
        };
        self.program.expressions.push((entry, expr.site.clone()));
        Code(compiled)
    }

    /// The value of `code` for these values of its variables; there may be more than it needs.
    #[inline]
    pub(crate) fn eval(&mut self, code: Code, env: &[Datum]) -> Result<Datum, Fault> {
        match code.0 {
            CodeKind::Constant(datum, _) => Ok(datum),
            CodeKind::Variable(slot, _) => Ok(env[slot as usize]),
            CodeKind::Entry(index) => self.enter(index, env).ok_or_else(|| self.state.take_fault()),
        }
    }

    fn enter(&mut self, index: u32, env: &[Datum]) -> Option<Datum> {
        let (entry, site) = &self.program.expressions[index as usize];
        self.state.begin(entry, env);
        Evaluation::new(&self.data, &self.program, &mut self.state, site).eval(&entry.code, 0).ok()
    }

    /// Whether the condition `code` holds. It is a fault if the equations do not decide that.
    #[inline]
    pub(crate) fn holds(&mut self, code: Code, env: &[Datum]) -> Result<bool, Fault> {
        let truth = self.eval(code, env)?;
        truth.as_bool().ok_or_else(|| {
            let (CodeKind::Constant(_, index) | CodeKind::Variable(_, index) | CodeKind::Entry(index)) =
                code.0;
            Fault::undecided(&self.program.expressions[index as usize].1, &self.value(truth))
        })
    }

    /// One datum for all that the equations prove equal. Only functions, infinite sets and stuck terms have several.
    #[inline]
    pub(crate) fn representative(&mut self, datum: Datum) -> Result<Datum, Fault> {
        if self.state.store.is_plain(datum) {
            return Ok(datum);
        }
        self.state.begin_empty(0);
        let mut run = Evaluation::new(&self.data, &self.program, &mut self.state, &self.nowhere);
        run.representative(datum).map_err(|_| self.state.take_fault())
    }

    /// `x == y`. It is a fault at `site` if the equations do not decide that.
    pub(crate) fn equal(&mut self, x: Datum, y: Datum, site: &Site) -> Result<bool, Fault> {
        self.state.begin_empty(0);
        let mut run = Evaluation::new(&self.data, &self.program, &mut self.state, site);
        let truth = run.operate(Operation::Equal, &[x, y], site).map_err(|_| self.state.take_fault())?;
        truth.as_bool().ok_or_else(|| Fault::undecided_equality(site, &self.value(truth)))
    }

    /// Plans how to go through the values of `binders`, which follow `depth` variables, for which all
    /// `conditions` hold.
    pub(crate) fn plan(&mut self, depth: usize, binders: &[Binder], conditions: &[Expr]) -> Plan {
        let variables = |visit: &mut dyn FnMut(usize)| {
            binders.iter().for_each(|binder| binder.for_each_variable(&mut *visit));
            conditions.iter().for_each(|condition| condition.for_each_variable(&mut *visit));
        };
        let entry = Compiler::entry(self, depth, variables, |it| {
            it.scoped(|it| it.search(binders, conditions, false))
        });
        self.program.sums.push(entry);
        Plan(self.program.sums.len() as u32 - 1)
    }

    /// Appends the values of the binders for each solution, in a fixed order, and counts the solutions.
    pub(crate) fn solve(&mut self, plan: Plan, env: &[Datum], out: &mut Vec<Datum>) -> Result<usize, Fault> {
        let (entry, start) = (&self.program.sums[plan.0 as usize], out.len());
        self.state.begin(entry, env);
        let mut run = Evaluation::new(&self.data, &self.program, &mut self.state, &self.nowhere);
        run.solve(plan.0, entry, out).map_err(|_| {
            out.truncate(start);
            self.state.take_fault()
        })
    }
}
