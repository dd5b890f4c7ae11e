//! What can go wrong, and how it is shown.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{Level, Renderer, Snippet};

use crate::base::limits::Limit;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong.
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// The work outgrew a limit, so the question stays undecided.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A result failed its own cross-check and was withheld. This is a bug in `bisim`.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

/// A fault in the input: its cause, its place and how to mend it.
///
/// It displays as a compiler's message does, with the source line and a mark.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Details {
    message: String,
    place: Option<Excerpt>,
    help: Option<String>,
    trace: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Excerpt {
    origin: String,
    line: usize,
    column: usize,
    /// The part of the line around the fault.
    excerpt: String,
    /// The bytes of the excerpt to mark.
    mark: Range<usize>,
}

/// The most characters shown before a mark, under it and after it.
const EXCERPT: usize = 60;
/// The most steps shown from the end of a trace.
const SHOWN_STEPS: usize = 40;

impl Diagnostic {
    /// A fault with this cause.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// Places the fault at the bytes `span` of `text`, which came from `origin`.
    pub(crate) fn at(self, origin: &str, text: &str, span: Range<usize>) -> Self {
        let at = boundary(text, span.start);
        let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[..start].matches('\n').count() + 1;
        let rest = text[start..].lines().next().unwrap_or("");
        self.on_line(origin, line, rest, at - start..span.end.max(at) - start)
    }

    /// Places the fault at the bytes `span` of `text`, which is line number `line` of `origin`.
    pub(crate) fn on_line(mut self, origin: &str, line: usize, text: &str, span: Range<usize>) -> Self {
        let start = boundary(text, span.start);
        let end = boundary(text, span.end).max(start);
        let column = text[..start].chars().count();
        let before = clipped(&text[..start], column.saturating_sub(EXCERPT));
        let marked = clipped(&text[start..end], 0);
        let after = if marked.ends_with('…') { String::new() } else { clipped(&text[end..], 0) };
        self.0.place = Some(Excerpt {
            origin: origin.to_owned(),
            line,
            column: column + 1,
            mark: before.len()
                ..before.len()
                    + marked
                        .len()
                        .max(after.chars().next().map_or(1, char::len_utf8) * usize::from(marked.is_empty())),
            excerpt: format!("{before}{marked}{after} "),
        });
        self
    }

    /// Suggests the mend.
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Records the steps that lead to the fault.
    pub(crate) fn with_trace(mut self, trace: Vec<String>) -> Self {
        self.0.trace = Some(trace);
        self
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line and column of the fault, counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(|place| (place.line, place.column))
    }

    /// The suggested mend.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The labels of the steps that lead to a fault met during exploration.
    pub fn trace(&self) -> Option<&[String]> {
        self.0.trace.as_deref()
    }

    /// The whole message, starting with `error:`, with or without terminal colours.
    pub(crate) fn render(&self, colour: bool) -> String {
        let Details { message, place, help, trace } = &*self.0;
        let origin = place.as_ref().map(|at| format!("{}:{}:{}", at.origin, at.line, at.column));
        let trace = trace.as_deref().map(describe_trace);
        let mut report = Level::Error.title(message);
        if let Some(place) = place {
            let source = Snippet::source(&place.excerpt).line_start(place.line).origin(PLACEHOLDER);
            report = report.snippet(source.annotation(Level::Error.span(place.mark.clone())));
        }
        report = report.footers(trace.as_deref().map(|text| Level::Note.title(text)));
        report = report.footers(help.as_deref().map(|text| Level::Help.title(text)));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.term_width(8 * EXCERPT).render(report).to_string();
        let text = itertools::join(text.lines().map(str::trim_end), "\n");
        // The renderer counts the column within the excerpt; the reader needs it within the line.
        match (origin, text.split_once(PLACEHOLDER)) {
            (Some(origin), Some((head, tail))) => {
                format!("{head}{origin}{}", &tail[tail.find('\n').unwrap_or(0)..])
            }
            _ => text,
        }
    }
}

const PLACEHOLDER: &str = "\u{fffc}origin";

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.render(false);
        f.write_str(text.strip_prefix("error: ").unwrap_or(&text))
    }
}

impl std::error::Error for Diagnostic {}

/// The last character boundary of `text` at or before `index`.
fn boundary(text: &str, index: usize) -> usize {
    (0..=index.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

/// At most [`EXCERPT`] printable characters of `text` after the first `skip`; cuts are marked.
fn clipped(text: &str, skip: usize) -> String {
    let mut rest = text.chars().skip(skip).map(|c| if c.is_control() { ' ' } else { c });
    let mut shown = String::from(if skip > 0 { "…" } else { "" });
    shown.extend(rest.by_ref().take(EXCERPT));
    shown.extend(rest.next().map(|_| '…'));
    shown
}

fn describe_trace(trace: &[String]) -> String {
    match trace.len().saturating_sub(SHOWN_STEPS) {
        _ if trace.is_empty() => "this happens in the initial state".to_owned(),
        0 => format!("this happens after the trace {}", trace.join(" . ")),
        cut => {
            format!("this happens after {} steps, the last being {}", trace.len(), trace[cut..].join(" . "))
        }
    }
}

/// `1 step` or `2 steps`, for a noun whose plural adds an s.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The candidate that `name` most likely misspells.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let close = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) < 4 && name.len() < 100);
    close
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= name.len().div_ceil(3) && distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}
