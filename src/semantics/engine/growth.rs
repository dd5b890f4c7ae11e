//! Tells what keeps growing in a process that outgrows a limit.

use std::collections::BTreeMap;

use bitvec::vec::BitVec;

use super::{Engine, Id, Shape};
use crate::data::{Sort, Value};

/// The least size that is worth a mention.
const LARGE: u64 = 16;

/// A way in which a state can be large. Of those that grow, the first is named.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Measure {
    Threads,
    Copies(Id),
    Argument(String, usize),
    ControlState(String),
    Depth,
    Sequence,
}

impl Engine {
    /// What grows from each of these states on one path to the next, if anything.
    pub(in crate::semantics) fn growth(&mut self, states: [Id; 3]) -> Option<String> {
        let [early, middle, late] = states.map(|state| self.measures(state));
        let grows = |(measure, size): &(&Measure, &u64)| {
            let [early, middle] = [&early, &middle].map(|sizes| sizes.get(measure).copied().unwrap_or(0));
            // The path doubles from one to the next. What is bounded hardly gains a quarter both times.
            early > 0 && early + early / 4 < middle && middle + middle / 4 < **size && **size >= LARGE
        };
        let (measure, size) = late.iter().find(grows)?;
        Some(match measure {
            Measure::Threads => format!("the number of threads, now {size}"),
            Measure::Copies(term) => {
                format!("the number of parallel copies of `{}`, now {size}", self.term(*term).abbreviated(60))
            }
            Measure::Argument(name, position) => format!("argument {} of `{name}`", position + 1),
            Measure::ControlState(key) => format!("`{key}` in the control state"),
            Measure::Depth => format!("the nesting of operators, now {size} deep"),
            Measure::Sequence => format!("the sequence that is still to be done, now {size} long"),
        })
    }

    fn measures(&self, state: Id) -> BTreeMap<Measure, u64> {
        let mut sizes = BTreeMap::from([(Measure::Depth, u64::from(self.store.depth(state)))]);
        let mut note = |measure, size: u64| {
            _ = sizes.entry(measure).and_modify(|old| *old = size.max(*old)).or_insert(size)
        };
        // Operands are older than their term, so their numbers are smaller.
        let mut seen: BitVec = BitVec::repeat(false, state.index() + 1);
        let (mut pending, mut links) = (vec![state], 1);
        while let Some(term) = pending.pop() {
            match self.store.shape(term) {
                Shape::Sequence(..) => links += 1,
                Shape::Merge(bag) => self
                    .store
                    .bag(bag)
                    .iter()
                    .for_each(|&(id, copies)| note(Measure::Copies(id), copies.into())),
                Shape::Call(call) => {
                    let (_, sorts, _) = self.spec.heading(self.store.callee(call) as usize);
                    let call = self.call_value(call);
                    let (name, arguments) = call.as_named().unwrap_or_default();
                    for (position, argument) in arguments.iter().enumerate() {
                        if !matches!(sorts[position], Sort::Integer(low, high) if i64::MIN < low && high < i64::MAX)
                        {
                            note(Measure::Argument(name.to_owned(), position), weight(argument));
                        }
                    }
                }
                Shape::Interleave(scheduler, threads) => {
                    note(Measure::Threads, self.store.list(threads).len() as u64);
                    for (key, value) in self.schedulers.scheduling(scheduler).state.iter() {
                        note(Measure::ControlState(key.to_string()), weight(value));
                    }
                }
                _ => {}
            }
            pending.extend(
                self.operands(term).into_iter().filter(|operand| !seen.replace(operand.index(), true)),
            );
        }
        note(Measure::Sequence, links);
        sizes
    }
}

fn weight(value: &Value) -> u64 {
    value.parts().iter().map(weight).fold(value.as_int().map_or(1, i64::unsigned_abs), u64::saturating_add)
}
