//! A number by which one exploration can recognise a state of another.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Term;

/// What stands between the operands whose order depends on the exploration, and before the first of them.
const SEPARATORS: [&str; 4] = [" || ", " + ", " . ", "}, "];

impl Term {
    /// A hash of the actions and process names in its text, in any order.
    pub(crate) fn fingerprint(&self) -> u32 {
        let text = SEPARATORS.iter().fold(self.to_string(), |text, separator| text.replace(separator, "\n"));
        let hash = |piece: &str| FxBuildHasher.hash_one(piece.trim_matches(['(', ')'])) as u32;
        text.lines().map(hash).fold(0, u32::wrapping_add)
    }
}
