//! Actions.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{canonical, spelling};
use crate::data::{Name, Value, write_arguments};

/// An action: a name with data arguments, such as `r(d1, true)`, `P(r)` or `~cr(X)`.
///
/// It displays as its label in a transition system, and actions with one label are equal.
#[derive(Clone)]
pub struct Action {
    name: Name,
    arguments: Arc<[Value]>,
    /// Whether a term must quote it, because it did not come from the declarations.
    quoted: bool,
}

/// The actions that ask something of a scheduler, and need no declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Primitive {
    /// `P(r)`
    Take,
    /// `V(r)`
    Free,
    /// `cr(X)`
    Create,
}

impl Primitive {
    pub(crate) const ALL: [Self; 3] = [Self::Take, Self::Free, Self::Create];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Take => "P",
            Self::Free => "V",
            Self::Create => "cr",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|primitive| primitive.name() == name)
    }

    /// Whether `name` is that of `P` or `V`.
    pub(crate) fn is_semaphore_operation(name: &str) -> bool {
        matches!(Self::named(name), Some(Self::Take | Self::Free))
    }
}

impl Action {
    pub(crate) fn new(name: impl Into<Name>, arguments: impl IntoIterator<Item = Value>) -> Self {
        Self { name: name.into(), arguments: arguments.into_iter().collect(), quoted: false }
    }

    pub(crate) fn tau() -> Self {
        Self::new("tau", [])
    }

    /// `cr(X)`, the request to create `process`.
    pub(crate) fn creation(process: Value) -> Self {
        Self::new(Primitive::Create.name(), [process])
    }

    /// The action that `text` spells in the language, with any spacing, if it does.
    ///
    /// A label needs no quotes exactly when this action displays as the label again.
    pub(crate) fn from_label(text: &str) -> Option<Self> {
        spelling::action(text).map(|(name, arguments)| Self::new(name, arguments))
    }

    /// The action `"text"`, whose label is that text. It means the same under any declarations.
    pub(crate) fn quoted(text: &str) -> Self {
        let text = canonical(text);
        let spelt = Self::from_label(&text).filter(|action| action.to_string() == text);
        let action =
            spelt.unwrap_or_else(|| match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
                Some((name, rest)) if !text.contains('|') => Self::new(name, [Value::named(rest, [])]),
                _ => Self::new(&*text, []),
            });
        Self { quoted: true, ..action }
    }

    /// The name, without arguments. That of a trace starts with `~`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The data arguments.
    pub fn arguments(&self) -> &[Value] {
        &self.arguments
    }

    pub(crate) fn is_tau(&self) -> bool {
        &*self.name == "tau" && self.arguments.is_empty()
    }

    /// The primitive that this is, with its semaphore or process.
    pub(crate) fn as_primitive(&self) -> Option<(Primitive, &Value)> {
        if let [argument] = self.arguments() {
            Some((Primitive::named(self.name())?, argument))
        } else {
            None
        }
    }

    /// The process `X`, if this is `cr(X)`.
    pub(crate) fn created(&self) -> Option<&Value> {
        if let (Primitive::Create, process) = self.as_primitive()? { Some(process) } else { None }
    }

    /// The trace `~a` that a control action or a creation request `a` leaves.
    pub(crate) fn trace(&self) -> Self {
        Self { name: format!("~{}", self.name).into(), ..self.clone() }
    }

    /// This action with other arguments.
    pub(crate) fn with_arguments(&self, arguments: Arc<[Value]>) -> Self {
        Self { name: self.name.clone(), arguments, quoted: self.quoted }
    }

    /// This action with the arguments of `other`.
    pub(crate) fn with_arguments_of(&self, other: &Action) -> Self {
        let quoted = self.quoted || other.quoted && !other.arguments.is_empty();
        Self { name: self.name.clone(), arguments: other.arguments.clone(), quoted }
    }

    /// This action without its arguments.
    pub(crate) fn bare(&self) -> Self {
        Self { arguments: Arc::default(), ..self.clone() }
    }

    /// The action as a term writes it.
    pub(crate) fn source(&self) -> String {
        if self.quoted { spelling::quote(&self.to_string()) } else { self.to_string() }
    }

    fn key(&self) -> (&Name, &Arc<[Value]>) {
        (&self.name, &self.arguments)
    }
}

impl PartialEq for Action {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Action {}

impl PartialOrd for Action {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Action {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for Action {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        write_arguments(f, &self.arguments)
    }
}

impl fmt::Debug for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
