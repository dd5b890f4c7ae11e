//! A run with all that is known of it, to be shown without the system.

use super::System;
use super::lasso::Lasso;
use super::roster::Roster;
use crate::lts::Step;
use crate::semantics::{Explorer, Movement, SchedulerView};
use crate::term::Term;

/// A stem from the initial state, and then a cycle for ever, unless that is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    /// Those of the stem, and then those of the cycle.
    pub(crate) labels: Vec<String>,
    stem: usize,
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
}

/// A line of a run as it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Row {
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
        let labels =
            all.iter().map(|movement| system.labels().text(movement.step.label).to_owned()).collect();
        let mut run = Self { labels, stem: stem.len(), ..Self::default() };
        let end = all.last().map_or(system.initial(), |movement| movement.step.target);
        let mut columns = vec![None; all.len()];
        run.threads.resize(all.len(), None);
        if let Some(explorer) = system.explorer() {
            run.follow_threads(explorer, &all, &mut columns);
            (run.last_state, run.schedulers) = (explorer.term(end), explorer.schedulers(end));
        }
        run.columns = columns.iter().map(|column| column.unwrap_or(run.heads.len())).collect();
        let others = if run.heads.is_empty() { "steps" } else { "others" };
        run.heads.extend(columns.contains(&None).then(|| others.to_owned()));
        run
    }

    fn follow_threads(&mut self, explorer: &mut Explorer, all: &[Movement], columns: &mut [Option<usize>]) {
        let (mut roster, mut first_numbers) = (Roster::new(explorer), Vec::new());
        let mut note_new = |roster: &Roster, explorer: &mut Explorer| {
            let new = roster.columns[first_numbers.len()..].iter();
            first_numbers.extend(new.map(|&agent| explorer.routes().number(agent?)));
        };
        for (at, &movement) in all.iter().enumerate() {
            columns[at] = roster.column(explorer, movement);
            self.threads[at] =
                columns[at].and_then(|column| explorer.routes().number(roster.columns[column]?));
            note_new(&roster, explorer);
            roster.advance(explorer, movement);
        }
        note_new(&roster, explorer);
        let mut uses = rustc_hash::FxHashMap::<_, usize>::default();
        for (first, &agent) in first_numbers.into_iter().zip(&roster.columns) {
            let again = match uses.entry(first).and_modify(|uses| *uses += 1).or_insert(1) {
                1 => String::new(),
                uses => format!(" #{uses}"),
            };
            let now =
                agent.and_then(|agent| explorer.routes().number(agent)).filter(|&now| Some(now) != first);
            let now = now.map(|now| format!(" (now {now})")).unwrap_or_default();
            self.heads.push(format!("thread {}{again}{now}", first.unwrap_or_default()));
        }
        self.had_choice = roster.had_choice;
    }

    pub(crate) fn stem(&self) -> &[String] {
        &self.labels[..self.stem]
    }

    pub(crate) fn cycle(&self) -> &[String] {
        &self.labels[self.stem..]
    }

    /// Of a stem or cycle with more than three times `ends` steps, only so many show at each end.
    pub(crate) fn rows(&self, ends: usize) -> Vec<Row> {
        let mut rows = Vec::new();
        for (is_cycle, steps) in [(false, 0..self.stem), (true, self.stem..self.labels.len())] {
            rows.extend((is_cycle && !steps.is_empty()).then_some(Row::Cycle));
            if steps.len() > ends.saturating_mul(3) {
                rows.extend(steps.clone().take(ends).map(Row::Step));
                rows.push(Row::Gap(steps.len() - 2 * ends));
                rows.extend((steps.end - ends..steps.end).map(Row::Step));
            } else {
                rows.extend(steps.map(Row::Step));
            }
        }
        rows
    }
}
