//! Equations, compiled once.
//!
//! A [`Head`] finds the first steps of a body without making a term of it. A [`Build`] makes the term
//! for what follows such a step, in which a sum stays as it is until it is reached. Both read their
//! variables from *registers*.

mod build;
mod clauses;
mod compile;
mod waiting;
mod walk;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub(crate) use self::walk::Found;
use super::alphabet::NameId;
use super::{ActionId, Id, RelabellingId};
use crate::data::{Binder, Code, Expr, Plan};
use crate::language::spec::template::{RelabellingTemplate, SchedulingTemplate};
use crate::language::spec::{Imported, Spec};
use crate::language::term::Operator;

/// All that has been compiled.
pub(super) struct Program {
    processes: Vec<Compiled>,
    sums: Vec<Closure>,
    /// The number of each sum, by the address of its template.
    sum_numbers: FxHashMap<usize, u32>,
    /// By the address of a [`Summation`] and the set of its received arguments that are given.
    receptions: FxHashMap<(usize, u64), Plan>,
}

/// One equation; each part is compiled when it is first needed.
#[derive(Clone, Default)]
struct Compiled {
    head: Option<Arc<Head>>,
    whole: Option<Arc<Build>>,
    may_be_parallel: Option<bool>,
}

/// A sum, whose registers start with the outer variables that it reads.
struct Closure {
    /// The slots of those variables.
    reads: Arc<[usize]>,
    head: Arc<Head>,
    /// How it starts, as in `sum x, y`.
    text: String,
}

impl Program {
    pub(super) fn new(spec: &Spec) -> Self {
        let (sums, sum_numbers, receptions) = Default::default();
        Self { processes: vec![Compiled::default(); spec.bodies().len()], sums, sum_numbers, receptions }
    }
}

/// Where the variables of a template are.
#[derive(Clone)]
struct Scope {
    /// The register of each slot that is read.
    registers: Vec<usize>,
    /// The number of registers in use.
    depth: usize,
}

/// A recipe for a term.
enum Build {
    Term(Id),
    Action(ActionCode),
    Call(u32, Vec<Code>),
    /// The number of a [`Closure`], and the registers that it reads.
    Sum(u32, Vec<usize>),
    Row(Vec<Build>, Vec<Operator>),
    Condition(Code, Box<[Build; 2]>),
    Relabel(RelabellingId, Box<Build>),
    /// A relabelling whose sets read variables.
    RelabelBy(Box<(RelabellingTemplate, Scope, Build)>),
    Imported(Arc<Imported>, Code),
    Par(Box<Each>),
    Interleave(Box<(SchedulingTemplate, Scope, Vec<Each>)>),
}

/// A term for each solution of `plan`, whose values go to the registers from `depth` on.
struct Each {
    plan: Plan,
    depth: usize,
    body: Build,
}

struct ActionCode {
    atoms: Vec<AtomCode>,
    /// If it reads no variable, the action once it is known.
    constant: Option<OnceLock<ActionId>>,
}

struct AtomCode {
    name: NameId,
    sorts: u32,
    arguments: Vec<Code>,
    /// Whether its arguments may have to equal a partner's.
    communicates: bool,
}

/// A choice among clauses, with jumps over those whose conditions fail.
type Head = Vec<Line>;

enum Line {
    /// Goes on if `condition` holds, and else at `otherwise`. Both branches are over at `end`.
    If {
        condition: Code,
        otherwise: usize,
        end: usize,
    },
    Jump(usize),
    Clause(Clause),
}

/// `sum … . guards -> start . rest`
struct Clause {
    summation: Option<Box<Summation>>,
    start: Start,
    rest: Rest,
}

enum Start {
    Action(ActionCode),
    Term(Build),
}

/// What follows the start of a clause, in order.
#[derive(Clone, Default)]
pub(crate) struct Rest(Vec<Arc<Build>>);

/// The binders that one clause needs, and its guards. Their slots are registers.
struct Summation {
    /// The registers below `outer` are given, and those from there to `depth` belong to binders.
    outer: usize,
    depth: usize,
    binders: Vec<(usize, Binder)>,
    /// Each with the number of registers in its scope.
    guards: Vec<(Expr, usize)>,
    plan: Plan,
    /// The arguments of the action that read a binder, each after its atom and its place in that.
    received: Vec<(usize, usize, Expr)>,
    /// Whether a partner could give those.
    may_wait: bool,
    /// Set once it has proved to have too many solutions to list them all.
    waits: AtomicBool,
}
