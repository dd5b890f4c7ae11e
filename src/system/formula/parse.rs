//! Reads a formula.
//!
//! ```text
//! formula     = ["let" (name "=" disjunction ";")+ "in"] disjunction
//! disjunction = conjunction ("||" conjunction)*
//! conjunction = until ("&&" until)*
//! until       = unary ["until" ("<" label ">" unary | "terminates")]
//! unary       = ("!" | "<" label ">" | "[" label "]" | "<<" label ">>" | "[[" label "]]")* atom
//! atom        = "true" | "false" | "terminates" | "diverges" [group] | group | name
//! group       = "(" disjunction ")"
//! ```

use std::str::FromStr;

use indexmap::IndexMap;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_while1};
use nom::character::complete::{char, one_of, space0};
use nom::combinator::{opt, recognize, value, verify};
use nom::multi::{fold_many0, many0_count};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Offset, Parser as _};

use super::{ANY, Connective, Formula, FormulaBuilder, Subformula};
use crate::base::error::{Diagnostic, nearest};
use crate::base::limits::deep;
use crate::system::label::{Action, name};
use crate::system::lts::{Label, Labels};

const KEYWORDS: [&str; 7] = ["true", "false", "terminates", "diverges", "until", "let", "in"];

impl FromStr for Formula {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        Self::parse("<formula>", text)
    }
}

impl Formula {
    /// Reads `text`, which came from `origin`.
    pub(crate) fn parse(origin: &str, text: &str) -> Result<Self, Diagnostic> {
        Self::read(origin, text, true)
    }

    /// Reads the formula of a version 1 certificate, in whose modalities `true` and `false` are labels.
    pub(crate) fn parse_version_1(origin: &str, text: &str) -> Result<Self, Diagnostic> {
        Self::read(origin, text, false)
    }

    fn read(origin: &str, text: &str, knows_truth: bool) -> Result<Self, Diagnostic> {
        let (parts, labels, names) = Default::default();
        let mut parser = Parser { origin, text, rest: text, knows_truth, parts, labels, names };
        let root = parser.formula()?;
        Ok(parser.parts.finish(root, &parser.labels))
    }
}

type Lexed<'a, T = &'a str> = IResult<&'a str, T, ()>;

/// White space and comments.
fn blank(input: &str) -> Lexed<'_, usize> {
    let comment = preceded(alt((tag("%"), tag("//"))), take_till(|c| c == '\n'));
    many0_count(alt((take_while1(char::is_whitespace), comment))).parse(input)
}

/// A label in quotes, in which `\"` and `\\` stand for their second character.
fn quoted(input: &str) -> Lexed<'_, String> {
    let piece = alt((is_not("\"\\"), preceded(char('\\'), recognize(one_of("\"\\"))), tag("\\")));
    let text = fold_many0(piece, String::new, |text, piece| text + piece);
    delimited(char('"'), text, char('"')).parse(input)
}

/// Balanced round brackets.
fn arguments(input: &str) -> Lexed<'_> {
    let inside = many0_count(alt((is_not("()"), arguments)));
    deep(|| recognize(delimited(char('('), inside, char(')'))).parse(input))
}

/// An action of the language, spaced as its label is.
fn action(input: &str) -> Lexed<'_, String> {
    let label = |text: &str| match text {
        "τ" => Some("tau".to_owned()),
        "Terminate" => Some(text.to_owned()),
        _ => Action::from_label(text).map(|action| action.to_string()),
    };
    recognize((opt(char('~')), name, opt((space0, arguments)))).map_opt(label).parse(input)
}

/// The brackets of a modality.
#[derive(Clone, Copy)]
struct Brackets {
    close: &'static str,
    weak: bool,
    dual: bool,
}

fn opening(input: &str) -> Lexed<'_, Brackets> {
    let brackets = |open, close, weak, dual| value(Brackets { close, weak, dual }, tag(open));
    alt((
        brackets("<<", ">>", true, false),
        brackets("[[", "]]", true, true),
        brackets("<", ">", false, false),
        brackets("[", "]", false, true),
    ))
    .parse(input)
}

struct Parser<'a> {
    origin: &'a str,
    text: &'a str,
    rest: &'a str,
    /// Whether `true` in a modality is any label, and `false` is none.
    knows_truth: bool,
    parts: FormulaBuilder,
    labels: Labels,
    names: IndexMap<&'a str, Subformula>,
}

type OrFault<T = Subformula> = Result<T, Diagnostic>;

impl<'a> Parser<'a> {
    fn formula(&mut self) -> OrFault {
        if self.keyword("let") {
            self.definition()?;
            while !self.keyword("in") {
                self.definition()?;
            }
        }
        let root = self.disjunction()?;
        match self.take(nom::combinator::eof) {
            Some(_) => Ok(root),
            None if self.rest.starts_with("=>") => {
                Err(self.expected("`&&` or `||`").with_help("write `!f || g` for `f => g`"))
            }
            None => Err(self.expected("`&&`, `||` or the end of the formula")),
        }
    }

    fn definition(&mut self) -> OrFault<()> {
        let Some(name) = self.take(verify(name, |word: &str| !KEYWORDS.contains(&word))) else {
            return Err(self.expected("a name").with_help("write `let F1 = <a>true; in F1 && [a]F1`"));
        };
        if self.names.contains_key(name) {
            return Err(self.fault(name, format!("`{name}` is defined twice")));
        }
        self.expect("=")?;
        let part = self.disjunction()?;
        self.names.insert(name, part);
        self.expect(";")
    }

