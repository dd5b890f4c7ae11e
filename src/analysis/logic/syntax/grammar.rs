//! The grammar of requirements: that of mCRL2, with the modalities of [`Formula`](crate::Formula).
//!
//! ```text
//! document = whole | section* "form" whole ";" section*
//! whole    = ["let" (name "=" formula ";")+ "in"] formula
//! formula  = formula ("=>" | "||" | "&&") formula | unary ["until" ("<" step ">" unary | "terminates")]
//! unary    = common | ("<" regular ">" | "[" regular "]" | "<<" step ">>" | "[[" step "]]") unary
//!          | ("mu" | "nu") name [parameters] "." formula | "terminates" | "diverges" ["(" formula ")"] | call
//! regular  = regular ("+" | ".") regular | regular ("*" | "+") | "(" regular ")" | step
//! step     = step ("=>" | "||" | "&&") step | common | call ("|" call)* | quoted
//! common   = "true" | "false" | "val" "(" data ")" | "!" … | "(" … ")" | ("forall" | "exists") variables "." …
//! ```
//!
//! A keyword is an ordinary name wherever it cannot be a keyword.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};

use super::dialect::REQUIREMENTS;
use super::{Call, EarlyEnd, FixpointTree, McfFile, Modality, Need, Path, Regular, Scoped, Tree};
use crate::base::error::Diagnostic;
use crate::base::source::{Source, Span};
use crate::language::mcrl2::ast::{Sections, Typed, Word};
use crate::language::mcrl2::grammar::{
    data_section, expression, sort, starts_binder, starts_section, variables,
};
use crate::language::syntax::lexer::Kind;
use crate::language::syntax::tokens::{
    Parsed, Tokens, arguments, just, must, name, nested, parse_all, separated,
};
use crate::system::label::{TERMINATE, unquote};

const TIME: &str = "only untimed formulas can be checked: leave out `@`, `delay` and `yaled`";
const QUANTITIES: &str =
    "only formulas that are true or false can be checked: use `forall`, `exists`, `&&`, `||` and `!`";

pub(in crate::analysis::logic) fn parse(source: &Source) -> Result<McfFile<'_>, Diagnostic> {
    parse_all(source, &REQUIREMENTS, document, "`&&`, `||`, `=>` or the end of the formula")
}

fn document<'t, 'a>(mut input: Tokens<'t, 'a>) -> Parsed<'t, 'a, McfFile<'a>> {
    if !starts_section(input) {
        return whole(input);
    }
    let (mut sections, mut found) = (Sections::default(), None);
    while starts_section(input) {
        if input.peek(0).text != "form" {
            (input, ()) = data_section(input, &mut sections)?;
        } else if found.is_none() {
            (input, found) = terminated(whole, must(";")).map(Some).parse(input.skip(1))?;
        } else {
            return input.reject(input.peek(0).span, "there is a `form` already", "give each formula a file");
        }
    }
    match found {
        Some(document) => Ok((input, McfFile { sections, ..document })),
        None => input.reject(input.previous().span, "there is no formula", "add one as `form …;`"),
    }
}

fn whole<'t, 'a>(mut input: Tokens<'t, 'a>) -> Parsed<'t, 'a, McfFile<'a>> {
    let mut definitions = Vec::new();
    if input.peek(0).text == "let" && input.peek(1).kind == Kind::Name {
        input = input.skip(1);
        while definitions.is_empty() || input.peek(0).text != "in" {
            let definition = (terminated(name("a name or `in`"), must("=")), terminated(formula, must(";")));
            (input, ()) = definition.map(|definition| definitions.push(definition)).parse(input)?;
        }
        input = input.skip(1);
    }
    let (rest, formula) = formula(input)?;
    Ok((rest, McfFile { sections: Sections::default(), definitions, formula }))
}

/// What a formula speaks of. The connectives and quantifiers are the same for both.
#[derive(Clone, Copy, PartialEq, Eq)]
enum About {
    State,
    Step,
}

/// The connectives, the weakest first. A *strength* is an index into them, or [`PREFIX`].
const CONNECTIVES: [&str; 3] = ["=>", "||", "&&"];
/// The strength of `!` and the modalities.
const PREFIX: usize = CONNECTIVES.len();

fn formula<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Tree<'a>> {
    row(input, About::State, 0, 0)
}

fn step<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Tree<'a>> {
    row(input, About::Step, 0, 0)
}

