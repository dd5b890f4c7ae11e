//! Impossible futures (Voorhoeve and Mauw 2001): a weak trace, and a set of them that can be impossible after it.

use super::Equivalence::WeakTrace;
use super::{Defence, Definition, Sight, Silence, inclusion};

pub(super) const IMPOSSIBLE: Definition = Definition {
    name: "impossible-futures",
    aliases: &[],
    implies: &[WeakTrace],
    silence: Silence::Weak,
    method: inclusion(Sight::Futures, Defence::AllRuns),
    reduce: None,
};
