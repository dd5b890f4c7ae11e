//! The process names that a term leads to, and moving them from one specification to another.

use std::fmt::Write as _;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::terms::{Speller, without_places, words};
use crate::Language;
use crate::analysis::comparison::compare;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::language::spec::{Process, Spec};
use crate::language::term::{Node, Term};
use crate::system::equivalence::{Equivalence, Verdict};

/// The most names that are followed. Data can give a term infinitely many.
const MAX_NAMES: usize = 20_000;
/// The most symbols in the equations that are moved.
const MAX_SYMBOLS: u64 = 1_000_000;

/// The name that `term` is, or asks to create.
pub(super) fn named(term: &Term) -> Option<Term> {
    match term.node() {
        Node::Call(_) => Some(term.clone()),
        Node::Action(action) => action.created().cloned().map(Term::call),
        _ => None,
    }
}

/// The first [`MAX_NAMES`] names that `terms` lead to, each with its arguments and its right-hand side.
pub(super) fn equations(
    spec: &Spec,
    terms: &[Term],
    limits: &Limits,
) -> Result<IndexMap<Term, Term, FxBuildHasher>, Limit> {
    let (mut found, mut pending) =
        (IndexMap::default(), terms.iter().cloned().collect::<std::collections::VecDeque<_>>());
    while let Some(term) = pending.pop_front() {
        for name in term.subterms().filter_map(named) {
            limits.poll()?;
            if let Node::Call(call) = name.node()
                && found.len() < MAX_NAMES
                && !found.contains_key(&name)
                && let Ok(body) = spec.unfold(call)
            {
                found.insert(name, without_places(&body));
                pending.push_back(body);
            }
        }
    }
    Ok(found)
}

/// `guest` under the declarations of `host`, to which its equations are added. There is none if its
/// communications, creations or strategies mean something else there.
pub(super) fn moved(guest: &Process, host: &Spec, limits: &Limits) -> Result<Option<Process>> {
    let term = std::slice::from_ref(guest.term());
    let own = equations(&guest.spec, term, limits)?;
    let symbols = own.values().chain(term).fold(0, |sum: u64, body| sum.saturating_add(body.size()));
    if own.len() == MAX_NAMES || symbols > MAX_SYMBOLS {
        return Ok(None);
    }
    let is_there = own == equations(host, term, limits)?;
    let names = if is_there { FxHashMap::default() } else { new_names(own.keys(), [host, &guest.spec]) };
    let mut speller = Speller::new(host);
    let mut written = |term: &Term| speller.term(&term.replace(|part| names.get(part).cloned()));
    let mut added = String::new();
    for (name, body) in own.iter().filter(|_| !is_there) {
        writeln!(added, "proc {} = {};", names[name], written(body)).expect("a string takes any text");
    }
    let verdict = extended(host, &added).and_then(|spec| {
        let moved = spec.process("term", &written(guest.term()).to_string())?;
        Ok((compare(guest.clone(), moved.clone(), Equivalence::Strong, limits)?, moved))
    });
    match verdict {
        Ok((Verdict::Related, moved)) => Ok(Some(moved)),
        Ok((Verdict::Undecided(undecided), _)) => Err(undecided.limit().clone().into()),
        Ok((Verdict::Different(_), _)) | Err(Error::Input(_)) => Ok(None),
        Err(other) => Err(other),
    }
}

/// `spec` with more `declarations` after its own.
pub(super) fn extended(spec: &Spec, declarations: &str) -> Result<Spec> {
    let text = [spec.text().trim_end(), declarations].into_iter().filter(|part| !part.is_empty()).join("\n");
    spec.options().clone().language(Language::Acp).parse("the declarations", &text)
}

/// For each of the guest's `names` one without arguments that the host does not use: its own if it can be.
fn new_names<'a>(names: impl Iterator<Item = &'a Term>, [host, guest]: [&Spec; 2]) -> FxHashMap<Term, Term> {
    let (of_the_host, of_the_guest) = (words(host.text()), words(guest.text()));
    let mut given = FxHashSet::default();
    let new_name = |name: &Term| {
        let old = name.to_string();
        let mut new =
            old.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty()).join("_");
        while of_the_host.contains(&*new)
            || new != old && of_the_guest.contains(&*new)
            || !given.insert(new.clone())
        {
            new.push('_');
        }
        (name.clone(), Term::name(&new))
    };
    names.map(new_name).collect()
}
