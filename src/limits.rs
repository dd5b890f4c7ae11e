//! Bounds on work that might not end.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

/// How far exploration and the searches built on it may go.
#[derive(Clone, Debug)]
pub struct Limits {
    max_states: usize,
    monitor: Arc<Monitor>,
}

/// What the work shares with a thread that watches it.
#[derive(Debug, Default)]
struct Monitor {
    stop: OnceLock<Limit>,
    states: AtomicU64,
}

impl Default for Limits {
    /// Ten million states.
    fn default() -> Self {
        Self { max_states: 10_000_000, monitor: Arc::default() }
    }
}

impl Limits {
    /// Allows each exploration this many states.
    #[must_use]
    pub fn with_max_states(mut self, max_states: usize) -> Self {
        // States are numbered by `u32`, and an expansion may overshoot before it is checked.
        self.max_states = max_states.min(i32::MAX as usize);
        self
    }

    pub(crate) fn max_states(&self) -> usize {
        self.max_states
    }

    /// Asks all work under these limits, or a clone of them, to end at its next poll.
    pub(crate) fn stop(&self, reason: Limit) {
        let _ = self.monitor.stop.set(reason);
    }

    /// Fails once the work has been asked to stop. It costs one atomic load.
    pub(crate) fn poll(&self) -> Result<(), Limit> {
        self.monitor.stop.get().map_or(Ok(()), |reason| Err(reason.clone()))
    }

    /// Like [`poll`](Self::poll), and also fails if `states` is more than allowed.
    pub(crate) fn admit(&self, states: usize) -> Result<(), Limit> {
        if states > self.max_states {
            let reached = format!("reached the limit of {} states", self.max_states);
            return Err(Limit::new(reached).with_note("raise it with --max-states"));
        }
        self.poll()
    }

    /// Counts newly explored states, for the progress display.
    pub(crate) fn count_states(&self, more: usize) {
        self.monitor.states.fetch_add(more as u64, Ordering::Relaxed);
    }

    pub(crate) fn states_counted(&self) -> u64 {
        self.monitor.states.load(Ordering::Relaxed)
    }
}

/// An allowance for work that is nearly always quick but can be quadratic, such as finding a formula.
#[derive(Debug)]
pub(crate) struct Effort<'a> {
    limits: &'a Limits,
    left: u64,
}

impl<'a> Effort<'a> {
    /// A hundred elementary steps for each allowed state, and no fewer than by default.
    pub(crate) fn new(limits: &'a Limits) -> Self {
        Self { limits, left: 100 * limits.max_states.max(10_000_000) as u64 }
    }

    /// Counts elementary steps, and polls.
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.left = self.left.checked_sub(steps as u64).ok_or_else(|| {
            Limit::new("reached the limit of work on a formula").with_note("it grows with --max-states")
        })?;
        self.limits.poll()
    }
}

/// A limit that was reached, with what is known about the cause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Limit {
    message: String,
    notes: Vec<String>,
}

impl Limit {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), notes: Vec::new() }
    }

    /// Names what keeps growing, ahead of any advice.
    pub(crate) fn with_growth(mut self, what: impl fmt::Display) -> Self {
        self.notes.insert(0, format!("what keeps growing is {what}"));
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "; {note}"))
    }
}

impl std::error::Error for Limit {}

/// Runs one level of a recursion over a term or formula, on a new stack segment if this one is low.
pub(crate) fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
