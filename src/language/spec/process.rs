//! A closed process.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::Spec;
use super::template::Template;
use crate::language::term::{Node, Relabelling, Term};
use crate::system::label::{Action, Hiding, TAU};

/// A closed process term, with the declarations that give it meaning.
#[derive(Clone)]
pub struct Process {
    pub(crate) spec: Spec,
    pub(crate) body: Arc<Template>,
    /// What is hidden in its labels, in this order.
    pub(crate) hidings: Vec<Hiding>,
    /// For mCRL2 its text. Otherwise the body with its sums worked out, which exploration never asks for.
    term: OnceLock<Term>,
}

impl Process {
    /// `text` is how it is shown if it is no term of the paper's algebra.
    pub(super) fn new(spec: &Spec, body: Arc<Template>, text: &str) -> Self {
        let shown = spec.mcrl2_scope().map(|_| Term::call(crate::Value::named(text, [])));
        Self {
            spec: spec.clone(),
            body,
            hidings: Vec::new(),
            term: shown.map(OnceLock::from).unwrap_or_default(),
        }
    }

    /// The closed term.
    pub(crate) fn term(&self) -> &Term {
        self.term.get_or_init(|| {
            let body = self.body.instantiate(self.spec.data(), Vec::new());
            self.hidings.iter().fold(body, |term, hiding| self.hide_in(term, hiding))
        })
    }

    /// Makes the actions that `patterns` name silent, by the rule of [`Lts::hide`](crate::Lts::hide).
    #[must_use]
    pub fn hide(&self, patterns: &[impl AsRef<str>]) -> Process {
        self.hidden(&Hiding::of(patterns))
    }

    /// Makes all actions silent but those that `patterns` name.
    #[must_use]
    pub fn keep(&self, patterns: &[impl AsRef<str>]) -> Process {
        self.hidden(&Hiding::all_but(patterns))
    }

    pub(crate) fn hidden(&self, hiding: &Hiding) -> Process {
        let mut hidden = self.clone();
        if !hiding.hides_nothing() {
            hidden.hidings.push(hiding.clone());
            hidden.term = if self.spec.mcrl2_scope().is_some() { hidden.term } else { OnceLock::new() };
        }
        hidden
    }

    /// `hiding` as operators of the algebra around `term`.
    fn hide_in(&self, mut term: Term, hiding: &Hiding) -> Term {
        let spelt =
            |pattern: &str| Action::from_label(pattern).map_or(pattern.to_owned(), |it| it.to_string());
        let named = hiding.patterns().iter().map(|it| Action::quoted(&spelt(it.as_ref())));
        let hide = if hiding.keeps() {
            let others = self.action_names().into_iter().filter(|it| hiding.apply(&it.to_string()) == TAU);
            let entries = others.map(|name| (name, Action::tau())).chain(named.map(|it| (it.clone(), it)));
            Relabelling::Rename(Arc::new(entries.collect()))
        } else {
            Relabelling::Hide(named.collect())
        };
        // The operator sees no parts in a quoted label such as "a|b", so those are renamed one by one.
        let written = term.subterms().flat_map(|term| match term.node() {
            Node::Action(action) => vec![action],
            Node::Relabel(relabelling, _) => relabelling.mentioned(),
            _ => Vec::new(),
        });
        let exception = |action: &Action| {
            let hidden = Action::quoted(&hiding.apply(&action.to_string()));
            (hide.apply(action).as_ref() != Some(&hidden)).then(|| (action.clone(), hidden))
        };
        let exceptions: BTreeMap<_, _> = written.chain(&self.spec.0.quoted).filter_map(exception).collect();
        if !exceptions.is_empty() {
            term = Term::relabel(Relabelling::Rename(Arc::new(exceptions)), term);
        }
        Term::relabel(hide, term)
    }
}

impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term().fmt(f)
    }
}

impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Process").field(self.term()).finish()
    }
}
