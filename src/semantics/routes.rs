//! Who takes a step, and where everybody is afterwards.
//!
//! States do not keep identities: equal components are counted, and threads move up when one leaves.
//! So an [`Agent`] is known by its way down from the top of one state, and the [`Route`] of a step
//! tells its way in the next.
//!
//! An agent is lost if the operators above it change for good, as when the rest of its merge has
//! finished. That cannot happen to it again and again, so no endless run depends on it.

use std::mem::discriminant;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Id;
use crate::base::table::{Lists, Numbered, Table, spread};

/// A thread or parallel component of some state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Agent(pub(crate) u32);

/// The operands that take part in a step, and how each does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Route(u32);

impl Route {
    /// The term takes the step as a whole.
    pub(crate) const OWN: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An operand. Process names, relabellings and the first of a sequence are passed without one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// Of a network.
    Seat(u32),
    /// Any copy of this term in a merge.
    Component(Id),
    Thread(u32),
    /// The rest of a sequence, which has not started.
    Sequel,
}

/// An operand that takes part in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub(super) place: Place,
    /// Where it is afterwards, unless it has left.
    pub(super) after: Option<Place>,
    pub(super) inner: Route,
    /// Whether another copy stays where it is.
    pub(super) has_twin: bool,
    /// Whether the operator is gone afterwards, and its one operand stands in its place.
    pub(super) unwraps: bool,
}

impl Part {
    pub(super) fn new(place: Place, after: Option<Place>, inner: Route) -> Self {
        Self { place, after, inner, has_twin: false, unwraps: false }
    }
}

/// What a step means for an agent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    /// It takes part, or something inside it does.
    pub(crate) moves: bool,
    /// The step shows that it can move. That is so of a thread, but of a component only if it acts
    /// as a whole: one that is made of others is no agent of its own.
    pub(crate) acts: bool,
    /// Where it is afterwards, unless it is gone.
    pub(crate) after: Option<Agent>,
}

/// A thread of a running `si`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ThreadStatus {
    pub(crate) agent: Agent,
    /// Whether no other `si` is above its own.
    pub(crate) is_outermost: bool,
    /// Whether its `si` has a choice between threads.
    pub(crate) has_rivals: bool,
    /// The strategy says that it waits on something.
    pub(crate) is_suspended: bool,
    /// It may get the turn, or else nobody may.
    pub(crate) is_due: bool,
    pub(crate) can_terminate: bool,
}

pub(crate) struct Routes {
    /// The places of a route are of one kind. Of threads, the one that does the action comes first.
    parts: Lists<Part>,
    /// For each thread from 1, the route on which it does no more than act.
    turns: Vec<Route>,
    /// The routes through the seats of a network once more, under a hash that is quicker to compute.
    meetings: (Table, Vec<Route>),
    /// The outermost place of an agent, and the rest of its way.
    agents: Numbered<(Place, Option<Agent>)>,
    /// The answers of [`shares`](Self::shares) end to end, and the places of each.
    shares: Vec<Share>,
    spans: FxHashMap<(Route, Agent), Range<u32>>,
}

impl Default for Routes {
    fn default() -> Self {
        let (parts, turns, meetings, agents, shares, spans) = Default::default();
        let mut routes = Self { parts, turns, meetings, agents, shares, spans };
        routes.add(&[]);
        routes
    }
}

impl Routes {
    #[inline]
    pub(super) fn add(&mut self, parts: &[Part]) -> Route {
        Route(self.parts.number(parts).0)
    }

    /// The route of a step of `thread`, once the threads `gone` have left. All go by their numbers
    /// in the source.
    #[inline]
    pub(super) fn turn(&mut self, thread: u32, inner: Route, leaves: bool, gone: &[u32]) -> Route {
        let own = |thread, after, inner| Part::new(Place::Thread(thread), Some(Place::Thread(after)), inner);
        if inner == Route::OWN && !leaves && gone.is_empty() {
            for next in self.turns.len() as u32 + 1..=thread {
                let route = self.add(&[own(next, next, Route::OWN)]);
                self.turns.push(route);
            }
            return self.turns[thread as usize - 1];
        }
        let left = |thread, inner| Part::new(Place::Thread(thread), None, inner);
        let after = thread - gone.iter().filter(|&&gone| gone < thread).count() as u32;
        let first = if leaves { left(thread, inner) } else { own(thread, after, inner) };
        let others = gone.iter().map(|&gone| left(gone, Route::OWN));
        self.add(&[first].into_iter().chain(others).collect::<SmallVec<[_; 4]>>())
    }

