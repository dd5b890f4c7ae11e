//! What to check.

use super::response::Response;
use crate::system::label::ActionPattern;

/// The properties for [`check`](crate::check()). The default has none, and each method adds one.
///
/// An action is a label, or a bare name that covers all its arguments. It counts in a multi-action too.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Properties {
    pub(crate) deadlock: bool,
    pub(crate) forbidden: Vec<ActionPattern>,
    /// The actions that enter and leave each kind of critical section.
    pub(crate) sections: Vec<[ActionPattern; 2]>,
    pub(crate) needed: Vec<ActionPattern>,
    pub(crate) responses: Vec<Response>,
    pub(crate) livelock: bool,
    pub(crate) thread_deadlock: bool,
    pub(crate) fair: bool,
    /// Whether the system is read again afterwards, so that no search may drop its steps.
    pub(crate) keeps_steps: bool,
}

impl Properties {
    /// Every reachable state can step or terminate.
    pub fn no_deadlock(self) -> Self {
        Self { deadlock: true, ..self }
    }

    /// `action` never happens.
    pub fn never(mut self, action: &str) -> Self {
        self.forbidden.push(ActionPattern::new(action));
        self
    }

    /// `enter` opens a critical section and `leave` closes it, and none is entered while any is open.
    pub fn mutex(mut self, enter: &str, leave: &str) -> Self {
        self.sections.push([enter, leave].map(ActionPattern::new));
        self
    }

    /// Every reachable cycle has `action`.
    pub fn no_starvation(mut self, action: &str) -> Self {
        self.needed.push(ActionPattern::new(action));
        self
    }

    /// On every run, each `request` is followed by a `grant`.
    ///
    /// Two bare names with equally many arguments pair equal arguments.
    pub fn response(mut self, request: &str, grant: &str) -> Self {
        self.responses
            .push(Response { request: ActionPattern::new(request), grant: ActionPattern::new(grant) });
        self
    }

    /// No reachable cycle has only silent steps.
    pub fn no_livelock(self) -> Self {
        Self { livelock: true, ..self }
    }

    /// No thread of an `si` ever waits and, whatever happens next, never moves again.
    pub fn no_thread_deadlock(self) -> Self {
        Self { thread_deadlock: true, ..self }
    }

    /// For starvation, response and livelock, leaves out the runs on which a thread or parallel
    /// component can move from some point on and never does. An [`Lts`](crate::Lts) has none, and is refused.
    pub fn on_fair_runs(self) -> Self {
        Self { fair: true, ..self }
    }

    /// Whether some property depends on what can happen after a state.
    pub(super) fn look_ahead(&self) -> bool {
        self.thread_deadlock || self.are_of_endless_runs()
    }

    /// Whether the verdict on a finite run may depend on the place of `label` in it.
    pub(super) fn watch(&self, label: &str) -> bool {
        let responses = self.responses.iter().flat_map(|response| [&response.request, &response.grant]);
        let mut actions = self.forbidden.iter().chain(self.sections.iter().flatten()).chain(responses);
        actions.any(|action| action.occurs_in(label))
    }

    /// Whether some property can be violated by a cycle.
    pub(crate) fn are_of_endless_runs(&self) -> bool {
        self.livelock || !self.needed.is_empty() || !self.responses.is_empty()
    }
}
