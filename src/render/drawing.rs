//! From a model to its picture.

use super::{Extent, Merging, Picture, READABLE, SAMPLE, Sample, classes, overview};
use crate::analysis::comparison::Model;
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::Limits;
use crate::semantics::Explorer;
use crate::system::equivalence::Equivalence;
use crate::system::lts::State;

/// A system that has to be cut gets one level for each so many nodes, lest a thin one be many pages long.
const NODES_PER_LEVEL: usize = 5;

/// How to draw a system. One that does not fit is replaced by its quotient, or else by its first levels.
///
/// ```
/// use bisim::{Drawing, Limits, Spec};
///
/// let endless = Spec::parse("example", "proc X = a . X . b + c; init X;")?.init()?;
/// let mut drawing = Drawing::default();
/// (drawing.levels, drawing.shows_terms) = (Some(2), true);
/// let picture = drawing.picture(endless, &Limits::default())?;
/// assert!(picture.to_svg().contains("X . b") && picture.to_dot().starts_with("digraph"));
/// assert!(picture.caption().unwrap().starts_with("the first 2 levels"));
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The most states to draw: 100, unless it is changed.
    pub max_nodes: usize,
    /// Draws only the states within so many steps.
    pub levels: Option<usize>,
    /// The bisimilarity for colours and quotients.
    pub equivalence: Equivalence,
    /// Gives equivalent states one colour.
    pub colours_classes: bool,
    /// Draws the quotient, even of a system that fits.
    pub reduces: bool,
    /// Writes each state's term in it, if it has one.
    pub shows_terms: bool,
    /// Lays the picture out from left to right, and not downwards.
    pub horizontal: bool,
}

impl Default for Drawing {
    fn default() -> Self {
        Self {
            max_nodes: READABLE,
            levels: None,
            equivalence: Equivalence::Strong,
            colours_classes: false,
            reduces: false,
            shows_terms: false,
            horizontal: false,
        }
    }
}

impl Drawing {
    /// The picture of an [`Lts`](crate::Lts) or a [`Process`](crate::Process), which may be infinite.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if the equivalence has no quotient or the process runs into a
    /// fault, and [`Error::Limit`](crate::Error::Limit) if colours or a quotient are asked of too large a system.
    pub fn picture(&self, model: impl Into<Model>, limits: &Limits) -> Result<Picture> {
        if !self.equivalence.has_quotient() {
            return Err(Diagnostic::new(format!("`{}` has no quotient to draw", self.equivalence)).into());
        }
        // Classes are only right on the whole system.
        let bound = (!self.colours_classes && !self.reduces).then_some(SAMPLE.max(self.max_nodes));
        let Sample { lts, explored, explorer } = Sample::of(model.into(), bound, limits)?;
        limits.poll()?;
        let extent = Extent { nodes: self.max_nodes, levels: self.levels.unwrap_or(usize::MAX), explored };
        let merging = if self.reduces {
            Merging::Always(self.equivalence)
        } else if self.colours_classes || self.levels.is_some() {
            Merging::Never
        } else {
            Merging::ToFit(self.equivalence)
        };
        let mut picture = overview(&lts, extent, merging, limits)?;
        let depth = (self.max_nodes / NODES_PER_LEVEL).max(1);
        if self.levels.is_none() && picture.levels.is_some_and(|levels| levels > depth) {
            let merging = if self.reduces { merging } else { Merging::Never };
            picture = overview(&lts, Extent { levels: depth, ..extent }, merging, limits)?;
        }
        picture.horizontal = self.horizontal;
        if self.colours_classes {
            let classes = classes(&lts, self.equivalence, limits)?;
            picture.colour(|state| classes[state.index()]);
        }
        if let Some(mut explorer) = explorer {
            picture.describe(|state| self.describe(&mut explorer, state));
        }
        Ok(picture)
    }

    /// What to write in `state`: whose turn it is under each `si`, and the term or else the control states.
    fn describe(&self, explorer: &mut Explorer, state: State) -> Vec<String> {
        let term = self.shows_terms.then(|| explorer.term(state)).flatten();
        let mut lines = Vec::from_iter(term.map(|term| term.abbreviated(1000)));
        for scheduler in explorer.schedulers(state) {
            let turn = itertools::join(&scheduler.candidates, " or ");
            lines.push(if turn.is_empty() { "no turn".to_owned() } else { format!("turn {turn}") });
            if !self.shows_terms {
                lines.extend(scheduler.state.iter().map(|(key, value)| format!("{key}: {value}")));
            }
        }
        lines
    }
}

impl Picture {
    /// The picture in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        super::dot(self, false)
    }

    /// The picture as an SVG file, by a layout that needs nothing else installed.
    pub fn to_svg(&self) -> String {
        super::svg(self)
    }

    /// What was drawn, if that is not the whole system.
    pub fn caption(&self) -> Option<&str> {
        self.caption.as_deref()
    }
}