/// Operands with the connective of this `strength` between them. `before` is that of the operator on the left.
fn row<'t, 'a>(
    input: Tokens<'t, 'a>,
    about: About,
    strength: usize,
    before: usize,
) -> Parsed<'t, 'a, Tree<'a>> {
    let Some(&connective) = CONNECTIVES.get(strength) else { return operand(input, about, before) };
    let (rest, first) = row(input, about, strength + 1, before)?;
    let (rest, mut parts) =
        many0(preceded(just(connective), |input| row(input, about, strength + 1, strength))).parse(rest)?;
    parts.insert(0, first);
    if connective == "=>" {
        let conclusion = parts.pop();
        parts = parts.into_iter().map(|premise| Tree::Not(Box::new(premise))).chain(conclusion).collect();
    }
    Ok((
        rest,
        one_or(parts, |parts| Tree::Row(if connective == "&&" { Need::All } else { Need::One }, parts)),
    ))
}

/// The dot and the body of the binder that starts at `binder`. As in mCRL2, the body ends at the first
/// connective that is weaker than the operator `before` the binder.
fn body<'t, 'a>(
    input: Tokens<'t, 'a>,
    binder: Tokens<'t, 'a>,
    about: About,
    before: usize,
) -> Parsed<'t, 'a, Scoped<'a>> {
    let (rest, tree) = preceded(must("."), |input| row(input, about, before, before)).parse(input)?;
    let cut = CONNECTIVES.into_iter().find(|&it| it == rest.peek(0).text);
    let cut = cut.map(|connective| EarlyEnd { heading: binder.span_to(input), connective });
    Ok((rest, Scoped { tree: Box::new(tree), cut }))
}

fn one_or<T>(parts: Vec<T>, several: impl FnOnce(Vec<T>) -> T) -> T {
    <[T; 1]>::try_from(parts).map_or_else(several, |[only]| only)
}

fn operand<'t, 'a>(input: Tokens<'t, 'a>, about: About, before: usize) -> Parsed<'t, 'a, Tree<'a>> {
    let (rest, first) = unary(input, about, before)?;
    let next = rest.peek(0);
    match (next.text, about) {
        ("@", _) => rest.reject(next.span, "this formula speaks of time", TIME),
        ("+" | "*", About::State) => rest.reject(next.span, "this formula is a quantity", QUANTITIES),
        ("until", About::State) => {
            let (rest, (step, after)) = match rest.peek(1).text {
                "terminates" => (rest.skip(2), (termination(rest.peek(1).span), Tree::Truth(true))),
                "<" => {
                    (terminated(step, must(">")), |input| unary(input, about, PREFIX)).parse(rest.skip(2))?
                }
                _ => return rest.skip(1).expected("a step `<a>f` or `terminates`"),
            };
            Ok((rest, modality(Need::One, Path::Until { along: first, step }, after, input.span_to(rest))))
        }
        _ => Ok((rest, first)),
    }
}

fn unary<'t, 'a>(input: Tokens<'t, 'a>, about: About, before: usize) -> Parsed<'t, 'a, Tree<'a>> {
    nested(input, |input: Tokens<'t, 'a>| {
        let rest = input.skip(1);
        match input.peek(0).text {
            "true" | "false" => Ok((rest, Tree::Truth(input.peek(0).text == "true"))),
            "!" => unary(rest, about, PREFIX).map(|(rest, operand)| (rest, Tree::Not(Box::new(operand)))),
            "(" => terminated(|input| row(input, about, 0, 0), must(")")).parse(rest),
            "val" if rest.peek(0).text == "(" => {
                delimited(just("("), expression, must(")")).map(Tree::Val).parse(rest)
            }
            word @ ("forall" | "exists") if starts_binder(rest) => {
                let need = if word == "forall" { Need::All } else { Need::One };
                let quantifier = |(variables, body)| Tree::Quantifier(need, variables, body);
                (variables, |rest| body(rest, input, about, before)).map(quantifier).parse(rest)
            }
            _ if about == About::Step => label(input),
            "mu" | "nu" if starts_binder(rest) => fixpoint(input, before),
            _ => about_a_state(input),
        }
    })
}

fn label<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Tree<'a>> {
    let first = input.peek(0);
    if first.kind == Kind::Quoted {
        return Ok((input.skip(1), Tree::Label(unquote(first.text), first.span)));
    }
    let (rest, actions) = separated("|", |input| call(input, "an action")).parse(input)?;
    Ok((rest, Tree::Actions(actions, input.span_to(rest))))
}

