//! The properties of a process, checked on its composed components.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Properties, Run, Violation, explored_violation};
use crate::analysis::compose::{Ancestry, Finding, Goal, RealRun};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::semantics::System;
use crate::system::equivalence::refine::Divergence;
use crate::system::label::{TAU, TERMINATE, occurrences};
use crate::system::lts::{State, Step};

/// The most states of components, over all steps of a run, of which terms are made.
const MOST_FINGERPRINTED: usize = 4_000_000;

/// What composing must keep for `properties`. It knows no threads, and cannot count silent steps.
pub(super) fn goal(properties: &Properties) -> Option<Goal> {
    let needs_ends = properties.deadlock || properties.are_of_endless_runs();
    let has_agents = properties.thread_deadlock || properties.fair && properties.are_of_endless_runs();
    let is_idle = !needs_ends && properties.forbidden.is_empty() && properties.sections.is_empty();
    if has_agents || is_idle || properties.watch(TAU) || role(properties, TAU).contains(&true) {
        return None;
    }
    if is_only_deadlock(properties) {
        return Some(Goal::of_deadlock());
    }
    // The first label with a role stands for all that have it.
    let (properties, firsts) = (properties.clone(), Mutex::new(FxHashMap::default()));
    let show = move |label: &str| {
        let role = role(&properties, label);
        let mut responses = properties.responses.iter().flat_map(|it| [&it.request, &it.grant]);
        if label == TAU || responses.any(|action| action.occurs_in(label)) {
            label.to_owned()
        // With a search for livelock, to hide would make more cycles silent.
        } else if role.contains(&true) || properties.livelock {
            let mut firsts = firsts.lock().unwrap_or_else(PoisonError::into_inner);
            firsts.entry(role).or_insert_with(|| label.to_owned()).clone()
        } else {
            TAU.to_owned()
        }
    };
    Some(Goal::of_runs(show, if needs_ends { Divergence::Preserve } else { Divergence::Ignore }))
}

/// All that the properties but response see of `label`: which of their actions it has, and whether it enters twice.
fn role(properties: &Properties, label: &str) -> Vec<bool> {
    let Properties { forbidden, sections, needed, .. } = properties;
    let actions = forbidden.iter().chain(sections.iter().flatten()).chain(needed);
    let enters_twice = occurrences(sections.iter().map(|[enter, _]| enter), label) > 1;
    actions.map(|action| action.occurs_in(label)).chain([enters_twice]).collect()
}

fn is_only_deadlock(properties: &Properties) -> bool {
    properties.deadlock
        && !properties.look_ahead()
        && properties.forbidden.is_empty()
        && properties.sections.is_empty()
}

/// Checks the `composed` system. A violation is lifted, and found again on the run of the process.
pub(super) fn conclude(
    composed: &mut System,
    ancestry: &mut Ancestry,
    properties: &Properties,
    limits: &Limits,
) -> Result<Finding<Option<Violation>>> {
    let properties = &Properties { fair: false, ..properties.clone() };
    let Some(reduced) = explored_violation(composed, properties, limits)? else {
        return Ok(Finding::Final(None));
    };
    if !ancestry.can_lift() {
        return Ok(Finding::Unlifted);
    }
    let is_stuck = matches!(reduced.property(), "deadlock" | "response");
    let real = reduced.run.lifted(composed, ancestry, is_stuck, limits)?;
    let found = explored_violation(&mut System::Whole(real.to_lts()?), properties, limits)?;
    let mut violation = found.ok_or_else(|| Error::Internal("a lifted run shows no violation".to_owned()))?;
    violation.run.describe_as(&real, ancestry);
    Ok(if is_only_deadlock(properties) && ancestry.states_before_deadlock() > limits.max_states() {
        Finding::Final(Some(violation))
    } else {
        Finding::Provisional(Some(violation))
    })
}

impl Run {
    /// The run of the process for this one of the `composed` system. If it `may_be_stuck` and ends in a
    /// state without steps, so does that.
    pub(crate) fn lifted(
        &self,
        composed: &System,
        ancestry: &Ancestry,
        may_be_stuck: bool,
        limits: &Limits,
    ) -> Result<RealRun, Limit> {
        let label = |text: &String| composed.labels().find(text).expect("the run is one of this system");
        let step = |(text, &target): (&String, &State)| Step { label: label(text), target };
        let steps: Vec<Step> = self.labels.iter().zip(&self.states[1..]).map(step).collect();
        let (stem, cycle) = steps.split_at(self.stem().len());
        ancestry.lift(stem, cycle, may_be_stuck && composed.row(self.end()).is_empty(), limits)
    }

    /// `real`, to be shown.
    pub(crate) fn of_real(real: &RealRun, ancestry: &mut Ancestry) -> Result<Self> {
        let lts = real.to_lts()?;
        let steps: Vec<Step> = (0..real.labels.len()).map(|at| lts.row(real.state(at))[0]).collect();
        let (stem, cycle) = steps.split_at(real.stem);
        let mut run = Self::new(&mut System::Whole(lts), stem, cycle);
        run.describe_as(real, ancestry);
        Ok(run)
    }

    /// Adds what is known of the states of this run, which is one of [`real.to_lts()`](RealRun::to_lts).
    fn describe_as(&mut self, real: &RealRun, ancestry: &mut Ancestry) {
        let running = self.labels.iter().take_while(|&label| label != TERMINATE).count();
        self.may_be_longer = true;
        if running * ancestry.components() <= MOST_FINGERPRINTED {
            let fingerprint =
                |&state: &State| ancestry.term(real, state).map_or(0, |term| term.fingerprint());
            self.fingerprints = self.states[1..=running].iter().map(fingerprint).collect();
        }
        if self.stem().len() <= running {
            self.last_state = ancestry.term(real, self.end());
        }
        self.schedulers = self.last_state.as_ref().map(|term| ancestry.schedulers(term)).unwrap_or_default();
    }
}
