//! The members of each block, as a doubly linked list.

use super::super::NONE;
use crate::system::lts::prefetch;

pub(super) struct Members {
    first: Vec<u32>,
    links: Vec<Neighbours>,
}

#[derive(Clone, Copy)]
struct Neighbours {
    previous: u32,
    next: u32,
}

impl Members {
    pub(super) fn new(blocks: &[u32], count: usize) -> Self {
        let links = vec![Neighbours { previous: NONE, next: NONE }; blocks.len()];
        let mut members = Self { first: vec![NONE; count], links };
        (0..).zip(blocks).for_each(|(state, &block)| members.insert(state, block));
        members
    }

    pub(super) fn add_block(&mut self) {
        self.first.push(NONE);
    }

    pub(super) fn of(&self, block: u32) -> impl Iterator<Item = u32> {
        let some = |state: u32| (state != NONE).then_some(state);
        std::iter::successors(some(self.first[block as usize]), move |&state| {
            some(self.links[state as usize].next)
        })
    }

    /// Prefetches for the transfers of a state that comes `later`, and of one that comes `sooner`.
    #[inline]
    pub(super) fn prefetch(&self, later: u32, sooner: u32) {
        prefetch(&self.links, later as usize);
        let Neighbours { previous, next } = self.links[sooner as usize];
        prefetch(&self.links, previous as usize);
        prefetch(&self.links, next as usize);
    }

    #[inline(always)]
    pub(super) fn transfer(&mut self, state: u32, from: u32, to: u32) {
        let Neighbours { previous, next } = self.links[state as usize];
        match previous {
            NONE => self.first[from as usize] = next,
            _ => self.links[previous as usize].next = next,
        }
        if next != NONE {
            self.links[next as usize].previous = previous;
        }
        self.insert(state, to);
    }

    #[inline(always)]
    fn insert(&mut self, state: u32, block: u32) {
        let next = std::mem::replace(&mut self.first[block as usize], state);
        self.links[state as usize] = Neighbours { previous: NONE, next };
        if next != NONE {
            self.links[next as usize].previous = state;
        }
    }
}
