//! Interleaving strategies: the paper's generic one as a trait, and its instances.

mod arbitrary;
mod control_state;
mod declared;
mod history;
mod round_robin;
mod scheduling;
mod semaphores;
mod semaphores_printed;

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::sync::Arc;

pub use control_state::ControlState;
pub(crate) use declared::{Declaration, Handler, SITUATION, Scheduler, Trigger};
pub use history::History;
pub(crate) use scheduling::{Caveat, Inactive, Scheduling};

use crate::base::error::Result;
use crate::data::Value;
use crate::system::label::Action;

/// An interleaving strategy: it decides which thread of an `si` gets the next turn.
///
/// Threads are numbered from 1. When one leaves, the later ones move up; a created one comes last.
/// Every method must be a pure function of its arguments, because results are cached.
///
/// ```
/// use bisim::{History, Limits, Situation, Spec, Strategy};
///
/// /// Always runs the last thread, so threads finish from right to left.
/// struct LastFirst;
///
/// impl Strategy for LastFirst {
///     fn schedule(&self, now: Situation<'_>) -> bisim::Result<Option<usize>> {
///         Ok(Some(now.threads))
///     }
///
///     fn summarize(&self, _: &History) -> History {
///         History::default()
///     }
/// }
///
/// let spec = Spec::builder()
///     .strategy("last_first", LastFirst)
///     .parse("example", "init si[last_first](a, b);")?;
/// let lts = spec.init()?.explore(&Limits::default())?;
/// let first = lts.steps(lts.initial()).next().unwrap();
/// assert_eq!(lts.label_text(first.label), "b");
/// # Ok::<(), bisim::Error>(())
/// ```
pub trait Strategy: Send + Sync {
    /// The abstract scheduler: the thread whose turn it is, from 1 to `now.threads`, or nobody.
    ///
    /// # Errors
    /// An error ends the exploration, and is reported with the trace that led to it.
    fn schedule(&self, now: Situation<'_>) -> Result<Option<usize>>;

    /// The threads of which any may get the turn, in any order. By default that is only the one
    /// that [`schedule`](Self::schedule) gives.
    ///
    /// The `si` is the choice between them, so it is inactive only if none of them can move. If a
    /// strategy has this method, its `schedule` is not asked.
    ///
    /// # Errors
    /// As for [`schedule`](Self::schedule).
    fn candidates(&self, now: Situation<'_>) -> Result<Vec<usize>> {
        self.schedule(now).map(Vec::from_iter)
    }

    /// A history that this strategy cannot tell from `history`, now or after any further turns.
    ///
    /// Histories grow with every step, so a recursive process has finitely many states only if
    /// there are finitely many summaries. [`History::last_run`] suits most strategies.
    fn summarize(&self, history: &History) -> History;

    /// The control state transformer: the state after `event` in `thread`. By default it stays.
    ///
    /// # Errors
    /// As for [`schedule`](Self::schedule).
    fn update(&self, now: Situation<'_>, thread: usize, event: Event<'_>) -> Result<ControlState> {
        let _ = (thread, event);
        Ok(now.state.clone())
    }

    /// The control state of an `si` that gives none. By default it is empty.
    fn initial_state(&self) -> ControlState {
        ControlState::default()
    }

    /// Whether `action` is a control action, which shows as its trace `~action`. By default none is.
    fn is_control(&self, action: &Action) -> bool {
        let _ = action;
        false
    }

    /// What `thread` waits on, for display and for finding threads that are stuck. By default nothing.
    fn waits_on(&self, now: Situation<'_>, thread: usize) -> Vec<Value> {
        let _ = (now, thread);
        Vec::new()
    }

    /// Whether a single thread gets every turn from `state` on, as long as it performs no control
    /// action and creates no process.
    ///
    /// If so, an `si` around nothing but another `si` of this strategy is dropped, which keeps
    /// `X = si(a, X)` finite. The default, `false`, is always safe.
    fn runs_a_lone_thread(&self, state: &ControlState) -> bool {
        let _ = state;
        false
    }
}

/// All that a strategy may base a decision on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Situation<'a> {
    /// The present number of threads, at least 1.
    pub threads: usize,
    /// The interleaving history, or a summary of it followed by later turns.
    pub history: &'a History,
    /// The control state.
    pub state: &'a ControlState,
}

