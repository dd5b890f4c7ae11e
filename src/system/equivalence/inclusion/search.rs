//! Inclusion of traces and of what is seen along them, by the antichains of De Wulf, Doyen, Henzinger
//! and Raskin (2006). The problem is PSPACE-complete.
//!
//! It is an A* search, so the run that it finds is a shortest one. Its estimate is the likeness of the
//! attacker's state to the defender's: no run with fewer steps tells them apart.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arena::Arena;
use super::subsets::Subsets;
use super::{Defence, Inclusion, Sight, Standing};
use crate::base::limits::{Limit, Limits};
use crate::system::lts::{Label, State};

/// The most visits that are kept for one state to prune others. More would cost more than they save.
const ANTICHAIN_LENGTH: usize = if cfg!(test) { 2 } else { 32 };
/// What it costs to queue a visit, in elementary steps.
const VISIT_COST: usize = 4;

/// A run of the attacker that the defender cannot follow.
pub(super) struct Failure {
    /// Whether it refutes the second claim.
    pub(super) swapped: bool,
    /// The labels, without those that are silent.
    pub(super) trace: Vec<Label>,
    /// Before each label and after the last, the attacker's state and all those of the defender.
    ///
    /// Only the last are known unless the defender's runs must match throughout.
    pub(super) stops: Vec<(State, Vec<State>)>,
    pub(super) cause: Shortfall,
}

/// Why none of the defender's last states will do.
pub(super) enum Shortfall {
    /// None has a step with this label.
    Step(Label),
    /// None shows what is seen of the attacker's.
    Sight,
    /// Each has one of these weak traces, all of which the attacker's lacks.
    Futures(Vec<Vec<Label>>),
}

/// After some trace the attacker can be in `state`, and `set` holds all states in which the defender can be.
#[derive(Clone, Copy)]
struct SubsetVisit {
    state: State,
    set: State,
    /// The length of the trace.
    depth: u32,
    /// The visit before the last step, and its label. A first visit names itself.
    from: (u32, Label),
    claim: u8,
}

pub(super) struct SubsetSearch<'a> {
    arena: &'a Arena,
    rules: Inclusion,
    subsets: Subsets<'a>,
    visits: Vec<SubsetVisit>,
    /// By the least length of a failing run through them, then by what is left of that, then by age.
    queue: BinaryHeap<Reverse<(u32, u32, u32)>>,
    /// For each state, visits with minimal sets; and the depths of those for which there was no room.
    antichains: Vec<SmallVec<[u32; 4]>>,
    overflow: FxHashMap<(State, State), u32>,
    /// The visits before this one are known not to fail.
    proved: usize,
    conceded: [bool; 2],
    /// Whether likeness bounds the length of a failing run, which it does not if steps are left out of that.
    guided: bool,
    /// For each menu and set, the members that show the same.
    narrowed: FxHashMap<(u32, State), Option<State>>,
    /// For each set, whether a member diverges.
    chaotic: Vec<bool>,
    /// The search for a weak trace of one state that another lacks, with its results.
    inner: Option<Box<Self>>,
    futures: FxHashMap<(State, State), Option<Vec<Label>>>,
}

impl<'a> SubsetSearch<'a> {
    /// A search for a run that refutes one of at most two `claims` that a state is below another.
    pub(super) fn new(arena: &'a Arena, rules: Inclusion, claims: &[(State, State)]) -> Self {
        let mut search = Self {
            arena,
            rules,
            subsets: Subsets::new(&arena.lts, arena.silent),
            visits: Vec::new(),
            queue: BinaryHeap::new(),
            antichains: vec![SmallVec::new(); arena.lts.state_count()],
            overflow: FxHashMap::default(),
            proved: 0,
            conceded: [false; 2],
            guided: !arena.silent || !arena.lts.has_silent_steps(),
            narrowed: FxHashMap::default(),
            chaotic: Vec::new(),
            inner: None,
            futures: FxHashMap::default(),
        };
        claims.iter().zip(0..).for_each(|(&states, claim)| search.start(states, claim));
        search
    }

