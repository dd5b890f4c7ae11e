//! A property that fails, as a value that stands on its own.

use std::fmt;

use itertools::Itertools;

use super::lasso::Lasso;
use super::{Run, System};
use crate::base::error::counted;
use crate::semantics::Agent;
use crate::system::label::ActionPattern;
use crate::system::lts::{Lts, State, Step};

/// What is wrong with a run.
#[derive(Debug)]
pub(super) enum Breach {
    /// It ends in a state that neither steps nor terminates.
    Deadlock,
    /// Its last step is a forbidden action.
    Forbidden,
    /// Its last step enters a section while the one that `open` entered is open, or else enters two.
    Mutex {
        open: Option<Step>,
    },
    /// Its cycle goes without this action.
    Starvation(ActionPattern),
    Response {
        request: String,
        grant: String,
    },
    /// Its cycle is silent.
    Livelock,
    /// In its last state these threads wait for ever.
    Stuck(Vec<Agent>),
}

/// A property that fails, with the run that shows it. It displays as one line that says what is wrong.
#[derive(Clone, Debug)]
pub struct Violation {
    property: &'static str,
    summary: String,
    pub(crate) run: Run,
    stuck: Vec<String>,
    neglected: Vec<String>,
}

impl Violation {
    pub(super) fn new(system: &mut System, flaw: Breach, lasso: &Lasso, neglected: &[Agent]) -> Self {
        let Lasso { stem, cycle } = lasso;
        let end = stem.last().map_or(State(0), |movement| movement.step.target);
        let mut names = |agents: &[Agent]| {
            let explorer = system.explorer();
            explorer.map_or(Vec::new(), |explorer| {
                agents.iter().map(|&agent| explorer.name(end, agent)).collect()
            })
        };
        let stuck = if let Breach::Stuck(threads) = &flaw { names(threads) } else { Vec::new() };
        let neglected = names(neglected);
        let label = |step: Step| system.labels().text(step.label);
        let (last, round) = (stem.last().map_or("", |last| label(last.step)), counted(cycle.len(), "step"));
        let (property, summary) = match flaw {
            Breach::Deadlock if stem.is_empty() => ("deadlock", "deadlock in the initial state".to_owned()),
            Breach::Deadlock => ("deadlock", format!("deadlock after {}", counted(stem.len(), "step"))),
            Breach::Forbidden => ("never", format!("{last} happens in step {}", stem.len())),
            Breach::Mutex { open: None } => ("mutex", format!("{last} enters two sections at once")),
            Breach::Mutex { open: Some(open) } => {
                ("mutex", format!("{last} happens while the section of {} is open", label(open)))
            }
            Breach::Starvation(action) => ("starvation", format!("a cycle of {round} goes without {action}")),
            Breach::Response { request, grant } => {
                let how = if cycle.is_empty() {
                    "the run ends".to_owned()
                } else {
                    format!("a cycle of {round} goes on")
                };
                ("response", format!("after {request}, {how} without {grant}"))
            }
            Breach::Livelock => ("livelock", format!("a cycle of {round} is silent")),
            Breach::Stuck(_) => {
                let verb = if stuck.len() == 1 { "waits" } else { "wait" };
                (
                    "thread-deadlock",
                    format!("after {}, {} {verb} for ever", counted(stem.len(), "step"), listed(&stuck)),
                )
            }
        };
        Self { property, summary, run: Run::of(system, lasso), stuck, neglected }
    }

    /// The property that fails: `deadlock`, `never`, `mutex`, `starvation`, `response`, `livelock`
    /// or `thread-deadlock`.
    pub fn property(&self) -> &str {
        self.property
    }

    /// The labels of the run from the initial state, up to its cycle if it has one.
    pub fn trace(&self) -> &[String] {
        self.run.stem()
    }

    /// Whether the trace is known to be a shortest one. It is not if only [composing](crate::Composition) found it.
    pub fn is_shortest(&self) -> bool {
        !self.run.may_be_longer
    }

    /// The labels that then repeat for ever. There are none if the run is finite.
    pub fn cycle(&self) -> &[String] {
        self.run.cycle()
    }

    /// For each step of the trace and then of the cycle, the thread of the outermost `si` that
    /// takes it, by its number at that moment.
    pub fn threads(&self) -> &[Option<usize>] {
        &self.run.threads
    }

    /// The states and steps of the run, as a system.
    pub fn evidence(&self) -> Lts {
        self.run.to_lts()
    }

    /// For a thread deadlock, the threads of the last state that wait for ever.
    pub fn stuck(&self) -> &[String] {
        &self.stuck
    }

    /// The threads and components that can move all along the cycle, and never do. If there are any, the run is unfair.
    pub fn neglected(&self) -> &[String] {
        &self.neglected
    }
}

/// `a, b and c`, with no more than a few by name.
pub(crate) fn listed(names: &[String]) -> String {
    const MOST: usize = 5;
    match names {
        [] | [_] => names.concat(),
        _ if names.len() > MOST => {
            format!("{} and {} more", names[..MOST - 1].iter().format(", "), names.len() - MOST + 1)
        }
        [before @ .., last] => format!("{} and {last}", before.iter().format(", ")),
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary)
    }
}
