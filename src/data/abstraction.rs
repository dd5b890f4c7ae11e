//! A `lambda`, made independent of where it is written.

use std::collections::BTreeMap;

use super::{Binder, Data, Expr, ExprKind, FunctionId, Name};

/// The code of a function value. Its body finds the captured values in the first slots, and then the
/// parameters.
///
/// What is captured are the largest parts that do not depend on the parameters. So two functions
/// that are written alike are one value as soon as those parts have the same values, and a function
/// holds on to nothing that it does not need.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Abstraction {
    pub(super) parameters: Vec<Binder>,
    pub(super) body: Expr,
    /// The names of the functions that the body calls, to display it with.
    pub(super) names: BTreeMap<FunctionId, Name>,
}

impl Abstraction {
    /// The abstraction of `lambda parameters . body` among `depth` variables, and what it captures.
    pub(super) fn new(data: &Data, depth: usize, parameters: &[Binder], body: &Expr) -> (Self, Vec<Expr>) {
        let mut capture = Capture { data, depth, captured: Vec::new() };
        let mut body = body.clone();
        capture.take_from(&mut body, parameters.len(), false);
        let count = capture.captured.len();
        body.move_slots(&|slot| if slot > usize::MAX / 2 { usize::MAX - slot } else { slot - depth + count });
        let mut names = BTreeMap::new();
        body.any(&mut |part| {
            if let ExprKind::Call(function, _) = part.kind {
                names.insert(function, data[function].name.clone());
            }
            false
        });
        (Self { parameters: parameters.to_vec(), body, names }, capture.captured)
    }

    /// Whether it gives its one captured value, whatever the arguments.
    pub(super) fn is_constant(&self, captured: usize) -> bool {
        captured == 1 && self.body.kind == ExprKind::Variable(0)
    }
}

struct Capture<'a> {
    data: &'a Data,
    depth: usize,
    captured: Vec<Expr>,
}

impl Capture<'_> {
    /// Replaces the parts to capture by variables that count down from the greatest slot. `expr` stands
    /// under `bound` variables of the function, and is `guarded` if a condition may skip it.
    fn take_from(&mut self, expr: &mut Expr, bound: usize, guarded: bool) {
        let own = self.depth..self.depth + bound;
        if !expr.reads(|slot| own.contains(&slot)) && self.is_harmless(expr, guarded) {
            let variable = Expr::variable(usize::MAX - self.captured.len(), expr.site.clone());
            let mut part = std::mem::replace(expr, variable);
            part.move_slots(&|slot| if slot < own.start { slot } else { slot - bound });
            return self.captured.push(part);
        }
        let is_lazy = matches!(expr.kind, ExprKind::BuiltIn(operation, _) if operation.is_lazy());
        let mut guarded = guarded;
        expr.for_each_part_mut(|part, more| {
            self.take_from(part, bound + more, guarded);
            guarded |= is_lazy;
        });
    }

    /// Whether it may be evaluated before the function is applied.
    fn is_harmless(&self, expr: &Expr, guarded: bool) -> bool {
        match expr.kind {
            ExprKind::Value(_) | ExprKind::Variable(_) => true,
            _ => !(self.data.is_strict() || guarded && self.data.may_diverge(expr)),
        }
    }
}
