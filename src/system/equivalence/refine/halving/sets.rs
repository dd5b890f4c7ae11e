//! A refinable partition (Valmari and Lehtinen): marking is constant time, and pays for the split.

/// Disjoint sets of numbers.
pub(super) struct Sets {
    /// The members of a set are next to each other, the marked ones first.
    members: Vec<u32>,
    places: Vec<SetPlace>,
    bounds: Vec<Bounds>,
    touched: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct SetPlace {
    set: u32,
    at: u32,
}

#[derive(Clone, Copy)]
struct Bounds {
    start: u32,
    unmarked: u32,
    end: u32,
}

impl Sets {
    /// No sets yet, of the numbers below `universe`.
    pub(super) fn new(universe: usize) -> Self {
        let places = vec![SetPlace::default(); universe];
        Self { members: Vec::with_capacity(universe), places, bounds: Vec::new(), touched: Vec::new() }
    }

    /// Adds a set of numbers that are in no other.
    pub(super) fn add(&mut self, members: &[u32]) -> u32 {
        let (set, start) = (self.bounds.len() as u32, self.members.len() as u32);
        members
            .iter()
            .zip(start..)
            .for_each(|(&member, at)| self.places[member as usize] = SetPlace { set, at });
        self.members.extend_from_slice(members);
        self.bounds.push(Bounds { start, unmarked: start, end: self.members.len() as u32 });
        set
    }

    #[inline]
    pub(super) fn set_of(&self, member: u32) -> u32 {
        self.places[member as usize].set
    }

    #[inline]
    pub(super) fn members(&self, set: u32) -> &[u32] {
        let Bounds { start, end, .. } = self.bounds[set as usize];
        &self.members[start as usize..end as usize]
    }

    /// Marks a member that is not marked yet.
    #[inline]
    pub(super) fn mark(&mut self, member: u32) {
        let SetPlace { set, at } = self.places[member as usize];
        let bounds = &mut self.bounds[set as usize];
        debug_assert!(at >= bounds.unmarked);
        if bounds.unmarked == bounds.start {
            self.touched.push(set);
        }
        let other = self.members[bounds.unmarked as usize];
        self.members.swap(at as usize, bounds.unmarked as usize);
        self.places[other as usize].at = at;
        self.places[member as usize].at = bounds.unmarked;
        bounds.unmarked += 1;
    }

    /// Unmarks one set that has marks, and gives it. Unless all its members were marked, the marked
    /// ones become the next new set, which it gives too.
    #[inline]
    pub(super) fn split_next(&mut self) -> Option<(u32, Option<u32>)> {
        let old = self.touched.pop()?;
        let Bounds { start, unmarked, end } = self.bounds[old as usize];
        if unmarked == end {
            self.bounds[old as usize].unmarked = start;
            return Some((old, None));
        }
        let new = self.bounds.len() as u32;
        self.bounds[old as usize].start = unmarked;
        self.bounds.push(Bounds { start, unmarked: start, end: unmarked });
        for &member in &self.members[start as usize..unmarked as usize] {
            self.places[member as usize].set = new;
        }
        Some((old, Some(new)))
    }
}
