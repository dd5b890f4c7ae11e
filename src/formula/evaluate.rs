//! Decides formulas on a transition system. It knows nothing of equivalences.
//!
//! A subformula is evaluated only at the states where it is asked for, all of those at once, and
//! never twice at one state. That takes O(m) for each subformula at worst, and O(1) along a chain.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fixpoint::Repetition;
use super::{FormulaBuilder, Node, Part};
use crate::limits::{Effort, Limit, Limits};
use crate::lts::{Label, Lts, Region, State};

/// A row of equal modalities offers a leap from this length on, at each multiple of [`STRIDE`].
const LEAP: u32 = 64;
const STRIDE: u32 = 8;
/// A leap is taken if at least this many states ask at once.
const CROWD: usize = 256;
/// What an entry of a hash table costs, in elementary steps.
const ENTRY_COST: usize = 8;

/// What the modalities are made of. A [`Part`] in here stands for an operation or its negation.
#[derive(Clone, Copy, Debug)]
enum Operation {
    True,
    And(Part, Part),
    Step(Label, Part),
    /// The outcome of X ↦ `goal` ∨ (`along` ∧ `<label>`X), repeated from `start`: so many times, or until it settles.
    Repeat {
        label: Label,
        start: Part,
        along: Part,
        goal: Part,
        times: Option<u32>,
    },
    /// A row of modalities on `label`: `stepwise`, or `leap`, which is the same where no `tau` is in the way.
    Either {
        label: Label,
        weak: bool,
        stepwise: Part,
        leap: Part,
    },
}

/// `length` times `<label>` or `<<label>>`, and then the operation `start`.
#[derive(Clone, Copy, Debug)]
struct Row {
    label: Label,
    weak: bool,
    length: u32,
    start: Part,
}

type States = SmallVec<[State; 2]>;

/// An operation to be evaluated at some states, of which `stage` operands have been asked for.
struct Task {
    operation: Part,
    stage: u8,
    states: States,
}

/// The known values of one operation: in the shared table while they are few, then two bits a state.
#[derive(Default)]
struct Known {
    few: u32,
    many: Option<Box<BitVec>>,
}

