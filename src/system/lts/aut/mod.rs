//! Writes the Aldebaran format: `des (initial, transitions, states)`, then one `(from, label, to)` a line.

#[cfg(any(test, feature = "cli"))]
mod stream;
mod write;

#[cfg(any(test, feature = "cli"))]
pub(crate) use stream::LineWriter;
#[cfg(feature = "cli")]
pub(crate) use write::header;
