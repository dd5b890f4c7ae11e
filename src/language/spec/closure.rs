//! Works out the declarations that make a communication function associative, to suggest them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::communication::{Communication, Mismatch};
use crate::system::label::Action;

/// The most declarations that are suggested. Five parties need 90.
const MOST: usize = 100;

/// How to write `a | b | c = d`, whose parts and result are `actions`.
pub(super) fn in_pairs(actions: &[Action]) -> String {
    let (mut closure, last) = (Completion::default(), actions.len() - 2);
    let mut joint = actions[0].clone();
    for (at, part) in actions.iter().enumerate().take(last + 1).skip(1) {
        let result = if at == last { actions[at + 1].clone() } else { closure.name(&joint, part) };
        closure.declare([std::mem::replace(&mut joint, result.clone()), part.clone(), result]);
    }
    closure.advice("write", 0).unwrap_or("give each pair a result, and let that communicate again".to_owned())
}

/// What to add to `gamma`, unless no few additions make it associative.
pub(super) fn additions(gamma: Communication) -> Option<String> {
    let mut closure = Completion::default();
    gamma.declarations().iter().for_each(|entry| closure.declare(entry.clone()));
    closure.advice("add", gamma.declarations().len())
}

#[derive(Default)]
struct Completion {
    gamma: Communication,
    /// For each result the sorted names that it is first made of.
    parties: FxHashMap<Action, Vec<String>>,
    invented: Vec<Action>,
}

impl Completion {
    fn parties(&self, pair: [&Action; 2]) -> Vec<String> {
        let of =
            |action: &Action| self.parties.get(action).cloned().unwrap_or(vec![action.name().to_owned()]);
        pair.into_iter().flat_map(of).sorted().collect()
    }

    fn declare(&mut self, entry: [Action; 3]) {
        let parties = self.parties([&entry[0], &entry[1]]);
        self.parties.entry(entry[2].clone()).or_insert(parties);
        self.gamma.declare(entry);
    }

    /// The name for `a | b`: that of the same parties in another grouping, or a new one.
    fn name(&mut self, a: &Action, b: &Action) -> Action {
        let parties = self.parties([a, b]);
        let mut results = self.gamma.declarations().iter().map(|entry| &entry[2]);
        results.find(|result| self.parties[result] == parties).cloned().unwrap_or_else(|| {
            let name = Action::new(parties.join("_"), []);
            self.invented.push(name.clone());
            name
        })
    }

    /// Mends breach after breach, and tells of the declarations from number `first` on.
    fn advice(mut self, verb: &str, first: usize) -> Option<String> {
        while let Some(breach) = self.gamma.declarations().iter().find_map(|entry| self.gamma.breach(entry)) {
            let Mismatch { parts: [a, b, d], result } = breach;
            match self.gamma.apply(&b, &d) {
                _ if self.gamma.declarations().len() > first + MOST => return None,
                Some(inner) if self.gamma.apply(&a, &inner).is_some() => return None,
                Some(inner) => self.declare([a, inner, result]),
                None => {
                    let inner = self.name(&b, &d);
                    self.declare([b, d, inner]);
                }
            }
        }
        let added =
            self.gamma.declarations()[first..].iter().map(|[a, b, c]| format!("{a} | {b} = {c};")).join(" ");
        Some(match self.invented.iter().join(", ") {
            names if names.is_empty() => format!("{verb} `comm {added}`"),
            names => format!("{verb} `comm {added}`, and declare and block {names} as you do the halves"),
        })
    }
}
