//! Answers without building the whole system: hides early, reduces the parts, and composes a few at a time.
//!
//! A process whose top is a merge is a network of components and rules. Strong, branching and rooted
//! branching bisimilarity, with or without divergence, are congruences for such networks, as long as no
//! rule blocks, renames or synchronises a silent step. So a step is silent only once its rule is hidden
//! and lies within one part. Until then, even the `tau` of ACP is a port like any other.
//!
//! | File | Job |
//! | --- | --- |
//! | [`goal`] | says what a question needs |
//! | [`composer`], [`race`](mod@race) | share the work with the flat exploration |
//! | [`assembly`], [`order`], [`board`] | pick parts, and replace them by their reduced product |
//! | [`product`], [`group`], [`confluence`], [`persistence`], [`tuples`] | build one product |
//! | [`composed`], [`lift`] | turn a run of the result into one of the process |

mod assembly;
mod board;
mod composed;
mod composer;
mod confluence;
mod goal;
mod group;
mod lift;
mod order;
mod persistence;
mod product;
mod race;
#[cfg(test)]
mod tests;
mod tuples;

pub(crate) use composed::{Ancestry, Composed, RealRun};
pub(crate) use composer::Composer;
pub(crate) use goal::Goal;
pub(crate) use race::{Finding, race};
