//! Writes `.aut` files.

use std::io::{self, Write};

use crate::lts::{Labels, Lts, State, Step};

/// The first line of a file whose initial state is 0.
pub(crate) fn header(states: usize, transitions: usize) -> String {
    format!("des (0,{transitions},{states})\n")
}

/// Formats transition lines and buffers them; the header is the caller's business.
pub(crate) struct LineWriter<W> {
    out: W,
    buffer: Vec<u8>,
}

impl<W: Write> LineWriter<W> {
    pub(crate) fn new(out: W) -> Self {
        Self { out, buffer: Vec::new() }
    }

    /// Writes one line for each step. `labels` may grow between calls, but not change.
    pub(crate) fn write_state(&mut self, from: State, steps: &[Step], labels: &Labels) -> io::Result<()> {
        for step in steps {
            writeln!(self.buffer, "({},\"{}\",{})", from.0, labels.text(step.label), step.target.0)?;
        }
        if self.buffer.len() > 1 << 16 {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Writes what is still buffered, and hands back the destination.
    pub(crate) fn finish(mut self) -> io::Result<W> {
        self.out.write_all(&self.buffer)?;
        self.out.flush()?;
        Ok(self.out)
    }
}

impl Lts {
    /// Writes this system in the Aldebaran format, with 0 as its initial state and every label quoted.
    pub fn write_aut(&self, mut out: impl Write) -> io::Result<()> {
        out.write_all(header(self.state_count(), self.transition_count()).as_bytes())?;
        let swap = |state: State| match state {
            State(0) => self.initial,
            _ if state == self.initial => State(0),
            _ => state,
        };
        let mut lines = LineWriter::new(out);
        for state in self.states() {
            let steps: Vec<_> =
                self.steps(swap(state)).map(|step| Step { target: swap(step.target), ..step }).collect();
            lines.write_state(state, &steps, &self.labels)?;
        }
        lines.finish().map(drop)
    }
}
