//! States in which each thread and component has a name, and their steps.

use itertools::Itertools;

use crate::Spec;
use crate::language::strategy::{Event, Scheduling};
use crate::language::term::Operator::{Merge, Sequence};
use crate::language::term::{Node, Relabelling, Term};
use crate::semantics::reference::behaviour;
use crate::system::label::Action;

/// A set of names, as bits. An agent has one; a new one has none until the step is complete.
pub(super) type Names = u64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Cast {
    Sequential(Names, Term),
    Parallel(Box<[Cast; 2]>),
    Relabelled(Relabelling, Box<Cast>),
    Threads(Scheduling, Vec<(Names, Cast)>),
    /// Agents, and what follows when they are all done.
    Followed(Names, Box<Cast>, Term),
}

#[derive(Clone)]
pub(super) struct Deed {
    pub(super) action: Action,
    pub(super) target: Cast,
    /// Those who move.
    pub(super) movers: Names,
    /// What is made of some of them.
    pub(super) wholes: Names,
}

impl Deed {
    fn to(&self, wrap: impl FnOnce(Cast) -> Cast) -> Self {
        Self { target: wrap(self.target.clone()), ..self.clone() }
    }
}

impl Cast {
    pub(super) fn of(spec: &Spec, term: &Term) -> Self {
        match term.node() {
            Node::Call(call) => match Self::of(spec, &spec.unfold(call).unwrap()) {
                Self::Sequential(..) => Self::Sequential(0, term.clone()),
                tree => tree,
            },
            Node::Binary(Merge, x, y) => Self::parallel(Self::of(spec, x), Self::of(spec, y)),
            Node::Binary(Sequence, x, y) => Self::followed(spec, 0, Self::of(spec, x), y),
            Node::Relabel(operator, x) => Self::Relabelled(operator.clone(), Self::of(spec, x).into()),
            Node::Interleave(scheduling, threads) => Self::Threads(
                (**scheduling).clone(),
                threads.iter().map(|it| (0, Self::of(spec, it))).collect(),
            ),
            _ => Self::Sequential(0, term.clone()),
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::Sequential(_, term) if *term == Term::empty())
    }

    fn parallel(x: Self, y: Self) -> Self {
        match (x.is_empty(), y.is_empty()) {
            (true, _) => y,
            (_, true) => x,
            _ => Self::Parallel([x, y].into()),
        }
    }

    fn followed(spec: &Spec, name: Names, first: Self, rest: &Term) -> Self {
        match first {
            _ if first.is_empty() => Self::of(spec, rest),
            Self::Sequential(name, first) => {
                Self::Sequential(name, Term::binary(Sequence, first, rest.clone()))
            }
            first => Self::Followed(name, first.into(), rest.clone()),
        }
    }

    /// The steps, and whether it can terminate.
    pub(super) fn deeds(&self, spec: &Spec) -> (Vec<Deed>, bool) {
        match self {
            &Self::Sequential(movers, ref term) => {
                let first = behaviour(spec, term).unwrap();
                let deed = |(action, to)| Deed { action, target: Self::of(spec, &to), movers, wholes: 0 };
                (first.steps.into_iter().map(deed).collect(), first.terminates)
            }
            Self::Parallel(both) => {
                let [(left, x), (right, y)] = both.each_ref().map(|tree| tree.deeds(spec));
                let mut all =
                    left.iter().map(|it| it.to(|x| Self::parallel(x, both[1].clone()))).collect_vec();
                all.extend(right.iter().map(|it| it.to(|y| Self::parallel(both[0].clone(), y))));
                all.extend(itertools::iproduct!(&left, &right).filter_map(|(x, y)| {
                    let action = spec.communication().apply(&x.action, &y.action)?;
                    let target = Self::parallel(x.target.clone(), y.target.clone());
                    Some(Deed { action, target, movers: x.movers | y.movers, wholes: x.wholes | y.wholes })
                }));
                (all, x && y)
            }
            Self::Relabelled(operator, tree) => {
                let (all, terminates) = tree.deeds(spec);
                let wrap = |tree: Cast| Self::Relabelled(operator.clone(), tree.into());
                let deed = |it: &Deed| Some(Deed { action: operator.apply(&it.action)?, ..it.to(wrap) });
                (all.iter().filter_map(deed).collect(), terminates)
            }
            &Self::Followed(name, ref first, ref rest) => {
                let (own, is_done) = first.deeds(spec);
                let deed = |it: &Deed| Deed {
                    wholes: it.wholes | name,
                    ..it.to(|x| Self::followed(spec, name, x, rest))
                };
                let (later, terminates) = if is_done {
                    Self::Sequential(name, rest.clone()).deeds(spec)
                } else {
                    Default::default()
                };
                (own.iter().map(deed).chain(later).collect(), terminates)
            }
            Self::Threads(scheduling, threads) => Self::turns(spec, scheduling, threads),
        }
    }

