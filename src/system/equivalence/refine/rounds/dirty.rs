//! Finds the states that the next round must look at.

use super::super::Subject;
use super::members::Members;
use super::{Rounds, Status};
use crate::system::lts::{Adjacency, State, Step, gather};

/// What it takes to find the few states that a small change concerns.
pub(super) struct Backlinks {
    predecessors: Adjacency<u32>,
    silent_predecessors: Option<Adjacency<u32>>,
    pub(super) members: Members,
}

impl Rounds<'_> {
    /// Collects the states whose signatures the moves have changed, or all if that is cheaper.
    #[inline(never)]
    pub(super) fn find_dirty(&mut self) {
        if self.moved.is_empty() || self.open == 0 {
            return;
        }
        if self.is_full_round_cheaper() {
            let soiled = |status| if status == Status::Alone { status } else { Status::Dirty };
            self.status.iter_mut().for_each(|status| *status = soiled(*status));
            return collect(&self.status, |status| status == Status::Dirty, &mut self.dirty);
        }
        self.follow_moves_back();
        // Inert successors must come first, and many states are visited faster in the order of memory.
        if 8 * self.dirty.len() >= self.blocks.len() {
            collect(&self.status, |status| status == Status::Dirty, &mut self.dirty);
        } else if self.system.branching {
            self.dirty.sort_unstable();
        }
    }

    /// Guesses whether looking at all open states is cheaper than finding out which are dirty.
    fn is_full_round_cheaper(&mut self) -> bool {
        let states = self.blocks.len();
        let concerned = self.moved.len() * (1 + self.system.lts.transition_count() / states).min(8);
        if self.index.is_some() {
            return 2 * concerned >= self.open && 64 * concerned >= states;
        }
        // The index costs about one round, so it is built once it would have spared that much.
        self.needless += self.open.saturating_sub(concerned);
        self.needless < self.open
    }

    fn follow_moves_back(&mut self) {
        let Self { system, blocks, status, dirty, moved, .. } = self;
        let index = self.index.get_or_insert_with(|| {
            self.shards.clear();
            self.table = Default::default();
            moved.shrink_to_fit();
            let mut open = std::mem::take(dirty);
            collect(status, |status| status != Status::Alone, &mut open);
            let is_silent = |source, step| system.is_silent(source, step);
            Backlinks {
                predecessors: predecessors(*system, &open, |_, _| true),
                silent_predecessors: system.branching.then(|| predecessors(*system, &open, is_silent)),
                members: Members::new(blocks, self.tallies.len()),
            }
        });
        let status = &mut status[..];
        let mut soil = |state: u32, dirty: &mut Vec<u32>| {
            if status[state as usize] == Status::Clean {
                status[state as usize] = Status::Dirty;
                dirty.push(state);
            }
        };
        for (at, &state) in moved.iter().enumerate() {
            index.predecessors.prefetch(&moved[at..]);
            index.predecessors.row(state).iter().for_each(|&source| soil(source, dirty));
        }
        let Some(silent) = &index.silent_predecessors else { return };
        // A silent step of a state that has moved may no longer be inert.
        moved.iter().for_each(|&state| soil(state, dirty));
        let mut done = 0;
        while let Some(&state) = dirty.get(done) {
            let is_inert = |&&source: &&u32| blocks[source as usize] == blocks[state as usize];
            silent.row(state).iter().filter(is_inert).for_each(|&source| soil(source, dirty));
            done += 1;
        }
    }
}

/// For each state, the sources of the `wanted` steps to it from `sources`.
fn predecessors(
    system: Subject<'_>,
    sources: &[u32],
    wanted: impl Fn(u32, Step) -> bool + Copy,
) -> Adjacency<u32> {
    let steps = |&source: &u32| {
        let steps = system.lts.row(State(source)).iter().filter(move |&&step| wanted(source, step));
        steps.map(move |step| (step.target.0, [source]))
    };
    gather(system.lts.state_count(), sources.iter().flat_map(steps))
}

/// Fills `states` with those whose status is `wanted`, without a branch that could be mispredicted.
fn collect(status: &[Status], wanted: impl Fn(Status) -> bool, states: &mut Vec<u32>) {
    states.resize(status.iter().filter(|&&status| wanted(status)).count() + 1, 0);
    let mut end = 0;
    for (state, &status) in (0..).zip(status) {
        states[end] = state;
        end += usize::from(wanted(status));
    }
    states.truncate(end);
}
