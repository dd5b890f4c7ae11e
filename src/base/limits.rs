//! Bounds on work that might not end.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::error::counted;

/// How far exploration and the searches built on it may go.
///
/// Work that reaches a limit gives a [`Limit`], and never a guess. A clone is cancelled together
/// with its original, so another thread can end the work:
///
/// ```
/// use bisim::{Error, LimitKind, Limits, Spec};
///
/// let endless = Spec::parse("counter", "proc C(n: Nat) = tick . C(n + 1); init C(0);")?.init()?;
/// let limits = Limits::default().with_max_states(usize::MAX);
/// let handle = limits.clone();
/// std::thread::spawn(move || handle.cancel());
/// let Err(Error::Limit(limit)) = endless.explore(&limits) else { panic!() };
/// assert_eq!(limit.kind(), LimitKind::Cancelled);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Limits {
    max_states: usize,
    /// When the time began, and how much there is.
    timeout: Option<(Instant, Duration)>,
    /// How the user can raise a limit, which only the caller knows.
    advice: fn(LimitKind) -> Option<&'static str>,
    composition: Composition,
    signals: Arc<Signals>,
}

/// When [`compare`](crate::compare), [`reduce`](crate::reduce) and [`check`](crate::check()) reduce the parallel
/// components of a process first, and compose them a few at a time. The verdict is the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Composition {
    /// Once the process has proved large, both ways share the work, and the first to finish answers.
    #[default]
    Auto,
    /// The whole is explored only if composing fails. A run that is found may not be a shortest one.
    Always,
    /// The process is explored as a whole.
    Never,
}

/// What the work shares with a thread that watches it.
#[derive(Debug, Default)]
struct Signals {
    stop: OnceLock<Limit>,
    states: AtomicU64,
}

impl Default for Limits {
    /// Ten million states.
    fn default() -> Self {
        Self {
            max_states: 10_000_000,
            timeout: None,
            advice: |_| None,
            composition: Composition::Auto,
            signals: Arc::default(),
        }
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

    /// Allows all work under these limits this much time on the clock, counted from now.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some((Instant::now(), timeout)), ..self }
    }

    /// Says when a process is composed from its reduced components.
    #[must_use]
    pub fn with_composition(self, composition: Composition) -> Self {
        Self { composition, ..self }
    }

    pub(crate) fn composition(&self) -> Composition {
        self.composition
    }

    /// Ends all work under these limits or a clone of them, now and in future.
    pub fn cancel(&self) {
        self.stop(self.reached(LimitKind::Cancelled, "the work was cancelled"));
    }

    #[cfg(feature = "cli")]
    pub(crate) fn with_advice(self, advice: fn(LimitKind) -> Option<&'static str>) -> Self {
        Self { advice, ..self }
    }

    /// A limit of this kind, with the caller's advice on raising it.
    pub(crate) fn reached(&self, kind: LimitKind, message: impl Into<String>) -> Limit {
        Limit { kind, notes: Vec::from_iter((self.advice)(kind).map(String::from)), ..Limit::new(message) }
    }

    pub(crate) fn out_of_time(&self, allowed: Duration) -> Limit {
        self.reached(LimitKind::Time, format!("reached the time limit of {allowed:?}"))
    }

    pub(crate) fn max_states(&self) -> usize {
        self.max_states
    }

    /// Asks all work under these limits, or a clone of them, to end at its next poll.
    pub(crate) fn stop(&self, reason: Limit) {
        let _ = self.signals.stop.set(reason);
    }

    /// Fails once the work has been asked to stop. Without a timeout, it costs one atomic load.
    #[inline]
    pub(crate) fn poll(&self) -> Result<(), Limit> {
        if self.signals.stop.get().is_none() && self.timeout.is_none() { Ok(()) } else { self.look() }
    }

    #[cold]
    fn look(&self) -> Result<(), Limit> {
        match (self.signals.stop.get(), self.timeout) {
            (Some(reason), _) => Err(reason.clone()),
            (_, Some((start, allowed))) if start.elapsed() >= allowed => Err(self.out_of_time(allowed)),
            _ => Ok(()),
        }
    }

    /// Like [`poll`](Self::poll), and also fails if `states` is more than allowed.
    pub(crate) fn admit(&self, states: usize) -> Result<(), Limit> {
        if states > self.max_states {
            let reached = format!("reached the limit of {}", counted(self.max_states, "state"));
            return Err(self.reached(LimitKind::States, reached));
        }
        self.poll()
    }

    /// Counts newly explored states, for the progress display.
    pub(crate) fn count_states(&self, more: usize) {
        self.signals.states.fetch_add(more as u64, Ordering::Relaxed);
    }

    /// How many states have been explored under these limits and their clones, for showing progress.
    pub fn states_counted(&self) -> u64 {
        self.signals.states.load(Ordering::Relaxed)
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
        self.left = self
            .left
            .checked_sub(steps as u64)
            .ok_or_else(|| self.limits.reached(LimitKind::Work, "reached the limit of work on a formula"))?;
        self.limits.poll()
    }
}

/// A limit that was reached, with what is known about the cause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Limit {
    kind: LimitKind,
    message: String,
    notes: Vec<String>,
}

/// Which limit was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LimitKind {
    /// That of [`Limits::with_max_states`].
    States,
    /// A bound on other work, which grows with the number of states that are allowed.
    Work,
    /// The number of steps that a proof may have.
    ProofSteps,
    /// That of [`Limits::with_timeout`].
    Time,
    /// Memory ran out.
    Memory,
    /// [`Limits::cancel`] was called.
    Cancelled,
    /// A bound that cannot be raised, such as on the size of one state.
    Fixed,
}

impl Limit {
    /// A [fixed](LimitKind::Fixed) limit. For the other kinds there is [`Limits::reached`].
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { kind: LimitKind::Fixed, message: message.into(), notes: Vec::new() }
    }

    /// The operating system has no more `memory`, or `threads`, which are made of it.
    pub(crate) fn refused(what: &str) -> Self {
        Self { kind: LimitKind::Memory, ..Self::new(format!("the system refused more {what}")) }
    }

    /// Which limit this is.
    pub fn kind(&self) -> LimitKind {
        self.kind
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
