//! The stages of branching bisimilarity, for the systems on which the rounds of the refinement gave up.
//!
//! Each round splits blocks by the signatures of Blom and Orzan (2003), on a system that is its own
//! quotient. Only states whose signature may have changed are looked at. Any order of splits gives a
//! right formula, which leaves room to avoid the quadratic cases: long signatures are cut short, and
//! blocks that cost much and yield little wait until last.

use std::rc::Rc;

use bitvec::vec::BitVec;

use super::splits::{Incoming, Splits};
use crate::base::limits::{Effort, Limit, Limits};
use crate::system::equivalence::refine::Lineage;
use crate::system::lts::{Label, Lts, Region, State, Step};

// Tests take low values, so that small systems wait and are cut too.
/// No block waits in these first rounds, so that a short reason is found where there is one.
const PROMPT_ROUNDS: usize = if cfg!(test) { 1 } else { 32 };
/// A block is costly if one changed state caused more work than this.
const COSTLY: usize = if cfg!(test) { 4 } else { 256 };
/// The length at which signatures are cut at first.
const FIRST_LENGTH: usize = if cfg!(test) { 2 } else { 32 };
/// Stands in a signature for an endless run of silent steps within the block.
const DIVERGENCE: u64 = 0;

/// The rounds up to the first that has parted `state` from all `others`.
pub(super) fn stages(lts: &Lts, state: State, others: &[State], limits: &Limits) -> Result<Lineage, Limit> {
    let mut signer = Signer::new(lts, limits);
    for &other in others {
        while signer.splits.block(state) == signer.splits.block(other) {
            signer.round()?;
        }
    }
    Ok(signer.splits.into_lineage())
}

/// A signature that is cut: the first so many moves of a state, in a scrambled order so that a cut leaves a fair sample.
type Prefix = Rc<[u64]>;

struct Signer<'a> {
    lts: &'a Lts,
    incoming: Incoming,
    /// Each silent step to another state goes down in height.
    heights: Vec<u32>,
    splits: Splits,
    /// As they were last worked out. All states of a block have the same.
    signatures: Vec<Prefix>,
    length: usize,
    /// The states with a step whose target has changed its block.
    changed: Region,
    waiting: Vec<State>,
    costly: BitVec,
    region: Region,
    effort: Effort<'a>,
}

impl<'a> Signer<'a> {
    fn new(lts: &'a Lts, limits: &'a Limits) -> Self {
        let incoming = Incoming::new(lts);
        let mut changed = Region::new(lts);
        changed.reset(lts.states());
        Self {
            lts,
            heights: heights(lts, &incoming),
            incoming,
            splits: Splits::new(lts),
            signatures: vec![Prefix::default(); lts.state_count()],
            length: FIRST_LENGTH,
            changed,
            waiting: Vec::new(),
            costly: BitVec::repeat(false, lts.state_count()),
            region: Region::new(lts),
            effort: Effort::new(limits),
        }
    }

    fn round(&mut self) -> Result<(), Limit> {
        let is_idle = self.changed.states().is_empty();
        if is_idle {
            self.wake();
        }
        let may_wait = !is_idle && self.splits.round() > PROMPT_ROUNDS;
        let signature_changed = self.sign_changed(may_wait)?;
        self.split(signature_changed);
        self.find_changed();
        Ok(())
    }

    /// Finds work when the last round split nothing.
    fn wake(&mut self) {
        if self.waiting.is_empty() {
            // What is still together differs only beyond the cut.
            self.length = self.length.saturating_mul(8);
            self.changed.reset(self.lts.states());
        } else {
            self.changed.reset(self.waiting.drain(..));
        }
    }

    /// Signs the changed states, block by block. Gives for each block the states whose signature is new.
    fn sign_changed(&mut self, may_wait: bool) -> Result<Vec<Vec<State>>, Limit> {
        self.effort.spend(self.changed.states().len())?;
        let open = self.changed.states().iter().filter(|&&state| !self.splits.is_alone(state));
        let mut by_block: Vec<_> = open.map(|&state| (self.splits.block(state), state)).collect();
        by_block.sort_unstable();
        let mut signed = Vec::new();
        for members in by_block.chunk_by(|a, b| a.0 == b.0) {
            let (block, states) = (members[0].0, members.iter().map(|&(_, state)| state));
            if may_wait && self.costly[block as usize] {
                self.waiting.extend(states);
            } else {
                self.region.reset(states);
                let work = self.sign(block, &mut signed)?;
                self.costly.set(block as usize, work > COSTLY * members.len());
            }
        }
        Ok(signed)
    }

    /// Gives each new signature a block.
    fn split(&mut self, signed: Vec<Vec<State>>) {
        let signature = |state: &State| &self.signatures[state.index()];
        for mut states in signed {
            states.sort_by_key(signature);
            for alike in states.chunk_by(|a, b| signature(a) == signature(b)) {
                self.splits.split(alike.iter().copied());
            }
        }
    }

    /// Ends the round. The states of its new blocks have changed, and so have those that step into them.
    fn find_changed(&mut self) {
        self.changed.reset([]);
        for range in self.splits.end_round().collect::<Vec<_>>() {
            for &state in self.splits.states(range) {
                self.changed.insert(state);
                self.incoming.to(state).iter().for_each(|edge| _ = self.changed.insert(edge.source));
            }
        }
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
