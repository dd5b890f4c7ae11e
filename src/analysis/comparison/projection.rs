//! The first few visible steps of a system, with all silent steps between them.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::comparand::Comparand;
use crate::analysis::compose::{Composer, Goal};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::language::spec::Process;
use crate::semantics::{Explorer, System};
use crate::system::label::{Hiding, TAU};
use crate::system::lts::{Label, Lts, LtsBuilder, State, Step};

/// About so much work is done at a time, where a step of a flat exploration costs 1.
const SLICE: usize = if cfg!(test) { 16 } else { 2048 };
/// The work for a step that is found out of turn.
const COST_OF_SCOUTING: usize = 8;

/// ACP's projection of a system to some depth: after so many visible steps it has no steps at all.
pub(super) struct Projection {
    pub(super) lts: Lts,
    /// Whether the system has a run with that many.
    pub(super) is_cut: bool,
}

/// Finds the projections of one side, by whichever way is faster.
#[derive(Default)]
pub(super) struct Projector {
    /// A second exploration of the process, which goes only where a projection leads it.
    scout: Option<Projectable>,
    unfolding: Option<Unfolding>,
    composer: Option<Composer>,
    /// The work that `composer` has been given.
    allowance: usize,
}

impl Projector {
    /// Does a little more towards the projection of `side` to `depth`, and adds that to `work`. The depth
    /// may change only once there has been a result.
    pub(super) fn advance(
        &mut self,
        side: &Comparand,
        (goal, depth): (&Goal, usize),
        work: &mut usize,
        limits: &Limits,
    ) -> Result<Option<Projection>> {
        let projection = match side.unfinished_process() {
            None => Some(Unfolding::whole(&side.system, &side.hide, depth, work, limits)?),
            Some(process) => {
                let composer =
                    self.composer.get_or_insert_with(|| Composer::new(process, goal.up_to(depth), limits));
                self.allowance += SLICE;
                *work += if composer.is_over() { 0 } else { SLICE };
                if let Some(composed) = composer.work_until(self.allowance) {
                    Some(Unfolding::whole(
                        &System::Whole(composed.lts),
                        &Hiding::default(),
                        depth,
                        work,
                        limits,
                    )?)
                } else {
                    let scout = match &mut self.scout {
                        Some(scout) => scout,
                        empty => empty
                            .insert(Projectable::new(Explorer::new(&process.hidden(&side.hide), limits)?)),
                    };
                    scout.advance(
                        self.unfolding.get_or_insert_with(|| Unfolding::new(State(0), depth)),
                        work,
                        limits,
                    )?
                }
            }
        };
        if projection.is_some() {
            (self.unfolding, self.composer, self.allowance) = (None, None, 0);
        }
        Ok(projection)
    }
}

/// The system of `process`, or its projection to `depth` if that is found first. Nothing is reduced.
pub(super) fn whole_or_projected(process: &Process, depth: usize, limits: &Limits) -> Result<Lts> {
    let mut whole = System::from(Explorer::new(process, limits)?);
    let mut scout = Projectable::new(Explorer::new(process, limits)?);
    let (mut unfolding, mut work, mut has_failed) = (Unfolding::new(State(0), depth), 0, false);
    loop {
        let explored = whole.expand(2 * whole.expanded() + 1);
        let allowance = match explored {
            Ok(false) => return Ok(whole.into_lts()),
            Ok(true) => COST_OF_SCOUTING * whole.state_count(),
            Err(Error::Limit(_)) => usize::MAX,
            Err(fault) => return Err(fault),
        };
        while work < allowance && !has_failed {
            match scout.advance(&mut unfolding, &mut work, limits) {
                Ok(Some(projection)) => return Ok(projection.lts),
                Ok(None) => {}
                // The exploration decides whether a fault or a limit counts.
                Err(_) => has_failed = true,
            }
        }
        explored?;
    }
}

/// A process whose states are expanded in any order, each once.
struct Projectable {
    explorer: Explorer,
    rows: FxHashMap<State, Vec<Step>>,
}

impl Projectable {
    fn new(explorer: Explorer) -> Self {
        Self { explorer, rows: FxHashMap::default() }
    }

    /// Unfolds a little more, and gives the projection if that was all.
    fn advance(
        &mut self,
        unfolding: &mut Unfolding,
        work: &mut usize,
        limits: &Limits,
    ) -> Result<Option<Projection>> {
        let enough = *work + SLICE;
        while *work < enough {
            let Some(state) = unfolding.next() else {
                return Ok(Some(unfolding.finish(self.explorer.labels())));
            };
            if !self.rows.contains_key(&state) {
                let (movements, terminates) = self.explorer.movements(state)?;
                let end = terminates.then_some(Step { label: Label::TERMINATE, target: ENDED });
                *work += COST_OF_SCOUTING * (1 + movements.len());
                self.rows.insert(state, movements.into_iter().map(Step::from).chain(end).collect());
            }
            *work += unfolding.expand(&self.rows[&state], |label| label == Label::TAU, limits)?;
        }
        Ok(None)
    }
}

/// Stands for any state in which nothing more happens.
const ENDED: State = State(u32::MAX);

/// A projection as it grows. Its state 0 is [`ENDED`], and its state 1 the initial one.
struct Unfolding {
    /// Each state of the system, with the number of visible steps that are left.
    nodes: IndexSet<(State, usize), FxBuildHasher>,
    rows: LtsBuilder,
    is_cut: bool,
}

impl Unfolding {
    fn new(initial: State, depth: usize) -> Self {
        let mut rows = LtsBuilder::default();
        rows.push_state([]).expect("there is room for one state");
        Self { nodes: [(ENDED, 0), (initial, depth)].into_iter().collect(), rows, is_cut: false }
    }

    /// The projection of a complete `system`, after `hide`.
    fn whole(
        system: &System,
        hide: &Hiding,
        depth: usize,
        work: &mut usize,
        limits: &Limits,
    ) -> Result<Projection> {
        let is_silent: Vec<bool> = system.labels().texts().map(|text| hide.apply(text) == TAU).collect();
        let mut unfolding = Self::new(system.initial(), depth);
        while let Some(state) = unfolding.next() {
            *work += unfolding.expand(system.row(state), |label| is_silent[label.index()], limits)?;
        }
        let projection = unfolding.finish(system.labels());
        Ok(Projection { lts: projection.lts.hidden(hide), ..projection })
    }

    /// The state of the system whose steps are needed next.
    fn next(&self) -> Option<State> {
        self.nodes.get_index(self.rows.len()).map(|node| node.0)
    }

    /// Gives that state its `steps`, and tells the work of it.
    fn expand(
        &mut self,
        steps: &[Step],
        is_silent: impl Fn(Label) -> bool,
        limits: &Limits,
    ) -> Result<usize> {
        let (_, depth) = self.nodes[self.rows.len()];
        self.rows.push_state(steps.iter().map(|&Step { label, target }| {
            let left = depth - usize::from(!is_silent(label));
            self.is_cut |= left == 0;
            let node = if left == 0 || target == ENDED { (ENDED, 0) } else { (target, left) };
            Step { label, target: State(self.nodes.insert_full(node).0 as u32) }
        }))?;
        limits.admit(self.nodes.len())?;
        Ok(2 * (1 + steps.len()))
    }

    fn finish(&mut self, labels: &crate::system::lts::Labels) -> Projection {
        let lts = std::mem::take(&mut self.rows).finish(labels.clone(), State(1), self.nodes.len());
        Projection { lts, is_cut: self.is_cut }
    }
}
