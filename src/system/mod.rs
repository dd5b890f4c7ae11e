//! Transition systems: their labels and files, the formulas on them and the relations between them.
//!
//! Nothing here knows of process terms. Termination is a step `Terminate`, as in a file.

pub(crate) mod equivalence;
pub(crate) mod formula;
pub(crate) mod input;
pub(crate) mod label;
pub(crate) mod lts;
