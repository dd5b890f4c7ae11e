//! The grammar of mCRL2, with nom. A keyword is an ordinary name wherever it cannot be a keyword.

mod dialect;
mod expression;
mod process;
mod section;
mod sort;

pub(crate) use dialect::MCRL2;
pub(crate) use expression::{expression, starts_binder};
pub(crate) use section::{data_section, starts_section};
pub(crate) use sort::{sort, variables};

use super::ast::{Expr, Process, Sections};
use crate::base::error::Diagnostic;
use crate::base::source::Source;
use crate::language::syntax::tokens::parse_all;

/// The sections of a specification.
pub(crate) fn specification(source: &Source) -> Result<Sections<'_>, Diagnostic> {
    parse_all(source, &MCRL2, section::sections, "a section, such as `act`, `proc` or `init`")
}

/// A process on its own.
pub(crate) fn term(source: &Source) -> Result<Process<'_>, Diagnostic> {
    parse_all(source, &MCRL2, process::process, "an operator or the end of the term")
}

/// A data expression on its own.
pub(crate) fn value(source: &Source) -> Result<Expr<'_>, Diagnostic> {
    parse_all(source, &MCRL2, expression, "an operator or the end of the value")
}
