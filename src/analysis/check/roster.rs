//! Gives each thread of a run one column, whatever its number is at the moment.

use itertools::Itertools;

use crate::semantics::{Agent, Explorer, Movement};
use crate::system::lts::State;

/// The threads of the outermost `si`, in the order in which a run meets them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Roster {
    /// Where each is now, unless it has left.
    pub(super) columns: Vec<Option<Agent>>,
    /// Whether a scheduler has had a choice between threads.
    pub(super) had_choice: bool,
}

impl Roster {
    pub(super) fn new(explorer: &mut Explorer) -> Self {
        let mut roster = Self::default();
        roster.enrol(explorer, State(0));
        roster
    }

    /// The column of the thread that takes `movement`, if one does.
    pub(super) fn column(&mut self, explorer: &mut Explorer, movement: Movement) -> Option<usize> {
        let thread = Some(explorer.routes().thread(movement.route)?);
        self.columns.extend((!self.columns.contains(&thread)).then_some(thread));
        self.columns.iter().position(|&other| other == thread)
    }

    /// The number that the thread in `column` has now, unless it has left.
    pub(super) fn number(&self, explorer: &mut Explorer, column: usize) -> Option<usize> {
        explorer.routes().number(self.columns[column]?)
    }

    pub(super) fn advance(&mut self, explorer: &mut Explorer, movement: Movement) {
        for agent in &mut self.columns {
            *agent = agent.and_then(|agent| explorer.routes().shares(movement.route, agent)[0].after);
        }
        self.enrol(explorer, movement.step.target);
    }

    /// Makes the columns that have not left those of the threads of `state`.
    fn enrol(&mut self, explorer: &mut Explorer, state: State) {
        let mut threads = Vec::new();
        explorer.push_threads(state, &mut threads);
        threads.retain(|thread| thread.is_outermost);
        self.had_choice |= threads.iter().any(|thread| thread.has_rivals);
        let present = threads.iter().map(|thread| thread.agent).collect_vec();
        let mut new =
            present.iter().copied().filter(|&agent| !self.columns.contains(&Some(agent))).collect_vec();
        // Where the operators above an `si` have changed, its threads go by their numbers.
        let routes = explorer.routes();
        for column in &mut self.columns {
            if let Some(lost) = column.filter(|agent| !present.contains(agent)) {
                let namesake = new.iter().position(|&agent| routes.number(agent) == routes.number(lost));
                *column = namesake.map(|at| new.remove(at));
            }
        }
        self.columns.extend(new.into_iter().map(Some));
    }
}
