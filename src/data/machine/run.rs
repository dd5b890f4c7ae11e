//! Runs code.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use super::Datum;
use super::code::{Compound, DataProgram, Entry, Op, OpForm};
use super::memo::Memo;
use super::operate::Representatives;
use super::store::ValueStore;
use crate::base::limits::{Limits, deep};
use crate::base::source::Site;
use crate::data::bounds::{MAX_CALLS, MAX_WORK};
use crate::data::{Data, Fault, Operation, Value};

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

    #[inline(always)]
    pub(super) fn eval(&mut self, op: &'a Op, frame: usize) -> Outcome {
        match op {
            Op::Slot(slot) => Ok(self.stack[frame + *slot as usize]),
            Op::Constant(datum) => Ok(*datum),
            Op::Compound(compound) => self.compound(compound, frame),
        }
    }

    /// Evaluates `ops` onto the stack, and gives where they start.
    #[inline(always)]
    fn push(&mut self, ops: &'a [Op], frame: usize) -> Outcome<usize> {
        let base = self.stack.len();
        for op in ops {
            let datum = self.eval(op, frame)?;
            self.stack.push(datum);
        }
        Ok(base)
    }

    fn compound(&mut self, mut compound: &'a Compound, frame: usize) -> Outcome {
        loop {
            let site = &compound.site;
            let next = match &compound.form {
                OpForm::Not(x) => {
                    let x = self.eval(x, frame)?;
                    return x
                        .as_bool()
                        .map_or_else(|| self.unary(Operation::Not, x, site), |x| Ok((!x).into()));
                }
                OpForm::Junction(decisive, x, y) => match self.eval(x, frame)? {
                    x if x == *decisive => return Ok(x),
                    x if x.as_bool().is_some() => y,
                    x => return self.undecided(compound, x, frame),
                },
                OpForm::If(condition, then, otherwise) => match self.eval(condition, frame)? {
                    Datum::TRUE => then,
                    Datum::FALSE => otherwise,
                    condition => return self.undecided(compound, condition, frame),
                },
                OpForm::Equal(wanted, x, y) => {
                    let (x, y) = (self.eval(x, frame)?, self.eval(y, frame)?);
                    if self.store.is_plain(x) && self.store.is_plain(y) {
                        return Ok(((x == y) == *wanted).into());
                    }
                    return self.binary(
                        if *wanted { Operation::Equal } else { Operation::Unequal },
                        x,
                        y,
                        site,
                    );
                }
                OpForm::Order(operation, (low, high), x, y) => {
                    let (x, y) = (self.eval(x, frame)?, self.eval(y, frame)?);
                    return match x.as_small().zip(y.as_small()) {
                        Some((x, y)) => Ok((*low..=*high).contains(&(x - y)).into()),
                        None => self.binary(*operation, x, y, site),
                    };
                }
                OpForm::Unary(operation, x) => {
                    let x = self.eval(x, frame)?;
                    let small = x.as_small().and_then(|x| operation.on_small(x, x)).and_then(Datum::small);
                    return small.map_or_else(|| self.unary(*operation, x, site), Ok);
                }
                OpForm::Binary(operation, x, y) => {
                    let (x, y) = (self.eval(x, frame)?, self.eval(y, frame)?);
                    let small = x.as_small().zip(y.as_small()).and_then(|(x, y)| operation.on_small(x, y));
                    return small
                        .and_then(Datum::small)
                        .map_or_else(|| self.binary(*operation, x, y, site), Ok);
                }
                OpForm::Select(function, x) => {
                    let x = self.eval(x, frame)?;
                    self.site = site;
                    return self.select(*function, x).map_or_else(|| self.call_on(*function, &[x]), Ok);
                }
                OpForm::Call(body, arguments) => {
                    let base = self.push(arguments, frame)?;
                    self.site = site;
                    return self.call(*body, base);
                }
                OpForm::Let(definitions, body) => {
                    for (slot, definition) in definitions {
                        self.stack[frame + *slot as usize] = self.eval(definition, frame)?;
                    }
                    body
                }
                OpForm::RewriteRules(rules) => match self.choose(rules, frame)? {
                    Some(right) => right,
                    None => return Ok(self.store.unknown(&rules.result)),
                },
                _ => return self.other(compound, frame),
            };
            match next {
                Op::Compound(next) => compound = next,
                _ => return self.eval(next, frame),
            }
        }
    }

    /// The forms that need more room on the stack, apart so that the others do not pay for it.
    #[inline(never)]
    fn other(&mut self, Compound { form, site }: &'a Compound, frame: usize) -> Outcome {
        let mut values = SmallVec::<[Datum; 16]>::new();
        if let OpForm::Operate(_, ops)
        | OpForm::Build(_, ops)
        | OpForm::Stuck(_, ops)
        | OpForm::Make(_, _, ops) = form
        {
            for op in ops {
                values.push(self.eval(op, frame)?);
            }
        }
        self.site = site;
        let made = match form {
            OpForm::Operate(operation, _) => return self.operate(*operation, &values, site),
            OpForm::Build(function, _) => return self.build(*function, &values),
            OpForm::Stuck(operation, _) => self.store.of(*operation, &values),
            OpForm::Make(kind, head, _) => self.store.make(*kind, *head, &values),
            OpForm::Exists(search) => return self.exists(search, frame),
            OpForm::Comprehension(element, clauses) => self.comprehension(element, clauses, frame)?,
            OpForm::Deep(op) => return deep(|| self.eval(op, frame)),
            OpForm::Within(sort, op) => {
                let datum = self.eval(op, frame)?;
                if self.is_of_sort(datum, sort) == Some(false) {
                    return Err(self.fail(Fault::outside(site, &self.value(datum), sort)));
                }
                return Ok(datum);
            }
            _ => unreachable!("`compound` has the other forms"),
        };
        self.admit(made, site)
    }

    /// `&&`, `||` or `if`, whose first operand is neither true nor false.
    #[cold]
    fn undecided(&mut self, Compound { form, site }: &'a Compound, first: Datum, frame: usize) -> Outcome {
        match form {
            OpForm::If(_, x, y) => {
                let operands = [first, self.eval(x, frame)?, self.eval(y, frame)?];
                self.operate(Operation::If, &operands, site)
            }
            OpForm::Junction(decisive, _, y) => {
                let y = self.eval(y, frame)?;
                self.binary(
                    if *decisive == Datum::TRUE { Operation::Or } else { Operation::And },
                    first,
                    y,
                    site,
                )
            }
            _ => unreachable!("no other form is lazy"),
        }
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
