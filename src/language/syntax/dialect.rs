//! What sets the tokens of one language apart from those of another.

use nom::branch::alt;
use nom::character::complete::digit1;
use nom::{IResult, Parser};

use super::lexer::{Kind, quoted, symbol};
use super::tokens::Tokens;
use crate::system::label::name;

/// The rest of a text, and the token before it.
type NextToken<'a> = IResult<&'a str, (Kind, &'a str), ()>;

/// The tokens of a language, and the mends for its users' usual slips.
pub(crate) struct Dialect {
    /// The token at the start of a text.
    pub(crate) token: fn(&str) -> NextToken<'_>,
    /// The mend for a character that starts no token.
    pub(crate) stray: fn(char) -> &'static str,
    /// The mend where the grammar wants something else, if there is a better one than the general.
    pub(crate) hint: fn(Tokens, &str) -> Option<&'static str>,
}

pub(super) static ACP: Dialect = Dialect { token, stray, hint };

const SYMBOLS: [&str; 39] = [
    "||_", "||", "|>", "<|", "<>", "->", "..", ":=", "=>", "==", "!=", "<=", ">=", "&&", "++", "∥_", "∥",
    "·", ".", "+", "(", ")", ",", ";", "=", "|", "[", "]", "{", "}", ":", "~", "*", "#", "!", "<", ">", "-",
    "?",
];

fn token(input: &str) -> NextToken<'_> {
    alt((
        name.map(|text| (Kind::Name, text)),
        (|input| symbol(&SYMBOLS, input)).map(|text| (Kind::Symbol, text)),
        digit1.map(|text| (Kind::Number, text)),
        quoted.map(|text| (Kind::Quoted, text)),
    ))
    .parse(input)
}

fn stray(found: char) -> &'static str {
    match found {
        '&' => "conjunction is `&&`",
        '@' => "there are no timed processes; put quotes around an action that has an `@`",
        '/' => "division is `div`, and comments start with `%` or `//`",
        '_' | '\'' => "names start with a letter",
        '“' | '”' | '„' => "use straight quotes: \"text\"",
        _ => "remove it, or put quotes around an action that has it",
    }
}

fn hint(at: Tokens, wanted: &str) -> Option<&'static str> {
    let (previous, found) = (at.previous(), at.peek(0));
    Some(match (found.kind, found.text) {
        (_, "->") => "put brackets around a condition that has `+`, `.` or `||` in it",
        (_, "<>") => "`<>` follows `c -> x`; put brackets around an `x` that has `+` or `||` in it",
        (_, "=") if wanted == "`)`" => "give every argument in order, without its name; equality is `==`",
        (_, ")") if previous.text == "(" => {
            "give every argument, or leave out the brackets if there are none"
        }
        (_, "whr") => "there is no `whr`: write the value in place, or declare a `func`",
        (Kind::Number, _) if wanted == "a process" => "inaction is `delta`, and the empty process `eps`",
        _ => return None,
    })
}
