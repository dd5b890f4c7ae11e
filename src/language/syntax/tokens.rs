//! Tokens as nom's input, and the small parsers that the grammar is made of.

use nom::combinator::opt;
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Needed, Parser};

use super::ast::Word;
use super::lexer::{Kind, Token, tokenize, too_deep};
use super::{Dialect, MAX_NESTING};
use crate::base::error::Diagnostic;
use crate::base::limits::deep;
use crate::base::source::{Source, Span};

/// What is left to parse. The trees borrow from the source, `'a`, and outlive the tokens, `'t`.
#[derive(Clone, Copy)]
pub(crate) struct Tokens<'t, 'a> {
    source: &'a Source,
    dialect: &'static Dialect,
    /// All tokens, of which the last is the end.
    all: &'t [Token<'a>],
    at: usize,
    nesting: usize,
}

/// A parser that does not apply says no more; one that finds a fault explains it.
pub(crate) struct Miss(Option<Diagnostic>);

pub(crate) type Parsed<'t, 'a, T> = IResult<Tokens<'t, 'a>, T, Miss>;

/// A nom parser on tokens.
pub(crate) trait Rule<'t, 'a: 't, T>: Parser<Tokens<'t, 'a>, Output = T, Error = Miss> {}

impl<'t, 'a: 't, T, P: Parser<Tokens<'t, 'a>, Output = T, Error = Miss>> Rule<'t, 'a, T> for P {}

/// Parses all of `source` by `rule`; `rest` says what may come where it stops early.
pub(crate) fn parse_all<'a, T>(
    source: &'a Source,
    dialect: &'static Dialect,
    rule: impl for<'t> Fn(Tokens<'t, 'a>) -> Parsed<'t, 'a, T>,
    rest: &str,
) -> Result<T, Diagnostic> {
    let input = Tokens { source, dialect, all: &tokenize(source, dialect)?, at: 0, nesting: 0 };
    match rule(input) {
        Ok((after, tree)) if after.peek(0).kind == Kind::End => Ok(tree),
        Ok((after, _)) => Err(after.unexpected(rest)),
        Err(nom::Err::Failure(Miss(Some(fault)))) => Err(fault),
        Err(_) => Err(input.unexpected(rest)),
    }
}

impl<'t, 'a> Tokens<'t, 'a> {
    /// The token this far ahead.
    pub(crate) fn peek(self, ahead: usize) -> &'t Token<'a> {
        &self.all[(self.at + ahead).min(self.all.len() - 1)]
    }

    pub(crate) fn skip(self, count: usize) -> Self {
        Self { at: (self.at + count).min(self.all.len() - 1), ..self }
    }

    /// The span of the tokens from here to just before `rest`.
    pub(crate) fn span_to(self, rest: Self) -> Span {
        self.peek(0).span.to(rest.previous().span)
    }

    pub(crate) fn previous(self) -> &'t Token<'a> {
        &self.all[self.at.saturating_sub(1)]
    }

    /// The tokens before this place, the last first.
    pub(crate) fn earlier(self) -> impl Iterator<Item = &'t Token<'a>> {
        self.all[..self.at].iter().rev()
    }

    /// Ends the parse with a fault at `span`.
    pub(crate) fn reject<T>(self, span: Span, message: &str, help: &str) -> Parsed<'t, 'a, T> {
        Err(self.source.error(span, message).with_help(help).into())
    }

    /// Ends the parse, as `wanted` is not here.
    pub(crate) fn expected<T>(self, wanted: &str) -> Parsed<'t, 'a, T> {
        Err(self.unexpected(wanted).into())
    }

    /// Fails if a tree that is `height` levels high is too deep here.
    pub(crate) fn fit(self, height: usize) -> Result<(), nom::Err<Miss>> {
        if self.nesting + height > MAX_NESTING {
            Err(too_deep(self.source, self.peek(0).span).into())
        } else {
            Ok(())
        }
    }

    fn unexpected(self, wanted: &str) -> Diagnostic {
        let (previous, found) = (self.previous(), self.peek(0));
        let shown =
            if found.kind == Kind::End { "the end".to_owned() } else { format!("`{:.40}`", found.text) };
        let message = format!("expected {wanted}, found {shown}");
        let between = || &self.source.text()[previous.span.end..found.span.start];
        let after_operand = self.at > 0 && (previous.kind != Kind::Symbol || previous.text == ")");
        if wanted == "`;`"
            && (found.kind == Kind::End || between().contains('\n') || self.starts_declaration())
        {
            let gap = Span { start: previous.span.end, end: previous.span.end };
            return self.source.error(gap, message).with_help("add a `;` at the end of the declaration");
        }
        if let Some(help) = (self.dialect.hint)(self, wanted) {
            return self.source.error(found.span, message).with_help(help);
        }
        let help = match (found.kind, found.text) {
            (_, ";") if wanted.starts_with("an operator") => {
                "sequence is `.`, and a term needs no `;`".to_owned()
            }
            (Kind::Name | Kind::Quoted, _)
                if after_operand && (wanted == "`;`" || wanted.starts_with("an operator")) =>
            {
                "put an operator before it, such as `.` for sequence or `+` for choice".to_owned()
            }
            _ if self.at > 0 => format!("write {wanted} after `{:.40}`", previous.text),
            _ => format!("start with {wanted}"),
        };
        self.source.error(found.span, message).with_help(help)
    }

