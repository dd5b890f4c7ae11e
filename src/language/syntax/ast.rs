//! Syntax trees. Rows of operands are flat, so the depth of a tree is bounded by the nesting limit.

use crate::base::source::Span;
use crate::language::term::Operator;

/// A name, keyword or symbol, and where it stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

pub(crate) enum Declaration<'a> {
    Data(Word<'a>, DataDeclaration<'a>),
    Actions(Actions<'a>),
    /// `a | b = c`; more than two parts are an error with a mend.
    Communication(Vec<Atom<'a>>, Atom<'a>),
    Process(Word<'a>, Vec<Variables<'a>>, Process<'a>),
    /// `X = import "file"`, with the quotes.
    Import(Word<'a>, Word<'a>),
    Strategy(Strategy<'a>),
    Init(Word<'a>, Process<'a>),
}

impl<'a> Declaration<'a> {
    /// The name of the process that it defines, if any.
    pub(crate) fn process_name(&self) -> Option<Word<'a>> {
        match self {
            Self::Process(name, ..) | Self::Import(name, _) => Some(*name),
            _ => None,
        }
    }
}

pub(crate) enum DataDeclaration<'a> {
    Alias(Sort<'a>),
    Struct(Vec<Constructor<'a>>),
    Constant(Option<Sort<'a>>, Expr<'a>),
    Function(Vec<Variables<'a>>, Sort<'a>, Expr<'a>),
}

/// `name(field: Sort, Sort)?recogniser`
pub(crate) struct Constructor<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) fields: Vec<(Option<Word<'a>>, Sort<'a>)>,
    pub(crate) recogniser: Option<Word<'a>>,
}

/// `a, b: D # Bool`
pub(crate) struct Actions<'a> {
    pub(crate) names: Vec<Atom<'a>>,
    pub(crate) sorts: Vec<Sort<'a>>,
}

/// `x, y: Sort`
pub(crate) struct Variables<'a> {
    pub(crate) names: Vec<Word<'a>>,
    pub(crate) sort: Sort<'a>,
}

pub(crate) enum Sort<'a> {
    List(Span, Box<Sort<'a>>),
    /// With the same text as an expression, in case a function is called `Set`.
    Set(Span, Box<Sort<'a>>, Option<Expr<'a>>),
    Function(Vec<Sort<'a>>, Box<Sort<'a>>),
    Range(Expr<'a>, Expr<'a>),
    /// The name of a sort or, after a binder, a list to range over.
    Other(Expr<'a>),
}

pub(crate) struct Expr<'a> {
    pub(crate) kind: ExprKind<'a>,
    pub(crate) span: Span,
    /// The number of levels in this tree.
    pub(super) height: usize,
}

pub(crate) enum ExprKind<'a> {
    Number(i64),
    /// A name with its arguments, if any.
    Apply(Word<'a>, Vec<Expr<'a>>),
    Operator(Word<'a>, Vec<Expr<'a>>),
    Elements(Collection, Vec<Expr<'a>>),
    Comprehension(Collection, Box<Expr<'a>>, Vec<Generator<'a>>),
    /// `forall`, `exists` or `lambda`
    Binder(Word<'a>, Vec<Variables<'a>>, Box<Expr<'a>>),
    /// `f(x, y)`, where `f` is more than a name.
    Call(Box<Expr<'a>>, Vec<Expr<'a>>),
    /// `f[x -> y]`
    Update(Box<[Expr<'a>; 3]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Collection {
    List,
    Set,
}

pub(crate) enum Generator<'a> {
    Bind(Variables<'a>),
    Filter(Expr<'a>),
}

/// An action or a process name, with its arguments.
pub(crate) struct Atom<'a> {
    /// Whether `~` leads it.
    pub(crate) trace: bool,
    pub(crate) name: Word<'a>,
    /// The text, if it is in quotes.
    pub(crate) quoted: Option<String>,
    pub(crate) arguments: Vec<Expr<'a>>,
    pub(crate) span: Span,
}

pub(crate) enum Process<'a> {
    Inaction,
    Empty,
    Atom(Box<Atom<'a>>),
    /// Two operands or more, with operators of one strength between them.
    Row(Vec<Process<'a>>, Vec<Operator>),
    Relabel(Relabelling<'a>, Box<Process<'a>>),
    Interleave(Box<Scheduling<'a>>, Vec<Threads<'a>>),
    /// `sum` for choice, or `par` for merge.
    Indexed(Operator, Vec<Variables<'a>>, Box<Process<'a>>),
    Condition(Box<(Expr<'a>, Process<'a>, Option<Process<'a>>)>),
    /// `error("message")`
    Error(String, Span),
}

/// A set is `None` for `*`.
pub(crate) enum Relabelling<'a> {
    Encap(Option<Vec<Atom<'a>>>),
    Hide(Option<Vec<Atom<'a>>>),
    Rename(Vec<(Atom<'a>, Atom<'a>)>),
}

/// `si[…]`
pub(crate) struct Scheduling<'a> {
    pub(crate) span: Span,
    pub(crate) strategy: Option<(Word<'a>, Vec<Expr<'a>>)>,
    pub(crate) history: Vec<(Expr<'a>, Expr<'a>)>,
    pub(crate) state: Vec<(Expr<'a>, Expr<'a>)>,
    pub(crate) turn: Option<Expr<'a>>,
    pub(crate) defer: bool,
}

/// One thread, or with `for` one for each value of the binders.
pub(crate) struct Threads<'a> {
    pub(crate) binders: Vec<Variables<'a>>,
    pub(crate) body: Process<'a>,
}

pub(crate) struct Strategy<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) parameters: Vec<Variables<'a>>,
    pub(crate) control: Vec<Actions<'a>>,
    pub(crate) variables: Vec<(Word<'a>, Sort<'a>, Expr<'a>)>,
    pub(crate) history: Option<Expr<'a>>,
    pub(crate) next: Option<Expr<'a>>,
    pub(crate) choose: Option<Expr<'a>>,
    pub(crate) waits: Option<Expr<'a>>,
    pub(crate) handlers: Vec<Handler<'a>>,
}

/// `on EVENT when CONDITION do x := e, y := e`
pub(crate) struct Handler<'a> {
    /// The event with its arguments as variables, or `None` for `*`.
    pub(crate) event: Option<Atom<'a>>,
    pub(crate) condition: Option<Expr<'a>>,
    pub(crate) assignments: Vec<(Word<'a>, Expr<'a>)>,
}

impl<'a> Expr<'a> {
    /// The name and arguments, if this is a name with or without them.
    pub(crate) fn as_application(&self) -> Option<(Word<'a>, &[Expr<'a>])> {
        if let ExprKind::Apply(name, arguments) = &self.kind { Some((*name, arguments)) } else { None }
    }

    /// The name, if this is nothing more.
    pub(crate) fn as_name(&self) -> Option<Word<'a>> {
        self.as_application().filter(|(_, arguments)| arguments.is_empty()).map(|(name, _)| name)
    }
}

impl Sort<'_> {
    pub(crate) fn span(&self) -> Span {
        match self {
            Sort::List(span, _) | Sort::Set(span, ..) => *span,
            Sort::Function(parameters, result) => parameters[0].span().to(result.span()),
            Sort::Range(low, high) => low.span.to(high.span),
            Sort::Other(expr) => expr.span,
        }
    }
}
