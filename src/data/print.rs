//! Writes values as mCRL2 spells them in labels.

use std::fmt;

use itertools::Itertools;

use super::abstraction::Abstraction;
use super::operation::Notation;
use super::value::ValueShape;
use super::{Binder, Domain, Expr, ExprKind, Generator, Operation, Value};
use crate::base::limits::deep;

/// Writes `(a, b)`, or nothing if there are no arguments.
pub(crate) fn write_arguments(f: &mut fmt::Formatter<'_>, arguments: &[Value]) -> fmt::Result {
    if arguments.is_empty() { Ok(()) } else { write!(f, "({})", arguments.iter().format(", ")) }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| match &self.0 {
            ValueShape::Bool(value) => write!(f, "{value}"),
            ValueShape::Int(value) => write!(f, "{value}"),
            ValueShape::Ratio(ratio) if ratio.is_integer() => write!(f, "{ratio}"),
            ValueShape::Ratio(ratio) => write!(f, "{} / {}", ratio.numer(), ratio.denom()),
            ValueShape::List(elements) => write!(f, "[{}]", elements.iter().format(", ")),
            ValueShape::Named(named) => {
                f.write_str(&named.name).and_then(|()| write_arguments(f, &named.arguments))
            }
            ValueShape::Term(..) | ValueShape::Closure(_) => f.write_str(&Phrase::of(self).text),
        })
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A text, and how strongly its outermost operator binds.
#[derive(Clone)]
struct Phrase {
    text: String,
    strength: u8,
}

