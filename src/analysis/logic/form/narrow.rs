//! Moves a quantifier as far in as it goes.
//!
//! `forall n. [true* . put(n)]f` becomes `[true*]` around a quantifier that sits behind the last step,
//! and so finds its value in that step's label. The laws are those that let two choices of one player
//! swap. For a fixed point it is fusion: `forall x. nu X. f` is `nu X. forall x. f` if the quantifier
//! then reaches every `X`.

use rustc_hash::FxHashMap;

use super::{FixpointId, Form, FormNode, Free, NodeId, Player, Variable};
use crate::base::limits::deep;

impl Form {
    /// `player` chooses a value for `variable`, which has at least one, and `body` follows.
    pub(super) fn quantifier(&mut self, player: Player, variable: Variable, body: NodeId) -> NodeId {
        let (entered, known) = Default::default();
        let mut narrowing = Narrowing { form: self, player, variable, entered, known };
        narrowing.over(body).expect("no fixed point has been entered")
    }
}

struct Narrowing<'a> {
    form: &'a mut Form,
    player: Player,
    variable: Variable,
    /// The fixed points that the quantifier has moved into, and what each becomes.
    entered: FxHashMap<FixpointId, FixpointId>,
    known: FxHashMap<NodeId, Option<NodeId>>,
}

impl Narrowing<'_> {
    /// The quantifier over `node`, unless it would come to rest above the variable of an entered fixed point.
    fn over(&mut self, node: NodeId) -> Option<NodeId> {
        if !self.concerns(node) {
            return Some(node);
        }
        if let Some(&known) = self.known.get(&node) {
            return known;
        }
        let narrowed = deep(|| self.inside(node)).or_else(|| self.around(node));
        self.known.insert(node, narrowed);
        narrowed
    }

    fn concerns(&self, node: NodeId) -> bool {
        self.form.free(node).contains(&Free::Variable(self.variable)) || self.recurs(node)
    }

    fn recurs(&self, node: NodeId) -> bool {
        self.form
            .free(node)
            .iter()
            .any(|free| matches!(free, Free::Fixpoint(id) if self.entered.contains_key(id)))
    }

    fn around(&mut self, node: NodeId) -> Option<NodeId> {
        (!self.recurs(node)).then(|| self.form.add(FormNode::Quantifier(self.player, self.variable, node)))
    }

    fn inside(&mut self, node: NodeId) -> Option<NodeId> {
        let own = self.player;
        let narrowed = match self.form[node].clone() {
            FormNode::Junction(player, operands) if player == own => {
                let operands: Vec<_> = operands.into_iter().map(|it| self.over(it)).collect::<Option<_>>()?;
                return Some(self.form.junction(player, operands));
            }
            FormNode::Junction(player, mut operands) => {
                // What stood before any of the concerned operands may guard it, and stays before it.
                let after = operands.split_off(operands.iter().rposition(|&it| self.concerns(it))? + 1);
                let (concerned, before): (Vec<_>, Vec<_>) =
                    operands.iter().partition(|&&it| self.concerns(it));
                let together = self.form.junction(player, concerned.iter().copied());
                let middle = if concerned.len() == 1 { self.over(together) } else { self.around(together) }?;
                return Some(self.form.junction(player, [before, vec![middle], after].concat()));
            }
            FormNode::Quantifier(player, inner, body) if player == own => {
                let narrowed = self.over(body)?;
                // Where a swap gains nothing, the order stays.
                if matches!(self.form[narrowed], FormNode::Quantifier(_, it, _) if it == self.variable) {
                    return None;
                }
                FormNode::Quantifier(player, inner, narrowed)
            }
            FormNode::Modality(player, body, origin) if player == own => {
                FormNode::Modality(player, self.over(body)?, origin)
            }
            FormNode::Idle(body) => FormNode::Idle(self.over(body)?),
            FormNode::Enter(id, arguments) if self.is_absent_from(&arguments) => {
                let (favours, body) = (self.form[id].favours, self.form[id].body);
                if favours == own && self.form.is_recursive(id) {
                    return None;
                }
                let new = self.form.open(favours, self.form[id].parameters.clone());
                self.entered.insert(id, new);
                let body = self.over(body)?;
                return Some(self.form.close(new, body, arguments));
            }
            FormNode::Recur(id, arguments) if self.is_absent_from(&arguments) => {
                FormNode::Recur(self.entered[&id], arguments)
            }
            _ => return None,
        };
        Some(self.form.add(narrowed))
    }

    fn is_absent_from(&self, arguments: &[usize]) -> bool {
        self.form.free_in_terms(arguments).all(|free| free != Free::Variable(self.variable))
    }
}
