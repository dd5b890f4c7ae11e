//! The grammar of processes.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded};

use super::expression::{assignment, expression, starts_binder, unit};
use super::sort::variables;
use crate::language::mcrl2::ast::{Member, Process};
use crate::language::syntax::lexer::Kind;
use crate::language::syntax::tokens::{
    Parsed, Tokens, arguments, just, listed, must, name, nested, separated, token,
};
use crate::language::term::Operator;

const CHOICE: usize = 1;
const SUM: usize = 2;
const CONDITION: usize = 5;

/// An infix operator, its strength, and whether it groups to the right.
fn infix(symbol: &str) -> Option<(Operator, usize, bool)> {
    Some(match symbol {
        "+" => (Operator::Choice, CHOICE, false),
        "||" => (Operator::Merge, 3, true),
        "||_" => (Operator::LeftMerge, 4, true),
        "." => (Operator::Sequence, 7, true),
        "|" => (Operator::CommunicationMerge, 9, false),
        _ => return None,
    })
}

/// What surrounds a process.
#[derive(Clone, Copy)]
struct Around<'e> {
    /// An operator that is weaker than this ends the process, even inside a sum or a condition:
    /// `a . sum x: D . p || q` is a merge.
    weakest: usize,
    /// Where the arrows start that have a `<>`, in order.
    with_else: &'e [usize],
}

impl Around<'_> {
    fn at_least(self, strength: usize) -> Self {
        Self { weakest: self.weakest.max(strength), ..self }
    }
}

/// A process that runs to a closing bracket or to the end of a declaration.
pub(super) fn process<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Process<'a>> {
    let (rest, process) = whole(input, Around { weakest: CHOICE, with_else: &arrows_with_else(input) })?;
    let next = rest.peek(0);
    match next.text {
        "@" | "<<" => rest.reject(
            next.span,
            &format!("`{}` belongs to timed mCRL2, and bisim has no time", next.text),
            "count time in a parameter, and let it pass by an action such as `tick`",
        ),
        "<>" => rest.reject(next.span, "this `<>` belongs to no condition", "write `(c) -> p <> q`"),
        _ => Ok((rest, process)),
    }
}

/// Each `<>` belongs to the nearest free arrow before it, and the two enclose a whole process as brackets do.
fn arrows_with_else(mut input: Tokens) -> Vec<usize> {
    let (mut free, mut taken, mut in_sorts) = (Vec::new(), Vec::new(), false);
    loop {
        let token = input.peek(0);
        match token.text {
            "" | ";" | ")" => break,
            ":" => in_sorts = true,
            "." => in_sorts = false,
            "->" if !in_sorts => free.push(token.span.start),
            "<>" => taken.extend(free.pop()),
            _ => {}
        }
        input = input.skip(1 + token.reach);
    }
    taken.sort_unstable();
    taken
}

fn whole<'t, 'a>(input: Tokens<'t, 'a>, around: Around) -> Parsed<'t, 'a, Process<'a>> {
    climb(input, around.weakest, around)
}

/// Operands with operators of the strength `weakest` or more between them.
fn climb<'t, 'a>(input: Tokens<'t, 'a>, weakest: usize, around: Around) -> Parsed<'t, 'a, Process<'a>> {
    nested(input, |input| {
        let (mut rest, mut left) = operand(input, around)?;
        while let Some((operator, strength, to_the_right)) =
            infix(rest.peek(0).text).filter(|it| it.1 >= weakest)
        {
            let (symbol, mut row) = (rest.peek(0).text, vec![left]);
            let around = around.at_least(strength + usize::from(!to_the_right));
            // All but the left merge are associative, and make flat rows.
            let weakest = strength + usize::from(operator != Operator::LeftMerge);
            while rest.peek(0).text == symbol {
                let right;
                (rest, right) = climb(rest.skip(1), weakest, around)?;
                row.push(right);
            }
            left = Process::Row(operator, row);
        }
        Ok((rest, left))
    })
}

