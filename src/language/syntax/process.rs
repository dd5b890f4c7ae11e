//! The grammar of process terms.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::ast::{Atom, Expr, Process, Relabelling, Scheduling, Threads};
use super::expression::expression;
use super::lexer::Kind;
use super::sort::{binders, starts_binder};
use super::tokens::{Parsed, Tokens, arguments, just, listed, must, name, nested, separated, token};
use crate::language::term::Operator;
use crate::system::label::unquote;

type OperandRule<'t, 'a> = fn(Tokens<'t, 'a>) -> Parsed<'t, 'a, Process<'a>>;

pub(super) fn process<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Process<'a>> {
    row(input, &[Operator::Choice], merge)
}

fn merge<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Process<'a>> {
    row(input, &[Operator::Merge, Operator::LeftMerge, Operator::CommunicationMerge], sequence)
}

fn sequence<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Process<'a>> {
    row(input, &[Operator::Sequence], |input| nested(input, operand))
}

fn row<'t, 'a>(
    input: Tokens<'t, 'a>,
    level: &[Operator],
    operand: OperandRule<'t, 'a>,
) -> Parsed<'t, 'a, Process<'a>> {
    let operator_at =
        |input: Tokens| level.iter().copied().find(|operator| operator.symbol() == input.peek(0).text);
    let (mut rest, first) = operand(input)?;
    if operator_at(rest).is_none() {
        return Ok((rest, first));
    }
    let (mut operands, mut operators) = (vec![first], Vec::new());
    while let Some(operator) = operator_at(rest) {
        let (after, next) = operand(rest.skip(1))?;
        operators.push(operator);
        operands.push(next);
        rest = after;
    }
    Ok((rest, Process::Row(operands, operators)))
}

fn operand<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Process<'a>> {
    let (first, rest) = (input.peek(0), input.skip(1));
    let indexed =
        |operator| (binders, merge).map(move |(all, body)| Process::Indexed(operator, all, Box::new(body)));
    match (first.text, rest.peek(0).text) {
        ("sum", _) if starts_binder(rest) => indexed(Operator::Choice).parse(rest),
        ("par", _) if starts_binder(rest) => indexed(Operator::Merge).parse(rest),
        _ if starts_condition(input) => {
            (expression, must("->"), sequence, opt(preceded(just("<>"), sequence)))
                .map(|(condition, _, then, otherwise)| {
                    Process::Condition(Box::new((condition, then, otherwise)))
                })
                .parse(input)
        }
        ("(", _) => terminated(process, must(")")).parse(rest),
        ("delta", _) => Ok((rest, Process::Inaction)),
        ("eps", _) => Ok((rest, Process::Empty)),
        ("encap" | "block", "(") => relabel(rest, |input| set.map(Relabelling::Encap).parse(input)),
        ("hide", "(") => relabel(rest, |input| set.map(Relabelling::Hide).parse(input)),
        ("rename", "(") => relabel(rest, |input| {
            let entry = |input| separated_pair(atom, must("->"), atom).parse(input);
            listed(["{", "}"], entry).map(Relabelling::Rename).parse(input)
        }),
        ("si", "(" | "[") => (scheduling, delimited(must("("), separated(",", threads), must(")")))
            .map(|(scheduling, threads)| Process::Interleave(Box::new(scheduling), threads))
            .parse(input),
        ("error", "(") if rest.peek(1).kind == Kind::Quoted => {
            let (after, _) = must(")").parse(rest.skip(2))?;
            Ok((after, Process::Error(unquote(rest.peek(1).text), input.span_to(after))))
        }
        _ if starts_import(input) => input.reject(
            first.span,
            "an import must be all of an equation without parameters",
            "write `proc X = import \"part.aut\";`, and then use `X`",
        ),
        ("allow" | "comm", "(") if rest.peek(1).text == "{" => input.reject(
            first.span,
            "this operator of mCRL2 is not part of ACP",
            "declare `comm a | b = c;` once, and block the halves with `encap({a, b}, …)`",
        ),
        _ if input.starts_declaration() && first.text != "init"
            || first.text == "init" && rest.peek(0).kind == Kind::Name =>
        {
            input.expected("a process")
        }
        _ if first.text == "~" || matches!(first.kind, Kind::Name | Kind::Quoted) => {
            atom.map(|atom| Process::Atom(Box::new(atom))).parse(input)
        }
        _ => input.expected("a process"),
    }
}

