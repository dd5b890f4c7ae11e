//! The communications of a merge of mCRL2 whose multi-actions no `allow` keeps small.
//!
//! There any set of halves might yet be completed, and to try all such sets would be exponential. So
//! offers first form *groups*, in which each is needed to complete a communication of another. Whatever
//! gets through the [`Gate`] is made of groups that each get through it alone, and only those are joined.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Offer;
use super::skeleton::Merge;
use super::wiring::Pooled;
use crate::base::limits::Limit;
use crate::semantics::engine::alphabet::{ArgumentsId, NameId};
use crate::semantics::engine::holes::{Filling, is_hole};
use crate::semantics::engine::multi::{self, Certainty, LooseEnd, NameOperator};
use crate::semantics::engine::{ActionId, Engine, RelabellingId};

/// The operators right above a merge that come before any `allow`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Gate {
    relabelling: RelabellingId,
    length: usize,
}

impl Gate {
    /// There is none if nothing communicates in it, or if `context` keeps multi-actions small.
    pub(super) fn new(engine: &Engine, relabelling: RelabellingId, context: RelabellingId) -> Option<Self> {
        let is_allow = |operator: &NameOperator| matches!(operator, NameOperator::Allow(_));
        let own = engine.relabellings.operators(relabelling);
        let length = own.iter().position(is_allow).unwrap_or(own.len());
        let communicates = own[..length].iter().any(|operator| matches!(operator, NameOperator::Comm(_)));
        let is_wide =
            || !engine.relabellings.operators(context).iter().take_while(|it| !it.hides()).any(is_allow);
        (communicates && is_wide()).then_some(Self { relabelling, length })
    }

    /// Whether `action` gets through it with no more help, and could get through the rest of its chain.
    pub(super) fn passes(self, engine: &Engine, action: ActionId) -> bool {
        let (gate, rest) = engine.relabellings.operators(self.relabelling).split_at(self.length);
        let through = multi::apply(gate, engine.alphabet.atoms(action).into(), Certainty::Whole);
        through.and_then(|atoms| multi::apply(rest, atoms, Certainty::Part)).is_some()
    }

    fn loose_ends(self, engine: &Engine, action: ActionId) -> Vec<LooseEnd> {
        let gate = &engine.relabellings.operators(self.relabelling)[..self.length];
        multi::loose_ends(gate, engine.alphabet.atoms(action).into())
    }
}

/// The groups that are not complete yet.
#[derive(Default)]
pub(super) struct OpenGroups {
    open: Vec<(Pooled, LooseEnd)>,
    /// Places in `open`, by the level of the loose end and a name that it has.
    index: FxHashMap<(usize, NameId, Shelf), Vec<u32>>,
}

/// Loose ends by their arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shelf {
    Any,
    WithHoles,
    Exactly(ArgumentsId),
}

impl Shelf {
    fn of(engine: &Engine, end: &LooseEnd) -> Self {
        let has_holes = engine.alphabet.arguments(end.atom).iter().copied().any(is_hole);
        if has_holes { Self::WithHoles } else { Self::Exactly(end.atom.arguments) }
    }
}

impl OpenGroups {
    /// Takes the `entries` of one operand. Gives them and all groups that they make with earlier ones.
    pub(super) fn add(
        &mut self,
        engine: &mut Engine,
        merge: &Merge,
        gate: Gate,
        mut entries: Vec<Pooled>,
    ) -> Result<Vec<Pooled>, Limit> {
        let (mut seen, mut opened, mut joined) = (FxHashSet::default(), Vec::new(), Vec::<Offer>::new());
        let mut next = 0;
        while let Some(entry) = entries.get(next).cloned() {
            for end in gate.loose_ends(engine, entry.offer.action) {
                for (other, theirs) in self.candidates(engine, &end) {
                    engine.limits.poll()?;
                    let [x, y] = [&end, theirs].map(|end| engine.alphabet.arguments(end.atom));
                    if entry.is_apart_from(other)
                        && end.complements(theirs)
                        && let Some(filling) = Filling::default().unify(x, y)
                    {
                        engine.push_filled(
                            merge.context,
                            [&entry.offer, &other.offer],
                            &filling,
                            &mut joined,
                        );
                        let new = joined.drain(..).filter(|offer| seen.insert(offer.clone()));
                        entries.extend(new.map(|offer| entry.joined(other, offer)));
                    }
                }
                opened.push((entry.clone(), end));
            }
            next += 1;
        }
        opened.into_iter().for_each(|(entry, end)| self.keep(engine, entry, end));
        Ok(entries)
    }

    fn keep(&mut self, engine: &Engine, entry: Pooled, end: LooseEnd) {
        for &name in &end.present {
            for shelf in [Shelf::Any, Shelf::of(engine, &end)] {
                self.index.entry((end.level, name, shelf)).or_default().push(self.open.len() as u32);
            }
        }
        self.open.push((entry, end));
    }

