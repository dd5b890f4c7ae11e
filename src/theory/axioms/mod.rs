//! The axioms, as one table that the sampler, the rewriter and the proof checker all read.

mod condition;
mod parse;
mod pattern;

use std::fmt;
use std::sync::LazyLock;

pub(super) use condition::SideCondition;
use itertools::Itertools;
pub(super) use pattern::{Bindings, Relabeller, Schema, ThreadSchema, TopOperator, TurnSchema};

use crate::base::error::Result;
use crate::language::spec::Spec;
use crate::language::term::Term;

/// Tables 1 to 4 of the paper, and what `bisim` needs beside them.
///
/// - `x`, `y` and `z` are processes, and `xs` and `ys` are lists of threads.
/// - `a` and `b` are actions or `delta`; `gamma` is the communication function.
/// - `si(…)` and `si[i](…)` are the plain and the positional operator for `n` threads, history `h`
///   and control state `s`; `xs` has the threads before position `i`.
/// - `si[after e](…)` is the plain operator for `m` threads, with the history `h ⌢ (i, m)` and the
///   control state `updat(h, s, i, e)`.
/// - `si[summary](…)` is the plain operator with the strategy's summary of `h`.
///
/// Two side conditions are ours. As printed, SI8 is unsound beside SI2b, and SI5Ta leaves no axiom
/// for `~cr(d)`.
const TABLE: &str = "
# ACP with the empty process
A1     x + y = y + x
A2     (x + y) + z = x + (y + z)
A3     x + x = x
A4     (x + y) . z = x . z + y . z
A5     (x . y) . z = x . (y . z)
A6     x + delta = x
A7     delta . x = delta
A8     x . eps = x
A9     eps . x = x

D0     encap(H, eps) = eps
D1     encap(H, a) = a                                      if a is not in H
D2     encap(H, a) = delta                                  if a is in H
D3     encap(H, x + y) = encap(H, x) + encap(H, y)
D4     encap(H, x . y) = encap(H, x) . encap(H, y)

CM1T   x || y = x ||_ y + y ||_ x + x | y + encap(*, x) . encap(*, y)
CM2T   eps ||_ x = delta
CM3    a . x ||_ y = a . (x || y)
CM4    (x + y) ||_ z = x ||_ z + y ||_ z
CM5T   eps | x = delta
CM6T   x | eps = delta
CM7    a . x | b . y = gamma(a, b) . (x || y)
CM8    (x + y) | z = x | z + y | z
CM9    x | (y + z) = x | y + x | z
CM10   a | b = gamma(a, b)
CM11   delta | x = delta
CM12   x | delta = delta

# Guarded recursion
RDP    X = body(X)
RSP    x = X                                                if x solves the equations for X

# Strategic interleaving
SI0    si(xs) = delta                                       if sched is undefined
SI1    si(xs) = si[sched](xs)                               if sched is defined
SI2    si[i](xs, delta, ys) = delta                         if inactive is stop
SI3T   si[i](eps) = eps
SI4T   si[i](xs, eps, ys) = si[after eps](xs, ys)           if n > 1
SI5Ta  si[i](xs, a . x, ys) = a . si[after a](xs, x, ys)    if a is ordinary
SI5Tb  si[i](xs, a . x, ys) = ~a . si[after a](xs, x, ys)   if a is a control action
SI7    si[i](xs, cr(d) . x, ys) = ~cr(d) . si[after cr(d)](xs, x, ys, phi(d))
SI8    si[i](xs, x + y, ys) = si[i](xs, x, ys) + si[i](xs, y, ys)   if inactive is stop or x and y are active

# The alternative to SI2
SI2a   si[i](delta) = delta                                 if inactive is defer
SI2b   si[i](xs, delta, ys) = si[after delta](xs, ys) . delta       if inactive is defer, n > 1

# Not in the paper
SI1C   si(xs) = sum i: sched . si[i](xs)                    if sched is a choice

