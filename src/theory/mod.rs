//! The paper's equational theory.
//!
//! [`axioms`] is the one table. [`proof`] checks derivations against it.

pub(crate) mod axioms;
pub(crate) mod proof;
mod terms;
