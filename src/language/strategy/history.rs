//! Interleaving histories.

use std::fmt;

use itertools::Itertools;
use smallvec::SmallVec;

/// An interleaving history: for each turn so far, the pair of the thread that got it and the number
/// of threads after it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct History {
    /// Neighbours differ in their pair, so that equal histories are stored alike.
    repeats: SmallVec<[Repeat; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Repeat {
    pair: (u32, u32),
    times: u32,
}

impl History {
    /// The pairs, oldest first.
    pub fn pairs(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        self.repeats.iter().flat_map(|&Repeat { pair: (thread, threads), times }| {
            std::iter::repeat_n((thread as usize, threads as usize), times as usize)
        })
    }

    /// The thread that had the last turn.
    pub fn last_thread(&self) -> Option<usize> {
        self.repeats.last().map(|last| last.pair.0 as usize)
    }

    /// How many turns in a row that thread has had.
    pub fn run(&self) -> usize {
        let last = self.last_thread();
        let run = self.repeats.iter().rev().take_while(|repeat| Some(repeat.pair.0 as usize) == last);
        run.map(|repeat| repeat.times as usize).sum()
    }

    /// The summary that keeps the last pair, once for each turn of the last run but `most` times at most.
    #[must_use]
    pub fn last_run(&self, most: usize) -> History {
        let times = u32::try_from(self.run().min(most)).unwrap_or(u32::MAX);
        let last = self.repeats.last().filter(|_| times > 0);
        History { repeats: last.map(|&last| Repeat { times, ..last }).into_iter().collect() }
    }

    /// Adds a turn of `thread`, after which there are `threads` threads.
    pub(crate) fn push(&mut self, thread: usize, threads: usize) {
        let pair = (thread as u32, threads as u32);
        match self.repeats.last_mut() {
            Some(last) if last.pair == pair => last.times += 1,
            _ => self.repeats.push(Repeat { pair, times: 1 }),
        }
    }
}

impl FromIterator<(usize, usize)> for History {
    fn from_iter<I: IntoIterator<Item = (usize, usize)>>(pairs: I) -> Self {
        let mut history = Self::default();
        pairs.into_iter().for_each(|(thread, threads)| history.push(thread, threads));
        history
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.pairs().format_with(", ", |(i, n), f| f(&format_args!("({i}, {n})"))))
    }
}
