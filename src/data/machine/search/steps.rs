//! Takes the steps of a search.

use std::ops::ControlFlow::{Break, Continue};

use super::{Binding, Condition, Doubt, Flow, LinearBound, SearchStep, Supply, Walk};
use crate::base::limits::deep;
use crate::data::bounds::{MAX_DOMAIN, MAX_WORK};
use crate::data::equation::Pattern;
use crate::data::machine::Datum;
use crate::data::machine::call::Parts;
use crate::data::machine::code::Op;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::NodeKind;
use crate::data::{Domain, Fault, Operation, Sort};

/// The steps after a binding, and the doubt before it.
#[derive(Clone, Copy)]
pub(super) struct RestOfSearch<'r, 'a> {
    pub(super) steps: &'a [SearchStep],
    pub(super) doubt: Option<&'r Doubt<'a>>,
}

/// Why a binding cannot give its values: an operand that is no use to it, or a fault.
type Obstacle = Result<Datum, Fault>;

impl<'a> Evaluation<'a> {
    pub(super) fn walk(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        mut steps: &'a [SearchStep],
        doubt: Option<&Doubt<'a>>,
    ) -> Flow {
        self.spend(1)?;
        while let [SearchStep::Test(condition), rest @ ..] = steps {
            steps = rest;
            match self.catch(|this| this.eval(&condition.op, walk.frame))? {
                Ok(Datum::TRUE) => {}
                Ok(Datum::FALSE) => return Ok(Continue(())),
                outcome => {
                    let doubt = self.add_doubt(doubt, outcome, condition)?;
                    return deep(|| self.walk(walk, rest, Some(&doubt)));
                }
            }
        }
        match steps {
            [SearchStep::Bind(binding), steps @ ..] => {
                deep(|| self.bind(walk, binding, RestOfSearch { steps, doubt }))
            }
            [SearchStep::Branch(branches), ..] => {
                for branch in branches {
                    if self.walk(walk, branch, doubt)?.is_break() {
                        return Ok(Break(()));
                    }
                }
                Ok(Continue(()))
            }
            _ => (walk.visit)(self, doubt),
        }
    }

