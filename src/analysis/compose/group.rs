//! A few parts, and the steps that they take together.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::base::limits::Limit;
use crate::semantics::{JOINING, Ports};
use crate::system::lts::{Label, Lts, State, Step};

/// The most steps that one state may have.
const MOST_STEPS: usize = 1 << 22;

/// If the parts in these seats have steps by these ports, the group has one by `label`.
pub(super) struct Gear {
    pub(super) ports: Ports,
    pub(super) label: Label,
}

/// The step of the part in one seat.
pub(super) type GroupShare = (u32, Step);

/// A state is a state of each part, by seat.
pub(super) struct Group {
    pub(super) parts: Vec<Arc<Lts>>,
    gears: Vec<Gear>,
    /// By seat and port, the gears that use it.
    by_port: Vec<Vec<SmallVec<[u32; 2]>>>,
    /// The seats that have [`JOINING`] steps.
    joiners: Vec<u32>,
}

/// The steps of one state of a group.
#[derive(Default)]
pub(super) struct GroupSteps {
    /// Each label, and where its shares end.
    ends: Vec<(Label, usize)>,
    shares: Vec<GroupShare>,
    /// The number of gears that were tried.
    pub(super) tried: usize,
}

impl GroupSteps {
    pub(super) fn iter(&self) -> impl Iterator<Item = (Label, &[GroupShare])> {
        let mut start = 0;
        self.ends
            .iter()
            .map(move |&(label, end)| (label, &self.shares[std::mem::replace(&mut start, end)..end]))
    }

    fn push(&mut self, label: Label, shares: &[GroupShare]) -> Result<(), Limit> {
        if self.ends.len() >= MOST_STEPS {
            return Err(Limit::new(format!("a state reached the limit of {MOST_STEPS} steps")));
        }
        self.shares.extend_from_slice(shares);
        self.ends.push((label, self.shares.len()));
        Ok(())
    }
}

type Shares = SmallVec<[GroupShare; 8]>;

impl Group {
    /// Besides by `gears`, each part takes its silent and its [`JOINING`] steps alone.
    pub(super) fn new(parts: Vec<Arc<Lts>>, mut gears: Vec<Gear>) -> Self {
        let mut joiners = Vec::new();
        for (seat, part) in (0..).zip(&parts) {
            gears.push(Gear { ports: smallvec![(seat, Label::TAU)], label: Label::TAU });
            if part.all_steps().iter().any(|step| step.label == JOINING) {
                gears.push(Gear { ports: smallvec![(seat, JOINING)], label: JOINING });
                joiners.push(seat);
            }
        }
        let mut by_port: Vec<_> =
            parts.iter().map(|part| vec![SmallVec::new(); part.labels().len()]).collect();
        for (gear, at) in gears.iter().zip(0..) {
            gear.ports.iter().for_each(|&(seat, port)| by_port[seat as usize][port.index()].push(at));
        }
        Self { parts, gears, by_port, joiners }
    }

    pub(super) fn initial(&self) -> Vec<State> {
        self.parts.iter().map(|part| part.initial()).collect()
    }

    /// The steps of the part in `seat`, when the group is in `state`.
    #[inline]
    pub(super) fn row(&self, state: &[State], seat: u32) -> &[Step] {
        self.parts[seat as usize].row(state[seat as usize])
    }

    /// Those of them by `port`.
    #[inline]
    pub(super) fn by(&self, state: &[State], seat: u32, port: Label) -> &[Step] {
        let row = self.row(state, seat);
        let rest = &row[row.partition_point(|step| step.label < port)..];
        &rest[..rest.iter().take_while(|step| step.label == port).count()]
    }

    /// The gears that use `port` of the part in `seat`.
    #[inline]
    pub(super) fn gears(&self, seat: u32, port: Label) -> impl Iterator<Item = &Gear> {
        self.by_port[seat as usize][port.index()].iter().map(|&at| &self.gears[at as usize])
    }

    /// The gears that the part in `seat` is ready for, once for each of its steps.
    #[inline]
    pub(super) fn gears_of(&self, state: &[State], seat: u32) -> impl Iterator<Item = &Gear> {
        self.row(state, seat).iter().flat_map(move |step| self.gears(seat, step.label))
    }

    /// Whether the part in a seat has a step by a port.
    #[inline]
    pub(super) fn is_ready(&self, state: &[State], (seat, port): (u32, Label)) -> bool {
        self.row(state, seat).binary_search_by_key(&port, |step| step.label).is_ok()
    }

    /// Puts the steps of `state` in `out`.
    pub(super) fn steps(&self, state: &[State], out: &mut GroupSteps) -> Result<(), Limit> {
        out.ends.clear();
        out.shares.clear();
        let mut shares = Shares::new();
        for seat in 0..self.parts.len() as u32 {
            for &step in self.row(state, seat) {
                for gear in self.gears(seat, step.label) {
                    out.tried += 1;
                    if gear.ports[0].0 == seat {
                        shares.push((seat, step));
                        self.turn(gear, state, &mut shares, out)?;
                        shares.clear();
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds each way to finish a step by `gear`, of which the first `shares` are given.
    fn turn(
        &self,
        gear: &Gear,
        state: &[State],
        shares: &mut Shares,
        out: &mut GroupSteps,
    ) -> Result<(), Limit> {
        let given = shares.len();
        // This recurs only where there is a choice, so that a gear may have thousands of ports.
        for &(seat, port) in &gear.ports[given..] {
            let Some((&last, others)) = self.by(state, seat, port).split_last() else {
                shares.truncate(given);
                return Ok(());
            };
            for &other in others {
                shares.push((seat, other));
                self.turn(gear, state, shares, out)?;
                shares.pop();
            }
            shares.push((seat, last));
        }
        // Of several joining steps, the first is joined by the others.
        let first =
            if gear.label == JOINING { self.joiners.partition_point(|&it| it <= shares[0].0) } else { 0 };
        self.join(gear.label, &self.joiners[first..], state, shares, out)?;
        shares.truncate(given);
        Ok(())
    }

    /// Adds a step, alone and along with any joining steps of `joiners` that have no share in it.
    #[inline]
    fn join(
        &self,
        label: Label,
        joiners: &[u32],
        state: &[State],
        shares: &mut Shares,
        out: &mut GroupSteps,
    ) -> Result<(), Limit> {
        out.push(label, shares)?;
        for (at, &seat) in joiners.iter().enumerate() {
            if shares.iter().all(|share| share.0 != seat) {
                for &step in self.by(state, seat, JOINING) {
                    shares.push((seat, step));
                    self.join(label, &joiners[at + 1..], state, shares, out)?;
                    shares.pop();
                }
            }
        }
        Ok(())
    }
}
