//! The grammar of data expressions.

use nom::Parser;
use nom::sequence::{delimited, terminated};

use super::ast::{Collection, Expr, ExprKind, Generator};
use super::lexer::Kind;
use super::sort::{binders, starts_binder, variables};
use super::tokens::{Parsed, Tokens, arguments, just, must, nested, separated, token};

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

/// An expression within a sort, or the domain of a binder.
pub(super) fn domain<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Expr<'a>> {
    climb(input, DOMAIN, false)
}

/// An expression whose operators are at `weakest` or above. After a binder a `.` ends the domain,
/// so there it is not `indexing`.
fn climb<'t, 'a>(input: Tokens<'t, 'a>, weakest: usize, indexing: bool) -> Parsed<'t, 'a, Expr<'a>> {
    let (mut rest, mut left) = nested(input, |input| applied(input, indexing))?;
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

/// An operand with the arguments and updates that follow it.
fn applied<'t, 'a>(input: Tokens<'t, 'a>, indexing: bool) -> Parsed<'t, 'a, Expr<'a>> {
    let (mut rest, mut function) = operand(input, indexing)?;
    loop {
        let (after, kind) = match rest.peek(0).text {
            "(" => {
                let (after, given) = arguments(expression).parse(rest)?;
                (after, ExprKind::Call(Box::new(function), given))
            }
            "[" => {
                let (after, (x, _, y, _)) =
                    (expression, must("->"), expression, must("]")).parse(rest.skip(1))?;
                (after, ExprKind::Update(Box::new([function, x, y])))
            }
            _ => return Ok((rest, function)),
        };
        (rest, function) = tree(input, after, kind)?;
    }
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
        (_, "[") => {
            terminated(|input| collection(input, Collection::List), must("]")).parse(input.skip(1))?
        }
        (_, "{") => terminated(|input| collection(input, Collection::Set), must("}")).parse(input.skip(1))?,
        (_, "forall" | "exists" | "lambda") if starts_binder(input.skip(1)) => {
            (token(|_| true), binders, |input| climb(input, 0, indexing))
                .map(|(keyword, binders, body)| ExprKind::Binder(keyword, binders, Box::new(body)))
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

/// What stands between the brackets of a list or set.
fn collection<'t, 'a>(input: Tokens<'t, 'a>, kind: Collection) -> Parsed<'t, 'a, ExprKind<'a>> {
    let generator = |input: Tokens<'t, 'a>| match input.peek(1).text {
        ":" => variables.map(Generator::Bind).parse(input),
        _ => expression.map(Generator::Filter).parse(input),
    };
    if matches!(input.peek(0).text, "]" | "}") {
        return Ok((input, ExprKind::Elements(kind, Vec::new())));
    }
    let (mut rest, mut elements) = separated(",", expression).parse(input)?;
    let mut generators = Vec::new();
    // `{x: D | c}` is short for `{x | x: D, c}`.
    if kind == Collection::Set && rest.peek(0).text == ":" && input.peek(1).text == ":" {
        (rest, generators) = generator.map(|binder| vec![binder]).parse(input)?;
        must("|").parse(rest)?;
    }
    if elements.len() > 1 || rest.peek(0).text != "|" {
        return Ok((rest, ExprKind::Elements(kind, elements)));
    }
    let (rest, others) = separated(",", generator).parse(rest.skip(1))?;
    generators.extend(others);
    Ok((rest, ExprKind::Comprehension(kind, Box::new(elements.remove(0)), generators)))
}

/// The expression between `input` and `rest`, unless that makes the tree too high.
fn tree<'t, 'a>(input: Tokens<'t, 'a>, rest: Tokens<'t, 'a>, kind: ExprKind<'a>) -> Parsed<'t, 'a, Expr<'a>> {
    let highest = |parts: &[Expr]| parts.iter().map(|part| part.height).max().unwrap_or(0);
    let height = 1 + match &kind {
        ExprKind::Number(_) => 0,
        ExprKind::Apply(_, parts) | ExprKind::Operator(_, parts) | ExprKind::Elements(_, parts) => {
            highest(parts)
        }
        ExprKind::Call(function, parts) => function.height.max(highest(parts)),
        ExprKind::Update(parts) => highest(&**parts),
        ExprKind::Comprehension(_, body, generators) => {
            let heights = generators.iter().map(|generator| match generator {
                Generator::Bind(binder) => binder.sort.height(),
                Generator::Filter(filter) => filter.height,
            });
            heights.fold(body.height, usize::max)
        }
        ExprKind::Binder(_, binders, body) => {
            binders.iter().map(|binder| binder.sort.height()).fold(body.height, usize::max)
        }
    };
    rest.fit(height)?;
    Ok((rest, Expr { kind, span: input.span_to(rest), height }))
}
