//! The communication function γ.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::error::Diagnostic;
use crate::syntax::Site;
use crate::term::Action;

/// A commutative and associative partial function on the names of actions. It joins actions whose
/// arguments are equal.
#[derive(Debug, Default)]
pub(crate) struct Communication {
    /// For each name, the names of its partners and the results.
    partners: IndexMap<String, IndexMap<String, Action, FxBuildHasher>, FxBuildHasher>,
    declared: Vec<[Action; 3]>,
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
            for (x, y) in [(a, b), (b, a)] {
                gamma.partners.entry(x.name().to_owned()).or_default().insert(y.name().to_owned(), c.clone());
            }
            gamma.declared.push([a.clone(), b.clone(), c.clone()]);
        }
        for ([a, b, c], site) in declarations {
            gamma.check_associative([a, b, c], site)?;
            gamma.check_associative([b, a, c], site)?;
        }
        Ok(gamma)
    }

    /// Checks `(a | b) | d = a | (b | d)` wherever the left is defined; symmetry gives the rest.
    fn check_associative(&self, [a, b, c]: [&Action; 3], site: &Site) -> Result<(), Diagnostic> {
        for (d, left) in self.partners(c) {
            let inner = self.apply(b, &d);
            let right = inner.as_ref().and_then(|inner| self.apply(a, inner));
            if right.as_ref() != Some(&left) {
                let right = right.map_or("delta".to_owned(), |action| action.to_string());
                let help = match inner {
                    Some(inner) => format!("make `{a} | {inner} = {left}`, or remove `{c} | {d}`"),
                    None => {
                        format!("add `{b} | {d} = {b}_{d}; {a} | {b}_{d} = {left};`, or remove `{c} | {d}`")
                    }
                };
                let message = format!(
                    "communication is not associative: `({a} | {b}) | {d}` is `{left}`, but `{a} | ({b} | {d})` is `{right}`"
                );
                return Err(site.error(message).with_help(help));
            }
        }
        Ok(())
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
