//! Strategies that a specification declares.

use std::sync::Arc;

use itertools::Itertools;

use super::{ControlState, Event, History, NamedStrategy, Provenance, Scheduling, Situation, Strategy};
use crate::base::error::Result;
use crate::data::{Data, Evaluator, Expr, Fault, Name, Sort, Value};
use crate::system::label::Action;

/// The names by which a declaration sees the situation, in the order of their slots.
pub(crate) const SITUATION: [&str; 4] = ["threads", "last", "streak", "thread"];

/// A checked `strategy` declaration.
///
/// Its expressions see, slot by slot: the parameters, the [`SITUATION`], the variables, and in a
/// handler the arguments of the action. `history` sees only the parameters, and initial values
/// those and `threads`.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Sort>,
    pub(crate) control: Vec<Name>,
    /// Each variable's key in the control state, its sort and its initial value.
    pub(crate) variables: Vec<(Value, Sort, Expr)>,
    /// Whether an initial value reads `threads`.
    pub(crate) starts_by_threads: bool,
    /// How many turns of the last run matter.
    pub(crate) history: Expr,
    pub(crate) scheduler: Scheduler,
    pub(crate) waits: Option<Expr>,
    pub(crate) handlers: Vec<Handler>,
}

/// The clause that gives the turn.
#[derive(Debug)]
pub(crate) enum Scheduler {
    /// A thread, or 0 for nobody.
    Next(Expr),
    /// A list of which the first gets the turn.
    FirstOf(Expr),
    /// A list of which any may get the turn.
    Choose(Expr),
}

/// An `on` clause. The first that matches an event is applied.
#[derive(Debug)]
pub(crate) struct Handler {
    pub(crate) trigger: Trigger,
    /// The sorts of the arguments that it names. If it names none, any arguments match.
    pub(crate) arguments: Vec<Sort>,
    pub(crate) condition: Option<Expr>,
    /// The index of a variable and its new value. All are worked out in the old state.
    pub(crate) assignments: Vec<(usize, Expr)>,
}

/// The events that a handler is for.
#[derive(Debug)]
pub(crate) enum Trigger {
    AnyAction,
    Action(Name),
    /// The creation of the process with this name.
    Creation(Name),
    /// A thread leaves, by termination or inaction.
    Departure,
    Inaction,
}

impl Declaration {
    /// The plain operator on `threads` threads before any turn, for `arguments` of the parameters' sorts.
    pub(crate) fn start(
        self: &Arc<Self>,
        data: &Arc<Data>,
        arguments: Vec<Value>,
        threads: usize,
    ) -> Result<Scheduling, Fault> {
        let remembered =
            Evaluator::new(data, arguments.clone()).evaluate(&self.history)?.as_number().unwrap_or(0);
        let name = Value::named(self.name.clone(), arguments.iter().cloned());
        let mut strategy = Declared {
            declaration: self.clone(),
            data: data.clone(),
            arguments,
            initial: ControlState::default(),
            remembered,
        };
        let state = self
            .variables
            .iter()
            .map(|(key, _, value)| Ok((key.clone(), strategy.initially(value, threads)?)));
        let state: ControlState = state.collect::<Result<_, Fault>>()?;
        if !self.starts_by_threads {
            strategy.initial = state.clone();
        }
        let strategy = Arc::new(strategy);
        let strategy = NamedStrategy { name, origin: Provenance::Declared(strategy.clone()), strategy };
        Ok(Scheduling { state, ..Scheduling::new(strategy) })
    }
}

impl Handler {
    /// The values for the named arguments, if the handler is for `event`.
    fn matches<'a>(&self, data: &Data, event: Event<'a>) -> Option<&'a [Value]> {
        let (name, arguments) = match (&self.trigger, event) {
            (Trigger::Action(name), Event::Action(action)) => (name, (action.name(), action.arguments())),
            (Trigger::Creation(name), Event::Action(action)) => (name, action.created()?.as_named()?),
            (Trigger::AnyAction, Event::Action(_))
            | (Trigger::Departure, Event::Termination | Event::Inaction)
            | (Trigger::Inaction, Event::Inaction) => return Some(&[]),
            _ => return None,
        };
        match arguments {
            (other, _) if other != &**name => None,
            _ if self.arguments.is_empty() => Some(&[]),
            (_, values) => data.are_of_sorts(values, &self.arguments).then_some(values),
        }
    }
}

pub(super) struct Declared {
    declaration: Arc<Declaration>,
    data: Arc<Data>,
    arguments: Vec<Value>,
    /// Empty if it depends on the number of threads, so that a printed term always gives its state.
    initial: ControlState,
    remembered: usize,
}

