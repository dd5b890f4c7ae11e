//! States as packed vectors of local states, for a fixed skeleton of parallel components.
//!
//! Each local state is worked out once, and knows which of its steps the whole can take and with
//! which partner. So no successor is built for a step that will be blocked.

use rustc_hash::FxHashMap;

use super::skeleton::{Port, Skeleton};
use super::vectors::Vectors;
use super::{Rows, Space};
use crate::error::Result;
use crate::limits::Limit;
use crate::lts::{Label, State, Step};
use crate::semantics::engine::ActionId;
use crate::semantics::{Engine, Id};

/// How many local states of each component are found in advance, to size its field.
const LOOK_AHEAD: usize = 64;

pub(super) struct Network {
    skeleton: Skeleton,
    components: Vec<Component>,
    ports: FxHashMap<Port, Rules>,
    vectors: Vectors,
    /// The local states of the vector that is being expanded.
    current: Vec<u32>,
    successors: Vec<u64>,
}

#[derive(Default)]
struct Component {
    locals: Vec<Local>,
    numbers: FxHashMap<Id, u32>,
    /// Counts the changes to the rules of its ports.
    version: u32,
}

struct Local {
    term: Id,
    /// Each action with the local state after it, sorted; `None` until they are worked out.
    steps: Option<Box<[(ActionId, u32)]>>,
    terminates: bool,
    /// The steps that it starts, with the local state after each, as of this version of the component.
    attempts: Vec<(Rule, u32)>,
    version: u32,
}

/// A step of the whole that a port starts, if the partner, where there is one, can join in.
#[derive(Clone, Copy)]
struct Rule {
    label: Label,
    partner: Option<Port>,
}

struct Rules {
    started: Vec<Rule>,
    /// The number of steps of the local state in which the port was first seen.
    crowd: usize,
}

impl Component {
    fn number(&mut self, term: Id) -> u32 {
        *self.numbers.entry(term).or_insert_with(|| {
            self.locals.push(Local {
                term,
                steps: None,
                terminates: false,
                attempts: Vec::new(),
                version: u32::MAX,
            });
            self.locals.len() as u32 - 1
        })
    }
}

impl Local {
    /// The local states after `action`.
    #[inline]
    fn after(&self, action: ActionId) -> impl Iterator<Item = u32> {
        let steps = self.steps.as_deref().unwrap_or_default();
        let start = if steps.len() > 8 { steps.partition_point(|step| step.0 < action) } else { 0 };
        steps[start..]
            .iter()
            .take_while(move |step| step.0 <= action)
            .filter(move |step| step.0 == action)
            .map(|step| step.1)
    }
}

impl Network {
    /// The network for `term`, if it has a skeleton.
    pub(super) fn new(engine: &mut Engine, term: Id) -> Result<Option<Self>> {
        let Some(skeleton) = Skeleton::new(engine, term)? else { return Ok(None) };
        let mut components = Vec::new();
        for &(_, initial) in &skeleton.components {
            let mut component = Component::default();
            component.number(initial);
            let mut next = 0;
            // A fault counts only when the whole reaches it.
            while next < component.locals.len()
                && component.locals.len() < LOOK_AHEAD
                && let Ok((moves, _)) = engine.moves(component.locals[next].term)
            {
                moves.iter().for_each(|step| _ = component.number(step.target));
                next += 1;
            }
            components.push(component);
        }
        let vectors = Vectors::new(components.iter().map(|component| component.locals.len()));
        let current = vec![0; components.len()];
        Ok(Some(Self {
            skeleton,
            components,
            ports: FxHashMap::default(),
            vectors,
            current,
            successors: Vec::new(),
        }))
    }

    /// Unpacks `state` into `current`, and tells whether all its local states are up to date.
    #[inline]
    fn unpack(&mut self, state: usize) -> bool {
        let vector = self.vectors.get(state);
        let mut ready = true;
        for ((local, field), component) in
            self.current.iter_mut().zip(&self.vectors.fields).zip(&self.components)
        {
            *local = field.get(vector);
            ready &= component.locals[*local as usize].version == component.version;
        }
        ready
    }