const BINDER: u8 = 1;
const FRACTION: u8 = 11;
const ATOM: u8 = u8::MAX;

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Phrase {
    fn atom(text: impl ToString) -> Self {
        Self { text: text.to_string(), strength: ATOM }
    }

    fn of(value: &Value) -> Self {
        deep(|| match &value.0 {
            ValueShape::Ratio(ratio) if !ratio.is_integer() => {
                Self { text: value.to_string(), strength: FRACTION }
            }
            ValueShape::Closure(closure) => {
                let (parameters, body) = Self::of_function(&closure.0, &closure.1);
                Self { text: format!("lambda {parameters}. {body}"), strength: BINDER }
            }
            ValueShape::Term(operation, operands) => match (*operation, &operands[..]) {
                (Operation::Except, [rule, entries @ ..]) => Self::of_collection(rule, entries),
                _ if value.characteristic().is_some() => Self::of_collection(value, &[]),
                _ => Self::operation(*operation, &operands.iter().map(Self::of).collect_vec()),
            },
            _ => Self::atom(value),
        })
    }

    /// The text, in brackets unless it binds at least this strongly.
    fn at(&self, strength: u8) -> String {
        if self.strength < strength { format!("({self})") } else { self.text.clone() }
    }

    fn call(name: &str, arguments: &[Phrase]) -> Self {
        Self::atom(if arguments.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", arguments.iter().format(", "))
        })
    }

    fn operation(operation: Operation, operands: &[Phrase]) -> Self {
        let listed = operands.iter().format(", ");
        let infix = |text, strength, [left, right]: [u8; 2]| Self {
            text: format!("{} {text} {}", operands[0].at(strength + left), operands[1].at(strength + right)),
            strength,
        };
        match (operation.spelling(), operation, operands) {
            (Some((text, Notation::Prefix)), ..) => Self::atom(format!("{text}{}", operands[0].at(ATOM))),
            (Some((text, Notation::Left(strength))), ..) => infix(text, strength, [0, 1]),
            (Some((text, Notation::Right(strength))), ..) => infix(text, strength, [1, 0]),
            (Some((text, Notation::Call(_))), ..) => Self::call(text, operands),
            (_, Operation::List, _) => Self::atom(format!("[{listed}]")),
            (_, Operation::Bag, []) => Self::atom("{:}"),
            (_, Operation::Bag, _) => Self::atom(format!(
                "{{{}}}",
                operands.iter().tuples().map(|(x, n)| format!("{x}: {n}")).format(", ")
            )),
            (_, Operation::Update, [f, x, y]) => Self::atom(format!("{}[{x} -> {y}]", f.at(BINDER + 1))),
            (_, Operation::Apply, [f, arguments @ ..]) => Self::call(&f.at(BINDER + 1), arguments),
            (_, Operation::SetOf | Operation::BagOf, [f]) => match f.text.strip_prefix("lambda ") {
                Some(rest) => Self::atom(format!("{{ {} }}", rest.replacen(". ", " | ", 1))),
                None => Self::atom(format!("{{ x | {}(x) }}", f.at(ATOM))),
            },
            _ => Self::atom(format!("{{{listed}}}")),
        }
    }

    /// The parameters and the body of a `lambda`.
    fn of_function(abstraction: &Abstraction, captured: &[Value]) -> (String, Phrase) {
        let mut scope = BodyScope { abstraction, variables: captured.iter().map(Self::of).collect() };
        (scope.binders(&abstraction.parameters), scope.phrase(&abstraction.body))
    }

    /// A set or bag that is given by `rule`, but for the elements and counts in `entries`.
    fn of_collection(rule: &Value, entries: &[Value]) -> Self {
        let Some((is_bag, sort)) = rule.characteristic() else { return Self::of(rule) };
        let function = Self::of_rule(rule);
        let elements =
            Self::operation(Operation::Set, &entries.iter().step_by(2).map(Self::of).collect_vec());
        if function.text == "@true_" {
            return Self::atom(format!("!{elements}"));
        }
        let mut usual = match (rule.parts(), &*function.text) {
            ([Value(ValueShape::Closure(closure))], _) if entries.is_empty() => {
                let (parameters, body) = Self::of_function(&closure.0, &closure.1);
                return Self::atom(format!("{{ {parameters} | {body} }}"));
            }
            (_, "@one_") => Self::atom(1),
            _ => Self::operation(Operation::Apply, &[function, Self::atom("x")]),
        };
        if is_bag && !entries.is_empty() {
            // mCRL2 writes the usual count where it means none.
            let count = |n: &Value| {
                if *n == 0.into() {
                    rule.uniform_count().map_or(usual.clone(), Self::atom)
                } else {
                    Self::of(n)
                }
            };
            let bag = entries.iter().tuples().flat_map(|(x, n)| [Self::of(x), count(n)]).collect_vec();
            usual = Self::atom(format!(
                "@swap_zero({usual}, count(x, {}))",
                Self::operation(Operation::Bag, &bag)
            ));
        } else if !entries.is_empty() {
            usual = Self::atom(format!("{usual} != x in {elements}"));
        }
        Self::atom(format!("{{ x: {sort} | {usual} }}"))
    }

    /// The function that tells the members or counts by `rule`, under mCRL2's inner names.
    fn of_rule(rule: &Value) -> Self {
        let ValueShape::Term(operation, parts) = &rule.0 else { return Self::of(rule) };
        let is_bag = rule.characteristic().is_some_and(|(is_bag, _)| is_bag);
        let parts = parts.iter().map(|part| deep(|| Self::of_rule(part))).collect_vec();
        match (operation, is_bag) {
            (Operation::SetOf, _) if rule.uniform_count() == Some(1) => Self::atom("@true_"),
            (Operation::SetToBag, _) if parts[0].text == "@true_" => Self::atom("@one_"),
            (Operation::SetOf | Operation::BagOf, _) => parts[0].clone(),
            (Operation::SetToBag, _) => Self::call("@Bool2Nat_", &parts),
            (Operation::BagToSet, _) => Self::call("@Nat2Bool_", &parts),
            (Operation::Add, _) => Self::call(if is_bag { "@add_" } else { "@or_" }, &parts),
            (Operation::Multiply, _) => Self::call(if is_bag { "@min_" } else { "@and_" }, &parts),
            (_, true) => Self::call("@monus_", &parts),
            _ if parts[0].text == "@true_" => Self::call("@not_", &parts[1..]),
            _ => Self::call("@and_", &[parts[0].clone(), Self::call("@not_", &parts[1..])]),
        }
    }
}

