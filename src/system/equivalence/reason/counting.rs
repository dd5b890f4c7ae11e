//! The levels of strong bisimilarity, for the systems on which rounds of signatures would be quadratic.
//!
//! This is the algorithm of Paige and Tarjan (1987) with its splitters taken in rounds, so that round
//! k yields exactly level k. It takes O(m log n) however many rounds there are.

use super::splits::{Incoming, Splits};
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::Pair;
use crate::system::equivalence::refine::Lineage;
use crate::system::lts::{Label, Lts, State};

/// The levels up to the first that parts `pair`, which must not be bisimilar.
pub(super) fn levels(pair: &Pair, limits: &Limits) -> Result<Lineage, Limit> {
    let (mut refiner, mut splitters) = (Counting::new(&pair.lts), Vec::new());
    refiner.split();
    loop {
        splitters.extend(refiner.splits.end_round());
        if refiner.splits.block(pair.left) != refiner.splits.block(pair.right) {
            return Ok(refiner.splits.into_lineage());
        }
        assert!(!splitters.is_empty(), "states that are not bisimilar part at some level");
        for splitter in splitters.drain(..) {
            limits.poll()?;
            refiner.gather(splitter);
            refiner.split();
        }
    }
}

/// Counts the steps of one state with one label into one block.
#[derive(Clone, Copy, Default)]
struct Counter {
    steps: u32,
    /// The counter that takes over the steps into the present splitter.
    successor: Option<u32>,
}

struct Counting {
    splits: Splits,
    incoming: Incoming,
    /// The counter of each transition.
    counted_by: Vec<u32>,
    counters: Vec<Counter>,
    spare: Vec<u32>,
    /// For each label, the states that step into the splitter by it, with their old counters.
    sources: Vec<Vec<(State, u32)>>,
    /// The labels that have sources.
    labels: Vec<Label>,
}

impl Counting {
    /// The first splitter, all states, is gathered already.
    fn new(lts: &Lts) -> Self {
        let mut sources = vec![Vec::new(); lts.labels().len()];
        let (mut counted_by, mut counters) = (Vec::with_capacity(lts.transition_count()), Vec::new());
        for state in lts.states() {
            for steps in lts.row(state).chunk_by(|a, b| a.label == b.label) {
                sources[steps[0].label.index()].push((state, counters.len() as u32));
                counted_by.extend(steps.iter().map(|_| counters.len() as u32));
                counters.push(Counter { steps: steps.len() as u32, successor: None });
            }
        }
        let (splits, incoming) = (Splits::new(lts), Incoming::new(lts));
        let labels = lts.labels().iter().map(|(label, _)| label).collect();
        Self { splits, incoming, counted_by, counters, spare: Vec::new(), sources, labels }
    }

    /// Finds the sources of the steps into `splitter`, and moves those steps to counters of their own.
    fn gather(&mut self, splitter: std::ops::Range<u32>) {
        for edge in self.splits.states(splitter).iter().flat_map(|&target| self.incoming.to(target)) {
            let old = self.counted_by[edge.place as usize];
            let new = self.counters[old as usize].successor.unwrap_or_else(|| {
                let sources = &mut self.sources[edge.label.index()];
                self.labels.extend(sources.is_empty().then_some(edge.label));
                sources.push((edge.source, old));
                self.spare.pop().unwrap_or_else(|| {
                    self.counters.push(Counter::default());
                    self.counters.len() as u32 - 1
                })
            });
            self.counted_by[edge.place as usize] = new;
            self.counters[old as usize] =
                Counter { steps: self.counters[old as usize].steps - 1, successor: Some(new) };
            self.counters[new as usize].steps += 1;
        }
    }

    /// Parts the sources from the rest, and then by whether they still step into what is left of the old block.
    fn split(&mut self) {
        for label in self.labels.drain(..) {
            let sources = &mut self.sources[label.index()];
            self.splits.split(sources.iter().map(|&(source, _)| source));
            self.splits.split(sources.drain(..).filter_map(|(source, old)| {
                let counter = &mut self.counters[old as usize];
                counter.successor = None;
                self.spare.extend((counter.steps == 0).then_some(old));
                (counter.steps == 0).then_some(source)
            }));
        }
    }
}
