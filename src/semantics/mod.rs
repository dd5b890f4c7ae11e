//! From terms to steps and transition systems, in two ways that are tested against each other:
//! the literal [`reference`] and the fast [`Engine`].

mod engine;
mod explorer;
pub(crate) mod reference;
mod system;
mod table;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use engine::{Engine, Id, Move};
pub(crate) use explorer::Explorer;
pub(crate) use system::System;
pub(crate) use view::SchedulerView;

/// The most process names that are unfolded, one inside another, in search of a first step.
const MAX_UNFOLDINGS: usize = 250_000;
