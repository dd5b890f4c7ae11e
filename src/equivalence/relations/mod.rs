//! The equivalences. To add one, write its [`Definition`] in a file here, and list it below.

mod branching;
mod rooted;
mod simulation;
mod strong;
mod trace;
mod weak;

use super::Pair;
use crate::formula::Formula;
use crate::limits::{Limit, Limits};
use crate::lts::Lts;

/// An equivalence on transition systems. All of them observe successful termination.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Equivalence {
    /// Strong bisimilarity: each step is matched by the same step.
    #[default]
    Strong,
    /// Branching bisimilarity that also observes endless runs of silent steps.
    DpBranching,
    /// Branching bisimilarity in which the first step is matched strongly.
    RootedBranching,
    /// Branching bisimilarity: silent steps that give up no choice do not count.
    Branching,
    /// Weak bisimilarity: a step is matched with any silent steps before and after it.
    Weak,
    /// Each simulates the other.
    Simulation,
    /// The same finite traces.
    Trace,
    /// The same finite traces, with `tau` left out.
    WeakTrace,
}

impl Equivalence {
    /// Each comes before those that it implies.
    pub(crate) const ALL: [Self; 8] = [
        Self::Strong,
        Self::DpBranching,
        Self::RootedBranching,
        Self::Branching,
        Self::Weak,
        Self::Simulation,
        Self::Trace,
        Self::WeakTrace,
    ];

    pub(super) fn definition(self) -> &'static Definition {
        match self {
            Self::Strong => &strong::STRONG,
            Self::DpBranching => &branching::DP_BRANCHING,
            Self::RootedBranching => &rooted::ROOTED_BRANCHING,
            Self::Branching => &branching::BRANCHING,
            Self::Weak => &weak::WEAK,
            Self::Simulation => &simulation::SIMULATION,
            Self::Trace => &trace::TRACE,
            Self::WeakTrace => &trace::WEAK_TRACE,
        }
    }
}

/// All that there is to know about one equivalence.
pub(super) struct Definition {
    pub(super) name: &'static str,
    pub(super) aliases: &'static [&'static str],
    pub(super) ignores_tau: bool,
    pub(super) equivalent: Procedure,
    /// The preorder of which it is the kernel.
    pub(super) included: Option<Procedure>,
    pub(super) classes: Option<Classes>,
    pub(super) reduce: Option<Reduction>,
}

pub(super) type Procedure = for<'a> fn(&'a Pair, &'a Limits) -> Decision<'a>;
pub(crate) type Classes = fn(&Lts, &Limits) -> Result<Vec<u32>, Limit>;
pub(crate) type Reduction = fn(Lts, &Limits) -> Result<Lts, Limit>;

/// `None` if the relation holds, else the reason why not.
pub(super) type Decision<'a> = Result<Option<Reason<'a>>, Limit>;

/// Finds a formula that is true of the left and false of the right, in a logic that the relation preserves.
///
/// It runs after the verdict and only if asked to, so it cannot change the verdict.
pub(super) type Reason<'a> = Box<dyn FnOnce() -> Result<Formula, Limit> + 'a>;
