//! Systems without cycles, in one pass (Dovier, Piazza and Policriti, 2004).
//!
//! A state is classified after all its successors, so its first signature is already final.
//!
//! A cycle does no harm if it passes a *landmark*: a block of a coarser partition that is guessed to be a
//! class. With a guess that is too coarse no classes come out too fine. So if the states of each landmark
//! turn out to have one signature, all classes are right.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::signatures::{Signatures, key};
use super::{NONE, Partition, Subject, renumber};
use crate::base::limits::{Limit, Limits};
use crate::system::lts::{Label, State, Step};

/// In place of a class: the state is on the path of the search.
const OPEN: u32 = NONE - 1;

/// The classes, unless the search meets a cycle.
pub(super) fn refine(system: Subject<'_>, limits: &Limits) -> Result<Option<Partition>, Limit> {
    refine_between(system, &[], limits)
}

/// The classes, unless the search meets a cycle without one of the `landmarks`, or one of those is no class.
pub(super) fn refine_between(
    system: Subject<'_>,
    landmarks: &[Vec<State>],
    limits: &Limits,
) -> Result<Option<Partition>, Limit> {
    let lts = system.lts;
    let mut classes = Classifier {
        of: vec![NONE; lts.state_count()],
        bottoms: Vec::new(),
        heirs: Vec::new(),
        table: Signatures::default(),
    };
    classes.table.reset(1);
    landmarks.iter().for_each(|members| classes.assume(members));
    // Each state of the path, with the number of its steps that are done.
    let mut path = Vec::new();
    for start in lts.states().rev() {
        path.extend((classes.of[start.index()] == NONE).then_some((start, 0_u32)));
        while let Some((state, done)) = path.last_mut() {
            classes.of[state.index()] = OPEN;
            let row = lts.row(*state);
            if let Some(skipped) =
                row[*done as usize..].iter().position(|step| classes.of[step.target.index()] >= OPEN)
            {
                *done += skipped as u32 + 1;
                let target = row[*done as usize - 1].target;
                if classes.of[target.index()] == OPEN {
                    return Ok(None);
                }
                path.push((target, 0));
            } else {
                limits.poll()?;
                classes.of[state.index()] = classes.find(system, *state);
                path.pop();
            }
        }
    }
    let key = |step: Step| key(step.label, classes.of[step.target.index()]);
    let signature = |&state: &State| lts.steps(state).map(key).collect::<BTreeSet<_>>();
    if !landmarks.iter().all(|members| members.iter().map(signature).all_equal()) {
        return Ok(None);
    }
    let Classifier { of: mut blocks, bottoms: witnesses, .. } = { classes };
    renumber(&mut blocks);
    Ok(Some(Partition { blocks, loops: vec![false; witnesses.len()], witnesses }))
}

struct Classifier {
    of: Vec<u32>,
    bottoms: Vec<State>,
    /// For each class, the first class whose newest successor it is. That one is found here and not
    /// by its hash, which spares a long path all its cache misses.
    heirs: Vec<u32>,
    table: Signatures,
}

impl Classifier {
    /// Makes `members` a class, which no other state can join.
    fn assume(&mut self, members: &[State]) {
        self.table.draft(NONE, std::iter::empty());
        let class = self.table.add_unlisted();
        members.iter().for_each(|member| self.of[member.index()] = class);
        self.bottoms.push(members[0]);
        self.heirs.push(NONE);
    }

    #[inline]
    fn find(&mut self, system: Subject<'_>, state: State) -> u32 {
        let (row, table) = (system.lts.row(state), &mut self.table);
        table.draft(0, row.iter().map(|step| key(step.label, self.of[step.target.index()])));
        let class = match row.iter().map(|step| self.of[step.target.index()]).max() {
            None => table.intern(),
            Some(newest) if system.branching && table.is_covered_by(newest, key(Label::TAU, newest)) => {
                newest
            }
            Some(newest) => match &mut self.heirs[newest as usize] {
                heir @ &mut NONE => {
                    *heir = table.add_unlisted();
                    *heir
                }
                &mut heir if table.is_drafted(heir) => heir,
                _ => table.intern(),
            },
        };
        if class as usize == self.bottoms.len() {
            self.bottoms.push(state);
            self.heirs.push(NONE);
        }
        class
    }
}
