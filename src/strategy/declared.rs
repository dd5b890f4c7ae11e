//! Strategies that a specification declares.

use std::sync::Arc;

use super::{ControlState, Event, History, NamedStrategy, Situation, Strategy};
use crate::data::{Data, Evaluator, Expr, Fault, Name, Sort, Value};
use crate::error::Result;
use crate::term::Action;

/// The names by which a declaration sees the situation, in the order of their slots.
pub(crate) const SITUATION: [&str; 4] = ["threads", "last", "streak", "thread"];

/// A checked `strategy` declaration.
///
/// Its expressions see, slot by slot: the parameters, the [`SITUATION`], the variables, and in a
/// handler the arguments of the action. Initial values and `history` see only the parameters.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Sort>,
    pub(crate) control: Vec<Name>,
    /// Each variable's key in the control state, its sort and its initial value.
    pub(crate) variables: Vec<(Value, Sort, Expr)>,
    /// How many turns of the last run matter.
    pub(crate) history: Expr,
    /// A thread, 0 for nobody, or a list of candidates of which the first gets the turn.
    pub(crate) next: Expr,
    pub(crate) waits: Option<Expr>,
    pub(crate) handlers: Vec<Handler>,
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
    /// The strategy with these arguments, which are of the parameters' sorts.
    pub(crate) fn instance(
        self: &Arc<Self>,
        data: &Arc<Data>,
        arguments: Vec<Value>,
    ) -> Result<NamedStrategy, Fault> {
        let mut evaluator = Evaluator::new(data, arguments.clone());
        let initial =
            self.variables.iter().map(|(key, _, value)| Ok((key.clone(), evaluator.evaluate(value)?)));
        let initial = initial.collect::<Result<_, Fault>>()?;
        let remembered = evaluator.evaluate(&self.history)?.as_number().unwrap_or(0);
        let name = Value::named(self.name.clone(), arguments.iter().cloned());
        let strategy =
            Declared { declaration: self.clone(), data: data.clone(), arguments, initial, remembered };
        Ok(NamedStrategy::new(name, Arc::new(strategy)))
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

struct Declared {
    declaration: Arc<Declaration>,
    data: Arc<Data>,
    arguments: Vec<Value>,
    initial: ControlState,
    remembered: usize,
}

impl Declared {
    fn evaluator(&self, now: Situation<'_>, thread: usize, arguments: &[Value]) -> Evaluator<'_> {
        let last = now.history.last_thread().unwrap_or(0);
        let situation =
            [now.threads, last, now.history.run().min(self.remembered), thread].map(Value::number);
        let variables = self.declaration.variables.iter();
        let variables =
            variables.filter_map(|(key, ..)| now.state.get(key).or_else(|| self.initial.get(key)));
        let slots = self.arguments.iter().chain(&situation).chain(variables).chain(arguments);
        Evaluator::new(&self.data, slots.cloned().collect())
    }
}

impl Strategy for Declared {
    fn schedule(&self, now: Situation<'_>) -> Result<Option<usize>> {
        let next = &self.declaration.next;
        let value = self.evaluator(now, 0, &[]).evaluate(next)?;
        let Some(choice) = value.as_list().map_or(Some(&value), <[_]>::first) else { return Ok(None) };
        match choice.as_number() {
            Some(0) => Ok(None),
            Some(thread) if thread <= now.threads => Ok(Some(thread)),
            _ => {
                let fault =
                    next.site.error(format!("there is no thread {choice}: the last is {}", now.threads));
                Err(fault
                    .with_help("threads are numbered from 1, and move up when an earlier one leaves")
                    .into())
            }
        }
    }

    fn summarize(&self, history: &History) -> History {
        history.last_run(self.remembered)
    }

    fn update(&self, now: Situation<'_>, thread: usize, event: Event<'_>) -> Result<ControlState> {
        for handler in &self.declaration.handlers {
            let Some(arguments) = handler.matches(&self.data, event) else { continue };
            let mut evaluator = self.evaluator(now, thread, arguments);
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
            self.declaration.waits.as_ref().map(|waits| self.evaluator(now, thread, &[]).evaluate(waits));
        match waits {
            Some(Ok(list)) => list.parts().to_vec(),
            Some(Err(fault)) => vec![Value::named(format!("({})", fault.cause()), [])],
            None => Vec::new(),
        }
    }
}
