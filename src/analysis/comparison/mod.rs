//! Compares processes while they are explored. This is where terms meet the equivalences.
//!
//! A formula with only strong modalities, k deep, has the same value on a system as on its first k
//! steps. So a difference that shallow between two beginnings is one between the wholes. The relations
//! that ignore `tau` do the same with [projections](deepening). Nothing else is ever concluded from a part.
//!
//! At any time a side may be replaced by what [composing](crate::analysis::compose) has made of it, which no formula
//! of the relation can tell from it.

mod comparand;
mod deepening;
mod projection;
mod reduction;
mod spectrum;
#[cfg(test)]
mod tests;

use comparand::Comparand;
use deepening::Deepening;
pub(crate) use deepening::enough_for;
pub use reduction::reduce;
#[cfg(feature = "cli")]
pub(crate) use reduction::reduce_hidden;

use crate::analysis::compose::Goal;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::language::spec::Process;
use crate::system::equivalence::{Pair, Relation, Undecided, Verdict};
use crate::system::label::Hiding;
use crate::system::lts::Lts;

/// The beginnings are first compared when each side has this many states, and then at each [`GROWTH`] times as many.
const FIRST_LOOK: usize = if cfg!(test) { 2 } else { 64 };
/// So all looks together cost little more than the last.
const GROWTH: usize = 8;
/// Up to this many states a look is cheap, and a second thread does not pay.
const SMALL: usize = 4096;
/// Projections are compared once a side has this many states, and then at each doubling.
const FIRST_PROJECTION: usize = if cfg!(test) { 2 } else { 1 << 15 };
/// They get the work of one in so many steps of the explorations.
const SHARE_OF_PROJECTIONS: usize = 8;
/// Once those have reached a limit, they get this much more for each state that was allowed, up to a bound.
const LAST_WORK_PER_STATE: usize = 200;
const MOST_LAST_WORK: usize = 1_000_000;

/// One side of a comparison.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Model {
    /// A finite transition system.
    Lts(Lts),
    /// A process, which is explored only as far as needed. It may be infinite.
    Process(Process),
}

impl From<Lts> for Model {
    fn from(lts: Lts) -> Self {
        Self::Lts(lts)
    }
}

impl From<Process> for Model {
    fn from(process: Process) -> Self {
        Self::Process(process)
    }
}

/// Decides whether `left` and `right` are equivalent, or whether `left` is below `right` in a preorder.
///
/// Each is an [`Lts`] or a [`Process`]. They are taken so that they need not be copied; clone one to keep it.
///
/// ```
/// use bisim::{Equivalence, Limits, Spec, Verdict, compare};
///
/// let spec = Spec::parse("example", "proc Late = a . (b + c); Early = a . b + a . c;")?;
/// let (late, early) = (spec.process("left", "Late")?, spec.process("right", "Early")?);
/// let limits = Limits::default();
/// assert!(compare(late.clone(), early.clone(), Equivalence::Trace, &limits)?.is_related());
///
/// let Verdict::Different(why) = compare(late, early, Equivalence::Strong, &limits)? else { panic!() };
/// assert_eq!(why.formula().unwrap().to_string(), "[a]<c>true");
/// assert_eq!(why.to_string(), "after a, the left can do c; the right can reach a state where it cannot");
/// # Ok::<(), bisim::Error>(())
/// ```
///
/// # Errors
/// If a process runs into a fault, such as an overflow. Reaching a limit is no error, but [`Verdict::Undecided`].
pub fn compare(
    left: impl Into<Model>,
    right: impl Into<Model>,
    relation: impl Into<Relation>,
    limits: &Limits,
) -> Result<Verdict> {
    compare_hidden([left.into(), right.into()], relation.into(), &Hiding::default(), limits)
}

fn compare_hidden(models: [Model; 2], relation: Relation, hide: &Hiding, limits: &Limits) -> Result<Verdict> {
    let decide = |mut comparison: Comparison<'_>| match comparison.search(relation)? {
        Some(verdict) => Ok(verdict),
        None => comparison.into_pair()?.compare(relation, limits),
    };
    match Comparison::new(models, relation, hide, limits).and_then(decide) {
        Err(Error::Limit(limit)) => Ok(limit.into()),
        outcome => outcome,
    }
}

/// Both sides of a comparison, each explored to some depth.
pub(crate) struct Comparison<'a> {
    sides: [Comparand; 2],
    hide: &'a Hiding,
    limits: &'a Limits,
}

/// What the beginnings of two systems show.
enum Look {
    Different(Verdict),
    /// They are strongly bisimilar to this depth, as far as they go.
    Alike(usize),
    Nothing,
}

impl<'a> Comparison<'a> {
    /// The actions `hide` are silent in all that comes out, which is right for `finest` and all that it implies.
    pub(crate) fn new(
        models: [Model; 2],
        finest: Relation,
        hide: &'a Hiding,
        limits: &'a Limits,
    ) -> Result<Self> {
        let goal = Goal::of_comparison(finest, hide);
        let [left, right] = models.map(|model| Comparand::new(model, &goal, hide, limits));
        Ok(Self { sides: [left?, right?], hide, limits })
    }

