//! Cuts a stream into numbered chunks of whole lines.

use std::io::{ErrorKind, Read};

use memchr::memrchr;

use crate::base::error::Result;
use crate::base::limits::Limits;

/// The size of a chunk, unless a line is longer: it and what is made of it stay in a core's own cache.
const CHUNK: usize = if cfg!(test) { 1 << 9 } else { 1 << 17 };

pub(super) struct Chunks<R> {
    /// `None` once it has ended or failed.
    source: Option<R>,
    /// What was read beyond the last line that was handed out.
    carry: Vec<u8>,
    handed_out: usize,
}

impl<R: Read> Chunks<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source: Some(source), carry: Vec::new(), handed_out: 0 }
    }

    pub(super) fn close(&mut self) {
        self.source = None;
    }

    pub(super) fn is_closed(&self) -> bool {
        self.source.is_none()
    }

    /// Fills `chunk` with the next lines, each with its newline, and gives its number.
    pub(super) fn next(&mut self, chunk: &mut Vec<u8>, limits: &Limits) -> Result<Option<usize>> {
        let Some(mut source) = self.source.take() else { return Ok(None) };
        let mut filled = self.carry.len();
        chunk.resize(filled + CHUNK, 0);
        chunk[..filled].copy_from_slice(&self.carry);
        loop {
            limits.poll()?;
            match source.read(&mut chunk[filled..]) {
                Ok(0) => {
                    chunk.truncate(filled);
                    chunk.extend(chunk.last().is_some_and(|&last| last != b'\n').then_some(b'\n'));
                    break;
                }
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
            if filled < chunk.len() {
                continue;
            }
            if let Some(newline) = memrchr(b'\n', &chunk[filled - CHUNK..]) {
                self.carry.clear();
                self.carry.extend(chunk.drain(filled - CHUNK + newline + 1..));
                self.source = Some(source);
                break;
            }
            chunk.resize(filled + CHUNK, 0);
        }
        self.handed_out += 1;
        Ok(Some(self.handed_out - 1))
    }
}
