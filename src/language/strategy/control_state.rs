//! Control states.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use crate::data::Value;

/// What a strategy remembers beside the history: a finite map, written `{r: [2], q: []}`.
///
/// The semaphore strategies map each taken semaphore to its queue. A declared strategy maps the
/// name of each variable to its value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ControlState {
    /// Sorted by key, each key once.
    entries: Arc<[(Value, Value)]>,
}

impl ControlState {
    /// The value at `key`.
    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// This state with `value` at `key`.
    #[must_use]
    pub fn with(&self, key: Value, value: Value) -> Self {
        let before = &self.entries[..self.entries.partition_point(|entry| entry.0 < key)];
        let after = &self.entries[self.entries.partition_point(|entry| entry.0 <= key)..];
        Self { entries: before.iter().cloned().chain([(key, value)]).chain(after.iter().cloned()).collect() }
    }

    /// This state with nothing at `key`.
    #[must_use]
    pub fn without(&self, key: &Value) -> Self {
        Self { entries: self.entries.iter().filter(|entry| entry.0 != *key).cloned().collect() }
    }

    /// A quick test that is enough for equality, but not needed for it.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.entries, &other.entries)
    }

    /// The keys with their values, in the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.entries.iter().map(|(key, value)| (key, value))
    }
}

impl FromIterator<(Value, Value)> for ControlState {
    /// Of two values for one key, the later counts.
    fn from_iter<I: IntoIterator<Item = (Value, Value)>>(entries: I) -> Self {
        Self { entries: std::collections::BTreeMap::from_iter(entries).into_iter().collect() }
    }
}

impl fmt::Display for ControlState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{{{}}}",
            self.iter().format_with(", ", |(key, value), f| f(&format_args!("{key}: {value}")))
        )
    }
}
