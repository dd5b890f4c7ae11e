//! The grammar of one line, and what is said when a line breaks it.

use std::ops::Range;

use crate::base::error::Diagnostic;

pub(in crate::system::input) const EXPECTED_HEADER: &str =
    "expected the header `des (initial, transitions, states)`";
const EXPECTED_TRANSITION: &str = "expected a transition `(from, label, to)`";

/// Stands for LTSA's state `-1`. No header has room for this number.
pub(super) const ERROR_STATE: u64 = u64::MAX;

/// What the first line of a file claims.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) initial: u64,
    pub(super) transitions: u64,
    pub(super) states: u64,
}

/// A fault in a line whose number is not known yet.
#[derive(Debug)]
pub(super) struct LineFault {
    diagnostic: Diagnostic,
    line: String,
    span: Range<usize>,
}

impl LineFault {
    /// A fault at `part`, which is a slice of `line`.
    pub(super) fn new(line: &str, part: &str, diagnostic: Diagnostic) -> Self {
        let start = part.as_ptr().addr() - line.as_ptr().addr();
        Self { diagnostic, line: line.to_owned(), span: start..start + part.len() }
    }

    pub(super) fn on_line(self, origin: &str, number: usize) -> Diagnostic {
        self.diagnostic.on_line(origin, number, &self.line, self.span)
    }
}

/// What follows the keyword, if `text` starts with it.
fn after_des(text: &str) -> Option<&str> {
    let (keyword, rest) = text.trim_start().split_at_checked(3)?;
    keyword.eq_ignore_ascii_case("des").then(|| rest.trim_start())
}

/// Whether `text` starts as a `.aut` file does, and as nothing else that we read.
pub(in crate::system::input) fn has_header(text: &str) -> bool {
    after_des(text).is_some_and(|rest| !rest.starts_with(|next: char| next.is_alphabetic() || next == '_'))
}

/// Fails if `text`, which has no header, starts with a transition.
pub(in crate::system::input) fn reject_headless(origin: &str, text: &str) -> Result<(), Diagnostic> {
    let any = Header { initial: 0, transitions: 0, states: u64::MAX };
    match text.lines().enumerate().find(|(_, line)| !line.trim().is_empty()) {
        Some((index, line)) if transition(line, &any).is_ok() => {
            let diagnostic =
                Diagnostic::new(EXPECTED_HEADER).with_help("a .aut file has it before its transitions");
            Err(LineFault::new(line, line.trim(), diagnostic).on_line(origin, index + 1))
        }
        _ => Ok(()),
    }
}

pub(super) fn header(line: &str) -> Result<Header, LineFault> {
    let [initial, transitions, states] = fields(line, after_des(line).unwrap_or(line), EXPECTED_HEADER)?;
    let mut header =
        Header { initial: 0, transitions: number(line, transitions)?, states: number(line, states)? };
    header.initial = state(line, initial, &header)?;
    Ok(header)
}

/// The source, label and target of a transition. The label runs to the line's last comma.
pub(super) fn transition<'a>(line: &'a str, header: &Header) -> Result<(u64, &'a str, u64), LineFault> {
    if has_header(line) {
        let diagnostic = Diagnostic::new("a second header").with_help("a .aut file holds one system");
        return Err(LineFault::new(line, line.trim(), diagnostic));
    }
    let [from, label, to] = fields(line, line, EXPECTED_TRANSITION)?;
    Ok((state(line, from, header)?, unquoted(line, label)?, state(line, to, header)?))
}

/// The three fields of `tuple`, a slice of `line`; only the middle one may hold commas.
fn fields<'a>(line: &str, tuple: &'a str, expected: &str) -> Result<[&'a str; 3], LineFault> {
    let tuple = tuple.trim();
    let malformed = || LineFault::new(line, tuple, Diagnostic::new(expected));
    let inner = tuple.strip_prefix('(').ok_or_else(malformed)?;
    let inner = inner.strip_suffix(')').ok_or_else(|| {
        let diagnostic =
            Diagnostic::new(expected).with_help("the line must end with `)`; is the file cut short?");
        LineFault::new(line, &tuple[tuple.len()..], diagnostic)
    })?;
    let (first, rest) = inner.split_once(',').ok_or_else(malformed)?;
    let (middle, last) = rest.rsplit_once(',').ok_or_else(malformed)?;
    Ok([first, middle, last].map(str::trim))
}

fn unquoted<'a>(line: &str, label: &'a str) -> Result<&'a str, LineFault> {
    let fault = |message| LineFault::new(line, label, Diagnostic::new(message));
    // Decoding has made a line end of a lone carriage return. Two transitions would pass for one.
    if label.contains('\n') {
        return Err(fault("a carriage return stands within this line; use one kind of line end throughout"));
    }
    match label.strip_prefix(['"', '“']) {
        Some(rest) => {
            rest.strip_suffix(['"', '”']).ok_or_else(|| fault("this label does not end with a quote"))
        }
        None if label.is_empty() => Err(fault("the label is missing")),
        None => Ok(label),
    }
}

fn number(line: &str, field: &str) -> Result<u64, LineFault> {
    field.parse().map_err(|_| {
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let is_fraction = |word: &str| word.split_once('/').is_some_and(|(over, under)| is_digits(over) && is_digits(under));
        let diagnostic = if field.split_whitespace().skip(1).any(is_fraction) {
            Diagnostic::new("this is a probabilistic .aut file, and probabilities are not supported").with_help(
                "replace each distribution by one transition to each of its states, or compare it with mCRL2's `ltspcompare`",
            )
        } else if is_digits(field) {
            Diagnostic::new("this number does not fit in 64 bits")
        } else {
            Diagnostic::new("expected a number")
        };
        LineFault::new(line, field, diagnostic)
    })
}

fn state(line: &str, field: &str, header: &Header) -> Result<u64, LineFault> {
    if field == "-1" {
        return Ok(ERROR_STATE);
    }
    let state = number(line, field)?;
    if state < header.states {
        return Ok(state);
    }
    let help = match header.states {
        0 => "the header announces no states, but a system has at least its initial one".to_owned(),
        states => format!("by the header's last number, the states are 0 to {}", states - 1),
    };
    Err(LineFault::new(
        line,
        field,
        Diagnostic::new(format!("state {state} is out of range")).with_help(help),
    ))
}
