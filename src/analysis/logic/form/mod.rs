//! A checked requirement, as the rules of a game between a prover and a refuter.
//!
//! Negations are gone: each operator says which player chooses there. Regular modalities are fixed
//! points. A formula about a step is part of the formula around it, so `<α>f` is "the prover takes a
//! step, and then the refuter doubts `α` of that step or `f` of its target".

mod lower;
mod names;
mod narrow;
mod pattern;
mod steps;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;
use std::sync::Arc;

pub(super) use lower::Actions;
pub(super) use names::truth_meant_by;
pub(super) use pattern::{Exposure, LabelTest, StepTest};
use rustc_hash::FxHashSet;

use super::game::{Player, Priority};
use super::syntax::EarlyEnd;
use crate::base::source::{Source, Span};
use crate::data::{Binder, Data, Expr, ExprKind, Name};

/// A data variable. No two binders share one, and it is also the variable's slot in every [`DataTerm`].
pub(super) type Variable = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NodeId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FixpointId(u32);

/// Counts from 0 in [`Form::terms`].
pub(super) type TermId = usize;

/// The index of the atom `tau`.
const SILENT: usize = 0;

pub(crate) struct Form {
    pub(super) source: Source,
    pub(super) data: Arc<Data>,
    pub(super) variables: Vec<Binder>,
    /// The variables whose sorts nobody declared, and so have the values that the labels have.
    pub(super) undeclared: BTreeSet<Variable>,
    /// Who picks the value of each quantified variable. The others are parameters of fixed points.
    pub(super) choosers: BTreeMap<Variable, Player>,
    pub(super) terms: Vec<DataTerm>,
    pub(super) atoms: Vec<StepTest>,
    /// The names of the actions in the atoms, and their quoted labels.
    vocabulary: FxHashSet<Name>,
    pub(super) cuts: Vec<EarlyEnd>,
    /// It has no parameters, and is never entered again.
    pub(super) root: FixpointId,
    /// Each with what is free in it.
    nodes: Vec<(FormNode, BTreeSet<Free>)>,
    fixpoints: Vec<Fixpoint>,
}

#[derive(Clone, Debug)]
pub(super) enum FormNode {
    Won(Player),
    /// The player wins if the term is true, and else loses.
    Val(Player, TermId),
    /// The player wins if the step just taken fits the atom with this index, and else loses.
    Fits(Player, usize),
    /// The player chooses an operand.
    Junction(Player, Vec<NodeId>),
    /// The player chooses a value.
    Quantifier(Player, Variable, NodeId),
    /// The player takes a step.
    Modality(Player, NodeId, ModalitySite),
    /// The state stays, as if after a silent step.
    Idle(NodeId),
    /// A fixed point where it is written, with its initial arguments.
    Enter(FixpointId, Vec<TermId>),
    /// The variable of a fixed point.
    Recur(FixpointId, Vec<TermId>),
}

/// The part of the text that a modality comes from.
#[derive(Clone, Copy, Debug)]
pub(super) struct ModalitySite {
    pub(super) span: Span,
    /// Who wants it to be true.
    pub(super) advocate: Player,
}

pub(super) struct Fixpoint {
    pub(super) parameters: Vec<Variable>,
    pub(super) body: NodeId,
    /// It has the parity of `favours`, and is no lower than those of the fixed points inside that lead back here.
    pub(super) priority: Priority,
    /// Who wins by coming back for ever.
    favours: Player,
}

/// A data expression.
pub(super) struct DataTerm {
    pub(super) expr: Expr,
    pub(super) variables: BTreeSet<Variable>,
}

/// What a node may need from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Free {
    Variable(Variable),
    Fixpoint(FixpointId),
    /// The step just taken.
    Step,
}

impl Index<NodeId> for Form {
    type Output = FormNode;

    fn index(&self, id: NodeId) -> &FormNode {
        &self.nodes[id.0 as usize].0
    }
}

impl Index<FixpointId> for Form {
    type Output = Fixpoint;

    fn index(&self, id: FixpointId) -> &Fixpoint {
        &self.fixpoints[id.0 as usize]
    }
}

impl Form {
    pub(super) fn free(&self, node: NodeId) -> &BTreeSet<Free> {
        &self.nodes[node.0 as usize].1
    }

    /// The variables whose values a play from `node` may read, also by way of the fixed points around it.
    pub(super) fn live(&self, node: NodeId) -> Vec<Variable> {
        let (mut live, mut pending) =
            (self.free(node).clone(), Vec::from_iter(self.free(node).iter().copied()));
        while let Some(free) = pending.pop() {
            if let Free::Fixpoint(id) = free {
                pending.extend(self.free_around(id).filter(|&free| live.insert(free)));
            }
        }
        live.into_iter()
            .filter_map(|free| if let Free::Variable(it) = free { Some(it) } else { None })
            .collect()
    }

    /// Tells where a body ends, and how to make it reach further.
    pub(super) fn describe(&self, EarlyEnd { heading, connective }: EarlyEnd) -> String {
        let heading = itertools::join(self.text(heading).split_whitespace(), " ");
        format!(
            "as in mCRL2 since 2025, `{heading}` ends before the next `{connective}`; to reach further, write `{heading} . (… {connective} …)`"
        )
    }

