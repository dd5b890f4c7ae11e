//! The grammar of data expressions and sorts.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::ast::{Expr, ExprKind, Generator, Sort, Variables};
use super::lexer::Kind;
use super::tokens::{Parsed, Tokens, arguments, just, must, name, nested, separated, token};

/// The infix operators, weakest first, and whether they group to the right. The prefix operators
/// bind just below indexing.
const LEVELS: [(&[&str], bool); 11] = [
    (&["=>"], true),
    (&["||"], false),
    (&["&&"], false),
    (&["==", "!="], false),
    (&["<", "<=", ">", ">=", "in"], false),
    (&["|>"], true),
    (&["<|"], false),
    (&["++"], false),
    (&["+", "-"], false),
    (&["*", "div", "mod"], false),
    (&["."], false),
];
/// The weakest level in a sort or in the domain of a binder.
const DOMAIN: usize = 5;
const INDEXING: usize = 10;

pub(super) fn expression<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Expr<'a>> {
    climb(input, 0, true)
}

/// An expression whose operators are at `weakest` or above. After a binder a `.` ends the domain,
/// so there it is not `indexing`.
fn climb<'t, 'a>(input: Tokens<'t, 'a>, weakest: usize, indexing: bool) -> Parsed<'t, 'a, Expr<'a>> {
    let (mut rest, mut left) = nested(input, |input| operand(input, indexing))?;
    while let Some(level) = LEVELS.iter().position(|(symbols, _)| symbols.contains(&rest.peek(0).text)) {
        if level < weakest || level == INDEXING && !indexing {
            break;
        }
        let right =
            |input| nested(input, |input| climb(input, level + usize::from(!LEVELS[level].1), indexing));
        let (after, (operator, right)) = (token(|_| true), right).parse(rest)?;
        (rest, left) = tree(input, after, ExprKind::Operator(operator, vec![left, right]))?;
    }
    Ok((rest, left))
}

fn operand<'t, 'a>(input: Tokens<'t, 'a>, indexing: bool) -> Parsed<'t, 'a, Expr<'a>> {
    let (first, second) = (input.peek(0), input.peek(1));
    let (rest, kind) = match (first.kind, first.text) {
        (Kind::Number, digits) => number(input, digits, 1)?,
        (_, "-") if second.kind == Kind::Number => number(input, &format!("-{}", second.text), 2)?,
        (_, "!" | "-" | "#") => (token(|_| true), |input| climb(input, INDEXING, indexing))
            .map(|(operator, operand)| ExprKind::Operator(operator, vec![operand]))
            .parse(input)?,
        (_, "(") => return delimited(just("("), expression, must(")")).parse(input),
        (_, "[") if second.text == "]" => (input.skip(2), ExprKind::List(Vec::new())),
        (_, "[") => delimited(just("["), list, must("]")).parse(input)?,
        (_, "forall" | "exists") if starts_binder(input.skip(1)) => {
            (token(|_| true), binders, |input| climb(input, 0, indexing))
                .map(|(quantifier, binders, body)| ExprKind::Quantifier(quantifier, binders, Box::new(body)))
                .parse(input)?
        }
        (Kind::Name, _) => (token(|_| true), arguments(expression))
            .map(|(name, arguments)| ExprKind::Apply(name, arguments))
            .parse(input)?,
        _ => return input.expected("a value"),
    };
    tree(input, rest, kind)
}

fn number<'t, 'a>(input: Tokens<'t, 'a>, digits: &str, tokens: usize) -> Parsed<'t, 'a, ExprKind<'a>> {
    let rest = input.skip(tokens);
    match digits.parse() {
        Ok(number) => Ok((rest, ExprKind::Number(number))),
        Err(_) => input.reject(input.span_to(rest), "this number is too large", "integers have 64 bits"),
    }
}

/// What stands between square brackets.
fn list<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, ExprKind<'a>> {
    let generator = |input: Tokens<'t, 'a>| match input.peek(1).text {
        ":" => variables.map(Generator::Bind).parse(input),
        _ => expression.map(Generator::Filter).parse(input),
    };
    let (rest, mut elements) = separated(",", expression).parse(input)?;
    if elements.len() > 1 || rest.peek(0).text != "|" {
        return Ok((rest, ExprKind::List(elements)));
    }
    let (rest, generators) = separated(",", generator).parse(rest.skip(1))?;
    Ok((rest, ExprKind::Comprehension(Box::new(elements.remove(0)), generators)))
}

/// The expression between `input` and `rest`, unless that makes the tree too high.
fn tree<'t, 'a>(input: Tokens<'t, 'a>, rest: Tokens<'t, 'a>, kind: ExprKind<'a>) -> Parsed<'t, 'a, Expr<'a>> {
    let height = 1 + match &kind {
        ExprKind::Number(_) => 0,
        ExprKind::Apply(_, parts) | ExprKind::Operator(_, parts) | ExprKind::List(parts) => {
            parts.iter().map(|part| part.height).max().unwrap_or(0)
        }
        ExprKind::Comprehension(body, generators) => {
            let heights = generators.iter().map(|generator| match generator {
                Generator::Bind(binder) => sort_height(&binder.sort),
                Generator::Filter(filter) => filter.height,
            });
            heights.fold(body.height, usize::max)
        }
        ExprKind::Quantifier(_, binders, body) => {
            binders.iter().map(|binder| sort_height(&binder.sort)).fold(body.height, usize::max)
        }
    };
    rest.fit(height)?;
    Ok((rest, Expr { kind, span: input.span_to(rest), height }))
}

fn sort_height(sort: &Sort) -> usize {
    match sort {
        Sort::List(_, element) => 1 + sort_height(element),
        Sort::Range(low, high) => low.height.max(high.height),
        Sort::Other(expr) => expr.height,
    }
}

pub(super) fn sort<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Sort<'a>> {
    match (input.peek(0), input.peek(1).text) {
        (first, "(") if first.text == "List" => {
            let (rest, element) = nested(input.skip(2), terminated(sort, must(")")))?;
            Ok((rest, Sort::List(input.span_to(rest), Box::new(element))))
        }
        (first, _)
            if matches!(first.kind, Kind::Name | Kind::Number)
                || matches!(first.text, "(" | "[" | "-" | "#") =>
        {
            let bound = |input| climb(input, DOMAIN, false);
            (bound, opt(preceded(just(".."), bound)))
                .map(|(low, high)| match high {
                    Some(high) => Sort::Range(low, high),
                    None => Sort::Other(low),
                })
                .parse(input)
        }
        _ => input.expected("a sort"),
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
