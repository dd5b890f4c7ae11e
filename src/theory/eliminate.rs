//! Theorems 1 and 2: an equal specification with only actions, `+`, `.`, `delta` and `eps`.

use std::fmt::Write as _;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::axioms::AxiomTable;
use super::check_language;
use super::normal::{Normalizer, prefixed};
use super::rewrite::Rewriter;
use super::terms::{Speller, fresh_prefix};
use crate::base::error::{Error, Result};
use crate::base::limits::{LimitKind, Limits, deep};
use crate::language::spec::{Process, Spec};
use crate::language::term::Operator::{Choice, Sequence};
use crate::language::term::{Node, Term};
use crate::semantics::Explorer;
use crate::system::equivalence::{Equivalence, Pair, reduce};
use crate::system::label::Action;
use crate::system::lts::{Label, Lts, LtsBuilder, State, Step};

/// Each state is written out as a term, so the commands that rewrite allow fewer than the others.
pub(crate) const DEFAULT_MAX_STATES: usize = 1_000_000;
/// For each state that is allowed, the transitions and the rewrite steps that are.
const TRANSITIONS_PER_STATE: usize = 10;
const STEPS_PER_STATE: usize = 50;
/// A shared subterm gets a name if it is larger than this.
const REPEATED_SIZE: u64 = 7;
/// So does a sum that would stand inside more brackets than this.
const MAX_BRACKETS: usize = 8;

/// A specification with only actions, `+`, `.`, `delta` and `eps`, which needs no other declarations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Elimination {
    /// Its text.
    pub text: String,
    /// Its `init`.
    pub process: Process,
    /// The number of its equations.
    pub equations: usize,
    /// Whether it has a loop. If not, the equations only name the shared parts of a basic term.
    pub is_recursive: bool,
    /// How often an axiom was applied.
    pub steps: usize,
}

/// Rewrites `process` to a basic term if it is finite, and else to linear equations: as few as
/// possible if `minimize`. The result has been found bisimilar to `process`.
///
/// # Errors
/// [`Error::Limit`] if the result would be too large or infinite, and [`Error::Input`] for faulty data
/// or an mCRL2 model.
pub fn eliminate(process: &Process, minimize: bool, limits: &Limits) -> Result<Elimination> {
    check_language(&process.spec)?;
    // Exploration is far quicker to meet a limit or faulty data, and knows the trace that leads there.
    let original = explore(process, limits).map_err(|error| {
        let warning =
            "the guarded specification would be too large, or infinite, as the paper warns it can be";
        if process.spec.is_recursive(process.term()) { with_remark(error, warning, limits) } else { error }
    })?;
    let elimination = rewrite(process, !is_finite(&original), minimize, AxiomTable::standard(), limits)?;
    // A name and its right-hand side are two states, so the result may have some more.
    let result = elimination.process.explore(&limits.clone().with_max_states(usize::MAX))?;
    if !Pair::new(original, result)?.is_related(Equivalence::Strong.into(), limits)? {
        return Err(Error::Internal("the result of elimination is not bisimilar to the input".to_owned()));
    }
    Ok(elimination)
}

/// The transition system of `process`, unless it has too many transitions to be written as terms.
fn explore(process: &Process, limits: &Limits) -> Result<Lts> {
    let most = allowance(limits, TRANSITIONS_PER_STATE);
    let (mut explorer, mut builder, mut transitions) =
        (Explorer::new(process, limits)?, LtsBuilder::default(), 0);
    while explorer.advance()? {
        for (_, steps) in explorer.rows() {
            builder.push_state(steps.iter().copied())?;
            transitions += steps.len();
        }
        if transitions > most {
            return Err(limits
                .reached(LimitKind::Work, format!("reached the limit of {most} transitions"))
                .into());
        }
    }
    Ok(builder.finish(explorer.labels().clone(), State(0), explorer.state_count()))
}

