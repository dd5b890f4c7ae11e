//! Threads that wait and, whatever happens next, never move again.

use std::ops::Range;

use bitvec::vec::BitVec;

use super::paths::Paths;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::semantics::{Agent, Movement, Routes, System};
use crate::system::lts::{Label, State, Step, gather};

/// The threads of the expanded states, as the nodes of a graph in which a step leads to the same thread.
#[derive(Default)]
struct ThreadGraph {
    /// For each state, where its threads start.
    starts: Vec<u32>,
    agents: Vec<Agent>,
    waits: BitVec,
    /// Whether it may yet move. In what is not explored, anything may happen.
    is_free: BitVec,
}

impl ThreadGraph {
    fn of(system: &mut System, limits: &Limits) -> Result<Self> {
        let (mut threads, mut statuses) = (Self { starts: vec![0], ..Self::default() }, Vec::new());
        for state in (0..system.expanded() as u32).map(State) {
            limits.poll()?;
            let is_deadlock = system.row(state).is_empty();
            statuses.clear();
            system.explorer().into_iter().for_each(|explorer| explorer.push_threads(state, &mut statuses));
            for status in &statuses {
                threads.agents.push(status.agent);
                let is_held_up = !status.can_terminate && (status.is_due || is_deadlock);
                threads.waits.push(status.is_suspended || is_held_up);
            }
            threads.starts.push(threads.agents.len() as u32);
        }
        threads.is_free.resize(threads.agents.len(), false);
        Ok(threads)
    }

    fn nodes(&self, state: State) -> Range<usize> {
        match self.starts.get(state.index()..state.index() + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => 0..0,
        }
    }

    /// Frees the threads that move at once, and then all that can get to one of those.
    fn set_free(&mut self, system: &mut System, limits: &Limits) -> Result<()> {
        let (mut backward, mut successors) = (Vec::new(), Vec::new());
        for state in (0..system.expanded() as u32).map(State) {
            limits.poll()?;
            let terminates = system.row(state).iter().any(|step| step.label == Label::TERMINATE);
            let (movements, routes) = system.all_movements();
            for node in self.nodes(state) {
                successors.clear();
                if terminates || self.follow(node, movements.row(state.0), routes, &mut successors).is_none()
                {
                    self.is_free.set(node, true);
                } else {
                    backward.extend(successors.iter().map(|&next| (next as u32, node as u32)));
                }
            }
        }
        let sources = gather(self.agents.len(), backward.iter().map(|&(next, node)| (next, [node])));
        let mut freed: Vec<u32> = self.is_free.iter_ones().map(|node| node as u32).collect();
        while let Some(node) = freed.pop() {
            freed.extend(
                sources.row(node).iter().filter(|&&source| !self.is_free.replace(source as usize, true)),
            );
        }
        Ok(())
    }

    /// Adds the nodes that `node` is after `movements`. It is `None` if the thread moves, or is lost from sight.
    fn follow(
        &self,
        node: usize,
        movements: &[Movement],
        routes: &mut Routes,
        out: &mut Vec<usize>,
    ) -> Option<()> {
        let agent = self.agents[node];
        // This is the usual case, and needs no look at other states.
        if movements.iter().any(|movement| routes.shares(movement.route, agent)[0].moves) {
            return None;
        }
        for movement in movements {
            for share in routes.shares(movement.route, agent) {
                let after = share.after.filter(|_| !share.moves)?;
                out.push(self.nodes(movement.step.target).find(|&next| self.agents[next] == after)?);
            }
        }
        Some(())
    }

    fn stuck(&self, state: State) -> impl Iterator<Item = Agent> {
        self.nodes(state)
            .filter(|&node| self.waits[node] && !self.is_free[node])
            .map(|node| self.agents[node])
    }

    /// A shortest run from `start` to a state with at least `least` threads stuck, or failing that with the most.
    fn run_to_stuck(&self, system: &System, start: State, least: usize) -> Vec<Step> {
        let (mut paths, mut most, mut run) = (Paths::starting_at(start, 0), 0, Vec::new());
        while let Some((state, _)) = paths.visit().filter(|_| most < least) {
            let stuck = self.stuck(state).count();
            if stuck > most {
                (most, run) = (stuck, paths.run(None));
            }
            system.row(state).iter().for_each(|&step| paths.offer(step, 0));
        }
        run
    }
}

/// Some threads that are stuck in what is explored, and a run to there. The run is a shortest one until
/// the first is stuck, and goes on until as many are as can be, so that those which wait on each other all show.
pub(super) fn search(system: &mut System, limits: &Limits) -> Result<Option<(Vec<Agent>, Vec<Step>)>> {
    let mut threads = ThreadGraph::of(system, limits)?;
    threads.set_free(system, limits)?;
    if threads.waits.iter_ones().all(|node| threads.is_free[node]) {
        return Ok(None);
    }
    let end = |run: &[Step]| run.last().map_or(system.initial(), |step| step.target);
    let mut run = threads.run_to_stuck(system, system.initial(), 1);
    run.extend(threads.run_to_stuck(system, end(&run), usize::MAX));
    Ok(Some((threads.stuck(end(&run)).collect(), run)))
}
