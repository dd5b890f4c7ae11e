//! The language of mCRL2, without time and probabilities.

pub(crate) mod ast;
pub(crate) mod check;
pub(crate) mod grammar;
mod termination;
#[cfg(test)]
mod tests;