    /// Like [`turn`](Self::turn) where nobody leaves, if that is known.
    #[inline]
    pub(super) fn known_turn(&self, thread: u32, inner: Route) -> Option<Route> {
        if inner == Route::OWN {
            return self.turns.get(thread as usize - 1).copied();
        }
        self.parts.find(&[Part::new(Place::Thread(thread), Some(Place::Thread(thread)), inner)]).map(Route)
    }

    /// The route of a step in which these seats of a network take part, each by its own route.
    pub(super) fn meeting(&mut self, seats: impl Iterator<Item = (u32, Route)> + Clone) -> Route {
        self.known_meeting(seats.clone()).unwrap_or_else(|| {
            let part = |(seat, inner)| Part::new(Place::Seat(seat), Some(Place::Seat(seat)), inner);
            let route = self.add(&seats.clone().map(part).collect::<Vec<_>>());
            self.meetings.0.number(hash_of_seats(seats), |_| false);
            self.meetings.1.push(route);
            route
        })
    }

    /// Like [`meeting`](Self::meeting), if that is known.
    #[inline]
    pub(super) fn known_meeting(&self, seats: impl Iterator<Item = (u32, Route)> + Clone) -> Option<Route> {
        let (table, routes) = &self.meetings;
        let is_it = |at: usize| {
            let known = self.parts.get(routes[at].0).iter().map(|part| (part.place, part.inner));
            known.eq(seats.clone().map(|(seat, inner)| (Place::Seat(seat), inner)))
        };
        table.find(hash_of_seats(seats.clone()), is_it).map(|at| routes[at as usize])
    }

    /// `turn`, if its `si` is dropped around the one thread that is left.
    pub(super) fn unwrapped(&mut self, turn: Route) -> Route {
        let mut parts = self.parts.get(turn.0).to_vec();
        parts[0].unwraps = true;
        self.add(&parts)
    }

    /// The route of a step that the rest of a sequence takes.
    pub(super) fn sequel(&mut self, inner: Route) -> Route {
        let part = Part { unwraps: true, ..Part::new(Place::Sequel, Some(Place::Sequel), inner) };
        if inner == Route::OWN { inner } else { self.add(&[part]) }
    }

    /// The agent at the end of `way`, which is not empty.
    pub(super) fn agent(&mut self, way: &[Place]) -> Agent {
        way.iter().rfold(None, |rest, &place| Some(self.within(place, rest))).expect("an agent has a place")
    }

    fn within(&mut self, place: Place, rest: Option<Agent>) -> Agent {
        Agent(self.agents.number((place, rest)).0)
    }

    /// Those that have been met, in the order of their [`index`](Route::index).
    pub(crate) fn all(&self) -> impl Iterator<Item = Route> + use<> {
        (0..self.parts.len() as u32).map(Route)
    }

    /// The places on the way down to `agent`.
    pub(super) fn way(&self, agent: Agent) -> impl Iterator<Item = Place> {
        let rest = |agent: &Agent| self.agents.get(agent.0).1;
        std::iter::successors(Some(agent), rest).map(|agent| self.agents.get(agent.0).0)
    }

    /// The number of `agent` in its `si`, if it is a thread.
    pub(crate) fn number(&self, agent: Agent) -> Option<usize> {
        if let Place::Thread(number) = self.way(agent).last()? { Some(number as usize) } else { None }
    }