/// What a thread does with its turn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// It performs an action: an ordinary one, a control action, or a creation request `cr(X)`.
    Action(&'a Action),
    /// It terminates successfully, and leaves.
    Termination,
    /// It can do nothing, and leaves because of `inactive = defer`.
    Inaction,
}

impl Event<'_> {
    /// The number of threads after this event, if there were `threads` before.
    pub(crate) fn threads_after(self, threads: usize) -> usize {
        match self {
            Event::Action(action) => threads + usize::from(action.created().is_some()),
            Event::Termination | Event::Inaction => threads - 1,
        }
    }
}

/// A strategy with the name and arguments by which terms know it, and which identify it.
#[derive(Clone)]
pub(crate) struct NamedStrategy {
    name: Value,
    strategy: Arc<dyn Strategy>,
    origin: Provenance,
}

/// What is known of a strategy beyond the trait.
#[derive(Clone)]
enum Provenance {
    /// The built-in `arbitrary`.
    Arbitrary,
    Declared(Arc<declared::Declared>),
    Other,
}

/// A strategy that needs no declaration.
#[derive(Clone, Copy)]
pub(crate) struct BuiltIn {
    pub(crate) name: &'static str,
    /// Whether it takes `k`, the positive number of turns that a thread gets in a row.
    pub(crate) takes_turns: bool,
    /// Whether a specification may not declare a strategy of this name.
    pub(crate) is_reserved: bool,
    build: fn(usize) -> Arc<dyn Strategy>,
}

const ARBITRARY: &str = "arbitrary";

/// The built-in strategies. The first is the default.
pub(crate) const BUILT_IN: [BuiltIn; 4] = [
    BuiltIn {
        name: "round_robin",
        takes_turns: false,
        is_reserved: true,
        build: |_| Arc::new(round_robin::RoundRobin),
    },
    BuiltIn {
        name: "semaphores",
        takes_turns: true,
        is_reserved: true,
        build: |k| Arc::new(semaphores::Semaphores { k }),
    },
    BuiltIn {
        name: "semaphores_printed",
        takes_turns: true,
        is_reserved: true,
        build: |k| Arc::new(semaphores_printed::SemaphoresPrinted { k }),
    },
    BuiltIn {
        name: ARBITRARY,
        takes_turns: false,
        is_reserved: false,
        build: |_| Arc::new(arbitrary::Arbitrary),
    },
];

impl BuiltIn {
    /// The strategy with `k` turns in a row, if it takes that parameter.
    pub(crate) fn instance(self, k: usize) -> NamedStrategy {
        let name = Value::named(self.name, self.takes_turns.then(|| Value::number(k)));
        let origin = if self.name == ARBITRARY { Provenance::Arbitrary } else { Provenance::Other };
        NamedStrategy { name, strategy: (self.build)(k), origin }
    }
}

impl NamedStrategy {
    pub(crate) fn new(name: Value, strategy: Arc<dyn Strategy>) -> Self {
        Self { name, strategy, origin: Provenance::Other }
    }

    /// The name with its arguments, such as `semaphores(2)`.
    pub(crate) fn name(&self) -> &Value {
        &self.name
    }
}

impl Default for NamedStrategy {
    fn default() -> Self {
        BUILT_IN[0].instance(1)
    }
}

impl std::ops::Deref for NamedStrategy {
    type Target = dyn Strategy;

    fn deref(&self) -> &Self::Target {
        &*self.strategy
    }
}

impl PartialEq for NamedStrategy {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && discriminant(&self.origin) == discriminant(&other.origin)
    }
}

impl Eq for NamedStrategy {}

impl Hash for NamedStrategy {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl std::fmt::Debug for NamedStrategy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.name.fmt(f)
    }
}
