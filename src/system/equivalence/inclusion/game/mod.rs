//! The simulation game, solved locally after Liu and Smolka (1998).
//!
//! The defender keeps one answer to each challenge, the likeliest first, and tries the next only when
//! that one is lost. So it takes O(m²) at worst, but visits few of the n² pairs.
//!
//! If `tau` is silent, the defender meets it by standing still, and takes silent steps only before a
//! visible one. That is enough, since a state simulates all that it reaches silently (Bisping and
//! Nestmann 2019).

mod winner;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::arena::Arena;
use super::{Defence, Inclusion, Sight, Standing};
use crate::base::limits::{Limit, Limits};
use crate::system::lts::{Label, Region, State, Step, sort_row};

/// Stands for the challenge to go silently to a state that the attacker's simulates.
const COUPLE: Label = Label(u32::MAX);
const NONE: u32 = u32::MAX;
/// This many challenges or stored steps count as one state against the limit.
const STEPS_PER_STATE: usize = 16;
/// What it costs to try an answer, in elementary steps.
const ANSWER_COST: usize = 4;

pub(super) struct SimulationGame {
    rules: Inclusion,
    answers: Answers,
    /// The pairs met so far, in which the second state has to simulate the first. The first pair is the claim.
    positions: IndexMap<(State, State), Matchup, FxBuildHasher>,
    /// The positions that wait for their challenges, those that are least alike first.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    challenges: Vec<Challenge>,
    /// The challenges that have no answer at present.
    open: Vec<u32>,
    /// For each lost position in turn, the challenge that could not be answered.
    losses: Vec<Step>,
}

#[derive(Clone, Copy)]
struct Matchup {
    stage: Phase,
    /// The first of the challenges whose present answer leads here.
    relying: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Nothing that still matters has relied on it.
    Idle,
    Queued,
    Challenged,
    /// With its place in `losses`.
    Lost(u32),
}

/// A step of the attacker in some position.
#[derive(Clone, Copy)]
struct Challenge {
    position: u32,
    step: Step,
    /// The answers that were tried: a stretch of the defender's row, which grows from the likeliest.
    tried: (u32, u32),
    /// The next challenge that relies on the same position.
    next: u32,
}

/// Why a position is lost without any play.
enum Handicap {
    /// The defender has no answer to this step.
    Unanswerable(Step),
    /// It does not show what is seen of the attacker.
    Sight,
}

impl SimulationGame {
    pub(super) fn new(arena: &Arena, rules: Inclusion, claim: (State, State)) -> Self {
        let region = if arena.silent { Region::new(&arena.lts) } else { Region::default() };
        Self {
            rules,
            answers: Answers { rows: FxHashMap::default(), steps: Vec::new(), region, work: 0 },
            positions: [(claim, Matchup { stage: Phase::Queued, relying: NONE })].into_iter().collect(),
            queue: [Reverse((0, 0))].into(),
            challenges: Vec::new(),
            open: Vec::new(),
            losses: Vec::new(),
        }
    }

    /// Plays until it has done so much `work` in all.
    pub(super) fn advance(
        &mut self,
        arena: &Arena,
        work: usize,
        limits: &Limits,
    ) -> Result<Standing<()>, Limit> {
        let (attacker, defender) = self.states(0);
        if self.flaw(arena, attacker, defender).is_some() {
            return Ok(Standing::Fails(()));
        }
        while !self.is_lost(0) {
            let stored = self.challenges.len() + self.answers.steps.len();
            limits.admit(self.positions.len().max(stored / STEPS_PER_STATE))?;
            if self.answers.work >= work {
                return Ok(Standing::Open);
            } else if let Some(challenge) = self.open.pop() {
                self.answer(arena, challenge);
            } else if let Some(Reverse((_, position))) = self.queue.pop() {
                self.challenge(arena, position);
            } else {
                return Ok(Standing::Holds);
            }
        }
        Ok(Standing::Fails(()))
    }

    /// Once the claim holds, a simulation that has it.
    pub(super) fn won(&self) -> impl Iterator<Item = (State, State)> {
        self.positions
            .iter()
            .filter(|(_, position)| position.stage == Phase::Challenged)
            .map(|(&pair, _)| pair)
    }

    fn states(&self, position: u32) -> (State, State) {
        *self.positions.get_index(position as usize).expect("the position was met").0
    }

    fn is_lost(&self, position: u32) -> bool {
        matches!(self.positions[position as usize].stage, Phase::Lost(_))
    }

    /// The challenges from `first` on that rely on one position.
    fn relying(challenges: &[Challenge], first: u32) -> impl Iterator<Item = u32> {
        let some = |id| Some(id).filter(|&id| id != NONE);
        std::iter::successors(some(first), move |&id| some(challenges[id as usize].next))
    }

    fn is_chaotic(&mut self, arena: &Arena, defender: State) -> bool {
        self.rules.sight == Sight::Divergence
            && labelled(self.answers.row(arena, defender), Label::TAU)
                .iter()
                .any(|it| arena.diverges(it.target))
    }

