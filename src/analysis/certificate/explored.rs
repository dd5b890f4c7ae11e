//! The two systems of a claim, and whether their states may have had other numbers for its writer.
//!
//! The states of a file have their numbers for good. Those of a process get theirs from the engine,
//! which no release has to keep. Nothing here makes a wrong claim pass: it only tells a certificate
//! from another release from one that is damaged or is meant for other systems.

use flate2::{Crc, CrcWriter};
use itertools::Itertools;

use super::Numbers;
use crate::analysis::comparison::Model;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::language::spec::Language;
use crate::semantics::{Explorer, System};
use crate::system::lts::{Lts, Region};

/// One side, with nothing hidden yet.
pub(super) struct Explored {
    pub(super) lts: Lts,
    is_process: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint {
    /// The checksum of the system as a `.aut` file.
    pub(super) numbering: u32,
    /// That of its labels, each with the fewest steps that lead to it. Any engine gives the same.
    pub(super) outline: u32,
}

impl Explored {
    /// Both systems whole. If `literal`, states are closed terms.
    pub(super) fn both(models: [Model; 2], literal: bool, limits: &Limits) -> Result<[Self; 2]> {
        let [left, right] = models.map(|model| move || Self::new(model, literal, usize::MAX, limits));
        let (left, right) = rayon::join(left, right);
        Ok([left?, right?])
    }

    /// One of them, of which at least the first `depth` steps are right.
    pub(super) fn new(model: Model, literal: bool, depth: usize, limits: &Limits) -> Result<Self> {
        let explorer = match model {
            Model::Lts(lts) => return Ok(Self { lts, is_process: false }),
            Model::Process(it) if literal && it.spec.language() == Language::Acp => {
                Explorer::literal(&it, limits)?
            }
            Model::Process(it) => Explorer::new(&it, limits)?,
        };
        let mut system = System::from(explorer);
        while system.depth() < depth {
            system.expand(system.expanded() + 1)?;
        }
        Ok(Self { lts: system.into_lts(), is_process: true })
    }

    pub(super) fn fingerprint_of_process(&self) -> Option<Fingerprint> {
        self.is_process.then(|| Fingerprint { numbering: self.numbering(), outline: self.outline() })
    }

    fn numbering(&self) -> u32 {
        let mut file = CrcWriter::new(std::io::sink());
        self.lts.write_aut(&mut file).expect("a sink takes everything");
        file.crc().sum()
    }

    fn outline(&self) -> u32 {
        let mut earliest = vec![u32::MAX; self.lts.labels().len()];
        for (state, level) in self.lts.states().zip(self.levels()) {
            for step in self.lts.steps(state) {
                earliest[step.label.index()] = level.min(earliest[step.label.index()]);
            }
        }
        let mut sum = Crc::new();
        for (label, level) in self.lts.labels().texts().zip(earliest).filter(|it| it.1 < u32::MAX).sorted() {
            sum.update(format!("{level} {label}\n").as_bytes());
        }
        sum.sum()
    }

    /// For each state, the fewest steps that lead to it.
    fn levels(&self) -> Vec<u32> {
        let (mut levels, mut found) = (vec![0; self.lts.state_count()], Region::new(&self.lts));
        found.insert(self.lts.initial());
        let mut done = 0;
        while let Some(&state) = found.states().get(done) {
            done += 1;
            for step in self.lts.steps(state).filter(|step| found.insert(step.target)) {
                levels[step.target.index()] = levels[state.index()] + 1;
            }
        }
        levels
    }
}

/// What another release may have done to the numbers of the states.
pub(super) enum Renumbering {
    /// It may even have had other states, so that only the number of classes is the same.
    Any,
    /// It had the same states, and exchanged only those with the same rank. This has those of each side.
    WithinRanks([Vec<u32>; 2]),
}

impl Numbers {
    /// There is none if the writer had these very numbers, or plainly other systems.
    pub(super) fn renumbering(&self, sides: &[Explored; 2]) -> Option<Renumbering> {
        match self {
            Self::Version1 => {
                // Breadth first, the n-th state is on the same level whichever state it is.
                let ranks = |side: &Explored| match side.is_process {
                    true => side.levels(),
                    false => side.lts.states().map(|state| state.0).collect(),
                };
                let has_process = sides.iter().any(|side| side.is_process);
                has_process.then(|| Renumbering::WithinRanks(sides.each_ref().map(ranks)))
            }
            Self::Fingerprints(fingerprints) => {
                let written = || sides.iter().zip(fingerprints).filter_map(|(side, it)| Some((side, (*it)?)));
                let is_renumbered = written().any(|(side, it)| side.numbering() != it.numbering)
                    && written().all(|(side, it)| side.outline() == it.outline);
                is_renumbered.then_some(Renumbering::Any)
            }
        }
    }
}

impl Renumbering {
    /// Whether it may turn the `given` classes of each side into those that were `found`.
    pub(super) fn may_turn(&self, given: &[Vec<u32>; 2], found: &[Vec<u32>; 2]) -> bool {
        match self {
            Self::Any => {
                let count = |classes: &Vec<u32>| classes.iter().unique().count();
                given.iter().map(count).eq(found.iter().map(count))
            }
            Self::WithinRanks(ranks) => {
                given.iter().map(Vec::len).eq(ranks.iter().map(Vec::len))
                    && profiles(given, ranks) == profiles(found, ranks)
            }
        }
    }
}

/// For each class the side and the rank of each of its states, all in order.
fn profiles(classes: &[Vec<u32>; 2], ranks: &[Vec<u32>; 2]) -> Vec<Vec<(usize, u32)>> {
    let members = |side: usize| {
        classes[side].iter().zip(&ranks[side]).map(move |(&class, &rank)| (class, (side, rank)))
    };
    let by_class = members(0).chain(members(1)).sorted_unstable().collect_vec();
    let profile = |members: &[(u32, (usize, u32))]| members.iter().map(|member| member.1).collect_vec();
    by_class.chunk_by(|a, b| a.0 == b.0).map(profile).sorted_unstable().collect()
}