    fn start(&mut self, (state, other): (State, State), claim: u8) {
        let (set, from) = (self.subsets.intern([other]), (self.visits.len() as u32, Label::TAU));
        self.offer(SubsetVisit { state, set, depth: 0, from, claim });
    }

    /// Takes it that this claim holds. Its visits cannot fail, so they may go on pruning others.
    pub(super) fn concede(&mut self, claim: usize) {
        self.conceded[claim] = true;
    }

    /// Goes on until it has done so much `work` in all.
    pub(super) fn advance(&mut self, work: usize, limits: &Limits) -> Result<Standing<Failure>, Limit> {
        while self.subsets.work < work {
            let Some(Reverse((.., id))) = self.queue.pop() else { return Ok(Standing::Holds) };
            limits.admit(self.visits.len())?;
            if !self.conceded[usize::from(self.visits[id as usize].claim)]
                && let Some(cause) = self.expand(id, limits)?
            {
                return Ok(Standing::Fails(self.failure(id, cause)));
            }
        }
        Ok(Standing::Open)
    }

    fn expand(&mut self, id: u32, limits: &Limits) -> Result<Option<Shortfall>, Limit> {
        let (arena, visit) = (self.arena, self.visits[id as usize]);
        if self.rules.sight == Sight::Divergence {
            if self.is_chaotic(visit.set) {
                return Ok(None);
            } else if arena.diverges(visit.state) {
                return Ok(Some(Shortfall::Sight));
            }
        }
        let going_on = self.going_on(visit);
        for steps in arena.lts.row(visit.state).chunk_by(|a, b| a.label == b.label) {
            let label = steps[0].label;
            let (set, depth) = if arena.hides(label) {
                (visit.set, visit.depth)
            } else {
                // A step that all of the set lack is a plainer reason than what is seen.
                match self.subsets.after(going_on.unwrap_or(visit.set), label, limits)? {
                    Some(set) => (set, visit.depth + 1),
                    None => return Ok(Some(Shortfall::Step(label))),
                }
            };
            for step in steps {
                self.offer(SubsetVisit { state: step.target, set, depth, from: (id, label), ..visit });
            }
        }
        Ok(match going_on {
            None => Some(Shortfall::Sight),
            // Silent steps only lose futures, so it is enough to look where they end.
            Some(_) if self.rules.sight == Sight::Futures && arena.is_stable(visit.state) => {
                self.impossible_futures(visit, limits)?.map(Shortfall::Futures)
            }
            Some(_) => None,
        })
    }

    /// The set from which the defender goes on, if one of its states shows what is seen.
    fn going_on(&mut self, SubsetVisit { state, set, .. }: SubsetVisit) -> Option<State> {
        let (arena, members) = (self.arena, self.subsets.members(set));
        let shows = |other: &State| arena.shows(self.rules.sight, state, *other);
        if self.rules.defence == Defence::AllRuns || members.len() == 1 {
            // Neighbours are the most alike.
            let (below, above) = members.split_at(members.partition_point(|&other| other < state));
            return itertools::interleave(above, below.iter().rev()).any(shows).then_some(set);
        }
        let key = (arena.menu_number(state), set);
        if let Some(&known) = self.narrowed.get(&key) {
            return known;
        }
        let matching: Vec<State> = members.iter().copied().filter(shows).collect();
        self.subsets.work += members.len();
        let narrowed = (!matching.is_empty()).then(|| self.subsets.intern(matching));
        self.narrowed.insert(key, narrowed);
        narrowed
    }

    fn is_chaotic(&mut self, set: State) -> bool {
        for new in self.chaotic.len() as u32..=set.0 {
            self.chaotic
                .push(self.subsets.members(State(new)).iter().any(|&state| self.arena.diverges(state)));
        }
        self.chaotic[set.index()]
    }

