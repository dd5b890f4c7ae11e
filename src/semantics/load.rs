//! From text to a [`Spec`]: picks the language, checks the text, and rejects unguarded recursion.

use crate::base::error::{Diagnostic, Error, Result};
use crate::base::source::Source;
use crate::language::mcrl2::{check, grammar};
use crate::language::spec::{Language, Spec, SpecBuilder};
use crate::language::syntax;

impl SpecBuilder {
    /// Like [`Spec::parse`], with what this builder was given.
    ///
    /// # Errors
    /// As for [`Spec::parse`].
    pub fn parse(&self, origin: &str, text: &str) -> Result<Spec> {
        let source = Source::new(origin, text);
        let spec = match (self.language, crate::system::input::extension(origin).as_str()) {
            (Some(Language::Acp), _) => self.check_acp(&source)?,
            (Some(Language::Mcrl2), _) | (None, "mcrl2") => self.check_mcrl2(&source)?,
            (None, extension) => self
                .check_acp(&source)
                .or_else(|fault| self.instead_of_acp(&source, fault, extension == "acp"))?,
        };
        spec.check_guardedness()?;
        Ok(spec)
    }

    fn check_mcrl2(&self, source: &Source) -> Result<Spec> {
        check::specification(source, &grammar::specification(source)?, &self.constants)
    }

    /// Reads as mCRL2 a text that has `fault` as ACP, if only mCRL2's grammar accepts it. A text that
    /// is neither gets the fault of ACP, always if `is_named_acp`, and else unless it is mCRL2 for more lines.
    fn instead_of_acp(&self, source: &Source, fault: Error, is_named_acp: bool) -> Result<Spec> {
        let Error::Input(fault) = fault else { return Err(fault) };
        let is_acp = syntax::specification(source).is_ok();
        let is_mcrl2 = grammar::specification(source).is_ok();
        let line = |fault: &Diagnostic| fault.position().map(|(line, _)| line);
        match self.check_mcrl2(source) {
            Ok(_) if is_acp => Err(also(fault, "the text is right as mCRL2: give `--language mcrl2`")),
            Err(Error::Input(other))
                if is_acp || is_named_acp || !is_mcrl2 && line(&other) <= line(&fault) =>
            {
                Err(fault.into())
            }
            Err(Error::Input(other)) => {
                Err(also(other, "the text is read as mCRL2; `--language acp` reads it as ACP"))
            }
            outcome => outcome,
        }
    }
}

fn also(fault: Diagnostic, advice: &str) -> Error {
    let help = fault.help().map_or_else(|| advice.to_owned(), |own| format!("{own}\n{advice}"));
    fault.with_help(help).into()
}

impl Spec {
    /// Parses and checks `text`. Messages call it `origin`.
    ///
    /// The text is mCRL2 if `origin` ends in `.mcrl2`, or if only mCRL2's grammar accepts it, and ACP
    /// otherwise. [`SpecBuilder::language`] overrides that.
    ///
    /// # Errors
    /// [`Error::Input`] for a syntax error, an unknown name, a clash of sorts, unguarded recursion, or
    /// a communication function that is not one or not associative.
    pub fn parse(origin: &str, text: &str) -> Result<Spec> {
        Self::builder().parse(origin, text)
    }
}
