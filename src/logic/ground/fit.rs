//! Whether a label fits an action of the formula.

use super::Instances;
use super::alphabet::{Argument, Event};
use crate::data::{Fault, Name};
use crate::label;
use crate::logic::form::{Atom, Pattern, TermId};
use crate::lts::Label;
use crate::semantics::System;

impl Instances<'_> {
    /// Whether `label` fits `atom` for the present values.
    pub(super) fn fits(&mut self, system: &System, atom: &Atom, label: Label) -> Result<bool, Fault> {
        let mut variables = atom.terms().flat_map(|&term| &self.form.terms[term].variables);
        if variables.any(|&it| self.values[it] == self.stranger && self.form.exposure(atom, it).is_some()) {
            return Ok(false);
        }
        self.fits_by(system, atom, label, |this, term, argument| this.is_argument(term, argument))
    }

    /// Whether `label` might fit `atom`, for some values.
    pub(in crate::logic) fn may_fit(&mut self, system: &System, atom: &Atom, label: Label) -> bool {
        let is_possible = |this: &mut Self, term: TermId, argument: &Argument| {
            Ok(!this.form.terms[term].variables.is_empty() || this.is_argument(term, argument)?)
        };
        self.fits_by(system, atom, label, is_possible).unwrap_or(true)
    }

    fn fits_by(
        &mut self,
        system: &System,
        atom: &Atom,
        label: Label,
        is_argument: impl Fn(&mut Self, TermId, &Argument) -> Result<bool, Fault>,
    ) -> Result<bool, Fault> {
        let actions = match &atom.pattern {
            Pattern::Label(text) => return Ok(system.labels().text(label) == text),
            Pattern::Actions(actions) => actions,
        };
        let events = self.alphabet.events(system, label);
        if actions.len() != events.len() {
            return Ok(false);
        }
        let mut is_event = |(name, terms): &(Name, Vec<TermId>), event: &Event| {
            let is_like = *name == event.name && terms.len() == event.arguments.len();
            let arguments = terms.iter().zip(&event.arguments).map(|(&term, it)| is_argument(self, term, it));
            if is_like { all(arguments) } else { Ok(false) }
        };
        // Equal actions fit the same events, so any event that fits will do.
        let mut unused: Vec<&Event> = events.iter().collect();
        all(actions.iter().map(|action| {
            let mut doubt = Ok(false);
            for at in 0..unused.len() {
                match is_event(action, unused[at]) {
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

    fn is_argument(&mut self, term: TermId, argument: &Argument) -> Result<bool, Fault> {
        let (own, other) = (self.evaluate(term)?, self.machine.intern(&argument.value));
        match &argument.text {
            _ if own == other => Ok(true),
            Some(text) => Ok(label::same(&self.machine.value(own).to_string(), text)),
            None => self.machine.equal(own, other),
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
