//! Equivalences on transition systems.

pub(crate) mod refine;
