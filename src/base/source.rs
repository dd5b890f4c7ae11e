//! Source texts, and places in them.

use std::fmt;
use std::sync::Arc;

use crate::base::error::Diagnostic;

/// A text, with the name under which messages show it. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Source(Arc<(String, String)>);

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

/// A span with its source, for what outlives the syntax tree.
#[derive(Clone)]
pub(crate) struct Site {
    source: Source,
    span: Span,
}

impl Source {
    pub(crate) fn new(origin: &str, text: &str) -> Self {
        Self(Arc::new((origin.to_owned(), text.to_owned())))
    }

    pub(crate) fn origin(&self) -> &str {
        &self.0.0
    }

    pub(crate) fn text(&self) -> &str {
        &self.0.1
    }

    pub(crate) fn site(&self, span: Span) -> Site {
        Site { source: self.clone(), span }
    }

    pub(crate) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.origin(), self.text(), span.start..span.end)
    }
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

impl Site {
    pub(crate) fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.span, message)
    }
}

impl fmt::Display for Site {
    /// Writes the start of the text at this place, and its line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.source.text();
        let line = text[..self.span.start].matches('\n').count() + 1;
        let excerpt = text[self.span.start..self.span.end].lines().next().unwrap_or("");
        write!(f, "`{excerpt:.60}` in line {line} of {}", self.source.origin())
    }
}

impl fmt::Debug for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
