//! The grammar of declarations.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

use super::ast::{Actions, Constructor, DataDeclaration, Declaration};
use super::expression::expression;
use super::lexer::Kind;
use super::process::{atom, process, starts_import};
use super::sort::{sort, sorts, variables};
use super::strategy::strategy;
use super::tokens::{Parsed, Tokens, arguments, just, must, name, separated, token};
use crate::base::error::nearest;

const KEYWORDS: [&str; 8] = ["proc", "init", "act", "comm", "sort", "const", "func", "strategy"];

pub(super) fn declarations<'t, 'a>(mut input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Vec<Declaration<'a>>> {
    let mut all = Vec::new();
    // One keyword may lead several declarations.
    let mut leader = "";
    while input.peek(0).kind != Kind::End {
        let (first, second) = (input.peek(0), input.peek(1));
        let item = if input.starts_declaration()
            || matches!(leader, "" | "init")
            || first.text == "init" && leader != "act"
        {
            leader = first.text;
            input.skip(1)
        } else {
            // Two names in a row start no declaration but with a keyword, perhaps a misspelt one.
            leader = if first.kind == Kind::Name && second.kind == Kind::Name { first.text } else { leader };
            input
        };
        let (rest, declaration) = match leader {
            "proc" => terminated(equation, must(";")).parse(item)?,
            "init" => (token(|_| true), process, must(";"))
                .map(|(at, init, _)| Declaration::Init(at, init))
                .parse(input)?,
            "act" => terminated(actions.map(Declaration::Actions), must(";")).parse(item)?,
            "comm" => terminated(communication, must(";")).parse(item)?,
            "sort" => terminated(sort_declaration, must(";")).parse(item)?,
            "const" => terminated(constant, must(";")).parse(item)?,
            "func" => terminated(function, must(";")).parse(item)?,
            "strategy" => terminated(strategy.map(Declaration::Strategy), opt(just(";"))).parse(item)?,
            _ => return no_keyword(input),
        };
        all.push(declaration);
        input = rest;
    }
    Ok((input, all))
}

fn no_keyword<'t, 'a, T>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, T> {
    let found = input.peek(0);
    let help = match (found.text, nearest(found.text, KEYWORDS)) {
        ("map" | "var" | "eqn" | "cons" | "glob", _) => {
            "constants and functions are written `const N = 3;` and `func f(n: Nat): Nat = n + 1;`".to_owned()
        }
        (_, Some(keyword)) if input.peek(1).kind == Kind::Name => format!("did you mean `{keyword}`?"),
        _ if input.peek(1).text == "=" => "write `proc` before an equation".to_owned(),
        _ => format!(
            "a declaration starts with one of `{}`; a term is run by `init …;`",
            KEYWORDS.join("`, `")
        ),
    };
    input.reject(found.span, &format!("expected a declaration, found `{:.40}`", found.text), &help)
}

fn equation<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Declaration<'a>> {
    if input.peek(1).text == "=" && starts_import(input.skip(2)) {
        return (name("the name of a process"), just("="), just("import"), token(|_| true))
            .map(|(name, _, _, file)| Declaration::Import(name, file))
            .parse(input);
    }
    (name("the name of a process"), arguments(variables), must("="), process)
        .map(|(name, parameters, _, body)| Declaration::Process(name, parameters, body))
        .parse(input)
}

pub(super) fn actions<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Actions<'a>> {
    (separated(",", atom), opt(preceded(just(":"), sorts)))
        .map(|(names, sorts)| Actions { names, sorts: sorts.unwrap_or_default() })
        .parse(input)
}

fn communication<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Declaration<'a>> {
    let (rest, parts) = separated("|", atom).parse(input)?;
    let wanted = match rest.peek(0).text {
        _ if parts.len() < 2 => "expected `|`",
        "=" => {
            return atom(rest.skip(1))
                .map(|(rest, result)| (rest, Declaration::Communication(parts, result)));
        }
        _ => "expected `=` and the result of the communication",
    };
    rest.reject(rest.peek(0).span, wanted, "a communication is written `comm a | b = c;`")
}

fn sort_declaration<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Declaration<'a>> {
    let structure = preceded(just("struct"), separated("|", constructor)).map(DataDeclaration::Struct);
    (name("the name of a sort"), must("="), structure.or(sort.map(DataDeclaration::Alias)))
        .map(|(name, _, sort)| Declaration::Data(name, sort))
        .parse(input)
}

fn constructor<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Constructor<'a>> {
    let field =
        |input| (opt(terminated(token(|token| token.kind == Kind::Name), just(":"))), sort).parse(input);
    (
        name("the name of a constructor"),
        arguments(field),
        opt(preceded(just("?"), name("the name of a recogniser"))),
    )
        .map(|(name, fields, recogniser)| Constructor { name, fields, recogniser })
        .parse(input)
}

fn constant<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Declaration<'a>> {
    (name("the name of a constant"), opt(preceded(just(":"), sort)), must("="), expression)
        .map(|(name, sort, _, value)| Declaration::Data(name, DataDeclaration::Constant(sort, value)))
        .parse(input)
}

fn function<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Declaration<'a>> {
    (name("the name of a function"), arguments(variables), must(":"), sort, must("="), expression)
        .map(|(name, parameters, _, sort, _, body)| {
            Declaration::Data(name, DataDeclaration::Function(parameters, sort, body))
        })
        .parse(input)
}
