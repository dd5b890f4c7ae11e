//! Finds the values of binders that meet conditions: for sums, quantifiers and comprehensions.
//!
//! The `planner` turns the conditions into steps, which each test one or bind some variables, and this
//! file takes the steps. Whatever no step can bind is left to `narrow`, which tries the conditions on
//! values that are known in part.

mod conjuncts;
mod members;
mod narrow;
mod planner;
mod split;
mod steps;

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::Datum;
use super::code::{Entry, ListClause, Op};
use super::memo::account;
use super::run::{Evaluation, Outcome};
use crate::base::limits::Limit;
use crate::base::source::Site;
use crate::data::equation::Pattern;
use crate::data::{Binder, Fault, Operation, Sort};

pub(super) struct Search {
    variables: Vec<SearchVariable>,
    steps: Vec<SearchStep>,
    /// Whether there is any condition besides the domains.
    has_conditions: bool,
    /// Whether the steps may come to one solution twice.
    may_repeat: bool,
}

struct SearchVariable {
    binder: Binder,
    sort: Sort,
    slot: usize,
    /// Its value, if a condition gives that in terms of other variables.
    definition: Option<Op>,
}

enum SearchStep {
    Test(Condition),
    Bind(Box<Binding>),
    /// Takes each of these rows of steps, none of which leaves a variable unbound.
    Branch(Vec<Vec<SearchStep>>),
}

#[derive(Clone)]
struct Condition {
    op: Op,
    site: Site,
}

/// A step that gives values to some variables.
struct Binding {
    source: Supply,
    /// The variables that it binds, and those that it leaves unbound in the order of their definitions.
    binds: Vec<usize>,
    leaves: Vec<usize>,
    /// The conditions that its values meet for sure, and all that are not yet tested before it.
    settles: Vec<Condition>,
    pending: Vec<Op>,
}

enum Supply {
    /// Matches a value.
    Value(Op, Pattern<Op>),
    /// Matches each element of a list, set or bag.
    Elements(Op, Pattern<Op>),
    /// The integers of the variable's sort that are within these bounds.
    Range(Vec<LinearBound>),
    /// All values of the sort with this number.
    Sort(usize),
    Narrowing,
}

/// `factor * x + terms + constant <= 0`, or `== 0`, where each term is a multiple of an integer.
struct LinearBound {
    factor: i64,
    terms: Vec<(i64, Op)>,
    constant: i64,
    is_equation: bool,
}

type Flow = Outcome<ControlFlow<()>>;

/// One pass through the solutions of a search.
struct Walk<'w, 'a> {
    search: &'a Search,
    frame: usize,
    /// Whether all solutions are wanted, or only the first.
    wants_all: bool,
    may_repeat: bool,
    /// Is called with each solution in the slots, and with what is left of the conditions.
    visit: &'w mut dyn FnMut(&mut Evaluation<'a>, Option<&Doubt<'a>>) -> Flow,
}

/// A condition that came to neither true nor false. That matters only if no other is false.
struct Doubt<'a> {
    outcome: Result<Datum, Fault>,
    site: &'a Site,
}

impl<'a> Evaluation<'a> {
    /// Calls `visit` for each solution, until it breaks. Tells whether a solution may have come twice.
    fn each_solution(
        &mut self,
        search: &'a Search,
        frame: usize,
        visit: &mut dyn FnMut(&mut Self) -> Flow,
    ) -> Outcome<(ControlFlow<()>, bool)> {
        let visit = &mut |this: &mut Self, doubt: Option<&Doubt>| match doubt {
            None => visit(this),
            Some(doubt) => Err(this.fail(this.blame(doubt))),
        };
        let mut walk = Walk { search, frame, wants_all: true, may_repeat: search.may_repeat, visit };
        Ok((self.walk(&mut walk, &search.steps, None)?, walk.may_repeat))
    }

    fn blame(&self, doubt: &Doubt) -> Fault {
        doubt
            .outcome
            .clone()
            .map_or_else(|fault| fault, |stuck| Fault::undecided(doubt.site, &self.value(stuck)))
    }

