//! Writes `.aut` files.

use std::io::{self, Write};
use std::ops::Range;

use crate::base::parallel;
use crate::system::lts::{Label, Labels, Lts, State, Step};

/// How many lines a thread formats at a time.
const LINES: usize = if cfg!(test) { 16 } else { 1 << 14 };
/// Texts are copied in blocks of this size, which is faster than copying their exact length.
const BLOCK: usize = 32;

/// The first line of a file whose initial state is 0.
pub(crate) fn header(states: usize, transitions: usize) -> String {
    format!("des (0,{transitions},{states})\n")
}

/// `,"label",` for each label, padded to whole blocks.
#[derive(Default)]
pub(super) struct Middles {
    bytes: Vec<u8>,
    spans: Vec<Range<usize>>,
}

impl Middles {
    #[inline]
    pub(super) fn catch_up(&mut self, labels: &Labels) {
        for label in self.spans.len()..labels.len() {
            let start = self.bytes.len();
            self.bytes.extend([",\"", labels.text(Label(label as u32)), "\","].concat().bytes());
            self.spans.push(start..self.bytes.len());
            self.bytes.resize(self.bytes.len().next_multiple_of(BLOCK), 0);
        }
    }
}

/// Formatted lines, with room behind them for copying too much.
#[derive(Default)]
pub(super) struct Lines {
    bytes: Vec<u8>,
    pub(super) filled: usize,
}

impl Lines {
    #[inline]
    pub(super) fn push(&mut self, from: State, steps: impl Iterator<Item = Step>, middles: &Middles) {
        let mut front = [b'('; 16];
        let front_length = 1 + put_number(&mut front[1..], from.0);
        for step in steps {
            let middle = middles.spans[step.label.index()].clone();
            let room = self.filled + middle.len() + 2 * BLOCK;
            if self.bytes.len() < room {
                self.bytes.resize(room + 4096, 0);
            }
            let line = &mut self.bytes[self.filled..];
            line[..front.len()].copy_from_slice(&front);
            let mut done = 0;
            while done < middle.len() {
                line[front_length + done..][..BLOCK]
                    .copy_from_slice(&middles.bytes[middle.start + done..][..BLOCK]);
                done += BLOCK;
            }
            let mut end = front_length + middle.len();
            end += put_number(&mut line[end..], step.target.0);
            line[end..end + 2].copy_from_slice(b")\n");
            self.filled += end + 2;
        }
    }

    pub(super) fn empty_into(&mut self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.bytes[..std::mem::take(&mut self.filled)])
    }
}

/// Puts `number` at the start of `out`, which has room for ten bytes, and gives its length.
#[inline(always)]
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
#[inline(never)]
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
        let mut middles = Middles::default();
        middles.catch_up(&self.labels);
        let swap = |state: State| match state {
            State(0) => self.initial,
            _ if state == self.initial => State(0),
            _ => state,
        };
        let format = |states: Range<u32>, lines: &mut Lines| {
            for state in states.map(State) {
                let steps = self.steps(swap(state)).map(|step| Step { target: swap(step.target), ..step });
                lines.push(state, steps, &middles);
            }
        };
        let mut next = 0;
        let mut shares = std::iter::from_fn(|| {
            let (start, states) = (next, self.state_count());
            let enough = self.offsets[start] as usize + LINES;
            next += self.offsets[start..states].partition_point(|&offset| (offset as usize) < enough);
            (start < states).then_some(start as u32..next as u32)
        })
        .peekable();
        let threads = parallel::parts(self.transition_count() / 4);
        let [mut ready, mut blank]: [Vec<_>; 2] =
            [(); 2].map(|()| (0..2 * threads).map(|_| Lines::default()).collect());
        // This thread writes one batch while the others format the next.
        while threads > 1 && shares.peek().is_some() {
            rayon::in_place_scope(|scope| {
                for (lines, states) in blank.iter_mut().zip(&mut shares) {
                    scope.spawn(|_| format(states, lines));
                }
                ready.iter_mut().try_for_each(|lines| lines.empty_into(&mut out))
            })?;
            std::mem::swap(&mut ready, &mut blank);
        }
        for states in shares {
            format(states, &mut ready[0]);
            ready[0].empty_into(&mut out)?;
        }
        ready.iter_mut().try_for_each(|lines| lines.empty_into(&mut out))?;
        out.flush()
    }
}