    fn flaw(&mut self, arena: &Arena, attacker: State, defender: State) -> Option<Handicap> {
        let is_alike = !arena.silent && arena.menu_number(attacker) == arena.menu_number(defender);
        if is_alike || self.is_chaotic(arena, defender) {
            return None;
        }
        let row = self.answers.row(arena, defender);
        if let Some(step) = arena.lts.steps(attacker).find(|step| labelled(row, step.label).is_empty()) {
            return Some(Handicap::Unanswerable(step));
        }
        let shows = |other| arena.shows(self.rules.sight, attacker, other);
        let is_shown =
            shows(defender) || arena.silent && labelled(row, Label::TAU).iter().any(|it| shows(it.target));
        (!is_shown).then_some(Handicap::Sight)
    }

    fn challenge(&mut self, arena: &Arena, position: u32) {
        let relying = self.positions[position as usize].relying;
        let matters = |id| !self.is_lost(self.challenges[id as usize].position);
        if position > 0 && !Self::relying(&self.challenges, relying).any(matters) {
            self.positions[position as usize] = Matchup { stage: Phase::Idle, relying: NONE };
            return;
        }
        self.positions[position as usize].stage = Phase::Challenged;
        let (attacker, defender) = self.states(position);
        if self.is_chaotic(arena, defender) {
            return;
        }
        let couple =
            (self.rules.defence == Defence::Coupled).then_some(Step { label: COUPLE, target: attacker });
        let row = self.answers.row(arena, defender);
        for step in couple.into_iter().chain(arena.lts.steps(attacker)) {
            // A state simulates itself, so a step that the defender can copy is no challenge.
            if let Err(nearest) = row.binary_search(&Step { label: answered_by(step.label), ..step }) {
                self.open.push(self.challenges.len() as u32);
                self.challenges.push(Challenge {
                    position,
                    step,
                    tried: (nearest as u32, nearest as u32),
                    next: NONE,
                });
            }
        }
    }

    /// Finds the next answer to a challenge that is not known to lose.
    fn answer(&mut self, arena: &Arena, id: u32) {
        let Challenge { position, step, .. } = self.challenges[id as usize];
        if self.is_lost(position) {
            return;
        }
        while let Some(answer) = self.next_answer(arena, id) {
            self.answers.work += ANSWER_COST;
            let (attacker, defender) =
                if step.label == COUPLE { (answer, step.target) } else { (step.target, answer) };
            if self.flaw(arena, attacker, defender).is_some() {
                continue;
            }
            let entry = self.positions.entry((attacker, defender));
            let index = entry.index() as u32;
            let after = entry.or_insert(Matchup { stage: Phase::Idle, relying: NONE });
            match after.stage {
                Phase::Lost(_) => continue,
                Phase::Idle => {
                    after.stage = Phase::Queued;
                    self.queue.push(Reverse((arena.likeness.between(attacker, defender), index)));
                }
                Phase::Queued | Phase::Challenged => {}
            }
            self.challenges[id as usize].next = std::mem::replace(&mut after.relying, id);
            return;
        }
        let lost = &mut self.positions[position as usize];
        lost.stage = Phase::Lost(self.losses.len() as u32);
        self.losses.push(step);
        self.open.extend(Self::relying(&self.challenges, lost.relying));
    }

    /// Of the answers not yet tried, the one most like the attacker's target.
    fn next_answer(&mut self, arena: &Arena, id: u32) -> Option<State> {
        let (_, defender) = self.states(self.challenges[id as usize].position);
        let Challenge { step, tried: (start, end), .. } = &mut self.challenges[id as usize];
        if arena.hides(step.label) {
            return (std::mem::replace(end, NONE) != NONE).then_some(defender);
        }
        let row = self.answers.row(arena, defender);
        let answer = |at: u32| {
            row.get(at as usize).filter(|it| it.label == answered_by(step.label)).map(|it| it.target)
        };
        let likeness = |answer| arena.likeness.between(step.target, answer);
        match (start.checked_sub(1).and_then(answer), answer(*end)) {
            (Some(below), above) if above.is_none_or(|above| likeness(below) >= likeness(above)) => {
                *start -= 1;
                Some(below)
            }
            (_, above) => above.inspect(|_| *end += 1),
        }
    }
}

/// The label of the steps in the defender's row that answer a challenge.
fn answered_by(label: Label) -> Label {
    if label == COUPLE { Label::TAU } else { label }
}

fn labelled(row: &[Step], label: Label) -> &[Step] {
    let rest = &row[row.partition_point(|step| step.label < label)..];
    &rest[..rest.partition_point(|step| step.label == label)]
}

/// What each state can do as the defender.
struct Answers {
    rows: FxHashMap<State, Range<usize>>,
    steps: Vec<Step>,
    region: Region,
    /// The elementary steps of the game so far.
    work: usize,
}

impl Answers {
    /// The steps of `state`. If `tau` is silent: `tau` to each state that it reaches so, and the visible steps of those.
    fn row<'a>(&'a mut self, arena: &'a Arena, state: State) -> &'a [Step] {
        let Self { rows, steps, region, work } = self;
        if !arena.silent {
            return arena.lts.row(state);
        }
        let row = rows.entry(state).or_insert_with(|| {
            let start = steps.len();
            region.reset([state]);
            region.close(&arena.lts, Label::TAU, |_| true);
            for &target in region.states() {
                steps.push(Step { label: Label::TAU, target });
                steps.extend(arena.lts.steps(target).filter(|step| step.label != Label::TAU));
            }
            *work += steps.len() - start;
            sort_row(steps, start);
            start..steps.len()
        });
        &steps[row.clone()]
    }
}
