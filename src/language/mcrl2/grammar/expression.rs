//! The grammar of data expressions.

use nom::Parser;
use nom::sequence::{delimited, separated_pair};

use super::sort::{typed, variables};
use crate::language::mcrl2::ast::{Assignment, Expr, ExprKind};
use crate::language::syntax::lexer::Kind;
use crate::language::syntax::tokens::{
    Parsed, Tokens, arguments, just, listed, must, name, nested, separated, token,
};

const WHERE: usize = 0;
const BINDER: usize = 1;
const INDEXING: usize = 13;
const POSTFIX: usize = 14;

/// The strength of an infix operator, and whether it groups to the right.
///
/// mCRL2 ranks `.` with `*` and the prefix operators. None of those gives a list, so to bind `.`
/// more tightly changes no expression that has a sort.
fn infix(symbol: &str) -> Option<(usize, bool)> {
    Some(match symbol {
        "=>" => (2, true),
        "||" => (3, true),
        "&&" => (4, true),
        "==" | "!=" => (5, false),
        "<" | "<=" | ">" | ">=" | "in" => (6, false),
        "|>" => (7, true),
        "<|" => (8, false),
        "++" => (9, false),
        "+" | "-" => (10, false),
        "/" | "div" | "mod" => (11, false),
        "*" => (12, false),
        "." => (INDEXING, false),
        _ => return None,
    })
}

pub(crate) fn expression<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Expr<'a>> {
    climb(input, WHERE)
}

/// The condition of a process, which has no infix operator outside brackets.
pub(super) fn unit<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Expr<'a>> {
    climb(input, POSTFIX)
}

/// An expression whose operators have the strength `weakest` or more.
fn climb<'t, 'a>(input: Tokens<'t, 'a>, weakest: usize) -> Parsed<'t, 'a, Expr<'a>> {
    nested(input, |input| {
        let (mut rest, mut left) = operand(input, weakest)?;
        loop {
            let next = rest.peek(0).text;
            let (after, kind) = match (next, infix(next)) {
                (_, Some((strength, to_the_right))) if strength >= weakest => {
                    let right = |input| climb(input, strength + usize::from(!to_the_right));
                    let (after, (operator, right)) = (token(|_| true), right).parse(rest)?;
                    (after, ExprKind::Operator(operator, vec![left, right]))
                }
                ("(", _) => {
                    let (after, arguments) = arguments(expression).parse(rest)?;
                    (after, ExprKind::Apply(Box::new(left), arguments))
                }
                ("[", _) => {
                    let update = separated_pair(expression, must("->"), expression);
                    let (after, (at, value)) = delimited(just("["), update, must("]")).parse(rest)?;
                    (after, ExprKind::Update(Box::new([left, at, value])))
                }
                ("whr", _) if weakest == WHERE => {
                    let (after, assignments) =
                        delimited(just("whr"), separated(",", assignment), must("end")).parse(rest)?;
                    (after, ExprKind::Where(Box::new(left), assignments))
                }
                _ => return Ok((rest, left)),
            };
            (rest, left) = tree(input, after, kind)?;
        }
    })
}

/// The body of a binder ends where the operand that it is in does: `a && forall x: D . b || c` is a disjunction.
fn operand<'t, 'a>(input: Tokens<'t, 'a>, weakest: usize) -> Parsed<'t, 'a, Expr<'a>> {
    let first = input.peek(0);
    let (rest, kind) = match (first.kind, first.text) {
        (Kind::Number, digits) => (input.skip(1), ExprKind::Number(digits)),
        (_, "!" | "-" | "#") => (token(|_| true), |input| climb(input, INDEXING))
            .map(|(operator, operand)| ExprKind::Operator(operator, vec![operand]))
            .parse(input)?,
        (_, "(") => return delimited(just("("), expression, must(")")).parse(input),
        (_, "[") => listed(["[", "]"], expression).map(ExprKind::List).parse(input)?,
        (_, "{") => braces(input)?,
        (_, "forall" | "exists" | "lambda") if starts_binder(input.skip(1)) => {
            (token(|_| true), variables, must("."), |input| climb(input, weakest.max(BINDER)))
                .map(|(binder, variables, _, body)| ExprKind::Binder(binder, variables, Box::new(body)))
                .parse(input)?
        }
        _ => name("a value").map(ExprKind::Name).parse(input)?,
    };
    tree(input, rest, kind)
}

/// A set, a bag or a comprehension, which the first `|` or `:` outside inner brackets tells apart.
fn braces<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, ExprKind<'a>> {
    if input.peek(1).text == ":" {
        return must("}").map(|_| ExprKind::Bag(Vec::new())).parse(input.skip(2));
    }
    let mut ahead = 1;
    while !matches!(input.peek(ahead).text, "|" | "," | "}") {
        ahead += 1 + input.peek(ahead).reach;
    }
    if input.peek(ahead).text == "|" {
        return (just("{"), typed, must("|"), expression, must("}"))
            .map(|(brace, variable, _, body, _)| ExprKind::Binder(brace, vec![variable], Box::new(body)))
            .parse(input);
    }
    let (mut rest, mut parts, mut is_bag) = (input.skip(1), Vec::new(), false);
    while rest.peek(0).text != "}" {
        let element;
        (rest, element) =
            if parts.is_empty() { expression(rest)? } else { expression(must(",").parse(rest)?.0)? };
        is_bag |= parts.is_empty() && rest.peek(0).text == ":";
        parts.push(element);
        if is_bag {
            let count;
            (rest, (_, count)) = (must(":"), expression).parse(rest)?;
            parts.push(count);
        }
    }
    Ok((rest.skip(1), if is_bag { ExprKind::Bag(parts) } else { ExprKind::Set(parts) }))
}

/// `name = value`
pub(crate) fn assignment<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Assignment<'a>> {
    separated_pair(name("a name"), must("="), expression).parse(input)
}

/// Whether variables are bound here, which makes the word before them a keyword.
pub(crate) fn starts_binder(input: Tokens) -> bool {
    input.peek(0).kind == Kind::Name
}

/// The expression between `input` and `rest`, unless that makes the tree too high.
fn tree<'t, 'a>(input: Tokens<'t, 'a>, rest: Tokens<'t, 'a>, kind: ExprKind<'a>) -> Parsed<'t, 'a, Expr<'a>> {
    let highest = |parts: &[Expr]| parts.iter().map(|part| part.height).max().unwrap_or(0);
    let height = 1 + match &kind {
        ExprKind::Name(_) | ExprKind::Number(_) => 0,
        ExprKind::Operator(_, parts)
        | ExprKind::List(parts)
        | ExprKind::Set(parts)
        | ExprKind::Bag(parts) => highest(parts),
        ExprKind::Apply(function, arguments) => function.height.max(highest(arguments)),
        ExprKind::Update(parts) => highest(&**parts),
        ExprKind::Binder(_, _, body) => body.height,
        ExprKind::Where(body, values) => {
            values.iter().map(|(_, value)| value.height).fold(body.height, usize::max)
        }
    };
    rest.fit(height)?;
    Ok((rest, Expr { kind, span: input.span_to(rest), height }))
}