    /// Explores until both sides are whole, unless a verdict comes first: a difference, or a limit.
    pub(crate) fn search(&mut self, relation: Relation) -> Result<Option<Verdict>> {
        if relation.ignores_tau() {
            self.search_projections(relation)
        } else {
            self.search_beginnings(relation)
        }
    }

    fn search_projections(&mut self, relation: Relation) -> Result<Option<Verdict>> {
        let mut deepening = Deepening::new(relation, Goal::of_comparison(relation, self.hide));
        let mut states = FIRST_PROJECTION;
        loop {
            self.grow(states, usize::MAX)?;
            if self.is_whole() {
                return Ok(None);
            }
            let steps = self.sides.iter().map(|side| side.steps).sum::<usize>().max(states);
            let last = self.limits.max_states().saturating_mul(LAST_WORK_PER_STATE).min(MOST_LAST_WORK);
            let extra = if self.limit().is_some() { last } else { 0 };
            if let Some(verdict) =
                deepening.search(&self.sides, steps / SHARE_OF_PROJECTIONS + extra, self.limits)
            {
                return Ok(Some(verdict));
            }
            if let Err(limit) = self.get_past_limits() {
                return Ok(Some(limit.into()));
            }
            states = states.saturating_mul(2);
        }
    }

    fn search_beginnings(&mut self, relation: Relation) -> Result<Option<Verdict>> {
        let (mut states, mut depth) = (FIRST_LOOK, None);
        loop {
            self.grow(states, usize::MAX)?;
            if self.is_whole() {
                return Ok(None);
            }
            let limit = self.limit();
            if limit.is_some() {
                let stopped = self.sides.iter().filter(|side| side.limit.is_some());
                self.grow(usize::MAX, stopped.map(|side| side.system.depth()).min().unwrap_or(0))?;
            }
            // A look at most of two finite systems would cost as much as the comparison that is about to come.
            if limit.is_some() || states <= SMALL || !self.sides.iter().all(Comparand::is_ending) {
                match self.look(relation) {
                    Ok(Look::Different(verdict)) => return Ok(Some(verdict)),
                    Ok(Look::Alike(alike)) => depth = Some(alike),
                    Ok(Look::Nothing) => depth = None,
                    // The exploration decides when to give up.
                    Err(Error::Limit(_)) => {}
                    Err(error) => return Err(error),
                }
            }
            if let Err(limit) = self.get_past_limits() {
                return Ok(Some(Verdict::Undecided(Undecided { limit, depth })));
            }
            states = states.saturating_mul(GROWTH);
        }
    }

    /// The labels of both sides, before any is hidden, if all are known.
    #[cfg(feature = "cli")]
    pub(crate) fn labels(&self) -> Option<[&crate::system::lts::Labels; 2]> {
        self.is_whole().then(|| self.sides.each_ref().map(|side| side.system.labels()))
    }

    /// Whether a side has been replaced by one that is right only for some relations.
    #[cfg(feature = "cli")]
    pub(crate) fn is_composed(&self) -> bool {
        self.sides.iter().any(|side| side.is_composed)
    }

    fn is_whole(&self) -> bool {
        self.sides.iter().all(|side| side.system.is_complete())
    }

    /// Both systems whole.
    pub(crate) fn into_pair(mut self) -> Result<Pair> {
        self.grow(usize::MAX, usize::MAX)?;
        self.get_past_limits()?;
        let [left, right] = self.sides.map(Comparand::into_lts);
        Ok(Pair::new(left, right)?)
    }

    fn get_past_limits(&mut self) -> Result<(), Limit> {
        self.sides.iter_mut().try_for_each(Comparand::get_past_limit)
    }

    fn limit(&self) -> Option<Limit> {
        self.sides.iter().find_map(|side| side.limit.clone())
    }

    /// Explores each side until it has so many states or is so deep, both at once if they are large.
    fn grow(&mut self, states: usize, depth: usize) -> Result<()> {
        let [left, right] = &mut self.sides;
        left.grow(states.min(SMALL), depth)?;
        right.grow(states.min(SMALL), depth)?;
        if left.wants(states, depth) && right.wants(states, depth) {
            let (left, right) = rayon::join(|| left.grow(states, depth), || right.grow(states, depth));
            return left.and(right);
        }
        left.grow(states, depth)?;
        right.grow(states, depth)
    }

    /// Compares as much as both sides have explored.
    fn look(&self, relation: Relation) -> Result<Look> {
        let depth = self.sides[0].system.depth().min(self.sides[1].system.depth());
        let [left, right] = self.sides.each_ref().map(|side| side.beginning(depth, self.limits));
        let pair = Pair::new(left?, right?)?;
        if pair.parting_depth(self.limits)?.is_none_or(|parting| parting > depth) {
            return Ok(Look::Alike(depth));
        }
        let verdict = pair.compare(relation, self.limits)?;
        Ok(match &verdict {
            Verdict::Different(why)
                if why.formula().and_then(|it| it.horizon()).is_some_and(|it| it <= depth) =>
            {
                Look::Different(verdict)
            }
            _ => Look::Nothing,
        })
    }
}
