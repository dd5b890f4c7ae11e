//! Random finite terms, and the parameters of their operators.

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::world::World;
use crate::language::strategy::{Event, Inactive, Scheduling};
use crate::language::term::Operator::{Choice, CommunicationMerge, LeftMerge, Merge, Sequence};
use crate::language::term::{ActionSet, Relabelling, Term};
use crate::system::label::Action;

/// The most places for a constant in a term.
const MAX_LEAVES: usize = 6;
/// The most actions in a plain sequence.
const MAX_RUN: usize = 12;
const MAX_THREADS: usize = 4;
/// One in so many choices of three threads or more is kept. With whole histories, each order of turns is a state.
const WIDE_CHOICE_ODDS: usize = 16;

pub(super) struct TermSource<'a> {
    random: &'a mut ChaCha8Rng,
    pub(super) world: &'a World,
    max_leaves: usize,
    /// Whether `hide` and `rename` occur, which the paper's theorems are not about.
    pub(super) beyond_the_paper: bool,
}

impl<'a> TermSource<'a> {
    /// A generator for sample `number`. The first few are small.
    pub(super) fn new(random: &'a mut ChaCha8Rng, world: &'a World, number: usize) -> Self {
        Self { random, world, max_leaves: MAX_LEAVES.min(2 + number / 4), beyond_the_paper: true }
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    pub(super) fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices.choose(self.random).expect("something to choose from").clone()
    }

    /// A term with any of the operators.
    pub(super) fn term(&mut self) -> Term {
        // Only a long run uses up the turns that a strategy gives in a row.
        if self.max_leaves == MAX_LEAVES && self.below(16) == 0 {
            let length = 2 + self.below(MAX_RUN - 1);
            return Term::row(Sequence, (0..length).map(|_| Term::action(self.action())).collect());
        }
        let leaves = 1 + self.below(self.max_leaves);
        self.term_with(leaves)
    }

    /// A term of about half that size, for a place among several.
    pub(super) fn small_term(&mut self) -> Term {
        let leaves = 1 + self.below(self.max_leaves / 2);
        self.term_with(leaves)
    }

    fn term_with(&mut self, leaves: usize) -> Term {
        let operator = match self.below(if leaves == 1 { 11 } else { 16 }) {
            0 => return Term::relabel(self.relabelling(), self.term_with(leaves)),
            // Terms that can both terminate and go on are what sets this algebra apart from ACP.
            10 | 11 => return Term::binary(Choice, self.term_with(leaves), Term::empty()),
            _ if leaves == 1 => return self.leaf(),
            1..=3 => {
                let (scheduling, n) = self.scheduling();
                let is_positional = self.below(4) == 0;
                let turn = is_positional.then(|| 1 + self.below(n));
                let threads = (0..n).map(|_| self.term_with((leaves - 1).div_ceil(n))).collect();
                return Term::interleave(Scheduling { turn, ..scheduling }, threads);
            }
            4 | 5 => Choice,
            6..=9 => Sequence,
            _ => self.pick(&[Merge, Merge, LeftMerge, CommunicationMerge]),
        };
        let left = 1 + self.below(leaves - 1);
        Term::binary(operator, self.term_with(left), self.term_with(leaves - left))
    }

    fn leaf(&mut self) -> Term {
        if self.below(7) == 0 { Term::empty() } else { self.constant() }
    }

    /// An action or `delta`.
    pub(super) fn constant(&mut self) -> Term {
        if self.below(12) == 0 { Term::inaction() } else { Term::action(self.action()) }
    }

    pub(super) fn action(&mut self) -> Action {
        let world = self.world;
        match self.below(20) {
            0 => Action::tau(),
            1 => self.pick(&world.control).trace(),
            2 if !world.requests.is_empty() => self.pick(&world.requests).trace(),
            3 | 4 if !world.requests.is_empty() => self.pick(&world.requests),
            5..=9 => self.pick(&world.control),
            _ => self.pick(&world.ordinary),
        }
    }

