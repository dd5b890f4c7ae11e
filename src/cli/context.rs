//! What a command works with: its limits, and the ways to speak to the user.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anstyle::{AnsiColor, Style};
use anyhow::{Context as _, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::Value;

use super::options::Options;
use super::sweep::SweepTable;
use super::{Exit, file};
use crate::system::input;
use crate::{Diagnostic, Limits};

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
    /// `--max-states`, if it was given.
    max_states: Option<usize>,
    /// A file went to standard output, so results make way and go to standard error.
    stdout_taken: AtomicBool,
    /// The reader of the results has left.
    unheard: AtomicBool,
    /// Held while printing, since the watching thread prints too.
    console: Mutex<Console>,
    /// What a sweep has read, as a pipe can be read only once.
    inputs: Mutex<HashMap<PathBuf, input::Document>>,
}

#[derive(Debug, Default)]
struct Console {
    /// A result or an error is out, so no limit may add a second one.
    concluded: bool,
    wants_progress: bool,
    /// The progress line, while it is on the terminal.
    progress: Option<ProgressBar>,
    /// During a sweep, each answer is a row of this.
    table: Option<SweepTable>,
    /// The notes and warnings of a sweep, which its later runs do not repeat.
    said: HashSet<String>,
}

impl Context {
    pub(super) fn new(options: &Options) -> Self {
        let limits = Limits::default();
        let max_states = options.max_states.unwrap_or(limits.max_states());
        Self {
            limits: limits.with_max_states(max_states).with_advice(super::failure::advice),
            json: options.json,
            quiet: options.quiet,
            max_states: options.max_states,
            stdout_taken: AtomicBool::new(false),
            unheard: AtomicBool::new(false),
            console: Mutex::new(Console { wants_progress: !options.quiet, ..Console::default() }),
            inputs: Mutex::default(),
        }
    }

    /// The limits, for a command that has its own default for `--max-states`.
    pub(super) fn limits_by_default(&self, max_states: usize) -> Limits {
        self.limits.clone().with_max_states(self.max_states.unwrap_or(max_states))
    }

    /// Reads the input at `path`; `-` is standard input.
    pub(super) fn read(&self, path: &Path) -> crate::Result<input::Document> {
        if self.console().table.is_none() {
            return input::read_path(path, &self.limits);
        }
        let mut inputs = self.inputs.lock().unwrap_or_else(PoisonError::into_inner);
        if !inputs.contains_key(path) {
            inputs.insert(path.to_owned(), input::read_path(path, &self.limits)?);
        }
        Ok(inputs[path].clone())
    }

    /// Prints the result: `text`, or under `--json` the object.
    pub(super) fn answer(&self, text: impl Display, json: Value) -> Result<()> {
        let mut console = self.clear_console();
        if let Some(table) = &mut console.table {
            return self.write_row(table, text, json);
        }
        console.concluded = true;
        if self.json { self.write_result(json) } else { self.write_result(text) }
    }

    /// Starts a sweep: from here on, an answer is a row under `head`.
    pub(super) fn start_table(&self, head: String) {
        self.console().table = Some(SweepTable::new(head));
    }

    pub(super) fn table(&self, change: impl FnOnce(&mut SweepTable)) {
        self.console().table.as_mut().map(change);
    }

    fn write_row(&self, table: &mut SweepTable, text: impl Display, json: Value) -> Result<()> {
        let row = table.row(&text.to_string(), json);
        if self.json { Ok(()) } else { self.write_result(row) }
    }

    /// Ends a sweep, and gives the exit code of all its runs.
    pub(super) fn end_table(&self) -> Result<Exit> {
        self.end_table_on(&mut self.clear_console())
    }

    fn end_table_on(&self, console: &mut Console) -> Result<Exit> {
        let (object, exit) = console.table.take().unwrap_or_default().conclusion();
        console.concluded = true;
        if self.json { self.write_result(object).map(|()| exit) } else { Ok(exit) }
    }

    /// Prints `text` and a newline as a result. A closed pipe is no error, so the exit code stays the verdict.
    pub(super) fn print(&self, text: impl Display) -> Result<()> {
        let mut console = self.clear_console();
        console.concluded |= self.json;
        self.write_result(text)
    }

