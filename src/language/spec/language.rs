//! The languages of specifications.

use super::{Spec, SpecBuilder};

/// The language of a specification. The two look alike, but differ in what `||` and `|` mean.
///
/// ```
/// use bisim::{Language, Limits, Spec};
///
/// let text = "act a, b; init a || b;";
/// let steps = |spec: Spec| spec.init()?.explore(&Limits::default()).map(|lts| lts.transition_count());
/// let (acp, mcrl2) = (Spec::parse("text", text)?, Spec::builder().language(Language::Mcrl2).parse("text", text)?);
/// // In mCRL2 both sides may also step at once, by `a|b`.
/// assert_eq!(steps(mcrl2)?, steps(acp)? + 1);
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// ACP with strategic interleaving.
    Acp,
    /// mCRL2, without time and probabilities.
    Mcrl2,
}

impl SpecBuilder {
    /// Reads the text as `language`, whatever its origin.
    #[must_use]
    pub fn language(mut self, language: Language) -> Self {
        self.language = Some(language);
        self
    }
}

impl Spec {
    /// The language in which it was read, and in which [`Spec::process`] reads terms.
    pub fn language(&self) -> Language {
        if self.mcrl2_scope().is_some() { Language::Mcrl2 } else { Language::Acp }
    }
}