impl Value {
    /// If this is a set or bag that functions alone give: whether it is a bag, and its elements' sort.
    fn characteristic(&self) -> Option<(bool, super::Sort)> {
        use Operation::{Add, BagOf, BagToSet, Multiply, SetOf, SetToBag, Subtract};
        let ValueShape::Term(operation, parts) = &self.0 else { return None };
        match (operation, &parts[..]) {
            (SetOf | BagOf, [Value(ValueShape::Closure(f))]) => {
                Some((*operation == BagOf, f.0.parameters[0].sort()))
            }
            (SetToBag | BagToSet, [rule]) => Some((*operation == SetToBag, rule.characteristic()?.1)),
            (Add | Multiply | Subtract, [x, y]) => deep(|| y.characteristic().and(x.characteristic())),
            _ => None,
        }
    }

    /// The count that such a set or bag gives to all elements alike, where that is plain to see.
    fn uniform_count(&self) -> Option<i64> {
        match (&self.0, self.parts()) {
            (ValueShape::Closure(f), [count]) if f.0.is_constant(1) => {
                count.as_int().or(count.as_bool().map(i64::from))
            }
            (ValueShape::Term(Operation::SetOf | Operation::BagOf | Operation::SetToBag, _), [x]) => {
                x.uniform_count()
            }
            (ValueShape::Term(Operation::Add, _), [x, y]) => {
                x.uniform_count()?.checked_add(y.uniform_count()?)
            }
            _ => None,
        }
    }
}

/// What the variables in the body of a `lambda` are written as.
struct BodyScope<'a> {
    abstraction: &'a Abstraction,
    variables: Vec<Phrase>,
}

impl BodyScope<'_> {
    /// Brings binders into scope, and writes them.
    fn binders(&mut self, binders: &[Binder]) -> String {
        let mut text = String::new();
        for (index, binder) in binders.iter().enumerate() {
            let domain = match &binder.domain {
                Domain::Sort(sort) => sort.to_string(),
                Domain::Range(low, high) => format!("{}..{}", self.phrase(low), self.phrase(high)),
                Domain::Elements(list) => self.phrase(list).at(ATOM),
            };
            text += &match binders.get(index + 1) {
                Some(next) if next.domain == binder.domain => format!("{},", binder.name),
                Some(_) => format!("{}: {domain}, ", binder.name),
                None => format!("{}: {domain}", binder.name),
            };
            self.variables.push(Phrase::atom(&binder.name));
        }
        text
    }

    fn phrases(&mut self, exprs: &[Expr]) -> Vec<Phrase> {
        exprs.iter().map(|expr| self.phrase(expr)).collect()
    }

    fn bound(&mut self, word: &str, binders: &[Binder], body: &Expr) -> Phrase {
        Phrase { text: format!("{word} {}. {}", self.binders(binders), self.phrase(body)), strength: BINDER }
    }

    fn phrase(&mut self, expr: &Expr) -> Phrase {
        let outer = self.variables.len();
        let phrase = deep(|| match &expr.kind {
            ExprKind::Value(value) => Phrase::of(value),
            ExprKind::Variable(slot) => self.variables[*slot].clone(),
            ExprKind::Call(function, arguments) => {
                Phrase::call(&self.abstraction.names[function], &self.phrases(arguments))
            }
            ExprKind::Named(name, arguments) => Phrase::call(name, &self.phrases(arguments)),
            ExprKind::BuiltIn(Operation::ListToSet, list) => {
                Phrase::atom(format!("{{{}}}", self.phrase(&list[0]).text.trim_matches(['[', ']'])))
            }
            ExprKind::BuiltIn(operation, operands) => Phrase::operation(*operation, &self.phrases(operands)),
            ExprKind::Lambda(binders, body) => self.bound("lambda", binders, body),
            ExprKind::Exists(binders, body) => self.bound("exists", binders, body),
            ExprKind::Let(definitions, body) => {
                let values = definitions.iter().map(|(_, definition)| self.phrase(definition)).collect_vec();
                self.variables.extend(values);
                self.phrase(body)
            }
            ExprKind::Within(_, operand) => self.phrase(operand),
            ExprKind::Comprehension(element, generators) => {
                let generators = generators.iter().map(|generator| match generator {
                    Generator::Bind(binder) => self.binders(std::slice::from_ref(binder)),
                    Generator::Filter(filter) => self.phrase(filter).text,
                });
                let generators = generators.collect_vec().join(", ");
                Phrase::atom(format!("[{} | {generators}]", self.phrase(element)))
            }
        });
        self.variables.truncate(outer);
        phrase
    }
}
