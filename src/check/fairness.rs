//! Weak fairness: no thread or component can move from some point on, and never does.
//!
//! An agent is *served* when it moves, is gone, or cannot move. A knot has a fair cycle just if, from
//! any one of its states, each agent can be served without leaving it. If so, a tour serves them in
//! turn and comes back. If not, any state of the knot has an agent that is never served, since that
//! state can be reached. Among equal components the one that has waited longest is taken to move.

use std::ops::Range;

use itertools::Itertools;

use super::paths::Paths;
use crate::error::Result;
use crate::limits::Limits;
use crate::lts::{State, Step};
use crate::semantics::System;
use crate::semantics::{Agent, Explorer, Movement, Routes};

/// Searches for fair tours, and keeps the movements that it has asked for.
pub(super) struct Fairness {
    /// For each state, its places in `movements`; none until they are known.
    spans: Vec<Range<u32>>,
    movements: Vec<Movement>,
    paths: Paths<Movement>,
}

/// The agents that can move by any of `movements`.
fn able(routes: &mut Routes, movements: &[Movement]) -> Vec<Agent> {
    let actors =
        movements.iter().map(|movement| movement.route).unique().flat_map(|route| routes.actors(route));
    actors.unique().collect()
}

/// Where `agent` is after `movement`, unless that serves it.
#[inline]
fn unserved(routes: &mut Routes, movement: Movement, agent: Agent) -> Option<Agent> {
    let share = routes.shares(movement.route, agent)[0];
    share.after.filter(|_| !share.moves)
}

#[inline]
fn is_able(routes: &mut Routes, movements: &[Movement], agent: Agent) -> bool {
    movements.iter().any(|movement| routes.shares(movement.route, agent).iter().any(|share| share.acts))
}

impl Default for Fairness {
    fn default() -> Self {
        Self { spans: Vec::new(), movements: Vec::new(), paths: Paths::starting_at(State(0), 0) }
    }
}

impl Fairness {
    /// A path from `start`, of steps that `stay` in its knot, that serves every agent there.
    pub(super) fn tour(
        &mut self,
        system: &mut System,
        start: State,
        stays: &impl Fn(Step) -> bool,
        limits: &Limits,
    ) -> Result<Option<Vec<Movement>>> {
        let (mut tour, mut state, span) = (Vec::new(), start, self.span(system, start)?);
        let mut waiting = able(routes(system), &self.movements[span]);
        waiting.reverse();
        while let Some(agent) = waiting.pop() {
            let Some(path) = self.service(system, state, agent, stays, limits)? else { return Ok(None) };
            for &movement in &path {
                state = movement.step.target;
                let (span, routes) = (self.span(system, state)?, routes(system));
                let still_waiting = |&agent: &Agent| {
                    unserved(routes, movement, agent)
                        .filter(|&agent| is_able(routes, &self.movements[span.clone()], agent))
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
            let (span, routes) = (self.span(system, state)?, routes(system));
            let movements = &self.movements[span];
            if !is_able(routes, movements, Agent(agent)) {
                return Ok(Some(self.paths.run(None)));
            }
            for &movement in movements.iter().filter(|movement| stays(movement.step)) {
                match unserved(routes, movement, Agent(agent)) {
                    Some(after) => self.paths.offer(movement, after.0),
                    None => return Ok(Some(self.paths.run(Some(movement)))),
                }
            }
        }
        Ok(None)
    }

    #[inline]
    fn span(&mut self, system: &mut System, state: State) -> Result<Range<usize>> {
        self.spans.resize(self.spans.len().max(system.state_count()), 0..0);
        let span = &mut self.spans[state.index()];
        if Range::is_empty(span) {
            let start = self.movements.len() as u32;
            system.push_movements(state, &mut self.movements)?;
            *span = start..self.movements.len() as u32;
        }
        Ok(span.start as usize..span.end as usize)
    }
}

fn routes(system: &mut System) -> &mut Routes {
    system.explorer().expect("fairness is refused for a system without components").routes()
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
            cycle.iter().zip(&choices).try_fold(agent, |agent, (&movement, choices)| {
                unserved(routes, movement, agent).filter(|_| is_able(routes, choices, agent))
            })
        };
        !std::iter::successors(Some(agent), round).all_unique()
    });
    Ok(agents)
}