    fn disjunction(&mut self) -> OrFault {
        let mut f = self.conjunction()?;
        while self.take(tag("||")).is_some() {
            let g = self.conjunction()?;
            f = self.parts.or(f, g);
        }
        Ok(f)
    }

    fn conjunction(&mut self) -> OrFault {
        let mut f = self.until()?;
        while self.take(tag("&&")).is_some() {
            let g = self.until()?;
            f = self.parts.add(Connective::And(f, g));
        }
        Ok(f)
    }

    fn until(&mut self) -> OrFault {
        let f = self.unary()?;
        if !self.keyword("until") {
            return Ok(f);
        }
        let (a, g) = if self.keyword("terminates") {
            (Some(Label::TERMINATE), Subformula::TRUE)
        } else if self.take(verify(opening, |brackets| brackets.close == ">")).is_some() {
            (self.label(">")?, self.unary()?)
        } else {
            return Err(self.expected("a step `<a>f` or `terminates` after `until`"));
        };
        Ok(a.map_or(Subformula::FALSE, |a| self.parts.add(Connective::Until(f, a, g))))
    }

    fn unary(&mut self) -> OrFault {
        // `None` is a negation.
        let mut prefixes = Vec::new();
        while let Some(prefix) = self.take(alt((opening.map(Some), value(None, char('!'))))) {
            prefixes.push(match prefix {
                Some(brackets) => Some((brackets, self.label(brackets.close)?)),
                None => None,
            });
        }
        let atom = self.atom()?;
        Ok(prefixes.into_iter().rfold(atom, |f, prefix| {
            let Some((Brackets { weak, dual, .. }, a)) = prefix else { return !f };
            let modality = if weak { Connective::Weak } else { Connective::Step };
            a.map_or(Subformula::FALSE, |a| self.parts.add(modality(a, f.negated_if(dual)))).negated_if(dual)
        }))
    }

    fn atom(&mut self) -> OrFault {
        if let Some(group) = self.group()? {
            return Ok(group);
        }
        match self.take(name) {
            Some("true") => Ok(Subformula::TRUE),
            Some("false") => Ok(Subformula::FALSE),
            Some("terminates") => Ok(self.parts.add(Connective::Step(Label::TERMINATE, Subformula::TRUE))),
            Some("diverges") => {
                let along = self.group()?.unwrap_or(Subformula::TRUE);
                Ok(self.parts.add(Connective::Diverges(along)))
            }
            Some(word) if KEYWORDS.contains(&word) => {
                Err(self.fault(word, format!("expected a formula, found `{word}`")))
            }
            Some(word) => self.names.get(word).copied().ok_or_else(|| self.unknown(word)),
            None => {
                Err(self.expected("a formula").with_help("the simplest are `true`, `false` and `terminates`"))
            }
        }
    }

    fn group(&mut self) -> OrFault<Option<Subformula>> {
        if self.take(char('(')).is_none() {
            return Ok(None);
        }
        let inside = deep(|| self.disjunction())?;
        self.expect(")").map(|()| Some(inside))
    }

    /// A label, unless it is `false`, and the bracket `close` after it.
    fn label(&mut self, close: &str) -> OrFault<Option<Label>> {
        let help =
            "a modality has one label; put it in double quotes unless it is an action such as r(d1, true)";
        let label = alt((quoted.map(|text| (text, true)), action.map(|text| (text, false))));
        let (text, is_quoted) = self.take(label).ok_or_else(|| self.expected("a label").with_help(help))?;
        self.expect(close).map_err(|fault| fault.with_help(help))?;
        Ok(match text.parse::<bool>() {
            Ok(truth) if self.knows_truth && !is_quoted => truth.then_some(ANY),
            _ => Some(self.labels.intern(&text)),
        })
    }

    /// Skips blanks, and then reads `token` if it is next.
    fn take<T>(&mut self, mut token: impl nom::Parser<&'a str, Output = T, Error = ()>) -> Option<T> {
        self.rest = blank(self.rest).ok()?.0;
        let (rest, read) = token.parse(self.rest).ok()?;
        self.rest = rest;
        Some(read)
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        self.take(verify(name, |word: &str| word == keyword)).is_some()
    }

    fn expect(&mut self, symbol: &str) -> OrFault<()> {
        self.take(tag(symbol)).map(drop).ok_or_else(|| self.expected(&format!("`{symbol}`")))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match alt((name, recognize(nom::character::complete::anychar))).parse(self.rest) {
            Ok((_, found)) => {
                let shown: String = found.chars().take(40).collect();
                self.fault(found, format!("expected {what}, found `{shown}`"))
            }
            Err(_) => {
                let end = &self.text[self.text.trim_end().len()..][..0];
                self.fault(end, format!("expected {what}, but the formula ends"))
            }
        }
    }

    fn unknown(&self, word: &str) -> Diagnostic {
        let help = match nearest(word, KEYWORDS.into_iter().chain(self.names.keys().copied())) {
            _ if matches!(word, "mu" | "nu") => {
                "a `Formula` has no fixed points, but a `Requirement` does".to_owned()
            }
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("for a step with this label, write `<{word}>true`"),
        };
        self.fault(word, format!("unknown name `{word}`")).with_help(help)
    }

    /// A fault at `piece`, which is a slice of the text.
    fn fault(&self, piece: &str, message: String) -> Diagnostic {
        let start = self.text.offset(piece);
        Diagnostic::new(message).at(self.origin, self.text, start..start + piece.len())
    }
}