    #[cold]
    fn add_doubt(
        &mut self,
        doubt: Option<&Doubt<'a>>,
        outcome: Obstacle,
        condition: &'a Condition,
    ) -> Outcome<Doubt<'a>> {
        Ok(match (doubt, outcome) {
            (None, outcome) => Doubt { outcome, site: &condition.site },
            (Some(&Doubt { outcome: Ok(first), site }), Ok(second)) => {
                Doubt { outcome: Ok(self.junction(Operation::And, first, second)?), site }
            }
            (Some(first), _) => Doubt { outcome: first.outcome.clone(), site: first.site },
        })
    }

    /// Tests the conditions that a binding would have settled, and goes on.
    pub(super) fn settle(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        conditions: &'a [Condition],
        rest: RestOfSearch<'_, 'a>,
    ) -> Flow {
        let [condition, others @ ..] = conditions else { return self.walk(walk, rest.steps, rest.doubt) };
        match self.catch(|this| this.eval(&condition.op, walk.frame))? {
            Ok(Datum::TRUE) => self.settle(walk, others, rest),
            Ok(Datum::FALSE) => Ok(Continue(())),
            outcome => {
                let doubt = self.add_doubt(rest.doubt, outcome, condition)?;
                self.settle(walk, others, RestOfSearch { steps: rest.steps, doubt: Some(&doubt) })
            }
        }
    }

    fn bind(&mut self, walk: &mut Walk<'_, 'a>, binding: &'a Binding, rest: RestOfSearch<'_, 'a>) -> Flow {
        let (frame, variable) = (walk.frame, &walk.search.variables[binding.binds[0]]);
        let obstacle = match &binding.source {
            Supply::Narrowing => None,
            Supply::Sort(sort) => {
                let members = self.members(*sort)?;
                return self.each(walk, binding, members.iter().copied(), rest);
            }
            Supply::Range(bounds) => match self.range(&variable.sort, bounds, frame)? {
                Ok((low, high)) if high.saturating_sub(low) < MAX_DOMAIN as i64 => {
                    if Datum::small(low).and(Datum::small(high)).is_some() {
                        return self.each(walk, binding, (low..=high).filter_map(Datum::small), rest);
                    }
                    let large = Vec::from_iter((low..=high).map(|integer| self.store.integer(integer)));
                    return self.each(walk, binding, large.into_iter(), rest);
                }
                Ok((low, high))
                    if matches!(variable.binder.domain, Domain::Range(..)) && !walk.search.has_conditions =>
                {
                    return Err(self.fail(Fault::long_range(&variable.binder, low, high)));
                }
                outcome => outcome.err(),
            },
            Supply::Value(op, pattern) | Supply::Elements(op, pattern) => {
                match self.catch(|this| this.eval(op, frame))? {
                    Err(fault) => Some(Err(fault)),
                    Ok(datum) => {
                        let candidates = match (&binding.source, self.store.kind(datum)) {
                            (Supply::Value(..), _) => Some(Parts::from_slice(&[datum])),
                            (_, NodeKind::Of(Operation::Set | Operation::Bag)) if self.are_counted(datum) => {
                                Some(self.store.keys(datum).map(|at| self.store.parts(datum)[at]).collect())
                            }
                            _ => {
                                walk.may_repeat |= walk.search.has_conditions;
                                self.store.length(datum).map(|_| self.store.elements(datum).collect())
                            }
                        };
                        if let Some(candidates) = candidates
                            && let Some(flow) = self.each_match(walk, pattern, &candidates, rest)?
                        {
                            return Ok(flow);
                        }
                        Some(Ok(datum))
                    }
                }
            }
        };
        self.narrow_binding(walk, binding, obstacle, rest)
    }

    /// Whether all the keys of a finite set or bag are surely in it.
    fn are_counted(&self, all: Datum) -> bool {
        let is_number = |at: usize| self.store.kind(self.store.parts(all)[at + 1]) == NodeKind::Number;
        self.store.kind(all) == NodeKind::Of(Operation::Set) || self.store.keys(all).all(is_number)
    }

    #[inline(always)]
    fn each(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        binding: &Binding,
        values: impl Iterator<Item = Datum>,
        rest: RestOfSearch<'_, 'a>,
    ) -> Flow {
        let variable = &walk.search.variables[binding.binds[0]];
        for value in values {
            if self.work + 1 >= MAX_WORK && self.data.is_strict() {
                return Err(self.give_up(Fault::many_values(&variable.binder)));
            }
            self.stack[walk.frame + variable.slot] = value;
            if self.walk(walk, rest.steps, rest.doubt)?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    /// Goes on with each candidate that matches, unless it is undecided whether one does.
    fn each_match(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        pattern: &'a Pattern<Op>,
        candidates: &[Datum],
        rest: RestOfSearch<'_, 'a>,
    ) -> Outcome<Option<std::ops::ControlFlow<()>>> {
        for &candidate in candidates {
            match self.catch(|this| this.matches(pattern, candidate, walk.frame))? {
                Ok(Some(true)) if self.walk(walk, rest.steps, rest.doubt)?.is_break() => {
                    return Ok(Some(Break(())));
                }
                Ok(Some(_)) => {}
                _ => {
                    walk.may_repeat = true;
                    return Ok(None);
                }
            }
        }
        Ok(Some(Continue(())))
    }

    /// The least and the greatest integer of `sort` within `bounds`.
    fn range(
        &mut self,
        sort: &Sort,
        bounds: &'a [LinearBound],
        frame: usize,
    ) -> Outcome<Result<(i64, i64), Obstacle>> {
        let (mut low, mut high) =
            if let Sort::Integer(low, high) = sort { (*low, *high) } else { (i64::MIN, i64::MAX) };
        for LinearBound { factor, terms, constant, is_equation } in bounds {
            let mut total = Some(*constant);
            for (multiple, op) in terms {
                let term = match self.catch(|this| this.eval(op, frame))? {
                    Ok(term) => term,
                    fault => return Ok(Err(fault)),
                };
                let integer = term.as_small().or_else(|| self.store.as_number(term)?.as_int());
                total = integer.and_then(|integer| total?.checked_add(multiple.checked_mul(integer)?));
                if total.is_none_or(|total| total.unsigned_abs() >= i64::MAX as u64) {
                    return Ok(Err(Ok(term)));
                }
            }
            // Now `factor * x <= -total`.
            let total = total.unwrap_or(0);
            let (most, is_exact) = match factor.abs() {
                1 => (-total, true),
                factor => ((-total).div_euclid(factor), total % factor == 0),
            };
            if *is_equation && !is_exact {
                return Ok(Ok((1, 0)));
            }
            let edge = most * factor.signum();
            if *factor > 0 || *is_equation {
                high = high.min(edge);
            }
            if *factor < 0 || *is_equation {
                low = low.max(edge);
            }
        }
        Ok(Ok((low, high)))
    }
}
