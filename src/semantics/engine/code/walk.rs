//! Finds the first steps of a compiled body.

use itertools::Itertools;

use super::{Clause, Head, Line, Rest, Start};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::data::Datum;
use crate::language::term::Operator;
use crate::semantics::Route;
use crate::semantics::engine::{ActionId, Engine, Id, Move, Query, Shape, Want};

/// A summand of a body.
pub(crate) enum Found<'a> {
    /// An action and what follows it, with the registers that the latter reads.
    Step(ActionId, &'a Rest, &'a [Datum]),
    Waiting(ActionId),
    /// One that starts with something other than an action.
    Term(Id),
}

pub(super) trait Visit: FnMut(&mut Engine, Found<'_>) -> Result<()> {}
impl<F: FnMut(&mut Engine, Found<'_>) -> Result<()>> Visit for F {}

impl Engine {
    /// Adds the steps of the body of a call, and tells whether it can terminate.
    pub(in crate::semantics::engine) fn push_body(
        &mut self,
        call: u32,
        query: Query,
        out: &mut Vec<Move>,
    ) -> Result<bool> {
        if self.is_literal {
            let body = self.unfold(call)?;
            return self.push_moves(body, query, out);
        }
        let head = self.head_of(self.store.callee(call))?;
        self.push_head(&head, call, query, out)
    }

    pub(in crate::semantics::engine) fn push_sum(
        &mut self,
        closure: u32,
        query: Query,
        out: &mut Vec<Move>,
    ) -> Result<bool> {
        let head = self.program.sums[self.store.callee(closure) as usize].head.clone();
        self.push_head(&head, closure, query, out)
    }

    fn push_head(&mut self, head: &Head, call: u32, query: Query, out: &mut Vec<Move>) -> Result<bool> {
        self.limits.poll()?;
        let (mut registers, mut terminates) = (self.store.call(call).1.collect(), false);
        self.walk(head, &mut registers, query.want, &mut |engine: &mut Engine, found: Found<'_>| {
            match found {
                Found::Step(action, rest, registers) => {
                    out.push(Move {
                        action,
                        target: engine.followed(None, rest, registers)?,
                        route: Route::OWN,
                    });
                }
                Found::Waiting(action) => out.push(Move::waiting(action)),
                Found::Term(term) => terminates |= engine.push_moves(term, query, out)?,
            }
            Ok(())
        })?;
        Ok(terminates)
    }

    /// Gives `visit` each summand of `process`, whose arguments are in `registers`. None of them waits.
    #[inline]
    pub(in crate::semantics) fn summands(
        &mut self,
        process: u32,
        registers: &mut Vec<Datum>,
        mut visit: impl FnMut(&mut Engine, Found<'_>) -> Result<()>,
    ) -> Result<()> {
        self.limits.poll()?;
        let head = self.head_of(process)?;
        self.walk(&head, registers, Want::All, &mut visit)
    }

    /// A sum as a choice, unless it has more summands than there is `room` for.
    pub(in crate::semantics::engine) fn written_out(&mut self, closure: u32, room: &mut usize) -> Option<Id> {
        let (sum, values) = self.store.call(closure);
        let (head, mut registers) = (self.program.sums[sum as usize].head.clone(), values.collect());
        let mut summands = Vec::new();
        let mut visit = |engine: &mut Engine, found: Found<'_>| {
            summands.push(match found {
                Found::Step(action, rest, registers) => {
                    let first = engine.store.add(Shape::Action(action))?;
                    engine.followed(Some(first), rest, registers)?
                }
                Found::Term(term) => term,
                Found::Waiting(_) => Id::INACTION,
            });
            if summands.len() > *room {
                Err(Limit::new("the sum is too long to show").into())
            } else {
                Ok(())
            }
        };
        self.walk(&head, &mut registers, Want::All, &mut visit).ok()?;
        *room = room.checked_sub(summands.len().max(1))?;
        self.store.row(Operator::Choice, &summands).ok()
    }

    /// A sum in a few words.
    pub(in crate::semantics::engine) fn sum_text(&self, closure: u32) -> String {
        let (sum, values) = self.store.call(closure);
        let values = values.map(|value| self.alphabet.machine.value(value)).join(", ");
        let with = if values.is_empty() { "" } else { " with " };
        format!("{} . …{with}{values}", self.program.sums[sum as usize].text)
    }

    #[inline]
    fn walk(
        &mut self,
        head: &Head,
        registers: &mut Vec<Datum>,
        want: Want,
        visit: &mut impl Visit,
    ) -> Result<()> {
        let mut next = 0;
        while let Some(line) = head.get(next) {
            next += 1;
            match *line {
                Line::If { condition, otherwise, end } => {
                    match self.alphabet.machine.holds(condition, registers) {
                        Ok(true) => {}
                        Ok(false) => next = otherwise,
                        Err(fault) if !self.is_mcrl2() => return Err(fault.into()),
                        Err(fault) => {
                            for branch in [next..otherwise, otherwise..end] {
                                self.doubt(head, branch, &fault, registers, want, visit)?;
                            }
                            next = end;
                        }
                    }
                }
                Line::Jump(to) => next = to,
                Line::Clause(ref clause) => self.clause(clause, registers, want, visit)?,
            }
        }
        Ok(())
    }

    #[inline]
    fn clause(
        &mut self,
        clause: &Clause,
        registers: &mut Vec<Datum>,
        want: Want,
        visit: &mut impl Visit,
    ) -> Result<()> {
        match (&clause.summation, &clause.start, want) {
            // Only a clause that has binders, or is in doubt, ever waits.
            (None, Start::Action(_), Want::Like(_)) => Ok(()),
            (None, ..) => self.summand(clause, registers, visit),
            (Some(summation), ..) => self.sum(clause, summation, registers, want, visit),
        }
    }

    #[inline]
    pub(super) fn summand(
        &mut self,
        clause: &Clause,
        registers: &[Datum],
        visit: &mut impl Visit,
    ) -> Result<()> {
        let found = match &clause.start {
            Start::Action(action) => {
                Found::Step(self.evaluate_action(action, registers)?, &clause.rest, registers)
            }
            Start::Term(recipe) => {
                let first = self.build(recipe, registers)?;
                Found::Term(self.followed(Some(first), &clause.rest, registers)?)
            }
        };
        visit(self, found)
    }
}