/// Evaluates the parts of one formula, which may grow meanwhile, on one system.
pub(crate) struct Evaluator<'a> {
    lts: &'a Lts,
    effort: Effort<'a>,
    operations: Vec<Operation>,
    /// For each node of the formula, its operation.
    meanings: Vec<Part>,
    /// For each node of the formula, the row of equal modalities that it heads.
    rows: Vec<Option<Row>>,
    known: Vec<Known>,
    few: FxHashMap<(u32, State), bool>,
    region: Region,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(lts: &'a Lts, limits: &'a Limits) -> Self {
        Self {
            lts,
            effort: Effort::new(limits),
            operations: vec![Operation::True],
            meanings: Vec::new(),
            rows: Vec::new(),
            known: vec![Known::default()],
            few: FxHashMap::default(),
            region: Region::new(lts),
        }
    }

    /// Learns the parts that are new in `builder`, whose labels are those of the system.
    pub(crate) fn catch_up(&mut self, builder: &FormulaBuilder) {
        builder.nodes_after(self.meanings.len()).for_each(|node| self.learn(node, Some));
    }

    /// Learns the next node of the formula. `find` gives the system's label for the formula's.
    pub(super) fn learn(&mut self, node: Node, find: impl Fn(Label) -> Option<Label>) {
        // No step has this label.
        let absent = Label(u32::MAX);
        let node = node.map(|part| part, |label| find(label).unwrap_or(absent));
        let mut meaning = match node.map(|part| part.through(&self.meanings), |label| label) {
            Node::True => Part::TRUE,
            Node::And(f, g) => self.push(Operation::And(f, g)),
            Node::Step(a, f) => self.push(Operation::Step(a, f)),
            Node::Weak(Label::TAU, f) => self.silently(Part::TRUE, f),
            Node::Weak(a, f) => {
                let after = if f == Part::TRUE { f } else { self.silently(Part::TRUE, f) };
                self.until(Part::TRUE, a, after)
            }
            Node::Until(f, a, g) => self.until(f, a, g),
            Node::Diverges(along) => {
                let (label, start, goal) = (Label::TAU, Part::TRUE, Part::FALSE);
                self.push(Operation::Repeat { label, start, along, goal, times: None })
            }
        };
        // Stepwise, `<a><a>…<a>f` is quadratic when all states of a chain ask for it. A leap is linear there.
        let row = self.row(node);
        if let Some(Row { label, weak, length, start }) =
            row.filter(|row| row.length >= LEAP && row.length % STRIDE == 0)
        {
            let (along, goal, times) = (Part::TRUE, Part::FALSE, Some(length));
            let leap = self.push(Operation::Repeat { label, start, along, goal, times });
            meaning = self.push(Operation::Either { label, weak, stepwise: meaning, leap });
        }
        self.rows.push(row);
        self.meanings.push(meaning);
    }

    fn push(&mut self, operation: Operation) -> Part {
        self.operations.push(operation);
        self.known.push(Known::default());
        Part::new(self.operations.len() - 1)
    }

    /// Silent steps from states with `along`, to a state with `goal`.
    fn silently(&mut self, along: Part, goal: Part) -> Part {
        self.push(Operation::Repeat { label: Label::TAU, start: Part::FALSE, along, goal, times: None })
    }

    fn until(&mut self, f: Part, a: Label, g: Part) -> Part {
        let mut last = self.push(Operation::Step(a, g));
        if a == Label::TAU {
            last = !self.push(Operation::And(!g, !last));
        }
        let goal = if f == Part::TRUE { last } else { self.push(Operation::And(f, last)) };
        self.silently(f, goal)
    }

    fn row(&self, node: Node) -> Option<Row> {
        let (label, weak, f) = match node {
            Node::Step(label, f) => (label, false, f),
            Node::Weak(label, f) if label != Label::TAU => (label, true, f),
            _ => return None,
        };
        Some(match self.rows[f.index()] {
            Some(row) if !f.is_negated() && (row.label, row.weak) == (label, weak) => {
                Row { length: row.length + 1, ..row }
            }
            _ => Row { label, weak, length: 1, start: f.through(&self.meanings) },
        })
    }

    /// Whether `part` is true of `state`, for which it has been solved.
    pub(crate) fn holds(&self, part: Part, state: State) -> bool {
        self.value(part.through(&self.meanings), state).expect("the part was solved for this state")
    }

    /// Works out `part` at `states`.
    pub(crate) fn solve(&mut self, part: Part, states: &[State]) -> Result<(), Limit> {
        let mut tasks = Vec::new();
        tasks.extend(self.task(part.through(&self.meanings), states.into()));
        while let Some(mut task) = tasks.pop() {
            self.effort.spend(task.states.len())?;
            if let Some((operand, states)) = self.advance(&mut task)? {
                self.effort.spend(states.len())?;
                task.stage += 1;
                tasks.push(task);
                tasks.extend(self.task(operand, states));
            }
        }
        Ok(())
    }

    /// The task for those of `states` where `operation` is not yet known, if there are any.
    fn task(&mut self, operation: Part, mut states: States) -> Option<Task> {
        self.region.reset([]);
        states.retain(|&mut state| self.value(operation, state).is_none() && self.region.insert(state));
        states.shrink_to_fit();
        let operation = Part::new(operation.index());
        (!states.is_empty()).then_some(Task { operation, stage: 0, states })
    }

    /// Names the next operand that `task` needs and where, or else completes the task.
    fn advance(&mut self, task: &mut Task) -> Result<Option<(Part, States)>, Limit> {
        let lts = self.lts;
        let Task { operation, stage, states } = task;
        let is = |part: Part, state: State| self.value(part, state) == Some(true);
        let those = |part: Part| states.iter().copied().filter(|&state| is(part, state)).collect();
        let values: SmallVec<[bool; 16]> = match (self.operations[operation.index()], *stage) {
            (Operation::True, _) => unreachable!("`true` is known everywhere"),
            (Operation::And(f, _), 0) => return Ok(Some((f, states.clone()))),
            (Operation::And(f, g), 1) => return Ok(Some((g, those(f)))),
            (Operation::And(f, g), _) => states.iter().map(|&state| is(f, state) && is(g, state)).collect(),
            (Operation::Step(a, f), 0) => {
                return Ok(Some((f, states.iter().flat_map(|&state| lts.targets(state, a)).collect())));
            }
            (Operation::Step(a, f), _) => {
                states.iter().map(|&state| lts.targets(state, a).any(|target| is(f, target))).collect()
            }
            (Operation::Either { label, weak, stepwise, leap }, 0) => {
                let leaps = states.len() >= CROWD && !(weak && self.meets_tau(states, label)?);
                return Ok(Some((if leaps { leap } else { stepwise }, states.clone())));
            }
            (Operation::Either { stepwise, leap, .. }, _) => {
                states.iter().map(|&state| is(leap, state) || is(stepwise, state)).collect()
            }
            (Operation::Repeat { label, start, times, .. }, 0) => {
                // A fixed point that is known at a state need not be followed past it.
                let settled = times.is_none().then_some(*operation);
                *states = self.closure(states, label, settled)?;
                return Ok(Some((start, states.clone())));
            }
            (Operation::Repeat { goal, .. }, 1) => return Ok(Some((goal, states.clone()))),
            (Operation::Repeat { along, goal, .. }, 2) => return Ok(Some((along, those(!goal)))),
            (Operation::Repeat { label, start, along, goal, times }, _) => {
                self.region.reset(states.iter().copied());
                let is = |part: Part, state: State| self.value(part, state) == Some(true);
                let rule = |state| [start, along, goal].map(|part| is(part, state));
                let repetition =
                    Repetition::new(lts, &self.region, label, rule, |state| is(*operation, state));
                repetition.run(times, &mut self.effort)?.into()
            }
        };
        self.record(*operation, states, &values).map(|()| None)
    }

    /// The states that `from` reaches by `label`, not entering those where `settled` is known.
    fn closure(&mut self, from: &[State], label: Label, settled: Option<Part>) -> Result<States, Limit> {
        let mut region = std::mem::take(&mut self.region);
        region.reset(from.iter().copied());
        let open = |state| settled.is_none_or(|operation| self.value(operation, state).is_none());
        let work = region.close(self.lts, label, open);
        self.region = region;
        self.effort.spend(work)?;
        Ok(self.region.states().into())
    }

    fn meets_tau(&mut self, from: &[State], label: Label) -> Result<bool, Limit> {
        let reached = self.closure(from, label, None)?;
        Ok(reached.iter().any(|&state| self.lts.targets(state, Label::TAU).len() > 0))
    }

    fn value(&self, operation: Part, state: State) -> Option<bool> {
        let known = &self.known[operation.index()];
        let value = match &known.many {
            _ if operation.index() == 0 => true,
            Some(bits) if bits[2 * state.index()] => bits[2 * state.index() + 1],
            _ if known.few == 0 => return None,
            _ => *self.few.get(&(operation.index() as u32, state))?,
        };
        Some(value != operation.is_negated())
    }

    fn record(&mut self, operation: Part, states: &[State], values: &[bool]) -> Result<(), Limit> {
        let (known, count) = (&mut self.known[operation.index()], self.lts.state_count());
        if known.many.is_none() && known.few as usize + states.len() <= 4 + count / 128 {
            known.few += states.len() as u32;
            let keys = states.iter().map(|&state| (operation.index() as u32, state));
            self.few.extend(keys.zip(values.iter().copied()));
            return self.effort.spend(ENTRY_COST * states.len());
        }
        let bits = known.many.get_or_insert_with(|| Box::new(BitVec::repeat(false, 2 * count)));
        for (state, &value) in states.iter().zip(values) {
            bits.set(2 * state.index(), true);
            bits.set(2 * state.index() + 1, value);
        }
        self.effort.spend(ENTRY_COST * states.len() / 2)
    }
}
