//! Failures (Brookes, Hoare and Roscoe 1984): a trace, and a set of actions that can be refused after it.

use super::Equivalence::{CompletedTrace, Failures, FailuresDivergence, WeakFailures, WeakTrace};
use super::{Defence, Definition, Sight, Silence, inclusion};

pub(super) const FAILURES: Definition = Definition {
    name: "failures",
    aliases: &[],
    implies: &[CompletedTrace, WeakFailures, FailuresDivergence],
    silence: Silence::None,
    method: inclusion(Sight::Refusals, Defence::AllRuns),
    reduce: None,
};

pub(super) const TRACE: Definition = Definition {
    name: "failure-trace",
    aliases: &[],
    implies: &[Failures],
    silence: Silence::None,
    method: inclusion(Sight::Refusals, Defence::MatchingRuns),
    reduce: None,
};

pub(super) const WEAK: Definition = Definition {
    name: "weak-failures",
    aliases: &[],
    implies: &[WeakTrace],
    silence: Silence::Weak,
    method: inclusion(Sight::Refusals, Defence::AllRuns),
    reduce: None,
};

pub(super) const DIVERGENCE: Definition = Definition {
    name: "failures-divergence",
    aliases: &[],
    implies: &[],
    silence: Silence::Weak,
    method: inclusion(Sight::Divergence, Defence::AllRuns),
    reduce: None,
};
