//! The second pass over an expression, from the top down: the context picks a reading for each part.

use super::Checker;
use super::built_in::{self, Scheme, SortShape, WIDENINGS};
use super::order::{fits, is_same, join, keeps_meaning};
use super::reading::{Construct, Draft, Overload, Reading};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::base::source::Site;
use crate::data::{Binder, Expr, ExprKind, Operation, Sort};

/// Where an expression stands, on which mCRL2's choice among overloads depends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// In an action, a process or an equation: an overload with the wanted result comes first.
    Top,
    /// Inside another expression: one with the sorts of the arguments comes first.
    Operand,
}

impl Checker<'_> {
    pub(super) fn settle(&self, draft: Draft, wanted: &Sort) -> Result<Expr> {
        self.settle_at(Position::Top, draft, wanted)
    }

    /// The index of the reading to take.
    pub(super) fn choose(&self, position: Position, draft: &Draft, wanted: &Sort) -> Result<usize> {
        let by_result = position == Position::Top && *wanted != Sort::Unknown;
        let key = |reading: &Reading| match (&reading.head, !is_same(&reading.sort, wanted)) {
            (Overload::Declared(_), true) if by_result => (usize::MAX, true),
            (_, widens) => (reading.penalty, widens),
        };
        let fitting = || draft.readings.iter().enumerate().filter(|(_, reading)| fits(&reading.sort, wanted));
        let Some((index, best)) = fitting().min_by_key(|(_, reading)| key(reading)) else {
            return Err(self.mismatch(draft.span, &draft.best().sort, wanted));
        };
        let is_rival = |other: &Reading| {
            (key(other), other.penalty) == (key(best), best.penalty) && !other.agrees_with(best)
        };
        match fitting().find(|(_, other)| is_rival(other)) {
            Some((_, rival)) => Err(self.ambiguous(draft.span, [best, rival])),
            None => Ok(index),
        }
    }

    fn settle_at(&self, position: Position, mut draft: Draft, wanted: &Sort) -> Result<Expr> {
        let Reading { sort, head, .. } = draft.readings.swap_remove(self.choose(position, &draft, wanted)?);
        let Draft { span, form, parts, .. } = draft;
        let site = self.site(span);
        let is_fixed =
            matches!((&form, &head), (Construct::Done(_) | Construct::Apply, _) | (_, Overload::Declared(_)));
        if is_fixed && !keeps_meaning(&sort, wanted) {
            return Err(self.mismatch(span, &sort, wanted));
        }
        let widest = || join(&sort, wanted).unwrap_or_else(|| sort.clone());
        let kind = match (form, head) {
            (Construct::Done(expr), _) => return Ok(expr),
            (_, Overload::Declared(id)) => {
                ExprKind::Call(id, self.settle_all(Position::Operand, parts, split(&self.data()[id].sort).0)?)
            }
            (Construct::Applied(name), Overload::BuiltIn(scheme, least)) => {
                let t = join(&least, built_in::result(scheme).greatest_for(wanted)).unwrap_or(least);
                let position = if name.starts_with(['[', '{']) { position } else { Position::Operand };
                let sorts: Vec<_> =
                    built_in::parameters(scheme).take(parts.len()).map(|it| it.sort(&t)).collect();
                return operation(name, scheme, &t, self.settle_all(position, parts, &sorts)?, site);
            }
            (Construct::Bare(name, depth), Overload::BuiltIn(scheme, _)) => {
                let widest = widest();
                let binder = |sort: &Sort| Binder::of_sort("x", sort.clone(), site.clone());
                let binders: Vec<_> = split(&widest).0.iter().map(binder).collect();
                let operands = (0..binders.len()).map(|k| Expr::variable(depth + k, site.clone())).collect();
                ExprKind::Lambda(
                    binders,
                    Box::new(operation(name, scheme, &Sort::Unknown, operands, site.clone())?),
                )
            }
            (Construct::Apply, Overload::Other(function)) => {
                let sorts = [std::slice::from_ref(&function), split(&function).0].concat();
                ExprKind::BuiltIn(Operation::Apply, self.settle_all(Position::Operand, parts, &sorts)?)
            }
            (Construct::Update, _) => {
                let function = widest();
                let (parameters, result) = split(&function);
                let sorts = [function.clone(), parameters[0].clone(), result.clone()];
                ExprKind::BuiltIn(Operation::Update, self.settle_all(Position::Operand, parts, &sorts)?)
            }
            (Construct::Lambda(binders), _) => {
                ExprKind::Lambda(binders, self.body(position, parts, split(wanted).1)?)
            }
            (Construct::Where(definitions), _) => {
                ExprKind::Let(definitions, self.body(position, parts, wanted)?)
            }
            (Construct::Applied(_) | Construct::Bare(..) | Construct::Apply, _) => {
                unreachable!("each form has its own heads")
            }
        };
        Ok(Expr { kind, site })
    }

    pub(super) fn settle_all(
        &self,
        position: Position,
        parts: Vec<Draft>,
        sorts: &[Sort],
    ) -> Result<Vec<Expr>> {
        deep(|| {
            parts.into_iter().zip(sorts).map(|(part, sort)| self.settle_at(position, part, sort)).collect()
        })
    }

    fn body(&self, position: Position, parts: Vec<Draft>, wanted: &Sort) -> Result<Box<Expr>> {
        Ok(Box::new(self.settle_all(position, parts, std::slice::from_ref(wanted))?.remove(0)))
    }
}

/// The sorts of a function's parameters, and of its result.
fn split(sort: &Sort) -> (&[Sort], &Sort) {
    sort.as_function().unwrap_or((&[], &Sort::Unknown))
}

/// The built-in `name`, applied.
fn operation(name: &str, scheme: Scheme, t: &Sort, mut operands: Vec<Expr>, site: Site) -> Result<Expr> {
    let operation = match name {
        "[…]" => Operation::List,
        "{…}" => Operation::Set,
        "{…:…}" => Operation::Bag,
        "!" if built_in::result(scheme) == SortShape::Set => {
            if *t == Sort::Unknown {
                let fault = site.error("nothing tells of which sort this complement is taken");
                return Err(fault.with_help("write `{x: Sort | true}`").into());
            }
            return Ok(Expr::complement(operands.remove(0), t.clone()));
        }
        _ if WIDENINGS.contains(&name) => return Ok(operands.remove(0)),
        _ => Operation::spelled(name, operands.len()).expect("each built-in is an operation"),
    };
    Ok(Expr::built_in(operation, operands, site))
}
