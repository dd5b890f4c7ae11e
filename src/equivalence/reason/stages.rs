//! The stages by which branching bisimilarity parts states, on a system that is its own quotient.
//!
//! Each round splits blocks by the signatures of Blom and Orzan (2003), and Korver (1991) shows how to
//! read a formula off such splits. Only states whose signature may have changed are looked at. Any
//! order of splits gives a right formula, which leaves room to avoid the quadratic cases:
//! long signatures are cut short, and blocks that cost much and yield little wait until last.

use std::rc::Rc;

use bitvec::vec::BitVec;

use super::plain::plainest;
use super::splits::{Incoming, Splits};
use super::{Attack, Attacker, Modality, States, best_unmatched, formula, moves};
use crate::equivalence::Pair;
use crate::equivalence::refine::Lineage;
use crate::formula::Formula;
use crate::limits::{Effort, Limit, Limits};
use crate::lts::{Label, Lts, Region, State, Step};

// Tests take low values, so that small systems wait and are cut too.
/// No block waits in these first rounds, so that a short reason is found where there is one.
const PROMPT_ROUNDS: usize = if cfg!(test) { 1 } else { 32 };
/// A block is costly if one changed state caused more work than this.
const COSTLY: usize = if cfg!(test) { 4 } else { 256 };
/// The length at which signatures are cut at first.
const FIRST_LENGTH: usize = if cfg!(test) { 2 } else { 32 };
/// Stands in a signature for an endless run of silent steps within the block.
const DIVERGENCE: u64 = 0;

/// The lineage of the splits, as a strategy for the attacker.
pub(in crate::equivalence) struct Stages<'a> {
    lts: &'a Lts,
    lineage: Lineage,
    region: Region,
}

impl<'a> Stages<'a> {
    /// A formula that parts the two states. A silent loop in the system stands for divergence.
    pub(in crate::equivalence) fn formula(pair: &Pair, limits: &Limits) -> Result<Formula, Limit> {
        let mut stages = Stages::new(&pair.lts, pair.left, &[pair.right], limits)?;
        let first = stages.attack(pair.left, pair.right);
        let formula = formula(&mut stages, first, &pair.lts, limits)?;
        Ok(plainest(formula, &pair.lts, [pair.left, pair.right], limits))
    }

    /// A formula that starts with the attack `first`.
    pub(in crate::equivalence) fn formula_after(
        first: Attack,
        lts: &Lts,
        limits: &Limits,
    ) -> Result<Formula, Limit> {
        formula(&mut Stages::new(lts, first.target, &first.answers, limits)?, first, lts, limits)
    }

    /// Refines until `state` is parted from all `others`.
    fn new(lts: &'a Lts, state: State, others: &[State], limits: &Limits) -> Result<Self, Limit> {
        let mut refiner = Refiner::new(lts, limits);
        for &other in others {
            while refiner.splits.block(state) == refiner.splits.block(other) {
                refiner.round()?;
            }
        }
        Ok(Self { lts, lineage: refiner.splits.into_lineage(), region: refiner.region })
    }

    /// The states that `state` reaches silently within its block after `round`, nearest first.
    fn inert(&mut self, state: State, round: u32) -> Vec<State> {
        let block = self.lineage.class(state, round);
        self.region.reset([state]);
        self.region.close(self.lts, Label::TAU, |next| self.lineage.class(next, round) == block);
        self.region.states().to_vec()
    }

    /// A shortest silent path through `inert` from its first state to one that is `last`, backwards.
    fn path(&self, inert: &[State], last: impl Fn(State) -> bool) -> States {
        let mut at = inert.iter().position(|&state| last(state)).expect("the move is made from one of them");
        let mut before = rustc_hash::FxHashMap::default();
        for (from, &state) in inert[..at].iter().enumerate().rev() {
            before.extend(self.lts.targets(state, Label::TAU).map(|next| (next, from)));
        }
        let mut path = States::from_slice(&[inert[at]]);
        while at > 0 {
            at = before[&inert[at]];
            path.push(inert[at]);
        }
        path
    }
}

