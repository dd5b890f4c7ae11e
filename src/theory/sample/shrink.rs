//! Makes a counterexample as small as it will go, greedily.

use crate::language::strategy::{History, Inactive, Scheduling};
use crate::language::term::{Node, Term};

/// Replaces `values` by smaller ones for as long as they still `fail`. `plainest` is the action to
/// try in place of others.
pub(super) fn shrink(values: &mut [Term], plainest: &Term, fail: impl Fn(&[Term]) -> bool) {
    let weight = |term: &Term| (term.size(), term.to_string().len());
    let mut index = 0;
    while index < values.len() {
        let old = values[index].clone();
        let mut candidates = smaller(&old, plainest).into_iter().filter(|new| weight(new) < weight(&old));
        let has_shrunk = candidates.any(|new| {
            values[index] = new;
            fail(values)
        });
        if has_shrunk {
            index = 0;
        } else {
            values[index] = old;
            index += 1;
        }
    }
}

/// The terms that are one simplification away from `term`, the boldest first.
fn smaller(term: &Term, plainest: &Term) -> Vec<Term> {
    let mut terms = vec![plainest.clone(), Term::empty(), Term::inaction()];
    terms.extend(term.node().operands().cloned());
    if let Node::Interleave(scheduling, threads) = term.node() {
        let now = Scheduling::clone(scheduling);
        let simpler = [
            Scheduling { turn: now.turn, inactive: now.inactive, ..Scheduling::default() },
            Scheduling { history: History::default(), ..now.clone() },
            Scheduling { history: now.history.pairs().skip(1).collect(), ..now.clone() },
            Scheduling { state: now.strategy.initial_state(), ..now.clone() },
            Scheduling { turn: None, ..now.clone() },
            Scheduling { inactive: Inactive::Stop, ..now.clone() },
        ];
        terms.extend(simpler.map(|scheduling| Term::interleave(scheduling, threads.clone())));
        for gone in (1..=threads.len()).filter(|&gone| threads.len() > 1 && now.turn != Some(gone)) {
            let turn = now.turn.map(|turn| turn - usize::from(turn > gone));
            let others = [&threads[..gone - 1], &threads[gone..]].concat();
            terms.push(Term::interleave(Scheduling { turn, ..now.clone() }, others));
        }
    }
    for (index, operand) in term.node().operands().enumerate() {
        terms.extend(smaller(operand, plainest).into_iter().map(|new| term.with_operand(index, new)));
    }
    terms
}
