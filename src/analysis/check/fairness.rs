//! Weak fairness: no thread or component can move from some point on, and never does.
//!
//! An agent is *served* when it moves, is gone, or cannot move. A knot has a fair cycle just if, from
//! any one of its states, each agent can be served without leaving it. If so, a tour serves them in
//! turn and comes back. If not, any state of the knot has an agent that is never served, since that
//! state can be reached. Among equal components the one that has waited longest is taken to move.

use itertools::Itertools;

use super::paths::Paths;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::semantics::{Agent, Explorer, Movement, Route, Routes, System};
use crate::system::lts::{Components, Label, State, Step};

/// Searches for fair tours.
pub(super) struct Fairness {
    /// By route.
    digests: Vec<Digest>,
    paths: Paths<Movement>,
}

/// What a route means for the first 64 agents, as a bit for each.
#[derive(Clone, Copy, Default)]
struct Digest {
    acts: u64,
    /// Of the agents in `known`, those that are not served, and stay where they are.
    passes_over: u64,
    known: u64,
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
fn is_able(routes: &mut Routes, movements: &[Movement], agent: Agent) -> bool {
    movements.iter().any(|movement| routes.shares(movement.route, agent).iter().any(|share| share.acts))
}

impl Digest {
    fn new(routes: &mut Routes, route: Route) -> Self {
        let acts = routes.actors(route).iter().fold(0, |bits, agent| bits | 1_u64.unbounded_shl(agent.0));
        Self { acts, ..Self::default() }
    }

    /// Works out what `route` means for the `agents` that are not known yet.
    #[cold]
    fn learn(&mut self, routes: &mut Routes, route: Route, agents: u64) {
        for bit in (0..u64::BITS).filter(|bit| (agents & !self.known) >> bit & 1 == 1) {
            self.passes_over |= u64::from(unserved(routes, route, Agent(bit)) == Some(Agent(bit))) << bit;
        }
        self.known |= agents;
    }
}

impl Fairness {
    pub(super) fn new(system: &mut System) -> Self {
        let (_, routes) = system.all_movements();
        let digests = routes.all().map(|route| Digest::new(routes, route)).collect();
        Self { digests, paths: Paths::starting_at(State(0), 0) }
    }

    /// For each of the `components` of the steps that `allows` allows, whether it is a knot throughout which an
    /// agent keeps its place and is never served. That is how nearly all unfair knots are unfair, and one pass shows it.
    pub(super) fn plainly_unfair(
        &mut self,
        system: &mut System,
        components: &Components,
        allows: &impl Fn(Label) -> bool,
    ) -> Vec<bool> {
        let (movements, routes) = system.all_movements();
        let all_or_none = |component| if components.is_knot(component) { u64::MAX } else { 0 };
        let mut passed_over = (0..components.len() as u32).map(all_or_none).collect_vec();
        for (state, component) in components.in_order() {
            let agents = &mut passed_over[component as usize];
            if *agents == 0 {
                continue;
            }
            let movements = movements.row(state);
            *agents &= movements.iter().fold(0, |able, it| able | self.digests[it.route.index()].acts);
            for &Movement { step, route } in movements {
                let digest = &mut self.digests[route.index()];
                if *agents & !digest.known != 0 {
                    digest.learn(routes, route, *agents);
                }
                if *agents & !digest.passes_over != 0
                    && allows(step.label)
                    && components.of(step.target.0) == Some(component)
                {
                    *agents &= digest.passes_over;
                }
            }
        }
        passed_over.iter().map(|&agents| agents != 0).collect()
    }

    /// A path from `start`, of steps that `stay` in its knot, that serves every agent there.
    pub(super) fn tour(
        &mut self,
        system: &mut System,
        start: State,
        stays: &impl Fn(Step) -> bool,
        limits: &Limits,
    ) -> Result<Option<Vec<Movement>>> {
        let (movements, routes) = system.all_movements();
        let (mut tour, mut state, mut waiting) = (Vec::new(), start, able(routes, movements.row(start.0)));
        waiting.reverse();
        while let Some(agent) = waiting.pop() {
            let Some(path) = self.service(system, state, agent, stays, limits)? else { return Ok(None) };
            for &Movement { step, route } in &path {
                state = step.target;
                let (movements, routes) = system.all_movements();
                let movements = movements.row(state.0);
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
        let (movements, routes) = system.all_movements();
        self.paths.restart_at(start, agent.0);
        while let Some((state, agent)) = self.paths.visit() {
            limits.poll()?;
            let movements = movements.row(state.0);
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
