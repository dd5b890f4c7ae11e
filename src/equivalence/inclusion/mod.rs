//! The preorders between traces and simulation, and their equivalences.
//!
//! The attacker takes steps on one side, and the defender follows on the other. A relation is what the
//! attacker can see of a state, its [`Sight`], and how the defender may follow, its [`Defence`]. Two
//! algorithms serve them all: the [`search`] follows all runs of the defender, and the [`game`] one.
//!
//! What the defender can do with one run it can do with all. So a game that it wins proves a relation
//! on traces, and a search that fails refutes a simulation. Each is often quick where the other is
//! slow, so they take turns, and the one that cannot have the last word stops after linear work.

mod arena;
mod game;
mod likeness;
mod observation;
mod search;
mod subsets;

use arena::Arena;
use game::SimulationGame;
pub use observation::{Glimpse, Observation, RunEnd};
use search::{Failure, SubsetSearch};
pub(super) use subsets::determinised;

use super::{Decision, Difference, Pair, Relation, because};
use crate::limits::{Limit, Limits};
use crate::lts::State;

/// The elementary steps of one turn.
const TURN: usize = if cfg!(test) { 8 } else { 1 << 16 };
/// The algorithm that only helps gets this many for each state and transition.
const HELP: usize = if cfg!(test) { 2 } else { 32 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Inclusion {
    pub(crate) sight: Sight,
    pub(crate) defence: Defence,
}

/// What can be seen of a state besides its steps. The defender has to be in a state that shows the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sight {
    Steps,
    /// That it has no step.
    Deadlock,
    /// The actions that it lacks; if `tau` is silent, only if it is *stable*: it lacks `tau`.
    Refusals,
    /// The actions that it has, and those that it lacks.
    Offers,
    /// Its refusals, and whether it diverges. A defender that can diverge allows everything from then on.
    Divergence,
    /// The weak traces that it lacks.
    Futures,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Defence {
    /// It follows all its runs at once, and one of them must show what is seen at the end.
    AllRuns,
    /// It follows those runs that have shown what was seen at every step.
    MatchingRuns,
    /// It commits to one run.
    OneRun,
    /// It commits to one run, and must be able to go silently to a state that the attacker's simulates.
    Coupled,
}

impl Defence {
    pub(crate) fn is_simulation(self) -> bool {
        matches!(self, Self::OneRun | Self::Coupled)
    }
}

impl Inclusion {
    /// The finest relation on traces that this one implies.
    fn searched(self) -> Self {
        match self.defence {
            Defence::OneRun if self.sight != Sight::Steps => Self { defence: Defence::MatchingRuns, ..self },
            Defence::OneRun | Defence::Coupled => Self { defence: Defence::AllRuns, ..self },
            Defence::AllRuns | Defence::MatchingRuns => self,
        }
    }

    /// The coarsest simulation that implies this relation.
    fn played(self) -> Self {
        match (self.sight, self.defence) {
            (Sight::Futures, _) | (_, Defence::Coupled) => {
                Self { sight: Sight::Steps, defence: Defence::Coupled }
            }
            (sight, _) => Self { sight, defence: Defence::OneRun },
        }
    }
}

/// How far an algorithm has come.
enum Standing<T> {
    Open,
    Holds,
    Fails(T),
}

pub(super) fn decide<'a>(
    pair: &'a Pair,
    relation: Relation,
    rules: Inclusion,
    limits: &'a Limits,
) -> Decision<'a> {
    let partition = pair.partition_for(relation, limits)?;
    if pair.is_joined_by(&partition) {
        return Ok(None);
    }
    let (arena, numbers) = Arena::new(partition.quotient(&pair.lts), relation.ignores_tau(), limits)?;
    let [left, right] = [pair.left, pair.right].map(|state| numbers[partition.block(state) as usize]);
    drop((partition, numbers));
    let claims = [(left, right), (right, left)];
    match take_turns(&arena, rules, &claims[..if relation.is_preorder() { 1 } else { 2 }], limits)? {
        None => Ok(None),
        Some(Refutation::Run(failure)) => Ok(Some(Box::new(move || {
            match observation::explain(&arena, rules.searched(), &failure, limits) {
                Ok((observation, formula)) => Difference::observed(observation, formula),
                Err(limit) => Difference::new(Err(limit)),
            }
        }))),
        Some(Refutation::Game { swapped, game }) => because(move || game.formula(&arena, swapped, limits)),
    }
}

enum Refutation {
    Run(Failure),
    Game { swapped: bool, game: Box<SimulationGame> },
}

/// Refutes one of the `claims` that a state is below another, if it can be done.
fn take_turns(
    arena: &Arena,
    rules: Inclusion,
    claims: &[(State, State)],
    limits: &Limits,
) -> Result<Option<Refutation>, Limit> {
    let game_decides = rules.defence.is_simulation();
    let mut search = Some(SubsetSearch::new(arena, rules.searched(), claims));
    let mut games: Vec<_> =
        claims.iter().map(|&claim| Some(SimulationGame::new(arena, rules.played(), claim))).collect();
    let mut unproved = claims.len();
    for turn in 1.. {
        match search.as_mut().map_or(Ok(Standing::Open), |search| search.advance(turn * TURN, limits)) {
            Ok(Standing::Open) => {}
            Ok(Standing::Fails(failure)) => return Ok(Some(Refutation::Run(failure))),
            _ if game_decides => search = None,
            end => return end.map(|_| None),
        }
        for (claim, slot) in games.iter_mut().enumerate() {
            let Some(mut game) = slot.take() else { continue };
            match game.advance(arena, turn * TURN, limits) {
                Ok(Standing::Open) => *slot = Some(game),
                Ok(Standing::Holds) => {
                    unproved -= 1;
                    search.iter_mut().for_each(|search| search.concede(claim));
                }
                _ if !game_decides => {}
                end => return end.map(|_| Some(Refutation::Game { swapped: claim == 1, game: game.into() })),
            }
        }
        if unproved == 0 {
            break;
        }
        if turn * TURN > HELP * (arena.lts.state_count() + arena.lts.transition_count()) {
            if game_decides { search = None } else { games.clear() }
        }
    }
    Ok(None)
}

/// A simulation that holds between `pair`, which is its own quotient; none if there is no such thing.
///
/// Each state simulates itself, and those pairs are left out.
pub(super) fn simulation(
    pair: Pair,
    relation: Relation,
    rules: Inclusion,
    limits: &Limits,
) -> Result<Option<Vec<(State, State)>>, Limit> {
    let (arena, numbers) = Arena::new(pair.lts, relation.ignores_tau(), limits)?;
    let mut originals = vec![State::default(); numbers.len()];
    arena.lts.states().zip(&numbers).for_each(|(old, new)| originals[new.index()] = old);
    let [left, right] = [pair.left, pair.right].map(|state| numbers[state.index()]);
    let mut pairs = Vec::new();
    for claim in [(left, right), (right, left)].into_iter().take(if relation.is_preorder() { 1 } else { 2 }) {
        let mut game = SimulationGame::new(&arena, rules, claim);
        let Standing::Holds = game.advance(&arena, usize::MAX, limits)? else { return Ok(None) };
        pairs.extend(game.won().map(|(below, above)| (originals[below.index()], originals[above.index()])));
    }
    pairs.retain(|(below, above)| below != above);
    pairs.sort_unstable();
    pairs.dedup();
    Ok(Some(pairs))
}
