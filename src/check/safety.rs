//! Deadlock and mutual exclusion: a breadth-first search of the system beside a monitor that knows
//! which critical section is open.

use bitvec::vec::BitVec;
use indexmap::IndexSet;

use super::{Paths, Properties, System, Violation};
use crate::error::Result;
use crate::limits::Limits;
use crate::lts::{Label, Labels, Step, covers};
use crate::semantics::Explorer;

/// The kinds of section that one action has entered, by their number in [`Monitor::openings`].
type Open = u32;
const CLOSED: Open = 0;

struct Monitor<'a> {
    sections: &'a [(String, String)],
    /// Sets of kinds of section; the first is empty.
    openings: IndexSet<Vec<usize>>,
    /// For each label, what it opens and the kinds that it leaves.
    roles: Vec<(Open, Vec<usize>)>,
}

impl Monitor<'_> {
    fn learn(&mut self, labels: &Labels) {
        for text in (self.roles.len()..labels.len()).map(|label| labels.text(Label(label as u32))) {
            let kinds = |pick: fn(&(String, String)) -> &String| {
                (0..self.sections.len()).filter(|&kind| covers(pick(&self.sections[kind]), text)).collect()
            };
            let (entered, left) = (kinds(|section| &section.0), kinds(|section| &section.1));
            self.roles.push((self.openings.insert_full(entered).0 as Open, left));
        }
    }

    /// What is open after `label`, or `None` if it enters a second section.
    fn after(&self, open: Open, label: Label) -> Option<Open> {
        let (entered, left) = &self.roles[label.index()];
        let stays_open =
            open != CLOSED && !left.iter().any(|kind| self.openings[open as usize].contains(kind));
        match (stays_open, *entered) {
            (true, CLOSED) => Some(open),
            (true, _) => None,
            (false, entered) => Some(entered),
        }
    }
}

/// The search for deadlock alone, which needs no monitor and keeps no transitions.
pub(super) fn first_deadlock(explorer: &mut Explorer) -> Result<Option<Violation>> {
    while explorer.advance()? {
        if let Some((state, _)) =
            explorer.rows().find(|&(state, steps)| steps.is_empty() && !explorer.is_sink(state))
        {
            return Ok(Some(Violation::Deadlock(explorer.path_to(state))));
        }
    }
    Ok(None)
}

pub(super) fn search(
    system: &mut System,
    properties: &Properties,
    limits: &Limits,
) -> Result<Option<Violation>> {
    let mut monitor =
        Monitor { sections: &properties.sections, openings: IndexSet::from([Vec::new()]), roles: Vec::new() };
    let (mut paths, mut opens) = (Paths::starting_at(system.initial()), vec![CLOSED]);
    // For each value of `Open`, the states seen with it.
    let mut seen: Vec<BitVec> = Vec::new();
    let mut is_new = |open: Open, state: usize| {
        seen.resize_with(seen.len().max(open as usize + 1), BitVec::new);
        let states = &mut seen[open as usize];
        if states.len() <= state {
            states.resize(2 * state + 1, false);
        }
        !states.replace(state, true)
    };
    is_new(CLOSED, system.initial().index());
    let mut node = 0;
    while let Some(state) = paths.state(node) {
        limits.poll()?;
        system.expand(state.index() + 1)?;
        monitor.learn(system.labels());
        let steps = system.row(state);
        if properties.deadlock && steps.is_empty() {
            return Ok(Some(Violation::Deadlock(paths.run_to(node))));
        }
        // The inactive state after `Terminate` is no deadlock, unless some other step leads there too.
        let is_end = |step: &Step| step.label == Label::TERMINATE && system.is_inactive(step.target);
        for &step in steps.iter().filter(|step| !is_end(step)) {
            let Some(open) = monitor.after(opens[node], step.label) else {
                let mut run = paths.run_to(node);
                let open =
                    run.iter().rposition(|step| monitor.roles[step.label.index()].0 != CLOSED).unwrap_or(0);
                run.push(step);
                return Ok(Some(Violation::Mutex { run, open }));
            };
            if is_new(open, step.target.index()) {
                paths.add(node, step);
                opens.push(open);
            }
        }
        node += 1;
    }
    // Only the state after `Terminate` may be left, and it counts towards the limit.
    system.expand(usize::MAX)?;
    Ok(None)
}
