//! Which of all the relations hold between two systems.

use std::collections::HashMap;

use super::{Equivalence, Pair, Preorder, Relation};
use crate::limits::{Limit, Limits};
use crate::lts::Lts;

/// A first look allows each relation this many states, and [`GLANCE_GROWTH`] for each of the reduced systems.
const GLANCE: usize = 50_000;
const GLANCE_GROWTH: usize = 2;

/// One column of the spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    Equivalent,
    LeftInRight,
    RightInLeft,
}

impl Question {
    #[cfg(any(test, feature = "cli"))]
    pub(crate) const ALL: [Self; 3] = [Self::Equivalent, Self::LeftInRight, Self::RightInLeft];

    pub(crate) fn of(relation: Relation) -> Self {
        if relation.is_preorder() { Self::LeftInRight } else { Self::Equivalent }
    }

    /// What is asked in the row of `kernel`, if that has this column.
    pub(crate) fn relation(self, kernel: Equivalence) -> Option<Relation> {
        if self == Self::Equivalent { Some(kernel.into()) } else { kernel.preorder().map(Relation::from) }
    }
}

/// Which of all the relations hold between two systems, as far as that is known.
///
/// ```
/// use bisim::{Equivalence, Limits, Lts, Preorder, Spectrum};
///
/// let early = Lts::new(0, [(0, "a", 1), (0, "a", 2), (1, "b", 3), (2, "c", 3)])?;
/// let late = Lts::new(0, [(0, "a", 1), (1, "b", 2), (1, "c", 2)])?;
/// let spectrum = Spectrum::new(early, late, &Limits::default())?;
/// assert_eq!(spectrum.finest(), [Equivalence::CompletedTrace]);
/// assert_eq!(spectrum.verdict(Preorder::Simulation), Some(true));
/// assert_eq!(spectrum.converse(Preorder::Simulation), Some(false));
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Spectrum(HashMap<(Equivalence, Question), bool>);

impl Spectrum {
    /// Decides each relation, unless it follows from others. One that reaches a limit holds up no other.
    ///
    /// # Errors
    /// If the two together have more states or transitions than can be numbered.
    pub fn new(left: Lts, right: Lts, limits: &Limits) -> Result<Self, Limit> {
        let mut spectrum = Self::default();
        spectrum.complete(&Pair::new(left, right)?, limits);
        Ok(spectrum)
    }

    /// Whether the two are equivalent, or the left is included in the right; `None` if that reached a limit.
    pub fn verdict(&self, relation: impl Into<Relation>) -> Option<bool> {
        let relation = relation.into();
        self.holds(relation.kernel(), Question::of(relation))
    }

    /// Whether the right is included in the left; `None` if that reached a limit.
    pub fn converse(&self, preorder: Preorder) -> Option<bool> {
        self.holds(preorder.kernel(), Question::RightInLeft)
    }

    /// The finest equivalences that hold.
    pub fn finest(&self) -> Vec<Equivalence> {
        self.border(Question::Equivalent, true)
    }

    /// The coarsest equivalences that fail.
    pub fn coarsest(&self) -> Vec<Equivalence> {
        self.border(Question::Equivalent, false)
    }

    /// What follows from whether `relation` holds, if that is known.
    pub(crate) fn from_verdict(relation: Relation, holds: Option<bool>) -> Self {
        let mut spectrum = Self::default();
        holds.into_iter().for_each(|holds| spectrum.learn(relation.kernel(), Question::of(relation), holds));
        spectrum
    }

    pub(crate) fn holds(&self, kernel: Equivalence, question: Question) -> Option<bool> {
        self.0.get(&(kernel, question)).copied()
    }

    /// The finest relations that are known to hold; or for `false`, the coarsest that are known to fail.
    pub(crate) fn border(&self, question: Question, holds: bool) -> Vec<Equivalence> {
        let such = Equivalence::all().filter(|&kernel| self.holds(kernel, question) == Some(holds));
        let follows =
            |it: Equivalence, from: Equivalence| if holds { from.implies(it) } else { it.implies(from) };
        such.clone().filter(|&it| !such.clone().any(|other| other != it && follows(it, other))).collect()
    }

    /// Decides what is still open. A relation that reaches a limit stays so, and holds up no other.
    pub(crate) fn complete(&mut self, pair: &Pair, limits: &Limits) {
        let mut reduced = HashMap::new();
        self.decide(pair, &mut reduced, true, limits);
        self.decide(pair, &mut reduced, false, limits);
    }

    /// Decides those that take little work.
    pub(crate) fn glance(&mut self, pair: &Pair, limits: &Limits) {
        self.decide(pair, &mut HashMap::new(), true, limits);
    }

    /// A bisimilarity is cheap and implies much if it holds. Of the others the coarsest come first, as they
    /// settle most if they fail.
    fn decide(
        &mut self,
        pair: &Pair,
        reduced: &mut HashMap<Equivalence, Pair>,
        glance: bool,
        limits: &Limits,
    ) {
        let bisimilarities = Equivalence::all().filter(|kernel| kernel.preorder().is_none());
        let preorders = Equivalence::all().rev().filter(|kernel| kernel.preorder().is_some());
        let cells = bisimilarities.map(|kernel| (kernel, Question::Equivalent)).chain(
            preorders.flat_map(|kernel| [(kernel, Question::LeftInRight), (kernel, Question::RightInLeft)]),
        );
        for (kernel, question) in cells {
            let Some(relation) = question.relation(kernel).filter(|_| self.holds(kernel, question).is_none())
            else {
                continue;
            };
            let by = relation.preserved_by();
            if !reduced.contains_key(&by) {
                let Ok(small) =
                    reduced.get(&Equivalence::Strong).unwrap_or(pair).reduced_for(relation, limits)
                else {
                    return;
                };
                reduced.insert(by, small);
            }
            let small = reduced.get_mut(&by).expect("it was just made");
            let allowed = if glance { GLANCE + GLANCE_GROWTH * small.lts.state_count() } else { usize::MAX };
            let limits = limits.clone().with_max_states(allowed.min(limits.max_states()));
            let turn = |pair: &mut Pair| {
                if question == Question::RightInLeft {
                    std::mem::swap(&mut pair.left, &mut pair.right);
                }
            };
            turn(small);
            let holds = if kernel == by {
                Ok(small.left == small.right)
            } else {
                small.is_related(relation, &limits)
            };
            turn(small);
            holds.into_iter().for_each(|holds| self.learn(kernel, question, holds));
        }
    }

    fn learn(&mut self, kernel: Equivalence, question: Question, holds: bool) {
        if question.relation(kernel).is_none() || self.0.insert((kernel, question), holds).is_some() {
            return;
        }
        for other in
            Equivalence::all().filter(|&it| if holds { kernel.implies(it) } else { it.implies(kernel) })
        {
            self.learn(other, question, holds);
        }
        let ways = [Question::LeftInRight, Question::RightInLeft];
        if question == Question::Equivalent && holds {
            ways.into_iter().for_each(|way| self.learn(kernel, way, true));
        }
        match (ways.map(|way| self.holds(kernel, way)), self.holds(kernel, Question::Equivalent)) {
            ([Some(true), Some(true)], _) => self.learn(kernel, Question::Equivalent, true),
            ([Some(false), _] | [_, Some(false)], _) => self.learn(kernel, Question::Equivalent, false),
            ([Some(true), None], Some(false)) => self.learn(kernel, Question::RightInLeft, false),
            ([None, Some(true)], Some(false)) => self.learn(kernel, Question::LeftInRight, false),
            _ => {}
        }
    }
}
