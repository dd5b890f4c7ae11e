//! The questions that users ask of a model. Each is answered with as little exploration as it needs.

pub(crate) mod certificate;
pub(crate) mod check;
pub(crate) mod comparison;
pub(crate) mod compose;
pub(crate) mod logic;
