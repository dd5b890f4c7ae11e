//! A transition system that is explored only as far as it is read.

use std::collections::hash_map::Entry;

#[cfg(feature = "cli")]
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Explorer, Movement, StandIn};
use crate::base::error::Result;
use crate::semantics::Routes;
use crate::system::label::Action;
use crate::system::lts::{Adjacency, Label, Labels, Lts, LtsBuilder, State, Step};

pub(crate) enum System {
    Whole(Lts),
    Growing(Box<Growing>),
}

pub(crate) struct Growing {
    explorer: Explorer,
    /// The steps of the expanded states.
    rows: LtsBuilder,
    /// Their movements, if the explorer keeps those.
    movements: Adjacency<Movement>,
    /// The steps of the states that were [picked](System::pick).
    picked: FxHashMap<State, Vec<Step>>,
}

impl From<Explorer> for System {
    fn from(explorer: Explorer) -> Self {
        Self::Growing(Box::new(Growing {
            explorer,
            rows: LtsBuilder::default(),
            movements: Adjacency::default(),
            picked: FxHashMap::default(),
        }))
    }
}

impl Growing {
    /// Explores on until `is_enough`, and tells whether there may be more.
    fn grow(&mut self, is_enough: impl Fn(&Self) -> bool) -> Result<bool> {
        while !is_enough(self) {
            if !self.explorer.advance()? {
                return Ok(false);
            }
            self.explorer.push_rows(&mut self.rows)?;
            self.explorer.batch.push_movements(&mut self.movements)?;
        }
        Ok(true)
    }

    fn take(&mut self) -> Lts {
        self.explorer.finish(std::mem::take(&mut self.rows))
    }
}

impl System {
    /// The explorer, which knows the terms and threads, if the system comes from a process.
    pub(crate) fn explorer(&mut self) -> Option<&mut Explorer> {
        if let Self::Growing(growing) = self { Some(&mut growing.explorer) } else { None }
    }

    /// What answered the last question in its place, if anything did.
    pub(crate) fn stand_in(&self) -> Option<&StandIn> {
        if let Self::Growing(growing) = self { growing.explorer.stand_in() } else { None }
    }

    pub(crate) fn initial(&self) -> State {
        if let Self::Whole(lts) = self { lts.initial() } else { State(0) }
    }

    /// The number of states found so far.
    pub(crate) fn state_count(&self) -> usize {
        match self {
            Self::Whole(lts) => lts.state_count(),
            Self::Growing(growing) => growing.explorer.state_count(),
        }
    }

    /// The number of states whose steps are known.
    pub(crate) fn expanded(&self) -> usize {
        if let Self::Growing(growing) = self { growing.rows.len() } else { self.state_count() }
    }

    /// All runs of at most this many steps are known.
    pub(crate) fn depth(&self) -> usize {
        match self {
            Self::Growing(growing) if !self.is_complete() && !growing.picked.is_empty() => 0,
            Self::Growing(growing) if !self.is_complete() => growing.explorer.depth(),
            _ => usize::MAX,
        }
    }

    pub(crate) fn labels(&self) -> &Labels {
        match self {
            Self::Whole(lts) => lts.labels(),
            Self::Growing(growing) => growing.explorer.labels(),
        }
    }

    /// The bag of actions in `label` with their values, if the system comes from a process.
    pub(crate) fn actions(&self, label: Label) -> Option<Vec<Action>> {
        if let Self::Growing(growing) = self { Some(growing.explorer.actions(label)) } else { None }
    }

    /// The steps of `state` without repeats, and whether it can terminate. See [`Explorer::movements`].
    #[cfg(feature = "cli")]
    pub(crate) fn movements(&mut self, state: State) -> Result<(Vec<Movement>, bool)> {
        match self {
            Self::Whole(lts) => {
                let (ends, steps): (Vec<_>, Vec<_>) =
                    lts.steps(state).partition(|&step| lts.is_termination(step));
                Ok((steps.into_iter().map(Movement::from).collect(), !ends.is_empty()))
            }
            Self::Growing(growing) => {
                let (movements, terminates) = growing.explorer.movements(state)?;
                Ok((movements.into_iter().unique_by(|movement| movement.step).collect(), terminates))
            }
        }
    }

