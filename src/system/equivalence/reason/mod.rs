//! The reason for a difference: from a winning strategy of the attacker to a formula, and on to words.

mod assemble;
mod counting;
mod levels;
mod plain;
mod signing;
mod splits;
mod stages;
mod words;

pub(super) use assemble::formula;
pub(super) use levels::Levels;
use smallvec::SmallVec;
pub(super) use stages::Stages;
pub(super) use words::{abridged, trace, words};

use crate::system::lts::{Label, Lts, State, Step};

type States = SmallVec<[State; 2]>;

/// How the attacker wins from each pair of states that is not related.
pub(super) trait Attacker {
    /// How late the pair was found to differ. An attack leads to no pair of a higher rank, and never in a circle.
    fn rank(&self, first: State, second: State) -> u32;

    fn attack(&mut self, first: State, second: State) -> Attack;

    /// Pairs with the same key can share a formula.
    fn key(&self, first: State, second: State) -> (State, State) {
        (first, second)
    }
}

/// The modality that describes an attack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AttackKind {
    Step,
    Weak,
    Until,
    Diverges,
}

/// A move of one state of a pair, with all that the other can do about it.
#[derive(Clone, Debug)]
pub(super) struct Attack {
    /// Whether it is the second state that moves.
    pub(super) swapped: bool,
    pub(super) modality: AttackKind,
    pub(super) label: Label,
    pub(super) target: State,
    /// The state that has to answer.
    pub(super) defender: State,
    /// Where the defender can be after the same move. Each differs from `target`.
    pub(super) answers: States,
    /// The states that the attacker passes silently first.
    pub(super) path: States,
    /// Where the defender's silent steps leave those that are like `path`. Each differs from all of `path`.
    pub(super) exits: States,
}

impl Attack {
    pub(super) fn by_step(lts: &Lts, step: Step, defender: State, modality: AttackKind) -> Self {
        let (Step { label, target }, (path, exits)) = (step, Default::default());
        Self {
            swapped: false,
            modality,
            label,
            target,
            defender,
            answers: lts.targets(defender, label).collect(),
            path,
            exits,
        }
    }

    /// A step of either state that the other cannot match up to `class`.
    pub(super) fn unmatched_step(
        lts: &Lts,
        first: State,
        second: State,
        modality: AttackKind,
        class: impl Fn(State) -> State,
    ) -> Option<Self> {
        let moves = |state| moves(lts.steps(state), |step| class(step.target));
        let (swapped, step) = best_unmatched([&moves(first), &moves(second)], [true; 2])?;
        let defender = if swapped { first } else { second };
        Some(Self { swapped, ..Self::by_step(lts, step, defender, modality) })
    }
}

/// A step up to a partition: its label and the class of its target, and then one such target.
type ClassStep = ((Label, State), State);

/// The distinct moves among `steps`, in order.
fn moves(steps: impl Iterator<Item = Step>, class: impl Fn(Step) -> State) -> SmallVec<[ClassStep; 8]> {
    let mut moves: SmallVec<_> = steps.map(|step| ((step.label, class(step)), step.target)).collect();
    moves.sort_unstable();
    moves.dedup_by_key(|&mut (key, _): &mut ClassStep| key);
    moves
}

/// Of the moves that only one side has, and one that `may_attack`, that with the fewest answers, as each may need a conjunct.
///
/// It tells whether the move is of the second side, which is chosen only if it does better.
fn best_unmatched(sides: [&[ClassStep]; 2], may_attack: [bool; 2]) -> Option<(bool, Step)> {
    let unmatched = |swapped: bool| {
        let (own, other) = (sides[usize::from(swapped)], sides[usize::from(!swapped)]);
        let own =
            own.iter().filter(move |(key, _)| other.binary_search_by_key(key, |&(key, _)| key).is_err());
        own.map(move |&((label, _), target)| {
            let answers = other.partition_point(|((a, _), _)| *a <= label)
                - other.partition_point(|((a, _), _)| *a < label);
            (answers, swapped, Step { label, target })
        })
    };
    let attackers = [false, true].into_iter().filter(|&swapped| may_attack[usize::from(swapped)]);
    attackers.flat_map(unmatched).min().map(|(_, swapped, step)| (swapped, step))
}
