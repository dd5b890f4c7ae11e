//! The result of composing, and the way back from its runs to those of the process.

use rustc_hash::FxHashMap;

use super::lift::{Pedigree, SharedRun};
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::language::term::Term;
use crate::semantics::{Decomposer, JOINING, Network, Ports, SchedulerView, StandIn};
use crate::system::label::TAU;
use crate::system::lts::{Label, Lts, State, Step};

/// A system that stands for a process, as far as a [`Goal`](super::Goal) is concerned.
pub(crate) struct Composed {
    /// Its table of labels also has those that the goal changes, if the components may do them at all.
    pub(crate) lts: Lts,
    pub(crate) stand_in: StandIn,
    pub(crate) ancestry: Ancestry,
}

/// Where a composed system comes from.
pub(crate) struct Ancestry {
    pub(super) decomposer: Decomposer,
    pub(super) network: Network,
    pub(super) pedigree: Pedigree,
}

/// A run of the process itself.
pub(crate) struct RealRun {
    /// Those of the stem, and then those of the cycle.
    pub(crate) labels: Vec<String>,
    pub(crate) stem: usize,
    /// The state of each component at the start and after each step.
    states: Vec<Vec<State>>,
}

impl RealRun {
    /// The state after so many steps. It is the number of those, except where a cycle closes.
    pub(crate) fn state(&self, steps: usize) -> State {
        State(if steps == self.labels.len() { self.stem } else { steps } as u32)
    }

    /// Its states and steps, as a system.
    pub(crate) fn to_lts(&self) -> Result<Lts> {
        Lts::new(0, self.labels.iter().enumerate().map(|(at, label)| (at, label, self.state(at + 1).index())))
    }
}

impl Ancestry {
    pub(crate) fn can_lift(&self) -> bool {
        self.pedigree.is_closed()
    }

    /// A run of the process with the visible steps of `stem` and then of `cycle` for ever, in the composed
    /// system. If that run `is_stuck`, in a state without steps and with divergence preserved, so is this one.
    pub(crate) fn lift(
        &self,
        stem: &[Step],
        cycle: &[Step],
        is_stuck: bool,
        limits: &Limits,
    ) -> Result<RealRun, Limit> {
        let SharedRun { steps, stem } = self.pedigree.lift(stem, cycle, is_stuck, limits)?;
        let Network { parts, rules, labels, .. } = &self.network;
        let outcomes: FxHashMap<&Ports, Label> =
            rules.iter().filter_map(|rule| Some((&rule.ports, rule.outcome?))).collect();
        let mut state: Vec<State> = parts.iter().map(Lts::initial).collect();
        let mut run = RealRun { labels: Vec::new(), stem, states: vec![state.clone()] };
        for shares in steps {
            let ports: Ports = shares.iter().map(|&(part, step)| (part, step.label)).collect();
            // Only mCRL2's `tau` has no rule.
            run.labels.push(outcomes.get(&ports).map_or(TAU, |&label| labels.text(label)).to_owned());
            shares.iter().for_each(|&(part, step)| state[part as usize] = step.target);
            run.states.push(state.clone());
        }
        Ok(run)
    }

    /// The process in a [state](RealRun::state) of `run` that does not come after `Terminate`.
    pub(crate) fn term(&mut self, run: &RealRun, state: State) -> Option<Term> {
        self.decomposer.term(&run.states[state.index()])
    }

    /// The running `si` operators of such a term, outer ones first.
    pub(crate) fn schedulers(&self, term: &Term) -> Vec<SchedulerView> {
        self.decomposer.schedulers(term)
    }

    pub(crate) fn components(&self) -> usize {
        self.network.parts.len()
    }

    /// A number of states that a breadth-first search of the process must find before any deadlock.
    ///
    /// Take k first steps by different components. Any set of them can happen, each to a state of its own.
    /// And until a component of each has moved, there is no deadlock.
    pub(crate) fn states_before_deadlock(&self) -> usize {
        let Network { parts, rules, has_copies, .. } = &self.network;
        if *has_copies || parts.iter().flat_map(Lts::all_steps).any(|step| step.label == JOINING) {
            return 0;
        }
        let rules = || rules.iter().filter(|rule| rule.outcome.is_some_and(|it| it != Label::TERMINATE));
        let (mut is_taken, mut apart) = (vec![false; parts.len()], 0);
        for rule in rules() {
            let targets = |&(part, port): &(u32, Label)| parts[part as usize].targets(State(0), port);
            let is_free = |port: &(u32, Label)| !is_taken[port.0 as usize] && targets(port).len() > 0;
            if rule.ports.iter().all(is_free)
                && rule.ports.iter().flat_map(targets).any(|target| target != State(0))
            {
                rule.ports.iter().for_each(|port| is_taken[port.0 as usize] = true);
                apart += 1;
            }
        }
        let widest = rules().map(|rule| rule.ports.len()).max().unwrap_or(1);
        let (mut sets, mut total) = (1.0, 0.0);
        for size in 0..apart / widest {
            total += sets;
            sets *= (apart - size) as f64 / (size + 1) as f64;
        }
        total as usize
    }
}