impl Attacker for Stages<'_> {
    fn rank(&self, first: State, second: State) -> u32 {
        self.lineage.parting(first, second)
    }

    fn attack(&mut self, first: State, second: State) -> Attack {
        let (lts, round) = (self.lts, self.rank(first, second) - 1);
        let inert = [first, second].map(|state| self.inert(state, round));
        let class = |state| self.lineage.class(state, round);
        let block = class(first);
        let steps = |side: bool| {
            let all = inert[usize::from(side)].iter().flat_map(|&state| lts.steps(state));
            all.filter(move |step| step.label != Label::TAU || class(step.target) != block)
        };
        let targets = |side, label| -> States {
            let mut targets: States =
                steps(side).filter(|step| step.label == label).map(|step| step.target).collect();
            targets.sort_unstable();
            targets.dedup();
            targets
        };
        let does = |state, step| lts.row(state).binary_search(&step).is_ok();
        let loops = |state| does(state, Step { label: Label::TAU, target: state });

        let diverges = inert.each_ref().map(|states| states.iter().any(|&state| loops(state)));
        let (swapped, modality, step) = match inert.iter().flatten().find(|&&state| loops(state)) {
            Some(&target) if diverges[0] != diverges[1] => {
                (diverges[1], Modality::Diverges, Step { label: Label::TAU, target })
            }
            _ => {
                let (swapped, step) =
                    best_unmatched([&moves(steps(false), class), &moves(steps(true), class)])
                        .expect("states part because their signatures differ");
                (swapped, Modality::Until, step)
            }
        };
        let (Step { label, target }, own, other) =
            (step, &inert[usize::from(swapped)], &inert[usize::from(!swapped)]);
        let (path, answers) = if modality == Modality::Diverges {
            (self.path(own, loops), States::new())
        } else {
            // The defender may also answer a silent step by standing still.
            let mut answers = targets(!swapped, label);
            answers.extend_from_slice(if label == Label::TAU { other } else { &[] });
            (self.path(own, |state| does(state, step)), answers)
        };
        let exits = targets(!swapped, Label::TAU);
        Attack { swapped, modality, label, target, defender: other[0], answers, path, exits }
    }
}

/// The first so many moves of a state, in a scrambled order so that a cut leaves a fair sample.
type Signature = Rc<[u64]>;

struct Refiner<'a> {
    lts: &'a Lts,
    incoming: Incoming,
    /// Each silent step to another state goes down in height.
    heights: Vec<u32>,
    splits: Splits,
    /// As they were last worked out. All states of a block have the same.
    signatures: Vec<Signature>,
    length: usize,
    /// The states with a step whose target has changed its block.
    changed: Region,
    waiting: Vec<State>,
    costly: BitVec,
    region: Region,
    effort: Effort<'a>,
}

impl<'a> Refiner<'a> {
    fn new(lts: &'a Lts, limits: &'a Limits) -> Self {
        let incoming = Incoming::new(lts);
        let mut changed = Region::new(lts);
        changed.reset(lts.states());
        Self {
            lts,
            heights: heights(lts, &incoming),
            incoming,
            splits: Splits::new(lts),
            signatures: vec![Signature::default(); lts.state_count()],
            length: FIRST_LENGTH,
            changed,
            waiting: Vec::new(),
            costly: BitVec::repeat(false, lts.state_count()),
            region: Region::new(lts),
            effort: Effort::new(limits),
        }
    }

