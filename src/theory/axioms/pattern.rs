//! The sides of axioms: matching one against a term, and building a term from one.

use std::sync::Arc;

use crate::base::error::Result;
use crate::language::spec::Spec;
use crate::language::strategy::{Event, Scheduling};
use crate::language::term::{ActionSet, Node, Operator, Relabelling, Term};
use crate::system::label::Action;
use crate::theory::terms::without_places;

/// A side of an axiom. The variants after `Interleave` stand only on the right.
#[derive(Clone, Debug)]
pub(in crate::theory) enum Schema {
    Inaction,
    Empty,
    /// `x`, `y` or `z`
    Process(usize),
    /// `a` or `b`
    Constant(usize),
    /// `cr(d)`, which takes the place of `a`.
    Request,
    /// `X`
    Name,
    Binary(Operator, Box<Schema>, Box<Schema>),
    Relabel(Relabeller, Box<Schema>),
    Interleave(TurnSchema, Vec<ThreadSchema>),
    Tau,
    /// `gamma(a, b)`
    Communication,
    /// `~a` or `~cr(d)`
    Trace,
    /// `f(a)`
    Renamed,
    /// `phi(d)`
    Created,
    /// `body(X)`
    Body,
    /// `sum i: sched . …`
    Candidates(Box<Schema>),
}

/// The kind of operator at the top of a term or pattern: enough to rule out most axioms at once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::theory) enum TopOperator {
    Binary(Operator),
    Relabel(Relabeller),
    Interleave,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::theory) enum Relabeller {
    Encap,
    /// `encap(*, …)`
    EncapAll,
    Hide,
    Rename,
}

/// What stands in the brackets after `si`.
#[derive(Clone, Debug)]
pub(in crate::theory) enum TurnSchema {
    Plain,
    /// `i`
    Given,
    /// `sched`
    Scheduled,
    /// `after e`
    After(Box<Schema>),
    /// `summary`
    Summarized,
}

#[derive(Clone, Debug)]
pub(in crate::theory) enum ThreadSchema {
    /// `xs`: those before the position, or all if there is none.
    Before,
    /// `ys`
    After,
    One(Schema),
}

/// What the letters of an axiom stand for.
#[derive(Clone, Copy, Default)]
pub(in crate::theory) struct Bindings<'a> {
    pub(in crate::theory) processes: [Option<&'a Term>; 3],
    /// Each is an action or `delta`.
    pub(in crate::theory) constants: [Option<&'a Term>; 2],
    pub(in crate::theory) name: Option<&'a Term>,
    pub(in crate::theory) relabelling: Option<&'a Relabelling>,
    pub(in crate::theory) scheduling: Option<&'a Arc<Scheduling>>,
    /// All threads of the `si` on the left.
    pub(in crate::theory) threads: &'a [Term],
}

impl Schema {
    /// Whether `term` is an instance, with letters that agree with those already `bound`.
    pub(in crate::theory) fn matches<'a>(&self, term: &'a Term, bound: &mut Bindings<'a>) -> bool {
        let bind = |letter: &mut Option<&'a Term>| *letter.get_or_insert(term) == term;
        match (self, term.node()) {
            (Self::Inaction, Node::Inaction) | (Self::Empty, Node::Empty) => true,
            (Self::Process(letter), _) => bind(&mut bound.processes[*letter]),
            (Self::Constant(letter), Node::Action(_) | Node::Inaction) => bind(&mut bound.constants[*letter]),
            (Self::Request, Node::Action(a)) => a.created().is_some() && bind(&mut bound.constants[0]),
            (Self::Name, Node::Call(_)) => bind(&mut bound.name),
            (Self::Binary(operator, x, y), Node::Binary(found, left, right)) => {
                operator == found && x.matches(left, bound) && y.matches(right, bound)
            }
            (Self::Relabel(kind, x), Node::Relabel(found, operand)) => {
                *kind == Relabeller::of(found)
                    && *bound.relabelling.get_or_insert(found) == found
                    && x.matches(operand, bound)
            }
            (Self::Interleave(position, patterns), Node::Interleave(scheduling, threads)) => {
                (bound.scheduling, bound.threads) = (Some(scheduling), threads);
                match (position, scheduling.turn, &patterns[..]) {
                    (TurnSchema::Plain, None, [ThreadSchema::Before]) => true,
                    (
                        TurnSchema::Given,
                        Some(i),
                        [ThreadSchema::Before, ThreadSchema::One(x), ThreadSchema::After],
                    ) => x.matches(&threads[i - 1], bound),
                    (TurnSchema::Given, Some(_), [ThreadSchema::One(x)]) => {
                        threads.len() == 1 && x.matches(&threads[0], bound)
                    }
                    _ => false,
                }
            }
            _ => false,
        }
    }

    /// The instance for these letters. It fails if a strategy does, or if a name has no equation.
    pub(in crate::theory) fn build(&self, bound: &Bindings, spec: &Spec) -> Result<Term> {
        let action_or_inaction = |action: Option<Action>| action.map_or_else(Term::inaction, Term::action);
        Ok(match self {
            Self::Inaction => Term::inaction(),
            Self::Empty => Term::empty(),
            Self::Process(letter) => known(bound.processes[*letter]).clone(),
            Self::Constant(letter) => known(bound.constants[*letter]).clone(),
            Self::Request => known(bound.constants[0]).clone(),
            Self::Name => known(bound.name).clone(),
            Self::Binary(operator, x, y) => {
                Term::binary(*operator, x.build(bound, spec)?, y.build(bound, spec)?)
            }
            Self::Relabel(Relabeller::EncapAll, x) => {
                Term::relabel(Relabelling::Encap(ActionSet::All), x.build(bound, spec)?)
            }
            Self::Relabel(_, x) => Term::relabel(known(bound.relabelling).clone(), x.build(bound, spec)?),
            Self::Interleave(position, patterns) => {
                // Only beside `ys` does `xs` stop at the position.
                let is_split = patterns.len() > 1;
                let position_given = bound.scheduling().turn.filter(|_| is_split);
                let mut threads = Vec::new();
                for pattern in patterns {
                    match (pattern, position_given) {
                        (ThreadSchema::Before, None) => threads.extend_from_slice(bound.threads),
                        (ThreadSchema::Before, Some(i)) => threads.extend_from_slice(&bound.threads[..i - 1]),
                        (ThreadSchema::After, i) => threads.extend_from_slice(&bound.threads[known(i)..]),
                        (ThreadSchema::One(x), _) => threads.push(x.build(bound, spec)?),
                    }
                }
                Term::interleave(position.build(bound, spec)?, threads)
            }
            Self::Tau => Term::action(Action::tau()),
            Self::Communication => action_or_inaction(bound.communication(spec)),
            Self::Trace => action_or_inaction(bound.action().map(Action::trace)),
            Self::Renamed => {
                action_or_inaction(bound.action().and_then(|a| known(bound.relabelling).apply(a)))
            }
            Self::Created => Term::call(known(bound.action().and_then(Action::created)).clone()),
            Self::Body => {
                let Node::Call(name) = known(bound.name).node() else { unreachable!("`X` is a name") };
                without_places(&spec.unfold(name)?)
            }
            Self::Candidates(x) => {
                let at = |i| {
                    let positional = Arc::new(Scheduling { turn: Some(i), ..(**bound.scheduling()).clone() });
                    x.build(&Bindings { scheduling: Some(&positional), ..*bound }, spec)
                };
                Term::row(Operator::Choice, bound.candidates()?.into_iter().map(at).collect::<Result<_>>()?)
            }
        })
    }

    pub(in crate::theory) fn top(&self) -> TopOperator {
        match self {
            Self::Binary(operator, ..) => TopOperator::Binary(*operator),
            Self::Relabel(kind, _) => TopOperator::Relabel(*kind),
            Self::Interleave(..) => TopOperator::Interleave,
            _ => TopOperator::Other,
        }
    }

    /// Whether `test` holds of this pattern or of one inside it.
    pub(in crate::theory) fn has(&self, test: &impl Fn(&Schema) -> bool) -> bool {
        test(self)
            || match self {
                Self::Binary(_, x, y) => x.has(test) || y.has(test),
                Self::Relabel(_, x) => x.has(test),
                Self::Interleave(_, threads) => {
                    threads.iter().any(|thread| matches!(thread, ThreadSchema::One(x) if x.has(test)))
                }
                _ => false,
            }
    }
}

