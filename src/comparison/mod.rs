//! Compares processes while they are explored. This is where terms meet the equivalences.
//!
//! A formula with only strong modalities, k deep, has the same value on a system as on its first k
//! steps. So a difference that shallow between two beginnings is one between the wholes. Nothing else
//! is ever concluded from a part.

mod side;
#[cfg(test)]
mod tests;

use crate::equivalence::{Pair, Relation, Undecided, Verdict};
use crate::error::{Error, Result};
use crate::label::Hiding;
use crate::limits::{Limit, Limits};
use crate::lts::{Labels, Lts};
use crate::spec::Process;
use side::Side;

/// The beginnings are first compared when each side has this many states, and then at each [`GROWTH`] times as many.
const FIRST_LOOK: usize = if cfg!(test) { 2 } else { 64 };
/// So all looks together cost little more than the last.
const GROWTH: usize = 8;
/// Up to this many states a look is cheap, and a second thread does not pay.
const SMALL: usize = 4096;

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
    let relation = relation.into();
    let decide = |mut sides: Sides<'_>| match sides.search(relation)? {
        Some(verdict) => Ok(verdict),
        None => sides.into_pair()?.0.compare(relation, limits),
    };
    match Sides::new([left.into(), right.into()], &Hiding::default(), limits).and_then(decide) {
        Err(Error::Limit(limit)) => Ok(limit.into()),
        outcome => outcome,
    }
}

/// Both sides of a comparison, each explored to some depth.
pub(crate) struct Sides<'a> {
    sides: [Side; 2],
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

impl<'a> Sides<'a> {
    /// The actions `hide` are silent in all that comes out.
    pub(crate) fn new([left, right]: [Model; 2], hide: &'a Hiding, limits: &'a Limits) -> Result<Self> {
        Ok(Self { sides: [Side::new(left, limits)?, Side::new(right, limits)?], hide, limits })
    }

    /// Explores until both sides are whole, unless a verdict comes first: a difference, or a limit.
    pub(crate) fn search(&mut self, relation: Relation) -> Result<Option<Verdict>> {
        if relation.ignores_tau() {
            self.grow(usize::MAX, usize::MAX)?;
            return Ok(self.limit().map(Verdict::from));
        }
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
            if limit.is_some() || states <= SMALL || !self.sides.iter().all(Side::is_ending) {
                match self.look(relation) {
                    Ok(Look::Different(verdict)) => return Ok(Some(verdict)),
                    Ok(Look::Alike(alike)) => depth = Some(alike),
                    Ok(Look::Nothing) => depth = None,
                    // The exploration decides when to give up.
                    Err(Error::Limit(_)) => {}
                    Err(error) => return Err(error),
                }
            }
            if let Some(limit) = limit {
                return Ok(Some(Verdict::Undecided(Undecided { limit, depth })));
            }
            states = states.saturating_mul(GROWTH);
        }
    }

    /// The labels of both sides, before any is hidden, if all are known.
    pub(crate) fn labels(&self) -> Option<[&Labels; 2]> {
        self.is_whole().then(|| self.sides.each_ref().map(|side| side.system.labels()))
    }

    fn is_whole(&self) -> bool {
        self.sides.iter().all(|side| side.system.is_complete())
    }

    /// Both systems whole, and the number of states of the left.
    pub(crate) fn into_pair(self) -> Result<(Pair, usize)> {
        let [left, right] = self.into_systems(None)?;
        let left_states = left.state_count();
        Ok((Pair::new(left, right)?, left_states))
    }

    /// Both systems, of which at least the first `depth` steps are right.
    pub(crate) fn into_systems(mut self, depth: Option<usize>) -> Result<[Lts; 2]> {
        let depth = depth.unwrap_or(usize::MAX);
        self.grow(usize::MAX, depth)?;
        match self.sides.iter().filter(|side| side.system.depth() < depth).find_map(|side| side.limit.clone())
        {
            Some(limit) => Err(limit.into()),
            None => Ok(self.sides.map(|side| side.system.into_lts().hidden(self.hide))),
        }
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
        let pair = Pair::new(left?.hidden(self.hide), right?.hidden(self.hide))?;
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
