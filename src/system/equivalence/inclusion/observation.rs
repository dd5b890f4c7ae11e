//! A run that only one side has, with what is seen along it: as a formula, and in words.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::arena::Arena;
use super::search::{Failure, Shortfall};
use super::{Inclusion, Sight};
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::Side;
use crate::system::equivalence::reason::abridged;
use crate::system::formula::{Connective, Formula, FormulaBuilder, Subformula, Valuation, spelling};
use crate::system::lts::{Label, State};

/// A run of one side, with what is seen along it, that the other side does not have. It displays in words.
///
/// ```
/// use bisim::{Limits, Lts, Preorder, Verdict, compare};
///
/// let fickle = Lts::new(0, [(0, "coin", 1), (0, "coin", 2), (1, "coffee", 0), (2, "tea", 0)])?;
/// let fair = Lts::new(0, [(0, "coin", 1), (1, "coffee", 0), (1, "tea", 0)])?;
/// let Verdict::Different(why) = compare(fickle, fair, Preorder::Failures, &Limits::default())? else { panic!() };
/// let seen = why.observation().unwrap();
/// assert_eq!(seen.trace, ["coin"]);
/// assert_eq!(seen.glimpses[0].1.refused.len(), 1);
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Observation {
    /// The side that has it.
    pub side: Side,
    /// Its labels; if `tau` is silent, without that.
    pub trace: Vec<String>,
    /// What is seen after so many steps, in order.
    pub glimpses: Vec<(usize, Glimpse)>,
    /// What else is seen at its end.
    pub ending: RunEnd,
}

/// Some of the actions that a state has, and some that it lacks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Glimpse<L = String> {
    /// Those that it has.
    pub offered: Vec<L>,
    /// Those that it lacks.
    pub refused: Vec<L>,
}

/// What is seen at the end of an [`Observation`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunEnd {
    /// Nothing but the glimpses.
    Nothing,
    /// The last glimpse is of a state without a silent step.
    Stable,
    /// A state without any step.
    Deadlock,
    /// An endless run of silent steps.
    Divergence,
    /// A state that has none of these weak traces.
    Futures(Vec<Vec<String>>),
}

/// What `failure` shows, with a formula that says the same and is true of the left.
pub(super) fn explain(
    arena: &Arena,
    rules: Inclusion,
    failure: &Failure,
    limits: &Limits,
) -> Result<(Observation, Formula), Limit> {
    let texts =
        |labels: &[Label]| labels.iter().map(|&label| arena.lts.label_text(label).to_owned()).collect_vec();
    let mut spelt = Spelling { arena, parts: FormulaBuilder::default() };
    let mut trace = failure.trace.clone();
    let last = failure.stops.last().expect("a run ends somewhere").0;
    let (ending, mut rest) = match (&failure.cause, rules.sight) {
        (&Shortfall::Step(label), _) => {
            trace.push(label);
            (RunEnd::Nothing, Subformula::TRUE)
        }
        (Shortfall::Futures(futures), _) => {
            let lacks = futures.iter().map(|future| !spelt.trace(future)).collect_vec();
            (RunEnd::Futures(futures.iter().map(|future| texts(future)).collect()), spelt.all(lacks))
        }
        (Shortfall::Sight, Sight::Deadlock) => {
            let used = arena.lts.all_steps().iter().map(|step| step.label).unique().sorted().collect();
            (RunEnd::Deadlock, spelt.glimpse(&Glimpse { offered: Vec::new(), refused: used }))
        }
        (Shortfall::Sight, Sight::Divergence) if arena.diverges(last) => {
            (RunEnd::Divergence, Subformula::FALSE)
        }
        (Shortfall::Sight, _) if arena.silent => {
            (RunEnd::Stable, !spelt.parts.add(Connective::Step(Label::TAU, Subformula::TRUE)))
        }
        (Shortfall::Sight, _) => (RunEnd::Nothing, Subformula::TRUE),
    };

    // From the end back, a glimpse is needed only against those of the defender that could do the rest.
    let (mut evaluator, mut glimpses) = (Valuation::new(&arena.lts, limits), Vec::new());
    let first_stop = failure.trace.len() + 1 - failure.stops.len();
    for at in (0..=trace.len()).rev() {
        if let Some((own, others)) = at.checked_sub(first_stop).and_then(|stop| failure.stops.get(stop)) {
            evaluator.catch_up(&spelt.parts);
            evaluator.solve(rest, others)?;
            let glimpse =
                Glimpse::parting(arena, *own, others.iter().filter(|&&it| evaluator.holds(rest, it)));
            if ending == RunEnd::Stable || !glimpse.offered.is_empty() || !glimpse.refused.is_empty() {
                let seen = spelt.glimpse(&glimpse);
                rest = spelt.all(if ending == RunEnd::Stable { [rest, seen] } else { [seen, rest] });
                glimpses.push((
                    at,
                    Glimpse { offered: texts(&glimpse.offered), refused: texts(&glimpse.refused) },
                ));
            }
        }
        if trace.is_empty() && arena.silent && rest != Subformula::FALSE {
            rest = spelt.parts.add(Connective::Weak(Label::TAU, rest));
        }
        if rules.sight == Sight::Divergence && rest != Subformula::TRUE {
            // What diverges has every observation.
            let diverges = spelt.parts.add(Connective::Diverges(Subformula::TRUE));
            rest = spelt.parts.or(diverges, rest);
        }
        if at > 0 {
            rest = spelt.step(trace[at - 1], rest);
        }
    }
    glimpses.reverse();
    let observation =
        Observation { side: Side::right_if(failure.swapped), trace: texts(&trace), glimpses, ending };
    Ok((observation, spelt.parts.finish(rest.negated_if(failure.swapped), arena.lts.labels())))
}

