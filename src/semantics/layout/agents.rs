//! The threads and components of a process, wherever its layout keeps them.

use itertools::Itertools;

use super::{Layout, Layouts, threads};
use crate::language::strategy::Caveat;
use crate::semantics::engine::{Interleaving, SchedulerId};
use crate::semantics::explorer::{Agents, Write};
use crate::semantics::routes::Place;
use crate::semantics::{Agent, Id, Route, Routes, ThreadStatus};

/// The most bytes of a component's term in its name.
const NAME_WIDTH: usize = 60;

/// The seats that a step of a network writes, each with its route.
fn seats(writes: &[Write]) -> impl Iterator<Item = (u32, Route)> + Clone {
    writes.iter().map(|&(slot, _, inner)| (slot - 1, inner))
}

impl Layouts {
    /// The term in each seat, if `state` is a network.
    fn seated(&self, state: &[u32]) -> Vec<Id> {
        let Layout::Network(network) = *self.tables.layouts.get(state[0]) else { return Vec::new() };
        self.tables.networks[network].seated(state).collect()
    }
}

impl Agents for Layouts {
    #[cfg(feature = "cli")]
    fn routes(&self) -> &Routes {
        &self.engine.routes
    }

    fn routes_mut(&mut self) -> &mut Routes {
        &mut self.engine.routes
    }

    fn route(&mut self, state: &[u32], writes: &[Write]) -> Route {
        self.known_route(state, writes).unwrap_or_else(|| self.engine.routes.meeting(seats(writes)))
    }

    #[inline]
    fn known_route(&self, state: &[u32], writes: &[Write]) -> Option<Route> {
        match self.tables.layouts.get(state[0]) {
            Layout::Network(_) => self.engine.routes.known_meeting(seats(writes)),
            _ => Some(writes.first().map_or(Route::OWN, |write| write.2)),
        }
    }

    fn track_components(&mut self) {
        self.engine.tracks_components = true;
    }

    fn push_threads(&mut self, state: &[u32], out: &mut Vec<ThreadStatus>) {
        match *self.tables.layouts.get(state[0]) {
            _ if self.engine.is_mcrl2() => {}
            Layout::Network(_) => {
                for (term, seat) in self.seated(state).into_iter().zip(0..) {
                    self.engine.push_threads(term, &mut vec![Place::Seat(seat)], out);
                }
            }
            Layout::Threads { doomed, .. } => {
                let si = Interleaving { scheduler: SchedulerId(state[1]), threads: &threads(state), doomed };
                self.engine.push_threads_of(si, &mut Vec::new(), out);
            }
            Layout::Call(_, process) if !self.engine.may_be_parallel(process) => {}
            Layout::Term | Layout::Call(..) => self
                .id(state)
                .into_iter()
                .for_each(|term| self.engine.push_threads(term, &mut Vec::new(), out)),
        }
    }

    fn has_threads(&self) -> bool {
        !self.engine.schedulers.is_empty()
    }

    /// The agent itself, and then the threads that it is in.
    fn name(&mut self, state: &[u32], agent: Agent) -> String {
        let (way, seated) = (self.engine.routes.way(agent).collect_vec(), self.seated(state));
        let name = |(depth, place)| {
            let term = match place {
                Place::Thread(number) => return Some(format!("thread {number}")),
                Place::Seat(seat) if depth == 0 => seated[seat as usize],
                Place::Component(term) if depth == 0 => term,
                _ => return None,
            };
            Some(format!("`{}`", self.engine.term(term).abbreviated(NAME_WIDTH)))
        };
        way.into_iter().rev().enumerate().filter_map(name).join(" in ")
    }

    fn caveats(&self) -> Vec<Caveat> {
        self.engine.schedulers.caveats(&self.engine.alphabet)
    }
}