    fn relabelling(&mut self) -> Relabelling {
        match self.below(4) {
            0 if self.beyond_the_paper => Relabelling::Hide(self.set()),
            1 if self.beyond_the_paper => self.renaming(),
            _ => Relabelling::Encap(self.set()),
        }
    }

    pub(super) fn set(&mut self) -> ActionSet {
        if self.below(10) == 0 { ActionSet::All } else { (0..self.below(4)).map(|_| self.action()).collect() }
    }

    pub(super) fn renaming(&mut self) -> Relabelling {
        let world = self.world;
        let entries = (0..=self.below(2)).map(|_| (self.action(), self.pick(&world.ordinary)));
        Relabelling::Rename(Arc::new(entries.collect()))
    }

    /// A plain operator, and its number of threads.
    pub(super) fn scheduling(&mut self) -> (Scheduling, usize) {
        loop {
            let (scheduling, n) = self.any_scheduling();
            let is_wide = scheduling.candidates(n).is_ok_and(|candidates| candidates.len() > 2);
            if !is_wide || self.below(WIDE_CHOICE_ODDS) == 0 {
                return (scheduling, n);
            }
        }
    }

    /// The history and control state come from a few random turns, since only a strategy knows what its
    /// states look like. Now and then the history is then replaced by an unrelated one.
    fn any_scheduling(&mut self) -> (Scheduling, usize) {
        let world = self.world;
        let mut scheduling = Scheduling::new(self.pick(&world.strategies));
        let mut n = 1 + self.below(MAX_THREADS - 1);
        for _ in 0..self.below(6) {
            let action = if self.below(2) == 0 { self.pick(&world.control) } else { self.action() };
            let (event, after) = match self.below(6) {
                0 => (Event::Termination, n - 1),
                _ => (Event::Action(&action), n + usize::from(action.created().is_some())),
            };
            if (1..=MAX_THREADS).contains(&after)
                && let Ok(next) = scheduling.after(n, 1 + self.below(n), event)
            {
                (scheduling, n) = (next, after);
            }
        }
        if self.below(5) == 0 {
            let threads = 1 + self.below(MAX_THREADS);
            scheduling.history = (0..self.below(4)).map(|_| (1 + self.below(threads), threads)).collect();
        }
        scheduling.inactive = self.pick(&[Inactive::Stop, Inactive::Stop, Inactive::Defer]);
        (scheduling, n)
    }

    /// A plain `si` with random threads.
    pub(super) fn interleaving(&mut self) -> Term {
        let (scheduling, n) = self.scheduling();
        Term::interleave(scheduling, (0..n).map(|_| self.small_term()).collect())
    }

    /// A term that is bisimilar to `term`, and written otherwise.
    pub(super) fn variant(&mut self, term: &Term) -> Term {
        let operands = term.node().operands().count();
        if operands > 0 && self.below(2) == 0 {
            let index = self.below(operands);
            return term.with_operand(index, self.variant(term.operand(index)));
        }
        let x = term.clone();
        match self.below(6) {
            0 => Term::binary(Choice, x.clone(), x),
            1 => Term::binary(Choice, Term::binary(Sequence, Term::inaction(), self.leaf()), x),
            2 => Term::binary(Sequence, x, Term::empty()),
            3 => Term::binary(Merge, Term::empty(), x),
            4 => Term::relabel(Relabelling::Encap(ActionSet::from_iter([])), x),
            _ => Term::binary(Choice, x.clone(), Term::binary(LeftMerge, x, Term::empty())),
        }
    }

    /// `term` with one constant or name replaced, which may or may not change its behaviour.
    pub(super) fn near_miss(&mut self, term: &Term) -> Term {
        match term.node().operands().count() {
            0 => self.leaf(),
            operands => {
                let index = self.below(operands);
                term.with_operand(index, self.near_miss(term.operand(index)))
            }
        }
    }
}
