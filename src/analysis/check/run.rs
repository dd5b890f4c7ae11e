//! A run with all that is known of it, to be shown without the system.

use rustc_hash::FxHashMap;

use super::lasso::Lasso;
use super::roster::Roster;
use crate::language::term::Term;
use crate::semantics::{Explorer, Movement, SchedulerView, System};
use crate::system::lts::{Lts, State, Step};

/// A stem from the initial state, and then a cycle for ever, unless that is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    /// Those of the stem, and then those of the cycle.
    pub(crate) labels: Vec<String>,
    stem: usize,
    /// The initial state, and then the one after each step.
    pub(crate) states: Vec<State>,
    /// For each step, the thread of the outermost `si` that takes it, by its number at that moment.
    pub(crate) threads: Vec<Option<usize>>,
    /// The heads of a chart: one for each of those threads, and if need be a last one for all else.
    pub(crate) heads: Vec<String>,
    /// For each step, its place in `heads`.
    pub(crate) columns: Vec<usize>,
    /// Whether a scheduler had a choice between threads.
    pub(crate) had_choice: bool,
    pub(crate) last_state: Option<Term>,
    pub(crate) schedulers: Vec<SchedulerView>,
    /// Whether it was found by composing, and so may be longer than need be.
    pub(crate) may_be_longer: bool,
    /// If so, those of the states after its steps. The labels alone may fit too many runs to try them all.
    pub(crate) fingerprints: Vec<u32>,
}

/// A line of a run as it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunLine {
    /// The step with this index.
    Step(usize),
    /// So many steps are left out.
    Gap(usize),
    /// The cycle starts.
    Cycle,
}

impl Run {
    pub(crate) fn new(system: &mut System, stem: &[Step], cycle: &[Step]) -> Self {
        let lasso = Lasso::new(system, stem, cycle);
        Self::of(system, &lasso)
    }

    pub(super) fn of(system: &mut System, Lasso { stem, cycle }: &Lasso) -> Self {
        let all = [&stem[..], cycle].concat();
        let steps = || all.iter().map(|movement| movement.step);
        let mut run = Self {
            labels: steps().map(|step| system.labels().text(step.label).to_owned()).collect(),
            stem: stem.len(),
            states: [system.initial()].into_iter().chain(steps().map(|step| step.target)).collect(),
            threads: vec![None; all.len()],
            ..Self::default()
        };
        let mut columns = vec![None; all.len()];
        if let Some(explorer) = system.explorer() {
            run.follow_threads(explorer, &all, &mut columns);
            run.last_state = explorer.term(run.end());
            run.schedulers = explorer.schedulers(run.end());
        }
        run.columns = columns.iter().map(|column| column.unwrap_or(run.heads.len())).collect();
        if columns.contains(&None) {
            let head = if run.heads.is_empty() { "steps" } else { "others" };
            run.heads.push(head.to_owned());
        }
        run
    }

    /// Finds the thread and the column of each step, and the heads of the columns.
    fn follow_threads(&mut self, explorer: &mut Explorer, all: &[Movement], columns: &mut [Option<usize>]) {
        let mut roster = Roster::new(explorer);
        // For each column, the number that its thread had when the run met it.
        let mut first_numbers = Vec::new();
        let mut note_new = |roster: &Roster, explorer: &mut Explorer| {
            let new = first_numbers.len()..roster.columns.len();
            first_numbers.extend(new.map(|column| roster.number(explorer, column)));
        };
        for (at, &movement) in all.iter().enumerate() {
            columns[at] = roster.column(explorer, movement);
            self.threads[at] = columns[at].and_then(|column| roster.number(explorer, column));
            note_new(&roster, explorer);
            roster.advance(explorer, movement);
        }
        note_new(&roster, explorer);

        let mut uses = FxHashMap::<_, usize>::default();
        for (column, first) in first_numbers.into_iter().enumerate() {
            let mut head = format!("thread {}", first.unwrap_or_default());
            let uses = uses.entry(first).or_default();
            *uses += 1;
            if *uses > 1 {
                head += &format!(" #{uses}");
            }
            if let Some(now) = roster.number(explorer, column).filter(|&now| Some(now) != first) {
                head += &format!(" (now {now})");
            }
            self.heads.push(head);
        }
        self.had_choice = roster.had_choice;
    }

    pub(crate) fn stem(&self) -> &[String] {
        &self.labels[..self.stem]
    }

    pub(crate) fn cycle(&self) -> &[String] {
        &self.labels[self.stem..]
    }

    /// The state after the stem, and after each round of the cycle.
    pub(crate) fn end(&self) -> State {
        self.states[self.stem]
    }

    /// The states and steps of the run, as a system.
    pub(crate) fn to_lts(&self) -> Lts {
        let state = |at: usize| self.states[at].index();
        let steps = self.labels.iter().enumerate().map(|(at, label)| (state(at), label, state(at + 1)));
        Lts::new(state(0), steps).expect("it is part of a system")
    }

    /// Of a stem or cycle with more than three times `ends` steps, only so many show at each end.
    pub(crate) fn lines(&self, ends: usize) -> Vec<RunLine> {
        let mut lines = Vec::new();
        for (is_cycle, steps) in [(false, 0..self.stem), (true, self.stem..self.labels.len())] {
            lines.extend((is_cycle && !steps.is_empty()).then_some(RunLine::Cycle));
            if steps.len() > ends.saturating_mul(3) {
                lines.extend(steps.clone().take(ends).map(RunLine::Step));
                lines.push(RunLine::Gap(steps.len() - 2 * ends));
                lines.extend((steps.end - ends..steps.end).map(RunLine::Step));
            } else {
                lines.extend(steps.map(RunLine::Step));
            }
        }
        lines
    }
}
