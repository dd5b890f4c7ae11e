//! Breadth-first exploration, a batch of states at a time.

mod network;
mod skeleton;
mod terms;
mod threads;
mod vectors;

use self::network::Network;
use self::terms::Terms;
use self::threads::Threads;
use super::{Engine, Id, SchedulerView};
use crate::error::{Error, Result};
use crate::limits::{Limit, Limits};
use crate::lts::{Label, Labels, Lts, LtsBuilder, State, Step};
use crate::spec::Process;
use crate::term::Term;

/// A batch ends once it has this many steps, or states.
const BATCH: usize = 512;

/// A way to store states and to find their successors. It numbers states as it first meets them.
trait Space: Send {
    /// Adds the steps of state `first`, and perhaps of the states after it, to `rows`.
    fn expand(&mut self, engine: &mut Engine, first: u32, rows: &mut Rows) -> Result<()>;

    /// The state with this number as a term of the engine.
    fn term(&self, engine: &mut Engine, number: u32) -> Result<Id, Limit>;
}

/// The steps of consecutive states.
#[derive(Default)]
struct Rows {
    steps: Vec<Step>,
    /// For each state, where its steps end and whether it can terminate.
    ends: Vec<(usize, bool)>,
}

impl Rows {
    fn clear(&mut self) {
        self.steps.clear();
        self.ends.clear();
    }

    fn is_full(&self) -> bool {
        self.steps.len().max(self.ends.len()) >= BATCH
    }

    /// Adds `states` until the batch is full; `expand` adds the steps of one, and tells whether it
    /// can terminate. A state that fails ends the batch, and fails again as the first of the next.
    fn fill<S>(
        &mut self,
        states: impl IntoIterator<Item = S>,
        mut expand: impl FnMut(S, &mut Vec<Step>) -> Result<bool>,
    ) -> Result<()> {
        for state in states {
            let start = self.steps.len();
            match expand(state, &mut self.steps) {
                Ok(terminates) => self.end_state(terminates),
                Err(error) if self.ends.is_empty() => return Err(error),
                Err(_) => {
                    self.steps.truncate(start);
                    break;
                }
            }
            if self.is_full() {
                break;
            }
        }
        Ok(())
    }

    fn end_state(&mut self, terminates: bool) {
        self.ends.push((self.steps.len(), terminates));
    }

    fn iter(&self) -> impl Iterator<Item = (&[Step], bool)> {
        let mut start = 0;
        self.ends
            .iter()
            .map(move |&(end, terminates)| (&self.steps[std::mem::replace(&mut start, end)..end], terminates))
    }
}

/// Explores a process breadth first, and keeps no transitions but those of a tree of shortest paths.
///
/// State 0 is the initial one, and the numbering is the same on every run.
pub(crate) struct Explorer {
    engine: Engine,
    space: Box<dyn Space>,
    limits: Limits,
    /// The last batch as the space gave it, and as it is handed out.
    raw: Rows,
    batch: Rows,
    /// For each state found so far, the state and label that first led to it.
    parents: Vec<(State, Label)>,
    expanded: u32,
    /// The extra state that `Terminate` leads to, or `u32::MAX`. The space does not know of it, so
    /// from here on its numbers are one behind.
    sink: u32,
    /// All states at a distance below `depth` are expanded; those at that distance end at `level_end`.
    depth: usize,
    level_end: u32,
}

impl Explorer {
    pub(crate) fn new(process: &Process, limits: &Limits) -> Result<Self> {
        let mut engine = Engine::new(&process.spec, limits);
        let initial = engine.import(process.term())?;
        let space: Box<dyn Space> = if let Some(network) = Network::new(&mut engine, initial)? {
            Box::new(network)
        } else if let Some(threads) = Threads::new(&mut engine, initial) {
            Box::new(threads)
        } else {
            Box::new(Terms::new(initial))
        };
        Ok(Self {
            engine,
            space,
            limits: limits.clone(),
            raw: Rows::default(),
            batch: Rows::default(),
            parents: vec![(State(0), Label::TAU)],
            expanded: 0,
            sink: u32::MAX,
            depth: 0,
            level_end: 1,
        })
    }

