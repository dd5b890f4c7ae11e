//! A transition system from a file, as two equations: `X` for its initial state, and `X'(n)` for state n.

use crate::data::{Name, Value};
use crate::language::term::{Operator, Term};
use crate::system::label::Action;
use crate::system::lts::{Label, Lts, State, Step};

pub(crate) struct Imported {
    /// Each step `Terminate` leads to a state without steps.
    pub(super) lts: Lts,
    /// By label.
    pub(super) actions: Vec<Action>,
    /// `X` and `X'`.
    pub(super) names: [Name; 2],
}

impl Imported {
    /// The choice of the steps of a state, whose number its sort has checked.
    pub(crate) fn body(&self, state: &Value) -> Term {
        let state = State(state.as_number().expect("a state is a number") as u32);
        let summand = |Step { label, target }| match label {
            Label::TERMINATE => Term::empty(),
            _ => {
                let action = Term::action(self.actions[label.index()].clone());
                Term::binary(Operator::Sequence, action, self.call(target))
            }
        };
        Term::row(Operator::Choice, self.lts.steps(state).map(summand).collect())
    }

    fn call(&self, state: State) -> Term {
        let [start, others] = self.names.clone();
        Term::call(if state == self.lts.initial() {
            Value::named(start, [])
        } else {
            Value::named(others, [Value::from(i64::from(state.0))])
        })
    }
}
