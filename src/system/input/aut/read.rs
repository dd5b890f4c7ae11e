//! Reads `.aut` files: the threads take turns to fetch a chunk of lines, and parse at the same time.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::{Mutex, MutexGuard, PoisonError};

use memchr::{memchr, memchr_iter};
use rustc_hash::FxHashMap;

use super::chunks::Chunks;
use super::line::{self, ERROR_STATE, Header, LineFault};
use super::{AutFile, scan};
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::Limits;
use crate::base::parallel;
use crate::system::input::decode::decode;
use crate::system::lts::{Label, Numbering, State, Step, Transitions};

/// The reachable part of the system in `source`, which messages call `origin`.
///
/// The states keep their order, and the labels are numbered in the order of their texts, so that
/// nothing depends on which thread met which line.
pub(in crate::system::input) fn read(
    origin: &str,
    source: impl Read + Send,
    limits: &Limits,
) -> Result<AutFile> {
    let mut chunks = Chunks::new(source);
    let mut chunk = Vec::new();
    let (first, header_line, header_number) = find_header(origin, &mut chunks, &mut chunk, limits)?;
    let header = line::header(&header_line).map_err(|fault| fault.on_line(origin, header_number))?;

    let last = (header_number, header_line.clone());
    let whole = Whole { next: first, lines: header_number, last, ..Whole::default() };
    let threads = if chunks.is_closed() { 1 } else { rayon::current_num_threads() };
    let reader = AutReader {
        origin,
        header,
        limits,
        chunks: chunks.into(),
        names: Mutex::default(),
        whole: whole.into(),
    };
    let mut workers: Vec<_> = (0..threads).map(|_| (Worker::default(), Ok(()))).collect();
    reader.digest(first, &chunk, &mut workers[0].0)?;
    parallel::for_each(&mut workers, |(worker, outcome)| *outcome = reader.work(worker));
    workers.into_iter().try_for_each(|(_, outcome)| outcome)?;

    let mut names = std::mem::take(&mut *lock(&reader.names));
    let initial = names.state(header.initial);
    let Whole { mut transitions, last: (last_number, last_line), .. } =
        std::mem::take(&mut *lock(&reader.whole));
    let (found, announced) = (transitions.len() as u64, header.transitions);
    if found != announced {
        let fault = Diagnostic::new(format!(
            "the number of transitions is {found}, but the header announces {announced}"
        ));
        let (help, number, line) = if found < announced {
            ("the file ends here; is it cut short?", last_number, last_line)
        } else {
            ("the header is `des (initial, transitions, states)`", header_number, header_line)
        };
        return Err(LineFault::new(&line, line.trim(), fault.with_help(help)).on_line(origin, number).into());
    }
    let has_error_state = names.has_alias(ERROR_STATE);
    if has_error_state {
        let error = names.state(ERROR_STATE);
        transitions.push(error, Step { label: names.labels.intern("ERROR"), target: State(error) });
    }
    Ok(AutFile { lts: transitions.into_lts(names, initial), has_error_state })
}

/// Takes the first line that is not blank out of its chunk; gives the chunk's number, the line and its number.
fn find_header(
    origin: &str,
    chunks: &mut Chunks<impl Read>,
    chunk: &mut Vec<u8>,
    limits: &Limits,
) -> Result<(usize, String, usize)> {
    let mut number = 0;
    while let Some(first) = chunks.next(chunk, limits)? {
        let mut start = 0;
        while let Some(length) = memchr(b'\n', &chunk[start..]) {
            let line = decode(&chunk[start..start + length]);
            (number, start) = (number + 1, start + length + 1);
            if !line.trim().is_empty() {
                chunk.drain(..start);
                return Ok((first, line, number));
            }
        }
    }
    Err(Diagnostic::new(line::EXPECTED_HEADER).on_line(origin, 1, "", 0..0).into())
}

