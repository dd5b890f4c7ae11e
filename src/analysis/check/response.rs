//! Response: on every run, each request is followed by a grant.

use std::hash::{Hash, Hasher};

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Breach;
use super::lasso::{Lasso, Lassos};
use crate::base::error::Result;
use crate::system::label::{self, ActionPattern};
use crate::system::lts::{Label, Labels, State};

/// If both are bare names, a grant with as many arguments as a request answers it only if they are equal.
#[derive(Clone, Debug)]
pub(crate) struct Response {
    pub(crate) request: ActionPattern,
    pub(crate) grant: ActionPattern,
}

/// The arguments by which requests are told apart. Blanks do not count.
struct Arguments(Vec<String>);

impl PartialEq for Arguments {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| label::same(a, b))
    }
}

impl Eq for Arguments {}

impl Hash for Arguments {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0
            .iter()
            .flat_map(|text| text.chars())
            .filter(|c| !c.is_whitespace())
            .for_each(|c| c.hash(state));
    }
}

/// What the labels of a system request and grant.
struct Roles {
    subjects: IndexSet<Arguments, FxBuildHasher>,
    /// By label, the numbers of subjects.
    requests: Vec<Vec<usize>>,
    grants: Vec<Vec<usize>>,
}

impl Roles {
    fn arity(&self, subject: usize) -> usize {
        self.subjects[subject].0.len()
    }

    #[inline]
    fn answers(&self, label: Label, subject: usize) -> bool {
        self.grants[label.index()].iter().any(|&own| own == subject || self.arity(own) != self.arity(subject))
    }

    /// Whether there is a grant that the arguments of `subject` would have to equal.
    fn is_paired(&self, subject: usize) -> bool {
        self.arity(subject) > 0
            && self.grants.iter().flatten().any(|&own| self.arity(own) == self.arity(subject))
    }
}

impl Response {
    /// Whether, among `labels`, some request is answered only by a grant with the same arguments.
    #[cfg(feature = "cli")]
    pub(crate) fn pairs_arguments(&self, labels: &Labels) -> bool {
        let roles = self.roles(labels);
        let subjects = roles.requests.iter().flatten().unique_by(|&&subject| roles.arity(subject));
        subjects.into_iter().any(|&subject| roles.is_paired(subject))
    }

    fn roles(&self, labels: &Labels) -> Roles {
        let is_bare = |pattern: &ActionPattern| {
            label::actions(pattern.as_str()).len() == 1
                && label::name_and_arguments(pattern.as_str()).1.is_empty()
        };
        let are_bare = is_bare(&self.request) && is_bare(&self.grant);
        let mut subjects = IndexSet::default();
        let [requests, grants] = [&self.request, &self.grant].map(|pattern| {
            let of_label = |text| {
                let arguments: Vec<Vec<&str>> = if are_bare {
                    let covered = label::actions(text).into_iter().filter(|action| pattern.covers(action));
                    covered.map(|action| label::name_and_arguments(action).1).collect()
                } else {
                    pattern.occurs_in(text).then(Vec::new).into_iter().collect()
                };
                let subject = |all: Vec<&str>| Arguments(all.into_iter().map_into().collect());
                arguments.into_iter().map(|all| subjects.insert_full(subject(all)).0).collect()
            };
            labels.texts().map(of_label).collect()
        });
        Roles { subjects, requests, grants }
    }

    /// The first request, in the order of the states, that goes unanswered on some run.
    pub(super) fn search(&self, lassos: &mut Lassos) -> Result<Option<(Breach, Lasso)>> {
        let (system, roles) = (&*lassos.system, self.roles(lassos.system.labels()));
        let mut targets = IndexMap::<usize, Vec<State>, FxBuildHasher>::default();
        for step in (0..system.expanded() as u32).flat_map(|state| system.row(State(state))) {
            for &subject in &roles.requests[step.label.index()] {
                targets.entry(subject).or_default().push(step.target);
            }
        }
        for (subject, targets) in targets {
            let requests = |label: Label| roles.requests[label.index()].contains(&subject);
            if let Some(lasso) = lassos.after(requests, &targets, |label| !roles.answers(label, subject))? {
                let mut labels = lasso.stem.iter().map(|movement| movement.step.label);
                let request = labels.rfind(|&label| requests(label)).expect("a wait has a start");
                let arguments =
                    roles.is_paired(subject).then(|| format!("({})", roles.subjects[subject].0.join(", ")));
                let grant = format!("{}{}", self.grant, arguments.unwrap_or_default());
                let request = lassos.system.labels().text(request).to_owned();
                return Ok(Some((Breach::Response { request, grant }, lasso)));
            }
            lassos.limits.poll()?;
        }
        Ok(None)
    }
}
