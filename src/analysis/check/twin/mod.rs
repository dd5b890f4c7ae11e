//! The slow twin of fairness and of thread deadlock. Its states keep a name for each thread and
//! component, so that both are their definitions, read off the graph.

mod cast;

use std::fmt::Write;

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::cast::{Cast, Deed, Names};
use crate::language::term::Term;
use crate::{Limits, Properties, Spec, check};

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
        let (mut graph, mut root) = (Self::default(), Cast::of(spec, term));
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

const DECLARATIONS: &str = "comm s | r = c;
    strategy choosy { choose = [t | t: 1..threads, t != last || t == 1]; }
    proc Gate = r . Gate + b . b . Gate; Rounds = (Lazy || Lazy || b) . Rounds; Lazy = eps + g;
    Spawner = s . (Worker || r . Spawner) + b . Spawner; Worker = g . s;
    Creator = P(n) . cr(Job) . Creator; Job = g . V(n) + b . V(n);";

#[rustfmt::skip]
const BEGINNINGS: [&str; 12] =
    ["a", "b", "b", "g", "g", "a . g", "s", "s . g", "r", "P(m) . b . V(m)", "a . P(m) . g . V(m)", "P(m)"];

fn random_spec(seed: u64) -> String {
    let (mut rng, mut text) = (ChaCha8Rng::seed_from_u64(seed), DECLARATIONS.to_owned());
    let processes = ["X0", "X1", "X2"];
    for own in processes {
        let mut summands = Vec::from_iter(rng.random_ratio(1, 5).then(|| "eps".to_owned()));
        for _ in 0..1 + u32::from(rng.random_ratio(1, 3)) {
            let beginning = BEGINNINGS.choose(&mut rng).unwrap();
            let rest = *[own, own, own, own, "X0", "X1", "eps"].choose(&mut rng).unwrap();
            summands.push(format!("{beginning} . {rest}"));
        }
        write!(text, "\n{own} = {};", summands.join(" + ")).unwrap();
    }
    let shape = SHAPES[seed as usize % SHAPES.len()].split('_');
    let init = Itertools::intersperse_with(shape, || processes.choose(&mut rng).unwrap()).join("");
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
