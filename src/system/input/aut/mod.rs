//! Reads the Aldebaran format: `des (initial, transitions, states)`, then one `(from, label, to)` a line.

mod chunks;
mod line;
mod read;
mod scan;
#[cfg(test)]
mod tests;

pub(super) use line::{EXPECTED_HEADER, has_header, reject_headless};
pub(super) use read::read;

use crate::system::lts::Lts;

/// What a `.aut` file holds.
#[derive(Clone, Debug)]
pub(crate) struct AutFile {
    /// The part that its initial state reaches.
    pub(crate) lts: Lts,
    /// Whether it has LTSA's state `-1`, which has become a state with a step `ERROR` to itself.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command prints a note"))]
    pub(crate) has_error_state: bool,
}
