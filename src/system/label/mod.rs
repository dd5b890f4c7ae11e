//! Actions, and the one place that reads the text of labels.
//!
//! A label is a bag of actions with bars between them, `a(1)|b`. An action is a name with arguments,
//! in the notation of any of three tools:
//!
//! | Tool | Action |
//! | --- | --- |
//! | `bisim`, mCRL2 | `put(1, true)` |
//! | CADP | `put !1 !'x'` |
//! | LTSA | `put.1.x` |
//!
//! Any text is a label. One that leaves a bracket or a quote open is a single action.

mod action;
mod hiding;
mod pattern;
mod scan;
mod spelling;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub use action::Action;
pub(crate) use action::Primitive;
pub(crate) use hiding::Hiding;
pub(crate) use pattern::{ActionPattern, occurrences};
pub(crate) use scan::{same, top_level};
pub(crate) use spelling::{name, quote, unquote};

/// The silent step.
pub(crate) const TAU: &str = "tau";
/// Successful termination.
pub(crate) const TERMINATE: &str = "Terminate";

/// The one spelling of a label: the parts of a multi-action such as `b|a` are sorted.
pub(crate) fn canonical(label: &str) -> Cow<'_, str> {
    if !label.contains('|') {
        return label.into();
    }
    let mut parts = actions(label);
    parts.sort_unstable();
    parts.join("|").into()
}

/// The parts of a multi-action, or else the whole label.
pub(crate) fn actions(label: &str) -> Vec<&str> {
    // A part that leaves a bracket or quote open would swallow those that are sorted behind it.
    if !label.contains('|') || !scan::is_closed(label) {
        return vec![label];
    }
    let parts = scan::split(label, "|");
    if parts.len() == 1 || parts.contains(&"") { vec![label] } else { parts }
}

/// The name of one action, and the texts of its arguments in any of the three notations.
///
/// An argument such as `pair(1, 2)` can be taken apart in the same way. Compare them with [`same`].
pub(crate) fn name_and_arguments(action: &str) -> (&str, Vec<&str>) {
    let action = action.trim();
    let cut = |separator| {
        let mut parts = scan::split(action, separator);
        (parts.len() > 1 && !parts.contains(&"")).then(|| (parts.remove(0), parts))
    };
    let bracketed = || {
        let (name, inside) = scan::application(action)?;
        Some((name, if inside.trim().is_empty() { Vec::new() } else { scan::split_inside(inside) }))
    };
    let offers = || cut("!").filter(|(name, _)| action[name.len()..].starts_with(' '));
    offers().or_else(bracketed).or_else(|| cut(".")).unwrap_or((action, Vec::new()))
}

/// The labels of a list such as `a, r(d1, true), "x,y"`, without their quotes.
#[cfg(feature = "cli")]
pub(crate) fn list(text: &str) -> impl Iterator<Item = &str> {
    scan::split(text, ",").into_iter().filter(|label| !label.is_empty()).map(unquoted)
}

/// The two labels of `enter:leave`, as they are written.
#[cfg(feature = "cli")]
pub(crate) fn pair(text: &str) -> Option<[&str; 2]> {
    <[&str; 2]>::try_from(scan::split(text, ":")).ok().filter(|pair| !pair.contains(&""))
}

/// A label as a user wrote it, without the quotes that may stand around it.
#[cfg(feature = "cli")]
pub(crate) fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)
}
