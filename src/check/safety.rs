//! Deadlock, forbidden actions and mutual exclusion: a breadth-first search of the system beside a
//! monitor that knows which critical section is open.

use bitvec::vec::BitVec;
use indexmap::IndexSet;

use super::{Paths, Properties, System, Violation};
use crate::error::Result;
use crate::label::{ActionPattern, occurrences};
use crate::limits::Limits;
use crate::lts::{Label, Labels, Step};
use crate::semantics::Explorer;

/// The kinds of section that one action has entered, by their number in [`Monitor::openings`].
type Open = u32;
const CLOSED: Open = 0;

struct Monitor<'a> {
    properties: &'a Properties,
    /// Sets of kinds of section; the first is empty.
    openings: IndexSet<Vec<usize>>,
    /// By label.
    roles: Vec<Role>,
}

/// What a label does. A multi-action may leave one section and enter another, or enter two.
struct Role {
    opens: Open,
    is_forbidden: bool,
    enters_twice: bool,
    /// Kinds of section.
    leaves: Vec<usize>,
}

impl Monitor<'_> {
    fn learn(&mut self, labels: &Labels) {
        for text in (self.roles.len()..labels.len()).map(|label| labels.text(Label(label as u32))) {
            let (enter, leave): (Vec<_>, Vec<_>) = self
                .properties
                .sections
                .iter()
                .map(|(enter, leave)| (ActionPattern::new(enter), ActionPattern::new(leave)))
                .unzip();
            let kinds = |actions: &[ActionPattern]| {
                (0..actions.len()).filter(|&kind| actions[kind].occurs_in(text)).collect()
            };
            let opens = self.openings.insert_full(kinds(&enter)).0 as Open;
            self.roles.push(Role {
                opens,
                is_forbidden: self
                    .properties
                    .forbidden
                    .iter()
                    .any(|action| ActionPattern::new(action).occurs_in(text)),
                enters_twice: occurrences(&enter, text) > 1,
                leaves: kinds(&leave),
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

    /// The step of `run` that opened the section which its last step breaks into.
    fn opener(&self, run: &[Step]) -> usize {
        let role = |at: usize| &self.roles[run[at].label.index()];
        let last = run.len() - 1;
        (0..last).rfind(|&at| role(at).opens != CLOSED && !role(last).enters_twice).unwrap_or(last)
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
    let mut monitor = Monitor { properties, openings: IndexSet::from([Vec::new()]), roles: Vec::new() };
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
        if let Some(&step) = steps.iter().find(|step| monitor.roles[step.label.index()].is_forbidden) {
            return Ok(Some(Violation::Forbidden([paths.run_to(node), vec![step]].concat())));
        }
        // The inactive state after `Terminate` is no deadlock, unless some other step leads there too.
        let is_end = |step: &Step| step.label == Label::TERMINATE && system.is_inactive(step.target);
        for &step in steps.iter().filter(|step| !is_end(step)) {
            let Some(open) = monitor.after(opens[node], step.label) else {
                let run = [paths.run_to(node), vec![step]].concat();
                return Ok(Some(Violation::Mutex { open: monitor.opener(&run), run }));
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
