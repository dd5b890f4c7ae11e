//! The outcome of a comparison.

use std::fmt::{self, Display, Formatter};

use super::inclusion::Observation;
use super::reason;
use crate::base::limits::Limit;
use crate::system::formula::Formula;

/// The answer to a comparison.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The two are equivalent; for a preorder, the left is included in the right.
    Related,
    /// They are not.
    Different(Difference),
    /// A limit was reached first.
    Undecided(Undecided),
}

impl Verdict {
    /// Whether the relation was shown to hold.
    pub fn is_related(&self) -> bool {
        matches!(self, Self::Related)
    }

    /// Whether the relation holds, if that was decided.
    pub(crate) fn holds(&self) -> Option<bool> {
        (!matches!(self, Self::Undecided(_))).then(|| self.is_related())
    }
}

impl From<Limit> for Verdict {
    fn from(limit: Limit) -> Self {
        Self::Undecided(Undecided { limit, depth: None })
    }
}

/// One of the two systems in a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The first.
    Left,
    /// The second.
    Right,
}

impl Side {
    /// The left, unless `right`.
    pub(super) fn right_if(right: bool) -> Self {
        if right { Self::Right } else { Self::Left }
    }
}

impl Display for Side {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Left { "left" } else { "right" })
    }
}

/// Why two systems differ. It displays as a line of plain words.
#[derive(Clone, Debug)]
pub struct Difference {
    formula: Result<Formula, Limit>,
    /// What the formula says, if that is one run and what is seen along it.
    observation: Option<Box<Observation>>,
}

impl Difference {
    pub(super) fn new(formula: Result<Formula, Limit>) -> Self {
        Self { formula, observation: None }
    }

    pub(super) fn observed(observation: Observation, formula: Formula) -> Self {
        Self { formula: Ok(formula), observation: Some(Box::new(observation)) }
    }

    /// The one run that shows the difference. There is one for each relation on traces, unless a limit was reached.
    pub fn observation(&self) -> Option<&Observation> {
        self.observation.as_deref()
    }

    /// A formula that was confirmed true of the left and false of the right.
    ///
    /// It is in a logic that cannot tell related systems apart. For strong bisimilarity its modal
    /// depth is the least possible. There is none only if a limit was reached after the verdict.
    pub fn formula(&self) -> Option<&Formula> {
        self.formula.as_ref().ok()
    }

    pub(crate) fn formula_or_limit(&self) -> Result<&Formula, Limit> {
        self.formula.as_ref().map_err(Limit::clone)
    }

    /// The side that has a trace which the other lacks, and that trace, if that is all the formula says.
    ///
    /// For the trace relations it is, and no trace is shorter. Termination is the label `Terminate`.
    pub fn trace(&self) -> Option<(Side, Vec<&str>)> {
        self.observation().map_or_else(|| reason::trace(self.formula()?), Observation::bare_trace)
    }
}

impl Display for Difference {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (&self.formula, &self.observation) {
            (Ok(_), Some(observation)) => observation.fmt(f),
            (Ok(formula), None) => f.write_str(&reason::words(formula)),
            (Err(limit), _) => write!(f, "the verdict is certain, but no reason was found: {limit}"),
        }
    }
}

/// A comparison that was cut short.
#[derive(Clone, Debug)]
pub struct Undecided {
    pub(crate) limit: Limit,
    pub(crate) depth: Option<usize>,
}

impl Undecided {
    /// The limit that was reached.
    pub fn limit(&self) -> &Limit {
        &self.limit
    }

    /// A depth to which the two are known to be strongly bisimilar: no difference shows within so many steps.
    pub fn depth(&self) -> Option<usize> {
        self.depth
    }
}

impl Display for Undecided {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(depth) = self.depth {
            write!(f, "strongly bisimilar to depth {depth}; ")?;
        }
        self.limit.fmt(f)
    }
}
