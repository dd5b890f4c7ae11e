//! The communication function γ.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::base::error::Diagnostic;
use crate::base::source::Site;
use crate::system::label::Action;

/// A commutative and associative partial function on the names of actions. It joins actions whose
/// arguments are equal.
#[derive(Debug, Default)]
pub(crate) struct Communication {
    /// For each name, the names of its partners and the results.
    partners: IndexMap<String, IndexMap<String, Action, FxBuildHasher>, FxBuildHasher>,
    declared: Vec<[Action; 3]>,
}

/// `(a | b) | d` is `result`, but `a | (b | d)` is not.
pub(super) struct Mismatch {
    pub(super) parts: [Action; 3],
    pub(super) result: Action,
}

impl Communication {
    /// The commutative closure of the declarations `a | b = c`, whose actions have no arguments.
    pub(super) fn new(declarations: &[([Action; 3], Site)]) -> Result<Self, Diagnostic> {
        let mut gamma = Self::default();
        for ([a, b, c], site) in declarations {
            if let Some(other) = gamma.apply(a, b).filter(|other| other != c) {
                let fault = site.error(format!("`{a} | {b}` has two results, `{other}` and `{c}`"));
                return Err(fault.with_help("communication is a commutative function: keep one of the two"));
            }
            gamma.declare([a, b, c].map(Action::clone));
        }
        for (entry, site) in declarations {
            if let Some(Mismatch { parts: [a, b, d], result }) = gamma.breach(entry) {
                let right = gamma.apply(&b, &d).and_then(|inner| gamma.apply(&a, &inner));
                let right = right.map_or("delta".to_owned(), |action| action.to_string());
                let message = format!(
                    "communication is not associative: `({a} | {b}) | {d}` is `{result}`, but `{a} | ({b} | {d})` is `{right}`"
                );
                let remove = format!("remove `{} | {d}`", entry[2]);
                let mend = super::closure::additions(gamma).map(|add| format!("{remove}, or {add}"));
                return Err(site.error(message).with_help(mend.unwrap_or(remove)));
            }
        }
        Ok(gamma)
    }

    pub(super) fn declare(&mut self, [a, b, c]: [Action; 3]) {
        for (x, y) in [(&a, &b), (&b, &a)] {
            self.partners.entry(x.name().to_owned()).or_default().insert(y.name().to_owned(), c.clone());
        }
        self.declared.push([a, b, c]);
    }

    /// Where `(a | b) | d` or `(b | a) | d` is defined and differs from the other grouping. Symmetry
    /// gives the rest of associativity.
    pub(super) fn breach(&self, [a, b, c]: &[Action; 3]) -> Option<Mismatch> {
        [(a, b), (b, a)].into_iter().find_map(|(a, b)| {
            let differs = |(d, left): &(Action, Action)| {
                self.apply(b, d).and_then(|inner| self.apply(a, &inner)).as_ref() != Some(left)
            };
            let (d, result) = self.partners(c).find(differs)?;
            Some(Mismatch { parts: [a.clone(), b.clone(), d], result })
        })
    }

    /// γ(a, b), or `None` for `delta`.
    pub(crate) fn apply(&self, a: &Action, b: &Action) -> Option<Action> {
        let result = self.partners.get(a.name())?.get(b.name())?;
        (a.arguments() == b.arguments()).then(|| result.with_arguments_of(a))
    }

    /// Every action that communicates with `action`, and the result.
    pub(crate) fn partners(&self, action: &Action) -> impl Iterator<Item = (Action, Action)> {
        let partners = self.partners.get(action.name()).into_iter().flatten();
        partners.map(|(partner, result)| {
            (Action::new(&**partner, []).with_arguments_of(action), result.with_arguments_of(action))
        })
    }

    /// Whether actions only ever communicate in pairs: no result communicates again.
    pub(crate) fn is_handshaking(&self) -> bool {
        self.declared.iter().all(|[.., result]| !self.partners.contains_key(result.name()))
    }

    /// The declarations `[a, b, c]`, each for `a | b = c`.
    pub(crate) fn declarations(&self) -> &[[Action; 3]] {
        &self.declared
    }
}
