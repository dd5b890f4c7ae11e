//! The slow twin of fairness and of thread deadlock. Its states keep a name for each thread and
//! component, so that both are their definitions, read off the graph.

use std::fmt::Write;

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::semantics::reference::behaviour;
use crate::strategy::{Event, Scheduling};
use crate::term::Operator::{Merge, Sequence};
use crate::term::{Action, Node, Relabelling, Term};
use crate::{Limits, Properties, Spec, check};

/// A set of names, as bits. An agent has one; a new one has none until the step is complete.
type Names = u64;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Tree {
    Sequential(Names, Term),
    Parallel(Box<[Tree; 2]>),
    Relabelled(Relabelling, Box<Tree>),
    Threads(Scheduling, Vec<(Names, Tree)>),
    /// Agents, and what follows when they are all done.
    Followed(Names, Box<Tree>, Term),
}

#[derive(Clone)]
struct Deed {
    action: Action,
    target: Tree,
    /// Those who move.
    movers: Names,
    /// What is made of some of them.
    wholes: Names,
}

impl Deed {
    fn to(&self, wrap: impl FnOnce(Tree) -> Tree) -> Self {
        Self { target: wrap(self.target.clone()), ..self.clone() }
    }
}

impl Tree {
    fn of(spec: &Spec, term: &Term) -> Self {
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
    fn deeds(&self, spec: &Spec) -> (Vec<Deed>, bool) {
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
                let wrap = |tree: Tree| Self::Relabelled(operator.clone(), tree.into());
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

    fn turns(spec: &Spec, scheduling: &Scheduling, threads: &[(Names, Tree)]) -> (Vec<Deed>, bool) {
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
    fn christen(&mut self) -> Option<Names> {
        let old = self.names().iter().fold(0, |all, name| all | **name);
        let mut free = (0..24).map(|bit| 1 << bit).filter(|name| old & name == 0);
        for name in self.names().into_iter().filter(|name| **name == 0) {
            *name = free.next()?;
        }
        Some(old)
    }

    /// The threads that wait.
    fn waiting(&self, spec: &Spec, is_deadlock: bool) -> Names {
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

struct Edge {
    source: usize,
    label: String,
    target: usize,
    /// Those who move or are gone.
    served: Names,
}

#[derive(Default)]
struct Graph {
    edges: Vec<Edge>,
    /// By state.
    able: Vec<Names>,
    waiting: Vec<Names>,
    terminates: Vec<bool>,
}

impl Graph {
    fn of(spec: &Spec, term: &Term) -> Option<Self> {
        let (mut graph, mut root) = (Self::default(), Tree::of(spec, term));
        root.christen()?;
        let mut states = IndexSet::from([root]);
        while let Some(state) = states.get_index(graph.able.len()) {
            let ((deeds, terminates), source) = (state.deeds(spec), graph.able.len());
            graph.able.push(deeds.iter().fold(0, |all, deed| all | deed.movers));
            graph.waiting.push(state.waiting(spec, deeds.is_empty() && !terminates));
            graph.terminates.push(terminates);
            for Deed { action, mut target, movers, wholes } in deeds {
                let served = movers | wholes | !target.christen()?;
                graph.edges.push(Edge {
                    source,
                    label: action.to_string(),
                    target: states.insert_full(target).0,
                    served,
                });
            }
            (states.len() < 300 && graph.edges.len() < 2000).then_some(())?;
        }
        Some(graph)
    }

    fn part(&self, keeps: impl Fn(&Edge) -> bool) -> DiGraphMap<usize, ()> {
        let mut part =
            DiGraphMap::from_iter(self.edges.iter().filter(|it| keeps(it)).map(|it| (it.source, it.target)));
        (0..self.able.len()).for_each(|state| _ = part.add_node(state));
        part
    }

    /// The states on a fair cycle without `g`.
    fn starving(&self) -> Vec<usize> {
        let is_fair = |knot: &Vec<usize>| {
            let inside =
                |it: &&Edge| it.label != "g" && knot.contains(&it.source) && knot.contains(&it.target);
            self.edges.iter().filter(inside).fold(0, |all, it| all | it.served | !self.able[it.source]) == !0
        };
        kosaraju_scc(&self.part(|it| it.label != "g")).into_iter().filter(is_fair).flatten().collect()
    }

    /// Whether some fair run has an `a`, and no `g` after it.
    fn fails_to_respond(&self) -> bool {
        let (part, starving) = (self.part(|it| it.label != "g"), self.starving());
        let is_bad = |state: usize| {
            self.terminates[state]
                || self.edges.iter().all(|it| it.source != state)
                || starving.contains(&state)
        };
        let requests = self.edges.iter().filter(|it| it.label == "a");
        requests.flat_map(|it| Dfs::new(&part, it.target).iter(&part)).unique().any(is_bad)
    }

    fn has_stuck_thread(&self) -> bool {
        let mut may_move =
            Vec::from_iter(self.terminates.iter().map(|&is_done| if is_done { !0 } else { 0 }));
        loop {
            let before = may_move.clone();
            self.edges.iter().rev().for_each(|it| may_move[it.source] |= it.served | may_move[it.target]);
            if may_move == before {
                return self.waiting.iter().zip(may_move).any(|(waiting, may_move)| waiting & !may_move != 0);
            }
        }
    }
}

/// Each `_` becomes one of a few processes, so that equal ones are common.
const SHAPES: [&str; 14] = [
    "_ || _ || _",
    "_ || _ || Gate",
    "g . (_ || _ || Gate)",
    "a . (_ || _ || g || Gate)",
    "Rounds || Gate",
    "Rounds",
    "Spawner || _",
    "si[arbitrary](_, _, _)",
    "si[arbitrary](_, _) || Gate",
    "si[arbitrary](_ || _, Creator)",
    "a . (si[arbitrary](X0, X1) || si[arbitrary](X0, X1))",
    "si[arbitrary](_, si[arbitrary](_, _))",
    "si[semaphores(2)](_, _, Creator) || _",
    "si[choosy](_, _, Creator) || Gate",
];

fn random_spec(seed: u64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut pick = |all: &[&'static str]| all[rng.random_range(0..all.len())];
    let mut text = "comm s | r = c;
        strategy choosy { choose = [t | t: 1..threads, t != last || t == 1]; }
        proc Gate = r . Gate + b . b . Gate; Rounds = (Lazy || Lazy || b) . Rounds; Lazy = eps + g;
        Spawner = s . (Worker || r . Spawner) + b . Spawner; Worker = g . s;
        Creator = P(n) . cr(Job) . Creator; Job = g . V(n) + b . V(n);"
        .to_owned();
    for process in 0..3 {
        let mut summands = Vec::from_iter(
            Some(pick(&["", "", "", "", "eps"])).filter(|it| !it.is_empty()).map(str::to_owned),
        );
        for _ in 0..pick(&["1", "1", "2"]).parse().unwrap() {
            let first = pick(&[
                "a",
                "b",
                "b",
                "g",
                "g",
                "a . g",
                "s",
                "s . g",
                "r",
                "P(m) . b . V(m)",
                "a . P(m) . g . V(m)",
                "P(m)",
            ]);
            summands.push(format!("{first} . {}", pick(&["X", "X", "X", "X", "X0", "X1", "eps"])));
        }
        let body =
            summands.iter().map(|it| if it.ends_with('X') { format!("{it}{process}") } else { it.clone() });
        write!(text, "\nX{process} = {};", body.format(" + ")).unwrap();
    }
    let shape = SHAPES[seed as usize % SHAPES.len()].split('_').map(str::to_owned);
    let init = Itertools::intersperse_with(shape, || pick(&["X0", "X1", "X2"]).to_owned()).join("");
    format!("{text}\ninit encap({{s, r}}, {init});")
}

#[test]
fn fairness_and_thread_deadlock_agree_with_the_twin_that_keeps_identities() {
    let seeds = std::env::var("BISIM_SEEDS").map_or(280, |seeds| seeds.parse().unwrap());
    let (mut compared, mut violated, mut mended) = (0, [0; 3], 0);
    for seed in 0..seeds {
        let text = random_spec(seed);
        let spec = Spec::parse("random", &text).unwrap();
        let process = spec.init().unwrap();
        let Some(graph) = Graph::of(&spec, process.term()) else { continue };
        let found = |properties: &Properties| check(process.clone(), properties, &Limits::default()).unwrap();
        let (none, fair) = (Properties::default(), Properties::default().on_fair_runs());
        let cases = [
            (fair.clone().no_starvation("g"), !graph.starving().is_empty()),
            (fair.response("a", "g"), graph.fails_to_respond()),
            (none.clone().no_thread_deadlock(), graph.has_stuck_thread()),
        ];
        for (case, (properties, expected)) in cases.iter().enumerate() {
            assert_eq!(found(properties).is_some(), *expected, "case {case} of\n{text}");
            violated[case] += u64::from(*expected);
        }
        // If only unfair cycles starve, the one that is found must say so.
        if let Some(unfair) = found(&none.no_starvation("g")).filter(|_| !cases[0].1) {
            assert!(!unfair.neglected().is_empty(), "{text}");
            mended += 1;
        }
        compared += 1;
    }
    let are_mixed =
        violated.iter().chain([&mended]).all(|count| (compared / 20..compared * 19 / 20).contains(count));
    assert!(
        compared > seeds / 2 && are_mixed,
        "{compared} compared, {violated:?} violated, {mended} only unfairly"
    );
}
