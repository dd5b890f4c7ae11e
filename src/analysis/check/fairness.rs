//! Weak fairness: no thread or component can move from some point on, and never does.
//!
//! An agent is *served* when it moves, is gone, or cannot move. A knot has a fair cycle just if, from
//! any one of its states, each agent can be served without leaving it. If so, a tour serves them in
//! turn and comes back. If not, any state of the knot has an agent that is never served, since that
//! state can be reached. Among equal components the one that has waited longest is taken to move.

use std::ops::Range;

use itertools::Itertools;

use super::paths::Paths;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::semantics::{Agent, Explorer, Movement, Route, Routes, System};
use crate::system::lts::{State, Step};

/// Searches for fair tours.
pub(super) struct Fairness {
    movements: KnownMovements,
    /// By route.
    digests: Vec<Digest>,
    paths: Paths<Movement>,
}

/// The movements of the states that have been asked for.
#[derive(Default)]
struct KnownMovements {
    /// For each state, its places in `all`; none until they are known.
    spans: Vec<Range<u32>>,
    all: Vec<Movement>,
    /// The number of states whose movements are known.
    count: usize,
}

/// What a route means for the first few agents, as a bit for each.
#[derive(Clone, Copy, Default)]
struct Digest {
    /// The agents for which the other fields are worked out.
    known: u64,
    acts: u64,
    /// Those that are not served, and stay where they are.
    passes_over: u64,
}

/// The agents that can move by any of `movements`.
fn able(routes: &mut Routes, movements: &[Movement]) -> Vec<Agent> {
    let distinct = movements.iter().map(|movement| movement.route).unique();
    distinct.flat_map(|route| routes.actors(route)).unique().collect()
}

/// Where `agent` is after a step by `route`, unless that serves it.
#[inline]
fn unserved(routes: &mut Routes, route: Route, agent: Agent) -> Option<Agent> {
    let share = routes.shares(route, agent)[0];
    share.after.filter(|_| !share.moves)
}

#[inline]
fn acts(routes: &mut Routes, route: Route, agent: Agent) -> bool {
    routes.shares(route, agent).iter().any(|share| share.acts)
}

#[inline]
fn is_able(routes: &mut Routes, movements: &[Movement], agent: Agent) -> bool {
    movements.iter().any(|movement| acts(routes, movement.route, agent))
}

impl KnownMovements {
    /// The movements of `state`, and the routes that they have.
    #[inline]
    fn of<'a>(
        &'a mut self,
        system: &'a mut System,
        state: State,
    ) -> Result<(&'a [Movement], &'a mut Routes)> {
        if self.spans.get(state.index()).is_none_or(Range::is_empty) {
            self.learn(system, state)?;
        }
        let span = &self.spans[state.index()];
        let explorer = system.explorer().expect("fairness is refused for a system without components");
        Ok((&self.all[span.start as usize..span.end as usize], explorer.routes()))
    }

    /// Once a good part of the states has been asked for, it takes all the rest in order, which is much quicker.
    fn learn(&mut self, system: &mut System, state: State) -> Result<()> {
        const PART: usize = 32;
        self.spans.resize(system.state_count(), 0..0);
        let wants_all = self.count * PART > system.expanded() && self.count < system.expanded();
        let others = if wants_all { 0..system.expanded() } else { 0..0 };
        for state in others.chain([state.index()]) {
            if Range::is_empty(&self.spans[state]) {
                let start = self.all.len() as u32;
                system.push_movements(State(state as u32), &mut self.all)?;
                self.spans[state] = start..self.all.len() as u32;
                self.count += 1;
            }
        }
        Ok(())
    }
}

impl Digest {
    /// Works out what `route` means for the `agents` that are not known yet.
    #[cold]
    fn learn(&mut self, routes: &mut Routes, route: Route, agents: u64) {
        for bit in (0..u64::BITS).filter(|bit| (agents & !self.known) >> bit & 1 == 1) {
            self.acts |= u64::from(acts(routes, route, Agent(bit))) << bit;
            self.passes_over |= u64::from(unserved(routes, route, Agent(bit)) == Some(Agent(bit))) << bit;
        }
        self.known |= agents;
    }
}

impl Default for Fairness {
    fn default() -> Self {
        Self {
            movements: KnownMovements::default(),
            digests: Vec::new(),
            paths: Paths::starting_at(State(0), 0),
        }
    }
}