/// So much for each state that is allowed. A low limit on states does not lower it.
fn allowance(limits: &Limits, per_state: usize) -> usize {
    limits.max_states().max(DEFAULT_MAX_STATES).saturating_mul(per_state)
}

/// `error`, with `remark` if it is a limit on size. One on time or memory speaks for itself.
pub(super) fn with_remark(error: Error, remark: &str, limits: &Limits) -> Error {
    match error {
        Error::Limit(limit) if limits.poll().is_ok() => limit.with_note(remark).into(),
        other => other,
    }
}

/// Whether every run of `lts` ends.
pub(super) fn is_finite(lts: &Lts) -> bool {
    let edges = |state: State| lts.steps(state).map(move |step| (state.index(), step.target.index()));
    peeled(lts.state_count(), lts.states().flat_map(edges)).len() == lts.state_count()
}

/// The nodes that no cycle leads to, each after all that lead to it. This is Kahn's algorithm.
pub(super) fn peeled(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let edges = edges.map(|(from, to)| (from as u32, to as u32)).sorted_unstable().collect_vec();
    let mut incoming = vec![0_u32; nodes];
    edges.iter().for_each(|edge| incoming[edge.1 as usize] += 1);
    let (mut order, mut done) = (incoming.iter().positions(|&count| count == 0).collect_vec(), 0);
    while let Some(&node) = order.get(done) {
        let own = &edges[edges.partition_point(|edge| (edge.0 as usize) < node)..];
        for &(_, to) in own.iter().take_while(|edge| edge.0 as usize == node) {
            incoming[to as usize] -= 1;
            order.extend((incoming[to as usize] == 0).then_some(to as usize));
        }
        done += 1;
    }
    order
}

/// The rewriting of [`eliminate`], without the check.
pub(super) fn rewrite(
    process: &Process,
    is_recursive: bool,
    minimize: bool,
    table: &AxiomTable,
    limits: &Limits,
) -> Result<Elimination> {
    let max_steps = allowance(limits, STEPS_PER_STATE);
    let rewriter = Rewriter::new(&process.spec, table, limits, max_steps, LimitKind::Work);
    let mut normalizer = Normalizer::new(rewriter, limits);
    let equations = if is_recursive {
        let lts = normalizer.equations(process.term())?;
        Equations::linear(&if minimize { reduce(lts, Equivalence::Strong, limits)? } else { lts }, "X")
    } else {
        let form = normalizer.form(process.term())?;
        Equations::sharing(normalizer.basic_term(form))
    };
    let (text, steps) = (equations.to_text(), normalizer.rewriter.steps());
    // The parser accepts only guarded recursion.
    let misprint = |error| Error::Internal(format!("the result of elimination does not parse: {error}"));
    let process = Spec::parse("the result", &text).map_err(misprint)?.init()?;
    Ok(Elimination { text, process, equations: equations.bodies.len(), is_recursive, steps })
}

/// The term for each state of `lts`, and their equations: a new name for each state that can do an action.
pub(super) fn linear_equations(
    lts: &Lts,
    mut new_name: impl FnMut() -> Term,
) -> (Vec<Term>, Vec<(Term, Term)>) {
    let actions = lts.labels().iter().map(|(_, label)| Action::quoted(label)).collect_vec();
    let moves = |state: State| lts.steps(state).filter(|step| step.label != Label::TERMINATE);
    let term = |state| match moves(state).next() {
        Some(_) => new_name(),
        None if lts.terminates(state) => Term::empty(),
        None => Term::inaction(),
    };
    let terms = lts.states().map(term).collect_vec();
    let summand = |step: Step| prefixed(actions[step.label.index()].clone(), &terms[step.target.index()]);
    let equation = |state: State| {
        let summands = moves(state).map(summand).chain(lts.terminates(state).then(Term::empty));
        (terms[state.index()].clone(), Term::row(Choice, summands.collect()))
    };
    let equations = lts.states().filter(|&state| moves(state).next().is_some()).map(equation).collect();
    (terms, equations)
}