impl Glimpse<Label> {
    /// A few actions that tell the menu of `own` from that of each of `others`; refusals if they do.
    fn parting<'s>(arena: &Arena, own: State, others: impl Iterator<Item = &'s State>) -> Self {
        let (mut offered, mut refused) = (Vec::new(), Vec::new());
        let others = others.copied().unique_by(|&other| arena.menu_number(other));
        for other in others.sorted_by_key(|&other| arena.menu(other).len()) {
            let has = |label: &Label| arena.offers(other, *label);
            if offered.iter().all(has) && !refused.iter().any(has) {
                match arena.menu(other).iter().find(|&&label| !arena.offers(own, label)) {
                    Some(&extra) => refused.push(extra),
                    None => offered.extend(arena.menu(own).iter().find(|label| !has(label))),
                }
            }
        }
        offered.sort_unstable();
        refused.sort_unstable();
        Self { offered, refused }
    }
}

struct Spelling<'a> {
    arena: &'a Arena,
    parts: FormulaBuilder,
}

impl Spelling<'_> {
    fn step(&mut self, label: Label, rest: Subformula) -> Subformula {
        self.parts.add(if self.arena.silent {
            Connective::Weak(label, rest)
        } else {
            Connective::Step(label, rest)
        })
    }

    fn trace(&mut self, labels: &[Label]) -> Subformula {
        labels.iter().rfold(Subformula::TRUE, |rest, &label| self.step(label, rest))
    }

    fn all(&mut self, parts: impl IntoIterator<Item = Subformula>) -> Subformula {
        parts.into_iter().fold(Subformula::TRUE, |all, part| self.parts.add(Connective::And(all, part)))
    }

    fn glimpse(&mut self, Glimpse { offered, refused }: &Glimpse<Label>) -> Subformula {
        let labels =
            offered.iter().map(|&label| (label, false)).chain(refused.iter().map(|&label| (label, true)));
        let parts = labels.map(|(label, lacks)| {
            self.parts.add(Connective::Step(label, Subformula::TRUE)).negated_if(lacks)
        });
        let parts = parts.collect_vec();
        self.all(parts)
    }
}

impl Observation {
    /// The side and its trace, if nothing else is seen.
    pub(in crate::system::equivalence) fn bare_trace(&self) -> Option<(Side, Vec<&str>)> {
        let is_bare = self.glimpses.is_empty() && self.ending == RunEnd::Nothing;
        is_bare.then(|| (self.side, self.trace.iter().map(String::as_str).collect()))
    }
}

impl Display for Observation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { side, trace, glimpses, ending } = self;
        let start = match (glimpses.first(), ending) {
            (Some(&(at, _)), _) => at,
            (None, RunEnd::Nothing) => trace.len() - 1,
            (None, _) => trace.len(),
        };
        let (mut deeds, mut done) = (Vec::new(), start);
        for (at, glimpse) in glimpses {
            deeds.extend((done < *at).then(|| doing(&trace[done..*at])));
            deeds.push(glimpse.to_string());
            done = *at;
        }
        deeds.extend((done < trace.len()).then(|| doing(&trace[done..])));
        deeds.extend(match ending {
            RunEnd::Nothing | RunEnd::Stable => None,
            RunEnd::Deadlock => Some("deadlock".to_owned()),
            RunEnd::Divergence => Some("diverge".to_owned()),
            RunEnd::Futures(futures) => {
                let futures = abridged(futures, ", ", "traces", |future| sequence(future));
                Some(format!("reach a state with none of the futures {{{futures}}}"))
            }
        });
        if start > 0 {
            write!(f, "after {}, ", sequence(&trace[..start]))?;
        }
        let (deeds, other) =
            (abridged(&deeds, ", then ", "things:", String::clone), Side::right_if(*side == Side::Left));
        write!(f, "the {side} can {deeds}; the {other} cannot")
    }
}

impl Display for Glimpse<String> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let set = |verb, labels: &[String]| {
            let members = abridged(labels, ", ", "actions", |label| spelling(label));
            (!labels.is_empty()).then(|| format!("{verb} {{{members}}}"))
        };
        let clauses =
            set("offer", &self.offered).into_iter().chain(set("refuse", &self.refused)).join(" and ");
        f.write_str(if clauses.is_empty() { "become stable" } else { &clauses })
    }
}

fn sequence(labels: &[String]) -> String {
    abridged(labels, " . ", "steps", |label| spelling(label))
}

fn doing(labels: &[String]) -> String {
    if labels == ["Terminate"] { "terminate".to_owned() } else { format!("do {}", sequence(labels)) }
}
