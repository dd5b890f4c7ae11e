//! A network in which parts are replaced by their products.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::group::{Gear, Group};
use crate::semantics::{JOINING, Ports, Rule, port_labels};
use crate::system::lts::{Label, Labels, Lts};

/// The label of the first port that needs a rule.
const FIRST_PORT: u32 = JOINING.0 + 1;

/// A part keeps its number until it is replaced, and a new one gets the next.
#[derive(Default)]
pub(super) struct Board {
    parts: IndexMap<u32, Piece, FxBuildHasher>,
    next: u32,
    /// Those that are replaced leave a gap.
    rules: Vec<Option<Rule>>,
}

/// A part on the board.
pub(super) struct Piece {
    pub(super) lts: Arc<Lts>,
    /// For each port, the number of steps that have it.
    pub(super) steps: Vec<usize>,
    /// The places of its rules, and of some gaps.
    rules: Vec<usize>,
}

/// What some parts do together, seen from the others.
pub(super) struct Interface {
    pub(super) gears: Vec<Gear>,
    /// For each port of the product, from [`FIRST_PORT`] on, what its rules ask of the other parts.
    ports: IndexSet<Vec<Rule>, FxBuildHasher>,
    unknowns: Vec<Label>,
}

impl Interface {
    pub(super) fn labels(&self) -> Labels {
        port_labels(FIRST_PORT as usize + self.ports.len())
    }

    /// The outcome of a step by `port`, if there are no other parts. `None` is an unknown one.
    pub(super) fn outcome(&self, port: Label) -> Option<Label> {
        port.0.checked_sub(FIRST_PORT).map_or(Some(Label::TAU), |at| self.ports[at as usize][0].outcome)
    }

    /// The ports whose outcome is unknown, if there are no other parts.
    pub(super) fn unknowns(&self) -> impl Iterator<Item = Label> {
        self.unknowns.iter().copied()
    }

    /// The work of finding it.
    pub(super) fn size(&self) -> usize {
        let inside = self.gears.iter().map(|gear| gear.ports.len());
        inside.chain(self.ports.iter().flatten().map(|rule| 8 + rule.ports.len())).sum()
    }
}

impl Board {
    pub(super) fn new(parts: Vec<Lts>, rules: impl IntoIterator<Item = Rule>) -> Self {
        let mut board = Self::default();
        parts.into_iter().for_each(|part| _ = board.add_part(Arc::new(part)));
        rules.into_iter().for_each(|rule| board.add_rule(rule));
        board
    }

    /// The numbers of the parts, in ascending order.
    pub(super) fn parts(&self) -> impl ExactSizeIterator<Item = u32> {
        self.parts.keys().copied()
    }

    pub(super) fn piece(&self, part: u32) -> &Piece {
        &self.parts[&part]
    }

    pub(super) fn rules_of(&self, part: u32) -> impl Iterator<Item = &Rule> {
        self.piece(part).rules.iter().filter_map(|&at| self.rules[at].as_ref())
    }

    /// The interface of `members`, in ascending order, each of which gets the seat of its place there.
    ///
    /// A hidden rule among them alone is silent. Steps that look alike from outside get one port, so that
    /// a reduction need not tell them apart.
    pub(super) fn interface(&self, members: &[u32]) -> Interface {
        let mut uses = IndexMap::<Ports, Vec<Rule>, FxBuildHasher>::default();
        let places = members.iter().flat_map(|&part| &self.piece(part).rules).sorted_unstable().dedup();
        for rule in places.filter_map(|&at| self.rules[at].as_ref()) {
            let (mut inside, mut outside) = (Ports::new(), Ports::new());
            for &(part, port) in &rule.ports {
                match members.binary_search(&part) {
                    Ok(seat) => inside.push((seat as u32, port)),
                    Err(_) => outside.push((part, port)),
                }
            }
            uses.entry(inside).or_default().push(Rule { ports: outside, outcome: rule.outcome });
        }
        let (mut gears, mut ports) = (Vec::new(), IndexSet::default());
        for (inside, mut rules) in uses {
            let count = rules.len();
            rules.retain(|rule| !rule.ports.is_empty() || rule.outcome != Some(Label::TAU));
            if rules.len() < count {
                gears.push(Gear { ports: inside.clone(), label: Label::TAU });
            }
            if !rules.is_empty() {
                rules.sort_unstable();
                rules.dedup();
                gears.push(Gear {
                    ports: inside,
                    label: Label(FIRST_PORT + ports.insert_full(rules).0 as u32),
                });
            }
        }
        let unknowns =
            ports.iter().zip(FIRST_PORT..).filter(|(rules, _): &(&Vec<Rule>, _)| rules[0].outcome.is_none());
        Interface { gears, unknowns: unknowns.map(|(_, port)| Label(port)).collect(), ports }
    }

    /// The group of `members`, which takes the gears out of their `interface`.
    pub(super) fn group(&self, members: &[u32], interface: &mut Interface) -> Group {
        let parts = members.iter().map(|&part| self.piece(part).lts.clone()).collect();
        Group::new(parts, std::mem::take(&mut interface.gears))
    }

    /// Puts `product`, which has this `interface`, in the place of `members`, and gives its number.
    pub(super) fn replace(&mut self, members: &[u32], interface: Interface, product: Arc<Lts>) -> u32 {
        for part in members {
            let piece = self.parts.shift_remove(part).expect("a member is on the board");
            piece.rules.into_iter().for_each(|at| self.rules[at] = None);
        }
        let part = self.add_part(product);
        for (rules, port) in interface.ports.into_iter().zip(FIRST_PORT..) {
            for mut rule in rules {
                rule.ports.push((part, Label(port)));
                self.add_rule(rule);
            }
        }
        part
    }

    fn add_part(&mut self, lts: Arc<Lts>) -> u32 {
        let mut steps = vec![0; lts.labels().len()];
        lts.all_steps().iter().for_each(|step| steps[step.label.index()] += 1);
        self.parts.insert(self.next, Piece { lts, steps, rules: Vec::new() });
        self.next += 1;
        self.next - 1
    }

    /// Adds `rule`, unless one of its ports has no step.
    fn add_rule(&mut self, rule: Rule) {
        if rule.ports.iter().any(|&(part, port)| self.piece(part).steps[port.index()] == 0) {
            return;
        }
        for (part, _) in &rule.ports {
            let places = &mut self.parts[part].rules;
            if places.len() == places.capacity() {
                places.retain(|&at| self.rules[at].is_some());
                places.reserve(places.len());
            }
            places.push(self.rules.len());
        }
        self.rules.push(Some(rule));
    }
}
