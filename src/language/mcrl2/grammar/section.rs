//! The grammar of the sections of a specification.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, terminated};

use super::dialect::SECTIONS;
use super::expression::expression;
use super::process::process;
use super::sort::{names, product, sort, typed, variables};
use crate::language::mcrl2::ast::{Definition, Equation, Sections};
use crate::language::syntax::lexer::Kind;
use crate::language::syntax::tokens::{Parsed, Rule, Tokens, just, must, name};

pub(super) fn sections<'t, 'a>(mut input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Sections<'a>> {
    let mut all = Sections::default();
    while starts_section(input) {
        let (keyword, rest) = (input.peek(0), input.skip(1));
        (input, ()) = match keyword.text {
            "glob" => items(rest, variables, |more| all.globals.extend(more))?,
            "proc" => items(rest, definition, |one| all.processes.push(one))?,
            "init" if all.init.is_some() => {
                return input.reject(keyword.span, "there is an `init` already", "keep one of the two");
            }
            "init" => terminated(process, must(";")).map(|init| all.init = Some(init)).parse(rest)?,
            "form" => break,
            _ => data_section(input, &mut all)?,
        };
    }
    Ok((input, all))
}

/// Whether the keyword of a section is here, `form` of a formula included.
pub(crate) fn starts_section(input: Tokens) -> bool {
    match input.peek(0).text {
        "form" => !matches!(input.peek(1).text, ":" | "," | ";" | "=") && !is_followed_by_equals(input),
        word => SECTIONS.contains(&word),
    }
}

/// Whether this is the start of `form(…) = …`.
fn is_followed_by_equals(input: Tokens) -> bool {
    input.peek(1).text == "(" && input.peek(2 + input.peek(1).reach).text == "="
}

/// Adds the section `sort`, `cons`, `map`, `var`, `eqn` or `act` that starts here to `all`.
pub(crate) fn data_section<'t, 'a>(input: Tokens<'t, 'a>, all: &mut Sections<'a>) -> Parsed<'t, 'a, ()> {
    let rest = input.skip(1);
    match input.peek(0).text {
        "sort" => {
            let declaration = |input: Tokens<'t, 'a>| match input.peek(1).text {
                "=" => (name("a name"), just("="), sort)
                    .map(|(name, _, sort)| vec![(name, Some(sort))])
                    .parse(input),
                _ => names.map(|names| names.into_iter().map(|name| (name, None)).collect()).parse(input),
            };
            items(rest, declaration, |more| all.sorts.extend(more))
        }
        "cons" => items(rest, typed, |one| all.constructors.push(one)),
        "map" => items(rest, typed, |one| all.maps.push(one)),
        "act" => {
            let sorts = opt(preceded(just(":"), product)).map(Option::unwrap_or_default);
            items(rest, (names, sorts), |one| all.actions.push(one))
        }
        "var" | "eqn" => {
            let (mut input, mut bound, mut equations) = (input, Vec::new(), Vec::new());
            if input.peek(0).text == "var" {
                (input, ()) = items(rest, variables, |more| bound.extend(more))?;
            }
            let (rest, ()) = items(must("eqn").parse(input)?.0, equation, |one| equations.push(one))?;
            all.equations.push((bound, equations));
            Ok((rest, ()))
        }
        _ => input.expected("`sort`, `cons`, `map`, `var`, `eqn` or `act`"),
    }
}

/// The items of a section, of which there is at least one, each with its `;`.
fn items<'t, 'a: 't, T>(
    mut input: Tokens<'t, 'a>,
    item: impl Rule<'t, 'a, T>,
    mut keep: impl FnMut(T),
) -> Parsed<'t, 'a, ()> {
    let mut item = terminated(item, must(";")).map(&mut keep);
    if input.starts_declaration() && starts_section(input) {
        return input.reject(input.previous().span, "this section is empty", "remove its keyword");
    }
    loop {
        (input, ()) = item.parse(input)?;
        if starts_section(input) || input.peek(0).kind == Kind::End {
            return Ok((input, ()));
        }
    }
}

fn equation<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Equation<'a>> {
    (expression, opt(preceded(just("->"), expression)), must("="), expression)
        .map(|(first, second, _, right)| match second {
            Some(left) => Equation { condition: Some(first), left, right },
            None => Equation { condition: None, left: first, right },
        })
        .parse(input)
}

fn definition<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Definition<'a>> {
    let parameters = opt(delimited(just("("), variables, must(")"))).map(Option::unwrap_or_default);
    (name("the name of a process"), parameters, must("="), process)
        .map(|(name, parameters, _, body)| Definition { name, parameters, body })
        .parse(input)
}
