//! Whether a label fits an action of the formula.

use std::rc::Rc;

use super::Instances;
use super::alphabet::{Argument, ParsedAction};
use crate::analysis::logic::form::{LabelTest, StepTest, TermId};
use crate::data::{Fault, Name};
use crate::semantics::System;
use crate::system::label::{self, TAU};
use crate::system::lts::Label;

impl Instances<'_> {
    /// Whether `label` fits `atom` for the present values.
    pub(super) fn fits(&mut self, system: &System, atom: &StepTest, label: Label) -> Result<bool, Fault> {
        let mut variables = atom.terms().flat_map(|&term| &self.form.terms[term].variables);
        if variables.any(|&it| self.values[it] == self.stranger && self.form.exposure(atom, it).is_some()) {
            return Ok(false);
        }
        let Some(events) = self.events_for(system, atom, label) else { return Ok(false) };
        // Equal actions fit the same events, so any event that fits will do.
        let mut unused: Vec<&ParsedAction> = events.iter().collect();
        all(atom.actions().iter().map(|action| {
            let mut doubt = Ok(false);
            for at in 0..unused.len() {
                match self.is_event(action, unused[at], |_| true) {
                    Ok(true) => {
                        unused.swap_remove(at);
                        return Ok(true);
                    }
                    Ok(false) => {}
                    fault => doubt = fault,
                }
            }
            doubt
        }))
    }

    /// Whether `label` might fit `atom`, for some values. It errs on the side of yes.
    pub(in crate::analysis::logic) fn may_fit(
        &mut self,
        system: &System,
        atom: &StepTest,
        label: Label,
    ) -> bool {
        let Some(events) = self.events_for(system, atom, label) else { return false };
        let form = self.form;
        let is_closed = |term: TermId| form.terms[term].variables.is_empty();
        let mut may_be = |action: &(Name, Vec<TermId>), event: &ParsedAction| {
            let mut arguments = action.1.iter().zip(&event.arguments);
            self.is_event(action, event, is_closed).unwrap_or(true)
                && arguments
                    .all(|(&term, it)| is_closed(term) || form.may_give(&form.terms[term].expr, &it.value))
        };
        atom.actions().iter().all(|action| events.iter().any(|event| may_be(action, event)))
    }

    /// The label that stands for `label`. The formula cannot tell those apart that it does not name,
    /// so the first of them stands for all.
    #[inline]
    pub(in crate::analysis::logic) fn representative(&mut self, system: &System, label: Label) -> Label {
        match self.representatives.get(label.index()) {
            Some(&Some(known)) => known,
            _ => self.find_representative(system, label),
        }
    }

    fn find_representative(&mut self, system: &System, label: Label) -> Label {
        let representative = if self.form.names(system.labels().text(label)) {
            label
        } else {
            *self.unnamed.get_or_insert(label)
        };
        self.representatives.resize(self.representatives.len().max(label.index() + 1), None);
        self.representatives[label.index()] = Some(representative);
        representative
    }

    /// The events of `label` that the actions of `atom` must match one for one, unless it plainly does not fit.
    fn events_for(&mut self, system: &System, atom: &StepTest, label: Label) -> Option<Rc<[ParsedAction]>> {
        let text = system.labels().text(label);
        let actions = match &atom.pattern {
            LabelTest::Label(own) => return (own == text).then(Rc::default),
            LabelTest::Actions(actions) => actions,
        };
        // Most labels are ruled out before their values are read.
        let first_name = actions.first().map_or(TAU, |(name, _)| name);
        let events = text.contains(first_name).then(|| self.alphabet.events(system, label))?;
        (events.len() == actions.len()).then_some(events)
    }

    /// Whether `event` is this action, as far as the arguments go that `counts` picks.
    fn is_event(
        &mut self,
        (name, terms): &(Name, Vec<TermId>),
        event: &ParsedAction,
        counts: impl Fn(TermId) -> bool,
    ) -> Result<bool, Fault> {
        if *name != event.name || terms.len() != event.arguments.len() {
            return Ok(false);
        }
        let arguments = terms.iter().copied().zip(&event.arguments).filter(|&(term, _)| counts(term));
        all(arguments.map(|(term, argument)| self.is_argument(term, argument)))
    }

    fn is_argument(&mut self, term: TermId, argument: &Argument) -> Result<bool, Fault> {
        let (own, other) = (self.evaluate(term)?, self.machine.intern(&argument.value));
        match (self.machine.equal(own, other, &self.form.terms[term].expr.site), &argument.text) {
            (Ok(false) | Err(Fault::Input(_)), Some(text)) => {
                Ok(label::same(&self.machine.value(own).to_string(), text))
            }
            (outcome, _) => outcome,
        }
    }
}

/// A conjunction in which `false` outweighs a fault in the input.
fn all(truths: impl Iterator<Item = Result<bool, Fault>>) -> Result<bool, Fault> {
    let mut outcome = Ok(true);
    for truth in truths {
        match truth {
            Ok(true) => {}
            Ok(false) | Err(Fault::Limit(_)) => return truth,
            Err(_) => outcome = outcome.and(truth),
        }
    }
    outcome
}