    fn turns(spec: &Spec, scheduling: &Scheduling, threads: &[(Names, Cast)]) -> (Vec<Deed>, bool) {
        let (mut all, mut terminates) = (Vec::new(), false);
        for i in scheduling.candidates(threads.len()).unwrap() {
            let (name, (own, is_done)) = (threads[i - 1].0, threads[i - 1].1.deeds(spec));
            let after = |event: Event<'_>| {
                let after = scheduling.after(threads.len(), i, event).unwrap();
                Scheduling { history: after.strategy.summarize(&after.history), ..after }
            };
            for deed in own {
                let mut threads = threads.to_vec();
                threads[i - 1].1 = deed.target;
                threads.extend(deed.action.created().map(|it| (0, Self::of(spec, &Term::call(it.clone())))));
                let target = Self::Threads(after(Event::Action(&deed.action)), threads);
                all.push(Deed {
                    action: scheduling.shows(&deed.action),
                    target,
                    movers: deed.movers | name,
                    ..deed
                });
            }
            if is_done && threads.len() > 1 {
                let others = [&threads[..i - 1], &threads[i..]].concat();
                let (later, is_done) = Self::turns(spec, &after(Event::Termination), &others);
                all.extend(later.into_iter().map(|deed| Deed { movers: deed.movers | name, ..deed }));
                terminates |= is_done;
            }
            terminates |= is_done && threads.len() == 1;
        }
        (all, terminates)
    }

    fn names(&mut self) -> Vec<&mut Names> {
        match self {
            Self::Sequential(name, _) => vec![name],
            Self::Parallel(both) => both.iter_mut().flat_map(Self::names).collect(),
            Self::Relabelled(_, tree) => tree.names(),
            Self::Threads(_, threads) => {
                threads.iter_mut().flat_map(|(name, tree)| [name].into_iter().chain(tree.names())).collect()
            }
            Self::Followed(name, tree, _) => [name].into_iter().chain(tree.names()).collect(),
        }
    }

    /// Gives the first free names to the new agents, and tells the names of the old ones.
    pub(super) fn christen(&mut self) -> Option<Names> {
        let old = self.names().iter().fold(0, |all, name| all | **name);
        let mut free = (0..24).map(|bit| 1 << bit).filter(|name| old & name == 0);
        for name in self.names().into_iter().filter(|name| **name == 0) {
            *name = free.next()?;
        }
        Some(old)
    }

    /// The threads that wait.
    pub(super) fn waiting(&self, spec: &Spec, is_deadlock: bool) -> Names {
        match self {
            Self::Sequential(..) => 0,
            Self::Parallel(both) => both[0].waiting(spec, is_deadlock) | both[1].waiting(spec, is_deadlock),
            Self::Relabelled(_, tree) | Self::Followed(_, tree, _) => tree.waiting(spec, is_deadlock),
            Self::Threads(scheduling, threads) => {
                threads.iter().zip(1..).fold(0, |all, ((name, tree), i)| {
                    let candidates = scheduling.candidates(threads.len()).unwrap();
                    let is_due = is_deadlock || candidates.is_empty() || candidates.contains(&i);
                    let is_suspended =
                        !scheduling.strategy.waits_on(scheduling.situation(threads.len()), i).is_empty();
                    let waits = is_suspended || is_due && !tree.deeds(spec).1;
                    all | tree.waiting(spec, is_deadlock) | if waits { *name } else { 0 }
                })
            }
        }
    }
}
