//! What is known of one component.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::port_labels;
use crate::base::limits::Limit;
use crate::semantics::engine::{ActionId, Id};
use crate::system::lts::{Label, Lts, LtsBuilder, State, Step};

/// What a port stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Plug {
    /// No step has it. It only keeps the label `tau` free.
    Silent,
    Joining,
    Ending,
    /// The state is faulty, or is not explored.
    Unknown,
    Action(ActionId),
    /// Asking for steps like this action ran into a fault.
    Failed(ActionId),
}

pub(super) struct Leaf {
    /// The states that open ports lead to, of which the first `expanded` have their steps.
    terms: IndexSet<Id, FxBuildHasher>,
    expanded: usize,
    /// The place of each is its label, so that the second is [`JOINING`](super::JOINING).
    sockets: IndexMap<Plug, Socket, FxBuildHasher>,
    /// By the action that waits.
    lobbies: FxHashMap<ActionId, Lobby>,
}

#[derive(Default)]
struct Socket {
    /// Whether a rule uses the port.
    is_open: bool,
    /// The source and target of each step.
    steps: Vec<(u32, Id)>,
}

/// Each of `requests` is put to each of `waiters`.
#[derive(Default)]
struct Lobby {
    waiters: Vec<u32>,
    requests: IndexSet<ActionId, FxBuildHasher>,
}

impl Leaf {
    pub(super) fn new(term: Id) -> Self {
        let open = |plug| (plug, Socket { is_open: true, steps: Vec::new() });
        let sockets =
            [Plug::Silent, Plug::Joining, Plug::Ending, Plug::Unknown].into_iter().map(open).collect();
        Self { terms: [term].into_iter().collect(), expanded: 0, sockets, lobbies: FxHashMap::default() }
    }

    pub(super) fn term(&self, state: u32) -> Id {
        self.terms[state as usize]
    }

    /// The first state that is not expanded.
    pub(super) fn next(&self) -> Option<u32> {
        (self.expanded < self.terms.len()).then_some(self.expanded as u32)
    }

    /// The term of that state, which counts as expanded from here on.
    pub(super) fn take_next(&mut self) -> Id {
        self.expanded += 1;
        self.terms[self.expanded - 1]
    }

    /// Adds a step, and tells whether it is the first by `plug`.
    pub(super) fn add_step(&mut self, source: u32, plug: Plug, target: Id) -> bool {
        let socket = self.sockets.entry(plug).or_default();
        socket.steps.push((source, target));
        if socket.is_open {
            self.terms.insert(target);
        }
        socket.steps.len() == 1
    }

    /// The port for `plug`, whose steps are followed from now on.
    pub(super) fn open(&mut self, plug: Plug) -> Label {
        let entry = self.sockets.entry(plug);
        let (port, socket) = (Label(entry.index() as u32), entry.or_default());
        if !std::mem::replace(&mut socket.is_open, true) {
            self.terms.extend(socket.steps.iter().map(|&(_, target)| target));
        }
        port
    }

    /// Notes that `state` waits with `action`. Gives what to ask of it, and whether it is the first to do so.
    pub(super) fn add_waiter(&mut self, state: u32, action: ActionId) -> (Vec<ActionId>, bool) {
        let lobby = self.lobbies.entry(action).or_default();
        lobby.waiters.push(state);
        (lobby.requests.iter().copied().collect(), lobby.waiters.len() == 1)
    }

    /// Notes a request to the states that wait with `action`, and gives those that have not had it.
    pub(super) fn add_request(&mut self, action: ActionId, request: ActionId) -> &[u32] {
        let lobby = self.lobbies.entry(action).or_default();
        if lobby.requests.insert(request) { &lobby.waiters } else { &[] }
    }

    /// The first `states` states, one for all others, and one for after termination.
    pub(super) fn system(&self, states: usize) -> Result<Lts, Limit> {
        let count = states.min(self.expanded);
        let (beyond, ended) = (State(count as u32), State(count as u32 + 1));
        let mut rows = vec![Vec::new(); count + 1];
        for ((&plug, socket), port) in self.sockets.iter().zip(0..).filter(|((_, socket), _)| socket.is_open)
        {
            let label = Label(port);
            if plug == Plug::Unknown && count < self.terms.len() {
                rows[count].push(Step { label, target: beyond });
            }
            for (source, target) in socket.steps.iter().filter(|step| (step.0 as usize) < count) {
                let known = self.terms.get_index_of(target).filter(|&state| state < count);
                let target = known.map_or(beyond, |state| State(state as u32));
                let target = if plug == Plug::Ending { ended } else { target };
                rows[*source as usize].push(Step { label, target });
            }
        }
        let mut builder = LtsBuilder::default();
        rows.into_iter().try_for_each(|row| builder.push_state(row))?;
        Ok(builder.finish(port_labels(self.sockets.len()), State(0), count + 2))
    }
}