    /// Queues `visit`, unless it cannot fail or another with a subset would fail no later.
    fn offer(&mut self, visit: SubsetVisit) {
        let SubsetVisit { state, set, depth, .. } = visit;
        self.subsets.work += VISIT_COST;
        let (subsets, visits, antichain) = (&self.subsets, &self.visits, &mut self.antichains[state.index()]);
        let prunes = |&id: &u32| {
            let earlier = &visits[id as usize];
            (earlier.depth <= depth || (id as usize) < self.proved) && subsets.is_subset(earlier.set, set)
        };
        if subsets.contains(set, state)
            || self.overflow.get(&(state, set)).is_some_and(|&earlier| earlier <= depth)
            || antichain.iter().any(prunes)
        {
            return;
        }
        antichain.retain(|&mut id| {
            let earlier = &visits[id as usize];
            earlier.depth < depth || !subsets.is_subset(set, earlier.set)
        });
        let id = visits.len() as u32;
        if antichain.len() < ANTICHAIN_LENGTH {
            antichain.push(id);
        } else {
            self.overflow.insert((state, set), depth);
        }
        let left = if self.guided { self.arena.likeness.to_nearest(state, subsets.members(set)) } else { 1 };
        self.queue.push(Reverse((depth + left, left, id)));
        self.visits.push(visit);
    }

    fn failure(&self, last: u32, cause: Shortfall) -> Failure {
        let before = |&id: &u32| Some(self.visits[id as usize].from.0).filter(|&from| from != id);
        let mut run: Vec<_> =
            std::iter::successors(Some(last), before).map(|id| self.visits[id as usize]).collect();
        run.reverse();
        let labels = run[1..].iter().map(|visit| visit.from.1);
        let known = if self.rules.defence == Defence::AllRuns { &run[run.len() - 1..] } else { &run };
        Failure {
            swapped: run[0].claim == 1,
            trace: labels.filter(|&label| !self.arena.hides(label)).collect(),
            stops: known
                .iter()
                .map(|visit| (visit.state, self.subsets.members(visit.set).to_vec()))
                .collect(),
            cause,
        }
    }

    /// Weak traces that the attacker's state lacks and of which each of the defender's has one, if there are such.
    fn impossible_futures(
        &mut self,
        visit: SubsetVisit,
        limits: &Limits,
    ) -> Result<Option<Vec<Vec<Label>>>, Limit> {
        let arena = self.arena;
        let mut others = self.subsets.members(visit.set).to_vec();
        others.retain(|&other| arena.is_stable(other));
        others.sort_by_cached_key(|&other| Reverse(arena.likeness.between(visit.state, other)));
        let weak_traces = Inclusion { sight: Sight::Steps, defence: Defence::AllRuns };
        let inner = self.inner.get_or_insert_with(|| SubsetSearch::new(arena, weak_traces, &[]).into());
        let (mut futures, before) = (Vec::new(), inner.subsets.work);
        let mut is_matched = false;
        for other in others {
            match inner.missing_trace(other, visit.state, &futures, limits)? {
                Some(future) if futures.contains(&future) => {}
                Some(future) => futures.push(future),
                None => {
                    is_matched = true;
                    break;
                }
            }
        }
        self.subsets.work += inner.subsets.work - before;
        Ok((!is_matched).then_some(futures))
    }

    /// A trace of `state` that `other` lacks, if there is one; by preference one of those that it is `known` to lack.
    fn missing_trace(
        &mut self,
        state: State,
        other: State,
        known: &[Vec<Label>],
        limits: &Limits,
    ) -> Result<Option<Vec<Label>>, Limit> {
        'traces: for trace in known {
            let mut set = self.subsets.intern([state]);
            for &label in trace {
                let Some(next) = self.subsets.after(set, label, limits)? else { continue 'traces };
                set = next;
            }
            return Ok(Some(trace.clone()));
        }
        if let Some(result) = self.futures.get(&(state, other)) {
            return Ok(result.clone());
        }
        self.start((state, other), 0);
        let missing = match self.advance(usize::MAX, limits)? {
            Standing::Fails(Failure { mut trace, cause: Shortfall::Step(last), .. }) => {
                // The visits of a search that failed prove nothing.
                for visit in self.visits.drain(self.proved..) {
                    self.antichains[visit.state.index()].retain(|&mut id| (id as usize) < self.proved);
                    self.overflow.remove(&(visit.state, visit.set));
                }
                self.queue.clear();
                trace.push(last);
                Some(trace)
            }
            _ => None,
        };
        self.proved = self.visits.len();
        self.futures.insert((state, other), missing.clone());
        Ok(missing)
    }
}
