//! From a template to its [`Head`]: choice, conditions and sums are moved to the front, by A4 and A5.
//!
//! So each clause knows all that bounds its variables: the conditions on the way to its first action,
//! and the arguments of that action.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::{Clause, Head, Line, Rest, Scope, Start, Summation};
use crate::base::limits::{Limit, deep};
use crate::data::{Binder, Expr, Plan};
use crate::language::spec::template::Template;
use crate::language::term::{Node, Operator};
use crate::semantics::engine::Engine;

/// A receive that has at most so many values lists them, which costs less than asking for each.
pub(super) const FEW: usize = if cfg!(test) { 2 } else { 16 };
/// One that may have more than so many does not even try.
const MANY: usize = 4096;
/// The most process names, one inside another, that are searched for what bounds a variable.
const MAX_INLINED: usize = 6;

/// What lies on the way to a clause.
#[derive(Clone, Default)]
struct Way {
    /// The number of registers at the start, and the binders of those after them.
    outer: usize,
    binders: Vec<Binder>,
    guards: Vec<(Expr, usize)>,
    rest: Rest,
    /// The registers that `rest` reads, as far as they belong to binders.
    read_later: BTreeSet<usize>,
    inlined: Vec<usize>,
}

impl Way {
    /// Whether `expr`, with registers below `depth`, reads a binder.
    fn binds(&self, expr: &Expr, depth: usize) -> bool {
        let mut binds = false;
        expr.for_each_variable(|register| binds |= (self.outer..depth).contains(&register));
        binds
    }

    fn note_reads(&mut self, templates: &[Template], scope: &Scope) {
        if !self.binders.is_empty() {
            let slots = templates.iter().flat_map(Template::variables);
            self.read_later.extend(slots.filter_map(|slot| scope.registers.get(slot)));
        }
    }

    fn guarded(&self, guard: Expr, scope: &Scope) -> Self {
        let mut way = self.clone();
        way.guards.push((guard, scope.depth));
        way
    }
}

impl Engine {
    pub(super) fn compile_head(&mut self, template: &Template, scope: &Scope) -> Result<Head, Limit> {
        let mut head = Head::new();
        self.flatten(template, scope, &Way { outer: scope.depth, ..Way::default() }, &mut head)?;
        Ok(head)
    }

    fn flatten(
        &mut self,
        template: &Template,
        scope: &Scope,
        way: &Way,
        head: &mut Head,
    ) -> Result<(), Limit> {
        self.limits.poll()?;
        deep(|| match template {
            Template::Term(term) if *term.node() == Node::Inaction => Ok(()),
            Template::Row(operands, operators) if operators[0] == Operator::Choice => {
                operands.iter().try_for_each(|operand| self.flatten(operand, scope, way, head))
            }
            Template::Row(operands, operators) if operators[0] == Operator::Sequence => {
                let mut way = way.clone();
                way.rest.0.insert(0, Arc::new(self.compile_row(&operands[1..], &operators[1..], scope)?));
                way.note_reads(&operands[1..], scope);
                self.flatten(&operands[0], scope, &way, head)
            }
            Template::Condition(parts) => {
                self.flatten_condition(&parts.0, [&parts.1, &parts.2], scope, way, head)
            }
            Template::Indexed(Operator::Choice, family, _) => {
                let (mut scope, mut way) = (scope.clone(), way.clone());
                way.binders.extend(family.binders.iter().map(|binder| scope.bind(binder)));
                self.flatten(&family.body, &scope, &way, head)
            }
            Template::Call(name, arguments) if self.is_worth_inlining(name, arguments, scope, way) => {
                self.inline(self.spec.process_number(name), arguments, scope, way, head)
            }
            _ => {
                let start = match template {
                    Template::Action(_) | Template::MultiAction(_) => {
                        Start::Action(self.compile_action(template, scope))
                    }
                    _ => Start::Term(self.compile(template, scope)?),
                };
                let summation =
                    (!way.binders.is_empty()).then(|| Box::new(self.summation(template, scope, way.clone())));
                head.push(Line::Clause(Clause { summation, start, rest: way.rest.clone() }));
                Ok(())
            }
        })
    }

    fn flatten_condition(
        &mut self,
        condition: &Expr,
        [then, otherwise]: [&Template; 2],
        scope: &Scope,
        way: &Way,
        head: &mut Head,
    ) -> Result<(), Limit> {
        let guard = scope.place(condition);
        // A condition may only be defined because of what comes before it, and then it cannot go first.
        if way.binds(&guard, scope.depth)
            || !way.guards.is_empty()
            || !way.binders.iter().all(Binder::is_inhabited)
        {
            self.flatten(then, scope, &way.guarded(guard.clone(), scope), head)?;
            return self.flatten(otherwise, scope, &way.guarded(guard.not(), scope), head);
        }
        let given = Vec::from_iter(0..scope.depth);
        let condition = self.alphabet.machine.compile(&guard.renumbered(&given, way.outer), way.outer);
        let test = head.len();
        head.push(Line::Jump(0));
        self.flatten(then, scope, way, head)?;
        let jump = head.len();
        head.push(Line::Jump(0));
        self.flatten(otherwise, scope, way, head)?;
        head[jump] = Line::Jump(head.len());
        head.truncate(head.len() - usize::from(head.len() == jump + 1));
        head[test] = Line::If { condition, otherwise: head.len().min(jump + 1), end: head.len() };
        Ok(())
    }