fn operand<'t, 'a>(input: Tokens<'t, 'a>, around: Around) -> Parsed<'t, 'a, Process<'a>> {
    if starts_condition(input) {
        return condition(input, around);
    }
    let first = input.peek(0);
    match (first.text, input.peek(1).text) {
        ("(", _) => delimited(just("("), process, must(")")).parse(input),
        ("delta", _) => Ok((input.skip(1), Process::Delta)),
        ("tau", _) => Ok((input.skip(1), Process::Tau)),
        ("sum", _) if starts_binder(input.skip(1)) => {
            (variables, must("."), |input| whole(input, around.at_least(SUM)))
                .map(|(variables, _, body)| Process::Sum(variables, Box::new(body)))
                .parse(input.skip(1))
        }
        ("dist", _) if starts_binder(input.skip(1)) => input.reject(
            first.span,
            "`dist` belongs to probabilistic mCRL2, and bisim has no probabilities",
            "to keep the possible outcomes, write `sum x: S . (p(x) > 0) -> …` for `dist x: S [p(x)] . …`",
        ),
        ("allow" | "block" | "comm" | "hide" | "rename", "(") => relabelling(input),
        (_, "(") if first.kind == Kind::Name && (input.peek(2).text == ")" || input.peek(3).text == "=") => {
            (token(|_| true), listed(["(", ")"], assignment))
                .map(|(name, assignments)| Process::Assign(name, assignments))
                .parse(input)
        }
        _ => (name("a process"), arguments(expression))
            .map(|(name, arguments)| Process::Call(name, arguments))
            .parse(input),
    }
}

/// `c(x)` and `(c)` look like processes, and only an arrow after them makes them conditions.
fn starts_condition(input: Tokens) -> bool {
    let first = input.peek(0);
    if first.kind == Kind::Symbol && first.text != "(" {
        return matches!(first.text, "!" | "-" | "#");
    }
    let mut ahead = 1 + first.reach;
    while input.peek(ahead).text == "(" {
        ahead += 1 + input.peek(ahead).reach;
    }
    input.peek(ahead).text == "->"
}

fn condition<'t, 'a>(input: Tokens<'t, 'a>, around: Around) -> Parsed<'t, 'a, Process<'a>> {
    let (rest, (condition, arrow)) = (unit, must("->")).parse(input)?;
    let last = |input| whole(input, around.at_least(CONDITION));
    let (rest, (then, otherwise)) = if around.with_else.binary_search(&arrow.span.start).is_ok() {
        (|input| whole(input, Around { weakest: CHOICE, ..around }), preceded(must("<>"), last))
            .parse(rest)?
    } else {
        last.map(|then| (then, Process::Delta)).parse(rest)?
    };
    Ok((rest, Process::Condition(Box::new((condition, then, otherwise)))))
}

fn relabelling<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Process<'a>> {
    let (counts, has_target, example) = match input.peek(0).text {
        "allow" => (1..=usize::MAX, false, "write `allow({a, b | c}, …)`"),
        "comm" => (2..=usize::MAX, true, "write `comm({a | b -> c}, …)`; `rename` changes a single action"),
        "rename" => (1..=1, true, "write `rename({a -> b}, …)`"),
        _ => (1..=1, false, "list single actions by their bare names, as in `{a, b}`"),
    };
    let member = |input: Tokens<'t, 'a>| {
        let action = |input| name("the name of an action").parse(input);
        let (rest, (names, target)) =
            (separated("|", action), opt(preceded(just("->"), action))).parse(input)?;
        if rest.peek(0).text == "(" {
            let help = "leave the arguments out: the name stands for the action with any arguments";
            return rest.reject(rest.peek(0).span, "this set takes the bare names of actions", help);
        }
        if !counts.contains(&names.len()) || target.is_some() != has_target {
            return input.reject(
                input.span_to(rest),
                "this does not have the form that its operator takes",
                example,
            );
        }
        Ok((rest, Member { names, target }))
    };
    (token(|_| true), just("("), listed(["{", "}"], member), must(","), process, must(")"))
        .map(|(operator, _, set, _, operand, _)| Process::Relabel(operator, set, Box::new(operand)))
        .parse(input)
}
