//! States as terms of the engine, which suits any process.

use super::{Rows, Space};
use crate::error::Result;
use crate::limits::Limit;
use crate::lts::{State, Step};
use crate::semantics::{Engine, Id, Move};

pub(super) struct Terms {
    states: Vec<Id>,
    /// For each term its number as a state plus one, or 0.
    numbers: Vec<u32>,
    moves: Vec<Move>,
}

impl Terms {
    pub(super) fn new(initial: Id) -> Self {
        let mut terms = Self { states: Vec::new(), numbers: Vec::new(), moves: Vec::new() };
        terms.number(initial);
        terms
    }

    fn number(&mut self, term: Id) -> State {
        if self.numbers.len() <= term.index() {
            self.numbers.resize(term.index() + 1024, 0);
        }
        let number = &mut self.numbers[term.index()];
        if *number == 0 {
            self.states.push(term);
            *number = self.states.len() as u32;
        }
        State(*number - 1)
    }
}

impl Space for Terms {
    fn expand(&mut self, engine: &mut Engine, first: u32, rows: &mut Rows) -> Result<()> {
        rows.fill(first as usize..self.states.len(), |state, steps| {
            self.moves.clear();
            let terminates = engine.push_moves(self.states[state], &mut self.moves)?;
            for at in 0..self.moves.len() {
                let Move { action, target, .. } = self.moves[at];
                steps.push(Step { label: engine.alphabet.label(action), target: self.number(target) });
            }
            Ok(terminates)
        })
    }

    fn term(&self, _: &mut Engine, number: u32) -> Result<Id, Limit> {
        Ok(self.states[number as usize])
    }
}
