//! From terms to steps and transition systems, in two ways that are tested against each other:
//! the literal [`reference`] and the fast [`Engine`].

mod engine;
mod explorer;
mod layout;
mod load;
pub(crate) mod reference;
mod routes;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use engine::decompose::{Decomposer, JOINING, Network, Ports, Rule, port_labels};
pub(crate) use engine::{Engine, Id, Move};
pub(crate) use explorer::{Explorer, Movement, StandIn, System};
pub(crate) use routes::{Agent, Route, Routes, ThreadStatus};
pub(crate) use view::SchedulerView;

use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::language::spec::template::Template;
use crate::language::spec::{Process, Spec};
use crate::language::term::Term;
use crate::system::lts::Lts;

/// The most process names that are unfolded, one inside another, in search of a first step.
const MAX_UNFOLDINGS: usize = 250_000;

impl Process {
    /// Builds the transition system, breadth first from state 0.
    ///
    /// # Errors
    /// [`Error::Limit`](crate::Error::Limit) if it outgrows `limits`, and
    /// [`Error::Input`](crate::Error::Input), with a trace, if a reachable state has faulty data.
    pub fn explore(&self, limits: &Limits) -> Result<Lts> {
        Explorer::new(self, limits)?.build()
    }
}

impl Spec {
    /// Rejects an equation whose first steps need those same first steps. One with parameters is judged
    /// later, for the arguments that are reached.
    pub(crate) fn check_guardedness(&self) -> Result<()> {
        let suspects = self.suspects_of_unguardedness();
        if suspects.is_empty() {
            return Ok(());
        }
        let (mut engine, _) = Engine::compiling(self, &Template::Term(Term::inaction()), &Limits::default())?;
        Ok(suspects.into_iter().try_for_each(|process| engine.check_guarded(process))?)
    }
}
