//! The bounds on evaluation, and what it means to fail.

use super::number::{MAX_BITS, Undefined};
use super::{Binder, Data, FunctionId, Operation, Role, Sort, Value};
use crate::base::error::{Diagnostic, Error};
use crate::base::limits::Limit;
use crate::base::source::Site;

/// The most work for one expression of `.acp`, in operations and list elements.
pub(super) const MAX_WORK: usize = 50_000_000;
/// The most function calls that are open at once.
pub(super) const MAX_CALLS: usize = 100_000;
/// The most values that a binder is taken through, if no condition helps.
pub(super) const MAX_DOMAIN: usize = 1_000_000;
/// How many endless evaluations are sat through before calls are no longer tried.
pub(super) const PATIENCE: usize = 2;

const UNSTICK: &str = "add an equation that rewrites this term, or guard against the case";

/// Why data has no value. Unlike an [`Error`], it can wait inside a term until it matters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fault {
    Input(Diagnostic),
    /// Nothing bounds the variable of a sum or quantifier.
    Unbounded(Diagnostic),
    Limit(Box<Limit>),
}

impl Fault {
    pub(crate) fn cause(&self) -> String {
        match self {
            Fault::Input(diagnostic) | Fault::Unbounded(diagnostic) => diagnostic.message().to_owned(),
            Fault::Limit(limit) => limit.to_string(),
        }
    }

    /// A condition has come to the term `stuck`, and not to a Boolean.
    pub(super) fn undecided(site: &Site, stuck: &Value) -> Self {
        let fault = site.error(format!("this condition is not decided: it comes to `{}`", clipped(stuck)));
        fault.with_help(UNSTICK).into()
    }

    pub(super) fn undecided_equality(site: &Site, stuck: &Value) -> Self {
        site.error(format!("it is not decided whether `{}`", clipped(stuck))).with_help(UNSTICK).into()
    }

    pub(super) fn long_range(binder: &Binder, low: i64, high: i64) -> Self {
        binder.site.error(format!("the range {low}..{high} has more than {MAX_DOMAIN} values")).into()
    }

    pub(super) fn many_values(binder: &Binder) -> Self {
        let message = format!("this goes through too many values: it was given up after {MAX_WORK} steps");
        binder.site.error(message).into()
    }

    pub(super) fn outside(site: &Site, value: &Value, sort: &Sort) -> Self {
        site.error(format!("the value {value} is outside the sort {sort}")).into()
    }
}

/// The start of a value's text.
pub(super) fn clipped(value: &Value) -> String {
    let text = value.to_string();
    if text.chars().count() > 300 { format!("{text:.300}…") } else { text }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Fault::Input(diagnostic)
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        Fault::Limit(Box::new(limit))
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Input(diagnostic) | Fault::Unbounded(diagnostic) => diagnostic.into(),
            Fault::Limit(limit) => (*limit).into(),
        }
    }
}

impl Data {
    /// The most values in one value, and their deepest nesting.
    pub(super) fn largest(&self) -> (usize, usize) {
        if self.is_strict() { (10_000, 500) } else { (10_000_000, 2_000) }
    }

    /// Fails if a value with this size and depth, made at `site`, is too large.
    pub(super) fn admit(&self, (size, depth): (usize, usize), site: &Site) -> Result<(), Fault> {
        match self.largest() {
            (most, _) if size > most => Err(too_large(&format!("{most} elements"), site)),
            (_, most) if depth > most => Err(too_large(&format!("{most} levels"), site)),
            _ => Ok(()),
        }
    }

    /// What comes of the outcome of an operation at `site`: a value, nothing if it is stuck, or a fault.
    pub(super) fn judge(
        &self,
        outcome: Result<Value, Undefined>,
        site: &Site,
    ) -> Result<Option<Value>, Fault> {
        let overflow = || site.error("integer overflow: the result does not fit in 64 bits").into();
        match (outcome, self.is_strict()) {
            (Ok(Value(super::value::ValueShape::Ratio(_))) | Err(Undefined::TooLarge), true) => {
                Err(overflow())
            }
            (Ok(value), _) => Ok(Some(value)),
            (Err(Undefined::TooLarge), false) => Err(too_large(&format!("{MAX_BITS} bits"), site)),
            (Err(Undefined::Because(cause)), true) => Err(site.error(cause).into()),
            (Err(Undefined::Because(_)), false) => Ok(None),
        }
    }

    /// The evaluation at `site` was given up `after` so much work.
    pub(super) fn endless(&self, site: &Site, after: &str) -> Fault {
        if self.is_strict() {
            let fault = site.error(format!("this evaluation does not end: it was given up after {after}"));
            return fault.with_help("check that each recursive function reaches its base case").into();
        }
        let limit = Limit::new(format!("rewriting reached the limit of {after}"));
        limit
            .with_note(format!("it was at {site}"))
            .with_note("check that the equations reach a base case")
            .into()
    }

    /// Why `operation`, at `site`, gives nothing for `operands` in `.acp`.
    pub(super) fn undefined(&self, operation: Operation, operands: &[Value], site: &Site) -> Fault {
        match self.apply(operation, operands) {
            Err(Undefined::Because(cause)) => site.error(cause).into(),
            _ => Fault::undecided(site, &Value::term(operation, operands.iter().cloned())),
        }
    }

    /// Why `function`, applied at `site`, gives nothing for `arguments` in `.acp`.
    pub(super) fn unmatched(&self, function: FunctionId, arguments: &[Value], site: &Site) -> Fault {
        match (&self[function].role, arguments) {
            (Role::Projection(_), [value]) => site.error(format!("`{value}` has no such field")),
            _ => site.error("this function is needed for a constant that it uses itself"),
        }
        .into()
    }
}

fn too_large(limit: &str, site: &Site) -> Fault {
    let limit = Limit::new(format!("a data value reached the limit of {limit}"));
    limit.with_note(format!("it comes from {site}")).into()
}