/// Anywhere else, `import` is an ordinary name.
pub(super) fn starts_import(input: Tokens) -> bool {
    input.peek(0).text == "import" && input.peek(1).kind == Kind::Quoted
}

/// Whether a `->` comes before anything that ends an operand, outside brackets.
fn starts_condition(mut input: Tokens) -> bool {
    loop {
        match input.peek(0).text {
            "->" => return true,
            "" | "." | "+" | "||" | "||_" | "|" | "<>" | "," | ";" | ")" | "]" | "}" | "=" => return false,
            _ => input = input.skip(input.peek(0).reach + 1),
        }
    }
}

pub(super) fn atom<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Atom<'a>> {
    if let Ok((rest, name)) = token(|token| token.kind == Kind::Quoted).parse(input) {
        let quoted = Some(unquote(name.text));
        return Ok((rest, Atom { trace: false, name, quoted, arguments: Vec::new(), span: name.span }));
    }
    let (rest, (tilde, name, arguments)) =
        (opt(just("~")), name("an action"), arguments(expression)).parse(input)?;
    Ok((rest, Atom { trace: tilde.is_some(), name, quoted: None, arguments, span: input.span_to(rest) }))
}

fn set<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Option<Vec<Atom<'a>>>> {
    just("*").map(|_| None).or(listed(["{", "}"], atom).map(Some)).parse(input)
}

fn relabel<'t, 'a>(
    input: Tokens<'t, 'a>,
    relabelling: fn(Tokens<'t, 'a>) -> Parsed<'t, 'a, Relabelling<'a>>,
) -> Parsed<'t, 'a, Process<'a>> {
    delimited(just("("), separated_pair(relabelling, must(","), process), must(")"))
        .map(|(relabelling, operand)| Process::Relabel(relabelling, Box::new(operand)))
        .parse(input)
}

fn threads<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Threads<'a>> {
    let indexed = input.peek(0).text == "for" && starts_binder(input.skip(1));
    let (rest, binders) = if indexed { binders(input.skip(1))? } else { (input, Vec::new()) };
    let (rest, body) = process(rest)?;
    Ok((rest, Threads { binders, body }))
}

/// `si`, with its strategy and options if it has any.
fn scheduling<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Scheduling<'a>> {
    let span = input.peek(0).span;
    let mut si =
        Scheduling { span, strategy: None, history: Vec::new(), state: Vec::new(), turn: None, defer: false };
    let mut rest = input.skip(1);
    if rest.peek(0).text != "[" {
        return Ok((rest, si));
    }
    // Without a strategy, the opening bracket takes the place of the comma before the first option.
    let mut more = rest.peek(2).text == "=";
    if !more {
        (rest, si.strategy) = (name("a strategy"), arguments(expression)).map(Some).parse(rest.skip(1))?;
        more = rest.peek(0).text == ",";
    }
    let mut given = Vec::new();
    while more {
        let (value, option) = terminated(name("an option"), must("=")).parse(rest.skip(1))?;
        if given.contains(&option.text) {
            return input.reject(option.span, "this option is given twice", "remove one of the two");
        }
        given.push(option.text);
        match (option.text, value.peek(0).text) {
            ("history", _) => (rest, si.history) = listed(["[", "]"], turn).parse(value)?,
            ("state", _) => (rest, si.state) = listed(["{", "}"], entry).parse(value)?,
            ("turn", _) => (rest, si.turn) = expression.map(Some).parse(value)?,
            ("inactive", mode @ ("stop" | "defer")) => (rest, si.defer) = (value.skip(1), mode == "defer"),
            ("inactive", _) => return value.expected("`stop` or `defer`"),
            _ => {
                let help = "the options are `history`, `state`, `turn` and `inactive`";
                return input.reject(option.span, &format!("unknown option `{}`", option.text), help);
            }
        }
        more = rest.peek(0).text == ",";
    }
    Ok((must("]").parse(rest)?.0, si))
}

fn turn<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, (Expr<'a>, Expr<'a>)> {
    delimited(must("("), separated_pair(expression, must(","), expression), must(")")).parse(input)
}

fn entry<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, (Expr<'a>, Expr<'a>)> {
    separated_pair(expression, must(":"), expression).parse(input)
}
