//! The grammar of sorts, and of the variables that range over them.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, separated_pair, terminated};

use super::ast::{Sort, Variables};
use super::expression::domain;
use super::lexer::Kind;
use super::tokens::{Parsed, Tokens, just, must, name, nested, separated};

pub(super) fn sort<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Sort<'a>> {
    let (rest, mut all) = sorts(input)?;
    match all.pop() {
        Some(only) if all.is_empty() => Ok((rest, only)),
        _ => rest.expected("`->`"),
    }
}

/// `D # E`, which with `-> F` after it is one sort, of functions.
pub(super) fn sorts<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Vec<Sort<'a>>> {
    (separated("#", factor), opt(preceded(just("->"), |input| nested(input, sort))))
        .map(|(factors, result)| match result {
            Some(result) => vec![Sort::Function(factors, Box::new(result))],
            None => factors,
        })
        .parse(input)
}

fn factor<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Sort<'a>> {
    let first = input.peek(0);
    let bracketed = |open: usize| nested(input.skip(open), terminated(sort, must(")")));
    match (first.text, input.peek(1).text) {
        ("List", "(") => {
            bracketed(2).map(|(rest, element)| (rest, Sort::List(input.span_to(rest), Box::new(element))))
        }
        ("Set", "(") => match (bracketed(2), plain(input)) {
            (Ok((rest, element)), Err(_)) => {
                Ok((rest, Sort::Set(input.span_to(rest), Box::new(element), None)))
            }
            (Ok((rest, element)), Ok((_, Sort::Other(call)))) if call.as_application().is_some() => {
                Ok((rest, Sort::Set(call.span, Box::new(element), Some(call))))
            }
            (set, call) => call.or(set),
        },
        ("(", _) => plain(input).or_else(|fault| bracketed(1).map_err(|_| fault)),
        ("[" | "{" | "-" | "#", _) => plain(input),
        _ if matches!(first.kind, Kind::Name | Kind::Number) => plain(input),
        _ => input.expected("a sort"),
    }
}

/// A name, a range, or an expression to range over.
fn plain<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Sort<'a>> {
    (domain, opt(preceded(just(".."), domain)))
        .map(|(low, high)| match high {
            Some(high) => Sort::Range(low, high),
            None => Sort::Other(low),
        })
        .parse(input)
}

impl Sort<'_> {
    /// The number of levels in this tree.
    pub(super) fn height(&self) -> usize {
        match self {
            Sort::List(_, element) | Sort::Set(_, element, _) => 1 + element.height(),
            Sort::Function(parameters, result) => {
                1 + parameters.iter().map(Sort::height).fold(result.height(), usize::max)
            }
            Sort::Range(low, high) => low.height.max(high.height),
            Sort::Other(expr) => expr.height,
        }
    }
}

/// `x, y: Sort`
pub(super) fn variables<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Variables<'a>> {
    let names = separated(",", |input| name("the name of a variable").parse(input));
    separated_pair(names, must(":"), sort).map(|(names, sort)| Variables { names, sort }).parse(input)
}

/// Whether variables are bound here, which makes the word before them a keyword.
pub(super) fn starts_binder(input: Tokens) -> bool {
    input.peek(0).kind == Kind::Name && matches!(input.peek(1).text, ":" | "," | "." | "in")
}

/// `x: Sort, y: Sort .`
pub(super) fn binders<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Vec<Variables<'a>>> {
    terminated(separated(",", variables), must(".")).parse(input)
}
