//! The grammar of sorts, and of names with their sorts.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, separated_pair};

use crate::language::mcrl2::ast::{Constructor, Sort, Typed, Word};
use crate::language::syntax::lexer::Kind;
use crate::language::syntax::tokens::{
    Parsed, Tokens, arguments, just, must, name, nested, separated, token,
};

pub(crate) fn sort<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Sort<'a>> {
    let (rest, mut factors) = product(input)?;
    match factors.pop() {
        Some(sort) if factors.is_empty() => Ok((rest, sort)),
        _ => input.reject(
            input.span_to(rest),
            "`#` only separates the arguments of a function or an action",
            "add the result, as in `A # B -> C`, or use a pair: `struct pair(A, B)`",
        ),
    }
}

/// `A # B`, or one sort, which may be `A # B -> C`.
pub(super) fn product<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Vec<Sort<'a>>> {
    let factors = |input: Tokens<'t, 'a>| match input.peek(0).text {
        "(" => delimited(just("("), product, must(")")).parse(input),
        _ => factor.map(|only| vec![only]).parse(input),
    };
    let (rest, (domain, result)) = nested(input, (separated("#", factors), opt(preceded(just("->"), sort))))?;
    let domain = domain.into_iter().flatten().collect();
    Ok(match result {
        Some(result) => (rest, vec![Sort::Function(domain, Box::new(result))]),
        None => (rest, domain),
    })
}

fn factor<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Sort<'a>> {
    match input.peek(0).text {
        "struct" => separated("|", constructor).map(Sort::Struct).parse(input.skip(1)),
        "List" | "Set" | "FSet" | "Bag" | "FBag" => (token(|_| true), delimited(must("("), sort, must(")")))
            .map(|(container, element)| Sort::Container(container, Box::new(element)))
            .parse(input),
        _ => name("a sort").map(Sort::Named).parse(input),
    }
}

fn constructor<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Constructor<'a>> {
    let field = |input| {
        let projection = (token(|token| token.kind == Kind::Name), just(":")).map(|both| both.0);
        (opt(projection), sort).parse(input)
    };
    let recogniser = opt(preceded(just("?"), name("the name of a recogniser")));
    (name("the name of a constructor"), arguments(field), recogniser)
        .map(|(name, fields, recogniser)| Constructor { name, fields, recogniser })
        .parse(input)
}

/// `x, y`
pub(super) fn names<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Vec<Word<'a>>> {
    separated(",", |input| name("a name").parse(input)).parse(input)
}

/// `x, y: Sort`
pub(super) fn typed<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Typed<'a>> {
    separated_pair(names, must(":"), sort).map(|(names, sort)| Typed { names, sort }).parse(input)
}

/// `x, y: Sort, z: Sort`
pub(crate) fn variables<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Vec<Typed<'a>>> {
    separated(",", typed).parse(input)
}