    /// Whether a keyword leads a declaration here. Anywhere else these words are ordinary names.
    pub(crate) fn starts_declaration(self) -> bool {
        let next = self.peek(1);
        let operand = matches!(next.kind, Kind::Name | Kind::Quoted);
        match self.peek(0).text {
            "init" => operand || matches!(next.text, "(" | "~" | "!" | "#"),
            "proc" | "act" | "comm" | "sort" | "const" | "func" | "strategy" => operand,
            "map" | "var" | "eqn" | "cons" | "glob" => next.kind == Kind::Name,
            _ => false,
        }
    }
}

impl From<Diagnostic> for nom::Err<Miss> {
    fn from(fault: Diagnostic) -> Self {
        nom::Err::Failure(Miss(Some(fault)))
    }
}

impl ParseError<Tokens<'_, '_>> for Miss {
    fn from_error_kind(_: Tokens, _: ErrorKind) -> Self {
        Miss(None)
    }

    fn append(_: Tokens, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'t, 'a> nom::Input for Tokens<'t, 'a> {
    type Item = &'t Token<'a>;
    type Iter = std::slice::Iter<'t, Token<'a>>;
    type IterIndices = std::iter::Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.all.len() - self.at
    }

    fn take(&self, count: usize) -> Self {
        Self { all: &self.all[..self.at + count], ..*self }
    }

    fn take_from(&self, count: usize) -> Self {
        self.skip(count)
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.all[self.at..].iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.input_len() { Ok(count) } else { Err(Needed::Unknown) }
    }
}

/// One token that passes `test`.
pub(crate) fn token<'t, 'a: 't>(test: impl Fn(&Token) -> bool) -> impl Rule<'t, 'a, Word<'a>> {
    move |input: Tokens<'t, 'a>| match input.peek(0) {
        token if test(token) => Ok((input.skip(1), Word { text: token.text, span: token.span })),
        _ => Err(nom::Err::Error(Miss(None))),
    }
}

/// This symbol or keyword.
pub(crate) fn just<'t, 'a: 't>(text: &'static str) -> impl Rule<'t, 'a, Word<'a>> {
    token(move |token| token.text == text)
}

/// This symbol or keyword, without which the parse ends.
pub(crate) fn must<'t, 'a: 't>(text: &'static str) -> impl Rule<'t, 'a, Word<'a>> {
    just(text).or(move |input: Tokens<'t, 'a>| input.expected(&format!("`{text}`")))
}

/// A name, without which the parse ends.
pub(crate) fn name<'t, 'a: 't>(wanted: &'static str) -> impl Rule<'t, 'a, Word<'a>> {
    token(|token| token.kind == Kind::Name).or(move |input: Tokens<'t, 'a>| input.expected(wanted))
}

/// One item or more, with `separator` between them.
pub(crate) fn separated<'t, 'a: 't, T>(
    separator: &'static str,
    item: impl Fn(Tokens<'t, 'a>) -> Parsed<'t, 'a, T>,
) -> impl Rule<'t, 'a, Vec<T>> {
    move |input| {
        let (rest, (first, mut others)) = (&item, many0(preceded(just(separator), &item))).parse(input)?;
        others.insert(0, first);
        Ok((rest, others))
    }
}

/// Any number of items between these brackets, with commas.
pub(crate) fn listed<'t, 'a: 't, T>(
    [open, close]: [&'static str; 2],
    item: impl Fn(Tokens<'t, 'a>) -> Parsed<'t, 'a, T>,
) -> impl Rule<'t, 'a, Vec<T>> {
    preceded(
        must(open),
        just(close).map(|_| Vec::new()).or((separated(",", item), must(close)).map(|both| both.0)),
    )
}

/// One item or more in round brackets, or else nothing.
pub(crate) fn arguments<'t, 'a: 't, T>(
    item: impl Fn(Tokens<'t, 'a>) -> Parsed<'t, 'a, T>,
) -> impl Rule<'t, 'a, Vec<T>> {
    opt(delimited(just("("), separated(",", item), must(")"))).map(Option::unwrap_or_default)
}

/// Runs `rule` one level deeper. Every cycle in the grammar goes through here.
pub(crate) fn nested<'t, 'a: 't, T>(
    input: Tokens<'t, 'a>,
    mut rule: impl Rule<'t, 'a, T>,
) -> Parsed<'t, 'a, T> {
    input.fit(0)?;
    let (rest, tree) = deep(|| rule.parse(Tokens { nesting: input.nesting + 1, ..input }))?;
    Ok((Tokens { nesting: input.nesting, ..rest }, tree))
}
