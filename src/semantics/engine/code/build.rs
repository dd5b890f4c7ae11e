//! Makes terms from recipes. A part whose data fails becomes a fault, which counts only if it is reached.

use itertools::Itertools;
use smallvec::SmallVec;

use super::{ActionCode, AtomCode, Build, Each, Rest, Scope};
use crate::base::error::Result;
use crate::base::limits::{Limit, deep};
use crate::data::{Code, Datum, Fault, Value};
use crate::language::spec::template::Template;
use crate::language::term::Operator;
use crate::semantics::engine::alphabet::Atom;
use crate::semantics::engine::multi::Atoms;
use crate::semantics::engine::{ActionId, Engine, Id, Interleaving, Shape};

type Values = SmallVec<[Datum; 16]>;

impl Engine {
    /// The state for a template without variables.
    pub(in crate::semantics::engine) fn build_closed(&mut self, template: &Template) -> Result<Id, Limit> {
        let recipe = self.compile(template, &Scope::of(0))?;
        self.build(&recipe, &[])
    }

    /// The right-hand side for the call with this number.
    pub(in crate::semantics::engine) fn unfold(&mut self, call: u32) -> Result<Id> {
        self.limits.poll()?;
        if self.is_literal {
            return self.import(&self.spec.unfold(&self.call_value(call))?);
        }
        let (process, arguments) = self.store.call(call);
        let (registers, recipe) = (arguments.collect::<Values>(), self.whole_of(process)?);
        Ok(self.build(&recipe, &registers)?)
    }

    /// `first`, followed by `rest`.
    pub(in crate::semantics) fn followed(
        &mut self,
        first: Option<Id>,
        rest: &Rest,
        registers: &[Datum],
    ) -> Result<Id, Limit> {
        let rest = rest.0.iter().try_rfold(Id::EMPTY, |later, recipe| {
            let part = self.build(recipe, registers)?;
            self.store.sequence(part, later)
        })?;
        first.map_or(Ok(rest), |first| self.store.sequence(first, rest))
    }

    /// If `rest` is just a call, adds its arguments to `out` and gives its process.
    #[inline]
    pub(in crate::semantics) fn tail_call(
        &mut self,
        rest: &Rest,
        registers: &[Datum],
        out: &mut Vec<u32>,
    ) -> Option<u32> {
        let [only] = &rest.0[..] else { return None };
        let Build::Call(process, arguments) = &**only else { return None };
        for &argument in arguments {
            out.push(self.alphabet.machine.eval(argument, registers).ok()?.bits());
        }
        Some(*process)
    }

    pub(super) fn build(&mut self, recipe: &Build, registers: &[Datum]) -> Result<Id, Limit> {
        deep(|| self.try_build(recipe, registers)).or_else(|fault| self.fault(fault))
    }