    /// Whether a call gets a variable with many values, which its body may bound or receive.
    fn is_worth_inlining(&mut self, name: &str, arguments: &[Expr], scope: &Scope, way: &Way) -> bool {
        let mut is_worth = false;
        for argument in arguments.iter().filter(|_| !way.binders.is_empty()) {
            argument.for_each_variable(|slot| {
                let binder = scope
                    .registers
                    .get(slot)
                    .and_then(|register| way.binders.get(register.checked_sub(way.outer)?));
                is_worth |= binder.is_some_and(|binder| self.count_values(binder) > FEW);
            });
        }
        let process = self.spec.process_number(name);
        is_worth && way.inlined.len() < MAX_INLINED && !way.inlined.contains(&process)
    }

    /// Flattens the body of `process`. A parameter becomes a binder that equals its argument.
    fn inline(
        &mut self,
        process: usize,
        arguments: &[Expr],
        outer: &Scope,
        way: &Way,
        head: &mut Head,
    ) -> Result<(), Limit> {
        let (spec, mut way) = (self.spec.clone(), way.clone());
        let mut scope = Scope { registers: Vec::new(), depth: outer.depth };
        for (argument, sort) in arguments.iter().zip(spec.heading(process).1) {
            if let crate::data::ExprKind::Variable(slot) = argument.kind {
                scope.registers.push(outer.registers[slot]);
                continue;
            }
            let (register, site) = (scope.depth, argument.site.clone());
            way.binders.push(scope.bind(&Binder::of_sort("this argument", sort.clone(), site.clone())));
            let value = argument.renumbered(&outer.registers, scope.depth);
            way.guards.push((Expr::variable(register, site).equal(value), scope.depth));
        }
        way.inlined.push(process);
        self.flatten(&spec.bodies()[process], &scope, &way, head)
    }

    /// How many values `binder` has. One that depends on variables, such as a list's elements, has few.
    fn count_values(&self, binder: &Binder) -> usize {
        let data = self.spec.data();
        binder.size(data).unwrap_or(if binder.is_listable(data) { 1 } else { usize::MAX })
    }

    /// The binders and guards for a clause that starts with `start`.
    fn summation(&mut self, start: &Template, scope: &Scope, mut way: Way) -> Summation {
        way.note_reads(std::slice::from_ref(start), scope);
        let (outer, depth, mut needed) = (way.outer, scope.depth, std::mem::take(&mut way.read_later));
        for (guard, depth) in &way.guards {
            guard.for_each_variable(|register| needed.extend((register < *depth).then_some(register)));
        }
        let mut binders = Vec::new();
        for (register, binder) in (outer..depth).zip(&way.binders).rev() {
            if needed.contains(&register) || !binder.is_inhabited() {
                binder.for_each_variable(|other| needed.extend((other < register).then_some(other)));
                binders.insert(0, (register, binder.clone()));
            }
        }
        let (mut received, mut may_wait) = (Vec::new(), false);
        for (atom, (name, arguments)) in start.atoms().into_iter().enumerate() {
            let placed = arguments.iter().map(|argument| scope.place(argument)).enumerate();
            received
                .extend(placed.filter(|(_, it)| way.binds(it, depth)).map(|(place, it)| (atom, place, it)));
            may_wait |= received.last().is_some_and(|last| last.0 == atom) && self.channels.has(name);
        }
        let values =
            binders.iter().map(|(_, binder)| self.count_values(binder)).fold(1, usize::saturating_mul);
        let is_wide = values > MANY && values < usize::MAX || values > FEW && way.guards.is_empty();
        // In mCRL2 a partner may send a stuck term, such as `head([])`, which is in no list of values.
        let waits = may_wait && (is_wide || self.is_mcrl2());
        let plan = self.plan(outer, &binders, &way.guards, &[]);
        Summation { outer, depth, binders, guards: way.guards, plan, received, may_wait, waits: waits.into() }
    }

    /// A plan for `binders` under `guards`, such that each of `given` equals one more outer register.
    pub(super) fn plan(
        &mut self,
        outer: usize,
        binders: &[(usize, Binder)],
        guards: &[(Expr, usize)],
        given: &[(Expr, usize)],
    ) -> Plan {
        let (known, all) = (outer + given.len(), outer + given.len() + binders.len());
        let deepest =
            guards.iter().chain(given).map(|it| it.1).chain(binders.iter().map(|it| it.0 + 1)).max();
        let mut slots = Vec::from_iter(0..deepest.unwrap_or(0));
        binders.iter().zip(known..).for_each(|((register, _), slot)| slots[*register] = slot);
        let binders = binders
            .iter()
            .map(|(register, it)| it.renumbered(&slots[..*register], slots[*register]))
            .collect_vec();
        let place = |(expr, depth): &(Expr, usize)| expr.renumbered(&slots[..*depth], all);
        let equations = given
            .iter()
            .zip(outer..)
            .map(|(it, slot)| place(it).equal(Expr::variable(slot, it.0.site.clone())));
        self.alphabet.machine.plan(known, &binders, &guards.iter().map(place).chain(equations).collect_vec())
    }
}
