//! Writes the transitions of a system that is never held whole.

use std::io::{self, Write};

use super::write::{Lines, Middles};
use crate::system::lts::{Labels, State, Step};

/// How many bytes are gathered for one write.
const BUFFER: usize = 1 << 17;

/// Writes transition lines as they come, through a buffer; the header is the caller's business.
pub(crate) struct LineWriter<W> {
    out: W,
    middles: Middles,
    lines: Lines,
}

impl<W: Write> LineWriter<W> {
    pub(crate) fn new(out: W) -> Self {
        Self { out, middles: Middles::default(), lines: Lines::default() }
    }

    /// Writes one line for each step. `labels` may grow between calls, but not change.
    pub(crate) fn write_state(&mut self, from: State, steps: &[Step], labels: &Labels) -> io::Result<()> {
        self.middles.catch_up(labels);
        self.lines.push(from, steps.iter().copied(), &self.middles);
        if self.lines.filled >= BUFFER { self.lines.empty_into(&mut self.out) } else { Ok(()) }
    }

    /// Writes what is still buffered, and hands back the destination.
    pub(crate) fn finish(mut self) -> io::Result<W> {
        self.lines.empty_into(&mut self.out)?;
        self.out.flush()?;
        Ok(self.out)
    }
}
