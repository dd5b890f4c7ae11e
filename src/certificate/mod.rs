//! Certificates: a verdict with a witness that can be checked without trusting how it was found.
//!
//! Nothing here uses the refinement or anything else in `equivalence`.

mod bisimulation;
#[cfg(test)]
mod tests;

use serde_json::{Value, json};

use crate::error::Diagnostic;
use crate::formula::{Formula, Node};
use crate::limits::{Limit, Limits};
use crate::lts::Lts;

const FORMAT: &str = "bisim-certificate";
const VERSION: u64 = 1;

/// A claim about two systems, with its witness.
#[derive(Clone, Debug)]
pub(crate) struct Certificate {
    pub(crate) bisimilarity: Bisimilarity,
    /// The actions that are hidden on both sides first.
    pub(crate) hide: Vec<String>,
    pub(crate) witness: Witness,
}

/// The equivalences that have certificates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bisimilarity {
    Strong,
    Branching,
    DpBranching,
}

#[derive(Clone, Debug)]
pub(crate) enum Witness {
    /// A class for each state of the left and of the right. States are related if their classes are equal.
    Relation([Vec<u32>; 2]),
    /// True of the left and false of the right.
    Formula(Formula),
}

impl Bisimilarity {
    pub(crate) const ALL: [Self; 3] = [Self::Strong, Self::Branching, Self::DpBranching];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Strong => "strong",
            Self::Branching => "branching",
            Self::DpBranching => "dp-branching",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|bisimilarity| bisimilarity.name() == name)
    }

    /// Whether formulas with this operator have one value on each class.
    fn preserves(self, node: Node) -> bool {
        match node {
            Node::True | Node::And(..) | Node::Weak(..) | Node::Until(..) => true,
            Node::Step(..) => self == Self::Strong,
            Node::Diverges(_) => self != Self::Branching,
        }
    }
}

impl Certificate {
    /// Whether `text` is meant as a certificate, sound or not.
    pub(crate) fn is_in(text: &str) -> bool {
        text.trim_start().starts_with('{') && text.contains(&format!("\"{FORMAT}\""))
    }

    pub(crate) fn verdict(&self) -> &'static str {
        match self.witness {
            Witness::Relation(_) => "equivalent",
            Witness::Formula(_) => "different",
        }
    }

    pub(crate) fn to_json(&self) -> Value {
        let mut object = json!({
            "format": FORMAT,
            "version": VERSION,
            "equivalence": self.bisimilarity.name(),
            "hide": self.hide,
            "verdict": self.verdict(),
        });
        match &self.witness {
            Witness::Relation([left, right]) => {
                (object["left"], object["right"]) = (json!(left), json!(right))
            }
            Witness::Formula(formula) => object["formula"] = formula.to_string().into(),
        }
        object
    }

    /// Reads `text`, which came from `origin`.
    pub(crate) fn parse(origin: &str, text: &str) -> Result<Self, Diagnostic> {
        let object: Value = serde_json::from_str(text).map_err(|error| {
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let column = error.column().saturating_sub(1);
            let fault = Diagnostic::new(format!("not a certificate: {error}"));
            fault.on_line(origin, error.line().max(1), line, column..column)
        })?;
        let wrong = |field: &str, expected: &str| {
            Diagnostic::new(format!("{origin} is not a certificate: its `{field}` should be {expected}"))
                .with_help("write one with `bisim compare --certificate FILE`")
        };
        if object["format"] != FORMAT {
            return Err(wrong("format", &format!("\"{FORMAT}\"")));
        }
        let version = object["version"].as_u64().ok_or_else(|| wrong("version", "a number"))?;
        if version != VERSION {
            let unknown =
                format!("{origin} is a certificate of version {version}; this bisim reads version {VERSION}");
            return Err(Diagnostic::new(unknown));
        }
        let bisimilarity = (object["equivalence"].as_str().and_then(Bisimilarity::named))
            .ok_or_else(|| wrong("equivalence", "\"strong\", \"branching\" or \"dp-branching\""))?;
        let hide = list(&object["hide"], |action| action.as_str().map(str::to_owned))
            .ok_or_else(|| wrong("hide", "a list of actions"))?;
        let classes = |side| {
            list(&object[side], |class| class.as_u64()?.try_into().ok())
                .ok_or_else(|| wrong(side, "a list of class numbers"))
        };
        let witness = match object["verdict"].as_str() {
            Some("equivalent") => Witness::Relation([classes("left")?, classes("right")?]),
            Some("different") => {
                let formula = object["formula"].as_str().ok_or_else(|| wrong("formula", "a string"))?;
                Witness::Formula(Formula::parse_version_1(&format!("the formula of {origin}"), formula)?)
            }
            _ => return Err(wrong("verdict", "\"equivalent\" or \"different\"")),
        };
        Ok(Self { bisimilarity, hide, witness })
    }

    /// How many steps of each system the check looks at, if not all.
    pub(crate) fn horizon(&self) -> Option<usize> {
        match &self.witness {
            Witness::Relation(_) => None,
            Witness::Formula(formula) => formula.horizon(),
        }
    }

    /// Why the witness does not prove the claim about these two systems, if it does not.
    pub(crate) fn flaw(&self, systems: [Lts; 2], limits: &Limits) -> Result<Option<String>, Limit> {
        let [left, right] = systems.map(|lts| lts.hide(&self.hide));
        let formula = match &self.witness {
            Witness::Relation(classes) => {
                return bisimulation::flaw(self.bisimilarity, classes, left, right, limits);
            }
            Witness::Formula(formula) => formula,
        };
        Ok(if !formula.nodes().iter().all(|&node| self.bisimilarity.preserves(node)) {
            Some(format!(
                "the formula has a modality that {} bisimilarity does not preserve",
                self.bisimilarity.name()
            ))
        } else if !formula.holds(&left, limits)? {
            Some("the formula is false of the left".to_owned())
        } else if formula.holds(&right, limits)? {
            Some("the formula is true of the right".to_owned())
        } else {
            None
        })
    }
}

fn list<T>(value: &Value, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(item).collect()
}
