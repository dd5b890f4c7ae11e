//! The closed terms that templates stand for.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::StrategyFamily;
use super::template::{ActionTemplate, Family, RelabellingTemplate, SchedulingTemplate, Template};
use crate::base::error::Diagnostic;
use crate::base::limits::{Limit, deep};
use crate::base::source::Site;
use crate::data::{Binder, Data, Evaluator, Expr, ExprKind, Fault, Value};
use crate::language::strategy::{History, Scheduling};
use crate::language::term::{ActionSet, Node, Operator, Relabelling, Term};
use crate::system::label::Action;

/// The most operands that the sums of one right-hand side may expand to.
const MAX_EXPANSION: usize = 5_000_000;

impl Template {
    /// The term for these values of the variables. A part whose data fails becomes a [`Node::Fault`],
    /// which is an error only if it is reached.
    pub(crate) fn instantiate(&self, data: &Arc<Data>, variables: Vec<Value>) -> Term {
        Instantiation::new(data, variables).term(self)
    }

    /// A condition without which this is `delta`.
    fn guard(&self, site: &Site) -> Expr {
        let of = |operand: &Template| deep(|| operand.guard(site));
        let any = |guards: Vec<Expr>| {
            guards.into_iter().tree_reduce(Expr::or).unwrap_or(Expr::value(false, site.clone()))
        };
        match self {
            Template::Term(term) => Expr::value(*term.node() != Node::Inaction, site.clone()),
            Template::Row(operands, operators) if operators[0] == Operator::Sequence => of(&operands[0]),
            Template::Row(operands, operators) if operators[0] == Operator::Choice => {
                any(operands.iter().map(of).collect())
            }
            Template::Condition(parts) => {
                any(vec![parts.0.clone().and(of(&parts.1)), parts.0.clone().not().and(of(&parts.2))])
            }
            Template::Indexed(Operator::Choice, family, _) => Expr {
                kind: ExprKind::Exists(family.binders.clone(), Box::new(of(&family.body))),
                site: site.clone(),
            },
            _ => Expr::value(true, site.clone()),
        }
    }
}

impl SchedulingTemplate {
    pub(crate) fn instantiate(
        &self,
        data: &Arc<Data>,
        variables: Vec<Value>,
        threads: usize,
    ) -> Result<Scheduling, Fault> {
        Instantiation::new(data, variables).scheduling(self, threads)
    }
}

impl RelabellingTemplate {
    pub(crate) fn instantiate(&self, data: &Arc<Data>, variables: Vec<Value>) -> Result<Relabelling, Fault> {
        Instantiation::new(data, variables).relabelling(self)
    }
}

struct Instantiation<'a> {
    data: &'a Arc<Data>,
    evaluator: Evaluator<'a>,
    /// Inner sums already expanded, so that those which ignore an outer variable are shared.
    expansions: FxHashMap<(*const Family, Vec<Value>), Term>,
    operands: usize,
}

impl<'a> Instantiation<'a> {
    fn new(data: &'a Arc<Data>, variables: Vec<Value>) -> Self {
        Self {
            data,
            evaluator: Evaluator::new(data, variables),
            expansions: FxHashMap::default(),
            operands: 0,
        }
    }

    fn term(&mut self, template: &Template) -> Term {
        deep(|| self.try_term(template)).unwrap_or_else(|fault| Node::Fault(fault).into())
    }

    fn try_term(&mut self, template: &Template) -> Result<Term, Fault> {
        Ok(match template {
            Template::Term(term) => term.clone(),
            Template::Action(action) => Term::action(self.action(action)?),
            Template::Call(name, arguments) => {
                Term::call(Value::named(name.clone(), self.evaluator.evaluate_all::<Vec<_>>(arguments)?))
            }
            Template::Row(operands, operators) if operators[0] == Operator::Sequence => {
                Term::row(Operator::Sequence, operands.iter().map(|operand| self.term(operand)).collect())
            }
            Template::Row(operands, operators) => {
                let first = self.term(&operands[0]);
                let others = operators.iter().zip(&operands[1..]);
                others.fold(first, |left, (&operator, right)| Term::binary(operator, left, self.term(right)))
            }
            Template::Relabel(relabelling, operand) => {
                Term::relabel(self.relabelling(relabelling)?, self.term(operand))
            }
            Template::Interleave(scheduling, families) => {
                let mut threads = Vec::new();
                families
                    .iter()
                    .try_for_each(|family| self.expand(&family.binders, &family.body, &mut threads))?;
                Term::interleave(self.scheduling(scheduling, threads.len())?, threads)
            }
            Template::Indexed(operator, family, read) => {
                let key = (
                    &raw const **family,
                    read.iter().map(|&slot| self.evaluator.slots[slot].clone()).collect(),
                );
                if !self.expansions.contains_key(&key) {
                    let mut operands = Vec::new();
                    self.expand(&family.binders, &family.body, &mut operands)?;
                    self.expansions.insert(key.clone(), Term::row(*operator, operands));
                }
                self.expansions[&key].clone()
            }
            Template::Condition(parts) => {
                let branch = if self.evaluator.holds(&parts.0)? { &parts.1 } else { &parts.2 };
                self.term(branch)
            }
            Template::Imported(system, state) => system.body(&self.evaluator.evaluate(state)?),
            Template::MultiAction(_) | Template::MultiOperator(..) => {
                return Err(Diagnostic::new("an mCRL2 process is no term of the paper's algebra").into());
            }
        })
    }

