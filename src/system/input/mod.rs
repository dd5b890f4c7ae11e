//! The one place that reads input: it unpacks, decodes and tells the format by the content.

mod aut;
mod decode;
mod foreign;
#[cfg(test)]
mod tests;
mod unpack;

use std::io::{self, Read};
#[cfg(feature = "cli")]
use std::path::Path;

pub(crate) use aut::AutFile;
use decode::{Stream, decode};
#[cfg(any(test, feature = "cli"))]
pub(crate) use foreign::explain_foreign;
pub(crate) use foreign::extension;

use crate::base::error::{Diagnostic, Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::system::lts::Lts;

/// What an input holds.
#[derive(Clone, Debug)]
pub(crate) enum Document {
    Aut(AutFile),
    /// Any text but a `.aut` file, with `\n` for each line end and a plain space for each non-breaking one.
    Text(String),
}

/// How messages name the input at `path`.
#[cfg(feature = "cli")]
pub(crate) fn origin(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Reads a file or a pipe, or standard input for `-`.
///
/// A file that cannot be opened is an [`Error::Io`] of the system's kind, whose message has the name.
#[cfg(feature = "cli")]
pub(crate) fn read_path(path: &Path, limits: &Limits) -> Result<Document> {
    let origin = origin(path);
    if path == Path::new("-") {
        return read(&origin, io::stdin(), limits);
    }
    read(&origin, std::fs::File::open(path).map_err(|error| unreadable(&origin, error))?, limits)
}

/// Reads all of `source`, which messages call `origin`.
pub(crate) fn read(origin: &str, source: impl Read + Send, limits: &Limits) -> Result<Document> {
    read_stream(origin, Box::new(source), limits).map_err(|error| match error {
        Error::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => Limit::refused("memory").into(),
        Error::Io(error) => unreadable(origin, error),
        other => other,
    })
}

fn read_stream(origin: &str, source: Stream<'_>, limits: &Limits) -> Result<Document> {
    let mut input = decode::open(source)?;
    foreign::reject_binary(origin, input.head())?;
    // Blank lines tell nothing, however many there are.
    let mut start = decode_head(input.head());
    while start.trim_start().len() < decode::HEAD / 2 && input.look_further()? {
        limits.poll()?;
        start = decode_head(input.head());
    }
    if aut::has_header(&start) {
        return Ok(Document::Aut(aut::read(origin, input.into_stream(), limits)?));
    }
    if input.head().trim_ascii().is_empty() {
        return Err(Diagnostic::new(format!("{origin} is empty")).into());
    }
    aut::reject_headless(origin, &start)?;
    while input.look_further()? {
        limits.poll()?;
    }
    Ok(Document::Text(decode(input.head())))
}

/// The text of the first bytes of an input, which may end in the middle of a character.
fn decode_head(head: &[u8]) -> String {
    decode(&head[..head.iter().rposition(u8::is_ascii).map_or(0, |last| last + 1)])
}

fn unreadable(origin: &str, error: io::Error) -> Error {
    io::Error::new(error.kind(), format!("cannot read {origin}: {error}")).into()
}

impl Lts {
    /// Reads a system in the Aldebaran format, and keeps its reachable part.
    ///
    /// The text may be UTF-8, UTF-16 or Windows-1252, and packed by gzip, xz or zstd. LTSA's
    /// error state `-1` becomes a state with a step `ERROR` to itself.
    ///
    /// ```
    /// let text = "des (0, 2, 3)\n(0, \"send(1, true)\", 1)\n(2, unreachable, 0)\n";
    /// let lts = bisim::Lts::read_aut(text.as_bytes())?;
    /// assert_eq!((lts.state_count(), lts.transition_count()), (2, 1));
    /// # Ok::<(), bisim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] gives the first line that breaks the format or contradicts the header.
    pub fn read_aut(source: impl Read + Send) -> Result<Lts> {
        Self::read_aut_within(source, &Limits::default().with_max_states(usize::MAX))
    }

    /// Like [`read_aut`](Self::read_aut), but gives up at a time limit, on cancellation, or if the
    /// system turns out to have more states than allowed.
    ///
    /// ```
    /// use bisim::{Error, LimitKind, Limits, Lts};
    ///
    /// let text = "des (0, 2, 3)\n(0, a, 1)\n(1, b, 2)\n";
    /// let outcome = Lts::read_aut_within(text.as_bytes(), &Limits::default().with_max_states(2));
    /// assert!(matches!(outcome, Err(Error::Limit(limit)) if limit.kind() == LimitKind::States));
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`read_aut`](Self::read_aut), and [`Error::Limit`].
    pub fn read_aut_within(source: impl Read + Send, limits: &Limits) -> Result<Lts> {
        match read("<input>", source, limits)? {
            Document::Aut(AutFile { lts, .. }) => Ok(limits.admit(lts.state_count()).map(|()| lts)?),
            Document::Text(text) => {
                let start = text.len() - text.trim_start().len();
                Err(Diagnostic::new(aut::EXPECTED_HEADER).at("<input>", &text, start..start).into())
            }
        }
    }
}