    fn write_result(&self, text: impl Display) -> Result<()> {
        let written = match self.stdout_taken.load(Ordering::Relaxed) {
            false => write_line(anstream::stdout().lock(), text),
            true if self.json || !self.quiet => write_line(anstream::stderr().lock(), text),
            true => Ok(()),
        };
        match written {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.unheard.store(true, Ordering::Relaxed);
                Ok(())
            }
            result => result.context("cannot write to standard output"),
        }
    }

    /// Whether results go to a closed pipe, so that there is no point in making more.
    pub(super) fn is_unheard(&self) -> bool {
        self.unheard.load(Ordering::Relaxed)
    }

    /// Asks for a line of input.
    pub(super) fn prompt(&self, text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
    }

    /// Tells something by the way, unless `--quiet`.
    pub(super) fn note(&self, text: impl Display) {
        self.remark(format!("{FAINT}note:{FAINT:#} {text}"));
    }

    /// Tells that the result may not be what the user meant to ask, unless `--quiet`.
    pub(super) fn warn(&self, text: impl Display) {
        self.remark(format!("{UNSURE}warning:{UNSURE:#} {text}"));
    }

    fn remark(&self, line: String) {
        let mut console = self.clear_console();
        if !self.quiet && (console.table.is_none() || console.said.insert(line.clone())) {
            let _ = write_line(anstream::stderr().lock(), line);
        }
    }

    /// Prints a line on standard error. If that fails, there is nowhere left to say so.
    pub(super) fn complain(&self, text: impl Display) {
        let _console = self.clear_console();
        let _ = write_line(anstream::stderr().lock(), text);
    }

    /// Reports why there is no result: `text`, and under `--json` also the object.
    pub(super) fn fail(&self, text: impl Display, json: Value) {
        self.fail_on(&mut self.clear_console(), text, json);
    }

    fn fail_on(&self, console: &mut Console, text: impl Display, json: Value) {
        let _ = write_line(anstream::stderr().lock(), text);
        if !std::mem::replace(&mut console.concluded, true) && self.json {
            let _ = self.write_result(json);
        }
    }

    /// Like [`fail`](Self::fail), and ends the process as undecided, unless the result is already out.
    /// A sweep ends with the runs so far.
    pub(super) fn abandon(&self, text: impl Display, json: Value) {
        let mut console = self.clear_console();
        if !console.concluded {
            file::discard_drafts();
            let exit = if let Some(table) = &mut console.table {
                let _ = self.write_row(table, text, json);
                table.end_run(Exit::Undecided);
                self.end_table_on(&mut console).unwrap_or(Exit::Error)
            } else {
                self.fail_on(&mut console, text, json);
                Exit::Undecided
            };
            std::process::exit(exit as i32);
        }
    }

    /// Shows `text` as the progress line, if standard error is a terminal.
    pub(super) fn show_progress(&self, text: String) {
        let mut console = self.console();
        if console.wants_progress && !console.concluded {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}").expect("a valid template");
            let line = console.progress.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style));
            line.set_message(text);
            line.tick();
        }
    }

    /// Leaves the terminal to the user's typing, or to a file that is written there.
    pub(super) fn end_progress(&self) {
        self.clear_console().wants_progress = false;
    }

    fn console(&self) -> MutexGuard<'_, Console> {
        self.console.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn clear_console(&self) -> MutexGuard<'_, Console> {
        let mut console = self.console();
        if let Some(line) = console.progress.take() {
            line.finish_and_clear();
        }
        console
    }

    /// Writes the file `path` through `fill`, whole or not at all. `-` is standard output.
    pub(super) fn write_file<T, E: Into<anyhow::Error>>(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut BufWriter<std::fs::File>) -> Result<T, E>,
    ) -> Result<T> {
        let failure = || format!("cannot write {}", path.display());
        if self.console().table.is_some() {
            let fault = Diagnostic::new(format!("each run of the sweep would write {}", path.display()));
            bail!(fault.with_help("give -D one value, or write no file"));
        }
        let mut target = file::Target::open(path).with_context(failure)?;
        if target.is_stdout() {
            self.stdout_taken.store(true, Ordering::Relaxed);
            self.end_progress();
        }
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
