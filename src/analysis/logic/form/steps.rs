//! Regular and weak modalities, as fixed points over single steps.

use itertools::Itertools;

use super::{Form, FormNode, ModalitySite, NodeId, Player, SILENT};
use crate::analysis::logic::syntax::Regular;
use crate::base::limits::deep;

/// Builds one modality, whose run `player` chooses. A `test` is won by `player` if a step may be taken.
pub(super) struct ModalityBuilder<'a> {
    pub(super) form: &'a mut Form,
    pub(super) player: Player,
    pub(super) origin: ModalitySite,
}

impl ModalityBuilder<'_> {
    pub(super) fn regular(&mut self, regular: &Regular<NodeId>, after: NodeId) -> NodeId {
        let player = self.player;
        deep(|| match regular {
            Regular::Step(test) => self.step(*test, after),
            Regular::Sequence(parts) => parts.iter().rfold(after, |after, part| self.regular(part, after)),
            Regular::Choice(parts) => {
                let after = self.form.shared(after);
                let parts = parts.iter().map(|part| self.regular(part, after)).collect_vec();
                self.form.junction(player, parts)
            }
            Regular::Star(inner) => self.repeat(!player, |this, again| {
                let round = this.regular(inner, again);
                this.form.junction(player, [after, round])
            }),
            Regular::Plus(inner) => self.repeat(!player, |this, again| {
                let after = this.form.junction(player, [after, again]);
                this.regular(inner, after)
            }),
        })
    }

    /// Silent steps through states with `along`, and then a step that passes `test`. A silent one may be left out.
    pub(super) fn until(&mut self, along: NodeId, test: NodeId, after: NodeId) -> NodeId {
        let after = self.form.shared(after);
        let passed = self.form.junction(!self.player, [test, after]);
        let ends = vec![self.form.add(FormNode::Idle(passed)), self.step(test, after)];
        self.silently(!self.player, along, ends)
    }

    /// Silent steps through states with `along`, to one of `ends`. An endless run `favours` a player.
    pub(super) fn silently(&mut self, favours: Player, along: NodeId, mut ends: Vec<NodeId>) -> NodeId {
        self.repeat(favours, |this, again| {
            let silent = this.form.add(FormNode::Fits(this.player, SILENT));
            ends.push(this.step(silent, again));
            let choice = this.form.junction(this.player, ends);
            this.form.junction(!this.player, [along, choice])
        })
    }

    fn step(&mut self, test: NodeId, after: NodeId) -> NodeId {
        let passed = self.form.junction(!self.player, [test, after]);
        self.form.add(FormNode::Modality(self.player, passed, self.origin))
    }

    fn repeat(&mut self, favours: Player, body: impl FnOnce(&mut Self, NodeId) -> NodeId) -> NodeId {
        let id = self.form.open(favours, Vec::new());
        let again = self.form.add(FormNode::Recur(id, Vec::new()));
        let body = body(self, again);
        self.form.close(id, body, Vec::new())
    }
}
