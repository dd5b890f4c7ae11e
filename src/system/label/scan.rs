//! Cuts text into words, quotes and signs, and knows how deep in brackets each stands.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_while1};
use nom::character::complete::{anychar, char};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::{IResult, Parser};

/// A word, a quote with all that it holds, or one other character that is no blank.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme<'a> {
    pub(super) text: &'a str,
    /// Where it starts.
    pub(super) at: usize,
    /// The number of brackets around it. A bracket is not around itself.
    depth: usize,
}

impl Lexeme<'_> {
    pub(super) fn end(&self) -> usize {
        self.at + self.text.len()
    }

    fn opens(&self) -> bool {
        matches!(self.text, "(" | "[" | "{")
    }
}

type Scanned<'a> = IResult<&'a str, &'a str, ()>;

/// A name or number. Apostrophes at its end are primes.
fn word(input: &str) -> Scanned<'_> {
    recognize((take_while1(|c: char| c.is_alphanumeric() || c == '_'), many0_count(char('\'')))).parse(input)
}

/// Text in double quotes, in which a backslash escapes the next character. It may lack the last quote.
fn string(input: &str) -> Scanned<'_> {
    let piece = alt((is_not("\"\\"), recognize((char('\\'), opt(anychar)))));
    recognize((char('"'), many0_count(piece), opt(char('"')))).parse(input)
}

/// Text in CADP's single quotes.
fn characters(input: &str) -> Scanned<'_> {
    alt((tag(r"'\''"), tag("'''"), recognize((char('\''), take_till(|c| c == '\''), char('\'')))))
        .parse(input)
}

pub(super) fn lexemes(text: &str) -> impl Iterator<Item = Lexeme<'_>> {
    lexemes_at(text, 0)
}

fn lexemes_at(text: &str, mut depth: usize) -> impl Iterator<Item = Lexeme<'_>> {
    let (mut rest, mut previous) = (text, "");
    std::iter::from_fn(move || {
        let input = rest.trim_start();
        // Where no value can start, an apostrophe marks an output, as in `'a|'b` of CCS.
        let quote = (depth > 0 || previous == "!").then(|| characters(input).ok()).flatten();
        (rest, previous) = quote.or_else(|| alt((word, string, recognize(anychar))).parse(input).ok())?;
        depth = depth.saturating_sub(matches!(previous, ")" | "]" | "}").into());
        let lexeme = Lexeme { text: previous, at: text.len() - input.len(), depth };
        depth += usize::from(lexeme.opens());
        Some(lexeme)
    })
}

/// Whether `text` leaves no bracket or quote open.
pub(super) fn is_closed(text: &str) -> bool {
    top_level(&format!("{text}|"), "|").last() == Some(text.len())
}

/// Whether two texts differ at most in blanks that stand outside quotes and not between two words.
pub(crate) fn same(one: &str, other: &str) -> bool {
    one == other || lexemes(one).map(|lexeme| lexeme.text).eq(lexemes(other).map(|lexeme| lexeme.text))
}

/// The places of `sign` outside all brackets and quotes.
pub(crate) fn top_level(text: &str, sign: &str) -> impl Iterator<Item = usize> {
    places(text, sign, 0)
}

fn places(text: &str, sign: &str, depth: usize) -> impl Iterator<Item = usize> {
    let is_sign = move |lexeme: &Lexeme| lexeme.depth == depth && lexeme.text == sign;
    lexemes_at(text, depth).filter(is_sign).map(|lexeme| lexeme.at)
}

/// The trimmed texts between the places of `sign` outside all brackets and quotes.
pub(super) fn split<'a>(text: &'a str, sign: &str) -> Vec<&'a str> {
    between(text, top_level(text, sign))
}

/// The elements of a list that stood between brackets.
pub(super) fn split_inside(text: &str) -> Vec<&str> {
    between(text, places(text, ",", 1))
}

fn between(text: &str, signs: impl Iterator<Item = usize>) -> Vec<&str> {
    let mut start = 0;
    signs.chain([text.len()]).map(|end| text[std::mem::replace(&mut start, end + 1)..end].trim()).collect()
}

/// The `f` and the `x, y` of `f(x, y)`.
pub(super) fn application(text: &str) -> Option<(&str, &str)> {
    let mut outer = lexemes(text).filter(|lexeme| lexeme.depth == 0).skip_while(|lexeme| lexeme.text != "(");
    let (open, close) = (outer.next()?, outer.next()?);
    let is_whole = open.at > 0 && close.text == ")" && close.end() == text.len();
    is_whole.then(|| (text[..open.at].trim_end(), &text[open.end()..close.at]))
}
