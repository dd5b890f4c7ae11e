//! Readiness (Olderog and Hoare 1986): exactly which actions a state offers.

use super::Equivalence::{FailureTrace, Failures, Readiness, ReadyTrace, Simulation};
use super::{Defence, Definition, Sight, Silence, inclusion};

pub(super) const READINESS: Definition = Definition {
    name: "readiness",
    aliases: &[],
    implies: &[Failures],
    silence: Silence::None,
    method: inclusion(Sight::Offers, Defence::AllRuns),
    reduce: None,
};

pub(super) const TRACE: Definition = Definition {
    name: "ready-trace",
    aliases: &[],
    implies: &[FailureTrace, Readiness],
    silence: Silence::None,
    method: inclusion(Sight::Offers, Defence::MatchingRuns),
    reduce: None,
};

pub(super) const SIMULATION: Definition = Definition {
    name: "ready-simulation",
    aliases: &["ready-sim"],
    implies: &[ReadyTrace, Simulation],
    silence: Silence::None,
    method: inclusion(Sight::Offers, Defence::OneRun),
    reduce: None,
};
