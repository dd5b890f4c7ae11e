//! Reorders a run so that it switches between threads as little as it can.
//!
//! Breadth-first search mixes the threads finely, which hides the one or two switches that matter.
//! This is an A* search over the other orders of the same steps. What it finds is a run of the system
//! to the same state, so it needs no theory of which steps commute.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::roster::Roster;
use crate::base::error::Result;
use crate::semantics::{Explorer, Movement, System};
use crate::system::lts::{Label, State, Step};

/// The search gives up after so many orders of a beginning.
const MOST_BEGINNINGS: usize = 50_000;

/// The steps of one thread, or of no thread, in their order.
struct Script {
    column: Option<usize>,
    /// Each label, and for a pinned one the number of those before it in the whole run.
    steps: Vec<(Label, Option<usize>)>,
}

/// Where a beginning of the run has got to.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Beginning {
    state: State,
    /// For each script, the number of its steps that are taken.
    taken: Vec<usize>,
    pinned: usize,
    last: Option<usize>,
    roster: Roster,
}

/// Another order of `run` from the initial state, if [`reorder`] finds one.
pub(crate) fn with_few_switches(
    system: &mut System,
    run: &[Step],
    is_pinned: impl Fn(Label) -> bool,
) -> Option<Vec<Step>> {
    let mut movements = system.attribute(system.initial(), run);
    reorder(system.explorer()?, &mut movements, is_pinned).ok()?;
    Some(movements.into_iter().map(Step::from).collect_vec()).filter(|better| better != run)
}

/// Gives `run` an order with fewer switches, if a scheduler had a choice and there is one. The steps
/// of each thread keep their order, and so do the steps whose labels are pinned.
pub(super) fn reorder(
    explorer: &mut Explorer,
    run: &mut [Movement],
    is_pinned: impl Fn(Label) -> bool,
) -> Result<()> {
    if !explorer.has_threads() {
        return Ok(());
    }
    let length = run.iter().take_while(|movement| movement.step.label != Label::TERMINATE).count();
    if let Some(better) = search(explorer, &run[..length], is_pinned)? {
        run[..length].copy_from_slice(&better);
    }
    Ok(())
}

/// A beginning that the search has reached.
struct Reordering {
    beginning: Beginning,
    /// The number of its *stretches*: the steps of one thread between two switches.
    stretches: usize,
    /// The index of the attempt that it goes on from, and its last step.
    last: Option<(usize, Movement)>,
}

/// The scripts of `run`, and its number of stretches, if a scheduler had a choice.
fn scripts(
    explorer: &mut Explorer,
    run: &[Movement],
    is_pinned: impl Fn(Label) -> bool,
) -> Option<(Vec<Script>, usize)> {
    let (mut roster, mut scripts) = (Roster::new(explorer), Vec::<Script>::new());
    let (mut columns, mut pins) = (Vec::new(), 0..);
    for &movement in run {
        let (column, label) = (roster.column(explorer, movement), movement.step.label);
        roster.advance(explorer, movement);
        columns.extend(column);
        let step = (label, if is_pinned(label) { pins.next() } else { None });
        match scripts.iter_mut().find(|script| script.column == column) {
            Some(script) => script.steps.push(step),
            None => scripts.push(Script { column, steps: vec![step] }),
        }
    }
    roster.had_choice.then(|| (scripts, columns.into_iter().dedup().count()))
}

fn search(
    explorer: &mut Explorer,
    run: &[Movement],
    is_pinned: impl Fn(Label) -> bool,
) -> Result<Option<Vec<Movement>>> {
    let Some(end) = run.last().filter(|_| run.len() < MOST_BEGINNINGS) else { return Ok(None) };
    let Some((scripts, to_beat)) = scripts(explorer, run, is_pinned) else { return Ok(None) };
    let roster = Roster::new(explorer);
    let start = Beginning { state: State(0), taken: vec![0; scripts.len()], pinned: 0, last: None, roster };
    let mut attempts = vec![Reordering { beginning: start, stretches: 0, last: None }];
    // The fewest stretches that an attempt can end with come first, then the longest, and then the oldest.
    let (mut queue, mut seen) = (BinaryHeap::from([(Reverse(0), 0, Reverse(0))]), FxHashSet::default());
    while let Some((_, length, Reverse(at))) = queue.pop().filter(|_| attempts.len() < MOST_BEGINNINGS) {
        let (now, stretches) = (attempts[at].beginning.clone(), attempts[at].stretches);
        if length == run.len() && now.state == end.step.target {
            let backward = std::iter::successors(attempts[at].last, |&(before, _)| attempts[before].last);
            let mut better = backward.map(|(_, movement)| movement).collect_vec();
            better.reverse();
            return Ok(Some(better));
        }
        if !explorer.is_expanded(now.state) || !seen.insert(now.clone()) {
            continue;
        }
        for movement in explorer.movements(now.state)?.0 {
            let Some(beginning) = now.after(explorer, &scripts, movement) else { continue };
            let stretches = stretches + usize::from(beginning.last != now.last);
            let at_least = stretches + beginning.others_to_come(&scripts);
            if at_least < to_beat {
                queue.push((Reverse(at_least), length + 1, Reverse(attempts.len())));
                attempts.push(Reordering { beginning, stretches, last: Some((at, movement)) });
            }
        }
    }
    Ok(None)
}

impl Beginning {
    /// The progress after `movement`, if a script has that step next.
    fn after(&self, explorer: &mut Explorer, scripts: &[Script], movement: Movement) -> Option<Self> {
        let mut next = self.clone();
        let column = next.roster.column(explorer, movement);
        let script = scripts.iter().position(|script| script.column == column)?;
        let &(label, pin) = scripts[script].steps.get(self.taken[script])?;
        if label != movement.step.label || pin.is_some_and(|pin| pin != self.pinned) {
            return None;
        }
        next.roster.advance(explorer, movement);
        next.taken[script] += 1;
        next.pinned += usize::from(pin.is_some());
        Some(Self { state: movement.step.target, last: column.or(self.last), ..next })
    }

    /// The number of threads but the last that have steps left. Each needs a stretch.
    fn others_to_come(&self, scripts: &[Script]) -> usize {
        let unfinished =
            scripts.iter().zip(&self.taken).filter(|&(script, &taken)| taken < script.steps.len());
        unfinished.filter(|(script, _)| script.column.is_some() && script.column != self.last).count()
    }
}
