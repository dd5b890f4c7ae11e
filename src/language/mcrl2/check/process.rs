//! Checks actions and process expressions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::reading::{Draft, fit_all};
use super::settle::Position;
use super::{Checker, Heading};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::data::{Expr, Name, Sort};
use crate::language::mcrl2::ast::{self, Member, Process, Word};
use crate::language::spec::MultiOperator;
use crate::language::spec::template::{Family, SortedAction, Template};
use crate::language::term::{Operator, Term};

impl Checker<'_> {
    pub(super) fn process(&mut self, process: &Process) -> Result<Template> {
        deep(|| {
            Ok(match process {
                Process::Delta => Template::Term(Term::inaction()),
                Process::Tau => Template::MultiAction(Vec::new()),
                Process::Call(name, arguments)
                    if self.signature.is_open || self.signature.actions.contains_key(name.text) =>
                {
                    let (arguments, sorts) = self.action(*name, arguments)?;
                    let sorts = self.signature.action_sorts.get_index_of(&sorts).unwrap_or(0) as u32;
                    Template::MultiAction(vec![SortedAction { name: name.text.into(), sorts, arguments }])
                }
                Process::Call(name, arguments) => {
                    let arguments = self.drafts(arguments);
                    let (headings, arguments) = (self.headings(*name)?, arguments?);
                    let (index, arguments) =
                        self.overload(*name, headings.iter().map(|it| &it.sorts), arguments)?;
                    Template::Call(headings[index].name.clone(), arguments)
                }
                Process::Assign(name, assignments) => self.assigned(*name, assignments)?,
                Process::Row(operator, operands) => {
                    row(*operator, operands.iter().map(|it| self.process(it)).try_collect()?)
                }
                Process::Sum(variables, body) => {
                    let depth = self.depth();
                    let family = Family { binders: self.bind(variables)?, body: self.process(body)? };
                    self.leave(depth);
                    Template::Indexed(Operator::Choice, Box::new(family), Vec::new())
                }
                Process::Condition(parts) => {
                    let condition = self.check(&parts.0, &Sort::Bool)?;
                    Template::Condition(Box::new((
                        condition,
                        self.process(&parts.1)?,
                        self.process(&parts.2)?,
                    )))
                }
                Process::Relabel(operator, members, operand) => {
                    let operator = Arc::new(self.operator(operator.text, members)?);
                    Template::MultiOperator(operator, Box::new(self.process(operand)?))
                }
            })
        })
    }

    /// The arguments of an action, and the sorts of the overload that they fit.
    pub(crate) fn action(&mut self, name: Word, arguments: &[ast::Expr]) -> Result<(Vec<Expr>, Vec<Sort>)> {
        // The semaphores of ACP have no declarations.
        self.takes_any_name |= self.action_overloads(name)?.iter().flatten().any(Sort::has_semaphores);
        let drafts = self.drafts(arguments);
        self.takes_any_name = self.signature.is_open;
        let (arguments, any) = (drafts?, [vec![Sort::Unknown; arguments.len()]]);
        let overloads = self.signature.actions.get(name.text).map_or(&any[..], Vec::as_slice);
        let (index, arguments) = self.overload(name, overloads.iter(), arguments)?;
        Ok((arguments, overloads[index].clone()))
    }

    fn action_overloads(&self, name: Word) -> Result<&[Vec<Sort>]> {
        let declared = self.signature.actions.get(name.text).map(Vec::as_slice);
        declared.or(self.signature.is_open.then_some(&[])).ok_or_else(|| {
            let known = self.signature.actions.keys().map(|name| &**name);
            self.unknown("action", name, known, &format!("declare it: `act {};`", name.text))
        })
    }

    fn headings(&self, name: Word) -> Result<&[Heading]> {
        self.signature.processes.get(name.text).map(Vec::as_slice).ok_or_else(|| {
            let text = name.text;
            if self.signature.actions.contains_key(text) {
                let help = "give its arguments in order and without names, or no brackets if it has none";
                return self.fault(name.span, format!("`{text}` is an action, not a process"), help);
            } else if self.variable_sort(text).is_some() || !self.signature.functions(text).is_empty() {
                let help = "put brackets around a whole condition, and an arrow after it: `(a || b) -> p`";
                return self.fault(name.span, format!("`{text}` is data, not an action or a process"), help);
            }
            let known =
                self.signature.actions.keys().chain(self.signature.processes.keys()).map(|name| &**name);
            let advice = match text {
                "if" => "a choice by a condition is `(c) -> p <> q`".to_owned(),
                "eps" => "mCRL2 has no empty process; `--language acp` reads ACP".to_owned(),
                _ => format!("declare it, with `act {text};` or `proc {text} = …;`"),
            };
            self.unknown("action or process", name, known, &advice)
        })
    }

    /// The index of the overload that `arguments` fit best, and those.
    fn overload<'o>(
        &self,
        name: Word,
        overloads: impl Iterator<Item = &'o Vec<Sort>> + Clone,
        arguments: Vec<Draft>,
    ) -> Result<(usize, Vec<Expr>)> {
        let fitting = overloads.clone().enumerate().filter_map(|(index, sorts)| {
            fit_all(&arguments, sorts).map(|(penalty, is_exact)| ((penalty, !is_exact), index, sorts))
        });
        match &fitting.min_set_by_key(|it| it.0)[..] {
            [] => Err(self.no_overload(name, &overloads.cloned().collect_vec(), &arguments, name.span)),
            [(_, index, sorts)] => Ok((*index, self.settle_all(Position::Top, arguments, sorts)?)),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|it| it.2.iter().join(" # "));
                let message = format!("this is ambiguous: `{}` takes both {first} and {second}", name.text);
                Err(self.fault(name.span, message, "give the overloads different names"))
            }
        }
    }

    /// `P(x = 1)`, where each other parameter gets the variable of its name.
    fn assigned(&mut self, name: Word, assignments: &[ast::Assignment]) -> Result<Template> {
        let mut given = FxHashMap::default();
        for (parameter, value) in assignments {
            if given.insert(parameter.text, value).is_some() {
                let message = format!("`{}` is given twice", parameter.text);
                return Err(self.fault(parameter.span, message, "keep one of the two"));
            }
        }
        let Heading { name: unique, parameters, sorts } = self.heading_for(name, assignments)?.clone();
        let mut arguments = Vec::new();
        for (parameter, sort) in parameters.iter().zip(&sorts) {
            let draft = match given.get(&**parameter) {
                Some(value) => self.draft(value)?,
                None if self.variable_sort(parameter).is_some() => {
                    self.name(Word { text: parameter, span: name.span })?
                }
                None => {
                    let message = format!("the parameter `{parameter}` of `{}` gets no value", name.text);
                    let help = format!("add `{parameter} = …`: no variable of that name is in scope");
                    return Err(self.fault(name.span, message, help));
                }
            };
            arguments.push(self.settle(draft, sort)?);
        }
        Ok(Template::Call(unique, arguments))
    }

    /// The overload that has all the assigned parameters, and whose others are in scope.
    fn heading_for(&self, name: Word, assignments: &[ast::Assignment]) -> Result<&Heading> {
        let headings = self.headings(name)?;
        let lacking = |heading: &Heading| {
            assignments
                .iter()
                .map(|it| it.0)
                .find(|given| heading.parameters.iter().all(|it| **it != *given.text))
        };
        let mut fitting = headings.iter().filter(|heading| lacking(heading).is_none()).collect_vec();
        if let ([], Some(unknown)) = (&fitting[..], lacking(&headings[0])) {
            let known =
                headings.iter().flat_map(|it| &it.parameters).map(|name| &**name).unique().collect_vec();
            let advice = match &known[..] {
                [] => format!("`{}` has none", name.text),
                _ => format!("those of `{}` are `{}`", name.text, known.join("`, `")),
            };
            return Err(self.unknown("parameter", unknown, known, &advice));
        }
        if fitting.len() > 1 {
            let is_known =
                |it: &Name| self.slot(it).is_some() || assignments.iter().any(|given| *given.0.text == **it);
            fitting.retain(|heading| heading.parameters.iter().all(is_known));
        }
        fitting.into_iter().exactly_one().map_err(|_| {
            let message = format!("this is ambiguous: several processes are called `{}`", name.text);
            self.fault(name.span, message, "give all the arguments, in order")
        })
    }

    fn operator(&self, operator: &str, members: &[Member]) -> Result<MultiOperator> {
        let targets = members.iter().filter_map(|member| member.target.as_ref());
        let targets = targets.filter(|target| operator != "comm" || target.text != "tau");
        for name in members.iter().flat_map(|member| &member.names).chain(targets) {
            self.action_overloads(*name)?;
        }
        let names =
            |member: &Member| member.names.iter().map(|name| Name::from(name.text)).sorted().collect_vec();
        let target =
            |member: &Member| member.target.filter(|it| it.text != "tau").map(|it| Name::from(it.text));
        if matches!(operator, "comm" | "rename") {
            self.check_rules(operator, members)?;
        }
        Ok(match operator {
            "allow" => MultiOperator::Allow(members.iter().map(names).collect()),
            "block" => MultiOperator::Block(members.iter().flat_map(names).collect()),
            "hide" => MultiOperator::Hide(members.iter().flat_map(names).collect()),
            "rename" => {
                MultiOperator::Rename(members.iter().flat_map(|it| names(it).pop().zip(target(it))).collect())
            }
            _ => MultiOperator::Comm(members.iter().map(|member| (names(member), target(member))).collect()),
        })
    }

    /// Fails unless the rules of a `comm` or `rename` keep the sorts, and give each multi-action one result.
    fn check_rules(&self, operator: &str, rules: &[Member]) -> Result<()> {
        let mut rule_of = BTreeMap::new();
        for (index, rule) in rules.iter().enumerate() {
            if let Some(name) =
                rule.names.iter().find(|name| *rule_of.entry(name.text).or_insert(index) != index)
            {
                let help = match operator {
                    "comm" => "give the action another name for each partner, or nest two `comm`",
                    _ => "keep one of the two",
                };
                return Err(self.fault(
                    name.span,
                    format!("`{}` is on the left of two rules", name.text),
                    help,
                ));
            }
        }
        for (index, Member { names, target }) in rules.iter().enumerate() {
            let Some(target) = target else { continue };
            if operator == "comm" && rule_of.get(target.text).is_some_and(|&other| other != index) {
                let message =
                    format!("`{}` is the result of one rule, and on the left of another", target.text);
                return Err(self.fault(
                    target.span,
                    message,
                    "nest two `comm`, or join all the actions in one rule",
                ));
            }
            let all =
                || names.iter().chain([target]).filter_map(|name| self.signature.actions.get(name.text));
            let shared = all().map(BTreeSet::from_iter).reduce(|shared, next| &shared & &next);
            if shared.is_some_and(|shared| shared.is_empty()) {
                let listed = names.iter().chain([target]).map(|name| name.text).unique().join(", ");
                let message = "these actions do not take arguments of the same sorts";
                let help = format!("declare them together: `act {listed}: …;`");
                return Err(self.fault(names[0].span.to(target.span), message, help));
            }
        }
        Ok(())
    }
}

/// Plain actions joined by `|` are one multi-action.
fn row(operator: Operator, operands: Vec<Template>) -> Template {
    let are_actions = || operands.iter().all(|operand| matches!(operand, Template::MultiAction(_)));
    if operator == Operator::CommunicationMerge && are_actions() {
        let actions =
            |operand| if let Template::MultiAction(actions) = operand { actions } else { Vec::new() };
        return Template::MultiAction(operands.into_iter().flat_map(actions).collect());
    }
    let operators = vec![operator; operands.len() - 1];
    Template::Row(operands, operators)
}
