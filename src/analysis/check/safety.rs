//! Deadlock, forbidden actions and mutual exclusion: a breadth-first search of the system beside a
//! monitor that knows which critical section is open.

use indexmap::IndexSet;

use super::lasso::Lasso;
use super::paths::Paths;
use super::{Breach, Properties, System};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::semantics::Explorer;
use crate::system::label::occurrences;
use crate::system::lts::{Label, Labels, Step};

/// The kinds of section that one action has entered, by their number in [`Monitor::openings`].
type Open = u32;
const CLOSED: Open = 0;

struct Monitor<'a> {
    properties: &'a Properties,
    /// Sets of kinds of section; the first is empty.
    openings: IndexSet<Vec<usize>>,
    /// By label.
    roles: Vec<LabelRole>,
}

/// What a label does. A multi-action may leave one section and enter another, or enter two.
struct LabelRole {
    opens: Open,
    is_forbidden: bool,
    enters_twice: bool,
    /// Kinds of section.
    leaves: Vec<usize>,
}

impl Monitor<'_> {
    fn learn(&mut self, labels: &Labels) {
        let Properties { sections, forbidden, .. } = self.properties;
        for text in (self.roles.len()..labels.len()).map(|label| labels.text(Label(label as u32))) {
            let [enters, leaves] = [0, 1]
                .map(|end| (0..sections.len()).filter(|&kind| sections[kind][end].occurs_in(text)).collect());
            self.roles.push(LabelRole {
                opens: self.openings.insert_full(enters).0 as Open,
                is_forbidden: occurrences(forbidden, text) > 0,
                enters_twice: occurrences(sections.iter().map(|[enter, _]| enter), text) > 1,
                leaves,
            });
        }
    }

    /// What is open after `label`, or `None` if it enters a second section.
    fn after(&self, open: Open, label: Label) -> Option<Open> {
        let role = &self.roles[label.index()];
        let stays_open =
            open != CLOSED && !role.leaves.iter().any(|kind| self.openings[open as usize].contains(kind));
        match (stays_open, role.opens) {
            (true, CLOSED) => Some(open),
            (true, _) => None,
            (false, opens) => (!role.enters_twice).then_some(opens),
        }
    }

    /// The step of `run` that opened the section which its last step breaks into, unless that enters two.
    fn opener(&self, run: &[Step]) -> Option<Step> {
        let role = |step: &Step| &self.roles[step.label.index()];
        let (_, before) = run.split_last().filter(|(last, _)| !role(last).enters_twice)?;
        before.iter().rfind(|step| role(step).opens != CLOSED).copied()
    }
}

/// A shortest run that violates a safety property.
pub(super) fn search(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<(Breach, Lasso)>> {
    let watches_steps = !(properties.forbidden.is_empty() && properties.sections.is_empty());
    let needs_steps = watches_steps || properties.keeps_steps || properties.look_ahead();
    let found = match system.explorer() {
        _ if !properties.deadlock && !watches_steps => None,
        Some(explorer) if !needs_steps => first_deadlock(explorer)?,
        _ => monitored(system, properties, limits)?,
    };
    Ok(found.map(|(flaw, run)| (flaw, Lasso::new(system, &run, &[]))))
}

/// The search for deadlock alone, which needs no monitor and keeps no transitions.
fn first_deadlock(explorer: &mut Explorer) -> Result<Option<(Breach, Vec<Step>)>> {
    while explorer.advance()? {
        if let Some((state, _)) =
            explorer.rows().find(|&(state, steps)| steps.is_empty() && !explorer.is_sink(state))
        {
            return Ok(Some((Breach::Deadlock, explorer.path_to(state))));
        }
    }
    Ok(None)
}

fn monitored(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<(Breach, Vec<Step>)>> {
    let mut monitor = Monitor { properties, openings: IndexSet::from([Vec::new()]), roles: Vec::new() };
    let mut paths = Paths::starting_at(system.initial(), CLOSED);
    while let Some((state, open)) = paths.visit() {
        limits.poll()?;
        system.expand(state.index() + 1)?;
        monitor.learn(system.labels());
        let steps = system.row(state);
        if properties.deadlock && steps.is_empty() {
            return Ok(Some((Breach::Deadlock, paths.run(None))));
        }
        if let Some(&step) = steps.iter().find(|step| monitor.roles[step.label.index()].is_forbidden) {
            return Ok(Some((Breach::Forbidden, paths.run(Some(step)))));
        }
        // The inactive state after `Terminate` is no deadlock, unless some other step leads there too.
        let is_end = |step: &Step| step.label == Label::TERMINATE && system.is_inactive(step.target);
        for &step in steps.iter().filter(|step| !is_end(step)) {
            let Some(open) = monitor.after(open, step.label) else {
                let run = paths.run(Some(step));
                return Ok(Some((Breach::Mutex { open: monitor.opener(&run) }, run)));
            };
            paths.offer(step, open);
        }
    }
    // Only the state after `Terminate` may be left, and it counts towards the limit.
    system.expand(usize::MAX)?;
    Ok(None)
}
