//! Formulas that can be decided on the composed components of a process.
//!
//! Those are the ones in which any silent steps may come before each visible one, such as
//! `[true* . a . !b* . c]false`. They cannot tell divergence-preserving branching bisimilar states apart, nor
//! `tau` from an action that they do not name (Mateescu and Wijs, *Property-Dependent Reductions Adequate
//! with Divergence-Sensitive Branching Bisimilarity*, 2014).

use itertools::Itertools;

use super::form::Form;
use super::syntax::{Call, FixpointTree, McfFile, Modality, Need, Path, Regular, Tree};
use super::{Judgement, judge_by_game};
use crate::analysis::check::Run;
use crate::analysis::compose::{Ancestry, Finding, Goal};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits, deep};
use crate::language::mcrl2::ast::ExprKind;
use crate::semantics::System;
use crate::system::equivalence::refine::Divergence;
use crate::system::label::{self, Action, TAU};
use crate::system::lts::State;

/// What composing must keep for `document`, if that is less than everything.
pub(super) fn goal(document: &McfFile) -> Option<Goal> {
    let mut survey = Survey::default();
    let mut trees = document.definitions.iter().map(|(_, tree)| tree).chain([&document.formula]);
    let is_blind = trees.all(|tree| survey.is_blind(tree, None));
    let show = move |label: &str| if survey.watches(label) { label } else { TAU }.to_owned();
    is_blind.then(|| Goal::of_runs(show, Divergence::Preserve))
}

/// What a formula looks at.
#[derive(Default)]
struct Survey {
    /// Whether it tells `tau` from other labels.
    names_tau: bool,
    /// Names of actions, with those of their arguments that are written as numbers.
    actions: Vec<(String, Vec<Option<i64>>)>,
    labels: Vec<String>,
}

impl Survey {
    fn watches(&self, label: &str) -> bool {
        let is_named = |action: &str| {
            let (name, arguments) = label::name_and_arguments(action);
            let may_be = |(number, text): (&Option<i64>, &&str)| {
                number.zip(text.trim().parse::<i64>().ok()).is_none_or(|(number, other)| number == other)
            };
            self.actions
                .iter()
                .any(|(own, numbers)| own == name && numbers.iter().zip(&arguments).all(may_be))
        };
        self.names_tau
            || self.labels.iter().any(|own| own == label)
            || label::actions(label).into_iter().any(is_named)
    }

    /// Whether `tree` is blind to inert steps. With `drift`, it is asked of all states that silent steps
    /// lead to, or of one of them.
    fn is_blind(&mut self, tree: &Tree, drift: Option<Need>) -> bool {
        deep(|| match tree {
            Tree::Truth(_) | Tree::Val(_) | Tree::Variable(_) => true,
            Tree::Not(operand) => self.is_blind(operand, drift.map(dual)),
            Tree::Row(need, operands) => {
                let is_single = operands.iter().filter(|operand| !is_about_data(operand)).count() <= 1;
                let drift = drift.filter(|drift| drift == need || is_single);
                operands.iter().all(|operand| self.is_blind(operand, drift))
            }
            Tree::Quantifier(need, _, body) => self.is_blind(&body.tree, drift.filter(|drift| drift == need)),
            Tree::Modality(modality) => self.is_blind_modality(modality, drift),
            Tree::Fixpoint(fixpoint) => self.is_blind_fixpoint(fixpoint),
            Tree::Actions(..) | Tree::Label(..) | Tree::Diverges(..) => false,
        })
    }

    fn is_blind_modality(
        &mut self,
        Modality { need, path, after, .. }: &Modality,
        drift: Option<Need>,
    ) -> bool {
        let drifts = match (path, after) {
            // All states on the way can step, or one cannot.
            (Path::Regular(Regular::Step(Tree::Truth(true))), &Tree::Truth(truth))
                if drift == Some(dual(*need)) && truth == (*need == Need::One) =>
            {
                return true;
            }
            (Path::Regular(regular), _) => self.follow(regular, drift == Some(*need)),
            (Path::Weak(step), _) => {
                self.names_tau = true;
                self.takes_silent(step).map(|_| true)
            }
            (Path::Until { .. }, _) => None,
        };
        drifts.is_some_and(|drifts| self.is_blind(after, drifts.then_some(*need)))
    }

    /// In `mu X . [!a]X && f`, the first part is a repetition like that in `[!a*]f`.
    fn is_blind_fixpoint(&mut self, FixpointTree { name, parameters, body, .. }: &FixpointTree) -> bool {
        let (row, operands) = match &*body.tree {
            Tree::Row(need, operands) => (Some(*need), &operands[..]),
            only => (None, std::slice::from_ref(only)),
        };
        let mut repetition = |operand: &Tree| {
            let Tree::Modality(modality) = operand else { return None };
            let Modality { need, path: Path::Regular(step), after: Tree::Variable(again), .. } = &**modality
            else {
                return None;
            };
            let repeats =
                again.name.text == name.text && parameters.is_empty() && row.is_none_or(|row| row == *need);
            (repeats && self.takes_all_silent(step)).then_some(*need)
        };
        match operands.iter().enumerate().find_map(|(at, operand)| Some((at, repetition(operand)?))) {
            Some((at, need)) => {
                operands.iter().enumerate().all(|(other, it)| other == at || self.is_blind(it, Some(need)))
            }
            None => self.is_blind(&body.tree, None),
        }
    }

