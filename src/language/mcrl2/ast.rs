//! Syntax trees of mCRL2. Rows of processes are flat, and the nesting limit bounds the depth of a tree.

use crate::base::source::Span;
pub(crate) use crate::language::syntax::ast::Word;
use crate::language::term::Operator;

/// The sections of a text, those of one kind joined.
#[derive(Default)]
pub(crate) struct Sections<'a> {
    /// A sort with `None` gets its values from `cons`.
    pub(crate) sorts: Vec<(Word<'a>, Option<Sort<'a>>)>,
    pub(crate) constructors: Vec<Typed<'a>>,
    pub(crate) maps: Vec<Typed<'a>>,
    /// Each `eqn` section, with the variables of the `var` before it.
    pub(crate) equations: Vec<(Vec<Typed<'a>>, Vec<Equation<'a>>)>,
    pub(crate) globals: Vec<Typed<'a>>,
    /// Names, and the sorts of their arguments.
    pub(crate) actions: Vec<(Vec<Word<'a>>, Vec<Sort<'a>>)>,
    pub(crate) processes: Vec<Definition<'a>>,
    pub(crate) init: Option<Process<'a>>,
}

/// `x, y: Sort`
pub(crate) struct Typed<'a> {
    pub(crate) names: Vec<Word<'a>>,
    pub(crate) sort: Sort<'a>,
}

pub(crate) enum Sort<'a> {
    Named(Word<'a>),
    /// `List`, `Set`, `FSet`, `Bag` or `FBag`.
    Container(Word<'a>, Box<Sort<'a>>),
    Function(Vec<Sort<'a>>, Box<Sort<'a>>),
    Struct(Vec<Constructor<'a>>),
}

/// `name(field: Sort, Sort)?recogniser`
pub(crate) struct Constructor<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) fields: Vec<(Option<Word<'a>>, Sort<'a>)>,
    pub(crate) recogniser: Option<Word<'a>>,
}

/// `condition -> left = right`
pub(crate) struct Equation<'a> {
    pub(crate) condition: Option<Expr<'a>>,
    pub(crate) left: Expr<'a>,
    pub(crate) right: Expr<'a>,
}

pub(crate) struct Expr<'a> {
    pub(crate) kind: ExprKind<'a>,
    pub(crate) span: Span,
    pub(super) height: usize,
}

pub(crate) enum ExprKind<'a> {
    Name(Word<'a>),
    Number(&'a str),
    /// An operator with one operand or two.
    Operator(Word<'a>, Vec<Expr<'a>>),
    Apply(Box<Expr<'a>>, Vec<Expr<'a>>),
    /// `function[argument -> value]`
    Update(Box<[Expr<'a>; 3]>),
    List(Vec<Expr<'a>>),
    Set(Vec<Expr<'a>>),
    /// Elements and their counts, in turn.
    Bag(Vec<Expr<'a>>),
    /// `forall`, `exists`, `lambda`, or the `{` of a comprehension.
    Binder(Word<'a>, Vec<Typed<'a>>, Box<Expr<'a>>),
    Where(Box<Expr<'a>>, Vec<Assignment<'a>>),
}

/// `name = value`
pub(crate) type Assignment<'a> = (Word<'a>, Expr<'a>);

/// `P(x: Sort) = body`
pub(crate) struct Definition<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) parameters: Vec<Typed<'a>>,
    pub(crate) body: Process<'a>,
}

pub(crate) enum Process<'a> {
    Delta,
    Tau,
    /// An action or a process, with its arguments.
    Call(Word<'a>, Vec<Expr<'a>>),
    /// `P(x = 1)` or `P()`
    Assign(Word<'a>, Vec<Assignment<'a>>),
    Row(Operator, Vec<Process<'a>>),
    Sum(Vec<Typed<'a>>, Box<Process<'a>>),
    /// A condition without `<>` has `delta` there.
    Condition(Box<(Expr<'a>, Process<'a>, Process<'a>)>),
    /// `allow`, `block`, `comm`, `hide` or `rename`.
    Relabel(Word<'a>, Vec<Member<'a>>, Box<Process<'a>>),
}

/// `a`, `a | b`, `a -> c` or `a | b -> c`, in the set of an operator.
pub(crate) struct Member<'a> {
    pub(crate) names: Vec<Word<'a>>,
    pub(crate) target: Option<Word<'a>>,
}
