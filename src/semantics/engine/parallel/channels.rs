//! Which names may ever communicate with which, anywhere in a specification.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::language::spec::template::{RelabellingTemplate, Template};
use crate::language::spec::{MultiOperator, Spec};

/// The names that communicate or are renamed to one that does, each with the number of its class.
#[derive(Default)]
pub(in crate::semantics::engine) struct Channels(FxHashMap<Box<str>, usize>);

impl Channels {
    /// Those of `root` and of the equations of `spec`.
    pub(in crate::semantics::engine) fn new(spec: &Spec, root: &Template) -> Self {
        // Pairs of linked names, and whether the first communicates.
        let mut links: Vec<(&str, &str, bool)> = Vec::new();
        for [a, b, result] in spec.communication().declarations() {
            links.extend([a, b].map(|half| (half.name(), result.name(), true)));
        }
        let mut pending: Vec<&Template> = spec.bodies().iter().chain([root]).collect();
        while let Some(template) = pending.pop() {
            pending.extend(template.operands());
            match template {
                Template::Relabel(RelabellingTemplate::Rename(entries), _) => {
                    links.extend(entries.iter().map(|(from, to, _)| (from.0.name(), to.0.name(), false)));
                }
                Template::MultiOperator(operator, _) => match &**operator {
                    MultiOperator::Rename(map) => {
                        links.extend(map.iter().map(|(from, to)| (&**from, &**to, false)))
                    }
                    MultiOperator::Comm(entries) => entries.iter().for_each(|(from, to)| {
                        links.extend(
                            from.iter().map(|name| (&**name, &**to.as_ref().unwrap_or(&from[0]), true)),
                        );
                    }),
                    _ => {}
                },
                _ => {}
            }
        }
        let names: IndexSet<&str, FxBuildHasher> = links.iter().flat_map(|link| [link.0, link.1]).collect();
        let (mut classes, index) =
            (UnionFind::new(names.len()), |name| names.get_index_of(name).unwrap_or(0));
        links.iter().for_each(|link| _ = classes.union(index(link.0), index(link.1)));
        let live: FxHashSet<usize> =
            links.iter().filter(|link| link.2).map(|link| classes.find(index(link.0))).collect();
        let members = names.iter().map(|&name| (Box::from(name), classes.find(index(name))));
        Self(members.filter(|(_, class)| live.contains(class)).collect())
    }

    pub(in crate::semantics::engine) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(super) fn are_linked(&self, x: &str, y: &str) -> bool {
        self.0.get(x).is_some_and(|class| self.0.get(y) == Some(class))
    }
}
