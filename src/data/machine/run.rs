//! One evaluation: its stack, the work that it may do, and how it fails.

use std::ops::{Deref, DerefMut};

use super::Datum;
use super::code::{DataProgram, Entry, Op};
use super::memo::Memo;
use super::operate::Representatives;
use super::store::ValueStore;
use crate::base::limits::Limits;
use crate::base::source::Site;
use crate::data::bounds::{MAX_CALLS, MAX_WORK};
use crate::data::{Data, Fault, Value};

/// How much work is done between two looks at the limits.
const STRIDE: usize = 1 << 16;
/// The most work, and the most nested calls, for folding a constant.
const BRIEF: (usize, usize) = (200_000, 1000);

/// Evaluation has failed, and the [`MachineState`] has the fault. This keeps results in registers.
pub(super) struct Stop;

pub(super) type Outcome<T = Datum> = Result<T, Stop>;

/// All that changes while code runs.
pub(super) struct MachineState {
    pub(super) store: ValueStore,
    /// The frames, each with its operands above it.
    pub(super) stack: Vec<Datum>,
    pub(super) memo: Memo,
    pub(super) representatives: Representatives,
    pub(super) limits: Limits,
    /// The fault, and whether it ends the evaluation whatever else is tried.
    fault: Option<(Fault, bool)>,
}

impl MachineState {
    pub(super) fn new(data: &Data, limits: &Limits) -> Self {
        Self {
            store: ValueStore::new(data),
            stack: Vec::new(),
            memo: Memo::default(),
            representatives: Representatives::default(),
            limits: limits.clone(),
            fault: None,
        }
    }

    /// Sets up the first frame.
    #[inline(always)]
    pub(super) fn begin<T>(&mut self, entry: &Entry<T>, env: &[Datum]) {
        self.stack.clear();
        self.stack.extend(entry.reads.iter().map(|&variable| env[variable as usize]));
        self.open(entry.slots as usize);
    }

    pub(super) fn begin_empty(&mut self, slots: u32) {
        self.stack.clear();
        self.open(slots as usize);
    }

    /// Extends the top frame to end here.
    #[inline(always)]
    pub(super) fn open(&mut self, end: usize) {
        while self.stack.len() < end {
            self.stack.push(Datum::FALSE);
        }
    }

    #[cold]
    pub(super) fn take_fault(&mut self) -> Fault {
        self.fault.take().expect("a stop leaves a fault").0
    }
}

/// One evaluation.
pub(super) struct Evaluation<'a> {
    pub(super) data: &'a Data,
    pub(super) program: &'a DataProgram,
    state: &'a mut MachineState,
    /// Where the operation or call that began last is written.
    pub(super) site: &'a Site,
    pub(super) work: usize,
    /// The work at which to look at the limits next.
    checkpoint: usize,
    pub(super) calls: usize,
    /// The number of open calls from which a further one needs a closer look.
    pub(super) most_calls: usize,
    /// While unknowns are about, the work at which to stop following them into calls.
    pub(super) guess_until: Option<usize>,
    is_brief: bool,
}

impl Deref for Evaluation<'_> {
    type Target = MachineState;

    fn deref(&self) -> &MachineState {
        self.state
    }
}

impl DerefMut for Evaluation<'_> {
    fn deref_mut(&mut self) -> &mut MachineState {
        self.state
    }
}

impl<'a> Evaluation<'a> {
    #[inline(always)]
    pub(super) fn new(
        data: &'a Data,
        program: &'a DataProgram,
        state: &'a mut MachineState,
        site: &'a Site,
    ) -> Self {
        let (checkpoint, most_calls) = (STRIDE, MAX_CALLS);
        Self {
            data,
            program,
            state,
            site,
            work: 0,
            checkpoint,
            calls: 0,
            most_calls,
            guess_until: None,
            is_brief: false,
        }
    }

    /// The value of `op`, if it takes little work.
    pub(super) fn briefly(mut self, op: &'a Op) -> Option<Datum> {
        (self.is_brief, self.calls) = (true, MAX_CALLS - BRIEF.1);
        self.eval(op, 0).ok()
    }

    /// Passes a new value, unless it is too large.
    #[inline(always)]
    pub(super) fn admit(&mut self, datum: Datum, site: &Site) -> Outcome {
        let ((size, depth), (largest, deepest)) = (self.store.extent(datum), self.data.largest());
        if size > largest || depth > deepest {
            self.data.admit((size, depth), site).map_err(|fault| self.fail(fault))?;
        }
        Ok(datum)
    }

    pub(super) fn value(&self, datum: Datum) -> Value {
        self.store.value(self.data, self.program, datum)
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, work: usize) -> Outcome<()> {
        self.work += work;
        if self.work < self.checkpoint { Ok(()) } else { self.check_limits() }
    }

    #[cold]
    fn check_limits(&mut self) -> Outcome<()> {
        let most = match (self.is_brief, self.data.is_strict()) {
            (true, _) => BRIEF.0,
            (_, true) => MAX_WORK,
            _ => 100 * self.limits.max_states().max(10_000_000),
        };
        if self.work > most {
            return Err(self.give_up(self.data.endless(self.site, &format!("{most} steps"))));
        }
        if self.guess_until.is_some_and(|until| self.work > until) {
            self.most_calls = 0;
        }
        self.checkpoint = self.work + STRIDE;
        self.limits.poll().map_err(|limit| self.give_up(limit.into()))
    }

    /// Stops with a fault that may turn out not to matter.
    #[cold]
    pub(super) fn fail(&mut self, fault: Fault) -> Stop {
        self.fault = Some((fault, false));
        Stop
    }

    /// Stops for good.
    #[cold]
    pub(super) fn give_up(&mut self, fault: Fault) -> Stop {
        self.fault = Some((fault, true));
        Stop
    }

    /// Runs `attempt`, and hands back a fault that may turn out not to matter.
    #[inline(always)]
    pub(super) fn catch<T>(
        &mut self,
        attempt: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Result<T, Fault>> {
        let height = self.stack.len();
        match attempt(self) {
            Ok(result) => Ok(Ok(result)),
            Err(stop) if matches!(self.fault, Some((_, true))) => Err(stop),
            Err(_) => {
                self.stack.truncate(height);
                Ok(Err(self.take_fault()))
            }
        }
    }
}
