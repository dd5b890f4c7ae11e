//! A certificate as one JSON object.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use serde_json::{Value, json};

use super::explored::Fingerprint;
use super::{Certificate, Grounds, Listing, Numbers};
use crate::base::error::Diagnostic;
use crate::system::equivalence::{Equivalence, Preorder, Relation};
use crate::system::formula::Formula;
use crate::system::label::Hiding;

const FORMAT: &str = "bisim-certificate";
/// Version 1 had no preorders, `keep`, `pairs` or `explored`, and in its formulas `true` was a label.
const VERSION: u64 = 2;

impl Display for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let version =
            if matches!(self.grounds, Grounds::Related(_, Numbers::Version1)) { 1 } else { VERSION };
        let mut object = json!({ "format": FORMAT, "version": version });
        self.add_subject(&mut object);
        object["verdict"] = self.relation.outcome(Some(self.claims_related())).into();
        match &self.grounds {
            Grounds::Different(formula) => object["formula"] = formula.to_string().into(),
            Grounds::Related(Listing { classes: [left, right], pairs }, numbers) => {
                (object["left"], object["right"]) = (json!(left), json!(right));
                if let Numbers::Fingerprints(fingerprints) = numbers {
                    let fields =
                        |it: Fingerprint| json!({ "numbering": it.numbering, "outline": it.outline });
                    object["pairs"] = json!(pairs);
                    object["explored"] = json!(fingerprints.map(|side| side.map(fields)));
                }
            }
        }
        object.fmt(f)
    }
}

impl Certificate {
    /// Whether `text` is meant as a certificate, sound or not.
    #[cfg(feature = "cli")]
    pub(crate) fn is_in(text: &str) -> bool {
        text.trim_start().starts_with('{') && text.contains(&format!("\"{FORMAT}\""))
    }

    /// Adds the fields that name the relation and what is hidden.
    pub(crate) fn add_subject(&self, object: &mut Value) {
        object[self.relation.kind()] = self.relation.kernel().name().into();
        let patterns = self.hiding.patterns().iter().map(ToString::to_string).collect_vec();
        object[if self.hiding.keeps() { "keep" } else { "hide" }] = patterns.into();
    }

    /// Reads the `text` of a certificate of this release or an earlier one. Messages call it `origin`.
    ///
    /// # Errors
    /// If it is no certificate. Whether it is a right one is for [`flaw`](Self::flaw) to say.
    pub fn parse(origin: &str, text: &str) -> Result<Self, Diagnostic> {
        let object: Value = serde_json::from_str(text).map_err(|error| {
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let column = error.column().saturating_sub(1);
            let fault = Diagnostic::new(format!("not a certificate: {error}"));
            fault.on_line(origin, error.line().max(1), line, column..column)
        })?;
        let fields = Fields { origin, object };
        fields.read("format", &format!("\"{FORMAT}\""), |format| (format == FORMAT).then_some(()))?;
        let version = fields.read("version", "a number", Value::as_u64)?;
        if !(1..=VERSION).contains(&version) {
            return Err(Diagnostic::new(format!(
                "{origin} is a certificate of version {version}; this bisim reads up to version {VERSION}"
            )));
        }
        let (relation, hiding) = (fields.relation(version)?, fields.hiding(version)?);
        let [yes, no] = [true, false].map(|holds| relation.outcome(Some(holds)));
        let is_related = fields.read("verdict", &format!("\"{yes}\" or \"{no}\""), |verdict| {
            (verdict == yes || verdict == no).then(|| verdict == yes)
        })?;
        let grounds = if is_related { fields.listing(version)? } else { fields.formula(version)? };
        Ok(Self { relation, hiding, grounds })
    }
}

struct Fields<'a> {
    origin: &'a str,
    object: Value,
}

impl Fields<'_> {
    /// What `read` makes of the field `name`, which should be what is `expected`.
    fn read<'a, T>(
        &'a self,
        name: &str,
        expected: &str,
        read: impl Fn(&'a Value) -> Option<T>,
    ) -> Result<T, Diagnostic> {
        read(&self.object[name]).ok_or_else(|| {
            Diagnostic::new(format!(
                "{} is not a certificate: its `{name}` should be {expected}",
                self.origin
            ))
            .with_help("write one with `bisim compare --certificate FILE`")
        })
    }

    /// `usual`, unless the file has the field `later` in its place, which version 1 did not know.
    fn either<'a>(&self, usual: &'a str, later: &'a str, version: u64) -> &'a str {
        if version > 1 && self.object[usual].is_null() && !self.object[later].is_null() {
            later
        } else {
            usual
        }
    }

    fn relation(&self, version: u64) -> Result<Relation, Diagnostic> {
        let kind = self.either("equivalence", "preorder", version);
        self.read(kind, "the name of one that has certificates", |name| {
            let relation: Relation = match kind {
                "preorder" => name.as_str()?.parse::<Preorder>().ok()?.into(),
                _ => name.as_str()?.parse::<Equivalence>().ok()?.into(),
            };
            let is_known = version > 1 || relation.kernel() == relation.preserved_by();
            (is_known && Certificate::check_offered(relation).is_ok()).then_some(relation)
        })
    }

    fn hiding(&self, version: u64) -> Result<Hiding, Diagnostic> {
        let name = self.either("hide", "keep", version);
        let actions = self.read(name, "a list of actions", |actions| list(actions, Value::as_str))?;
        Ok(if name == "keep" { Hiding::all_but(actions) } else { Hiding::of(actions) })
    }

    fn listing(&self, version: u64) -> Result<Grounds, Diagnostic> {
        let classes = |side| self.read(side, "a list of class numbers", |classes| list(classes, number));
        let classes = [classes("left")?, classes("right")?];
        if version == 1 {
            return Ok(Grounds::Related(Listing { classes, pairs: Vec::new() }, Numbers::Version1));
        }
        let pairs = self.read("pairs", "a list of pairs of class numbers", |pairs| {
            list(pairs, |pair| list(pair, number)?.try_into().ok())
        })?;
        let fingerprint = |side: &Value| match side {
            Value::Null => Some(None),
            _ => Some(Some(Fingerprint {
                numbering: number(&side["numbering"])?,
                outline: number(&side["outline"])?,
            })),
        };
        let fingerprints = self.read("explored", "a fingerprint or null for each side", |sides| {
            list(sides, fingerprint)?.try_into().ok()
        })?;
        Ok(Grounds::Related(Listing { classes, pairs }, Numbers::Fingerprints(fingerprints)))
    }

    fn formula(&self, version: u64) -> Result<Grounds, Diagnostic> {
        let parse = if version == 1 { Formula::parse_version_1 } else { Formula::parse };
        let text = self.read("formula", "a string", Value::as_str)?;
        parse(&format!("the formula of {}", self.origin), text).map(Grounds::Different)
    }
}

fn list<'a, T>(value: &'a Value, item: impl Fn(&'a Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(item).collect()
}

fn number(value: &Value) -> Option<u32> {
    value.as_u64()?.try_into().ok()
}
