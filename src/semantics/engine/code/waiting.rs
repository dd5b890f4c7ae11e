//! The clauses that may wait for a partner: sums, and those under a condition that has no value.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use smallvec::SmallVec;

use super::clauses::FEW;
use super::walk::{Found, Visit};
use super::{ActionCode, Clause, Head, Line, Start, Summation};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::data::{Datum, Fault, Plan};
use crate::semantics::engine::alphabet::{ArgumentsId, Atom};
use crate::semantics::engine::holes::{ANY, is_hole, pairings};
use crate::semantics::engine::multi::Atoms;
use crate::semantics::engine::{ActionId, Engine, Want};

impl Engine {
    /// Gives `visit` a summand for each solution of `summation`, or lets `clause` wait.
    pub(super) fn sum(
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

    /// Deals with the `lines` of `head` that are under a condition which has failed. In mCRL2 that counts
    /// only for a step that the whole can take, and that no other condition rules out.
    #[cold]
    pub(super) fn doubt(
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
}
