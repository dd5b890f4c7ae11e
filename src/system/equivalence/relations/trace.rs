//! Traces (Hoare 1980): with `tau`, without it, and with the deadlocks at their ends.

use super::Equivalence::{Trace, WeakTrace};
use super::{Defence, Definition, Sight, Silence, inclusion};
use crate::system::equivalence::inclusion::determinised;
use crate::system::equivalence::refine::{self, Divergence};

pub(super) const TRACE: Definition = Definition {
    name: "trace",
    aliases: &["trace-ac"],
    implies: &[WeakTrace],
    silence: Silence::None,
    method: inclusion(Sight::Steps, Defence::AllRuns),
    reduce: Some(|mut lts, limits| {
        lts = refine::strong(&lts, limits)?.quotient(&lts);
        determinised(&lts, false, limits)
    }),
};

pub(super) const WEAK: Definition = Definition {
    name: "weak-trace",
    aliases: &["weak-trace-ac"],
    implies: &[],
    silence: Silence::Weak,
    method: inclusion(Sight::Steps, Defence::AllRuns),
    reduce: Some(|mut lts, limits| {
        lts = refine::branching(&lts, Divergence::Ignore, limits)?.quotient(&lts);
        determinised(&lts, true, limits)
    }),
};

pub(super) const COMPLETED: Definition = Definition {
    name: "completed-trace",
    aliases: &[],
    implies: &[Trace],
    silence: Silence::None,
    method: inclusion(Sight::Deadlock, Defence::AllRuns),
    reduce: None,
};