    /// Brings the local states in `current` up to date. This may repack the vectors.
    #[cold]
    fn prepare(&mut self, engine: &mut Engine) -> Result<()> {
        for at in 0..self.components.len() {
            if self.components[at].locals[self.current[at] as usize].steps.is_none() {
                self.work_out(engine, at)?;
            }
        }
        for (at, (component, &local)) in (0..).zip(self.components.iter_mut().zip(&self.current)) {
            let local = &mut component.locals[local as usize];
            if local.version != component.version {
                let steps = local.steps.iter().flatten();
                let attempts = steps.flat_map(|&(action, target)| {
                    self.ports[&(at, action)].started.iter().map(move |&rule| (rule, target))
                });
                (local.attempts, local.version) = (attempts.collect(), component.version);
            }
        }
        Ok(())
    }

    /// Finds the steps of the current local state of component `at`, and the rules for its new ports.
    fn work_out(&mut self, engine: &mut Engine, at: usize) -> Result<()> {
        let (component, local) = (&mut self.components[at], self.current[at] as usize);
        let (moves, terminates) = engine.moves(component.locals[local].term)?;
        let steps = moves.iter().map(|step| (step.action, component.number(step.target))).collect();
        (component.locals[local].steps, component.locals[local].terminates) = (Some(steps), terminates);
        self.vectors.make_room(at, component.locals.len());
        for port in moves.iter().map(|step| (at as u32, step.action)) {
            if self.ports.contains_key(&port) {
                continue;
            }
            let mut rules = Rules { started: Vec::new(), crowd: moves.len() };
            for (action, partner) in self.skeleton.connect(engine, port) {
                let label = engine.alphabet.label(action);
                // The side with fewer steps starts: a sender looks for its receiver, not the reverse.
                match partner.and_then(|partner| Some((partner.0, self.ports.get_mut(&partner)?))) {
                    Some((other, theirs)) if theirs.crowd < rules.crowd => {
                        theirs.started.push(Rule { label, partner: Some(port) });
                        self.components[other as usize].version += 1;
                    }
                    _ => rules.started.push(Rule { label, partner }),
                }
            }
            self.ports.insert(port, rules);
        }
        Ok(())
    }

    /// Adds the labels of the steps of `state` to `rows`, and their targets to `successors`.
    #[inline]
    fn push_successors(&mut self, state: usize, rows: &mut Rows) {
        let (vector, fields) = (self.vectors.get(state), &self.vectors.fields);
        let mut terminates = true;
        let mut push = |label, changes: [(usize, u32); 2]| {
            let start = self.successors.len();
            self.successors.extend(vector.iter().copied());
            changes.into_iter().for_each(|(at, local)| fields[at].set(&mut self.successors[start..], local));
            rows.steps.push(Step { label, target: State(0) });
        };
        for (at, (component, &local)) in self.components.iter().zip(&self.current).enumerate() {
            let local = &component.locals[local as usize];
            terminates &= local.terminates;
            for &(Rule { label, partner }, target) in &local.attempts {
                let Some((other, action)) = partner.map(|(other, action)| (other as usize, action)) else {
                    push(label, [(at, target); 2]);
                    continue;
                };
                for theirs in self.components[other].locals[self.current[other] as usize].after(action) {
                    push(label, [(at, target), (other, theirs)]);
                }
            }
        }
        rows.end_state(terminates);
    }
}

impl Space for Network {
    fn expand(&mut self, engine: &mut Engine, first: u32, rows: &mut Rows) -> Result<()> {
        self.successors.clear();
        for state in first as usize..self.vectors.len() {
            if !self.unpack(state) {
                // Preparing may fail or repack, so it only happens at the start of a batch.
                if state > first as usize {
                    break;
                }
                self.prepare(engine)?;
            }
            self.push_successors(state, rows);
            if rows.is_full() {
                break;
            }
        }
        let mut steps = rows.steps.iter_mut();
        self.vectors.number_all(&self.successors, |number| {
            steps.next().into_iter().for_each(|step| step.target = State(number))
        });
        Ok(())
    }

    fn term(&self, engine: &mut Engine, number: u32) -> Result<Id, Limit> {
        let vector = self.vectors.get(number as usize);
        let locals = self.components.iter().zip(&self.vectors.fields);
        self.skeleton.term(
            engine,
            locals.map(|(component, field)| component.locals[field.get(vector) as usize].term).collect(),
        )
    }
}
