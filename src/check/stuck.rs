//! Threads that wait and, whatever happens next, never move again.

use bitvec::vec::BitVec;

use super::paths::Paths;
use crate::error::Result;
use crate::limits::Limits;
use crate::lts::{Label, State, Step};
use crate::semantics::Agent;
use crate::semantics::System;

/// The threads of the expanded states, as the nodes of a graph in which a step leads to the same thread.
#[derive(Default)]
struct Threads {
    /// For each state, where its threads start.
    starts: Vec<u32>,
    agents: Vec<Agent>,
    waits: BitVec,
    /// Whether it may yet move. In what is not explored, anything may happen.
    is_free: BitVec,
}

impl Threads {
    fn of(system: &mut System, limits: &Limits) -> Result<Self> {
        let (mut threads, mut statuses) = (Self { starts: vec![0], ..Self::default() }, Vec::new());
        for state in (0..system.expanded() as u32).map(State) {
            limits.poll()?;
            let is_deadlock = system.row(state).is_empty();
            statuses.clear();
            system.explorer().into_iter().for_each(|explorer| explorer.push_threads(state, &mut statuses));
            for status in &statuses {
                threads.agents.push(status.agent);
                threads
                    .waits
                    .push(status.is_suspended || !status.can_terminate && (status.is_due || is_deadlock));
            }
            threads.starts.push(threads.agents.len() as u32);
        }
        threads.is_free.resize(threads.agents.len(), false);
        Ok(threads)
    }

    fn nodes(&self, state: State) -> std::ops::Range<usize> {
        self.starts
            .get(state.index()..state.index() + 2)
            .map_or(0..0, |span| span[0] as usize..span[1] as usize)
    }

    /// Frees the threads that move at once, and then all that can get to one of those.
    fn set_free(&mut self, system: &mut System, limits: &Limits) -> Result<()> {
        let (mut backward, mut movements) = (Vec::<(u32, u32)>::new(), Vec::new());
        for state in (0..system.expanded() as u32).map(State) {
            limits.poll()?;
            let terminates = system.row(state).iter().any(|step| step.label == Label::TERMINATE);
            movements.clear();
            system.push_movements(state, &mut movements)?;
            let Some(routes) = system.explorer().map(|explorer| explorer.routes()) else { break };
            for node in self.nodes(state) {
                let start = backward.len();
                let is_free = terminates
                    || movements.iter().any(|movement| {
                        routes.shares(movement.route, self.agents[node]).iter().any(|share| {
                            let after = share.after.filter(|_| !share.moves);
                            let next = self
                                .nodes(movement.step.target)
                                .find(|&next| Some(self.agents[next]) == after);
                            backward.extend(next.map(|next| (next as u32, node as u32)));
                            next.is_none()
                        })
                    });
                self.is_free.set(node, is_free);
                backward.truncate(if is_free { start } else { usize::MAX });
            }
        }
        let sources =
            crate::lts::gather(self.agents.len(), backward.iter().map(|&(next, node)| (next, [node])));
        let mut freed: Vec<usize> = self.is_free.iter_ones().collect();
        while let Some(node) = freed.pop() {
            let sources = sources.row(node as u32).iter().map(|&source| source as usize);
            freed.extend(sources.filter(|&source| !self.is_free.replace(source, true)));
        }
        Ok(())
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
    let mut threads = Threads::of(system, limits)?;
    threads.set_free(system, limits)?;
    if threads.waits.iter_ones().all(|node| threads.is_free[node]) {
        return Ok(None);
    }
    let end = |run: &[Step]| run.last().map_or(system.initial(), |step| step.target);
    let mut run = threads.run_to_stuck(system, system.initial(), 1);
    run.extend(threads.run_to_stuck(system, end(&run), usize::MAX));
    Ok(Some((threads.stuck(end(&run)).collect(), run)))
}
