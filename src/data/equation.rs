//! Equations, read as rules that rewrite from left to right.

use std::cmp::Reverse;

use petgraph::graphmap::DiGraphMap;

use super::{Data, Expr, ExprKind, FunctionId, Operation, Sort};
use crate::base::error::Diagnostic;
use crate::base::limits::deep;

/// `condition -> left = right`, where variable k has slot k.
pub(crate) struct Equation {
    pub(crate) variables: Vec<Sort>,
    pub(crate) condition: Option<Expr>,
    pub(crate) left: Expr,
    pub(crate) right: Expr,
}

/// An equation of a known function. The arguments are in the first slots, and the variables inside
/// the patterns follow.
#[derive(Clone, Debug)]
pub(super) struct Rewrite {
    /// One for each argument, over all pairs of brackets.
    pub(super) patterns: Vec<Pattern>,
    pub(super) slots: usize,
    pub(super) condition: Option<Expr>,
    pub(super) right: Expr,
    /// For each argument, whether mCRL2 has rewritten it by the time that it tries this.
    pub(super) awaited: Vec<bool>,
}

#[derive(Clone, Debug)]
pub(super) enum Pattern<E = Expr> {
    Any,
    /// Puts the value in this slot.
    Bind(usize),
    /// The very value of this expression.
    Same(E),
    /// A value that is `==` to that of this expression.
    Equal(E),
    OfSort(Sort, Box<Self>),
    Call(FunctionId, Vec<Self>),
    /// `|>` and `<|` take a list apart. Any other operation matches only where it is stuck.
    BuiltIn(Operation, Vec<Self>),
    /// A number, of which the pattern matches what is left after taking this much away.
    Offset(Box<Self>, i64),
}

impl Expr {
    /// The function and all arguments, if this is `f`, `f(…)`, `f(…)(…)` and so on.
    pub(super) fn as_application(&self) -> Option<(FunctionId, Vec<&Expr>)> {
        match &self.kind {
            ExprKind::Call(function, arguments) => Some((*function, arguments.iter().collect())),
            ExprKind::BuiltIn(Operation::Apply, operands) => {
                let (function, mut arguments) = operands[0].as_application()?;
                arguments.extend(&operands[1..]);
                Some((function, arguments))
            }
            _ => None,
        }
    }

    fn occurrences(&self, slot: usize) -> usize {
        let mut count = 0;
        self.for_each_variable(|other| count += usize::from(other == slot));
        count
    }
}

impl Pattern {
    /// The pattern for a list of these elements.
    pub(super) fn list(elements: Vec<Pattern>, site: &crate::base::source::Site) -> Self {
        let empty = Pattern::Same(Expr::value(super::Value::list([]), site.clone()));
        elements.into_iter().rfold(empty, |tail, head| Pattern::BuiltIn(Operation::Prepend, vec![head, tail]))
    }
}

/// Turns a left-hand side into patterns.
struct LeftSide<'a> {
    data: &'a Data,
    variables: &'a [Sort],
    /// The slot of each variable that has been met.
    slots: Vec<Option<usize>>,
    next: usize,
}

impl LeftSide<'_> {
    /// The pattern for `expr` where a value of sort `place` stands; `argument` if it is a whole one.
    fn pattern(&mut self, expr: &Expr, place: &Sort, argument: Option<usize>) -> Option<Pattern> {
        use Operation::{Add, Append, List, Prepend, Succ};
        if let Some((function, arguments)) = expr.as_application().filter(|(_, all)| !all.is_empty()) {
            let places = self.data[function].all_parameters().flatten();
            return Some(Pattern::Call(function, self.patterns(arguments, places)?));
        }
        let element = place.element().unwrap_or(&Sort::Unknown);
        let offset =
            |expr: &Expr| if let ExprKind::Value(value) = &expr.kind { value.as_int() } else { None };
        Some(match &expr.kind {
            ExprKind::Variable(variable) => self.variable(*variable, expr, place, argument),
            ExprKind::BuiltIn(List, elements) => {
                Pattern::list(self.patterns(elements, std::iter::repeat(element))?, &expr.site)
            }
            ExprKind::BuiltIn(Prepend, parts) => {
                Pattern::BuiltIn(Prepend, self.patterns(parts, [element, place])?)
            }
            ExprKind::BuiltIn(Append, parts) => {
                Pattern::BuiltIn(Append, self.patterns(parts, [place, element])?)
            }
            _ if !expr.reads(|_| true) => Pattern::Same(expr.clone()),
            ExprKind::BuiltIn(operation, parts) => match (operation, &parts[..]) {
                (Succ, [rest]) => self.offset(rest, 1)?,
                (Add, [rest, number]) if offset(number).is_some() => self.offset(rest, offset(number)?)?,
                (Add, [number, rest]) if offset(number).is_some() => self.offset(rest, offset(number)?)?,
                _ => Pattern::BuiltIn(*operation, self.patterns(parts, std::iter::repeat(&Sort::Unknown))?),
            },
            _ => return None,
        })
    }

    fn patterns<'e, 's>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        places: impl IntoIterator<Item = &'s Sort>,
    ) -> Option<Vec<Pattern>> {
        exprs.into_iter().zip(places).map(|(expr, place)| deep(|| self.pattern(expr, place, None))).collect()
    }

    fn offset(&mut self, rest: &Expr, by: i64) -> Option<Pattern> {
        Some(Pattern::Offset(Box::new(self.pattern(rest, &Sort::Unknown, None)?), by))
    }

    fn variable(&mut self, variable: usize, expr: &Expr, place: &Sort, argument: Option<usize>) -> Pattern {
        if let Some(slot) = self.slots[variable] {
            return Pattern::Same(Expr::variable(slot, expr.site.clone()));
        }
        self.slots[variable] = argument.or(Some(self.next));
        let pattern = if argument.is_some() { Pattern::Any } else { Pattern::Bind(self.next) };
        self.next += usize::from(argument.is_none());
        // `f(p)` with `p: Pos` says nothing of `f(0)`.
        let sort = &self.variables[variable];
        if sort == place { pattern } else { Pattern::OfSort(sort.clone(), Box::new(pattern)) }
    }
}

