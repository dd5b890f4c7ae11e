//! Finds the first steps of a compiled body.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use smallvec::SmallVec;

use super::clauses::FEW;
use super::{ActionCode, Clause, Head, Line, Rest, Start, Summation};
use crate::base::error::Result;
use crate::base::limits::{Limit, deep};
use crate::data::{Datum, Fault, Plan};
use crate::language::term::Operator;
use crate::semantics::Route;
use crate::semantics::engine::alphabet::{ArgumentsId, Atom};
use crate::semantics::engine::holes::{ANY, is_hole, pairings};
use crate::semantics::engine::multi::Atoms;
use crate::semantics::engine::{ActionId, Engine, Id, Move, Query, Shape, Want};

/// A summand of a body.
pub(crate) enum Found<'a> {
    /// An action and what follows it, with the registers that the latter reads.
    Step(ActionId, &'a Rest, &'a [Datum]),
    Waiting(ActionId),
    /// One that starts with something other than an action.
    Term(Id),
}

trait Visit: FnMut(&mut Engine, Found<'_>) -> Result<()> {}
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

    /// Deals with the `lines` of `head` that are under a condition which has failed. In mCRL2 that counts
    /// only for a step that the whole can take, and that no other condition rules out.
    #[cold]
    fn doubt(
        &mut self,
        head: &Head,
        lines: Range<usize>,
        fault: &Fault,
        registers: &mut Vec<Datum>,
        want: Want,
        visit: &mut impl Visit,
    ) -> Result<()> {
        let mut next = lines.start;
        while next < lines.end {
            next += 1;
            match head[next - 1] {
                Line::If { condition, otherwise, end } => {
                    let holds = self.alphabet.machine.holds(condition, registers).ok();
                    for (branch, value) in [(next..otherwise, true), (otherwise..end, false)] {
                        if holds != Some(!value) {
                            deep(|| self.doubt(head, branch, fault, registers, want, visit))?;
                        }
                    }
                    next = end;
                }
                Line::Jump(to) => next = to,
                Line::Clause(ref clause) => {
                    let solve =
                        |it: &Summation| self.alphabet.machine.solve(it.plan, registers, &mut Vec::new());
                    if !matches!(clause.summation.as_deref().map(solve), Some(Ok(0))) {
                        self.put_off(clause, fault, registers, want, visit)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Lets `clause` wait, unless its steps are wanted now: then `fault` counts.
    fn put_off(
        &mut self,
        clause: &Clause,
        fault: &Fault,
        registers: &mut Vec<Datum>,
        want: Want,
        visit: &mut impl Visit,
    ) -> Result<()> {
        let Start::Action(action) = &clause.start else { return Err(fault.clone().into()) };
        let outline = self.outline(action, clause.summation.as_deref(), registers);
        match want {
            Want::Waiting => visit(self, Found::Waiting(outline)),
            Want::Like(request) if self.alphabet.unifiers(outline, request).is_empty() => Ok(()),
            Want::Like(_) | Want::All => Err(fault.clone().into()),
        }
    }

    /// `action` with a hole for each argument that is not known before the binders are.
    fn outline(
        &mut self,
        action: &ActionCode,
        summation: Option<&Summation>,
        registers: &mut Vec<Datum>,
    ) -> ActionId {
        registers.resize(registers.len().max(summation.map_or(0, |it| it.depth)), Datum::FALSE);
        if action.constant.is_some()
            && let Ok(action) = self.evaluate_action(action, registers)
        {
            return action;
        }
        let received = summation.map_or(&[][..], |it| &it.received);
        let mut atoms = Atoms::new();
        for (at, atom) in action.atoms.iter().enumerate() {
            let argument = |(place, &code)| match received.iter().any(|it| (it.0, it.1) == (at, place)) {
                true => ANY,
                false => self.argument(atom, code, registers).unwrap_or(ANY),
            };
            let arguments: SmallVec<[_; 8]> = atom.arguments.iter().enumerate().map(argument).collect();
            atoms.push(Atom {
                name: atom.name,
                sorts: atom.sorts,
                arguments: self.alphabet.add_arguments(&arguments),
            });
        }
        self.alphabet.bag(&mut atoms)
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
    fn summand(&mut self, clause: &Clause, registers: &[Datum], visit: &mut impl Visit) -> Result<()> {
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

    fn sum(
        &mut self,
        clause: &Clause,
        summation: &Summation,
        registers: &mut Vec<Datum>,
        want: Want,
        visit: &mut impl Visit,
    ) -> Result<()> {
        let mut solutions = Vec::new();
        let may_wait = want == Want::Waiting && summation.may_wait;
        let count = match (&clause.start, want) {
            (Start::Action(action), Want::Like(request)) => {
                self.receive(action, summation, request, registers, &mut solutions)
            }
            _ if may_wait && summation.waits.load(Relaxed) => Ok(usize::MAX),
            _ => self.alphabet.machine.solve(summation.plan, registers, &mut solutions),
        };
        let count = match (count, &clause.start) {
            (Ok(count), _) if !may_wait || count <= FEW => count,
            (_, Start::Action(action)) if may_wait => {
                summation.waits.store(true, Relaxed);
                let outline = self.outline(action, Some(summation), registers);
                return visit(self, Found::Waiting(outline));
            }
            (Err(fault), _) if self.is_mcrl2() || matches!(fault, Fault::Unbounded(_)) => {
                return self.put_off(clause, &fault, registers, want, visit);
            }
            (count, _) => count?,
        };
        registers.resize(registers.len().max(summation.depth), Datum::FALSE);
        let mut values = solutions.into_iter();
        (0..count).try_for_each(|_| {
            self.limits.poll()?;
            summation
                .binders
                .iter()
                .zip(&mut values)
                .for_each(|((register, _), value)| registers[*register] = value);
            self.summand(clause, registers, visit)
        })
    }

    /// Adds the solutions for which `action` may be `request`, and counts them.
    fn receive(
        &mut self,
        action: &ActionCode,
        summation: &Summation,
        request: ActionId,
        registers: &mut Vec<Datum>,
        solutions: &mut Vec<Datum>,
    ) -> Result<usize, Fault> {
        let own: Atoms = action
            .atoms
            .iter()
            .map(|it| Atom { name: it.name, sorts: it.sorts, arguments: ArgumentsId(0) })
            .collect();
        let mut orders = pairings(&own, self.alphabet.atoms(request));
        if summation.received.is_empty() {
            orders = SmallVec::from_elem(SmallVec::new(), 1);
        }
        let outline = (!orders.is_empty()).then(|| self.outline(action, Some(summation), registers));
        if outline.is_none_or(|outline| self.alphabet.unifiers(outline, request).is_empty()) {
            return Ok(0);
        }
        orders.into_iter().try_fold(0, |count, order| {
            let (mut given, mut values) = (0_u64, registers[..summation.outer].to_vec());
            for (bit, &(atom, place, _)) in summation.received.iter().enumerate().take(u64::BITS as usize) {
                let value = self.alphabet.arguments(order[atom]).get(place).filter(|&&value| !is_hole(value));
                given |= u64::from(value.is_some()) << bit;
                values.extend(value);
            }
            let plan = self.reception(summation, given);
            Ok(count + self.alphabet.machine.solve(plan, &values, solutions)?)
        })
    }

    /// The plan for `summation` when the received arguments in the set `given` have values.
    fn reception(&mut self, summation: &Summation, given: u64) -> Plan {
        let key = (std::ptr::from_ref(summation).addr(), given);
        self.program.receptions.get(&key).copied().unwrap_or_else(|| {
            let received =
                summation.received.iter().zip(0..u64::BITS).filter(|(_, bit)| given >> bit & 1 == 1);
            let given = received.map(|((.., argument), _)| (argument.clone(), summation.depth)).collect_vec();
            let plan = self.plan(summation.outer, &summation.binders, &summation.guards, &given);
            *self.program.receptions.entry(key).or_insert(plan)
        })
    }
}
