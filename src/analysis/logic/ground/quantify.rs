//! The instances of quantifiers.

use std::rc::Rc;

use itertools::Itertools;

use super::range::{Bound, ValueSource};
use super::{ChosenValue, Grounded, Instance, Instances};
use crate::analysis::logic::form::{Exposure, FormNode, Free, NodeId, Variable};
use crate::base::limits::Limit;
use crate::data::{Datum, Fault, Sort};
use crate::semantics::System;
use crate::system::lts::Label;

impl Instances<'_> {
    /// The choice of a value at `node`. One among the steps that are enabled needs the label of such a step.
    pub(super) fn quantify(
        &mut self,
        system: &System,
        node: NodeId,
        enabled: Option<Label>,
    ) -> Result<Instance, Limit> {
        let form = self.form;
        let FormNode::Quantifier(chooser, variable, body) = form[node] else {
            unreachable!("it is a quantifier")
        };
        let new_range = || Rc::new(ValueSource::of(form, &mut self.machine, chooser, variable, body));
        let range = self.ranges.entry(node).or_insert_with(new_range).clone();
        let mut doubt = None;
        let values = match (&*range, enabled) {
            (ValueSource::Taken(exposures), _) => self.shown(system, variable, exposures, [self.taken]),
            (ValueSource::Enabled(exposures), Some(label)) => {
                self.shown(system, variable, exposures, [label])
            }
            (ValueSource::Enabled(_), None) => {
                let taken = if form.free(node).contains(&Free::Step) { self.taken } else { Label::TAU };
                let held = self.held(node);
                return Ok(self.intern(Grounded::Enabled(chooser, node, held, taken)));
            }
            (ValueSource::Solved(bounds), _) => match self.solutions(bounds) {
                Ok(values) => values,
                Err(Fault::Limit(limit)) => return Err(*limit),
                Err(fault) => match self.search(bounds)? {
                    Some(is_found) => return Ok(Instance::won_by(if is_found { chooser } else { !chooser })),
                    None if matches!(fault, Fault::Input(_)) => return self.unknown(fault),
                    None => self.shown_anywhere(system, variable, &mut doubt),
                },
            },
            (ValueSource::Anywhere, _) => self.shown_anywhere(system, variable, &mut doubt),
        };
        let options = values.into_iter().map(Ok).chain(doubt.map(Err));
        self.junction(chooser, options, |this, option| {
            let value = match option {
                Ok(value) => value,
                Err(fault) => return this.unknown(fault),
            };
            this.limits.poll()?;
            this.values[variable] = value;
            let earlier = this.choices.len();
            let outcome = this.ground(system, body)?;
            if outcome.winner() == Some(!chooser) {
                this.choices.truncate(earlier);
            } else {
                this.choices.push(ChosenValue { variable, value, outcome });
            }
            Ok(outcome)
        })
    }

    /// The values of the first bound that works. If none does, a fault in the data tells more than a lack of bounds.
    fn solutions(&mut self, bounds: &[Bound]) -> Result<Vec<Datum>, Fault> {
        let mut failure = None;
        for bound in bounds {
            if !self.can_use(bound) {
                continue;
            }
            let mut found = Vec::new();
            match self.machine.solve(bound.plan, &self.values, &mut found) {
                Ok(_) => return Ok(found.into_iter().step_by(bound.width).unique().collect()),
                Err(Fault::Limit(limit)) => return Err(Fault::Limit(limit)),
                Err(_) if matches!(failure, Some(Fault::Input(_))) => {}
                Err(fault) => failure = Some(fault),
            }
        }
        Err(failure.expect("the last bound can always be used"))
    }

    /// Whether a value meets the condition that is all of the body, if that can be found out.
    fn search(&mut self, bounds: &[Bound]) -> Result<Option<bool>, Limit> {
        let Some(code) = bounds.iter().filter(|bound| self.can_use(bound)).find_map(|bound| bound.exists)
        else {
            return Ok(None);
        };
        match self.machine.holds(code, &self.values) {
            Err(Fault::Limit(limit)) => Err(*limit),
            outcome => Ok(outcome.ok()),
        }
    }

    fn can_use(&self, bound: &Bound) -> bool {
        bound.reads.iter().all(|&variable| self.values[variable] != self.stranger)
    }

    /// The values of `variable` at these places in `labels`.
    fn shown(
        &mut self,
        system: &System,
        variable: Variable,
        exposures: &[Exposure],
        labels: impl IntoIterator<Item = Label>,
    ) -> Vec<Datum> {
        let (form, mut values) = (self.form, Vec::new());
        let sort = form.variables[variable].sort();
        let typed = |value| {
            if form.undeclared.contains(&variable) { Some(value) } else { form.data.typed(&value, &sort) }
        };
        for label in labels {
            for event in self.alphabet.events(system, label).iter() {
                let shown = exposures.iter().filter(|exposure| exposure.action == event.name);
                let shown = shown
                    .filter_map(|it| typed(it.read(&event.arguments.get(it.argument)?.value, &form.data)?));
                values.extend(shown.map(|value| self.machine.intern(&value)));
            }
        }
        values.into_iter().unique().collect()
    }

    /// The values of `variable` in all labels, and one for all other values. While labels may be missing
    /// there is a `doubt` in its place.
    ///
    /// A sort that nobody declared has just the values that the labels show for any of its variables.
    fn shown_anywhere(
        &mut self,
        system: &System,
        variable: Variable,
        doubt: &mut Option<Fault>,
    ) -> Vec<Datum> {
        let (form, is_undeclared) = (self.form, self.form.undeclared.contains(&variable));
        let is_alike = |&other: &Variable| {
            other == variable || is_undeclared && form.variables[other] == form.variables[variable]
        };
        let pairs = (0..form.variables.len()).filter(is_alike).cartesian_product(&form.atoms);
        let exposures = pairs.filter_map(|(other, atom)| form.exposure(atom, other)).collect_vec();
        let mut values =
            self.shown(system, variable, &exposures, system.labels().iter().map(|(label, _)| label));
        if !system.is_complete() && !exposures.is_empty() {
            (self.lacks_labels, *doubt) = (true, Some(self.unbounded(variable)));
        } else if values.is_empty()
            || !is_undeclared && form.variables[variable].size(&form.data) != Some(values.len())
        {
            values.push(self.stranger);
        }
        values
    }

    pub(super) fn unbounded(&self, variable: Variable) -> Fault {
        let binder = &self.form.variables[variable];
        let name = &binder.name;
        let fault = binder.site.error(format!("nothing bounds `{name}`, so its values cannot all be tried"));
        let bound = match binder.sort() {
            Sort::Integer(i64::MIN, _) => format!("abs({name}) < 5"),
            Sort::Integer(..) => format!("{name} < 5"),
            _ => format!("{name} in […]"),
        };
        Fault::Unbounded(fault.with_help(format!(
            "bound it by a condition, `val({bound}) => …` after `forall` and `val({bound}) && …` after `exists`, \
             or let a step show it, as in `[put({name})]…`"
        )))
    }
}
