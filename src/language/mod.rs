//! The two languages, from text to checked specifications, and the paper's closed terms and strategies.

pub(crate) mod mcrl2;
pub(crate) mod spec;
pub(crate) mod strategy;
pub(crate) mod syntax;
pub(crate) mod term;