    /// The earlier loose ends that may complement `end`, and perhaps some more.
    fn candidates(&self, engine: &Engine, end: &LooseEnd) -> Vec<&(Pooled, LooseEnd)> {
        let fitting = match Shelf::of(engine, end) {
            Shelf::WithHoles => &[Shelf::Any][..],
            exactly => &[Shelf::WithHoles, exactly],
        };
        let keys = itertools::iproduct!(&end.missing, fitting).map(|(&name, &it)| (end.level, name, it));
        let places = keys.filter_map(|key| self.index.get(&key)).flatten();
        places.map(|&at| &self.open[at as usize]).collect()
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use crate::semantics::engine::{Engine, Port, Query, Skeleton, Wiring};
    use crate::{Equivalence, Limits, Spec, compare};

    const OPERATORS: [&str; 11] = [
        "comm({a|b -> e}",
        "comm({a|b|c -> e}",
        "comm({a|a -> b}",
        "comm({a|a|b -> d}",
        "comm({a|b -> e, c|d -> f}",
        "block({a}",
        "block({a, b}",
        "block({a, c, d}",
        "hide({e}",
        "rename({e -> c}",
        "allow({e, d, e|c, e|e, stop}",
    ];

    fn pick(rng: &mut ChaCha8Rng, options: &[&'static str]) -> &'static str {
        options.choose(rng).unwrap()
    }

    /// A choice of multi-actions, which may receive a value.
    fn component(rng: &mut ChaCha8Rng) -> String {
        let summand = |rng: &mut ChaCha8Rng| {
            let atom = |rng: &mut _| {
                format!("{}({})", pick(rng, &["a", "b", "c", "d"]), pick(rng, &["x", "true", "true", "true"]))
            };
            let atoms = (0..rng.random_range(1..=2)).map(|_| atom(rng)).join("|");
            format!("sum x: Bool . {atoms} . (x -> stop)")
        };
        format!("({})", (0..rng.random_range(1..=2)).map(|_| summand(rng)).join(" + "))
    }

    #[test]
    fn a_merge_has_the_same_steps_with_and_without_a_gate() {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        let spec = Spec::parse("test.mcrl2", "act a, b, c, d, e, f: Bool; stop;").unwrap();
        for _ in 0..60 {
            let mut components = (0..3).map(|_| component(rng)).collect_vec();
            components.push(components[0].clone());
            let merge = components.join(" || ");
            let inner = pick(rng, &OPERATORS[..5]);
            let block = pick(rng, &OPERATORS[5..8]);
            let operators = [pick(rng, &OPERATORS), block, pick(rng, &OPERATORS), inner].join(", ");
            // Below a choice, the merge has no operators of its own until its first step.
            let plain = format!("{operators}, delta + ({merge})))))");
            // The first is a network. The second is a term, as the hidden part of a larger one.
            for around in [str::to_owned, |it: &str| format!("hide({{f}}, {it}) || stop")] {
                let gated = around(&format!("{operators}, {merge}))))"));
                let [left, right] = [&gated, &around(&plain)].map(|text| spec.process("test", text).unwrap());
                let verdict = compare(left, right, Equivalence::Strong, &Limits::default()).unwrap();
                assert!(verdict.is_related(), "{gated}");
            }
        }
    }

    #[test]
    fn halves_that_block_will_drop_are_not_combined() {
        let each = |text: fn(usize) -> String| (1..16).map(text).join(", ");
        let (halves, comms) = (each(|i| format!("s{i}, r{i}")), each(|i| format!("s{i}|r{i} -> c")));
        let relays = (1..15).map(|i| format!("r{i} . s{}", i + 1)).join(" || ");
        let text =
            format!("act {halves}, c; init block({{{halves}}}, comm({{{comms}}}, s1 || {relays} || r15));");
        let process = Spec::parse("relay.mcrl2", &text).unwrap().init().unwrap();
        let (mut engine, root) = Engine::compiling(&process.spec, &process.body, &Limits::default()).unwrap();
        let (skeleton, components) = Skeleton::of(&mut engine, root).unwrap();
        let (mut wiring, mut offers) = (Wiring::default(), 0);
        for (&term, seat) in components.iter().zip(0..) {
            let first = engine.first(term, Query::ALL).unwrap();
            let port = Port { seat, action: engine.cache.moves(first)[0].action, waits: false };
            offers += wiring.connect(&mut engine, &skeleton, port).unwrap().len();
        }
        // Each half alone, and the first pair before and after the gate.
        assert_eq!((offers, wiring.size()), (1, components.len() + 2));
    }
}
