//! The values that the evaluator has worked out.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::Subformula;
use crate::system::lts::State;

/// What an entry of a hash table costs, in elementary steps.
const ENTRY_COST: usize = 8;

/// For each operation, its values at some states: in one shared table while they are few, then two bits a state.
pub(super) struct Known {
    state_count: usize,
    operations: Vec<KnownValues>,
    few: FxHashMap<(u32, State), bool>,
}

#[derive(Default)]
struct KnownValues {
    /// How many are in the shared table.
    few: u32,
    /// For each state, whether the value is known, and the value.
    many: Option<Box<BitVec>>,
}

impl Known {
    pub(super) fn new(state_count: usize) -> Self {
        Self { state_count, operations: Vec::new(), few: FxHashMap::default() }
    }

    pub(super) fn value(&self, operation: Subformula, state: State) -> Option<bool> {
        let value = match self.operations.get(operation.index()) {
            _ if operation.index() == Subformula::TRUE.index() => true,
            Some(KnownValues { many: Some(bits), .. }) if bits[2 * state.index()] => {
                bits[2 * state.index() + 1]
            }
            Some(KnownValues { few: 1.., .. }) => *self.few.get(&(operation.index() as u32, state))?,
            _ => return None,
        };
        Some(value != operation.is_negated())
    }

    pub(super) fn is_true(&self, operation: Subformula, state: State) -> bool {
        self.value(operation, state) == Some(true)
    }

    /// Keeps the `values` of `operation` at `states`, and tells the work done.
    pub(super) fn record(&mut self, operation: Subformula, states: &[State], values: &[bool]) -> usize {
        self.operations.resize_with(self.operations.len().max(operation.index() + 1), KnownValues::default);
        let known = &mut self.operations[operation.index()];
        if known.many.is_none() && known.few as usize + states.len() <= 4 + self.state_count / 128 {
            known.few += states.len() as u32;
            let keys = states.iter().map(|&state| (operation.index() as u32, state));
            self.few.extend(keys.zip(values.iter().copied()));
            return ENTRY_COST * states.len();
        }
        let bits = known.many.get_or_insert_with(|| Box::new(BitVec::repeat(false, 2 * self.state_count)));
        for (state, &value) in states.iter().zip(values) {
            bits.set(2 * state.index(), true);
            bits.set(2 * state.index() + 1, value);
        }
        ENTRY_COST * states.len() / 2
    }
}
