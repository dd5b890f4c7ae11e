//! Partial-order reduction, for when all that matters is which states without steps can be reached.
//!
//! A set of parts is *closed* in a state if none of them can move before they take one of the steps that
//! they can take now, among themselves. Then any run to a state without steps can be reordered to start with
//! one of those, so the others need not be taken (Godefroid, *Partial-Order Methods*, 1996: persistent sets).

use super::group::{Group, GroupSteps};
use crate::system::lts::State;

/// So many parts are tried as the first of a closed set.
const MOST_SEEDS: usize = 8;

/// Finds closed sets.
#[derive(Default)]
pub(super) struct Persistence {
    /// By seat: the number of steps that it leads, and whether it is in `members`.
    led: Vec<usize>,
    is_member: Vec<bool>,
    members: Vec<u32>,
    /// By seat, whether it is in the best set so far.
    is_chosen: Vec<bool>,
    /// The number of gears that were looked at.
    pub(super) looks: usize,
}

impl Persistence {
    /// Chooses a closed set in `state` with few of its `steps`, but with some.
    pub(super) fn choose(&mut self, group: &Group, state: &[State], steps: &GroupSteps) {
        for (flags, value) in [(&mut self.is_chosen, true), (&mut self.is_member, false)] {
            flags.clear();
            flags.resize(state.len(), value);
        }
        self.led.clear();
        self.led.resize(state.len(), 0);
        steps.iter().for_each(|(_, shares)| self.led[shares[0].0 as usize] += 1);
        let (mut fewest, mut seeds): (usize, _) = (self.led.iter().sum(), 0);
        for seed in 0..state.len() {
            if fewest <= 1 || seeds == MOST_SEEDS {
                break;
            }
            if self.led[seed] > 0 {
                seeds += 1;
                if let Some(count) = self.close(group, state, seed as u32, fewest) {
                    fewest = count;
                    self.is_chosen.clone_from(&self.is_member);
                }
                self.members.drain(..).for_each(|seat| self.is_member[seat as usize] = false);
            }
        }
    }

    /// Whether the steps in which the part in `seat` has a share are to be taken.
    pub(super) fn has_chosen(&self, seat: u32) -> bool {
        self.is_chosen[seat as usize]
    }

    /// Makes `members` a closed set with `seed`, and counts its steps, unless those are `too_many`.
    fn close(&mut self, group: &Group, state: &[State], seed: u32, too_many: usize) -> Option<usize> {
        self.add(seed);
        let (mut next, mut count) = (0, 0);
        while let Some(&seat) = self.members.get(next) {
            (next, count) = (next + 1, count + self.led[seat as usize]);
            if count >= too_many {
                return None;
            }
            for gear in group.gears_of(state, seat) {
                self.looks += 1;
                let unready = gear.ports.iter().filter(|&&port| !group.is_ready(state, port));
                // A gear that cannot turn waits for any one part that is not ready, at best a member.
                match unready.map(|port| port.0).min_by_key(|&seat| !self.is_member[seat as usize]) {
                    Some(awaited) => self.add(awaited),
                    None => gear.ports.iter().for_each(|port| self.add(port.0)),
                }
            }
        }
        Some(count)
    }

    fn add(&mut self, seat: u32) {
        if !std::mem::replace(&mut self.is_member[seat as usize], true) {
            self.members.push(seat);
        }
    }
}
