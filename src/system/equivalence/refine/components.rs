//! Contracts the silent steps that can never matter: those on a cycle, and those without an alternative.

use bitvec::vec::BitVec;
use itertools::Itertools;

use super::{Divergence, NONE};
use crate::system::lts::{Label, Lts, State, Step};

/// A system without silent cycles that is branching bisimilar to another, state for state.
pub(super) struct Contraction {
    /// Each of its silent steps leads to a lower state, or is a loop that stands for a preserved divergence.
    pub(super) lts: Lts,
    /// What each state of the other has become.
    pub(super) components: Vec<u32>,
}

impl Contraction {
    pub(super) fn new(lts: &Lts, divergence: Divergence) -> Self {
        let (components, passing) = silent_components(lts);
        let witnesses = lts.states().filter(|state| !passing[state.index()]);
        Self {
            lts: lts.quotient_from(witnesses, &components, |_| divergence == Divergence::Preserve),
            components,
        }
    }
}

/// For each state, the number of its strongly connected component of silent steps, and whether it is *passing*:
/// all its steps are silent and lead into one other component. Then it joins that.
///
/// This is Gabow's path-based search, in linear time.
fn silent_components(lts: &Lts) -> (Vec<u32>, BitVec) {
    // A state is unseen, or has a place on `open`, or is closed and has a component.
    let mut marks = vec![NONE; lts.state_count()];
    let mut closed: BitVec = BitVec::repeat(false, lts.state_count());
    let (mut passing, mut count) = (closed.clone(), 0);
    // The states without a component yet, and the places among them where a component may begin.
    let (mut open, mut roots) = (Vec::new(), Vec::new());
    // The path from the start of the search, with the number of steps that each state has tried.
    let mut path = Vec::new();
    for start in lts.states() {
        path.extend((marks[start.index()] == NONE).then_some((start, 0_u32)));
        while let Some((state, tried)) = path.last_mut() {
            let state: State = *state;
            if *tried == 0 {
                marks[state.index()] = open.len() as u32;
                roots.push(open.len() as u32);
                open.push(state);
            }
            if let Some(step) = lts.row(state).get(*tried as usize).filter(|step| step.label == Label::TAU) {
                *tried += 1;
                match marks[step.target.index()] {
                    NONE => path.push((step.target, 0)),
                    _ if closed[step.target.index()] => {}
                    place => while roots.pop_if(|root| *root > place).is_some() {},
                }
                continue;
            }
            path.pop();
            if let Some(root) = roots.pop_if(|root| *root == marks[state.index()]) {
                let entered = |step: &Step| {
                    (step.label == Label::TAU && closed[step.target.index()])
                        .then(|| marks[step.target.index()])
                };
                let joined = lts.row(state).iter().rev().map(entered).all_equal_value().ok().flatten();
                passing.set(state.index(), joined.is_some());
                for member in open.drain(root as usize..) {
                    marks[member.index()] = joined.unwrap_or(count);
                    closed.set(member.index(), true);
                }
                count += u32::from(joined.is_none());
            }
        }
    }
    (marks, passing)
}
