//! The levels of strong bisimilarity: two states agree at level k if no formula of depth k parts them.
//!
//! This is the algorithm of Paige and Tarjan (1987) with its splitters taken in rounds, so that round
//! k yields exactly level k. It takes O(m log n) however many rounds there are.

use super::splits::{Incoming, Splits};
use super::{Attack, Modality, Strategy, formula};
use crate::equivalence::Pair;
use crate::formula::Formula;
use crate::limits::{Limit, Limits};
use crate::lts::{Label, Lts, State};

/// The levels, up to the first that parts the states of a pair.
pub(crate) struct Levels<'a> {
    pair: &'a Pair,
    splits: Splits,
}

impl<'a> Levels<'a> {
    /// Stops at level `deepest` if the pair has not parted before.
    pub(crate) fn new(pair: &'a Pair, deepest: usize, limits: &Limits) -> Result<Self, Limit> {
        let mut splits = Splits::new(&pair.lts);
        if deepest == 0 {
            return Ok(Self { pair, splits });
        }
        let mut refiner = Refiner::new(&pair.lts);
        refiner.split_by_labels(&pair.lts, &mut splits);
        let mut splitters = Vec::new();
        while (splits.round() as usize) < deepest && splits.block(pair.left) == splits.block(pair.right) {
            splitters.extend(splits.next_round());
            if splitters.is_empty() {
                break;
            }
            for splitter in splitters.drain(..) {
                limits.poll()?;
                refiner.gather(splits.states(splitter));
                refiner.split(&mut splits);
            }
        }
        Ok(Self { pair, splits })
    }

    /// The least depth of a formula that parts the pair, if that level was reached.
    pub(crate) fn depth(&self) -> Option<usize> {
        self.splits.parting(self.pair.left, self.pair.right).map(|round| round as usize)
    }

    /// A formula of that depth, in which a step of the pair's system is a `modality` of `lts`.
    pub(crate) fn formula(&self, modality: Modality, lts: &Lts, limits: &Limits) -> Result<Formula, Limit> {
        let mut strategy = Shallowest { levels: self, modality };
        let first = strategy.attack(self.pair.left, self.pair.right);
        formula(&mut strategy, first, lts, limits)
    }
}

struct Shallowest<'a> {
    levels: &'a Levels<'a>,
    modality: Modality,
}

impl Strategy for Shallowest<'_> {
    fn rank(&self, first: State, second: State) -> u32 {
        self.levels.splits.parting(first, second).expect("only states that differ are explained")
    }

    fn attack(&mut self, first: State, second: State) -> Attack {
        let (Levels { pair, splits }, before) = (self.levels, self.rank(first, second) - 1);
        Attack::unmatched_step(&pair.lts, first, second, self.modality, |state| splits.class(state, before))
            .expect("states part because their steps differ at the level before")
    }

    /// A formula of depth k has one value on each class of level k.
    fn key(&self, first: State, second: State) -> (State, State) {
        let (splits, level) = (&self.levels.splits, self.rank(first, second));
        (splits.class(first, level), splits.class(second, level))
    }
}

/// A counter that is not kept, because the state has just one step with that label.
const SINGLE: u32 = u32::MAX;

/// Counts the steps of one state with one label into one block.
#[derive(Clone, Copy)]
struct Counter {
    steps: u32,
    /// The counter that takes over the steps into the present splitter, or [`SINGLE`].
    successor: u32,
}

struct Refiner {
    /// The note of an edge is its counter.
    incoming: Incoming<u32>,
    counters: Vec<Counter>,
    spare: Vec<u32>,
    /// For each label, the states that step into the splitter by it, with their old counters.
    sources: Vec<Vec<(State, u32)>>,
    /// The labels that have sources.
    labels: Vec<Label>,
}

impl Refiner {
    fn new(lts: &Lts) -> Self {
        let mut counters = Vec::new();
        let incoming = Incoming::new(lts, |steps| {
            counters.extend((steps > 1).then_some(Counter { steps: steps as u32, successor: SINGLE }));
            if steps > 1 { counters.len() as u32 - 1 } else { SINGLE }
        });
        let sources = vec![Vec::new(); lts.labels().len()];
        Self { incoming, counters, spare: Vec::new(), sources, labels: Vec::new() }
    }

    fn split_by_labels(&mut self, lts: &Lts, splits: &mut Splits) {
        let mut sources = vec![Vec::new(); lts.labels().len()];
        for state in lts.states() {
            let by_label = lts.row(state).chunk_by(|a, b| a.label == b.label);
            by_label.for_each(|steps| sources[steps[0].label.index()].push(state));
        }
        sources.into_iter().for_each(|states| splits.split(states));
    }

    /// Finds the sources of the steps into `splitter`, and moves those steps to counters of their own.
    fn gather(&mut self, splitter: &[State]) {
        for &target in splitter {
            for edge in self.incoming.to_mut(target) {
                let (old, sources) = (edge.note, &mut self.sources[edge.label.index()]);
                self.labels.extend(sources.is_empty().then_some(edge.label));
                if old == SINGLE {
                    sources.push((edge.source, old));
                    continue;
                }
                if self.counters[old as usize].successor == SINGLE {
                    sources.push((edge.source, old));
                    self.counters[old as usize].successor = self.spare.pop().unwrap_or_else(|| {
                        self.counters.push(Counter { steps: 0, successor: SINGLE });
                        self.counters.len() as u32 - 1
                    });
                }
                self.counters[old as usize].steps -= 1;
                edge.note = self.counters[old as usize].successor;
                self.counters[edge.note as usize].steps += 1;
            }
        }
    }

    /// Parts the sources from the rest, and those that also step into what remains of the old block from those.
    fn split(&mut self, splits: &mut Splits) {
        for label in self.labels.drain(..) {
            let sources = &mut self.sources[label.index()];
            splits.split(sources.iter().map(|&(source, _)| source));
            splits.split(sources.drain(..).filter_map(|(source, old)| {
                let counter = self.counters.get_mut(old as usize)?;
                counter.successor = SINGLE;
                self.spare.extend((counter.steps == 0).then_some(old));
                (counter.steps > 0).then_some(source)
            }));
        }
    }
}
