//! From text to syntax trees, with nom: first tokens, then the grammar. No name is resolved here.

pub(crate) mod ast;
mod declaration;
mod dialect;
mod expression;
pub(crate) mod lexer;
mod process;
mod sort;
mod strategy;
pub(crate) mod tokens;

use dialect::ACP;
pub(crate) use dialect::Dialect;

use crate::base::error::Diagnostic;
use crate::base::source::Source;

/// The deepest nesting of brackets, conditions, binders and data operators.
const MAX_NESTING: usize = 2_000;

/// The declarations of a specification.
pub(crate) fn specification(source: &Source) -> Result<Vec<ast::Declaration<'_>>, Diagnostic> {
    tokens::parse_all(
        source,
        &ACP,
        declaration::declarations,
        "a declaration, such as `proc X = …;` or `init …;`",
    )
}

/// A process term on its own.
pub(crate) fn term(source: &Source) -> Result<ast::Process<'_>, Diagnostic> {
    tokens::parse_all(source, &ACP, process::process, "an operator or the end of the term")
}

/// A data expression on its own.
pub(crate) fn expression(source: &Source) -> Result<ast::Expr<'_>, Diagnostic> {
    tokens::parse_all(source, &ACP, expression::expression, "an operator or the end of the value")
}