    /// The number of the [`thread`](Self::thread) of `route`.
    #[cfg(feature = "cli")]
    pub(crate) fn thread_number(&self, route: Route) -> Option<usize> {
        self.parts.get(route.0).iter().find_map(|part| match part.place {
            Place::Thread(number) => Some(number as usize),
            _ => self.thread_number(part.inner),
        })
    }

    /// The thread of the outermost `si` that does the action.
    pub(crate) fn thread(&mut self, route: Route) -> Option<Agent> {
        SmallVec::<[Part; 2]>::from_slice(self.parts.get(route.0)).into_iter().find_map(|part| {
            let rest = if let Place::Thread(_) = part.place { None } else { Some(self.thread(part.inner)?) };
            Some(self.within(part.place, rest))
        })
    }

    /// The agents that [act](Share::acts) on `route`.
    pub(crate) fn actors(&mut self, route: Route) -> Vec<Agent> {
        let mut actors = Vec::new();
        for part in self.parts.get(route.0).to_vec().into_iter().filter(|part| part.place != Place::Sequel) {
            actors.extend(self.acts(part).then(|| self.within(part.place, None)));
            let inner = self.actors(part.inner);
            actors.extend(inner.into_iter().map(|rest| self.within(part.place, Some(rest))));
        }
        actors
    }

    fn acts(&self, part: Part) -> bool {
        matches!(part.place, Place::Thread(_))
            || self.parts.get(part.inner.0).iter().all(|inner| inner.place == Place::Sequel)
    }

    /// What `route` means for `agent`. Among equal components it may be any, so there may be several
    /// answers; in the first, it is the one that takes part.
    #[inline]
    pub(crate) fn shares(&mut self, route: Route, agent: Agent) -> &[Share] {
        let span = match self.spans.get(&(route, agent)) {
            Some(known) => known.clone(),
            None => self.remember(route, agent),
        };
        &self.shares[span.start as usize..span.end as usize]
    }

    #[cold]
    fn remember(&mut self, route: Route, agent: Agent) -> Range<u32> {
        let shares = self.work_out(route, agent);
        let start = self.shares.len() as u32;
        self.shares.extend(shares);
        self.spans.insert((route, agent), start..self.shares.len() as u32);
        start..self.shares.len() as u32
    }

    fn work_out(&mut self, route: Route, agent: Agent) -> Vec<Share> {
        let (parts, &(place, rest)) = (self.parts.get(route.0).to_vec(), self.agents.get(agent.0));
        let idle = |after| Share { moves: false, acts: false, after };
        if parts.first().is_none_or(|part| discriminant(&part.place) != discriminant(&place)) {
            return vec![idle(None)];
        }
        let own = || parts.iter().filter(|part| part.place == place);
        let mut shares = Vec::new();
        for &part in own() {
            let inner = match rest {
                Some(rest) => self.shares(part.inner, rest).to_vec(),
                None => vec![Share { moves: true, acts: self.acts(part), after: None }],
            };
            for share in inner {
                let place = part.after.filter(|_| rest.is_none() || share.after.is_some());
                shares.push(Share { after: place.map(|place| self.within(place, share.after)), ..share });
            }
        }
        // It takes no part, or it may be the copy that stays.
        if own().all(|part| part.has_twin) {
            shares.push(idle(Some(self.within(moved_up(place, &parts), rest))));
        }
        if parts[0].unwraps {
            for share in &mut shares {
                share.after = share.after.and_then(|agent| self.agents.get(agent.0).1);
            }
        }
        shares
    }
}

#[inline]
fn hash_of_seats(seats: impl Iterator<Item = (u32, Route)>) -> u32 {
    seats.fold(1, |hash, (seat, inner)| spread(u64::from(hash ^ inner.0) << 32 | u64::from(seat)))
}

/// Where `place` is once the threads that leave by `parts` have left.
fn moved_up(place: Place, parts: &[Part]) -> Place {
    let Place::Thread(number) = place else { return place };
    let is_before = |part: &&Part| matches!(part.place, Place::Thread(other) if other < number);
    Place::Thread(number - parts.iter().filter(is_before).filter(|part| part.after.is_none()).count() as u32)
}
