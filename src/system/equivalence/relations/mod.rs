//! The relations. To add one, write its [`Definition`] in a file here, and give it a line in the table below.
//!
//! Its names, its preorder, its row in `--all`, its place and its game in the report, and the formulas
//! that a certificate may use all follow from that.

mod branching;
mod failures;
mod futures;
mod readiness;
mod simulation;
mod strong;
mod trace;
mod weak;

use super::inclusion::{Defence, Inclusion, Sight};
use super::{Decision, Pair};
use crate::base::limits::{Limit, Limits};
use crate::system::lts::Lts;

/// Each line is a variant, its definition, what the equivalence means and, if there is one, what its preorder means.
macro_rules! relations {
    ($($(#[$default:meta])? $name:ident = $definition:path, $equivalent:literal $(, $below:literal)?;)*) => {
        /// An equivalence on transition systems. All of them observe successful termination.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Equivalence {
            $($(#[$default])? #[doc = $equivalent] $name,)*
        }

        /// A preorder: it asks whether the right allows all that the left does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Preorder {
            $($(#[doc = $below] $name,)?)*
        }

        impl Equivalence {
            pub(super) const LISTED: &[Self] = &[$(Self::$name),*];

            pub(crate) fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$name => &$definition,)*
                }
            }
        }

        impl Preorder {
            /// Each with the equivalence of systems that include each other, and with what it means.
            pub(super) const LISTED: &[(Self, Equivalence, &str)] =
                &[$($((Self::$name, Equivalence::$name, $below),)?)*];
        }
    };
}

relations! {
    #[default]
    Strong = strong::STRONG, "Strong bisimilarity: each step is matched by the same step.";
    DpBranching = branching::DIVERGENT, "Branching bisimilarity that also observes endless runs of silent steps.";
    RootedBranching = branching::ROOTED, "Branching bisimilarity in which the first step is matched strongly.";
    Branching = branching::BRANCHING, "Branching bisimilarity: silent steps that give up no choice do not count.";
    Weak = weak::WEAK, "Weak bisimilarity: a step is matched with any silent steps before and after it.";
    Simulation = simulation::SIMULATION, "Each simulates the other.", "The right can mimic the left, step by step.";
    Trace = trace::TRACE, "The same finite traces.", "Each trace of the left is one of the right.";
    WeakTrace = trace::WEAK, "The same traces, with `tau` left out.", "Traces, with `tau` left out.";
    CompletedTrace = trace::COMPLETED, "The same traces and deadlocks.", "Traces, and those that end in a deadlock.";
    Failures = failures::FAILURES, "The same failures.", "Traces, and what can be refused after each.";
    Readiness = readiness::READINESS, "The same ready pairs.", "Traces, and exactly what is offered after each.";
    FailureTrace = failures::TRACE, "The same failure traces.", "Traces, with what is refused at each step.";
    ReadyTrace = readiness::TRACE, "The same ready traces.", "Traces, with exactly what is offered at each step.";
    ReadySimulation = readiness::SIMULATION, "Ready simulation both ways.", "Simulation by states with the same offers.";
    WeakFailures = failures::WEAK, "The same stable failures.", "Weak traces, and what stable states refuse.";
    FailuresDivergence = failures::DIVERGENCE, "The same failures and divergences.", "Stable failures, until a divergence allows anything.";
    ImpossibleFutures = futures::IMPOSSIBLE, "The same impossible futures.", "Weak traces, and which others can become impossible after each.";
    WeakSimulation = simulation::WEAK, "Weak simulation both ways.", "Simulation, with any silent steps around each match.";
    CoupledSimulation = simulation::COUPLED, "Coupled simulation both ways.", "Weak simulation in which the right can always silently get below the left.";
    RootedWeak = weak::ROOTED, "Weak bisimilarity in which a first silent step is matched by at least one.";
    DpWeak = weak::DIVERGENT, "Weak bisimilarity that also observes endless runs of silent steps.";
}

/// All that there is to know about one equivalence, and about its preorder.
pub(crate) struct Definition {
    pub(super) name: &'static str,
    /// The names that mCRL2 gives it.
    pub(super) aliases: &'static [&'static str],
    /// The finest of the coarser ones. Where both have a preorder, the implication holds of those too.
    pub(super) implies: &'static [Equivalence],
    pub(crate) silence: Silence,
    pub(crate) method: Method,
    pub(super) reduce: Option<Reduction>,
}

/// What is made of `tau`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Silence {
    /// It is an action like any other.
    None,
    /// Silent steps that give up no choice may come before a matching step.
    Branching,
    /// Any silent steps may come before and after it.
    Weak,
}

#[derive(Clone, Copy)]
pub(crate) enum Method {
    Bisimilarity(Bisimilarity),
    /// The relation is a preorder, or holds if that does both ways.
    Inclusion(Inclusion),
}

#[derive(Clone, Copy)]
pub(crate) struct Bisimilarity {
    /// Whether the first step cannot be matched by standing still.
    pub(crate) rooted: bool,
    /// Whether an endless run of silent steps has to be matched.
    pub(crate) divergence: bool,
    pub(super) decide: for<'a> fn(&'a Pair, &'a Limits) -> Decision<'a>,
    /// The class of each state, numbered from 0. Under a rooted relation they hold after the first step.
    pub(super) classes: Classes,
}

pub(crate) type Classes = fn(&Lts, &Limits) -> Result<Vec<u32>, Limit>;
/// For a bisimilarity, state `c` of the result is class `c`.
pub(crate) type Reduction = fn(Lts, &Limits) -> Result<Lts, Limit>;

const fn inclusion(sight: Sight, defence: Defence) -> Method {
    Method::Inclusion(Inclusion { sight, defence })
}
