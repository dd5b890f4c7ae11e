//! The grammar of `strategy` declarations.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, separated_pair};

use super::ast::{Handler, Strategy};
use super::declaration::actions;
use super::expression::expression;
use super::process::atom;
use super::sort::{sort, variables};
use super::tokens::{Parsed, Tokens, arguments, just, must, name, separated};

pub(super) fn strategy<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Strategy<'a>> {
    let (mut rest, (name, parameters, _)) =
        (name("the name of a strategy"), arguments(variables), must("{")).parse(input)?;
    let mut strategy = Strategy {
        name,
        parameters,
        control: Vec::new(),
        variables: Vec::new(),
        history: None,
        next: None,
        choose: None,
        waits: None,
        handlers: Vec::new(),
    };
    let mut leader = "";
    while rest.peek(0).text != "}" {
        // Like `act`, these two may lead several declarations.
        let continues = matches!(leader, "control" | "var") && matches!(rest.peek(1).text, ":" | "," | ";");
        leader = if continues { leader } else { rest.peek(0).text };
        let body = rest.skip(usize::from(!continues));
        (rest, _) = must(";").parse(clause(leader, rest, body, &mut strategy)?.0)?;
    }
    Ok((rest.skip(1), strategy))
}

/// Adds the clause at `input` to `strategy`; `rest` is what follows its `keyword`.
fn clause<'t, 'a>(
    keyword: &str,
    input: Tokens<'t, 'a>,
    rest: Tokens<'t, 'a>,
    strategy: &mut Strategy<'a>,
) -> Parsed<'t, 'a, ()> {
    let single = match keyword {
        "control" => return actions.map(|actions| strategy.control.push(actions)).parse(rest),
        "on" => return handler.map(|handler| strategy.handlers.push(handler)).parse(rest),
        "var" => {
            return (name("the name of a variable"), must(":"), sort, must("="), expression)
                .map(|(name, _, sort, _, initial)| strategy.variables.push((name, sort, initial)))
                .parse(rest);
        }
        "history" => &mut strategy.history,
        "next" => &mut strategy.next,
        "choose" => &mut strategy.choose,
        "waits" => &mut strategy.waits,
        _ => return input.expected("`control`, `var`, `history`, `next`, `choose`, `on` or `waits`"),
    };
    if single.is_some() {
        return input.reject(input.peek(0).span, "a strategy has this clause once", "remove one of the two");
    }
    preceded(must("="), expression).map(|value| *single = Some(value)).parse(rest)
}

fn handler<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<'t, 'a, Handler<'a>> {
    let assignment = |input| separated_pair(name("a variable"), must(":="), expression).parse(input);
    let event = just("*").map(|_| None).or(atom.map(Some));
    (event, opt(preceded(just("when"), expression)), opt(preceded(just("do"), separated(",", assignment))))
        .map(|(event, condition, assignments)| Handler {
            event,
            condition,
            assignments: assignments.unwrap_or_default(),
        })
        .parse(input)
}
