//! Writes `.aut` files.

use std::io::{self, Write};
use std::ops::Range;

use crate::lts::{Label, Labels, Lts, State, Step};

/// How many bytes are gathered for one write.
const BUFFER: usize = 1 << 17;
/// Texts are copied in blocks of this size, which is faster than copying their exact length.
const BLOCK: usize = 32;

/// The first line of a file whose initial state is 0.
pub(crate) fn header(states: usize, transitions: usize) -> String {
    format!("des (0,{transitions},{states})\n")
}

/// Formats transition lines and buffers them; the header is the caller's business.
pub(crate) struct LineWriter<W> {
    out: W,
    buffer: Vec<u8>,
    filled: usize,
    /// `,"label",` for each label so far, each padded to whole blocks.
    middles: Vec<u8>,
    middle_of: Vec<Range<usize>>,
}

impl<W: Write> LineWriter<W> {
    pub(crate) fn new(out: W) -> Self {
        Self { out, buffer: Vec::new(), filled: 0, middles: Vec::new(), middle_of: Vec::new() }
    }

    /// Writes one line for each step. `labels` may grow between calls, but not change.
    pub(crate) fn write_state(&mut self, from: State, steps: &[Step], labels: &Labels) -> io::Result<()> {
        while self.middle_of.len() < labels.len() {
            let start = self.middles.len();
            write!(self.middles, ",\"{}\",", labels.text(Label(self.middle_of.len() as u32)))?;
            self.middle_of.push(start..self.middles.len());
            self.middles.resize(self.middles.len().next_multiple_of(BLOCK), 0);
        }
        let mut front = [b'('; 16];
        let front_length = 1 + put_number(&mut front[1..], from.0);
        for step in steps {
            let middle = self.middle_of[step.label.index()].clone();
            if self.filled + middle.len() + 2 * BLOCK > self.buffer.len() {
                self.make_room(middle.len() + 2 * BLOCK)?;
            }
            let line = &mut self.buffer[self.filled..];
            line[..front.len()].copy_from_slice(&front);
            for done in (0..middle.len()).step_by(BLOCK) {
                line[front_length + done..][..BLOCK]
                    .copy_from_slice(&self.middles[middle.start + done..][..BLOCK]);
            }
            let mut end = front_length + middle.len();
            end += put_number(&mut line[end..], step.target.0);
            line[end..end + 2].copy_from_slice(b")\n");
            self.filled += end + 2;
        }
        Ok(())
    }

    #[cold]
    fn make_room(&mut self, room: usize) -> io::Result<()> {
        self.out.write_all(&self.buffer[..self.filled])?;
        self.filled = 0;
        self.buffer.resize(room.max(BUFFER), 0);
        Ok(())
    }

    /// Writes what is still buffered, and hands back the destination.
    pub(crate) fn finish(mut self) -> io::Result<W> {
        self.out.write_all(&self.buffer[..self.filled])?;
        self.out.flush()?;
        Ok(self.out)
    }
}

/// Puts `number` at the start of `out`, which has room for ten bytes, and gives its length.
#[inline]
fn put_number(out: &mut [u8], number: u32) -> usize {
    const EIGHT_DIGITS: u32 = 100_000_000;
    let (lead, digits) = (number / EIGHT_DIGITS, digits(number % EIGHT_DIGITS));
    let (start, zeros) =
        if lead > 0 { (put_lead(out, lead), 0) } else { (0, (digits.trailing_zeros() / 8).min(7)) };
    let text = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros);
    out[start..start + 8].copy_from_slice(&text.to_le_bytes());
    start + 8 - zeros as usize
}

#[cold]
fn put_lead(out: &mut [u8], lead: u32) -> usize {
    put_number(out, lead)
}

/// The eight decimal digits of `number`, one in each byte, the first in the lowest.
#[inline]
fn digits(number: u32) -> u64 {
    // Each step halves all fields at once; the factors divide by 100 and by 10.
    let quads = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let high = ((quads * 5243) >> 19) & 0x0000_007f_0000_007f;
    let pairs = high | (quads - high * 100) << 16;
    let high = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    high | (pairs - high * 10) << 8
}

impl Lts {
    /// Writes this system in the Aldebaran format, with 0 as its initial state and every label quoted.
    ///
    /// It buffers by itself, and the bytes are the same on every run.
    ///
    /// ```
    /// let lts = bisim::Lts::read_aut("des (1, 1, 2)\n(1, a, 0)\n".as_bytes())?;
    /// let mut text = Vec::new();
    /// lts.write_aut(&mut text)?;
    /// assert_eq!(text, b"des (0,1,2)\n(0,\"a\",1)\n");
    /// # Ok::<(), bisim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_aut(&self, mut out: impl Write) -> io::Result<()> {
        out.write_all(header(self.state_count(), self.transition_count()).as_bytes())?;
        let mut lines = LineWriter::new(out);
        let swap = |state: State| match state {
            State(0) => self.initial,
            _ if state == self.initial => State(0),
            _ => state,
        };
        let mut row = Vec::new();
        for state in self.states() {
            row.clear();
            row.extend(self.steps(swap(state)).map(|step| Step { target: swap(step.target), ..step }));
            lines.write_state(state, &row, &self.labels)?;
        }
        lines.finish().map(drop)
    }
}
