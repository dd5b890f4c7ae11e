//! The Aldebaran format: `des (initial, transitions, states)`, then one `(from, label, to)` a line.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::{LineWriter, header};
