//! Syntax trees of requirements. The nesting limit bounds their depth.

mod dialect;
mod grammar;

pub(super) use grammar::parse;

use crate::base::limits::deep;
use crate::base::source::Span;
use crate::language::mcrl2::ast::{Expr, Sections, Typed, Word};

/// What to say of a word that [`is_temporal`].
pub(super) const TEMPORAL: &str = "always f is `[true*]f`, possibly f is `<true*>f`, and inevitably f is \
                                   `mu X . (f || [true]X && <true>true)`";

/// What to say of a wildcard.
pub(super) const ANY_ARGUMENT: &str = "for any argument, write `(exists x: Sort . a(x))`";

/// Whether `word` is an operator of CTL or LTL.
pub(super) fn is_temporal(word: &str) -> bool {
    matches!(word, "AG" | "AF" | "EG" | "EF" | "G" | "F" | "always" | "eventually")
}

/// The contents of a `.mcf` file.
pub(super) struct McfFile<'a> {
    pub(super) sections: Sections<'a>,
    /// What `let` names, in order.
    pub(super) definitions: Vec<(Word<'a>, Tree<'a>)>,
    pub(super) formula: Tree<'a>,
}

/// A formula about a state, or in a modality one about a step.
pub(super) enum Tree<'a> {
    Truth(bool),
    Val(Expr<'a>),
    Not(Box<Tree<'a>>),
    /// `&&` or `||`.
    Row(Need, Vec<Tree<'a>>),
    Quantifier(Need, Vec<Typed<'a>>, Scoped<'a>),
    /// About a step: it is this multi-action.
    Actions(Vec<Call<'a>>, Span),
    /// About a step: its label has this text.
    Label(String, Span),
    Modality(Box<Modality<'a>>),
    Fixpoint(Box<FixpointTree<'a>>),
    /// The variable of a fixed point, or a name from `let`.
    Variable(Call<'a>),
    /// `diverges(f)`
    Diverges(Box<Tree<'a>>, Span),
}

/// Whether one operand, value or step must make a formula true, or all must.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    One,
    All,
}

/// What a quantifier or a fixed point binds its names in.
pub(super) struct Scoped<'a> {
    pub(super) tree: Box<Tree<'a>>,
    pub(super) cut: Option<EarlyEnd>,
}

/// A body that ends before a connective, as in `[a] mu X . f && g`, which its author may not expect.
#[derive(Clone, Copy)]
pub(super) struct EarlyEnd {
    /// The keyword and what it binds.
    pub(super) heading: Span,
    pub(super) connective: &'static str,
}

/// A name with its arguments.
pub(super) struct Call<'a> {
    pub(super) name: Word<'a>,
    pub(super) arguments: Vec<Expr<'a>>,
}

pub(super) struct Modality<'a> {
    pub(super) need: Need,
    pub(super) path: Path<'a>,
    pub(super) after: Tree<'a>,
    pub(super) span: Span,
}

/// The runs that a modality speaks of.
pub(super) enum Path<'a> {
    Regular(Regular<Tree<'a>>),
    /// `<<step>>`
    Weak(Tree<'a>),
    /// `along until <step>`
    Until {
        along: Tree<'a>,
        step: Tree<'a>,
    },
}

/// A regular expression over steps.
pub(super) enum Regular<S> {
    Step(S),
    Sequence(Vec<Regular<S>>),
    Choice(Vec<Regular<S>>),
    Star(Box<Regular<S>>),
    Plus(Box<Regular<S>>),
}

pub(super) struct FixpointTree<'a> {
    /// `mu` rather than `nu`.
    pub(super) is_least: bool,
    pub(super) name: Word<'a>,
    /// One name each.
    pub(super) parameters: Vec<Typed<'a>>,
    pub(super) initial: Vec<Expr<'a>>,
    pub(super) body: Scoped<'a>,
}

impl<S> Regular<S> {
    pub(super) fn try_map<T, E>(
        &self,
        convert: &mut impl FnMut(&S) -> Result<T, E>,
    ) -> Result<Regular<T>, E> {
        let mut all = |parts: &[Self]| {
            parts.iter().map(|part| deep(|| part.try_map(convert))).collect::<Result<_, E>>()
        };
        Ok(match self {
            Self::Sequence(parts) => Regular::Sequence(all(parts)?),
            Self::Choice(parts) => Regular::Choice(all(parts)?),
            Self::Step(step) => Regular::Step(convert(step)?),
            Self::Star(inner) => Regular::Star(Box::new(inner.try_map(convert)?)),
            Self::Plus(inner) => Regular::Plus(Box::new(inner.try_map(convert)?)),
        })
    }
}
