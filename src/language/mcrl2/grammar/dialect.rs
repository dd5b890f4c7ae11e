//! The tokens of mCRL2, and the mends for the usual slips.

use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{digit1, satisfy};
use nom::combinator::recognize;
use nom::{IResult, Parser};

use crate::language::syntax::Dialect;
use crate::language::syntax::lexer::{Kind, symbol};
use crate::language::syntax::tokens::Tokens;

pub(crate) static MCRL2: Dialect = Dialect { token, stray, hint };

const SYMBOLS: [&str; 36] = [
    "(", ")", ",", ".", ";", ":", "->", "==", "=>", "=", "++", "+", "&&", "||_", "||", "|>", "|", "[", "]",
    "{", "}", "<|", "<>", "<=", "<<", "<", ">=", ">", "!=", "!", "-", "*", "/", "#", "?", "@",
];

pub(super) const SECTIONS: [&str; 9] = ["sort", "cons", "map", "var", "eqn", "glob", "act", "proc", "init"];

fn token(input: &str) -> IResult<&str, (Kind, &str), ()> {
    let name = recognize((
        satisfy(|c| c.is_ascii_alphabetic() || c == '_'),
        take_while(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\''),
    ));
    alt((
        name.map(|text| (Kind::Name, text)),
        digit1.map(|text| (Kind::Number, text)),
        (|input| symbol(&SYMBOLS, input)).map(|text| (Kind::Symbol, text)),
    ))
    .parse(input)
}

fn stray(found: char) -> &'static str {
    match found {
        '&' | '∧' => "conjunction is `&&`",
        '^' => "a power is `exp(x, n)`",
        '"' => {
            "mCRL2 has no strings: declare the values in a `struct`; only a .acp file can `import` another"
        }
        '\'' => "names start with a letter or `_`",
        '→' => "write `->`",
        '·' => "write `.`",
        '−' | '–' => "write `-`",
        _ if found.is_alphabetic() => "the names of mCRL2 are made of ASCII letters, digits, `_` and `'`",
        _ => "remove it; comments start with `%`",
    }
}

fn hint(at: Tokens, wanted: &str) -> Option<&'static str> {
    let (previous, found) = (at.previous(), at.peek(0));
    let ends = matches!(wanted, "`;`" | "`)`") || wanted.starts_with("an operator");
    let section = at.earlier().map(|token| token.text).find(|text| SECTIONS.contains(text));
    Some(match (found.kind, found.text) {
        (_, "/") if at.peek(1).text == "*" => "comments start with `%`",
        (_, "and" | "or") => "the connectives are `&&`, `||` and `!`",
        (_, "then" | "else") => "a choice by a condition is `(c) -> p <> q`, and among values `if(c, x, y)`",
        (_, "{" | "," | "|") if section == Some("sort") && matches!(wanted, "a sort" | "`;`") => {
            "list the values of a sort as in `sort D = struct d1 | d2;`"
        }
        (_, "=") if section == Some("map") => "a value is given apart, as in `map n: Nat; eqn n = 3;`",
        (_, ";") if section == Some("eqn") && wanted == "`=`" => {
            "an equation has a single `=` between its sides"
        }
        (_, "]") if wanted == "`->`" => {
            "the element of a list `l` at `i` is `l . i`, and an update is `f[x -> y]`"
        }
        (_, "->" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "&&" | "=>" | "in") if ends => {
            "put brackets around a condition that has an operator in it: `(n < 3) -> …`"
        }
        (_, "=") if wanted == "`)`" => "name all the arguments that you give, or none; equality is `==`",
        (_, "=") if wanted == "`;`" => {
            "equality is `==`; if a new declaration starts here, add a `;` before it"
        }
        (_, ")") if previous.text == "(" => {
            "give every argument, or leave out the brackets if there are none"
        }
        (_, ",") if wanted == "`;`" => {
            "end each declaration with `;`, and put `#` between the sorts of arguments"
        }
        (_, "(") if wanted == "`;`" && previous.kind == Kind::Name => {
            "the sorts of arguments follow a colon: `act a: Nat # Bool;`"
        }
        (_, ":") if wanted == "`)`" => {
            "give values without their sorts; if a process is defined here, put `proc` before it"
        }
        (Kind::Name, _) if wanted == "`:`" => "a name comes before its sort: `x: Sort`",
        (_, "+" | "." | "||") if wanted == "the name of a process" => {
            "the `;` before this ends the equation: remove it"
        }
        (Kind::Number, _) if wanted == "a process" => "inaction is `delta`",
        _ => return None,
    })
}
