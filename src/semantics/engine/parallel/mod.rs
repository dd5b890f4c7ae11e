//! Parallel composition, in both languages.
//!
//! A *port* is an action that a component can do. The [`Wiring`] of a [`Skeleton`] tells which ports act
//! together, and as what. A port that *waits* has holes for arguments, which the wiring fills from
//! its partners; only then is its component asked for steps.

mod channels;
pub(in crate::semantics) mod decompose;
mod groups;
mod join;
mod realise;
mod skeleton;
mod wiring;

pub(super) use self::channels::Channels;
pub(super) use self::join::Partners;
pub(crate) use self::realise::Request;
pub(crate) use self::skeleton::{Skeleton, Top};
pub(crate) use self::wiring::{Offer, Port, Wiring};