/// Equations for the names `X1`, `X2`, …, and a term over them.
pub(super) struct Equations {
    prefix: String,
    pub(super) bodies: Vec<Term>,
    pub(super) init: Term,
}

impl Equations {
    /// No equations yet, for names that clash with none in `labels`, such as that in `~cr(X1)`.
    fn new(prefix: &str, labels: &str) -> Self {
        Self { prefix: fresh_prefix(prefix, labels), bodies: Vec::new(), init: Term::inaction() }
    }

    fn name(&self, index: usize) -> Term {
        Term::name(&format!("{}{}", self.prefix, index + 1))
    }

    /// One equation for each state of `lts` that can do an action.
    pub(super) fn linear(lts: &Lts, prefix: &str) -> Self {
        let empty = Self::new(prefix, &lts.labels().iter().map(|(_, text)| text).join(" "));
        let mut names = (0..).map(|index| empty.name(index));
        let (terms, equations) = linear_equations(lts, || names.next().expect("an endless supply"));
        let bodies = equations.into_iter().map(|(_, body)| body).collect();
        Self { bodies, init: terms[lts.initial().index()].clone(), ..empty }
    }

    /// `basic`, with names for its shared parts, so that the text is linear in the size of its graph.
    fn sharing(basic: &Term) -> Self {
        let (mut uses, mut labels) = (FxHashMap::default(), Vec::new());
        for part in basic.subterms() {
            match part.node() {
                Node::Binary(Sequence, _, rest) => *uses.entry(rest.address()).or_insert(0) += 1,
                Node::Action(action) => labels.push(action.to_string()),
                _ => {}
            }
        }
        let mut naming =
            Abbreviator { equations: Self::new("X", &labels.join(" ")), uses, names: FxHashMap::default() };
        naming.equations.init = naming.shorten(basic, 0);
        naming.equations
    }

    /// The declarations, without `init`.
    pub(super) fn declarations(&self, speller: &mut Speller) -> String {
        let mut text = String::new();
        for (index, body) in self.bodies.iter().enumerate() {
            let keyword = if index == 0 { "proc" } else { "" };
            writeln!(text, "{keyword:4} {} = {};", self.name(index), speller.term(body))
                .expect("a string takes any text");
        }
        text
    }

    fn to_text(&self) -> String {
        let spec = Spec::default();
        let mut speller = Speller::new(&spec);
        format!("{}init {};", self.declarations(&mut speller), speller.term(&self.init))
    }
}

struct Abbreviator {
    equations: Equations,
    /// How many summands go on with the term at each address.
    uses: FxHashMap<usize, usize>,
    names: FxHashMap<usize, Term>,
}

impl Abbreviator {
    /// `basic` with names in it, for a place inside so many brackets.
    fn shorten(&mut self, basic: &Term, brackets: usize) -> Term {
        let summand = |summand: &Term| match summand.split(Sequence) {
            Some((first, rest)) => {
                Term::binary(Sequence, first.clone(), deep(|| self.remainder(rest, brackets)))
            }
            None => summand.clone(),
        };
        Term::row(Choice, basic.summands().map(summand).collect())
    }

    fn remainder(&mut self, rest: &Term, brackets: usize) -> Term {
        let brackets = brackets + usize::from(rest.split(Choice).is_some());
        if rest.size() <= REPEATED_SIZE || self.uses[&rest.address()] == 1 && brackets <= MAX_BRACKETS {
            return self.shorten(rest, brackets);
        }
        if !self.names.contains_key(&rest.address()) {
            let body = self.shorten(rest, 0);
            self.names.insert(rest.address(), self.equations.name(self.equations.bodies.len()));
            self.equations.bodies.push(body);
        }
        self.names[&rest.address()].clone()
    }
}
