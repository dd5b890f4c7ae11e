//! The tokens of requirements, and the mends for the usual slips.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::combinator::{opt, recognize};

use super::{ANY_ARGUMENT, TEMPORAL, is_temporal};
use crate::language::mcrl2::grammar::MCRL2;
use crate::language::syntax::Dialect;
use crate::language::syntax::lexer::{self, Kind};
use crate::language::syntax::tokens::Tokens;

pub(super) static REQUIREMENTS: Dialect = Dialect { token, stray, hint };

const FIXPOINTS: &str = "write `mu X . f` or `nu X . f`";

/// The tokens of mCRL2, and what else a label of ours may need.
fn token(input: &str) -> nom::IResult<&str, (Kind, &str), ()> {
    let name = recognize((opt(tag("~")), crate::system::label::name));
    alt((name.map(|text| (Kind::Name, text)), lexer::quoted.map(|text| (Kind::Quoted, text)), MCRL2.token))
        .parse(input)
}

fn stray(found: char) -> &'static str {
    match found {
        '¬' | '~' => "negation is `!`",
        '∨' => "disjunction is `||`",
        '⇒' | '→' => "implication is `=>`",
        '∀' | '∃' => "write `forall x: Sort . …` or `exists x: Sort . …`",
        '⟨' | '〈' => "write `<a>f`",
        _ => (MCRL2.stray)(found),
    }
}

fn hint(at: Tokens, wanted: &str) -> Option<&'static str> {
    let (previous, found) = (at.previous(), at.peek(0));
    Some(match found.text {
        _ if is_temporal(previous.text) && wanted.ends_with("the formula") => TEMPORAL,
        _ if previous.text.starts_with(['μ', 'ν']) => FIXPOINTS,
        _ if wanted == "`:`" => {
            "a variable needs a sort, as in `forall n: Nat . …` or `nu X(n: Nat = 0) . …`"
        }
        "," | ")" if wanted == "`=`" => "a parameter needs its first value, as in `nu X(n: Nat = 0) . …`",
        "*" | "?" if wanted == "a value" => ANY_ARGUMENT,
        "." | "*" | "+" if wanted == "`)`" => {
            "`!`, `&&`, `||` and `=>` in a modality take single steps, and no runs: a run without `a` is `!a*`"
        }
        "/" if at.peek(1).text == "*" => "comments start with `%`",
        "and" | "or" | "not" | "implies" => "the connectives are `&&`, `||`, `!` and `=>`",
        "|" => "disjunction is `||`",
        ";" if wanted.ends_with("the formula") => "remove it, or write `form` before the formula",
        "," if matches!(wanted, "`>`" | "`]`") => "a step that is `a` or `b` is `a || b`",
        "-" | "->" | "*" | "." | ">" | "]" if wanted == "an action" => {
            "any action is `true`, and any run is `true*`"
        }
        "->" => "implication is `=>`",
        "==" | "!=" | "<" | "<=" | ">" | ">=" | "in"
            if previous.kind == Kind::Name || previous.text == ")" =>
        {
            "a condition on data goes in `val(…)`"
        }
        "<>" => "any action is `true`, and any run is `true*`",
        "=" if wanted == "`.`" => FIXPOINTS,
        _ if matches!(wanted, "`>`" | "`]`") => {
            "a sequence of steps is `a . b`; a label that is not an action such as r(d1, true) goes in double quotes"
        }
        _ if wanted == "a formula" => "the simplest are `true`, `false` and `terminates`",
        _ => return None,
    })
}