impl Declared {
    /// Whether `next` lists a second thread, which does not get the turn.
    pub(super) fn passes_over(&self, now: Situation<'_>) -> bool {
        let Scheduler::FirstOf(next) = &self.declaration.scheduler else { return false };
        let value = self.evaluator(now, 0, &[]).and_then(|mut evaluator| evaluator.evaluate(next));
        let threads =
            value.iter().filter_map(Value::as_list).flatten().take_while(|it| it.as_number() != Some(0));
        !threads.into_iter().all_equal()
    }

    /// Whether an `on` clause names `action`.
    pub(super) fn handles(&self, action: &Action) -> bool {
        let mut triggers = self.declaration.handlers.iter().map(|handler| &handler.trigger);
        triggers.any(|trigger| matches!(trigger, Trigger::Action(name) if **name == *action.name()))
    }

    /// What the initial value of a variable comes to, in an `si` of `threads` threads.
    fn initially(&self, value: &Expr, threads: usize) -> Result<Value, Fault> {
        let slots = self.arguments.iter().cloned().chain([Value::number(threads)]);
        Evaluator::new(&self.data, slots.collect()).evaluate(value)
    }

    fn evaluator(
        &self,
        now: Situation<'_>,
        thread: usize,
        arguments: &[Value],
    ) -> Result<Evaluator<'_>, Fault> {
        let last = now.history.last_thread().unwrap_or(0);
        let mut slots = self.arguments.clone();
        slots.extend([now.threads, last, now.history.run().min(self.remembered), thread].map(Value::number));
        for (key, _, initial) in &self.declaration.variables {
            slots.push(now.state.get(key).cloned().map_or_else(|| self.initially(initial, now.threads), Ok)?);
        }
        slots.extend_from_slice(arguments);
        Ok(Evaluator::new(&self.data, slots))
    }
}

impl Strategy for Declared {
    fn schedule(&self, now: Situation<'_>) -> Result<Option<usize>> {
        Ok(self.candidates(now)?.first().copied())
    }

    fn candidates(&self, now: Situation<'_>) -> Result<Vec<usize>> {
        let scheduler = &self.declaration.scheduler;
        let (Scheduler::Next(expr) | Scheduler::FirstOf(expr) | Scheduler::Choose(expr)) = scheduler;
        let value = self.evaluator(now, 0, &[])?.evaluate(expr)?;
        let listed = value.as_list().unwrap_or(std::slice::from_ref(&value));
        let candidates = match (scheduler, listed) {
            (Scheduler::Choose(_), _) | (_, []) => listed,
            (_, [first, ..]) if first.as_number() == Some(0) => &[],
            _ => &listed[..1],
        };
        let thread = |choice: &Value| {
            choice.as_number().filter(|thread| (1..=now.threads).contains(thread)).ok_or_else(|| {
                let fault =
                    expr.site.error(format!("there is no thread {choice}: the last is {}", now.threads));
                fault.with_help("threads are numbered from 1, and move up when an earlier one leaves").into()
            })
        };
        candidates.iter().map(thread).collect()
    }

    fn summarize(&self, history: &History) -> History {
        history.last_run(self.remembered)
    }

    fn update(&self, now: Situation<'_>, thread: usize, event: Event<'_>) -> Result<ControlState> {
        for handler in &self.declaration.handlers {
            let Some(arguments) = handler.matches(&self.data, event) else { continue };
            let mut evaluator = self.evaluator(now, thread, arguments)?;
            if handler.condition.as_ref().map_or(Ok(true), |condition| evaluator.holds(condition))? {
                return handler.assignments.iter().try_fold(now.state.clone(), |state, (variable, value)| {
                    Ok(state
                        .with(self.declaration.variables[*variable].0.clone(), evaluator.evaluate(value)?))
                });
            }
        }
        Ok(now.state.clone())
    }

    fn initial_state(&self) -> ControlState {
        self.initial.clone()
    }

    fn is_control(&self, action: &Action) -> bool {
        self.declaration.control.iter().any(|name| **name == *action.name())
    }

    fn waits_on(&self, now: Situation<'_>, thread: usize) -> Vec<Value> {
        let waits =
            self.declaration.waits.as_ref().map(|waits| self.evaluator(now, thread, &[])?.evaluate(waits));
        match waits {
            Some(Ok(list)) => list.parts().to_vec(),
            Some(Err(fault)) => vec![Value::named(format!("({})", fault.cause()), [])],
            None => Vec::new(),
        }
    }
}
