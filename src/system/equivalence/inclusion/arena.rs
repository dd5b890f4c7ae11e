//! The system on which an inclusion is decided, and what can be seen of its states.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Sight;
use super::likeness::Likeness;
use crate::base::limits::{Limit, Limits};
use crate::system::lts::{Label, Lts, State, Step};

/// A quotient. If `tau` is silent, its only silent cycles are the loops that stand for divergence.
pub(super) struct Arena {
    pub(super) lts: Lts,
    /// Whether `tau` is silent.
    pub(super) silent: bool,
    pub(super) likeness: Likeness,
    /// The distinct *menus*: the sorted labels of the steps of a state.
    menus: IndexSet<Box<[Label]>, FxBuildHasher>,
    menu_of: Vec<u32>,
}

impl Arena {
    /// With the new number of each state of `quotient`.
    pub(super) fn new(quotient: Lts, silent: bool, limits: &Limits) -> Result<(Self, Vec<State>), Limit> {
        let (likeness, numbers) = Likeness::new(&quotient, limits)?;
        let lts = quotient.quotient(&numbers, |_| true);
        drop(quotient);
        let (mut menus, mut menu) = (IndexSet::<Box<[Label]>, _>::default(), Vec::new());
        let number = |state| {
            menu.clear();
            menu.extend(lts.steps(state).map(|step| step.label).dedup());
            menus.get_index_of(&menu[..]).unwrap_or_else(|| menus.insert_full(menu[..].into()).0) as u32
        };
        let menu_of = lts.states().map(number).collect();
        Ok((Self { lts, silent, likeness, menus, menu_of }, numbers.into_iter().map(State).collect()))
    }

    pub(super) fn hides(&self, label: Label) -> bool {
        self.silent && label == Label::TAU
    }

    pub(super) fn menu(&self, state: State) -> &[Label] {
        &self.menus[self.menu_number(state) as usize]
    }

    pub(super) fn menu_number(&self, state: State) -> u32 {
        self.menu_of[state.index()]
    }

    pub(super) fn offers(&self, state: State, label: Label) -> bool {
        self.menu(state).binary_search(&label).is_ok()
    }

    /// Whether `state` has no step that is silent.
    pub(super) fn is_stable(&self, state: State) -> bool {
        !self.silent || self.menu(state).first() != Some(&Label::TAU)
    }

    /// Whether `state` itself is on a silent cycle.
    pub(super) fn diverges(&self, state: State) -> bool {
        self.lts.row(state).binary_search(&Step { label: Label::TAU, target: state }).is_ok()
    }

    /// Whether `other` shows all that is seen of `own`. Futures take a search, and are not looked at here.
    ///
    /// An unstable state shows only divergence: its refusals are seen where its silent steps end.
    pub(super) fn shows(&self, sight: Sight, own: State, other: State) -> bool {
        let same = self.menu_number(own) == self.menu_number(other);
        match sight {
            Sight::Steps | Sight::Futures => true,
            Sight::Deadlock => same || !self.menu(own).is_empty(),
            Sight::Offers => same,
            Sight::Divergence if self.diverges(own) => self.diverges(other),
            Sight::Refusals | Sight::Divergence => {
                same || !self.is_stable(own) || self.menu(other).iter().all(|&label| self.offers(own, label))
            }
        }
    }
}