    /// The terms that are conditions.
    pub(super) fn conditions(&self) -> impl Iterator<Item = &DataTerm> {
        self.nodes.iter().filter_map(|(node, _)| match node {
            FormNode::Val(_, term) => Some(&self.terms[*term]),
            _ => None,
        })
    }

    pub(super) fn has_recursion(&self) -> bool {
        self.nodes.iter().any(|(node, _)| matches!(node, FormNode::Recur(..)))
    }

    #[cfg(feature = "cli")]
    pub(super) fn looks_past_tau(&self) -> bool {
        self.nodes.iter().any(|(node, _)| matches!(node, FormNode::Fits(_, SILENT)))
    }

    pub(super) fn text(&self, span: Span) -> &str {
        &self.source.text()[span.start..span.end]
    }

    /// What is free in the body of a fixed point, and not bound by it.
    fn free_around(&self, id: FixpointId) -> impl Iterator<Item = Free> {
        self.free(self[id].body).iter().copied().filter(move |free| match free {
            Free::Variable(variable) => !self[id].parameters.contains(variable),
            _ => *free != Free::Fixpoint(id),
        })
    }

    fn free_in_terms<'a>(
        &'a self,
        terms: impl IntoIterator<Item = &'a TermId>,
    ) -> impl Iterator<Item = Free> {
        terms
            .into_iter()
            .flat_map(|&term| &self.terms[term].variables)
            .map(|&variable| Free::Variable(variable))
    }

    fn add(&mut self, node: FormNode) -> NodeId {
        let without = |body, bound| self.free(body).iter().copied().filter(|&free| free != bound).collect();
        let free = match &node {
            FormNode::Won(_) => BTreeSet::new(),
            FormNode::Val(_, term) => self.free_in_terms([term]).collect(),
            FormNode::Fits(_, atom) => {
                self.free_in_terms(self.atoms[*atom].terms()).chain([Free::Step]).collect()
            }
            FormNode::Junction(_, operands) => {
                operands.iter().flat_map(|&it| self.free(it)).copied().collect()
            }
            FormNode::Quantifier(_, variable, body) => without(*body, Free::Variable(*variable)),
            FormNode::Modality(_, body, _) | FormNode::Idle(body) => without(*body, Free::Step),
            FormNode::Enter(id, arguments) => {
                self.free_in_terms(arguments).chain(self.free_around(*id)).collect()
            }
            FormNode::Recur(id, arguments) => {
                self.free_in_terms(arguments).chain([Free::Fixpoint(*id)]).collect()
            }
        };
        self.nodes.push((node, free));
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// The choice of `player` among `operands`, without the choices that are lost anyway.
    fn junction(&mut self, player: Player, operands: impl IntoIterator<Item = NodeId>) -> NodeId {
        let mut flat = Vec::new();
        for operand in operands {
            match &self[operand] {
                FormNode::Won(winner) if *winner == player => return operand,
                FormNode::Won(_) => {}
                FormNode::Junction(inner, operands) if *inner == player => flat.extend(operands),
                _ => flat.push(operand),
            }
        }
        match flat[..] {
            [] => self.add(FormNode::Won(!player)),
            [only] => only,
            _ => self.add(FormNode::Junction(player, flat)),
        }
    }

    /// Starts a fixed point, whose body is given to [`close`](Self::close).
    fn open(&mut self, favours: Player, parameters: Vec<Variable>) -> FixpointId {
        self.fixpoints.push(Fixpoint { parameters, body: NodeId(u32::MAX), priority: 0, favours });
        FixpointId(self.fixpoints.len() as u32 - 1)
    }

    fn close(&mut self, id: FixpointId, body: NodeId, arguments: Vec<TermId>) -> NodeId {
        self.fixpoints[id.0 as usize].body = body;
        let Fixpoint { priority, favours, .. } = self[id];
        let priority = if self.is_recursive(id) {
            priority + Priority::from(Player::favoured_by(priority) != favours)
        } else {
            0
        };
        for free in self.free(body).clone() {
            if let Free::Fixpoint(FixpointId(reached)) = free {
                let reached = &mut self.fixpoints[reached as usize].priority;
                *reached = priority.max(*reached);
            }
        }
        self.add(FormNode::Enter(id, arguments))
    }

    fn is_recursive(&self, id: FixpointId) -> bool {
        self.free(self[id].body).contains(&Free::Fixpoint(id))
    }

    /// `node` under a name, so that it is worked out once however often it is used.
    fn shared(&mut self, node: NodeId) -> NodeId {
        if matches!(self[node], FormNode::Won(_) | FormNode::Enter(..) | FormNode::Recur(..)) {
            return node;
        }
        let name = self.open(Player::Prover, Vec::new());
        self.close(name, node, Vec::new())
    }
}

impl DataTerm {
    /// The parts that start with a name which nobody declared, each with that name.
    pub(super) fn undeclared(&self) -> Vec<(Name, Expr)> {
        let mut parts = Vec::new();
        self.expr.any(&mut |part| {
            if let ExprKind::Named(name, _) = &part.kind {
                parts.push((name.clone(), part.clone()));
            }
            false
        });
        parts
    }
}
