//! Narrowing: starts from unknowns, splits them step by step, and drops each case for which the
//! conditions are already false. An integer is split into intervals, and any other value by its
//! constructors. So the bounds may be anywhere, even inside recursive functions.

use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};

use itertools::Itertools;

use super::steps::RestOfSearch;
use super::{Binding, Flow, SearchVariable, Walk};
use crate::data::bounds::clipped;
use crate::data::machine::Datum;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::NodeKind;
use crate::data::{Fault, Sort};

/// The most splits that lead to one case.
const MAX_SPLITS: usize = 1500;
/// The most cases for a quantifier, for the equality of functions, and for either among unknowns.
const MAX_CASES: [usize; 3] = [2_000_000, 50_000, 500];
/// The most work, and the most nested calls, in trying the conditions on one case.
const GUESS: (usize, usize) = (200_000, 1000);

/// How narrowing ended.
enum End {
    Done(ControlFlow<()>),
    /// The value at this position could be split no further, or without end.
    Endless(usize),
}

/// What to do with the cases.
trait Judge<'a> {
    /// Whether a case with unknowns in it is still of interest, if it does not end the search.
    fn guess(&mut self, run: &mut Evaluation<'a>, case: &[Datum]) -> Outcome<ControlFlow<End, bool>>;

    fn accept(&mut self, run: &mut Evaluation<'a>, case: &[Datum]) -> Flow;
}

impl<'a> Evaluation<'a> {
    /// Goes through the values of `sorts`. Up to `most` cases go breadth first, so each value has its
    /// turn. Without that bound they go depth first from the largest, so a lack of bounds shows at once.
    fn narrow(&mut self, sorts: &[&Sort], most: Option<usize>, judge: &mut dyn Judge<'a>) -> Outcome<End> {
        let most = most.map(|most| if self.guess_until.is_some() { MAX_CASES[2] } else { most });
        let first: Box<[Datum]> = sorts.iter().map(|sort| self.store.unknown(sort)).collect();
        let (mut cases, mut count, mut endless) = (VecDeque::from([(first, 0)]), 0, None);
        while let Some((case, splits)) = if most.is_some() { cases.pop_front() } else { cases.pop_back() } {
            self.spend(4)?;
            let Some((position, path)) = self.next_unknown(&case) else {
                if judge.accept(self, &case)?.is_break() {
                    return Ok(End::Done(Break(())));
                }
                continue;
            };
            let outer = (self.most_calls, self.guess_until);
            self.most_calls = outer.0.min(self.calls + GUESS.1);
            self.guess_until = outer.1.or(Some(self.work + GUESS.0));
            let guess = self.catch(|this| judge.guess(this, &case));
            (self.most_calls, self.guess_until) = outer;
            match guess? {
                Ok(Break(end)) => return Ok(end),
                Ok(Continue(false)) => continue,
                _ => count += 1,
            }
            let pieces = if splits < MAX_SPLITS { self.split_at(case[position], &path)? } else { None };
            match (pieces, most) {
                (Some(pieces), _) if most.is_none_or(|most| count < most) => {
                    cases.extend(pieces.into_iter().map(|piece| {
                        let mut case = case.clone();
                        case[position] = piece;
                        (case, splits + 1)
                    }))
                }
                (None, Some(_)) => endless = Some(position),
                _ => return Ok(End::Endless(position)),
            }
        }
        Ok(endless.map_or(End::Done(Continue(())), End::Endless))
    }

    /// Whether `test` holds for all values of `sorts`, if that is decided.
    pub(in crate::data::machine) fn always(
        &mut self,
        sorts: &[Sort],
        test: &mut dyn FnMut(&mut Self, &[Datum]) -> Outcome,
    ) -> Outcome<Option<bool>> {
        let mut judge = Refuter { test, is_decided: true };
        Ok(match self.narrow(&sorts.iter().collect_vec(), Some(MAX_CASES[1]), &mut judge)? {
            End::Done(Break(())) => Some(false),
            End::Done(_) => judge.is_decided.then_some(true),
            End::Endless(_) => None,
        })
    }

    /// Gives the variables of `binding` their values by narrowing, perhaps because its own way met an
    /// `obstacle`.
    pub(super) fn narrow_binding(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        binding: &'a Binding,
        obstacle: Option<Result<Datum, Fault>>,
        rest: RestOfSearch<'_, 'a>,
    ) -> Flow {
        let variables = binding.binds.iter().map(|&index| &walk.search.variables[index]).collect_vec();
        let sorts = variables.iter().map(|variable| &variable.sort).collect_vec();
        let most = (!walk.wants_all).then_some(MAX_CASES[0]);
        // An error in `.acp` stays one for every value, however many there are.
        let is_hopeless = matches!(obstacle, Some(Err(_)))
            && !sorts.iter().all(|sort| self.data.check_listable(sort).is_ok());
        let mut judge = Seeker { walk, binding, rest, found: Vec::new() };
        let position =
            match if is_hopeless { End::Endless(0) } else { self.narrow(&sorts, most, &mut judge)? } {
                End::Endless(position) => position,
                End::Done(flow) => {
                    let found = std::mem::take(&mut judge.found);
                    for case in found.chunks(sorts.len()).rev() {
                        if judge.go_on(self, case)?.is_break() {
                            return Ok(Break(()));
                        }
                    }
                    return Ok(flow);
                }
            };
        let fault = match (rest.doubt, obstacle) {
            (Some(doubt), _) => self.blame(doubt),
            (_, Some(Err(fault))) => fault,
            (_, obstacle) => {
                self.unbounded(variables[position], obstacle.and_then(Result::ok), judge.walk.wants_all)
            }
        };
        Err(self.fail(fault))
    }

    fn unbounded(
        &self,
        SearchVariable { binder, sort, .. }: &SearchVariable,
        obstacle: Option<Datum>,
        is_sum: bool,
    ) -> Fault {
        let name = &binder.name;
        let why = self.data.check_listable(sort).err().unwrap_or_else(|| "is too large".to_owned());
        let stuck =
            obstacle.filter(|&datum| matches!(self.store.kind(datum), NodeKind::Term | NodeKind::Of(_)));
        let help = match (stuck, sort) {
            (Some(stuck), _) => {
                format!("its bound comes to `{}`, from which no values follow", clipped(&self.value(stuck)))
            }
            (_, Sort::Integer(..)) => format!("add a condition such as `{name} < 10`"),
            _ => format!("add a condition such as `{name} in […]`"),
        };
        let help = if is_sum && stuck.is_none() {
            format!("{help}, or receive `{name}` in a communication")
        } else {
            help
        };
        Fault::Unbounded(
            binder.site.error(format!("nothing bounds `{name}`, and its sort {sort} {why}")).with_help(help),
        )
    }
}

/// Looks for values that fail a test.
struct Refuter<'t, 'a> {
    test: &'t mut dyn FnMut(&mut Evaluation<'a>, &[Datum]) -> Outcome,
    is_decided: bool,
}

