//! Silent steps that can be taken at once, so that the states before them are never stored.
//!
//! A silent step is *forced* if the parts that take it can do nothing else, whatever the other parts do.
//! It then commutes with all other steps, and so leads to a state that is branching bisimilar, with
//! divergence (Groote and van de Pol, *State Space Reduction Using Partial τ-Confluence*, MFCS 2000).
//! The product follows each step by some forced ones. It keeps all steps of the state that it gets to,
//! so it may stop anywhere, and loses nothing on a cycle of them.

use smallvec::SmallVec;

use super::group::{Gear, Group, GroupShare};
use crate::system::lts::{Label, State, Step};

/// A chase ends after this many steps for each part, since it may be on a cycle.
const STEPS_PER_PART: usize = 4;

pub(super) struct Confluence {
    /// By seat and state: whether it has a port of a silent gear, and no other step that it can take alone.
    may_be_forced: Vec<Vec<bool>>,
}

impl Confluence {
    /// There is none if no step of `group` can be forced.
    pub(super) fn of(group: &Group) -> Option<Self> {
        let of_part = |seat: usize| {
            let part = &group.parts[seat];
            let any_gear = |test: fn(&Gear) -> bool| -> Vec<bool> {
                (0..part.labels().len() as u32)
                    .map(|port| group.gears(seat as u32, Label(port)).any(test))
                    .collect()
            };
            let (is_silent, is_solo) =
                (any_gear(|gear| gear.label == Label::TAU), any_gear(|gear| gear.ports.len() == 1));
            let may_be_forced = |row: &[Step]| {
                let has = |kind: &[bool]| row.iter().any(|step| kind[step.label.index()]);
                has(&is_silent) && (row.len() == 1 || !has(&is_solo))
            };
            part.states().map(|state| may_be_forced(part.row(state))).collect()
        };
        let may_be_forced: Vec<Vec<bool>> = (0..group.parts.len()).map(of_part).collect();
        may_be_forced.iter().any(|states| states.contains(&true)).then_some(Self { may_be_forced })
    }

    /// Takes forced steps from `state`, and tells `note` of each. `seats` has those that are worth a look, and is used up.
    #[inline]
    pub(super) fn chase(
        &self,
        group: &Group,
        state: &mut [State],
        seats: &mut Vec<u32>,
        mut note: impl FnMut(&[GroupShare]),
    ) {
        let (mut left, mut shares) = (STEPS_PER_PART * state.len(), SmallVec::new());
        while let Some(seat) = seats.pop().filter(|_| left > 0) {
            if self.is_hopeful(state, seat) && self.find_forced(group, state, seat, &mut shares) {
                for &(seat, step) in &shares {
                    state[seat as usize] = step.target;
                    seats.push(seat);
                }
                note(&shares);
                left -= 1;
            }
        }
        seats.clear();
    }

    #[inline]
    fn is_hopeful(&self, state: &[State], seat: u32) -> bool {
        self.may_be_forced[seat as usize][state[seat as usize].index()]
    }

    /// Whether the part in `seat` has a share in a forced step that changes the state. If so, it is put in `shares`.
    fn find_forced(
        &self,
        group: &Group,
        state: &[State],
        seat: u32,
        shares: &mut SmallVec<[GroupShare; 4]>,
    ) -> bool {
        let is_ready = |&port: &(u32, Label)| group.is_ready(state, port);
        let Some(gear) = group.gears_of(state, seat).find(|gear| gear.ports.iter().all(is_ready)) else {
            return false;
        };
        if gear.label != Label::TAU {
            return false;
        }
        shares.clear();
        for &(seat, port) in &gear.ports {
            match group.by(state, seat, port) {
                [only] if self.is_hopeful(state, seat) => shares.push((seat, *only)),
                _ => return false,
            }
        }
        // Any other gear must wait for one of these very parts.
        let has_share = |seat: u32| shares.iter().any(|share| share.0 == seat);
        let is_held_up = |other: &Gear| other.ports.iter().any(|port| has_share(port.0) && !is_ready(port));
        let is_alone =
            |seat| group.gears_of(state, seat).all(|other| std::ptr::eq(other, gear) || is_held_up(other));
        shares.iter().any(|&(seat, step)| step.target != state[seat as usize])
            && shares.iter().all(|share| is_alone(share.0))
    }
}
