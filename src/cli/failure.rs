//! Turns an error into its message and exit code.

use std::io::{self, ErrorKind};

use anyhow::Error;
use itertools::Itertools;
use serde_json::{Value, json};

use super::context::UNSURE;
use super::{Context, Exit};
use crate::{Diagnostic, Limit, LimitKind};

/// Explains `error` on standard error, and under `--json` also as the one object on standard output.
pub(super) fn report(error: &Error, cx: &Context) -> Exit {
    if io_cause(error).is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe) {
        return Exit::ClosedPipe;
    }
    if let Some(limit) = limit_cause(error) {
        let (text, object) = undecided(limit);
        cx.fail(text, object);
        return Exit::Undecided;
    }
    let diagnostic = diagnostic(error);
    cx.fail(diagnostic.render(true), error_object(&diagnostic));
    Exit::Error
}

pub(super) fn diagnostic(error: &Error) -> Diagnostic {
    diagnostic_cause(error).cloned().unwrap_or_else(|| Diagnostic::new(plain_words(error)))
}

/// The option that raises a limit.
pub(super) fn advice(kind: LimitKind) -> Option<&'static str> {
    match kind {
        LimitKind::States => Some("raise it with --max-states"),
        LimitKind::Work => Some("it grows with --max-states"),
        LimitKind::ProofSteps => Some("raise it with --max-steps"),
        LimitKind::Time => Some("raise it with --timeout"),
        LimitKind::Memory => Some("raise it with --max-memory"),
        LimitKind::Cancelled | LimitKind::Fixed => None,
    }
}

/// What to say at a limit, as text and as JSON.
pub(super) fn undecided(limit: &Limit) -> (String, Value) {
    let object = json!({ "verdict": "undecided", "reason": limit.to_string() });
    (format!("{UNSURE}undecided:{UNSURE:#} {limit}"), object)
}

/// Prints the help or version that was asked for, or what is wrong with the arguments.
pub(super) fn report_usage(usage: &clap::Error) -> Exit {
    let _ = usage.print();
    if !usage.use_stderr() {
        return Exit::Yes;
    }
    if std::env::args_os().any(|argument| argument == "--json") {
        let text = usage.to_string();
        let cause = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
        let object = error_object(&Diagnostic::new(cause.map(str::trim).join(" ")));
        let _ = io::Write::write_fmt(&mut io::stdout(), format_args!("{object}\n"));
    }
    Exit::Error
}

fn error_object(diagnostic: &Diagnostic) -> Value {
    let mut error = json!({ "message": diagnostic.message() });
    if let Some((line, column)) = diagnostic.position() {
        error["line"] = line.into();
        error["column"] = column.into();
    }
    if let Some(help) = diagnostic.help() {
        error["help"] = help.into();
    }
    if let Some(trace) = diagnostic.trace() {
        error["trace"] = trace.into();
    }
    json!({ "error": error })
}

/// The chain of causes in one line, without the system's error numbers or the names of draft files.
fn plain_words(error: &Error) -> String {
    let cause = |cause: &(dyn std::error::Error + 'static)| {
        let text = cause.to_string();
        text.split(" (os error ").next().unwrap_or_default().to_owned()
    };
    error.chain().map(cause).dedup().join(": ")
}

// The library's `Error` is transparent, so its contents do not show up in a chain of causes.
fn cause<'a, T: std::error::Error + 'static>(
    error: &'a Error,
    inside: impl Fn(&'a crate::Error) -> Option<&'a T>,
) -> Option<&'a T> {
    error.chain().find_map(|cause| cause.downcast_ref().or_else(|| inside(cause.downcast_ref()?)))
}

pub(super) fn io_cause(error: &Error) -> Option<&io::Error> {
    cause(error, |error| if let crate::Error::Io(cause) = error { Some(cause) } else { None })
}

pub(super) fn limit_cause(error: &Error) -> Option<&Limit> {
    cause(error, |error| if let crate::Error::Limit(cause) = error { Some(cause) } else { None })
}

fn diagnostic_cause(error: &Error) -> Option<&Diagnostic> {
    cause(error, |error| if let crate::Error::Input(cause) = error { Some(cause) } else { None })
}