    /// Appends the solutions of the sum with this number, whose frame is the first, and counts them.
    pub(super) fn solve(
        &mut self,
        sum: u32,
        entry: &'a Entry<Search>,
        out: &mut Vec<Datum>,
    ) -> Outcome<usize> {
        let (search, reads, start) = (&entry.code, entry.reads.len(), out.len());
        let (state, mut count) = (&mut **self, 0);
        let is_open = account(&mut state.memo.sums, sum).is_open();
        if is_open && let Some((solutions, count)) = state.memo.solutions(sum, &state.stack[..reads]) {
            out.extend_from_slice(solutions);
            state.memo.sums[sum as usize].hit();
            return Ok(count);
        }
        let most = self.limits.max_states().max(10_000_000);
        let (_, may_repeat) = self.each_solution(search, 0, &mut |this| {
            out.extend(search.variables.iter().map(|variable| this.stack[variable.slot]));
            count += 1;
            if count > most {
                let limit = Limit::new(format!("a sum reached the limit of {most} operands"));
                return Err(this.give_up(
                    limit.with_note(format!("it is over {}", search.variables[0].binder.site)).into(),
                ));
            }
            Ok(ControlFlow::Continue(()))
        })?;
        if may_repeat && count > 1 {
            let (all, mut seen) = (out.split_off(start), FxHashSet::default());
            out.extend(
                all.chunks(search.variables.len()).filter(|&solution| seen.insert(solution)).flatten(),
            );
            count = seen.len();
        }
        if is_open {
            let (work, state) = (self.work, &mut **self);
            state.memo.sums[sum as usize].miss(work / 2);
            state.memo.remember_solutions(sum, &state.stack[..reads], &out[start..], count);
        }
        Ok(count)
    }

    #[inline(never)]
    pub(super) fn exists(&mut self, search: &'a Search, frame: usize) -> Outcome {
        let mut found = Datum::FALSE;
        let visit = &mut |this: &mut Self, doubt: Option<&Doubt>| {
            let truth = doubt
                .map_or(Ok(Datum::TRUE), |doubt| doubt.outcome.clone())
                .map_err(|fault| this.fail(fault))?;
            found = this.junction(Operation::Or, found, truth)?;
            let is_settled = found == Datum::TRUE || this.store.is_vague(found);
            Ok(if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let mut walk = Walk { search, frame, wants_all: false, may_repeat: false, visit };
        match self.catch(|this| this.walk(&mut walk, &search.steps, None))? {
            Ok(_) => Ok(found),
            Err(_) if self.guess_until.is_some() => Ok(self.store.unknown(&Sort::Bool)),
            Err(fault) => Err(self.fail(fault)),
        }
    }

    /// `[element | clauses]`
    pub(super) fn comprehension(
        &mut self,
        element: &'a Op,
        clauses: &'a [ListClause],
        frame: usize,
    ) -> Outcome {
        let mut elements = Vec::new();
        let _ = self.generate(element, clauses, frame, &mut elements)?;
        self.prepend_all(&elements, Datum::EMPTY)
    }

    fn generate(
        &mut self,
        element: &'a Op,
        clauses: &'a [ListClause],
        frame: usize,
        elements: &mut Vec<Datum>,
    ) -> Flow {
        match clauses {
            [] => {
                elements.push(self.eval(element, frame)?);
                Ok(if elements.len() > self.data.largest().0 {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            }
            [ListClause::Filter(filter), rest @ ..] => match self.eval(filter, frame)? {
                Datum::TRUE => crate::base::limits::deep(|| self.generate(element, rest, frame, elements)),
                Datum::FALSE => Ok(ControlFlow::Continue(())),
                stuck => Err(self.fail(Fault::undecided(self.site, &self.value(stuck)))),
            },
            [ListClause::Each(search), rest @ ..] => Ok(self
                .each_solution(search, frame, &mut |this| this.generate(element, rest, frame, elements))?
                .0),
        }
    }
}