impl<'a> Judge<'a> for Refuter<'_, 'a> {
    fn guess(&mut self, run: &mut Evaluation<'a>, case: &[Datum]) -> Outcome<ControlFlow<End, bool>> {
        Ok(match (self.test)(run, case)? {
            Datum::FALSE => Break(End::Done(Break(()))),
            truth => Continue(truth != Datum::TRUE),
        })
    }

    fn accept(&mut self, run: &mut Evaluation<'a>, case: &[Datum]) -> Flow {
        let truth = (self.test)(run, case)?;
        self.is_decided &= truth.as_bool().is_some();
        Ok(if truth == Datum::FALSE { Break(()) } else { Continue(()) })
    }
}

/// Looks for the values of the variables of a binding.
struct Seeker<'b, 'w, 'a> {
    walk: &'b mut Walk<'w, 'a>,
    binding: &'a Binding,
    rest: RestOfSearch<'b, 'a>,
    /// The cases that wait until all are known to be finitely many, the last first.
    found: Vec<Datum>,
}

impl<'a> Seeker<'_, '_, 'a> {
    fn put(&self, run: &mut Evaluation<'a>, case: &[Datum]) {
        for (&index, &datum) in self.binding.binds.iter().zip(case) {
            run.stack[self.walk.frame + self.walk.search.variables[index].slot] = datum;
        }
    }

    fn go_on(&mut self, run: &mut Evaluation<'a>, case: &[Datum]) -> Flow {
        self.put(run, case);
        run.settle(self.walk, &self.binding.settles, self.rest)
    }
}

impl<'a> Judge<'a> for Seeker<'_, '_, 'a> {
    fn guess(&mut self, run: &mut Evaluation<'a>, case: &[Datum]) -> Outcome<ControlFlow<End, bool>> {
        let frame = self.walk.frame;
        self.put(run, case);
        // A solution is sure only if every variable has some value.
        let mut is_sure = self.rest.doubt.is_none();
        for variable in self.binding.leaves.iter().map(|&index| &self.walk.search.variables[index]) {
            let defined =
                variable.definition.as_ref().map(|op| run.catch(|run| run.eval(op, frame))).transpose()?;
            let datum = defined.and_then(Result::ok).unwrap_or_else(|| run.store.unknown(&variable.sort));
            match run.is_of_sort(datum, &variable.sort) {
                Some(false) => return Ok(Continue(false)),
                fits => is_sure &= fits.is_some(),
            }
            run.stack[frame + variable.slot] = datum;
        }
        for condition in &self.binding.pending {
            match run.catch(|run| run.eval(condition, frame))? {
                Ok(Datum::FALSE) => return Ok(Continue(false)),
                truth => is_sure &= truth == Ok(Datum::TRUE),
            }
        }
        if is_sure && !self.walk.wants_all {
            let flow = (self.walk.visit)(run, None)?;
            return Ok(flow.map_break(|()| End::Done(flow)).map_continue(|()| false));
        }
        let endless = case.iter().position(|&datum| is_sure && run.stands_for_infinitely_many(datum));
        Ok(endless.map_or(Continue(true), |position| Break(End::Endless(position))))
    }

    fn accept(&mut self, run: &mut Evaluation<'a>, case: &[Datum]) -> Flow {
        if !self.walk.wants_all {
            return self.go_on(run, case);
        }
        self.found.extend_from_slice(case);
        Ok(Continue(()))
    }
}
