//! The paper's equational theory.
//!
//! [`axioms`] is the one table, and it has three readers:
//!
//! - [`sample`] tests each axiom on random instances against the transition rules;
//! - [`rewrite`] applies them, for [`eliminate()`] and [`prove`];
//! - [`proof`] checks a derivation step by step, without the other two.

pub(crate) mod axioms;
mod derivation;
mod eliminate;
mod normal;
pub(crate) mod proof;
mod prove;
mod rewrite;
pub(crate) mod sample;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use eliminate::{DEFAULT_MAX_STATES, eliminate};
pub(crate) use prove::Claim;
