//! One value for all that are equal, so that communication can go by the bits of its arguments.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::limits::deep;
use crate::data::machine::Datum;
use crate::data::machine::call::Parts;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::NodeKind;
use crate::data::{Operation, Sort};

#[derive(Default)]
pub(in crate::data::machine) struct Representatives {
    of: FxHashMap<Datum, Datum>,
    /// By their domains and their bases. Two that only update one base differ if their updates do.
    kin: FxHashMap<Vec<Sort>, IndexMap<Datum, Vec<Datum>, FxBuildHasher>>,
}

impl Evaluation<'_> {
    /// The first value that was given here and that the equations prove equal to `datum`.
    pub(in crate::data::machine) fn representative(&mut self, datum: Datum) -> Outcome {
        if self.store.is_plain(datum) {
            return Ok(datum);
        }
        if let Some(&known) = self.representatives.of.get(&datum) {
            return Ok(known);
        }
        let node = *self.store.node(datum);
        let found = match node.kind {
            NodeKind::Struct => {
                let parts = self.all_represented(self.store.parts(datum).into())?;
                self.store.make(node.kind, node.head, &parts)
            }
            NodeKind::Cell if node.len > 0 => {
                let elements = self.all_represented(self.store.elements(datum).collect())?;
                self.prepend_all(&elements, Datum::EMPTY)?
            }
            _ => self.listed(datum)?.map_or_else(|| self.first_equal(datum), Ok)?,
        };
        self.representatives.of.insert(datum, found);
        Ok(found)
    }

    fn all_represented(&mut self, values: Parts) -> Outcome<Parts> {
        values.into_iter().map(|value| deep(|| self.representative(value))).collect()
    }

    /// A set or bag by its elements, if it is given by a rule and has finitely many.
    fn listed(&mut self, all: Datum) -> Outcome<Option<Datum>> {
        let (Some(kind), [sort]) = (self.collection(all), &self.domain(all)[..]) else { return Ok(None) };
        let Some(members) = self.possible_members(all, sort)? else { return Ok(None) };
        let entries = members.iter().map(|&x| Ok((x, self.count(x, all)?))).collect::<Outcome<Vec<_>>>()?;
        let is_decided = entries.iter().all(|entry| self.store.is_plain(entry.1));
        is_decided.then(|| self.finite(kind, entries.into())).transpose()
    }

    /// Finitely many values of `sort` beside which none is in `all`, if that has a rule.
    fn possible_members(&mut self, all: Datum, sort: &Sort) -> Outcome<Option<Parts>> {
        let Some(rule) = self.rule(all) else { return Ok(None) };
        if self.data.check_listable(sort).is_ok() {
            return Ok(Some(self.members_of(sort)?[..].into()));
        } else if rule != all {
            let base = self.representative(rule)?;
            return self.rule(base).is_none().then(|| self.joint_keys(base, all)).transpose();
        }
        let mut members = Parts::new();
        let are_all = self.always(std::slice::from_ref(sort), &mut |this, case| {
            let (element, count) = (case[0], this.count(case[0], rule)?);
            Ok(match (count, this.store.is_vague(element)) {
                (Datum::ZERO, _) => Datum::TRUE,
                (_, false) => {
                    members.push(element);
                    Datum::TRUE
                }
                _ if this.store.is_plain(count) && this.stands_for_infinitely_many(element) => Datum::FALSE,
                _ => this.store.unknown(&Sort::Bool),
            })
        })?;
        Ok((are_all == Some(true)).then_some(members))
    }

    fn first_equal(&mut self, datum: Datum) -> Outcome {
        let is_finite = self.collection(datum).is_some() && self.rule(datum).is_none();
        let domain = if is_finite { Vec::new() } else { self.domain(datum) };
        // Other terms are equal only if the specification says so.
        if domain.is_empty() && self.data.extensions.iter().all(|entry| entry.0 != Operation::Equal) {
            return Ok(datum);
        }
        let base = match self.store.kind(datum) {
            NodeKind::Of(Operation::Update | Operation::Except) => self.store.parts(datum)[0],
            _ => datum,
        };
        let kin = self.representatives.kin.get(&domain).into_iter().flatten();
        let rivals: Vec<Datum> =
            kin.filter(|entry| *entry.0 != base).flat_map(|entry| entry.1).copied().collect();
        for rival in rivals {
            if matches!(self.catch(|this| this.equal(datum, rival))?, Ok(Datum::TRUE)) {
                return Ok(rival);
            }
        }
        self.representatives.kin.entry(domain).or_default().entry(base).or_default().push(datum);
        Ok(datum)
    }
}
