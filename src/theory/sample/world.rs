//! What the paper calls "fixed but arbitrary": the actions, γ, φ and the strategies.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Sampling;
use crate::base::error::Result;
use crate::data::Value;
use crate::language::spec::Spec;
use crate::language::strategy::{BUILT_IN, NamedStrategy};
use crate::language::term::Term;
use crate::system::label::Action;
use crate::system::label::Primitive::{self, Free, Take};
use crate::theory::names::extended;
use crate::theory::terms::Speller;

/// How many worlds of each kind a run goes through.
const WORLDS: usize = 32;
/// How many of the actions in a law its variables may do too.
const MAX_NAMED: usize = 6;

/// Declarations, and the few actions that terms over them are drawn from: few, so that they meet.
#[derive(Clone)]
pub(super) struct World {
    pub(super) spec: Spec,
    /// The user's declarations, if these are among them.
    pub(super) file: Option<Spec>,
    /// The others, one to a line.
    pub(super) added: Vec<String>,
    pub(super) ordinary: Vec<Action>,
    pub(super) control: Vec<Action>,
    /// Requests to create finite processes.
    pub(super) requests: Vec<Action>,
    pub(super) strategies: Vec<NamedStrategy>,
}

impl Sampling<'_> {
    /// Worlds of our own, in turn with those of the file.
    pub(super) fn worlds(&self) -> Result<Vec<World>> {
        Ok(self.own_worlds(&[])?.into_iter().interleave(self.file_worlds(&[])?).collect())
    }

    /// Worlds with the built-in strategies and a random γ. The actions `named` are among theirs.
    pub(super) fn own_worlds(&self, named: &[Action]) -> Result<Vec<World>> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let names = ('a'..='w').map(String::from).chain((1..).map(|number| format!("a{number}")));
        let free = names.filter(|name| named.iter().all(|action| action.name() != name));
        let may_communicate = |action: &&Action| {
            action.source().bytes().all(|byte| byte.is_ascii_alphanumeric()) && !action.is_tau()
        };
        let mut ordinary = named.iter().filter(may_communicate).take(MAX_NAMED).cloned().collect_vec();
        ordinary
            .extend(free.take(3.max(ordinary.len() + 1) - ordinary.len()).map(|name| Action::new(name, [])));
        let (a, b) = (&ordinary[0], &ordinary[1]);
        let created =
            [format!("proc Child = {a} . {b} + eps;"), "proc Parent = P(r) . cr(Child) . V(r);".to_owned()];
        let plain = World {
            spec: Spec::default(),
            file: None,
            added: Vec::new(),
            control: semaphore_operations(),
            requests: Vec::new(),
            strategies: built_in_strategies(),
            ordinary: ordinary.iter().chain(named.iter().take(MAX_NAMED)).unique().cloned().collect(),
        };
        let world = |index: usize| {
            // Every fourth needs no declarations, so that a counterexample from it stands alone.
            if index.is_multiple_of(4) {
                return Ok(plain.clone());
            }
            let mut world = plain.with(created.clone())?;
            world.requests = ["Child", "Parent"].map(request).into();
            let mut declaration = || {
                let [x, y, z] = [(); 3].map(|()| &ordinary[random.random_range(0..ordinary.len())]);
                format!("comm {x} | {y} = {z};")
            };
            // The checks of the parser pick out the functions that are associative.
            let mut candidates =
                std::iter::repeat_with(|| (0..index % 4).map(|_| declaration()).collect_vec());
            Ok(candidates.find_map(|gamma| world.with(gamma).ok()).expect("an endless supply"))
        };
        (0..WORLDS).map(world).collect()
    }

    /// Worlds with the declarations of the file, each with a few of its actions and those `named`.
    pub(super) fn file_worlds(&self, named: &[Action]) -> Result<Vec<World>> {
        let Some(spec) = self.file else { return Ok(Vec::new()) };
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let declared = spec.sample_strategies();
        let (requests, actions): (Vec<_>, Vec<_>) =
            spec.sample_actions().into_iter().partition(|action| action.created().is_some());
        let is_control =
            |action: &Action| declared.iter().chain(&built_in_strategies()).any(|one| one.is_control(action));
        let (mut control, mut ordinary): (Vec<_>, Vec<_>) = actions.into_iter().partition(is_control);
        if control.is_empty() {
            control = semaphore_operations();
        }
        if ordinary.len() < 2 {
            ordinary.extend(["a", "b"].map(Action::quoted));
        }
        let mut base = World {
            spec: spec.clone(),
            file: Some(spec.clone()),
            added: Vec::new(),
            ordinary: Vec::new(),
            control: Vec::new(),
            requests: requests
                .into_iter()
                .filter(|request| !spec.is_recursive(&Term::action(request.clone())))
                .collect(),
            strategies: declared,
        };
        // The file's own strategies are chosen three times in four.
        let built_in = built_in_strategies();
        let declared = base.strategies.iter().cycle().take(3 * built_in.len().max(base.strategies.len()));
        base.strategies = declared.cloned().chain(built_in).collect();
        let child = base.fresh_name("Child");
        let mut creating = base.with([format!(
            "proc {child} = {};",
            Speller::new(spec).term(&Term::action(ordinary[0].clone()))
        )])?;
        creating.requests.push(request(&child));

        let pairs = ordinary.iter().flat_map(|action| {
            spec.communication().partners(action).map(|(partner, result)| [action.clone(), partner, result])
        });
        let pairs = pairs.collect_vec();
        let world = |index: usize| {
            let mut world = if index.is_multiple_of(4) { base.clone() } else { creating.clone() };
            world.ordinary.extend(pairs.choose(&mut random).into_iter().flatten().cloned());
            world.ordinary.extend(
                ordinary.choose_multiple(&mut random, 2).chain(named.iter().take(MAX_NAMED)).cloned(),
            );
            world.control.extend(control.choose_multiple(&mut random, 4).cloned());
            world
        };
        Ok((0..WORLDS).map(world).collect())
    }
}

impl World {
    /// This world with more declarations.
    pub(super) fn with(&self, more: impl IntoIterator<Item = String>) -> Result<World> {
        self.with_only(self.added.iter().cloned().chain(more).collect())
    }

    /// This world with no declarations but `added` and the user's.
    pub(super) fn with_only(&self, added: Vec<String>) -> Result<World> {
        Ok(World {
            spec: extended(&self.file.clone().unwrap_or_default(), &added.join("\n"))?,
            added,
            ..self.clone()
        })
    }

    /// A name like `wanted` that no declared name starts with.
    pub(super) fn fresh_name(&self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.spec.text().contains(&name) {
            name.push('_');
        }
        name
    }
}

fn request(process: &str) -> Action {
    Action::creation(Value::named(process, []))
}

/// `P(r)` comes twice, because a thread waits only after a second one.
fn semaphore_operations() -> Vec<Action> {
    let operation =
        |(operation, semaphore)| Action::new(Primitive::name(operation), [Value::named(semaphore, [])]);
    [(Take, "r"), (Take, "r"), (Free, "r"), (Take, "q"), (Free, "q")].map(operation).into()
}

fn built_in_strategies() -> Vec<NamedStrategy> {
    itertools::iproduct!(BUILT_IN, 1..=2).map(|(strategy, k)| strategy.instance(k)).collect()
}
