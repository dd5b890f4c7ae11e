//! A distinguishing formula in plain words. They are read off the formula, so they are as true as it is.

use itertools::Itertools;

use crate::system::equivalence::Side;
use crate::system::formula::{Connective, Formula, Subformula, spelling};
use crate::system::lts::Label;

/// The most clauses in the description of a state.
const CLAUSES: usize = 4;
/// The most labels shown from each end of a long trace.
const SHOWN: usize = 8;

/// What `formula` says about a left of which it is true and a right of which it is false.
pub(in crate::system::equivalence) fn words(formula: &Formula) -> String {
    let swapped = formula.root().is_negated();
    let (one, other) = (Side::right_if(swapped), Side::right_if(!swapped));
    let whole = formula.root().negated_if(swapped);
    let mut run = Diamonds::of(formula, whole);
    let mut words = Words { formula, clauses: CLAUSES };
    if run.is_empty() {
        match words.state(whole) {
            Some(can) => format!("the {one} {can}; the {other} cannot"),
            None => format!("the {one} has a choice that the {other} offers only after giving up another"),
        }
    } else if run.rest == Subformula::TRUE {
        let last = run.labels.pop().map(|label| words.action(&[label])).unwrap_or_default();
        format!("{}the {one} can {last}; the {other} cannot", words.after(&run))
    } else {
        let reach = match (run.sharp, run.labels.is_empty()) {
            (true, _) => "be in",
            (_, true) => "silently reach",
            _ => "reach",
        };
        let (after, lacks) = (words.after(&run), Diamonds::of(formula, !run.rest));
        if lacks.rest == Subformula::TRUE && !lacks.labels.is_empty() {
            let action = words.action(&lacks.labels);
            format!("{after}the {other} can {action}; the {one} can {reach} a state where it cannot")
        } else if let Some(state) = words.state(run.rest) {
            format!(
                "{after}the {one} can {reach} a state where it {state}; the {other} cannot {reach} such a state"
            )
        } else {
            format!("{after}the {one} can {reach} a state that the {other} cannot match")
        }
    }
}

/// The side that has the trace, and the trace, if `formula` says no more than that.
pub(in crate::system::equivalence) fn trace(formula: &Formula) -> Option<(Side, Vec<&str>)> {
    let swapped = formula.root().is_negated();
    let run = Diamonds::of(formula, formula.root().negated_if(swapped));
    let labels = || run.labels.iter().map(|&label| formula.label_text(label)).collect();
    (run.rest == Subformula::TRUE).then(|| (Side::right_if(swapped), labels()))
}

/// The diamonds with which a part begins.
struct Diamonds {
    labels: Vec<Label>,
    /// Whether a `<<tau>>` is among them. It is not in `labels`.
    silent: bool,
    /// Whether the last is an until, which allows no silent steps after its label.
    sharp: bool,
    rest: Subformula,
}

impl Diamonds {
    fn of(formula: &Formula, part: Subformula) -> Self {
        let mut run = Self { labels: Vec::new(), silent: false, sharp: false, rest: part };
        while !run.rest.is_negated() {
            let node = formula.node(run.rest);
            match node {
                Connective::Weak(Label::TAU, rest) => (run.silent, run.rest) = (true, rest),
                Connective::Step(label, rest)
                | Connective::Weak(label, rest)
                | Connective::Until(Subformula::TRUE, label, rest) => {
                    run.labels.push(label);
                    (run.sharp, run.rest) = (matches!(node, Connective::Until(..)), rest);
                }
                _ => break,
            }
        }
        run
    }

    fn is_empty(&self) -> bool {
        self.labels.is_empty() && !self.silent
    }
}

struct Words<'a> {
    formula: &'a Formula,
    /// How many more clauses the reader is asked to take in.
    clauses: usize,
}

impl Words<'_> {
    /// What can be said after "it" about a state of which `part` is true, unless that is too long.
    fn state(&mut self, part: Subformula) -> Option<String> {
        self.clauses = self.clauses.checked_sub(1)?;
        let negated = part.is_negated();
        let can = if negated { "cannot" } else { "can" };
        let run = Diamonds::of(self.formula, part.negated_if(negated));
        Some(match self.formula.node(part) {
            _ if !run.is_empty() => format!("{can} {}", self.deed(&run)?),
            Connective::And(f, g) => {
                let (f, g) = (self.state(f.negated_if(negated))?, self.state(g.negated_if(negated))?);
                if negated { format!("either {f} or {g}") } else { format!("{f} and {g}") }
            }
            Connective::Until(f, label, g) => {
                let labels = Vec::from_iter((label != Label::TAU).then_some(label));
                let deed =
                    self.deed(&Diamonds { labels, silent: label == Label::TAU, sharp: true, rest: g })?;
                format!("{can} {deed}, keeping until then to states where it {}", self.state(f)?)
            }
            Connective::Diverges(Subformula::TRUE) => format!("{can} take silent steps for ever"),
            Connective::Diverges(f) => {
                format!("{can} take silent steps for ever, through states where it {}", self.state(f)?)
            }
            Connective::True | Connective::Step(..) | Connective::Weak(..) => return None,
        })
    }

    fn deed(&mut self, run: &Diamonds) -> Option<String> {
        Some(match (&run.labels[..], run.rest) {
            ([], rest) => format!("silently reach a state where it {}", self.state(rest)?),
            (labels, Subformula::TRUE) => self.action(labels),
            (labels, rest) => {
                let at_once = if run.sharp { " at once" } else { "" };
                format!(
                    "do {} and so{at_once} reach a state where it {}",
                    self.trace(labels),
                    self.state(rest)?
                )
            }
        })
    }

    fn action(&self, labels: &[Label]) -> String {
        match labels {
            [Label::TERMINATE] => "terminate".to_owned(),
            [before @ .., Label::TERMINATE] => format!("do {} and terminate", self.trace(before)),
            _ => format!("do {}", self.trace(labels)),
        }
    }

    fn after(&self, run: &Diamonds) -> String {
        let just = if run.sharp { "just " } else { "" };
        if run.labels.is_empty() {
            String::new()
        } else {
            format!("{just}after {}, ", self.trace(&run.labels))
        }
    }

    fn trace(&self, labels: &[Label]) -> String {
        abridged(labels, " . ", "steps", |&label| spelling(self.formula.label_text(label)))
    }
}

/// The `items`, or of very many how many such `things` there are, and those at both ends.
pub(in crate::system::equivalence) fn abridged<T>(
    items: &[T],
    joint: &str,
    things: &str,
    spell: impl Fn(&T) -> String,
) -> String {
    let join = |items: &[T]| items.iter().map(&spell).join(joint);
    match items.len() {
        count if count <= 3 * SHOWN => join(items),
        count => {
            let (first, last) = (join(&items[..SHOWN]), join(&items[count - SHOWN..]));
            format!("the {count} {things} {first}{joint}…{joint}{last}")
        }
    }
}
