//! What a template reads.

use std::collections::BTreeSet;

use super::template::{ActionTemplate, RelabellingTemplate, Template};
use crate::data::Expr;

impl Template {
    /// The slots of all variables in it, its own too.
    pub(crate) fn variables(&self) -> BTreeSet<usize> {
        let (mut slots, mut pending) = (BTreeSet::new(), vec![self]);
        while let Some(template) = pending.pop() {
            pending.extend(template.operands());
            let families = match template {
                Template::Interleave(_, threads) => &threads[..],
                Template::Indexed(_, family, _) => std::slice::from_ref(&**family),
                _ => &[],
            };
            let mut note = |slot| _ = slots.insert(slot);
            families.iter().flat_map(|family| &family.binders).for_each(|it| it.for_each_variable(&mut note));
            template.expressions().into_iter().for_each(|it| it.for_each_variable(&mut note));
        }
        slots
    }

    /// The expressions in its top operator.
    fn expressions(&self) -> Vec<&Expr> {
        match self {
            Template::Call(_, arguments) => arguments.iter().collect(),
            Template::Imported(_, state) => vec![state],
            Template::Condition(parts) => vec![&parts.0],
            Template::Relabel(relabelling, _) => relabelling.actions().flat_map(|action| &action.1).collect(),
            Template::Interleave(si, _) => {
                let pairs = si.history.iter().chain(&si.state).flat_map(|(first, second)| [first, second]);
                pairs.chain(&si.arguments).chain(&si.turn).collect()
            }
            _ => self.atoms().into_iter().flat_map(|(_, arguments)| arguments).collect(),
        }
    }

    /// If this is an action of either language, each name in it with its arguments.
    pub(crate) fn atoms(&self) -> Vec<(&str, &[Expr])> {
        match self {
            Template::Action(ActionTemplate(action, arguments)) => vec![(action.name(), arguments)],
            Template::MultiAction(atoms) => atoms.iter().map(|it| (&*it.name, &it.arguments[..])).collect(),
            _ => Vec::new(),
        }
    }
}

impl RelabellingTemplate {
    /// Every action that is written in it.
    pub(crate) fn actions(&self) -> impl Iterator<Item = &ActionTemplate> {
        let (set, entries) = match self {
            Self::Encap(set) | Self::Hide(set) => (set.as_deref().unwrap_or_default(), &[][..]),
            Self::Rename(entries) => (&[][..], &entries[..]),
        };
        set.iter().chain(entries.iter().flat_map(|(from, to, _)| [from, to]))
    }

    /// Whether it has no variable at all.
    pub(crate) fn is_constant(&self) -> bool {
        let mut is_constant = true;
        self.actions()
            .flat_map(|action| &action.1)
            .for_each(|it| it.for_each_variable(|_| is_constant = false));
        is_constant
    }
}
