//! From templates to recipes for terms.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::{ActionCode, AtomCode, Build, Closure, Each, Head, Scope};
use crate::base::limits::{Limit, deep};
use crate::data::{Binder, Code, Expr};
use crate::language::spec::template::{ActionTemplate, Family, Template};
use crate::language::term::Operator;
use crate::semantics::engine::Engine;
use crate::semantics::engine::alphabet::NameId;

impl Scope {
    /// So many variables, each in the register of its slot.
    pub(super) fn of(count: usize) -> Self {
        Self { registers: (0..count).collect(), depth: count }
    }

    /// `expr` with registers for slots.
    pub(super) fn place(&self, expr: &Expr) -> Expr {
        expr.renumbered(&self.registers, self.depth)
    }

    /// Gives `binder` the next slot and register.
    pub(super) fn bind(&mut self, binder: &Binder) -> Binder {
        let placed = binder.renumbered(&self.registers, self.depth);
        self.registers.push(self.depth);
        self.depth += 1;
        placed
    }
}

impl Engine {
    pub(super) fn head_of(&mut self, process: u32) -> Result<Arc<Head>, Limit> {
        if let Some(head) = &self.program.processes[process as usize].head {
            return Ok(head.clone());
        }
        let spec = self.spec.clone();
        let head = self.compile_head(&spec.bodies()[process as usize], &self.parameters(process))?;
        Ok(self.program.processes[process as usize].head.insert(Arc::new(head)).clone())
    }

    pub(super) fn whole_of(&mut self, process: u32) -> Result<Arc<Build>, Limit> {
        if let Some(whole) = &self.program.processes[process as usize].whole {
            return Ok(whole.clone());
        }
        let spec = self.spec.clone();
        let whole = self.compile(&spec.bodies()[process as usize], &self.parameters(process))?;
        Ok(self.program.processes[process as usize].whole.insert(Arc::new(whole)).clone())
    }

    fn parameters(&self, process: u32) -> Scope {
        Scope::of(self.arity(process))
    }

    pub(in crate::semantics) fn arity(&self, process: u32) -> usize {
        self.spec.heading(process as usize).1.len()
    }

    /// Whether the body of `process` may be a merge or an `si`, perhaps below names and relabellings.
    #[inline]
    pub(in crate::semantics) fn may_be_parallel(&mut self, process: u32) -> bool {
        let at = process as usize;
        self.program.processes[at].may_be_parallel.unwrap_or_else(|| {
            self.program.processes[at].may_be_parallel = Some(false);
            let spec = self.spec.clone();
            let answer = self.is_literal || self.is_parallel(&spec.bodies()[at]);
            *self.program.processes[at].may_be_parallel.insert(answer)
        })
    }

    fn is_parallel(&mut self, template: &Template) -> bool {
        deep(|| match template {
            Template::Row(_, operators) => operators.last() == Some(&Operator::Merge),
            Template::Indexed(operator, ..) => *operator == Operator::Merge,
            Template::Interleave(..) => true,
            Template::Call(name, _) => self.may_be_parallel(self.spec.process_number(name) as u32),
            _ => template.operands().any(|operand| self.is_parallel(operand)),
        })
    }

    pub(super) fn code(&mut self, expr: &Expr, scope: &Scope) -> Code {
        self.alphabet.machine.compile(&scope.place(expr), scope.depth)
    }

    fn codes(&mut self, exprs: &[Expr], scope: &Scope) -> Vec<Code> {
        exprs.iter().map(|expr| self.code(expr, scope)).collect()
    }