    /// Expands the next few states, which [`rows`](Self::rows) then has, or tells that none is left.
    ///
    /// After an error, what was handed out before stays valid, and so do the other methods.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        self.batch.clear();
        if let Err(limit) = self.limits.admit(self.state_count()) {
            return Err(self.explain(limit.into()));
        }
        if self.is_finished() {
            return Ok(false);
        }
        let mut raw = std::mem::take(&mut self.raw);
        raw.clear();
        if self.expanded != self.sink {
            let first = self.expanded - u32::from(self.expanded > self.sink);
            self.space.expand(&mut self.engine, first, &mut raw).map_err(|error| self.explain(error))?;
        } else {
            self.take_row(&[], false);
        }
        for (steps, terminates) in raw.iter() {
            if self.state_count() > self.limits.max_states() {
                break;
            }
            if self.expanded == self.sink {
                self.take_row(&[], false);
            }
            self.take_row(steps, terminates);
        }
        self.raw = raw;
        self.limits.count_states(self.batch.ends.len());
        Ok(true)
    }

    /// Adds the next state to the batch.
    fn take_row(&mut self, steps: &[Step], terminates: bool) {
        let (source, start) = (State(self.expanded), self.batch.steps.len());
        for step in steps {
            let target = State(step.target.0 + u32::from(step.target.0 >= self.sink));
            self.batch.steps.push(Step { target, ..*step });
            if target.index() == self.parents.len() {
                self.parents.push((source, step.label));
            }
        }
        if terminates {
            if self.sink == u32::MAX {
                self.sink = self.parents.len() as u32;
                self.parents.push((source, Label::TERMINATE));
            }
            self.batch.steps.push(Step { label: Label::TERMINATE, target: State(self.sink) });
        }
        crate::lts::sort_row(&mut self.batch.steps, start);
        self.batch.end_state(terminates);
        self.expanded += 1;
        if self.expanded == self.level_end {
            (self.depth, self.level_end) = (self.depth + 1, self.parents.len() as u32);
        }
    }

    /// The states of the last batch, in order, each with its steps sorted and without repeats.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (State, &[Step])> {
        let first = self.expanded - self.batch.ends.len() as u32;
        (first..).map(State).zip(self.batch.iter().map(|(steps, _)| steps))
    }

    /// The number of states found so far, expanded or not.
    pub(crate) fn state_count(&self) -> usize {
        self.parents.len()
    }

    /// Whether `state` is the extra one that `Terminate` leads to.
    pub(crate) fn is_sink(&self, state: State) -> bool {
        state.0 == self.sink
    }

    /// Whether every state has been expanded.
    pub(crate) fn is_finished(&self) -> bool {
        self.expanded as usize == self.state_count()
    }

    /// Every state that is fewer steps than this from the initial one has been expanded.
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.engine.alphabet.labels
    }

    /// The whole transition system. Nothing must have been expanded yet.
    pub(crate) fn build(&mut self) -> Result<Lts> {
        let mut builder = LtsBuilder::default();
        while self.advance()? {
            self.push_rows(&mut builder)?;
        }
        Ok(self.finish(builder))
    }

    /// Adds the last batch to `builder`, which has all batches before it.
    pub(crate) fn push_rows(&self, builder: &mut LtsBuilder) -> Result<(), Limit> {
        self.rows().try_for_each(|(_, steps)| builder.push_state(steps.iter().copied()))
    }

    /// The system of all states found so far; those that `builder` lacks have no steps.
    pub(crate) fn finish(&self, builder: LtsBuilder) -> Lts {
        builder.finish(self.labels().clone(), State(0), self.state_count())
    }

    /// The steps of a shortest path from the initial state to `state`.
    pub(crate) fn path_to(&self, mut state: State) -> Vec<Step> {
        let mut path = Vec::new();
        while state != State(0) {
            let (parent, label) = self.parents[state.index()];
            path.push(Step { label, target: std::mem::replace(&mut state, parent) });
        }
        path.reverse();
        path
    }

    /// The state in the engine, unless it is the one after `Terminate` or too large for one term.
    fn id(&mut self, state: State) -> Option<Id> {
        let number = (state.0 != self.sink).then(|| state.0 - u32::from(state.0 > self.sink))?;
        self.space.term(&mut self.engine, number).ok()
    }

    /// The term of `state`. The state after `Terminate` has none.
    pub(crate) fn term(&mut self, state: State) -> Option<Term> {
        self.id(state).map(|id| self.engine.term(id))
    }

    /// The running `si` operators of `state`, outer ones first.
    pub(crate) fn schedulers(&mut self, state: State) -> Vec<SchedulerView> {
        self.term(state).map(|term| SchedulerView::all(self.engine.spec(), &term)).unwrap_or_default()
    }

    /// The thread of the outermost `si` that takes `step` from `source`.
    pub(crate) fn thread(&mut self, source: State, step: Step) -> Option<usize> {
        let (source, target) = (self.id(source)?, self.id(step.target)?);
        let (mut moves, _) = self.engine.moves(source).ok()?;
        moves.retain(|found| self.engine.alphabet.label(found.action) == step.label);
        moves.iter().find(|found| found.target == target).or(moves.first())?.thread()
    }

    /// Adds to an error how exploration got there: the trace to a fault, or what keeps growing.
    fn explain(&mut self, error: Error) -> Error {
        let path = self.path_to(State(self.expanded.min(self.parents.len() as u32 - 1)));
        match error {
            Error::Input(fault) => fault
                .with_trace(path.iter().map(|step| self.labels().text(step.label).to_owned()).collect())
                .into(),
            Error::Limit(limit) => match self.growth() {
                Some(growth) => limit.with_growth(growth).into(),
                None => limit.into(),
            },
            other => other,
        }
    }

    /// Tries a few of the deepest states, as not every path need grow.
    fn growth(&mut self) -> Option<String> {
        const LONG_ENOUGH: usize = 8;
        let last = self.parents.len() as u32 - 1;
        let first = self.expanded.min(last);
        [last, first, first.midpoint(last), self.level_end.min(last)].into_iter().find_map(|state| {
            let path = Some(self.path_to(State(state))).filter(|path| path.len() >= LONG_ENOUGH)?;
            let [early, middle, late] =
                [path.len() / 4, path.len() * 5 / 8, path.len() - 1].map(|at| self.id(path[at].target));
            self.engine.growth([early?, middle?, late?])
        })
    }
}
