//! The one place that reads input: it unpacks, decodes and tells the format by the content.

mod decode;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub(crate) use decode::decode;

use crate::error::{Diagnostic, Error, Result};
use crate::limits::Limits;
use crate::lts::{Lts, aut};

/// What an input holds.
#[derive(Debug)]
pub(crate) enum Content {
    /// The reachable part of a `.aut` file.
    Lts(Lts),
    /// Any other text, with `\n` for each line end and a plain space for each non-breaking one.
    Text(String),
}

/// How messages name the input at `path`.
pub(crate) fn origin(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Reads a file or a pipe, or standard input for `-`.
///
/// A file that cannot be opened is an [`Error::Io`] of the system's kind, whose message has the name.
pub(crate) fn read_path(path: &Path, limits: &Limits) -> Result<Content> {
    let origin = origin(path);
    if path == Path::new("-") {
        return read(&origin, io::stdin(), limits);
    }
    read(&origin, File::open(path).map_err(|error| unreadable(&origin, error))?, limits)
}

/// Reads all of `source`, which messages call `origin`.
pub(crate) fn read(origin: &str, source: impl Read + Send, limits: &Limits) -> Result<Content> {
    let mut bytes = Vec::new();
    decode::unpack(Box::new(source))
        .and_then(|mut plain| plain.read_to_end(&mut bytes))
        .map_err(|error| unreadable(origin, error))?;
    let text = decode(&bytes);
    if text.trim_start().strip_prefix("des").is_some_and(|rest| rest.trim_start().starts_with('(')) {
        return Ok(Content::Lts(aut::read(origin, &text, limits)?));
    }
    Ok(Content::Text(text))
}

pub(crate) fn unreadable(origin: &str, error: io::Error) -> Error {
    io::Error::new(error.kind(), format!("cannot read {origin}: {error}")).into()
}

impl Lts {
    /// Reads a system in the Aldebaran format, and keeps its reachable part.
    pub fn read_aut(source: impl Read + Send) -> Result<Lts> {
        match read("<input>", source, &Limits::default())? {
            Content::Lts(lts) => Ok(lts),
            Content::Text(_) => {
                Err(Diagnostic::new("expected the header `des (initial, transitions, states)`").into())
            }
        }
    }
}
