//! How the language spells names, quoted text, and actions whose arguments are literal values.

use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, i64, satisfy, space0};
use nom::combinator::{all_consuming, fail, opt, recognize};
use nom::multi::{separated_list0, separated_list1};
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::base::limits::deep;
use crate::data::Value;

/// The deepest nesting of the values in a label.
const MAX_DEPTH: usize = 1_000;

pub(crate) fn name(input: &str) -> IResult<&str, &str, ()> {
    recognize((
        satisfy(char::is_alphabetic),
        take_while(|c: char| c.is_alphanumeric() || c == '_' || c == '\''),
    ))
    .parse(input)
}

/// The name and arguments of the action that `text` spells, if it does.
pub(super) fn action(text: &str) -> Option<(&str, Vec<Value>)> {
    let whole = (recognize((opt(char('~')), name)), |input| arguments(input, 0));
    let (_, (name, arguments)) = all_consuming(whole).parse(text).ok()?;
    (!matches!(name, "delta" | "eps" | "δ" | "ε" | "τ" | "Terminate")).then_some((name, arguments))
}

/// `text` in quotes, with a backslash before each quote and backslash in it.
pub(crate) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

/// The text between the quotes. A backslash before anything but a quote or a backslash is itself.
pub(crate) fn unquote(quoted: &str) -> String {
    let parts = quoted[1..quoted.len() - 1].split(r"\\").map(|part| part.replace("\\\"", "\""));
    parts.collect::<Vec<_>>().join("\\")
}

fn arguments(input: &str, depth: usize) -> IResult<&str, Vec<Value>, ()> {
    let list = separated_list1(char(','), |input| value(input, depth + 1));
    opt(delimited((space0, char('(')), list, char(')'))).map(Option::unwrap_or_default).parse(input)
}

fn value(input: &str, depth: usize) -> IResult<&str, Value, ()> {
    if depth > MAX_DEPTH {
        return fail().parse(input);
    }
    let elements = separated_list0(char(','), |input| value(input, depth + 1));
    let named = (name, |input| arguments(input, depth)).map(|(name, arguments)| match name.parse::<bool>() {
        Ok(truth) if arguments.is_empty() => truth.into(),
        _ => Value::named(name, arguments),
    });
    let value = alt((
        i64.map(Value::from),
        delimited((char('['), space0), elements, char(']')).map(Value::list),
        named,
    ));
    deep(|| delimited(space0, value, space0).parse(input))
}
