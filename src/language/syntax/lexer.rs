//! Cuts a text into tokens, and pairs its brackets.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_while1};
use nom::character::complete::char;
use nom::combinator::recognize;
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Offset, Parser};

use super::{Dialect, MAX_NESTING};
use crate::base::error::Diagnostic;
use crate::base::source::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Number,
    Quoted,
    Symbol,
    /// Follows the last token, with no text.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    /// The text, in its ASCII spelling.
    pub(crate) text: &'a str,
    pub(crate) span: Span,
    /// For an opening bracket, how many tokens on its partner is; otherwise 0.
    pub(crate) reach: usize,
}

const OTHER_SPELLINGS: [(&str, &str); 6] =
    [("δ", "delta"), ("ε", "eps"), ("τ", "tau"), ("∥", "||"), ("∥_", "||_"), ("·", ".")];
const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

/// Text in quotes on one line, in which a backslash escapes a quote or a backslash.
pub(crate) fn quoted(input: &str) -> IResult<&str, &str, ()> {
    recognize((
        char('"'),
        many0_count(alt((is_not("\"\\\n\r"), tag("\\\""), tag(r"\\"), tag("\\")))),
        char('"'),
    ))
    .parse(input)
}

/// The first of `symbols` that fits, so longer ones must come before their prefixes.
pub(crate) fn symbol<'a>(symbols: &[&str], input: &'a str) -> IResult<&'a str, &'a str, ()> {
    let symbol = symbols.iter().find(|&symbol| input.starts_with(symbol)).ok_or(nom::Err::Error(()))?;
    tag(*symbol).parse(input)
}

fn after_blanks(input: &str) -> &str {
    let comment = recognize((alt((tag("%"), tag("//"))), take_till(|c| c == '\n' || c == '\r')));
    let blank = take_while1::<_, _, ()>(|c: char| c.is_whitespace() || c == '\u{feff}');
    many1_count(alt((blank, comment))).parse(input).map_or(input, |(rest, _)| rest)
}

pub(crate) fn tokenize<'a>(source: &'a Source, dialect: &Dialect) -> Result<Vec<Token<'a>>, Diagnostic> {
    let whole = source.text();
    let mut tokens: Vec<Token> = Vec::new();
    let mut open = Vec::new();
    let mut rest = after_blanks(whole);
    while !rest.is_empty() {
        let start = whole.offset(rest);
        let (after, (kind, text)) = (dialect.token)(rest).map_err(|_| stray(source, dialect, start))?;
        let span = Span { start, end: start + text.len() };
        let text = OTHER_SPELLINGS.iter().find(|other| other.0 == text).map_or(text, |other| other.1);
        tokens.push(Token { kind, text, span, reach: 0 });
        pair_brackets(source, &mut tokens, &mut open)?;
        rest = after_blanks(after);
    }
    if let Some(&innermost) = open.last() {
        return Err(unclosed(source, &tokens[innermost]));
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { kind: Kind::End, text: "", span: Span { start: end, end }, reach: 0 });
    Ok(tokens)
}

/// Accounts for the last token; `open` has the indices of the brackets that are still open.
fn pair_brackets(source: &Source, tokens: &mut [Token], open: &mut Vec<usize>) -> Result<(), Diagnostic> {
    let index = tokens.len() - 1;
    let Token { text, span, .. } = tokens[index];
    match (text, open.last().copied()) {
        ("(" | "[" | "{", _) if open.len() >= MAX_NESTING => return Err(too_deep(source, span)),
        ("(" | "[" | "{", _) => open.push(index),
        (")" | "]" | "}", None) => {
            return Err(source.error(span, format!("this `{text}` closes nothing")).with_help("remove it"));
        }
        (")" | "]" | "}", Some(partner)) if BRACKETS.contains(&(tokens[partner].text, text)) => {
            tokens[partner].reach = index - partner;
            open.pop();
        }
        (";", Some(partner)) if tokens[partner].text == "{" => {}
        (")" | "]" | "}" | ";", Some(partner)) => return Err(unclosed(source, &tokens[partner])),
        _ => {}
    }
    Ok(())
}

pub(crate) fn too_deep(source: &Source, span: Span) -> Diagnostic {
    source
        .error(span, format!("this is nested more than {MAX_NESTING} levels deep, which is the limit"))
        .with_help("give a part a name of its own, as a process or a function")
}

fn unclosed(source: &Source, bracket: &Token) -> Diagnostic {
    let closing = BRACKETS.iter().find(|pair| pair.0 == bracket.text).map_or("", |pair| pair.1);
    let line = source.text()[bracket.span.end..].lines().next().unwrap_or_default();
    let help = match line.split_once('%') {
        Some((_, comment)) if comment.contains(closing) => {
            format!("add a `{closing}` before the `%`, which starts a comment; a remainder is `n mod 2`")
        }
        _ => format!("add a `{closing}`"),
    };
    source.error(bracket.span, format!("this `{}` is never closed", bracket.text)).with_help(help)
}

fn stray(source: &Source, dialect: &Dialect, start: usize) -> Diagnostic {
    let found = source.text()[start..].chars().next().unwrap_or(' ');
    let span = Span { start, end: start + found.len_utf8() };
    if found == '"' && (dialect.token)("\"\"").is_ok() {
        return source.error(span, "this quote is never closed").with_help("add a `\"` on the same line");
    }
    let help = (dialect.stray)(found);
    source.error(span, format!("unexpected character `{}`", found.escape_debug())).with_help(help)
}
