//! Turns a winning strategy into what a user can look at: a run, and the part of the system that decides.

mod ending;
mod play;
mod reorder;

pub(crate) use ending::Explanation;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::game::{Vertex, Victory};
use super::product::Product;
use super::turn::{GameMove, Locus, MoveList};
use crate::base::limits::{Limit, Limits};
use crate::semantics::System;
use crate::system::lts::{Lts, LtsBuilder, State, Step};

/// A decided game. Its vertices may stand for classes of states, but all that is shown is the system's own.
pub(super) struct Review<'a, 'f> {
    pub(super) product: &'a mut Product<'f>,
    pub(super) victory: &'a Victory,
    pub(super) system: &'a mut System,
    pub(super) limits: &'a Limits,
}

impl Review<'_, '_> {
    fn options(&mut self, place: Locus, options: &mut MoveList) -> Result<(), Limit> {
        self.limits.poll()?;
        self.product.instances.options(self.system, place, options).map(drop)
    }

    /// The move among `options` that leads to `target`, without a step if that can be.
    fn move_to(&mut self, target: Vertex, options: &MoveList) -> GameMove {
        let fitting = options.moves.iter().filter(|it| self.product.vertex(it.to) == target);
        *fitting
            .min_by_key(|it| it.taken.is_some())
            .expect("bisimilar states have moves to the same vertices")
    }

    /// The steps that the winner's strategy takes or has to answer, with their states. The formula has
    /// the same truth there as in the whole system. With it come those of its states that are deadlocks.
    pub(super) fn part(&mut self) -> Result<(Lts, Vec<State>), Limit> {
        let start = self.product.place(0);
        let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
        let (mut options, mut steps) = (MoveList::default(), Vec::new());
        while let Some(place) = pending.pop() {
            self.options(place, &mut options)?;
            let vertex = self.product.vertex(place);
            if self.product.game.owner(vertex) == Some(self.victory.winner) {
                let choice = self.victory.moves(&self.product.game, vertex)[0];
                options.moves = vec![self.move_to(choice, &options)];
            }
            let decisive = options.decisive.iter().filter(|it| it.0 == self.victory.winner).map(|it| it.1);
            let taken = options.moves.iter().filter_map(|it| it.taken).chain(decisive);
            steps.extend(taken.map(|it| (place.state, it.step)));
            pending.extend(options.moves.iter().map(|it| it.to).filter(|&to| seen.insert(to)));
        }
        self.system_of(start.state, steps)
    }

    /// The system of these steps with their sources, numbered breadth first.
    fn system_of(&self, initial: State, mut steps: Vec<(State, Step)>) -> Result<(Lts, Vec<State>), Limit> {
        steps.sort_unstable();
        let mut states = IndexSet::<State, FxBuildHasher>::from_iter([initial]);
        let mut part = LtsBuilder::default();
        while let Some(&state) = states.get_index(part.len()) {
            let row = steps[steps.partition_point(|it| it.0 < state)..].iter().take_while(|it| it.0 == state);
            let mut number = |state| State(states.insert_full(state).0 as u32);
            part.push_state(row.map(|&(_, step)| Step { target: number(step.target), ..step }))?;
        }
        let is_deadlock =
            |state: State| state.index() < self.system.expanded() && self.system.row(state).is_empty();
        let deadlocks =
            (0..).map(State).zip(&states).filter(|it| is_deadlock(*it.1)).map(|it| it.0).collect();
        Ok((part.finish(self.system.labels().clone(), State(0), states.len()), deadlocks))
    }
}
