//! The merges and relabellings at the top of a term, which no step changes, and what they make of
//! the actions of the components below them.

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::limits::Limit;
use crate::semantics::engine::{ActionId, MAX_COMPONENTS, RelabellingId, Shape, too_many_components};
use crate::semantics::{Engine, Id};

/// The most operators and process names above a component. What lies deeper is one component.
const MAX_HEIGHT: usize = 64;

/// An action of one component.
pub(super) type Port = (u32, ActionId);

/// A tree whose nodes come after their parents.
pub(super) struct Skeleton {
    nodes: Vec<Node>,
    /// For each component, its node and its initial state.
    pub(super) components: Vec<(usize, Id)>,
    /// For each merge and action, the ports that offer it, each with the operand that it comes through.
    offers: FxHashMap<(usize, ActionId), Vec<(usize, Port)>>,
}

#[derive(Clone, Copy)]
struct Node {
    parent: Option<usize>,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Component,
    Merge,
    Relabel(RelabellingId),
}

/// The first operator of a term below its process names and relabellings.
pub(super) struct Top {
    /// Outermost first.
    pub(super) relabellings: Vec<RelabellingId>,
    /// `None` if the names and relabellings do not end.
    pub(super) shape: Option<Shape>,
}

impl Top {
    /// Adds the terms on the way down to `above`, and stops at one that is there already.
    pub(super) fn of(engine: &mut Engine, mut term: Id, above: &mut Vec<Id>) -> Self {
        let mut relabellings = Vec::new();
        while above.len() < MAX_HEIGHT && !above.contains(&term) {
            above.push(term);
            term = match engine.store.shape(term) {
                // A fault is left for exploration to report.
                Shape::Call(call) => engine.unfold(call).unwrap_or(term),
                Shape::Relabel(operator, operand) => {
                    relabellings.push(operator);
                    operand
                }
                shape => return Self { relabellings, shape: Some(shape) },
            };
        }
        Self { relabellings, shape: None }
    }
}

impl Skeleton {
    /// The skeleton of `term`, if it has several components that only ever communicate in pairs.
    pub(super) fn new(engine: &mut Engine, term: Id) -> Result<Option<Self>> {
        let mut skeleton = Self { nodes: Vec::new(), components: Vec::new(), offers: FxHashMap::default() };
        if engine.spec().communication().is_handshaking() {
            skeleton.add(engine, term, None, &mut Vec::new())?;
        }
        Ok((skeleton.components.len() > 1).then_some(skeleton))
    }

    /// Adds `term` below `parent`; `above` has the terms on the way from the top.
    fn add(
        &mut self,
        engine: &mut Engine,
        term: Id,
        parent: Option<usize>,
        above: &mut Vec<Id>,
    ) -> Result<()> {
        let (node, height) = (self.nodes.len(), above.len());
        let Top { relabellings, shape } = Top::of(engine, term, above);
        // A renaming below a merge may let the result of a communication communicate again.
        let is_opaque = parent.is_some() && relabellings.iter().any(|&operator| engine.renames(operator));
        match shape {
            Some(Shape::Merge(bag)) if !is_opaque => {
                for (kind, at) in relabellings.into_iter().map(Kind::Relabel).chain([Kind::Merge]).zip(node..)
                {
                    self.nodes.push(Node { parent: if at == node { parent } else { Some(at - 1) }, kind });
                }
                let merge = Some(self.nodes.len() - 1);
                for (operand, copies) in engine.store.bag(bag).to_vec() {
                    match copies {
                        1 => self.add(engine, operand, merge, above)?,
                        // As one component, copies are counted and not told apart.
                        _ => self.add_component(engine.store.merge(&mut vec![(operand, copies)])?, merge)?,
                    }
                }
            }
            _ => self.add_component(term, parent)?,
        }
        above.truncate(height);
        Ok(())
    }

    fn add_component(&mut self, term: Id, parent: Option<usize>) -> Result<(), Limit> {
        self.components.push((self.nodes.len(), term));
        self.nodes.push(Node { parent, kind: Kind::Component });
        if self.components.len() > MAX_COMPONENTS { Err(too_many_components()) } else { Ok(()) }
    }

    /// Adds a port, and gives what the whole can do through it: alone, or with a port added before.
    pub(super) fn connect(&mut self, engine: &mut Engine, port: Port) -> Vec<(ActionId, Option<Port>)> {
        let mut rules = Vec::new();
        let (mut node, mut action) = (self.components[port.0 as usize].0, port.1);
        while let Some(parent) = self.nodes[node].parent {
            if let Kind::Relabel(relabelling) = self.nodes[parent].kind {
                let Some(relabelled) = engine.relabelled(relabelling, action) else { return rules };
                action = relabelled;
            } else if !engine.partners(action).is_empty() {
                for (partner, result) in engine.partners(action).to_vec() {
                    let Some(offers) = self.offers.get(&(parent, partner)) else { continue };
                    let Some(shown) = self.shown(engine, parent, result) else { continue };
                    rules.extend(
                        offers.iter().filter(|offer| offer.0 != node).map(|offer| (shown, Some(offer.1))),
                    );
                }
                self.offers.entry((parent, action)).or_default().push((node, port));
            }
            node = parent;
        }
        rules.push((action, None));
        rules
    }

    /// What the relabellings above `node` make of `action`.
    fn shown(&self, engine: &mut Engine, node: usize, action: ActionId) -> Option<ActionId> {
        let mut above = std::iter::successors(Some(node), |&node| self.nodes[node].parent);
        above.try_fold(action, |action, node| match self.nodes[node].kind {
            Kind::Relabel(relabelling) => engine.relabelled(relabelling, action),
            _ => Some(action),
        })
    }

    /// The whole term, with the components in these states.
    pub(super) fn term(&self, engine: &mut Engine, mut states: Vec<Id>) -> Result<Id, Limit> {
        let mut operands = vec![Vec::new(); self.nodes.len()];
        let mut whole = states[0];
        for (at, node) in self.nodes.iter().enumerate().rev() {
            whole = match node.kind {
                Kind::Component => states.pop().unwrap_or(whole),
                Kind::Merge => engine.store.merge(&mut operands[at])?,
                Kind::Relabel(relabelling) => engine.relabel(relabelling, whole)?,
            };
            node.parent.into_iter().for_each(|parent| operands[parent].push((whole, 1)));
        }
        Ok(whole)
    }
}
