//! The Aldebaran format: `des (initial, transitions, states)`, then one `(from, label, to)` a line.

mod chunks;
mod line;
mod read;
mod scan;
#[cfg(any(test, feature = "cli"))]
mod stream;
#[cfg(test)]
mod tests;
mod transitions;
mod write;

pub(crate) use line::{EXPECTED_HEADER, has_header, reject_headless};
pub(crate) use read::read;
#[cfg(any(test, feature = "cli"))]
pub(crate) use stream::LineWriter;
#[cfg(feature = "cli")]
pub(crate) use write::header;
