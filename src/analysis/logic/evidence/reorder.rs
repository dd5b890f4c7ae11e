//! Gives a play an order with few switches between threads.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Review;
use super::play::steps;
use crate::analysis::check::with_few_switches;
use crate::analysis::logic::turn::{GameMove, Locus, MoveList, Turn};
use crate::base::limits::Limit;
use crate::system::lts::Step;

impl Review<'_, '_> {
    /// Moves from the start to where `moves` end. The steps that the formula names keep their order, but
    /// it may see more than that, so the new order counts only if the winner can play it too.
    pub(super) fn with_few_switches(&mut self, moves: Vec<GameMove>) -> Result<Vec<GameMove>, Limit> {
        let has_threads = self.system.explorer().is_some_and(|explorer| explorer.has_threads());
        let Some(last) = moves.last().filter(|_| has_threads) else { return Ok(moves) };
        let (form, run) = (self.product.instances.form, steps(&moves));
        let is_named: Vec<bool> = self.system.labels().texts().map(|text| form.names(text)).collect();
        let Some(better) = with_few_switches(self.system, &run, |label| is_named[label.index()]) else {
            return Ok(moves);
        };
        Ok(self.play_along(&better, last.to)?.unwrap_or(moves))
    }

    /// Moves from the start to `end` that take just the steps of `run`, and in which the loser has no say.
    fn play_along(&mut self, run: &[Step], end: Locus) -> Result<Option<Vec<GameMove>>, Limit> {
        // A place with the number of steps before it; and the index of the one before, with the move from there.
        let mut reached = IndexMap::<_, Option<(usize, GameMove)>, FxBuildHasher>::default();
        reached.insert((self.product.place(0), 0), None);
        let (mut options, mut at) = (MoveList::default(), 0);
        while let Some((&(place, length), &last)) = reached.get_index(at) {
            if (place, length) == (end, run.len()) {
                let backward = std::iter::successors(last, |&(before, _)| reached[before]);
                let mut moves: Vec<GameMove> = backward.map(|(_, taken)| taken).collect();
                moves.reverse();
                return Ok(Some(moves));
            }
            self.limits.poll()?;
            if let Turn::Of(owner) = self.product.instances.options(self.system, place, &mut options)?
                && options.are_up_to(self.victory.winner, owner)
            {
                let fits = |it: &&GameMove| it.taken.is_none_or(|taken| run.get(length) == Some(&taken.step));
                for &next in options.moves.iter().filter(fits) {
                    reached
                        .entry((next.to, length + usize::from(next.taken.is_some())))
                        .or_insert(Some((at, next)));
                }
            }
            at += 1;
        }
        Ok(None)
    }
}
