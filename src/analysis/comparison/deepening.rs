//! Differences modulo `tau`, from ever deeper projections.
//!
//! A formula that looks no more than k visible steps ahead has the same value on a system as on its
//! projection to depth k. So if it tells two projections apart, it tells the systems apart.

use rustc_hash::FxHashMap;

use super::comparand::Comparand;
use super::projection::{Projection, Projector, whole_or_projected};
use crate::analysis::compose::Goal;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::language::spec::Process;
use crate::system::equivalence::{Pair, Relation, Verdict};
use crate::system::formula::{Connective, Formula, Subformula};
use crate::system::lts::{Label, Lts};

/// The work of comparing, for each state and step, and of starting on a new depth.
const COST_OF_COMPARING: usize = 4;
const COST_OF_STARTING: usize = if cfg!(test) { 0 } else { 2000 };

pub(super) struct Deepening {
    relation: Relation,
    goal: Goal,
    projectors: [Projector; 2],
    /// Those to `depth` that are found.
    projections: [Option<Projection>; 2],
    depth: usize,
    /// How much deeper that is than the last, and the size of the last.
    stride: usize,
    size: usize,
    work: usize,
    is_over: bool,
}

impl Deepening {
    pub(super) fn new(relation: Relation, goal: Goal) -> Self {
        let (projectors, projections) = Default::default();
        Self {
            relation,
            goal,
            projectors,
            projections,
            depth: 1,
            stride: 1,
            size: 0,
            work: 0,
            is_over: false,
        }
    }

    /// Goes deeper until `work` is done in all, unless it finds a difference first.
    pub(super) fn search(&mut self, sides: &[Comparand; 2], work: usize, limits: &Limits) -> Option<Verdict> {
        while !self.is_over && self.work < work {
            match self.advance(sides, limits) {
                Ok(None) => {}
                Ok(verdict) => return verdict,
                // The exploration decides whether a fault or a limit counts.
                Err(_) => self.is_over = true,
            }
        }
        None
    }

    fn advance(&mut self, sides: &[Comparand; 2], limits: &Limits) -> Result<Option<Verdict>> {
        for (at, side) in sides.iter().enumerate() {
            if self.projections[at].is_none() {
                self.projections[at] =
                    self.projectors[at].advance(side, (&self.goal, self.depth), &mut self.work, limits)?;
            }
        }
        let (left, right) = match std::mem::take(&mut self.projections) {
            [Some(left), Some(right)] => (left, right),
            some => {
                self.projections = some;
                return Ok(None);
            }
        };
        self.is_over = !left.is_cut && !right.is_cut;
        let pair = Pair::new(left.lts, right.lts)?;
        let size = pair.lts.state_count() + pair.lts.transition_count();
        self.work += COST_OF_STARTING + COST_OF_COMPARING * size;
        // A subset construction or a game may be far larger than the systems.
        let modest = limits.clone().with_max_states(limits.max_states().min(self.work));
        let verdict = pair.compare(self.relation, &modest)?;
        match &verdict {
            Verdict::Different(why) if why.formula().is_some_and(|it| visible_horizon(it) <= self.depth) => {
                return Ok(Some(verdict));
            }
            Verdict::Undecided(_) => self.work *= 2,
            _ => {}
        }
        // Each projection is to be about twice the size of the last.
        self.stride = if size < self.size + self.size / 2 { 2 * self.stride } else { self.stride };
        (self.depth, self.size) = (self.depth + self.stride, size);
        Ok(None)
    }
}

/// A system on which `formula` has the same value as on `process`, which may be far larger or infinite.
pub(crate) fn enough_for(formula: &Formula, process: &Process, limits: &Limits) -> Result<Lts> {
    whole_or_projected(process, visible_horizon(formula).max(1), limits)
}

/// The least depth of a projection on which `formula` is sure to have the same value as on the system.
///
/// A projection has no steps at its full depth, so even a silent one needs a visible one to be left.
fn visible_horizon(formula: &Formula) -> usize {
    let mut horizons = FxHashMap::<Connective, usize>::default();
    for &node in formula.nodes() {
        let of = |part: Subformula| horizons[&formula.node(part)];
        let after =
            |label: Label, part: Subformula| if label == Label::TAU { of(part).max(1) } else { of(part) + 1 };
        let horizon = match node {
            Connective::True => 0,
            Connective::And(f, g) => of(f).max(of(g)),
            Connective::Step(label, f) | Connective::Weak(label, f) => after(label, f),
            Connective::Until(f, label, g) => of(f).max(after(label, g)),
            Connective::Diverges(f) => after(Label::TAU, f),
        };
        horizons.insert(node, horizon);
    }
    horizons[&formula.node(formula.root())]
}
