//! Reads the table. It is part of the program, so a fault in it is a panic.

use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::space0;
use nom::combinator::{all_consuming, opt, value};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair};
use nom::{IResult, Parser};

use super::pattern::{Position, Relabeller, Threads};
use super::{Axiom, Condition, Part, Pattern, Table};
use crate::term::Operator;

type Parsed<'a, T> = IResult<&'a str, T, ()>;

/// A word comes before those that it starts with.
const LEAVES: [(&str, Pattern); 16] = [
    ("delta", Pattern::Inaction),
    ("eps", Pattern::Empty),
    ("tau", Pattern::Tau),
    ("gamma(a, b)", Pattern::Communication),
    ("cr(d)", Pattern::Request),
    ("~cr(d)", Pattern::Trace),
    ("~a", Pattern::Trace),
    ("f(a)", Pattern::Renamed),
    ("phi(d)", Pattern::Created),
    ("body(X)", Pattern::Body),
    ("X", Pattern::Name),
    ("x", Pattern::Process(0)),
    ("y", Pattern::Process(1)),
    ("z", Pattern::Process(2)),
    ("a", Pattern::Constant(0)),
    ("b", Pattern::Constant(1)),
];

pub(super) fn table(text: &'static str) -> Table {
    let (mut part, mut axioms) = (Part::Acp, Vec::new());
    for line in text.lines().filter(|line| !line.is_empty()) {
        match line.strip_prefix("# ") {
            Some("ACP with the empty process") => part = Part::Acp,
            Some("Guarded recursion") => part = Part::Recursion,
            Some("Strategic interleaving" | "The alternative to SI2") => part = Part::Interleaving,
            Some("Not in the paper") => part = Part::Extra,
            Some(heading) if heading.starts_with("Shortcuts") => part = Part::Shortcut,
            _ => axioms.push(axiom(line, part)),
        }
    }
    Table(axioms)
}

pub(super) fn axiom(line: &'static str, part: Part) -> Axiom {
    let read = || {
        let (name, rest) = line.split_once(' ')?;
        let (equation, conditions) = rest.split_once(" if ").unwrap_or((rest, ""));
        let equation = equation.trim();
        let (_, (left, right)) =
            all_consuming(separated_pair(choice, word("="), choice)).parse(equation).ok()?;
        let conditions =
            conditions.split_terminator(", ").map(Condition::from_words).collect::<Option<_>>()?;
        Some(Axiom { name, part, equation, left, right, conditions })
    };
    read().unwrap_or_else(|| panic!("not an axiom: {line}"))
}

fn word<'a>(text: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    preceded(space0, tag(text))
}

fn choice(input: &str) -> Parsed<'_, Pattern> {
    row(input, value(Operator::Choice, word("+")), merge)
}

fn merge(input: &str) -> Parsed<'_, Pattern> {
    let operator = |operator: Operator| value(operator, word(operator.symbol()));
    row(
        input,
        alt([Operator::LeftMerge, Operator::Merge, Operator::CommunicationMerge].map(operator)),
        sequence,
    )
}

fn sequence(input: &str) -> Parsed<'_, Pattern> {
    row(input, value(Operator::Sequence, word(".")), operand)
}

fn row<'a>(
    input: &'a str,
    operator: impl Parser<&'a str, Output = Operator, Error = ()>,
    operand: fn(&str) -> Parsed<'_, Pattern>,
) -> Parsed<'a, Pattern> {
    let (rest, (first, others)) = (operand, many0((operator, operand))).parse(input)?;
    let join = |x, (operator, y)| Pattern::Binary(operator, Box::new(x), Box::new(y));
    Ok((rest, others.into_iter().fold(first, join)))
}

fn operand(input: &str) -> Parsed<'_, Pattern> {
    let relabeller = alt((
        value(Relabeller::Encap, word("encap(H,")),
        value(Relabeller::EncapAll, word("encap(*,")),
        value(Relabeller::Hide, word("hide(H,")),
        value(Relabeller::Rename, word("rename(f,")),
    ));
    alt((
        delimited(word("("), choice, word(")")),
        (relabeller, choice, word(")")).map(|(kind, x, _)| Pattern::Relabel(kind, Box::new(x))),
        preceded(word("sum i: sched ."), interleave).map(|x| Pattern::Candidates(Box::new(x))),
        interleave,
        alt(LEAVES.map(|(text, leaf)| value(leaf, word(text)))),
    ))
    .parse(input)
}

fn interleave(input: &str) -> Parsed<'_, Pattern> {
    let position = alt((
        value(Position::Given, word("i")),
        value(Position::Scheduled, word("sched")),
        value(Position::Summarized, word("summary")),
        preceded(word("after"), operand).map(|event| Position::After(Box::new(event))),
    ));
    let threads = alt((
        value(Threads::Before, word("xs")),
        value(Threads::After, word("ys")),
        choice.map(Threads::One),
    ));
    (
        preceded(word("si"), opt(delimited(word("["), position, word("]")))),
        delimited(word("("), separated_list1(word(","), threads), word(")")),
    )
        .map(|(position, threads)| Pattern::Interleave(position.unwrap_or(Position::Plain), threads))
        .parse(input)
}
