//! Which parts to compose next, after Crouzen and Lang, *Smart Reduction* (FASE 2011).

use std::collections::BTreeMap;

use itertools::Itertools;

use super::board::Board;
use crate::system::lts::Label;

/// A rule with more parts than this makes no candidate of them.
const LARGEST_CANDIDATE: usize = 4;

/// The sets of parts that some rule connects, each in ascending order.
#[derive(Default)]
pub(super) struct Candidates(BTreeMap<Vec<u32>, Prospect>);

#[derive(Clone, Copy, Default)]
struct Prospect {
    merit: f64,
    /// The product is known to take more work than this.
    exceeds: usize,
}

impl Candidates {
    /// Adds those with the new `part`, and gives the work of that.
    pub(super) fn add(&mut self, board: &Board, part: u32) -> usize {
        let mut work = 0;
        for rule in board.rules_of(part).filter(|rule| (2..=LARGEST_CANDIDATE).contains(&rule.ports.len())) {
            let all = rule.ports.iter().map(|port| port.0).collect_vec();
            let others = all.iter().filter(|&&other| other != part);
            let pairs = others.map(|&other| vec![other.min(part), other.max(part)]).collect_vec();
            for members in pairs.into_iter().chain([all]) {
                self.0.entry(members).or_insert_with_key(|members| Prospect {
                    merit: merit(board, members, &mut work),
                    exceeds: 0,
                });
            }
            work += 1;
        }
        work + self.0.len() / 4
    }

    /// Drops those that have any of `parts`, which are in ascending order.
    pub(super) fn remove(&mut self, parts: &[u32]) {
        self.0.retain(|members, _| members.iter().all(|part| parts.binary_search(part).is_err()));
    }

    /// Notes that the product of `members` takes more than `work`.
    pub(super) fn put_off(&mut self, members: Vec<u32>, work: usize) {
        self.0.entry(members).or_default().exceeds = work;
    }

    /// Whether the product of `members` is known not to fit the limits.
    pub(super) fn has_given_up(&self, members: &[u32]) -> bool {
        self.0.get(members).is_some_and(|prospect| prospect.exceeds == usize::MAX)
    }

    /// The parts to try, and the work to allow for that, which is `bound` unless all have exceeded it.
    pub(super) fn choose(&mut self, board: &Board, bound: usize) -> Option<(Vec<u32>, usize)> {
        if self.0.is_empty() {
            let smallest = board.parts().k_smallest_by_key(2, |&part| board.piece(part).lts.state_count());
            self.0.insert(smallest.sorted().collect(), Prospect::default());
        }
        // A new try gets several times the work of the last, so that the tries cost little beside the success.
        let needs = |prospect: &Prospect| prospect.exceeds.saturating_mul(4).max(bound);
        let open = self.0.iter().filter(|(_, prospect)| prospect.exceeds < usize::MAX);
        let best = open.min_by(|(_, x), (_, y)| needs(x).cmp(&needs(y)).then(y.merit.total_cmp(&x.merit)));
        best.map(|(members, prospect)| (members.clone(), needs(prospect)))
    }
}

/// High if much of the product is silent, if its parts move in step, and if it is small.
///
/// The numbers of steps are estimated as if all tuples of states were reached.
fn merit(board: &Board, members: &[u32], work: &mut usize) -> f64 {
    let interface = board.interface(members);
    *work += interface.size();
    let piece = |seat: u32| board.piece(members[seat as usize]);
    // The steps by a port in a state, on average.
    let rate = |&(seat, port): &(u32, Label)| {
        piece(seat).steps[port.index()] as f64 / piece(seat).lts.state_count() as f64
    };
    let (mut all, mut silent, mut apart) = (0.0, 0.0, 0.0);
    for gear in &interface.gears {
        let together: f64 = gear.ports.iter().map(rate).product();
        all += together;
        silent += if gear.label == Label::TAU { together } else { 0.0 };
        apart += gear.ports.iter().map(rate).sum::<f64>();
    }
    let states: f64 = (0..members.len() as u32).map(|seat| piece(seat).lts.state_count() as f64).product();
    let [all, silent, apart] = [all, silent, apart].map(|rate| rate * states);
    let (hiding, interleaving) = (silent / (1.0 + all), (all / (1.0 + apart)).min(1.0));
    (hiding + 1.0 - interleaving) / members.len() as f64 / f64::from((all as u128).saturating_add(16).ilog2())
}