    fn round(&mut self) -> Result<(), Limit> {
        let idle = self.changed.states().is_empty();
        if idle && self.waiting.is_empty() {
            // What is still together differs only beyond the cut.
            self.length = self.length.saturating_mul(8);
            self.changed.reset(self.lts.states());
        } else if idle {
            self.changed.reset(self.waiting.drain(..));
        }
        let mut changed: Vec<_> =
            self.changed.states().iter().map(|&state| (self.splits.block(state), state)).collect();
        self.effort.spend(changed.len())?;
        changed.retain(|&(_, state)| !self.splits.is_alone(state));
        changed.sort_unstable();
        let mut signed = Vec::new();
        for members in changed.chunk_by(|a, b| a.0 == b.0) {
            let (block, states) = (members[0].0, members.iter().map(|&(_, state)| state));
            if self.costly[block as usize] && !idle && self.splits.round() > PROMPT_ROUNDS {
                self.waiting.extend(states);
            } else {
                self.region.reset(states);
                let work = self.sign(block, &mut signed)?;
                self.costly.set(block as usize, work > COSTLY * members.len());
            }
        }
        let signature = |state: &State| &self.signatures[state.index()];
        for states in &mut signed {
            states.sort_by_key(signature);
            for alike in states.chunk_by(|a, b| signature(a) == signature(b)) {
                self.splits.split(alike.iter().copied());
            }
        }
        self.changed.reset([]);
        for range in self.splits.end_round().collect::<Vec<_>>() {
            for &state in self.splits.states(range) {
                self.changed.insert(state);
                self.incoming.to(state).iter().for_each(|edge| _ = self.changed.insert(edge.source));
            }
        }
        Ok(())
    }

    /// Renews the signatures in the region, which lies in `block`, and of what reaches it silently in there.
    ///
    /// Adds the states whose signature is new to `signed` as one list. Returns the work done.
    fn sign(&mut self, block: u32, signed: &mut Vec<Vec<State>>) -> Result<usize, Limit> {
        let (mut next, mut total) = (0, 0);
        while let Some(&state) = self.region.states().get(next) {
            next += 1;
            let silent = self.incoming.to(state).iter().filter(|edge| edge.label == Label::TAU);
            for edge in silent.filter(|edge| self.splits.block(edge.source) == block) {
                self.region.insert(edge.source);
            }
        }
        let mut states = self.region.states().to_vec();
        states.sort_unstable_by_key(|state| self.heights[state.index()]);
        let (mut signature, mut last) = (Vec::new(), self.signatures[states[0].index()].clone());
        let old = last.clone();
        for &state in &states {
            signature.clear();
            for Step { label, target } in self.lts.steps(state) {
                match (label, self.splits.block(target)) {
                    (Label::TAU, _) if target == state => signature.push(DIVERGENCE),
                    (Label::TAU, to) if to == block => signature.extend(&*self.signatures[target.index()]),
                    (_, to) => signature.push(scramble(label, to)),
                }
            }
            total += 1 + signature.len();
            self.effort.spend(1 + signature.len())?;
            signature.sort();
            signature.dedup();
            signature.truncate(self.length);
            if *last != signature {
                last = signature[..].into();
            }
            self.signatures[state.index()] = last.clone();
        }
        states.retain(|state| self.signatures[state.index()] != old);
        signed.push(states);
        Ok(total)
    }
}

/// A one-to-one code for a move, which is never [`DIVERGENCE`].
fn scramble(label: Label, block: u32) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = (u64::from(label.0) << 32 | u64::from(block + 1)).wrapping_mul(ODD);
    (mixed ^ mixed >> 32).wrapping_mul(ODD)
}

/// A topological numbering of the silent steps (Kahn 1962), which in a quotient have no cycles but loops.
fn heights(lts: &Lts, incoming: &Incoming) -> Vec<u32> {
    let below = |state| lts.targets(state, Label::TAU).filter(|&next| next != state).count();
    let mut below: Vec<usize> = lts.states().map(below).collect();
    let mut ready: Vec<State> = lts.states().filter(|state| below[state.index()] == 0).collect();
    let mut heights = vec![0; lts.state_count()];
    for height in 0.. {
        let Some(state) = ready.pop() else { break };
        heights[state.index()] = height;
        for edge in incoming.to(state).iter().filter(|edge| edge.label == Label::TAU && edge.source != state)
        {
            below[edge.source.index()] -= 1;
            ready.extend((below[edge.source.index()] == 0).then_some(edge.source));
        }
    }
    heights
}
