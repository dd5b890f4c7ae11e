//! Checks process expressions.

use super::ProcessChecker;
use super::action::Usage;
use super::binder::Reach;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::data::{Expr, ExprKind, Sort};
use crate::language::spec::StrategyFamily;
use crate::language::spec::template::{
    ActionTemplate, Family, RelabellingTemplate, SchedulingTemplate, Template,
};
use crate::language::strategy::{BUILT_IN, Inactive};
use crate::language::syntax::ast::{self, Word};
use crate::language::term::{Node, Operator, Term};

impl ProcessChecker<'_> {
    pub(super) fn process(&mut self, process: &ast::Process) -> Result<Template> {
        deep(|| {
            Ok(match process {
                ast::Process::Inaction => Template::Term(Term::inaction()),
                ast::Process::Empty => Template::Term(Term::empty()),
                ast::Process::Error(message, span) => {
                    Template::Term(Node::Fault(self.data.error(*span, message).into()).into())
                }
                ast::Process::Atom(atom) if self.is_call(atom) => {
                    let sorts = &self.signature.processes[atom.name.text].0;
                    Template::Call(
                        atom.name.text.into(),
                        self.data.arguments(atom.name, &atom.arguments, sorts)?,
                    )
                }
                ast::Process::Atom(atom) => Template::Action(self.action(atom, Usage::Term)?),
                ast::Process::Row(operands, operators) => Template::Row(
                    operands.iter().map(|operand| self.process(operand)).collect::<Result<_>>()?,
                    operators.clone(),
                ),
                ast::Process::Relabel(relabelling, operand) => {
                    Template::Relabel(self.relabelling(relabelling)?, Box::new(self.process(operand)?))
                }
                ast::Process::Interleave(scheduling, threads) => {
                    let scheduling = Box::new(self.scheduling(scheduling)?);
                    let threads = threads
                        .iter()
                        .map(|threads| Ok(self.family(&threads.binders, Reach::InOrder, &threads.body)?.0));
                    Template::Interleave(scheduling, threads.collect::<Result<_>>()?)
                }
                ast::Process::Indexed(operator, binders, body) => {
                    let reach = if *operator == Operator::Choice { Reach::Some } else { Reach::All };
                    let (family, read) = self.family(binders, reach, body)?;
                    Template::Indexed(*operator, Box::new(family), read)
                }
                ast::Process::Condition(parts) => {
                    let (condition, then) =
                        (self.data.check(&parts.0, &Sort::Bool)?, self.process(&parts.1)?);
                    let otherwise = self.process(parts.2.as_ref().unwrap_or(&ast::Process::Inaction))?;
                    Template::Condition(Box::new((condition, then, otherwise)))
                }
            })
        })
    }

    /// `body` under `binders`, and the slots of the outer variables that either reads.
    fn family(
        &mut self,
        binders: &[ast::Variables],
        reach: Reach,
        body: &ast::Process,
    ) -> Result<(Family, Vec<usize>)> {
        let reads = self.data.reads();
        let family = Family { binders: self.data.binders(binders, reach)?, body: self.process(body)? };
        Ok((family, self.data.leave(&reads)))
    }

    fn set(&mut self, members: Option<&[ast::Atom]>) -> Result<Option<Vec<ActionTemplate>>> {
        members
            .map(|members| members.iter().map(|member| self.action(member, Usage::Set)).collect())
            .transpose()
    }

    fn relabelling(&mut self, relabelling: &ast::Relabelling) -> Result<RelabellingTemplate> {
        Ok(match relabelling {
            ast::Relabelling::Encap(set) => RelabellingTemplate::Encap(self.set(set.as_deref())?),
            ast::Relabelling::Hide(set) => RelabellingTemplate::Hide(self.set(set.as_deref())?),
            ast::Relabelling::Rename(entries) => {
                let entry = |(from, to): &(ast::Atom, ast::Atom)| {
                    Ok((
                        self.action(from, Usage::Set)?,
                        self.action(to, Usage::Set)?,
                        self.data.site(from.span.to(to.span)),
                    ))
                };
                RelabellingTemplate::Rename(entries.iter().map(entry).collect::<Result<_>>()?)
            }
        })
    }

    fn scheduling(&mut self, si: &ast::Scheduling) -> Result<SchedulingTemplate> {
        let default = (Word { text: BUILT_IN[0].name, span: si.span }, Vec::new());
        let (name, arguments) = si.strategy.as_ref().unwrap_or(&default);
        let Some(strategy) = self.signature.strategy(name.text) else {
            let known: Vec<_> = BUILT_IN
                .iter()
                .map(|one| one.name)
                .chain(self.signature.strategies.keys().map(|name| &**name))
                .collect();
            let advice = format!("the strategies are `{}`", known.join("`, `"));
            return Err(self.data.unknown("strategy", *name, known, &advice));
        };
        let parameters = match &strategy {
            StrategyFamily::BuiltIn(built_in) if built_in.takes_turns => &[Sort::POS][..],
            StrategyFamily::Declared(declaration) => &declaration.parameters,
            _ => &[],
        };
        let reads = self.data.reads();
        let arguments = self.data.arguments(*name, arguments, parameters)?;
        let is_closed = self.data.leave(&reads).is_empty();
        let pair = |(i, n): &(ast::Expr, ast::Expr)| {
            Ok((self.data.check(i, &Sort::POS)?, self.data.check(n, &Sort::POS)?))
        };
        Ok(SchedulingTemplate {
            history: si.history.iter().map(pair).collect::<Result<_>>()?,
            state: si
                .state
                .iter()
                .map(|(key, value)| self.entry(&strategy, key, value))
                .collect::<Result<_>>()?,
            turn: si.turn.as_ref().map(|turn| self.data.check(turn, &Sort::POS)).transpose()?,
            inactive: if si.defer { Inactive::Defer } else { Inactive::Stop },
            site: self.data.site(si.span),
            scope: reads.len(),
            is_closed,
            arguments,
            strategy,
        })
    }

    /// One entry of a control state.
    fn entry(
        &mut self,
        strategy: &StrategyFamily,
        key: &ast::Expr,
        value: &ast::Expr,
    ) -> Result<(Expr, Expr)> {
        let sort = match strategy {
            StrategyFamily::BuiltIn(_) => Sort::list(Sort::POS),
            StrategyFamily::Supplied(_) => Sort::Semaphore,
            StrategyFamily::Declared(declaration) => {
                let name = key.as_name().unwrap_or(Word { text: "…", span: key.span });
                let (variable, sort, _) =
                    &declaration.variables[self.variable(&declaration.variables, name)?];
                return Ok((
                    self.data.expr(ExprKind::Value(variable.clone()), key.span),
                    self.data.check(value, sort)?,
                ));
            }
        };
        Ok((self.data.check(key, &Sort::Semaphore)?, self.data.check(value, &sort)?))
    }
}
