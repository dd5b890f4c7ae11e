//! Head normal forms, applied over and over: to a basic term, or to one equation for each remainder.
//!
//! Every step of a head normal form comes from the rewriter. The engine is asked for no steps: it only
//! tidies what remains after an action, by laws such as `eps || x = x` and by summing up histories.
//! Without that, the same remainder would come back in ever new spellings.

use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rewrite::Rewriter;
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::{Limits, deep};
use crate::language::term::Operator::{Choice, Merge, Sequence};
use crate::language::term::{Node, Term};
use crate::semantics::{Engine, Id};
use crate::system::label::Action;
use crate::system::lts::{Label, Labels, Lts, LtsBuilder, State, Step};

/// A basic term of one [`Normalizer`], up to A1, A2 and A3. Finite terms have the same one exactly
/// if they are bisimilar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct BasicForm(usize);

/// A head normal form, with a `T` for each remainder.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct HeadForm<T> {
    pub(super) steps: Vec<(Action, T)>,
    pub(super) terminates: bool,
}

impl<T> HeadForm<T> {
    /// The summands of `sum`, with what `keep` makes of each remainder.
    pub(super) fn of(sum: &Term, mut keep: impl FnMut(&Term) -> Result<T>) -> Result<Self> {
        let mut head = HeadForm { steps: Vec::new(), terminates: false };
        for summand in sum.summands() {
            match summand.first_step() {
                Some((action, rest)) => head.steps.push((action.clone(), keep(rest)?)),
                None => head.terminates |= *summand.node() == Node::Empty,
            }
        }
        Ok(head)
    }
}

pub(super) struct Normalizer<'a> {
    pub(super) rewriter: Rewriter<'a, Term>,
    limits: &'a Limits,
    engine: Engine,
    /// `None` while the form is being worked out.
    forms: FxHashMap<Id, Option<BasicForm>>,
    basic: IndexMap<HeadForm<BasicForm>, Term, FxBuildHasher>,
}

impl<'a> Normalizer<'a> {
    pub(super) fn new(rewriter: Rewriter<'a, Term>, limits: &'a Limits) -> Self {
        let engine = Engine::new(rewriter.spec, limits);
        Self { rewriter, limits, engine, forms: FxHashMap::default(), basic: IndexMap::default() }
    }

    /// The normal form of a finite term.
    pub(super) fn form(&mut self, term: &Term) -> Result<BasicForm> {
        let tidy = self.engine.import(term)?;
        self.form_of(tidy)
    }

    /// The term for `form`. Equal subterms of it are shared.
    pub(super) fn basic_term(&self, form: BasicForm) -> &Term {
        &self.basic[form.0]
    }

    fn form_of(&mut self, term: Id) -> Result<BasicForm> {
        if let Some(&known) = self.forms.get(&term) {
            return Ok(known.ok_or_else(|| Diagnostic::new("a recursive process has no basic term"))?);
        }
        self.forms.insert(term, None);
        let form = deep(|| self.new_form(term)).inspect_err(|_| _ = self.forms.remove(&term))?;
        self.forms.insert(term, Some(form));
        Ok(form)
    }

    fn new_form(&mut self, term: Id) -> Result<BasicForm> {
        let HeadForm { steps, terminates } = self.head(term)?;
        let steps = steps.into_iter().map(|(action, rest)| Ok((action, self.form_of(rest)?)));
        let mut steps = steps.collect::<Result<Vec<_>>>()?;
        steps.sort();
        steps.dedup();
        let summands = steps.iter().map(|(action, rest)| prefixed(action.clone(), self.basic_term(*rest)));
        let basic = Term::row(Choice, summands.chain(terminates.then(Term::empty)).collect());
        let entry = self.basic.entry(HeadForm { steps, terminates });
        let form = BasicForm(entry.index());
        entry.or_insert(basic);
        Ok(form)
    }

    /// The linear equations that `term` leads to, as a system with one state for each.
    pub(super) fn equations(&mut self, term: &Term) -> Result<Lts> {
        let root = self.engine.import(term)?;
        Ok(linear_system([root], self.limits, |&state| self.head(state))?.0)
    }

    fn head(&mut self, term: Id) -> Result<HeadForm<Id>> {
        self.limits.count_states(1);
        self.rewriter.forget();
        let sum = self.rewriter.head(&balanced(&self.engine.term(term)))?;
        HeadForm::of(&sum, |rest| self.engine.import(rest))
    }
}

/// The system that `head` unfolds from `roots`, and what each of its states is, the roots first. `None` is
/// the extra state that `Terminate` leads to.
pub(super) fn linear_system<T: Eq + Hash>(
    roots: impl IntoIterator<Item = T>,
    limits: &Limits,
    mut head: impl FnMut(&T) -> Result<HeadForm<T>>,
) -> Result<(Lts, IndexSet<Option<T>, FxBuildHasher>)> {
    let (mut labels, mut builder) = (Labels::default(), LtsBuilder::default());
    let mut known = FxHashMap::default();
    let mut states: IndexSet<_, FxBuildHasher> = roots.into_iter().map(Some).collect();
    while let Some(state) = states.get_index(builder.len()) {
        let mut row = Vec::new();
        if let Some(state) = state {
            let HeadForm { steps, terminates } = head(state)?;
            let mut label = |action| {
                *known.entry(action).or_insert_with_key(|it: &Action| labels.intern(&it.to_string()))
            };
            row.extend(steps.into_iter().map(|(action, rest)| (label(action), Some(rest))));
            row.extend(terminates.then_some((Label::TERMINATE, None)));
        }
        let step = |(label, rest)| Step { label, target: State(states.insert_full(rest).0 as u32) };
        builder.push_state(row.into_iter().map(step))?;
        limits.admit(states.len())?;
    }
    Ok((builder.finish(labels, State(0), states.len()), states))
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