    pub(super) fn compile(&mut self, template: &Template, scope: &Scope) -> Result<Build, Limit> {
        deep(|| {
            Ok(match template {
                Template::Term(term) => Build::Term(self.import_term(term)?),
                Template::Action(_) | Template::MultiAction(_) => {
                    Build::Action(self.compile_action(template, scope))
                }
                Template::Call(name, arguments) => {
                    Build::Call(self.spec.process_number(name) as u32, self.codes(arguments, scope))
                }
                Template::Imported(system, state) => Build::Imported(system.clone(), self.code(state, scope)),
                Template::Row(operands, operators) => self.compile_row(operands, operators, scope)?,
                Template::Condition(parts) => {
                    let condition = self.code(&parts.0, scope);
                    Build::Condition(
                        condition,
                        Box::new([self.compile(&parts.1, scope)?, self.compile(&parts.2, scope)?]),
                    )
                }
                Template::Relabel(relabelling, operand) if relabelling.is_constant() => {
                    match relabelling.instantiate(self.spec.data(), Vec::new()) {
                        Ok(operator) => Build::Relabel(
                            self.relabellings.single(&operator),
                            Box::new(self.compile(operand, scope)?),
                        ),
                        Err(fault) => Build::Term(self.fault(fault)?),
                    }
                }
                Template::Relabel(relabelling, operand) => Build::RelabelBy(Box::new((
                    relabelling.clone(),
                    scope.clone(),
                    self.compile(operand, scope)?,
                ))),
                Template::MultiOperator(operator, operand) => {
                    let relabelling =
                        self.relabellings.add_mcrl2(vec![(**operator).clone()], &mut self.alphabet);
                    Build::Relabel(relabelling, Box::new(self.compile(operand, scope)?))
                }
                Template::Interleave(scheduling, threads) => {
                    let threads =
                        threads.iter().map(|family| self.compile_each(family, scope)).try_collect()?;
                    Build::Interleave(Box::new(((**scheduling).clone(), scope.clone(), threads)))
                }
                Template::Indexed(Operator::Choice, family, _) => {
                    let sum = self.compile_sum(template, family, scope.registers.len())?;
                    Build::Sum(
                        sum,
                        self.program.sums[sum as usize]
                            .reads
                            .iter()
                            .map(|&slot| scope.registers[slot])
                            .collect(),
                    )
                }
                Template::Indexed(_, family, _) => Build::Par(Box::new(self.compile_each(family, scope)?)),
            })
        })
    }

    pub(super) fn compile_row(
        &mut self,
        operands: &[Template],
        operators: &[Operator],
        scope: &Scope,
    ) -> Result<Build, Limit> {
        match operands {
            [only] => self.compile(only, scope),
            _ => Ok(Build::Row(
                operands.iter().map(|it| self.compile(it, scope)).try_collect()?,
                operators.to_vec(),
            )),
        }
    }

    fn compile_each(&mut self, family: &Family, outer: &Scope) -> Result<Each, Limit> {
        let mut scope = outer.clone();
        let binders = family.binders.iter().map(|binder| scope.bind(binder)).collect_vec();
        let plan = self.alphabet.machine.plan(outer.depth, &binders, &[]);
        Ok(Each { plan, depth: outer.depth, body: self.compile(&family.body, &scope)? })
    }

    /// The number of the closure for `sum`, which has `slots` variables in scope.
    fn compile_sum(&mut self, sum: &Template, family: &Family, slots: usize) -> Result<u32, Limit> {
        let address = std::ptr::from_ref(sum).addr();
        if let Some(&known) = self.program.sum_numbers.get(&address) {
            return Ok(known);
        }
        let reads: Arc<[usize]> = sum.variables().into_iter().filter(|&slot| slot < slots).collect();
        let mut scope = Scope { registers: vec![usize::MAX; slots], depth: reads.len() };
        reads.iter().enumerate().for_each(|(register, &slot)| scope.registers[slot] = register);
        // It gets its number first, as a process that it calls may lead back to it.
        let number = self.program.sums.len();
        let text = format!("sum {}", family.binders.iter().map(|binder| &binder.name).join(", "));
        self.program.sums.push(Closure { reads, head: Arc::default(), text });
        self.program.sum_numbers.insert(address, number as u32);
        self.program.sums[number].head = Arc::new(self.compile_head(sum, &scope)?);
        Ok(number as u32)
    }

    /// The code for an action of either language.
    pub(super) fn compile_action(&mut self, template: &Template, scope: &Scope) -> ActionCode {
        let mut constant =
            template.variables().iter().all(|&slot| slot >= scope.registers.len()).then(OnceLock::new);
        let atoms = match template {
            Template::Action(ActionTemplate(action, arguments)) if arguments.is_empty() => {
                constant = Some(self.alphabet.id(action.clone()).into());
                Vec::new()
            }
            Template::Action(ActionTemplate(action, arguments)) => {
                let name = self.alphabet.name_of(action);
                vec![self.compile_atom(name, 0, arguments, scope)]
            }
            Template::MultiAction(atoms) => atoms
                .iter()
                .map(|it| {
                    let name = self.alphabet.name(&it.name);
                    self.compile_atom(name, it.sorts, &it.arguments, scope)
                })
                .collect(),
            _ => unreachable!("only actions come here"),
        };
        ActionCode { atoms, constant }
    }

    fn compile_atom(&mut self, name: NameId, sorts: u32, arguments: &[Expr], scope: &Scope) -> AtomCode {
        let communicates = self.channels.has(self.alphabet.bare(name).name());
        AtomCode { name, sorts, arguments: self.codes(arguments, scope), communicates }
    }
}
