//! The parameters of a strategic interleaving operator.

use std::fmt;

use super::{ControlState, Event, History, NamedStrategy, Provenance, Situation};
use crate::base::error::{Diagnostic, Result};
use crate::data::Value;
use crate::system::label::Action;

/// All of an `si` but its threads.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scheduling {
    pub(crate) strategy: NamedStrategy,
    pub(crate) history: History,
    pub(crate) state: ControlState,
    /// The position of the positional operator.
    pub(crate) turn: Option<usize>,
    pub(crate) inactive: Inactive,
}

/// What happens at the turn of a thread that can neither step nor terminate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Inactive {
    /// SI2: the whole is inactive.
    #[default]
    Stop,
    /// SI2a and SI2b: the thread leaves, and the whole is inactive once the others have finished.
    Defer,
}

/// A way in which a strategy does less than its user may think.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Caveat {
    /// A thread did this `P`, and no strategy took notice.
    NoSemaphores { strategy: Value, action: Action },
    /// `next` listed several threads.
    FirstCandidate { strategy: Value },
}

impl Scheduling {
    /// The plain operator for `strategy`, before any turn.
    pub(crate) fn new(strategy: NamedStrategy) -> Self {
        Self {
            history: History::default(),
            state: strategy.initial_state(),
            turn: None,
            inactive: Inactive::Stop,
            strategy,
        }
    }

    pub(crate) fn situation(&self, threads: usize) -> Situation<'_> {
        Situation { threads, history: &self.history, state: &self.state }
    }

    /// Which of `threads` threads may get the turn, in ascending order: the one at the position, or
    /// else the strategy's candidates.
    pub(crate) fn candidates(&self, threads: usize) -> Result<Vec<usize>> {
        self.candidates_in(self.situation(threads))
    }

    /// Like [`candidates`](Self::candidates), for a control state that is kept elsewhere.
    pub(crate) fn candidates_in(&self, now: Situation<'_>) -> Result<Vec<usize>> {
        let mut candidates =
            self.turn.map_or_else(|| self.strategy.candidates(now), |turn| Ok(vec![turn]))?;
        if let Some(thread) = candidates.iter().find(|thread| !(1..=now.threads).contains(thread)) {
            let (name, threads) = (self.strategy.name(), now.threads);
            return Err(
                Diagnostic::new(format!("`{name}` gives the turn to thread {thread} of {threads}")).into()
            );
        }
        candidates.sort_unstable();
        candidates.dedup();
        Ok(candidates)
    }

    /// Whether a finished thread that is a candidate may as well leave at once, because the others
    /// cannot tell when it does.
    pub(crate) fn ignores_finished_threads(&self) -> bool {
        self.turn.is_none() && matches!(self.strategy.origin, Provenance::Arbitrary)
    }

    /// Whether the strategy lists candidates, and takes only the first.
    pub(crate) fn passes_over(&self, now: Situation<'_>) -> bool {
        self.turn.is_none()
            && matches!(&self.strategy.origin, Provenance::Declared(declared) if declared.passes_over(now))
    }

    /// Whether `action` means something to the strategy.
    pub(crate) fn heeds(&self, action: &Action) -> bool {
        self.strategy.is_control(action)
            || matches!(&self.strategy.origin, Provenance::Declared(declared) if declared.handles(action))
    }

    /// The plain operator after `event` in `thread`, one of `threads`.
    pub(crate) fn after(&self, threads: usize, thread: usize, event: Event<'_>) -> Result<Self> {
        let state = self.strategy.update(self.situation(threads), thread, event)?;
        Ok(Self { state, ..self.after_turn(thread, event.threads_after(threads)) })
    }

    /// The plain operator with one more pair in its history, and the same control state.
    pub(crate) fn after_turn(&self, thread: usize, threads: usize) -> Self {
        let mut after = Self { turn: None, ..self.clone() };
        after.history.push(thread, threads);
        after
    }

    /// What the operator does when a thread does `action`: SI5Ta, SI5Tb or SI7.
    pub(crate) fn shows(&self, action: &Action) -> Action {
        if action.created().is_some() || self.strategy.is_control(action) {
            action.trace()
        } else {
            action.clone()
        }
    }
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSemaphores { strategy, action } => write!(
                f,
                "`{strategy}` has no semaphores, so `{action}` is an ordinary action and no thread waits at it; \
                 `semaphores(k)` and `arbitrary` have them"
            ),
            Self::FirstCandidate { strategy } => write!(
                f,
                "`next` in `{strategy}` lists several threads, and only the first gets the turn; `choose` tries each"
            ),
        }
    }
}

impl fmt::Display for Scheduling {
    /// Writes `si[…]`, without the options that have their default.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::default() {
            return f.write_str("si");
        }
        write!(f, "si[{}", self.strategy.name())?;
        if self.history != History::default() {
            write!(f, ", history = {}", self.history)?;
        }
        if self.state != self.strategy.initial_state() {
            write!(f, ", state = {}", self.state)?;
        }
        if let Some(turn) = self.turn {
            write!(f, ", turn = {turn}")?;
        }
        f.write_str(if self.inactive == Inactive::Defer { ", inactive = defer]" } else { "]" })
    }
}