    /// For each expanded state its steps but `Terminate`, once for each way to take them, and the routes of those.
    ///
    /// # Panics
    /// If there is no explorer. It must have been told to [keep them](Explorer::keep_movements).
    pub(crate) fn all_movements(&mut self) -> (&Adjacency<Movement>, &mut Routes) {
        let Self::Growing(growing) = self else { panic!("only a process has threads and components") };
        (&growing.movements, growing.explorer.routes())
    }

    /// A run from `state`, with the first way to take each step, as far as that is known.
    pub(crate) fn attribute(&mut self, mut state: State, run: &[Step]) -> Vec<Movement> {
        let mut movement = |step: Step| {
            let (movements, _) =
                self.explorer()?.movements(std::mem::replace(&mut state, step.target)).ok()?;
            movements.into_iter().find(|movement| movement.step == step)
        };
        run.iter().map(|&step| movement(step).unwrap_or(step.into())).collect()
    }

    /// The thread of the outermost `si` that moves, as the source numbers it.
    #[cfg(feature = "cli")]
    pub(crate) fn thread(&self, movement: &Movement) -> Option<usize> {
        let Self::Growing(growing) = self else { return None };
        growing.explorer.space.routes().thread_number(movement.route)
    }

    /// The term or else the number of `state`, in about `width` bytes at most.
    #[cfg(feature = "cli")]
    pub(crate) fn name(&mut self, state: State, width: usize) -> String {
        let term = self.explorer().and_then(|explorer| explorer.term(state));
        term.map_or_else(|| state.index().to_string(), |term| term.abbreviated(width))
    }

    /// Expands at least this many states, if there are so many, and tells whether there may be more.
    pub(crate) fn expand(&mut self, states: usize) -> Result<bool> {
        if let Self::Growing(growing) = self {
            growing.grow(|now| now.rows.len() >= states)
        } else {
            Ok(false)
        }
    }

    /// Finds the [`row`](Self::row) of `state` alone, without those of the states before it. That is slower
    /// for each state than to expand, and from then on the numbers of states do not tell their distances.
    pub(crate) fn pick(&mut self, state: State) -> Result<()> {
        if let Self::Growing(growing) = self
            && let Entry::Vacant(entry) = growing.picked.entry(state)
        {
            entry.insert(growing.explorer.row_out_of_turn(state)?);
        }
        Ok(())
    }

    /// The steps of `state`, or none if it is neither expanded nor picked yet.
    pub(crate) fn row(&self, state: State) -> &[Step] {
        match self {
            Self::Whole(lts) => lts.row(state),
            Self::Growing(growing) if state.index() >= growing.rows.len() => {
                growing.picked.get(&state).map_or(&[], Vec::as_slice)
            }
            Self::Growing(growing) => growing.rows.row(state.index()),
        }
    }

    /// Whether `state`, to which a `Terminate` step leads, is an end. A model of mCRL2 may have an action of that name.
    pub(crate) fn is_inactive(&self, state: State) -> bool {
        match self {
            Self::Whole(lts) => lts.row(state).is_empty(),
            Self::Growing(growing) => growing.explorer.is_sink(state),
        }
    }

    /// Whether all states have been expanded.
    pub(crate) fn is_complete(&self) -> bool {
        if let Self::Growing(growing) = self { growing.explorer.is_finished() } else { true }
    }

    /// All that has been explored.
    pub(crate) fn into_lts(self) -> Lts {
        self.into_parts().0
    }

    /// All that has been explored, and who knows the terms of its states.
    pub(crate) fn into_parts(self) -> (Lts, Option<Explorer>) {
        match self {
            Self::Whole(lts) => (lts, None),
            Self::Growing(mut growing) => (growing.take(), Some(growing.explorer)),
        }
    }
}
