//! Head normal forms, applied over and over: to a basic term, or to one equation for each remainder.
//!
//! Every step of a head normal form comes from the rewriter. The engine is asked for no steps: it only
//! tidies what remains after an action, by laws such as `eps || x = x` and by summing up histories.
//! Without that, the same remainder would come back in ever new spellings.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rewrite::Rewriter;
use crate::error::{Diagnostic, Result};
use crate::limits::{Limits, deep};
use crate::lts::{Label, Labels, Lts, LtsBuilder, State, Step};
use crate::semantics::{Engine, Id};
use crate::term::Operator::{Choice, Merge, Sequence};
use crate::term::{Action, Node, Term};

/// A basic term of one [`Normalizer`], up to A1, A2 and A3. Finite terms have the same one exactly
/// if they are bisimilar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Form(usize);

/// A head normal form, with a `T` for each remainder.
#[derive(PartialEq, Eq, Hash)]
struct Head<T> {
    steps: Vec<(Action, T)>,
    terminates: bool,
}

pub(super) struct Normalizer<'a> {
    pub(super) rewriter: Rewriter<'a>,
    limits: &'a Limits,
    engine: Engine,
    /// `None` while the form is being worked out.
    forms: FxHashMap<Id, Option<Form>>,
    basic: IndexMap<Head<Form>, Term, FxBuildHasher>,
}

impl<'a> Normalizer<'a> {
    pub(super) fn new(rewriter: Rewriter<'a>, limits: &'a Limits) -> Self {
        let engine = Engine::new(rewriter.spec, limits);
        Self { rewriter, limits, engine, forms: FxHashMap::default(), basic: IndexMap::default() }
    }

    /// The normal form of a finite term.
    pub(super) fn form(&mut self, term: &Term) -> Result<Form> {
        let tidy = self.engine.import(term)?;
        self.form_of(tidy)
    }

    /// The term for `form`. Equal subterms of it are shared.
    pub(super) fn basic_term(&self, form: Form) -> &Term {
        &self.basic[form.0]
    }

    fn form_of(&mut self, term: Id) -> Result<Form> {
        if let Some(&known) = self.forms.get(&term) {
            return Ok(known.ok_or_else(|| Diagnostic::new("a recursive process has no basic term"))?);
        }
        self.forms.insert(term, None);
        let form = deep(|| self.new_form(term)).inspect_err(|_| _ = self.forms.remove(&term))?;
        self.forms.insert(term, Some(form));
        Ok(form)
    }

    fn new_form(&mut self, term: Id) -> Result<Form> {
        let Head { steps, terminates } = self.head(term)?;
        let steps = steps.into_iter().map(|(action, rest)| Ok((action, self.form_of(rest)?)));
        let mut steps = steps.collect::<Result<Vec<_>>>()?;
        steps.sort();
        steps.dedup();
        let summands = steps.iter().map(|(action, rest)| prefixed(action.clone(), self.basic_term(*rest)));
        let basic = Term::row(Choice, summands.chain(terminates.then(Term::empty)).collect());
        let entry = self.basic.entry(Head { steps, terminates });
        let form = Form(entry.index());
        entry.or_insert(basic);
        Ok(form)
    }

    /// The linear equations that `term` leads to, as a system with one state for each.
    pub(super) fn equations(&mut self, term: &Term) -> Result<Lts> {
        let (mut labels, mut builder) = (Labels::default(), LtsBuilder::default());
        // `None` is the extra state that `Terminate` leads to.
        let mut names: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([Some(self.engine.import(term)?)]);
        while let Some(&name) = names.get_index(builder.len()) {
            let mut row = Vec::new();
            if let Some(name) = name {
                let Head { steps, terminates } = self.head(name)?;
                row.extend(
                    steps.into_iter().map(|(action, rest)| (labels.intern(&action.to_string()), Some(rest))),
                );
                row.extend(terminates.then_some((Label::TERMINATE, None)));
            }
            let step = |(label, rest)| Step { label, target: State(names.insert_full(rest).0 as u32) };
            builder.push_state(row.into_iter().map(step))?;
            self.limits.admit(names.len())?;
        }
        Ok(builder.finish(labels, State(0), names.len()))
    }

    fn head(&mut self, term: Id) -> Result<Head<Id>> {
        self.limits.count_states(1);
        self.rewriter.forget();
        let derivation = self.rewriter.head(&balanced(&self.engine.term(term)))?;
        let mut head = Head { steps: Vec::new(), terminates: false };
        for summand in derivation.to().summands() {
            let empty = Term::empty();
            let (first, rest) = summand.split(Sequence).unwrap_or((summand, &empty));
            match first.node() {
                Node::Action(action) => head.steps.push((action.clone(), self.engine.import(rest)?)),
                other => head.terminates |= *other == Node::Empty,
            }
        }
        Ok(head)
    }
}

/// `term` with the row of merges at its top grouped as a balanced tree. Then a step changes few of its
/// subterms, and the head normal forms of the others are known already.
fn balanced(term: &Term) -> Term {
    fn tree(components: &[&Term]) -> Term {
        match components.split_at(components.len() / 2) {
            ([], [only]) => (*only).clone(),
            (left, right) => Term::binary(Merge, tree(left), tree(right)),
        }
    }
    if let Node::Relabel(_, operand) = term.node() {
        return term.with_operand(0, deep(|| balanced(operand)));
    }
    let (mut rest, mut components) = (term, Vec::new());
    while let Some((others, last)) = rest.split(Merge) {
        components.push(last);
        rest = others;
    }
    components.push(rest);
    components.reverse();
    tree(&components)
}

/// `action . rest`, or by A8 the action alone.
pub(super) fn prefixed(action: Action, rest: &Term) -> Term {
    match rest.node() {
        Node::Empty => Term::action(action),
        _ => Term::binary(Sequence, Term::action(action), rest.clone()),
    }
}