impl Fairness {
    /// Whether `knot` has a fair cycle of the steps that `stay` in it.
    pub(super) fn allows(
        &mut self,
        system: &mut System,
        knot: &[u32],
        stays: &impl Fn(Step) -> bool,
        limits: &Limits,
    ) -> Result<bool> {
        Ok(!self.passes_one_over(system, knot, stays, limits)?
            && self.tour(system, State(knot[0]), stays, limits)?.is_some())
    }

    /// Whether an agent keeps its place throughout `knot`, and is never served. That is how nearly all
    /// unfair knots are unfair, and one pass shows it.
    fn passes_one_over(
        &mut self,
        system: &mut System,
        knot: &[u32],
        stays: &impl Fn(Step) -> bool,
        limits: &Limits,
    ) -> Result<bool> {
        let (_, routes) = self.movements.of(system, State(knot[0]))?;
        // Agents get their numbers in tours, so there are none at first.
        let mut waiting = 1_u64.unbounded_shl(routes.agent_count() as u32).wrapping_sub(1);
        for &state in knot {
            limits.poll()?;
            let ((movements, routes), mut able) = (self.movements.of(system, State(state))?, 0);
            for &Movement { step, route } in movements {
                if self.digests.len() <= route.index() {
                    self.digests.resize(route.index() + 1, Digest::default());
                }
                let digest = &mut self.digests[route.index()];
                if waiting & !digest.known != 0 {
                    digest.learn(routes, route, waiting);
                }
                able |= digest.acts;
                if waiting & !digest.passes_over != 0 && stays(step) {
                    waiting &= digest.passes_over;
                }
            }
            waiting &= able;
            if waiting == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A path from `start`, of steps that `stay` in its knot, that serves every agent there.
    pub(super) fn tour(
        &mut self,
        system: &mut System,
        start: State,
        stays: &impl Fn(Step) -> bool,
        limits: &Limits,
    ) -> Result<Option<Vec<Movement>>> {
        let (movements, routes) = self.movements.of(system, start)?;
        let (mut tour, mut state, mut waiting) = (Vec::new(), start, able(routes, movements));
        waiting.reverse();
        while let Some(agent) = waiting.pop() {
            let Some(path) = self.service(system, state, agent, stays, limits)? else { return Ok(None) };
            for &Movement { step, route } in &path {
                state = step.target;
                let (movements, routes) = self.movements.of(system, state)?;
                let still_waiting = |&agent: &Agent| {
                    unserved(routes, route, agent).filter(|&agent| is_able(routes, movements, agent))
                };
                waiting = waiting.iter().filter_map(still_waiting).collect();
            }
            tour.extend(path);
        }
        Ok(Some(tour))
    }

    /// A shortest path from `start` that serves `agent`.
    fn service(
        &mut self,
        system: &mut System,
        start: State,
        agent: Agent,
        stays: &impl Fn(Step) -> bool,
        limits: &Limits,
    ) -> Result<Option<Vec<Movement>>> {
        self.paths.restart_at(start, agent.0);
        while let Some((state, agent)) = self.paths.visit() {
            limits.poll()?;
            let (movements, routes) = self.movements.of(system, state)?;
            if !is_able(routes, movements, Agent(agent)) {
                return Ok(Some(self.paths.run(None)));
            }
            for &movement in movements.iter().filter(|movement| stays(movement.step)) {
                match unserved(routes, movement.route, Agent(agent)) {
                    Some(after) => self.paths.offer(movement, after.0),
                    None => return Ok(Some(self.paths.run(Some(movement)))),
                }
            }
        }
        Ok(None)
    }
}

/// The agents of its first state that can move all along `cycle`, round after round, and never do.
pub(super) fn neglected(explorer: &mut Explorer, cycle: &[Movement]) -> Result<Vec<Agent>> {
    let Some(last) = cycle.last() else { return Ok(Vec::new()) };
    let sources = [last].into_iter().chain(cycle).take(cycle.len());
    let choices: Vec<_> =
        sources.map(|before| explorer.movements(before.step.target).map(|(all, _)| all)).try_collect()?;
    let routes = explorer.routes();
    let mut agents = able(routes, &choices[0]);
    agents.retain(|&agent| {
        let round = |&agent: &Agent| {
            cycle.iter().zip(&choices).try_fold(agent, |agent, (movement, choices)| {
                unserved(routes, movement.route, agent).filter(|_| is_able(routes, choices, agent))
            })
        };
        !std::iter::successors(Some(agent), round).all_unique()
    });
    Ok(agents)
}
