//! From text to a [`Spec`]: picks the language, checks the text, and rejects unguarded recursion.

use crate::error::Result;
use crate::spec::{Spec, SpecBuilder};
use crate::syntax::Source;

impl SpecBuilder {
    /// Like [`Spec::parse`], with what this builder was given.
    ///
    /// # Errors
    /// As for [`Spec::parse`].
    pub fn parse(&self, origin: &str, text: &str) -> Result<Spec> {
        let spec = self.check_acp(&Source::new(origin, text))?;
        spec.check_guardedness()?;
        Ok(spec)
    }
}

impl Spec {
    /// Parses and checks `text`. Messages call it `origin`.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) for a syntax error, an unknown name, a clash of sorts,
    /// unguarded recursion, or a communication function that is not one or not associative.
    pub fn parse(origin: &str, text: &str) -> Result<Spec> {
        Self::builder().parse(origin, text)
    }
}
