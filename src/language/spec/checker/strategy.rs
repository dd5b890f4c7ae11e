//! Checks `strategy` declarations.

use super::action::Usage;
use super::{ProcessChecker, already_declared};
use crate::base::error::Result;
use crate::data::{Expr, ExprKind, Sort, Value};
use crate::language::strategy::{Declaration, Handler, SITUATION, Scheduler, Trigger};
use crate::language::syntax::ast::{self, Word};
use crate::system::label::Primitive;

type StrategyVariable = (Value, Sort, Expr);

impl ProcessChecker<'_> {
    pub(super) fn strategy(&mut self, strategy: &ast::Strategy) -> Result<Declaration> {
        let parameters = self.data.parameters(&strategy.parameters)?;
        let history =
            strategy.history.as_ref().map(|turns| self.data.check(turns, &Sort::POS)).transpose()?;
        let [threads, last, streak, thread] = std::array::from_fn(|index| parameters.len() + index);
        self.data.bind(SITUATION[0], Sort::NAT);
        let variables = self.variables(strategy)?;
        let starts_by_threads = self.data.scope[threads].reads > 0;

        SITUATION[1..].iter().for_each(|name| self.data.bind(name, Sort::NAT));
        strategy
            .variables
            .iter()
            .zip(&variables)
            .for_each(|((name, ..), (_, sort, _))| self.data.bind(name.text, sort.clone()));
        let scheduler = self.scheduler(strategy, thread)?;
        let waits = strategy
            .waits
            .as_ref()
            .map(|waits| self.data.check(waits, &Sort::list(Sort::Semaphore)))
            .transpose()?;
        let mut handlers: Vec<_> =
            strategy.handlers.iter().map(|on| self.handler(on, &variables)).collect::<Result<_>>()?;
        // `on eps` also serves an inactive thread, but only if no `on delta` does.
        handlers.sort_by_key(|handler| !matches!(handler.trigger, Trigger::Inaction));

        if history.is_none() && self.data.scope[streak].reads > 0 {
            let fault = self
                .data
                .error(strategy.name.span, "this strategy uses `streak`, but does not say how far it counts");
            return Err(fault.with_help("add a bound, such as `history = 3;`").into());
        }
        let needed = ExprKind::Value(Value::number(self.data.scope[last].reads.min(1)));
        let history = history.unwrap_or_else(|| self.data.expr(needed, strategy.name.span));
        let control = strategy
            .control
            .iter()
            .flat_map(|actions| &actions.names)
            .map(|atom| atom.name.text.into())
            .collect();
        Ok(Declaration {
            name: strategy.name.text.into(),
            parameters,
            control,
            variables,
            starts_by_threads,
            history,
            scheduler,
            waits,
            handlers,
        })
    }

    fn variables(&mut self, strategy: &ast::Strategy) -> Result<Vec<StrategyVariable>> {
        let mut taken = SITUATION.to_vec();
        let parameters = strategy.parameters.iter().flat_map(|group| &group.names);
        for name in parameters.chain(strategy.variables.iter().map(|variable| &variable.0)) {
            if taken.contains(&name.text) {
                return Err(already_declared(&self.data.source, *name));
            }
            taken.push(name.text);
        }
        let variable = |(name, sort, initial): &(Word, ast::Sort, ast::Expr)| {
            let sort = self.data.sort(sort)?;
            let initial = self.data.check(initial, &sort)?;
            Ok((Value::named(name.text, []), sort, initial))
        };
        strategy.variables.iter().map(variable).collect()
    }

    /// The scheduler, which has no `thread` in the slot of that name.
    fn scheduler(&mut self, strategy: &ast::Strategy, thread: usize) -> Result<Scheduler> {
        let (keyword, clause) = match (&strategy.next, &strategy.choose) {
            (Some(next), None) => ("next", next),
            (None, Some(choose)) => ("choose", choose),
            (Some(_), Some(choose)) => {
                let fault = self.data.error(choose.span, "this strategy has both `next` and `choose`");
                return Err(fault
                    .with_help("keep `next` for one schedule, or `choose` for a choice between threads")
                    .into());
            }
            (None, None) => {
                let fault =
                    self.data.error(strategy.name.span, "this strategy does not say whose turn it is");
                return Err(fault
                    .with_help("add a scheduler, such as `next = last mod threads + 1;`")
                    .into());
            }
        };
        let (checked, sort) = self.data.infer(clause, &Sort::Unknown)?;
        if self.data.scope[thread].reads > 0 {
            let fault = self.data.error(
                clause.span,
                format!("`thread` is the thread that moves, and `{keyword}` is yet to choose it"),
            );
            return Err(fault.with_help("use `last`, the thread that had the last turn").into());
        }
        let is_list = Sort::list(Sort::INT).accepts(&sort);
        match strategy.choose {
            Some(_) if is_list => Ok(Scheduler::Choose(checked)),
            Some(_) => Err(self.data.clash(clause.span, "a list of threads", &sort)),
            None if is_list => Ok(Scheduler::FirstOf(checked)),
            None if Sort::INT.accepts(&sort) => Ok(Scheduler::Next(checked)),
            None => Err(self.data.clash(clause.span, "the number of a thread, or a list of them", &sort)),
        }
    }

    /// The index of the control state's variable `name`.
    pub(super) fn variable(&self, variables: &[StrategyVariable], name: Word) -> Result<usize> {
        let names = || variables.iter().filter_map(|(key, ..)| Some(key.as_named()?.0));
        let unknown =
            || self.data.unknown("variable", name, names(), "the strategy must declare it with `var`");
        names().position(|other| other == name.text).ok_or_else(unknown)
    }

    fn handler(&mut self, handler: &ast::Handler, variables: &[StrategyVariable]) -> Result<Handler> {
        let outer = self.data.scope.len();
        let trigger = handler.event.as_ref().map_or(Ok(Trigger::AnyAction), |event| self.trigger(event))?;
        let arguments = self.data.scope[outer..].iter().map(|argument| argument.sort.clone()).collect();
        let condition = handler
            .condition
            .as_ref()
            .map(|condition| self.data.check(condition, &Sort::Bool))
            .transpose()?;
        let mut assignments: Vec<(usize, Expr)> = Vec::new();
        for (name, value) in &handler.assignments {
            let index = self.variable(variables, *name)?;
            if assignments.iter().any(|(other, _)| *other == index) {
                let fault = self.data.error(name.span, format!("`{}` is assigned twice", name.text));
                return Err(fault.with_help("the assignments happen at once: keep one of the two").into());
            }
            assignments.push((index, self.data.check(value, &variables[index].1)?));
        }
        self.data.scope.truncate(outer);
        Ok(Handler { trigger, arguments, condition, assignments })
    }

    /// The trigger for `event`, whose arguments come into scope.
    fn trigger(&mut self, event: &ast::Atom) -> Result<Trigger> {
        let (name, arguments, signature) = (event.name, &event.arguments[..], self.signature);
        match (name.text, arguments) {
            ("eps", []) => Ok(Trigger::Departure),
            ("delta", []) => Ok(Trigger::Inaction),
            (_, []) => {
                let action = self.action(event, Usage::Set)?.0;
                if !action.arguments().is_empty() {
                    let fault = self.data.error(event.span, "a handler is for the name of an action");
                    return Err(fault.with_help("name its arguments, and test them after `when`").into());
                }
                Ok(Trigger::Action(action.name().into()))
            }
            (_, [process]) if Primitive::named(name.text) == Some(Primitive::Create) && !event.trace => {
                let (name, arguments) = process.as_application().unwrap_or((name, &[]));
                let (sorts, _) =
                    signature.processes.get(name.text).ok_or_else(|| self.unknown_process(name))?;
                if !arguments.is_empty() {
                    self.pattern(name, arguments, std::slice::from_ref(sorts))?;
                }
                Ok(Trigger::Creation(name.text.into()))
            }
            _ => {
                let undeclared = Vec::from_iter(
                    Primitive::is_semaphore_operation(name.text).then(|| vec![Sort::Semaphore]),
                );
                self.pattern(name, arguments, signature.actions.get(name.text).unwrap_or(&undeclared))?;
                Ok(Trigger::Action(format!("{}{}", if event.trace { "~" } else { "" }, name.text).into()))
            }
        }
    }

    /// Binds the names in `arguments` to the sorts of the one list of `overloads` that is as long.
    fn pattern(&mut self, name: Word, arguments: &[ast::Expr], overloads: &[Vec<Sort>]) -> Result<()> {
        let fitting: Vec<_> = overloads.iter().filter(|sorts| sorts.len() == arguments.len()).collect();
        let [sorts] = fitting[..] else {
            let fault = self
                .data
                .error(name.span, format!("the sorts of these arguments of `{}` are not known", name.text));
            return Err(fault
                .with_help("declare them once, with `control` or `act`, as in `control give: Nat;`")
                .into());
        };
        for (argument, sort) in arguments.iter().zip(sorts) {
            match argument.as_name() {
                Some(variable)
                    if self.data.symbol(variable)?.is_none_or(|symbol| !symbol.parameters.is_empty())
                        && self.data.slot(variable.text).is_none()
                        && variable.text.parse::<bool>().is_err() =>
                {
                    self.data.bind(variable.text, sort.clone())
                }
                _ => {
                    let fault = self.data.error(argument.span, "expected a new name for this argument");
                    return Err(fault.with_help("name it, and test it after `when`").into());
                }
            }
        }
        Ok(())
    }
}
