//! Repeats X ↦ goal ∨ (along ∧ `<a>`X) on a region of states, by passing on only what changes.

use crate::base::limits::{Effort, Limit};
use crate::system::lts::{Label, Lts, Region, State};

const END: u32 = u32::MAX;

/// The set X, as one value for each state of a region.
pub(super) struct Repetition {
    members: Vec<Supported>,
    /// Linked lists of predecessors: a member, and the next link.
    links: Vec<(u32, u32)>,
}

#[derive(Clone, Copy)]
struct Supported {
    value: bool,
    along: bool,
    goal: bool,
    /// How many successors are in X.
    support: u32,
    predecessors: u32,
}

impl Repetition {
    /// `rule` gives the values of X at the start, of along and of goal. Outside the region X stays `outside`.
    pub(super) fn new(
        lts: &Lts,
        region: &Region,
        label: Label,
        rule: impl Fn(State) -> [bool; 3],
        outside: impl Fn(State) -> bool,
    ) -> Self {
        let member = |&state| {
            let [value, along, goal] = rule(state);
            Supported { value, along, goal, support: 0, predecessors: END }
        };
        let mut members: Vec<Supported> = region.states().iter().map(member).collect();
        let mut links = Vec::new();
        for (from, &state) in region.states().iter().enumerate() {
            for target in lts.targets(state, label) {
                let supports = match region.position(target) {
                    Some(to) => {
                        let next = std::mem::replace(&mut members[to].predecessors, links.len() as u32);
                        links.push((from as u32, next));
                        members[to].value
                    }
                    None => outside(target),
                };
                members[from].support += u32::from(supports);
            }
        }
        Self { members, links }
    }

    /// The values after so many rounds, or once nothing changes.
    pub(super) fn run(mut self, times: Option<u32>, effort: &mut Effort<'_>) -> Result<Vec<bool>, Limit> {
        let mut unsure: Vec<u32> = (0..self.members.len() as u32).collect();
        let mut changed = Vec::new();
        for _ in 0..times.unwrap_or(u32::MAX) {
            if unsure.is_empty() {
                break;
            }
            effort.spend(unsure.len())?;
            for at in unsure.drain(..) {
                let member = &mut self.members[at as usize];
                if member.value != (member.goal || member.along && member.support > 0) {
                    member.value ^= true;
                    changed.push(*member);
                }
            }
            for Supported { value, predecessors: mut link, .. } in changed.drain(..) {
                while let Some(&(from, next)) = self.links.get(link as usize) {
                    let support = &mut self.members[from as usize].support;
                    *support = if value { *support + 1 } else { *support - 1 };
                    unsure.push(from);
                    link = next;
                }
            }
        }
        Ok(self.members.iter().map(|member| member.value).collect())
    }
}