TI0    hide(H, eps) = eps
TI1    hide(H, a) = a                                       if a is not in H
TI2    hide(H, a) = tau                                     if a is in H
TI3    hide(H, x + y) = hide(H, x) + hide(H, y)
TI4    hide(H, x . y) = hide(H, x) . hide(H, y)

RN0    rename(f, eps) = eps
RN1    rename(f, a) = f(a)
RN2    rename(f, x + y) = rename(f, x) + rename(f, y)
RN3    rename(f, x . y) = rename(f, x) . rename(f, y)

# Shortcuts, where the paper would take too many equations
HIST   si(xs) = si[summary](xs)
SC1    eps || x = x
SC2    x || y = y || x
";

/// A set of axioms.
#[derive(Clone, Debug)]
pub(crate) struct AxiomTable(Vec<Axiom>);

/// One line of the table.
#[derive(Clone, Debug)]
pub(crate) struct Axiom {
    pub(crate) name: &'static str,
    pub(crate) part: Chapter,
    /// The two sides, as the table writes them.
    equation: &'static str,
    pub(super) left: Schema,
    pub(super) right: Schema,
    pub(super) conditions: Vec<SideCondition>,
}

/// The heading under which an axiom stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Chapter {
    Acp,
    Recursion,
    Interleaving,
    /// The axioms for what the paper does not have: a choice of threads, `hide` and `rename`.
    Extra,
    /// Laws whose closed instances the paper derives, but from a specification that may be infinite.
    Shortcut,
}

impl Chapter {
    pub(crate) fn is_in_the_paper(self) -> bool {
        !matches!(self, Self::Extra | Self::Shortcut)
    }
}

impl AxiomTable {
    /// The axioms that `bisim` works with.
    pub(crate) fn standard() -> &'static AxiomTable {
        static STANDARD: LazyLock<AxiomTable> = LazyLock::new(|| parse::table(TABLE));
        &STANDARD
    }

    /// The standard axioms, but SI8 has no side condition.
    pub(crate) fn as_printed() -> AxiomTable {
        let mut table = Self::standard().clone();
        table
            .0
            .iter_mut()
            .for_each(|axiom| axiom.conditions.retain(|&one| one != SideCondition::SummandsActive));
        table
    }

    /// The standard axioms, with `line` for the one of the same name.
    #[cfg(test)]
    pub(super) fn mutated(line: &'static str) -> AxiomTable {
        let mut table = Self::standard().clone();
        let axiom = table.0.iter_mut().find(|axiom| line.split(' ').next() == Some(axiom.name)).unwrap();
        *axiom = parse::axiom(line, axiom.part);
        table
    }

    pub(crate) fn axioms(&self) -> &[Axiom] {
        &self.0
    }

    pub(super) fn find(&self, name: &str) -> Option<&Axiom> {
        self.0.iter().find(|axiom| axiom.name == name)
    }

    /// The axiom that the program itself calls `name`.
    pub(super) fn get(&self, name: &str) -> &Axiom {
        self.find(name).expect("an axiom of the table")
    }
}

impl Axiom {
    /// The right-hand side of the instance that has `term` on the left, if there is one.
    pub(super) fn apply(&self, term: &Term, spec: &Spec) -> Result<Option<Term>> {
        let mut bindings = Bindings::default();
        if !self.left.matches(term, &mut bindings) {
            return Ok(None);
        }
        for condition in &self.conditions {
            if !condition.is_evident(&bindings)? {
                return Ok(None);
            }
        }
        self.right.build(&bindings, spec).map(Some)
    }

    /// The other way round, for an axiom without side conditions that has the same letters on both sides.
    pub(super) fn apply_backwards(&self, term: &Term, spec: &Spec) -> Result<Option<Term>> {
        let mut bindings = Bindings::default();
        self.right.matches(term, &mut bindings).then(|| self.left.build(&bindings, spec)).transpose()
    }
}

impl fmt::Display for Axiom {
    /// Writes the line of the table, without the name.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let conditions = self.conditions.iter().map(|condition| condition.words()).format(", ");
        f.write_str(self.equation)?;
        if self.conditions.is_empty() { Ok(()) } else { write!(f, "  if {conditions}") }
    }
}
