//! Chooses what to draw of a system that may be too large to read.

use super::{Extent, Picture};
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::Equivalence;
use crate::system::lts::{Lts, State};

/// Whether to draw a quotient in place of the system, and by which bisimilarity.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Merging {
    Never,
    /// If it fits and the system does not.
    ToFit(Equivalence),
    Always(Equivalence),
}

/// All of `lts`, its quotient or its first levels, with a caption that says which.
///
/// A node of a quotient stands as the first state of its class.
pub(crate) fn overview(
    lts: &Lts,
    extent: Extent,
    merging: Merging,
    limits: &Limits,
) -> Result<Picture, Limit> {
    let complete = extent.explored >= lts.state_count();
    let mut plain = Picture::new(lts, extent);
    let size = format!(
        "{}{}",
        if complete { "" } else { "at least " },
        crate::base::error::counted(lts.state_count(), "state")
    );
    plain.caption = plain.levels.map(|levels| format!("{} of a system of {size}", first_levels(levels)));
    let equivalence = match merging {
        Merging::Always(equivalence) => equivalence,
        Merging::ToFit(equivalence) if complete && plain.levels.is_some() => equivalence,
        _ => return Ok(plain),
    };

    let quotient = equivalence.reduction().expect("a bisimilarity has a quotient")(lts.clone(), limits)?;
    let mut merged = Picture::new(&quotient, extent);
    let part = match merged.levels {
        Some(_) if matches!(merging, Merging::ToFit(_)) => return Ok(plain),
        Some(levels) => format!("{} of the", first_levels(levels)),
        None => "the".to_owned(),
    };
    merged.caption = Some(format!("{part} {equivalence} quotient of a system of {size}"));
    merged.is_quotient = true;
    let (classes, mut first) =
        (classes(lts, equivalence, limits)?, vec![State::default(); quotient.state_count()]);
    lts.states().rev().for_each(|state| first[classes[state.index()] as usize] = state);
    merged.nodes.iter_mut().for_each(|node| node.state = first[node.state.index()]);
    Ok(merged)
}

/// The class of each state under a bisimilarity.
pub(crate) fn classes(lts: &Lts, bisimilarity: Equivalence, limits: &Limits) -> Result<Vec<u32>, Limit> {
    bisimilarity.classes().expect("a bisimilarity has classes")(lts, limits)
}

fn first_levels(levels: usize) -> String {
    match levels {
        0 => "the start".to_owned(),
        1 => "the first level".to_owned(),
        _ => format!("the first {levels} levels"),
    }
}