/// What the threads share. None of them holds two locks at once.
struct AutReader<'a, R> {
    origin: &'a str,
    header: Header,
    limits: &'a Limits,
    chunks: Mutex<Chunks<R>>,
    names: Mutex<Numbering>,
    whole: Mutex<Whole>,
}

/// What one thread keeps from chunk to chunk.
#[derive(Default)]
struct Worker {
    /// The label for each text that it has met between the outer commas of a line.
    known: FxHashMap<Box<[u8]>, Label>,
    spare: Transitions,
}

/// One parsed chunk.
struct ParsedChunk {
    transitions: Transitions,
    /// The number of its lines, up to a faulty one.
    lines: usize,
    /// Its last line that is not blank, with its number within the chunk.
    last: Option<(usize, String)>,
    fault: Option<LineFault>,
}

/// The parts so far, joined in the order of the file.
#[derive(Default)]
struct Whole {
    transitions: Transitions,
    lines: usize,
    last: (usize, String),
    /// The number of the chunk to join next, and the later ones that were ready before it.
    next: usize,
    early: BTreeMap<usize, ParsedChunk>,
}

impl<R: Read> AutReader<'_, R> {
    fn work(&self, worker: &mut Worker) -> Result<()> {
        let mut chunk = Vec::new();
        loop {
            let Some(number) = lock(&self.chunks).next(&mut chunk, self.limits)? else { return Ok(()) };
            self.digest(number, &chunk, worker).inspect_err(|_| lock(&self.chunks).close())?;
        }
    }

    /// Parses chunk `number`, and joins all parts whose turn it is. So the first fault of the file is the one reported.
    fn digest(&self, number: usize, chunk: &[u8], worker: &mut Worker) -> Result<()> {
        let part = self.parse(chunk, worker);
        let whole = &mut *lock(&self.whole);
        whole.early.insert(number, part);
        while let Some(part) = whole.early.remove(&whole.next) {
            if let Some(fault) = part.fault {
                return Err(fault.on_line(self.origin, whole.lines + part.lines).into());
            }
            whole.transitions.append(&part.transitions)?;
            if let Some((number, line)) = part.last {
                whole.last = (whole.lines + number, line);
            }
            whole.lines += part.lines;
            whole.next += 1;
            worker.spare = part.transitions;
        }
        Ok(())
    }

    fn parse(&self, chunk: &[u8], worker: &mut Worker) -> ParsedChunk {
        let mut transitions = std::mem::take(&mut worker.spare);
        transitions.clear();
        let (mut lines, mut last, mut start) = (0, None, 0);
        for end in memchr_iter(b'\n', chunk) {
            let line = start..end;
            (lines, start) = (lines + 1, end + 1);
            let scanned = scan::transition(chunk, line.clone());
            let (from, label, to) = if let Some((from, label, to)) = scanned
                && u64::from(from.max(to)) < self.header.states
                && let Some(&label) = worker.known.get(label)
            {
                (from, label, to)
            } else {
                match self.parse_line(&chunk[line.clone()]) {
                    Ok(Some(transition)) => {
                        worker.known.extend(scanned.map(|(_, text, _)| (text.into(), transition.1)));
                        transition
                    }
                    Ok(None) => continue,
                    Err(fault) => return ParsedChunk { transitions, lines, last: None, fault: Some(fault) },
                }
            };
            transitions.push(from, Step { label, target: State(to) });
            last = Some((lines, line));
        }
        ParsedChunk {
            transitions,
            lines,
            last: last.map(|(number, line)| (number, decode(&chunk[line]))),
            fault: None,
        }
    }

    /// The transition on any line, unless that is blank.
    #[cold]
    fn parse_line(&self, line: &[u8]) -> Result<Option<(u32, Label, u32)>, LineFault> {
        let line = decode(line);
        if line.trim().is_empty() {
            return Ok(None);
        }
        let (from, label, to) = line::transition(&line, &self.header)?;
        let mut names = lock(&self.names);
        Ok(Some((names.state(from), names.labels.intern(label), names.state(to))))
    }
}

/// A thread that panics ends the whole reading, so what it left behind is never used.
fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
