//! Simulation (Milner 1971): with `tau`, without it, and coupled (Parrow and Sjödin 1992).

use super::Equivalence::{ImpossibleFutures, Trace, WeakSimulation, WeakTrace};
use super::{Defence, Definition, Sight, Silence, inclusion};

pub(super) const SIMULATION: Definition = Definition {
    name: "simulation",
    aliases: &["sim"],
    implies: &[Trace, WeakSimulation],
    silence: Silence::None,
    method: inclusion(Sight::Steps, Defence::OneRun),
    reduce: None,
};

pub(super) const WEAK: Definition = Definition {
    name: "weak-simulation",
    aliases: &[],
    implies: &[WeakTrace],
    silence: Silence::Weak,
    method: inclusion(Sight::Steps, Defence::OneRun),
    reduce: None,
};

pub(super) const COUPLED: Definition = Definition {
    name: "coupled-simulation",
    aliases: &["coupled-sim"],
    implies: &[WeakSimulation, ImpossibleFutures],
    silence: Silence::Weak,
    method: inclusion(Sight::Steps, Defence::Coupled),
    reduce: None,
};
