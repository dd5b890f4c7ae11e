//! The labels of a system, as bags of actions with values.

use std::rc::Rc;

use crate::base::source::Source;
use crate::data::{Evaluator, Name, Value};
use crate::language::mcrl2::check::{Checker, Signature};
use crate::language::mcrl2::grammar;
use crate::semantics::System;
use crate::system::label::{self, Action, TAU};
use crate::system::lts::Label;

/// One action of a label.
pub(super) struct ParsedAction {
    pub(super) name: Name,
    pub(super) arguments: Vec<Argument>,
}

pub(super) struct Argument {
    pub(super) value: Value,
    /// The text that the value was read from, if that is all that is known of it.
    pub(super) text: Option<Box<str>>,
}

/// The labels that have been asked for.
#[derive(Default)]
pub(super) struct ParsedLabels(Vec<Option<Rc<[ParsedAction]>>>);

impl ParsedLabels {
    pub(super) fn events(&mut self, system: &System, label: Label) -> Rc<[ParsedAction]> {
        self.0.resize(self.0.len().max(label.index() + 1), None);
        self.0[label.index()].get_or_insert_with(|| events(system, label)).clone()
    }
}

fn events(system: &System, label: Label) -> Rc<[ParsedAction]> {
    let texts = label::actions(system.labels().text(label)).into_iter().filter(|&action| action != TAU);
    let spelt: Vec<_> = texts.map(label::name_and_arguments).collect();
    // A process knows the values, such as functions, better than their text tells; unless it quotes the label.
    let is_structured = |action: &Action| {
        let is_text = |value: &Value| {
            value.as_named().is_some_and(|(name, _)| {
                name.starts_with(char::is_numeric)
                    || name.contains(|c: char| !c.is_alphanumeric() && !"_'@".contains(c))
            })
        };
        spelt.iter().any(|(name, _)| *name == action.name()) && !action.arguments().iter().any(is_text)
    };
    let known = |action: &Action| {
        let argument = |value: &Value| Argument { value: value.clone(), text: None };
        ParsedAction {
            name: action.name().into(),
            arguments: action.arguments().iter().map(argument).collect(),
        }
    };
    let read = |(name, texts): &(&str, Vec<&str>)| {
        let argument = |&text: &&str| Argument { value: value(text), text: Some(text.into()) };
        ParsedAction { name: (*name).into(), arguments: texts.iter().map(argument).collect() }
    };
    match system.actions(label) {
        Some(actions) if actions.len() == spelt.len() && actions.iter().all(is_structured) => {
            actions.iter().map(known).collect()
        }
        _ => spelt.iter().map(read).collect(),
    }
}

/// The value that `text` spells. Whatever spells none is a name.
fn value(text: &str) -> Value {
    let literal = || Action::from_label(&format!("a({text})"))?.arguments().first().cloned();
    let expression = || {
        let (source, signature) = (Source::new("a label", text), Signature::default().opened());
        let (expr, _) = Checker::new(&signature, &source).infer(&grammar::value(&source).ok()?).ok()?;
        Evaluator::new(signature.data(), Vec::new()).evaluate(&expr).ok()
    };
    literal().or_else(expression).unwrap_or_else(|| Value::named(text, []))
}