    /// Whether any silent steps may end `regular`, given whether they may come before it. There is no
    /// answer if one of its visible steps may not follow silent ones, or if it counts those.
    fn follow(&mut self, regular: &Regular<Tree>, drifts: bool) -> Option<bool> {
        deep(|| match regular {
            Regular::Step(step) => (drifts && self.takes_silent(step) == Some(false)).then_some(false),
            Regular::Sequence(parts) => {
                parts.iter().try_fold(drifts, |drifts, part| self.follow(part, drifts))
            }
            Regular::Choice(parts) => {
                parts.iter().try_fold(true, |all, part| Some(self.follow(part, drifts)? && all))
            }
            Regular::Star(inner) if self.takes_all_silent(inner) => Some(true),
            Regular::Star(inner) | Regular::Plus(inner) => self.follow(inner, false).map(|_| false),
        })
    }

    /// Whether `regular` is one step, which any silent one will do for.
    fn takes_all_silent(&mut self, regular: &Regular<Tree>) -> bool {
        let parts =
            if let Regular::Choice(parts) = regular { &parts[..] } else { std::slice::from_ref(regular) };
        let takes = |part: &Regular<Tree>| {
            if let Regular::Step(step) = part { self.takes_silent(step) } else { None }
        };
        parts.iter().map(takes).collect::<Option<Vec<_>>>().is_some_and(|all| all.contains(&true))
    }

    /// Whether a silent step fits the formula `step`, if that does not depend on data. Notes all that it names.
    fn takes_silent(&mut self, step: &Tree) -> Option<bool> {
        deep(|| match step {
            Tree::Truth(truth) => Some(*truth),
            Tree::Not(operand) => self.takes_silent(operand).map(|truth| !truth),
            Tree::Row(need, operands) => {
                let (decisive, all) =
                    (*need == Need::One, operands.iter().map(|it| self.takes_silent(it)).collect_vec());
                if all.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    (!all.contains(&None)).then_some(!decisive)
                }
            }
            // The sort may be empty.
            Tree::Quantifier(need, _, body) => {
                self.takes_silent(&body.tree).filter(|&truth| truth == (*need == Need::All))
            }
            Tree::Actions(calls, _) => {
                let visible = calls.iter().filter(|call| !matches!(call.name.text, TAU | "τ")).collect_vec();
                self.names_tau |= visible.is_empty();
                self.actions.extend(visible.iter().map(|call| (call.name.text.to_owned(), numbers(call))));
                Some(visible.is_empty())
            }
            Tree::Label(text, _) => {
                self.names_tau |= text == TAU;
                self.labels.push(label::canonical(text).into_owned());
                Some(text == TAU)
            }
            Tree::Val(_) => None,
            // What this names is not known.
            _ => {
                self.names_tau = true;
                None
            }
        })
    }
}

fn dual(need: Need) -> Need {
    if need == Need::One { Need::All } else { Need::One }
}

/// Whether `tree` has the same truth in all states.
fn is_about_data(tree: &Tree) -> bool {
    match tree {
        Tree::Not(operand) => is_about_data(operand),
        _ => matches!(tree, Tree::Truth(_) | Tree::Val(_)),
    }
}

fn numbers(call: &Call) -> Vec<Option<i64>> {
    let number =
        |kind: &ExprKind| if let ExprKind::Number(digits) = kind { digits.parse().ok() } else { None };
    call.arguments.iter().map(|argument| number(&argument.kind)).collect()
}

/// Decides the formula on the `composed` system, and lifts the run of its reason.
pub(super) fn conclude(
    form: &Form,
    composed: &mut System,
    ancestry: &mut Ancestry,
    wants_evidence: bool,
    limits: &Limits,
) -> Result<Finding<Judgement>> {
    // Here a label is only its text, which does not tell every value.
    let used = (0..composed.state_count() as u32).flat_map(|state| composed.row(State(state)));
    let texts = used.map(|step| step.label).unique().map(|label| composed.labels().text(label));
    if texts
        .flat_map(label::actions)
        .any(|action| action.contains('(') && Action::from_label(action).is_none())
    {
        return Err(Error::Limit(Limit::new("a label has a value that is no literal")));
    }
    let mut judgement = judge_by_game(form, composed, wants_evidence, limits)?;
    let reason = &mut judgement.reason;
    // A formula that is true for no reason of its own has no run at all.
    if !reason.run.states.is_empty() {
        let real = reason.run.lifted(composed, ancestry, !reason.facts.is_empty(), limits)?;
        reason.run = Run::of_real(&real, ancestry)?;
        reason.run.may_be_longer = !real.labels.is_empty();
    }
    // Only the exploration can give a part of the process itself as evidence.
    let is_final = !reason.run.may_be_longer && !wants_evidence;
    Ok(if is_final { Finding::Final(judgement) } else { Finding::Provisional(judgement) })
}