    /// Adds `body` to `terms` for each choice of values for `binders`.
    fn expand(&mut self, binders: &[Binder], body: &Template, terms: &mut Vec<Term>) -> Result<(), Fault> {
        let Some((binder, others)) = binders.split_first() else {
            terms.push(self.term(body));
            return Ok(());
        };
        let (choices, others) = if binder.is_listable(self.data) {
            (self.evaluator.evaluate_domain(binder)?.into_iter().map(|value| vec![value]).collect(), others)
        } else {
            (self.evaluator.solutions(binders, &body.guard(&binder.site))?, &[][..])
        };
        let outer = self.evaluator.slots.len();
        for values in choices {
            self.operands += 1;
            if self.operands > MAX_EXPANSION {
                let limit = Limit::new(format!("nested sums reached the limit of {MAX_EXPANSION} operands"));
                return Err(limit.with_note(format!("one of them is over {}", binder.site)).into());
            }
            self.evaluator.slots.extend(values);
            let expanded = deep(|| self.expand(others, body, terms));
            self.evaluator.slots.truncate(outer);
            expanded?;
        }
        Ok(())
    }

    fn action(&mut self, ActionTemplate(action, arguments): &ActionTemplate) -> Result<Action, Fault> {
        if arguments.is_empty() {
            return Ok(action.clone());
        }
        Ok(action.with_arguments(self.evaluator.evaluate_all(arguments)?))
    }

    fn set(&mut self, members: Option<&[ActionTemplate]>) -> Result<ActionSet, Fault> {
        members
            .map_or(Ok(ActionSet::All), |members| members.iter().map(|member| self.action(member)).collect())
    }

    fn relabelling(&mut self, template: &RelabellingTemplate) -> Result<Relabelling, Fault> {
        let entries = match template {
            RelabellingTemplate::Encap(set) => return self.set(set.as_deref()).map(Relabelling::Encap),
            RelabellingTemplate::Hide(set) => return self.set(set.as_deref()).map(Relabelling::Hide),
            RelabellingTemplate::Rename(entries) => entries,
        };
        let mut map = BTreeMap::new();
        for (from, to, site) in entries {
            let (from, to) = (self.action(from)?, self.action(to)?);
            if let Some(other) = map.insert(from.clone(), to.clone()).filter(|other| *other != to) {
                let fault = site.error(format!("`{from}` is renamed to both `{other}` and `{to}`"));
                return Err(fault.with_help("keep one of the two").into());
            }
        }
        Ok(Relabelling::Rename(Arc::new(map)))
    }

    fn scheduling(&mut self, template: &SchedulingTemplate, threads: usize) -> Result<Scheduling, Fault> {
        if threads == 0 {
            return Err(template
                .site
                .error("this `si` has no threads")
                .with_help("it needs at least one")
                .into());
        }
        let arguments: Vec<Value> = self.evaluator.evaluate_all(&template.arguments)?;
        let start = match &template.strategy {
            StrategyFamily::BuiltIn(built_in) => {
                Scheduling::new(built_in.instance(arguments.first().and_then(Value::as_number).unwrap_or(1)))
            }
            StrategyFamily::Declared(declaration) => declaration.start(self.data, arguments, threads)?,
            StrategyFamily::Supplied(strategy) => Scheduling::new(strategy.clone()),
        };
        let mut scheduling = Scheduling { inactive: template.inactive, ..start };
        scheduling.history = self.history(&template.history)?;
        let mut keys = Vec::new();
        for (key, value) in &template.state {
            let name = self.evaluator.evaluate(key)?;
            if keys.contains(&name) {
                return Err(key
                    .site
                    .error(format!("`{name}` is given twice"))
                    .with_help("keep one of the two")
                    .into());
            }
            keys.push(name.clone());
            scheduling.state = scheduling.state.with(name, self.evaluator.evaluate(value)?);
        }
        if let Some(turn) = &template.turn {
            scheduling.turn = Some(self.count(turn, threads, "the turn must go to one of the threads")?);
        }
        Ok(scheduling)
    }

    fn history(&mut self, pairs: &[(Expr, Expr)]) -> Result<History, Fault> {
        let pair = |(thread, threads): &(Expr, Expr)| {
            let threads =
                self.count(threads, i32::MAX as usize, "this is the number of threads after the turn")?;
            let help =
                "in a pair (i, n), thread i had the turn and n threads were left, so i is at most n + 1";
            Ok((self.count(thread, threads + 1, help)?, threads))
        };
        pairs.iter().map(pair).collect()
    }

    /// The value of `expr`, from 1 to `most`.
    fn count(&mut self, expr: &Expr, most: usize, help: &str) -> Result<usize, Fault> {
        let value = self.evaluator.evaluate(expr)?;
        let outside = || {
            expr.site
                .error(format!("expected a number from 1 to {most}, found {value}"))
                .with_help(help)
                .into()
        };
        value.as_number().filter(|number| (1..=most).contains(number)).ok_or_else(outside)
    }
}
