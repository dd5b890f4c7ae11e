//! The preorders between traces and simulation, and their equivalences.
//!
//! The attacker takes steps on one side, and the defender follows on the other. A relation is what the
//! attacker can see of a state, its [`Sight`], and how the defender may follow, its [`Defence`]. Two
//! algorithms serve them all: the [`search`] follows all runs of the defender, and the [`game`] one.
//!
//! What the defender can do with one run it can do with all. So a game that it wins proves a relation
//! on traces, and a search that fails refutes a simulation. Each is often quick where the other is
//! slow, so they take turns, and the one that cannot have the last word stops after linear work. A
//! ready simulation implies all with `tau` visible, and its game drops wrong answers sooner, so it helps too.

mod arena;
mod game;
mod likeness;
mod observation;
mod search;
mod subsets;

use std::collections::BTreeMap;

use arena::Arena;
use game::SimulationGame;
use itertools::{Itertools, iproduct};
pub use observation::{Glimpse, Observation, RunEnd};
use search::{Failure, SubsetSearch};
pub(super) use subsets::determinised;

use super::{Decision, Difference, Pair, Relation, because};
use crate::base::limits::{Limit, Limits};
use crate::system::lts::State;

/// The elementary steps of one turn.
const TURN: usize = if cfg!(test) { 8 } else { 1 << 16 };
/// An algorithm that only helps gets this many for each state and transition.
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
    match take_turns(&arena, rules, &claims(left, right, relation), limits)? {
        Upshot::Holds(_) => Ok(None),
        Upshot::Run(failure) => Ok(Some(Box::new(move || {
            match observation::explain(&arena, rules.searched(), &failure, limits) {
                Ok((observation, formula)) => Difference::observed(observation, formula),
                Err(limit) => Difference::new(Err(limit)),
            }
        }))),
        Upshot::Lost { swapped, game } => because(move || game.formula(&arena, swapped, limits)),
    }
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
    let claims = claims(numbers[pair.left.index()], numbers[pair.right.index()], relation);
    let Upshot::Holds(games) = take_turns(&arena, rules, &claims, limits)? else { return Ok(None) };
    let won = games.iter().flat_map(SimulationGame::won).filter(|(below, above)| below != above);
    let pairs = won.map(|(below, above)| (originals[below.index()], originals[above.index()]));
    Ok(Some(pairs.sorted_unstable().dedup().collect()))
}

/// Each says that its first state is below its second.
fn claims(left: State, right: State, relation: Relation) -> Vec<(State, State)> {
    if relation.is_preorder() { vec![(left, right)] } else { vec![(left, right), (right, left)] }
}

enum Upshot {
    /// With the games that the defender won: for a simulation, one for each claim.
    Holds(Vec<SimulationGame>),
    Run(Failure),
    /// The defender lost the game for the first claim, or if `swapped` for the second.
    Lost {
        swapped: bool,
        game: Box<SimulationGame>,
    },
}

/// A game that is under way.
struct Bout {
    game: SimulationGame,
    claim: usize,
    /// Whether it has the last word. If not, it counts only if the defender wins.
    decides: bool,
}

fn bouts(arena: &Arena, rules: Inclusion, claims: &[(State, State)]) -> Vec<Bout> {
    let mut games = vec![(rules.played(), rules.defence.is_simulation())];
    if !arena.silent && matches!(rules.sight, Sight::Steps | Sight::Deadlock) {
        games.push((Inclusion { sight: Sight::Offers, defence: Defence::OneRun }, false));
    }
    let bout = |((rules, decides), (claim, &states))| Bout {
        game: SimulationGame::new(arena, rules, states),
        claim,
        decides,
    };
    iproduct!(games, claims.iter().enumerate()).map(bout).collect()
}

/// Proves all `claims`, or refutes one.
fn take_turns(
    arena: &Arena,
    rules: Inclusion,
    claims: &[(State, State)],
    limits: &Limits,
) -> Result<Upshot, Limit> {
    let search_decides = !rules.defence.is_simulation();
    let mut search = Some(SubsetSearch::new(arena, rules.searched(), claims));
    let (mut bouts, mut won) = (bouts(arena, rules, claims), BTreeMap::new());
    let mut work = 0;
    while won.len() < claims.len() {
        work += TURN;
        match search.as_mut().map_or(Ok(Standing::Open), |search| search.advance(work, limits)) {
            Ok(Standing::Open) => {}
            Ok(Standing::Fails(failure)) => return Ok(Upshot::Run(failure)),
            Ok(Standing::Holds) if search_decides => break,
            Err(limit) if search_decides => return Err(limit),
            Ok(Standing::Holds) | Err(_) => search = None,
        }
        for mut bout in std::mem::take(&mut bouts) {
            if won.contains_key(&bout.claim) {
                continue;
            }
            match bout.game.advance(arena, work, limits) {
                Ok(Standing::Open) => bouts.push(bout),
                Ok(Standing::Holds) => {
                    search.iter_mut().for_each(|search| search.concede(bout.claim));
                    won.insert(bout.claim, bout.game);
                }
                _ if !bout.decides => {}
                Ok(Standing::Fails(())) => {
                    return Ok(Upshot::Lost { swapped: bout.claim == 1, game: bout.game.into() });
                }
                Err(limit) => return Err(limit),
            }
        }
        if work > HELP * (arena.lts.state_count() + arena.lts.transition_count()) {
            bouts.retain(|bout| bout.decides);
            search = search.filter(|_| search_decides);
        }
    }
    Ok(Upshot::Holds(won.into_values().collect()))
}
