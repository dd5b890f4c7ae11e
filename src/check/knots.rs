//! Where a run can stay for ever: the strongly connected components of some of a system's steps.

use super::System;
use crate::lts::{Label, State};

const UNSEEN: u32 = 0;
/// Marks a state whose component is complete; the other bits are the component's first state.
const CLOSED: u32 = 1 << 31;

/// The components that the last search reached. A *knot* is one with a cycle, named by one of its states.
pub(super) struct Knots {
    /// For each state `UNSEEN`, or its place from 1 among the open states, or its component.
    marks: Vec<u32>,
    pub(super) reached: Vec<State>,
    pub(super) knots: Vec<State>,
}

impl Knots {
    pub(super) fn new(system: &System) -> Self {
        Self { marks: vec![UNSEEN; system.state_count()], reached: Vec::new(), knots: Vec::new() }
    }

    /// The name of the component of `state`, if it was reached.
    #[inline]
    pub(super) fn component(&self, state: State) -> Option<State> {
        self.marks[state.index()].checked_sub(CLOSED).map(State)
    }

    /// Gabow's path-based search from `starts`, in time linear in what it reaches.
    pub(super) fn search(
        &mut self,
        system: &System,
        starts: impl IntoIterator<Item = State>,
        allows: impl Fn(Label) -> bool,
    ) {
        self.reached.drain(..).for_each(|state| self.marks[state.index()] = UNSEEN);
        self.knots.clear();
        // The places in `open` where a component may begin, and whether it is known to have a cycle.
        let (mut open, mut roots, mut path) = (Vec::new(), Vec::<(u32, bool)>::new(), Vec::new());
        for start in starts {
            let mut entered = Some(start).filter(|start| self.marks[start.index()] == UNSEEN);
            loop {
                if let Some(state) = entered.take() {
                    open.push(state);
                    self.marks[state.index()] = open.len() as u32;
                    roots.push((open.len() as u32, false));
                    path.push((state, system.row(state).iter()));
                }
                let Some((state, steps)) = path.last_mut() else { break };
                if let Some(step) = steps.find(|step| allows(step.label)) {
                    match self.marks[step.target.index()] {
                        UNSEEN => entered = Some(step.target),
                        CLOSED.. => {}
                        place => {
                            while roots.pop_if(|root| root.0 > place).is_some() {}
                            roots.last_mut().expect("an open state has a root").1 = true;
                        }
                    }
                    continue;
                }
                let state = *state;
                path.pop();
                if let Some((place, has_cycle)) = roots.pop_if(|root| root.0 == self.marks[state.index()]) {
                    self.knots.extend(has_cycle.then_some(state));
                    for member in open.drain(place as usize - 1..) {
                        self.marks[member.index()] = CLOSED | state.0;
                        self.reached.push(member);
                    }
                }
            }
        }
    }
}