impl TopOperator {
    pub(in crate::theory) fn of(term: &Term) -> Self {
        match term.node() {
            Node::Binary(operator, ..) => Self::Binary(*operator),
            Node::Relabel(relabelling, _) => Self::Relabel(Relabeller::of(relabelling)),
            Node::Interleave(..) => Self::Interleave,
            _ => Self::Other,
        }
    }
}

impl Relabeller {
    fn of(relabelling: &Relabelling) -> Self {
        match relabelling {
            Relabelling::Encap(_) => Self::Encap,
            Relabelling::Hide(_) => Self::Hide,
            Relabelling::Rename(_) => Self::Rename,
        }
    }
}

impl TurnSchema {
    fn build(&self, bound: &Bindings, spec: &Spec) -> Result<Arc<Scheduling>> {
        let (now, n) = (bound.scheduling(), bound.threads.len());
        Ok(Arc::new(match self {
            Self::Given => return Ok(now.clone()),
            Self::Plain => Scheduling { turn: None, ..(**now).clone() },
            Self::Scheduled => Scheduling { turn: bound.candidates()?.pop(), ..(**now).clone() },
            Self::Summarized => {
                Scheduling { history: now.strategy.summarize(&now.history), ..(**now).clone() }
            }
            Self::After(event) => {
                let event = event.build(bound, spec)?;
                let event = match event.node() {
                    Node::Action(action) => Event::Action(action),
                    Node::Empty => Event::Termination,
                    _ => Event::Inaction,
                };
                now.after(n, known(now.turn), event)?
            }
        }))
    }
}

impl<'a> Bindings<'a> {
    /// `a`, unless it is `delta`.
    pub(super) fn action(&self) -> Option<&'a Action> {
        as_action(known(self.constants[0]))
    }

    /// γ(a, b), unless it is `delta`.
    pub(in crate::theory) fn communication(&self, spec: &Spec) -> Option<Action> {
        spec.communication().apply(self.action()?, as_action(known(self.constants[1]))?)
    }

    pub(in crate::theory) fn scheduling(&self) -> &'a Arc<Scheduling> {
        known(self.scheduling)
    }

    /// The threads that may get the turn.
    pub(super) fn candidates(&self) -> Result<Vec<usize>> {
        self.scheduling().candidates(self.threads.len())
    }
}

fn as_action(term: &Term) -> Option<&Action> {
    if let Node::Action(action) = term.node() { Some(action) } else { None }
}

fn known<T>(letter: Option<T>) -> T {
    letter.expect("the left-hand side of an axiom binds every letter that the rest uses")
}
