//! Reads the table. It is part of the program, so a fault in it is a panic.

use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::space0;
use nom::combinator::{all_consuming, opt, value};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair};
use nom::{IResult, Parser};

use super::pattern::{Relabeller, ThreadSchema, TurnSchema};
use super::{Axiom, AxiomTable, Chapter, Schema, SideCondition};
use crate::language::term::Operator;

type Matched<'a, T> = IResult<&'a str, T, ()>;

/// A word comes before those that it starts with.
const LEAVES: [(&str, Schema); 16] = [
    ("delta", Schema::Inaction),
    ("eps", Schema::Empty),
    ("tau", Schema::Tau),
    ("gamma(a, b)", Schema::Communication),
    ("cr(d)", Schema::Request),
    ("~cr(d)", Schema::Trace),
    ("~a", Schema::Trace),
    ("f(a)", Schema::Renamed),
    ("phi(d)", Schema::Created),
    ("body(X)", Schema::Body),
    ("X", Schema::Name),
    ("x", Schema::Process(0)),
    ("y", Schema::Process(1)),
    ("z", Schema::Process(2)),
    ("a", Schema::Constant(0)),
    ("b", Schema::Constant(1)),
];

pub(super) fn table(text: &'static str) -> AxiomTable {
    let (mut part, mut axioms) = (Chapter::Acp, Vec::new());
    for line in text.lines().filter(|line| !line.is_empty()) {
        match line.strip_prefix("# ") {
            Some("ACP with the empty process") => part = Chapter::Acp,
            Some("Guarded recursion") => part = Chapter::Recursion,
            Some("Strategic interleaving" | "The alternative to SI2") => part = Chapter::Interleaving,
            Some("Not in the paper") => part = Chapter::Extra,
            Some(heading) if heading.starts_with("Shortcuts") => part = Chapter::Shortcut,
            _ => axioms.push(axiom(line, part)),
        }
    }
    AxiomTable(axioms)
}

pub(super) fn axiom(line: &'static str, part: Chapter) -> Axiom {
    let read = || {
        let (name, rest) = line.split_once(' ')?;
        let (equation, conditions) = rest.split_once(" if ").unwrap_or((rest, ""));
        let equation = equation.trim();
        let (_, (left, right)) =
            all_consuming(separated_pair(choice, word("="), choice)).parse(equation).ok()?;
        let conditions =
            conditions.split_terminator(", ").map(SideCondition::from_words).collect::<Option<_>>()?;
        Some(Axiom { name, part, equation, left, right, conditions })
    };
    read().unwrap_or_else(|| panic!("not an axiom: {line}"))
}

fn word<'a>(text: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    preceded(space0, tag(text))
}

fn choice(input: &str) -> Matched<'_, Schema> {
    row(input, value(Operator::Choice, word("+")), merge)
}

fn merge(input: &str) -> Matched<'_, Schema> {
    let operator = |operator: Operator| value(operator, word(operator.symbol()));
    row(
        input,
        alt([Operator::LeftMerge, Operator::Merge, Operator::CommunicationMerge].map(operator)),
        sequence,
    )
}

fn sequence(input: &str) -> Matched<'_, Schema> {
    row(input, value(Operator::Sequence, word(".")), operand)
}

fn row<'a>(
    input: &'a str,
    operator: impl Parser<&'a str, Output = Operator, Error = ()>,
    operand: fn(&str) -> Matched<'_, Schema>,
) -> Matched<'a, Schema> {
    let (rest, (first, others)) = (operand, many0((operator, operand))).parse(input)?;
    let join = |x, (operator, y)| Schema::Binary(operator, Box::new(x), Box::new(y));
    Ok((rest, others.into_iter().fold(first, join)))
}

fn operand(input: &str) -> Matched<'_, Schema> {
    let relabeller = alt((
        value(Relabeller::Encap, word("encap(H,")),
        value(Relabeller::EncapAll, word("encap(*,")),
        value(Relabeller::Hide, word("hide(H,")),
        value(Relabeller::Rename, word("rename(f,")),
    ));
    alt((
        delimited(word("("), choice, word(")")),
        (relabeller, choice, word(")")).map(|(kind, x, _)| Schema::Relabel(kind, Box::new(x))),
        preceded(word("sum i: sched ."), interleave).map(|x| Schema::Candidates(Box::new(x))),
        interleave,
        alt(LEAVES.map(|(text, leaf)| value(leaf, word(text)))),
    ))
    .parse(input)
}

fn interleave(input: &str) -> Matched<'_, Schema> {
    let position = alt((
        value(TurnSchema::Given, word("i")),
        value(TurnSchema::Scheduled, word("sched")),
        value(TurnSchema::Summarized, word("summary")),
        preceded(word("after"), operand).map(|event| TurnSchema::After(Box::new(event))),
    ));
    let threads = alt((
        value(ThreadSchema::Before, word("xs")),
        value(ThreadSchema::After, word("ys")),
        choice.map(ThreadSchema::One),
    ));
    (
        preceded(word("si"), opt(delimited(word("["), position, word("]")))),
        delimited(word("("), separated_list1(word(","), threads), word(")")),
    )
        .map(|(position, threads)| Schema::Interleave(position.unwrap_or(TurnSchema::Plain), threads))
        .parse(input)
}