impl Data {
    /// Adds an equation. One that can match no term, such as one with a quantifier on its left, is
    /// left out.
    pub(crate) fn add_equation(&mut self, equation: Equation) -> Result<(), Diagnostic> {
        let Equation { variables, condition, left, right } = &equation;
        let (function, arguments) = match (left.as_application(), &left.kind) {
            (Some((function, arguments)), _) => (Ok(function), arguments),
            (_, ExprKind::BuiltIn(operation, operands)) if *operation != Operation::Apply => {
                (Err(*operation), operands.iter().collect())
            }
            _ => {
                let fault =
                    left.site.error("the left of an equation must start with a function or an operator");
                return Err(
                    fault.with_help("an equation rewrites its left to its right: try them the other way")
                );
            }
        };
        for side in condition.iter().chain([right]) {
            let mut stray = None;
            side.any(&mut |part| {
                let is_stray = matches!(part.kind, ExprKind::Variable(k) if k < variables.len() && left.occurrences(k) == 0);
                stray = is_stray.then(|| part.site.error("this variable is not in the left of the equation"));
                is_stray
            });
            stray.map_or(Ok(()), |fault| {
                Err(fault.with_help("add it there, or write a value in its place"))
            })?;
        }
        let places = function.iter().flat_map(|&function| self[function].all_parameters().flatten());
        let places = places.chain(std::iter::repeat(&Sort::Unknown));
        let mut reading =
            LeftSide { data: self, variables, slots: vec![None; variables.len()], next: arguments.len() };
        let patterns = arguments.iter().zip(places).enumerate();
        let patterns = patterns.map(|(index, (expr, place))| reading.pattern(expr, place, Some(index)));
        let Some(patterns) = patterns.collect::<Option<Vec<_>>>() else { return Ok(()) };
        let (scope, slots) =
            (Vec::from_iter(reading.slots.iter().map(|slot| slot.unwrap_or(0))), reading.next);
        let awaited =
            arguments.iter().zip(&patterns).map(|(argument, pattern)| match (&argument.kind, pattern) {
                (&ExprKind::Variable(k), Pattern::Any) => {
                    left.occurrences(k) > 1
                        || right.occurrences(k) > 1
                        || condition.as_ref().is_some_and(|condition| condition.occurrences(k) > 0)
                }
                _ => true,
            });
        let rewrite = Rewrite {
            awaited: awaited.collect(),
            condition: condition.as_ref().map(|condition| condition.renumbered(&scope, slots)),
            right: right.renumbered(&scope, slots),
            patterns,
            slots,
        };
        match function {
            Ok(function) => self[function].rewrites.push(rewrite),
            Err(operation) => self.extensions.push((operation, rewrite)),
        }
        Ok(())
    }

    /// Ends the declarations: orders the equations, and finds the recursive ones.
    pub(crate) fn finish(&mut self) {
        let mut calls = DiGraphMap::<FunctionId, ()>::new();
        for id in self.function_ids() {
            order(&mut self[id].rewrites);
            for side in
                self[id].rewrites.iter().flat_map(|rewrite| rewrite.condition.iter().chain([&rewrite.right]))
            {
                side.any(&mut |part| {
                    if let ExprKind::Call(callee, _) = part.kind {
                        calls.add_edge(id, callee, ());
                    }
                    false
                });
            }
        }
        // Callees come before their callers.
        for cycle in petgraph::algo::kosaraju_scc(&calls) {
            let mut callees = calls.neighbors(cycle[0]);
            let may_diverge =
                cycle.len() > 1 || callees.any(|callee| callee == cycle[0] || self[callee].may_diverge);
            cycle.into_iter().for_each(|id| self[id].may_diverge = may_diverge);
        }
    }
}

/// Puts equations in the order in which mCRL2 tries them, which matters where they overlap: it rewrites
/// first the argument that most of them need, and tries each as soon as it has what that one needs.
fn order(rewrites: &mut [Rewrite]) {
    rewrites.sort_by_key(|rewrite| rewrite.patterns.len());
    for group in rewrites.chunk_by_mut(|a, b| a.patterns.len() == b.patterns.len()) {
        let mut arguments = Vec::from_iter(0..group[0].patterns.len());
        arguments.sort_by_cached_key(|&k| Reverse(group.iter().filter(|rewrite| rewrite.awaited[k]).count()));
        for rewrite in group.iter_mut() {
            let last = arguments.iter().rposition(|&k| rewrite.awaited[k]).map_or(0, |last| last + 1);
            arguments[..last].iter().for_each(|&k| rewrite.awaited[k] = true);
        }
        group.sort_by_key(|rewrite| rewrite.awaited.iter().filter(|&&awaited| awaited).count());
    }
}