fn call<'t, 'a>(input: Tokens<'t, 'a>, wanted: &'static str) -> Parsed<'t, 'a, Call<'a>> {
    (name(wanted), arguments(expression)).map(|(name, arguments)| Call { name, arguments }).parse(input)
}

fn about_a_state<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Tree<'a>> {
    let (first, rest) = (input.peek(0), input.skip(1));
    let strong = |close| terminated(regular, must(close)).map(Path::Regular);
    let weak = |close| terminated(step, (must(close), must(close))).map(Path::Weak);
    let (need, (rest, path)) = match first.text {
        "<" => (Need::One, strong(">").parse(rest)?),
        "<<" => (Need::One, weak(">").parse(rest)?),
        "[" if rest.peek(0).text == "[" => (Need::All, weak("]").parse(rest.skip(1))?),
        "[" => (Need::All, strong("]").parse(rest)?),
        "terminates" => {
            let path = Path::Regular(Regular::Step(termination(first.span)));
            return Ok((rest, modality(Need::One, path, Tree::Truth(true), first.span)));
        }
        "diverges" => {
            let (rest, along) = opt(delimited(just("("), formula, must(")"))).parse(rest)?;
            return Ok((
                rest,
                Tree::Diverges(Box::new(along.unwrap_or(Tree::Truth(true))), input.span_to(rest)),
            ));
        }
        "delay" | "yaled" => return input.reject(first.span, "this formula speaks of time", TIME),
        "inf" | "sup" | "sum" | "-" if first.text == "-" || starts_binder(rest) => {
            return input.reject(first.span, "this formula is a quantity", QUANTITIES);
        }
        _ => return call(input, "a formula").map(|(rest, call)| (rest, Tree::Variable(call))),
    };
    let (rest, after) = unary(rest, About::State, PREFIX)?;
    Ok((rest, modality(need, path, after, input.span_to(rest))))
}

fn modality<'a>(need: Need, path: Path<'a>, after: Tree<'a>, span: Span) -> Tree<'a> {
    Tree::Modality(Box::new(Modality { need, path, after, span }))
}

fn termination<'a>(span: Span) -> Tree<'a> {
    Tree::Actions(vec![Call { name: Word { text: TERMINATE, span }, arguments: Vec::new() }], span)
}

fn fixpoint<'t, 'a>(input: Tokens<'t, 'a>, before: usize) -> Parsed<'t, 'a, Tree<'a>> {
    let parameter = |input| {
        let typed = (name("a parameter"), preceded(must(":"), sort));
        (typed.map(|(name, sort)| Typed { names: vec![name], sort }), preceded(must("="), expression))
            .parse(input)
    };
    let is_least = input.peek(0).text == "mu";
    let (rest, (name, parameters, body)) =
        (name("a name"), arguments(parameter), |rest| body(rest, input, About::State, before))
            .parse(input.skip(1))?;
    let (parameters, initial) = parameters.into_iter().unzip();
    Ok((rest, Tree::Fixpoint(Box::new(FixpointTree { is_least, name, parameters, initial, body }))))
}

fn regular<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Regular<Tree<'a>>> {
    let sequence =
        |input| separated(".", repetition).map(|parts| one_or(parts, Regular::Sequence)).parse(input);
    nested(input, separated("+", sequence).map(|parts| one_or(parts, Regular::Choice)))
}

fn repetition<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Regular<Tree<'a>>> {
    // Brackets before a connective hold a formula about one step.
    let after_brackets = input.peek(input.peek(0).reach + 1).text;
    let (mut rest, mut repeated) = if input.peek(0).text == "(" && !CONNECTIVES.contains(&after_brackets) {
        terminated(regular, must(")")).parse(input.skip(1))?
    } else {
        step.map(Regular::Step).parse(input)?
    };
    loop {
        let next = rest.peek(1);
        let is_infix = matches!(next.kind, Kind::Name | Kind::Quoted) || matches!(next.text, "(" | "!");
        repeated = match (rest.peek(0).text, repeated) {
            ("*", Regular::Star(inner) | Regular::Plus(inner)) => Regular::Star(inner),
            ("*", inner) => Regular::Star(Box::new(inner)),
            ("+", inner @ (Regular::Star(_) | Regular::Plus(_))) if !is_infix => inner,
            ("+", inner) if !is_infix => Regular::Plus(Box::new(inner)),
            (_, repeated) => return Ok((rest, repeated)),
        };
        rest = rest.skip(1);
    }
}