    fn try_build(&mut self, recipe: &Build, registers: &[Datum]) -> Result<Id, Fault> {
        let shape = match recipe {
            Build::Term(term) => return Ok(*term),
            Build::Action(action) => Shape::Action(self.evaluate_action(action, registers)?),
            Build::Call(process, arguments) => {
                let arguments = self.evaluate_all(arguments, registers)?;
                Shape::Call(self.store.add_call(*process, arguments))
            }
            Build::Sum(sum, reads) => {
                Shape::Sum(self.store.add_call(*sum, reads.iter().map(|&it| registers[it])))
            }
            Build::Row(operands, operators) => {
                let operands: SmallVec<[Id; 8]> =
                    operands.iter().map(|it| self.build(it, registers)).try_collect()?;
                if operators.iter().all_equal() {
                    return Ok(self.store.row(operators[0], &operands)?);
                }
                let mut others = operators.iter().zip(&operands[1..]);
                return Ok(
                    others.try_fold(operands[0], |x, (&operator, &y)| self.store.row(operator, &[x, y]))?
                );
            }
            Build::Condition(condition, branches) => {
                let holds = self.alphabet.machine.holds(*condition, registers)?;
                return Ok(self.build(&branches[usize::from(!holds)], registers)?);
            }
            Build::Relabel(relabelling, operand) => {
                let operand = self.build(operand, registers)?;
                return Ok(self.relabel(Some(*relabelling), operand)?);
            }
            Build::RelabelBy(parts) => {
                let operator = parts.0.instantiate(self.spec.data(), self.variables(&parts.1, registers))?;
                let (relabelling, operand) =
                    (self.relabellings.single(&operator), self.build(&parts.2, registers)?);
                return Ok(self.relabel(Some(relabelling), operand)?);
            }
            Build::Imported(system, state) => {
                let state = self.alphabet.machine.eval(*state, registers)?;
                return Ok(self.import_term(&system.body(&self.alphabet.machine.value(state)))?);
            }
            Build::Par(each) => {
                let components = self.build_each(each, registers)?;
                return Ok(self.store.row(Operator::Merge, &components)?);
            }
            Build::Interleave(parts) => {
                let threads: Vec<_> =
                    parts.2.iter().map(|each| self.build_each(each, registers)).flatten_ok().try_collect()?;
                let scheduling = parts.0.instantiate(
                    self.spec.data(),
                    self.variables(&parts.1, registers),
                    threads.len(),
                )?;
                let scheduler = self.schedulers.add(scheduling, threads.len());
                return Ok(self.interleave(Interleaving { scheduler, threads: &threads, doomed: false })?);
            }
        };
        Ok(self.store.add(shape)?)
    }

    fn build_each(&mut self, each: &Each, registers: &[Datum]) -> Result<Vec<Id>, Fault> {
        let mut solutions = Vec::new();
        let count = self.alphabet.machine.solve(each.plan, registers, &mut solutions)?;
        let width = solutions.len() / count.max(1);
        let build = |at: usize| {
            self.limits.poll()?;
            self.build(&each.body, &[&registers[..each.depth], &solutions[at * width..][..width]].concat())
        };
        Ok((0..count).map(build).collect::<Result<_, Limit>>()?)
    }

    /// The values of the slots of `scope`, with any value for one that is not read.
    fn variables(&self, scope: &Scope, registers: &[Datum]) -> Vec<Value> {
        let datum = |&register: &usize| registers.get(register).copied().unwrap_or(Datum::FALSE);
        scope.registers.iter().map(|register| self.alphabet.machine.value(datum(register))).collect()
    }

    #[inline]
    fn evaluate_all(&mut self, codes: &[Code], registers: &[Datum]) -> Result<Values, Fault> {
        let mut values = Values::new();
        for &code in codes {
            values.push(self.alphabet.machine.eval(code, registers)?);
        }
        Ok(values)
    }

    #[inline]
    pub(super) fn argument(
        &mut self,
        atom: &AtomCode,
        code: Code,
        registers: &[Datum],
    ) -> Result<Datum, Fault> {
        let datum = self.alphabet.machine.eval(code, registers)?;
        if atom.communicates { self.alphabet.machine.representative(datum) } else { Ok(datum) }
    }

    #[inline]
    pub(super) fn evaluate_action(
        &mut self,
        code: &ActionCode,
        registers: &[Datum],
    ) -> Result<ActionId, Fault> {
        if let Some(&known) = code.constant.as_ref().and_then(|constant| constant.get()) {
            return Ok(known);
        }
        let mut atoms = Atoms::new();
        for atom in &code.atoms {
            let arguments: Values =
                atom.arguments.iter().map(|&it| self.argument(atom, it, registers)).try_collect()?;
            atoms.push(Atom {
                name: atom.name,
                sorts: atom.sorts,
                arguments: self.alphabet.add_arguments(&arguments),
            });
        }
        let action = self.alphabet.bag(&mut atoms);
        Ok(code.constant.as_ref().map_or(action, |constant| *constant.get_or_init(|| action)))
    }
}
