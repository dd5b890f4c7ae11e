//! Remembers the results of calls and the solutions of sums, where that pays, in bounded memory.

use rustc_hash::FxHashMap;

use super::Datum;
use super::store::{NodeKind, hash};
use crate::base::table::Table;

/// The most arguments of a call that is remembered.
const WIDTH: usize = 6;
/// The most calls that are remembered.
const MAX_CALLS: usize = 1 << 16;
/// Calls that take less work than this keep to so many places, which stay in the processor's cache.
const CHEAP: (u32, usize) = (24, 1 << 12);
/// The most data in the sums that are remembered.
const MAX_SOLVED: usize = 1 << 19;

/// Keeps count of the work that remembering saves for one function or sum, against what it costs. It
/// is switched off when it makes a loss, and tried again after ever longer rests.
#[derive(Clone, Copy)]
pub(super) struct Account {
    balance: i32,
    /// The recent work in one evaluation, where one look into the memo counts as 1.
    cost: u32,
    /// How many evaluations to let pass, now and at the next loss.
    rest: u32,
    next_rest: u32,
}

const CREDIT: i32 = 2000;

impl Default for Account {
    fn default() -> Self {
        Self { balance: CREDIT, cost: 0, rest: 0, next_rest: 8 * CREDIT as u32 }
    }
}

impl Account {
    #[inline(always)]
    pub(super) fn is_open(&mut self) -> bool {
        let is_open = self.rest == 0;
        self.rest -= u32::from(!is_open);
        is_open
    }

    #[inline(always)]
    pub(super) fn hit(&mut self) {
        self.book(self.cost as i32 - 1);
    }

    #[inline(always)]
    pub(super) fn miss(&mut self, work: usize) {
        self.cost = (3 * self.cost + work.min(1 << 20) as u32).div_ceil(4);
        self.book(-1);
    }

    #[inline(always)]
    fn book(&mut self, gain: i32) {
        self.balance = (self.balance + gain).min(16 * CREDIT);
        if self.balance < 0 {
            (self.balance, self.rest, self.next_rest) =
                (CREDIT, self.next_rest, (2 * self.next_rest).min(1 << 22));
        }
    }
}

/// A body and its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct CallQuestion(u32, [Datum; WIDTH]);

impl CallQuestion {
    const NONE: Self = Self(u32::MAX, [Datum::FALSE; WIDTH]);

    #[inline(always)]
    pub(super) fn new(body: u32, arguments: &[Datum]) -> Option<Self> {
        let padded = std::array::from_fn(|k| arguments.get(k).copied().unwrap_or(Datum::FALSE));
        (arguments.len() <= WIDTH).then_some(Self(body, padded))
    }

    pub(super) fn arguments(&self) -> impl Iterator<Item = Datum> {
        self.1.into_iter()
    }
}

#[derive(Default)]
pub(super) struct Memo {
    /// Each question has one place, and takes it from any other.
    calls: Vec<(CallQuestion, Datum)>,
    stored: usize,
    pub(super) bodies: Vec<Account>,
    pub(super) sums: Vec<Account>,
    solved: Vec<Solved>,
    solved_table: Table,
    /// For each solved sum the values that it read, and then its solutions.
    words: Vec<Datum>,
    /// A long list and an element, with the list that ends in it. The store is larger than this.
    pub(super) appended: FxHashMap<(Datum, Datum), Datum>,
}

#[derive(Clone, Copy)]
struct Solved {
    sum: u32,
    start: u32,
    end: u32,
    count: u32,
}

/// The account with this number.
#[inline(always)]
pub(super) fn account(accounts: &mut Vec<Account>, index: u32) -> &mut Account {
    if accounts.len() <= index as usize {
        accounts.resize(index as usize + 1, Account::default());
    }
    &mut accounts[index as usize]
}

impl Memo {
    #[inline(always)]
    fn place(&self, question: &CallQuestion) -> usize {
        let most = if self.bodies[question.0 as usize].cost < CHEAP.0 { CHEAP.1 } else { MAX_CALLS };
        hash(NodeKind::Term, question.0, &question.1) as usize & self.calls.len().min(most).wrapping_sub(1)
    }

    #[inline(always)]
    pub(super) fn result(&self, question: &CallQuestion) -> Option<Datum> {
        self.calls.get(self.place(question)).filter(|entry| entry.0 == *question).map(|entry| entry.1)
    }

    pub(super) fn remember(&mut self, question: CallQuestion, result: Datum) {
        self.stored += 1;
        if 2 * self.stored > self.calls.len() && self.calls.len() < MAX_CALLS {
            self.calls = vec![(CallQuestion::NONE, Datum::FALSE); (4 * self.calls.len()).max(64)];
        }
        let place = self.place(&question);
        self.calls[place] = (question, result);
    }

    /// The solutions of `sum` for the values that it reads, and their number.
    pub(super) fn solutions(&self, sum: u32, read: &[Datum]) -> Option<(&[Datum], usize)> {
        let words = |one: &Solved| &self.words[one.start as usize..one.end as usize];
        let is_it = |at: usize| self.solved[at].sum == sum && words(&self.solved[at]).starts_with(read);
        let found = &self.solved[self.solved_table.find(hash(NodeKind::Term, sum, read), is_it)? as usize];
        Some((&words(found)[read.len()..], found.count as usize))
    }

    pub(super) fn remember_solutions(&mut self, sum: u32, read: &[Datum], solutions: &[Datum], count: usize) {
        if solutions.len() > MAX_SOLVED / 4 {
            return;
        }
        if self.words.len() + 8 * self.solved.len() > MAX_SOLVED {
            self.words.clear();
            self.solved.clear();
            self.solved_table = Table::default();
        }
        let start = self.words.len() as u32;
        self.words.extend(read.iter().chain(solutions));
        self.solved.push(Solved { sum, start, end: self.words.len() as u32, count: count as u32 });
        self.solved_table.number(hash(NodeKind::Term, sum, read), |_| false);
    }
}
