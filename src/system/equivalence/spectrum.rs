//! Which of all the relations hold between two systems.

use std::collections::HashMap;

use super::{Equivalence, Pair, Preorder, Relation};
use crate::base::limits::{Limit, Limits};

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
#[derive(Clone, Debug, Default)]
pub struct Spectrum(HashMap<(Equivalence, Question), bool>);

impl Spectrum {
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
        let mut quotients = Quotients { pair, made: HashMap::new() };
        self.glance_at(&mut quotients, limits);
        // What a glance does not refute mostly holds, and then the finest settle most.
        self.ask(Equivalence::all(), |relation, question| {
            quotients.answer(relation, question, |_| usize::MAX, limits)
        });
    }

    /// Decides those that take little work.
    pub(crate) fn glance(&mut self, pair: &Pair, limits: &Limits) {
        self.glance_at(&mut Quotients { pair, made: HashMap::new() }, limits);
    }

    fn glance_at(&mut self, quotients: &mut Quotients<'_>, limits: &Limits) {
        let allowed = |states| GLANCE + GLANCE_GROWTH * states;
        self.glance_by(|relation, question| quotients.answer(relation, question, allowed, limits));
    }

    /// Puts what is open to `answer`, which may not know.
    ///
    /// A bisimilarity is cheap and implies much if it holds. Of the others the coarsest come first, as they
    /// settle most if they fail.
    pub(crate) fn glance_by(&mut self, answer: impl FnMut(Relation, Question) -> Option<bool>) {
        let bisimilarities = Equivalence::all().filter(|kernel| kernel.preorder().is_none());
        let others = Equivalence::all().rev().filter(|kernel| kernel.preorder().is_some());
        self.ask(bisimilarities.chain(others), answer);
    }

    /// Tries the open cells of these `rows`.
    fn ask(
        &mut self,
        rows: impl Iterator<Item = Equivalence>,
        mut answer: impl FnMut(Relation, Question) -> Option<bool>,
    ) {
        for kernel in rows {
            let (relation, questions) = match kernel.preorder() {
                Some(preorder) => (preorder.into(), &[Question::LeftInRight, Question::RightInLeft][..]),
                None => (kernel.into(), &[Question::Equivalent][..]),
            };
            for &question in questions {
                if self.holds(kernel, question).is_none()
                    && let Some(holds) = answer(relation, question)
                {
                    self.learn(kernel, question, holds);
                }
            }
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

/// One pair, reduced by each of the bisimilarities that relations start from, as they are needed.
struct Quotients<'a> {
    pair: &'a Pair,
    made: HashMap<Equivalence, Pair>,
}

impl Quotients<'_> {
    fn fit_for(&mut self, relation: Relation, limits: &Limits) -> Result<&mut Pair, Limit> {
        let by = relation.preserved_by();
        if !self.made.contains_key(&by) {
            let source = self.made.get(&Equivalence::Strong).unwrap_or(self.pair);
            self.made.insert(by, source.reduced_for(relation, limits)?);
        }
        Ok(self.made.get_mut(&by).expect("it was just made"))
    }

    /// Decides `relation` the way round that `question` asks, with the states that are `allowed` for a
    /// quotient of its size.
    fn answer(
        &mut self,
        relation: Relation,
        question: Question,
        allowed: fn(usize) -> usize,
        limits: &Limits,
    ) -> Option<bool> {
        let quotient = self.fit_for(relation, limits).ok()?;
        let (left, right) = (quotient.left, quotient.right);
        if relation.kernel() == relation.preserved_by() {
            return Some(left == right);
        }
        if question == Question::RightInLeft {
            (quotient.left, quotient.right) = (right, left);
        }
        let most = allowed(quotient.lts.state_count()).min(limits.max_states());
        let holds = quotient.is_related(relation, &limits.clone().with_max_states(most));
        (quotient.left, quotient.right) = (left, right);
        holds.ok()
    }
}
