//! What a command works with: its limits, and the ways to speak to the user.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::{AnsiColor, Style};
use anyhow::{Context as _, Result};
use serde_json::Value;

use super::file;
use super::options::Options;
use crate::Limits;

/// For a verdict such as "equivalent". Write `{GOOD}text{GOOD:#}`: printing drops unwanted colour.
pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
/// For a verdict such as "different".
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
/// For "undecided" and warnings.
pub(super) const UNSURE: Style = AnsiColor::Yellow.on_default().bold();
/// For what matters less.
pub(super) const FAINT: Style = Style::new().dimmed();

/// One run of one command.
#[derive(Debug)]
pub(super) struct Context {
    pub(super) limits: Limits,
    /// Whether the result is wanted as JSON.
    pub(super) json: bool,
    quiet: bool,
    /// A file went to standard output, so results make way and go to standard error.
    stdout_taken: AtomicBool,
}

impl Context {
    pub(super) fn new(options: &Options) -> Self {
        let limits = Limits::default();
        let max_states = options.max_states.unwrap_or(limits.max_states());
        Self {
            limits: limits.with_max_states(max_states),
            json: options.json,
            quiet: options.quiet,
            stdout_taken: AtomicBool::new(false),
        }
    }

    /// Prints the result: `text`, or under `--json` the object.
    pub(super) fn answer(&self, text: impl Display, json: Value) -> Result<()> {
        if self.json { self.print(json) } else { self.print(text) }
    }

    /// Prints `text` and a newline as a result. A closed pipe is no error, so the exit code stays the verdict.
    pub(super) fn print(&self, text: impl Display) -> Result<()> {
        if self.stdout_taken.load(Ordering::Relaxed) {
            if self.json || !self.quiet {
                self.complain(text);
            }
            return Ok(());
        }
        match write_line(anstream::stdout().lock(), text) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot write to standard output"),
        }
    }

    /// Tells something by the way, unless `--quiet`.
    pub(super) fn note(&self, text: impl Display) {
        if !self.quiet {
            self.complain(format_args!("{FAINT}note:{FAINT:#} {text}"));
        }
    }

    /// Tells that the result may not be what the user meant to ask, unless `--quiet`.
    pub(super) fn warn(&self, text: impl Display) {
        if !self.quiet {
            self.complain(format_args!("{UNSURE}warning:{UNSURE:#} {text}"));
        }
    }

    /// Prints a line on standard error. If that fails, there is nowhere left to say so.
    pub(super) fn complain(&self, text: impl Display) {
        let _ = write_line(anstream::stderr().lock(), text);
    }

    /// Writes the file `path` through `fill`, whole or not at all. `-` is standard output.
    pub(super) fn write_file<T, E: Into<anyhow::Error>>(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut BufWriter<std::fs::File>) -> Result<T, E>,
    ) -> Result<T> {
        let failure = || format!("cannot write {}", path.display());
        let mut target = file::Target::open(path).with_context(failure)?;
        self.stdout_taken.fetch_or(target.is_stdout(), Ordering::Relaxed);
        let value = fill(target.writer()).map_err(|error| {
            let error = error.into();
            if super::failure::io_cause(&error).is_some() { error.context(failure()) } else { error }
        })?;
        target.finish().with_context(failure)?;
        Ok(value)
    }
}

fn write_line(stream: impl Write, text: impl Display) -> io::Result<()> {
    let mut stream = BufWriter::new(stream);
    writeln!(stream, "{text}")?;
    stream.flush()
}
