//! Which actions a process may do, as far as its text shows, and the names in it that match none.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::template::{RelabellingTemplate, Template};
use super::{MultiOperator, Process, Spec, StrategyFamily};
use crate::language::strategy::Trigger;
use crate::language::term::Node;
use crate::system::label::{Action, ActionPattern, Primitive};

impl Process {
    /// Sentences on what is likely a mistake: names in `encap`, `hide`, `rename` and `on` that match no action.
    ///
    /// ```
    /// let spec = bisim::Spec::parse("model", "init hide({sned}, send . done);")?;
    /// assert_eq!(spec.init()?.warnings(), ["there is no action `sned` to hide; did you mean `send`?"]);
    /// # Ok::<(), bisim::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.spec.mcrl2_scope().map(|scope| scope.warnings()).unwrap_or_default();
        let mut known = None;
        let mut unmatched = |name: &str, purpose: &str| {
            let known = known.get_or_insert_with(|| self.action_names());
            let unmatched = ActionPattern::new(name).unmatched(known.iter().map(Action::name))?;
            Some(format!("there is no action `{name}` {purpose}{}", unmatched.hint()))
        };
        for template in self.spec.reached(&self.body, |_| true) {
            match template {
                Template::Relabel(relabelling, operand) => {
                    let (purpose, named) = relabelling.purpose();
                    warnings.extend(named.into_iter().filter_map(|action| {
                        unmatched(action.name(), purpose)
                            .or_else(|| self.spec.only_traced(action, purpose, operand))
                    }));
                }
                Template::Interleave(si, _) => {
                    let StrategyFamily::Declared(strategy) = &si.strategy else { continue };
                    let purpose = format!("for the `on` of `{}`", strategy.name);
                    warnings.extend(strategy.handlers.iter().filter_map(|handler| match &handler.trigger {
                        Trigger::Action(name) if !strategy.control.contains(name) => {
                            unmatched(name, &purpose)
                        }
                        _ => None,
                    }));
                }
                _ => {}
            }
        }
        warnings.into_iter().unique().collect()
    }

    /// Without their arguments: the actions that are declared or written, or that an operator makes.
    pub(crate) fn action_names(&self) -> BTreeSet<Action> {
        let (spec, named) = (&self.spec, |name: &str| Action::new(name, []));
        let mut names: BTreeSet<_> = spec.0.signature.actions.keys().map(|name| named(name)).collect();
        names.extend(spec.communication().declarations().iter().map(|[.., result]| result.clone()));
        let (mut pending, mut strategies) =
            (spec.bodies().iter().chain([&*self.body]).collect_vec(), Vec::new());
        while let Some(template) = pending.pop() {
            pending.extend(template.operands());
            names.extend(template.atoms().into_iter().map(|(name, _)| named(name)));
            match template {
                Template::Term(term) => names.extend(term.subterms().filter_map(|term| match term.node() {
                    Node::Action(action) => Some(action.bare()),
                    _ => None,
                })),
                Template::Imported(system, _) => names.extend(system.actions.iter().map(Action::bare)),
                Template::Relabel(RelabellingTemplate::Rename(entries), _) => {
                    names.extend(entries.iter().map(|(_, to, _)| to.0.bare()));
                }
                Template::MultiOperator(operator, _) => match &**operator {
                    MultiOperator::Rename(map) => names.extend(map.values().map(|to| named(to))),
                    MultiOperator::Comm(entries) => {
                        names.extend(entries.iter().flat_map(|it| &it.1).map(|to| named(to)))
                    }
                    _ => {}
                },
                Template::Interleave(si, _) => strategies.push(&si.strategy),
                _ => {}
            }
        }
        let traces =
            names.iter().filter(|name| strategies.iter().any(|it| it.traces(name))).map(Action::trace);
        names.extend(traces.collect_vec());
        names
    }
}

impl Spec {
    /// `root` and all that it contains, calls or creates, except below a template that fails `enters`.
    fn reached<'a>(&'a self, root: &'a Template, enters: impl Fn(&Template) -> bool) -> Vec<&'a Template> {
        let (mut all, mut called, mut next) = (vec![root], FxHashSet::default(), 0);
        while let Some(&template) = all.get(next) {
            next += 1;
            let callee = match template {
                Template::Call(name, _) => Some(&**name),
                Template::Action(action) => action.created(),
                _ => None,
            };
            let callee = callee.and_then(|name| self.0.signature.processes.get_index_of(name));
            all.extend(callee.filter(|&callee| called.insert(callee)).map(|callee| &self.bodies()[callee]));
            all.extend(template.operands().filter(|_| enters(template)));
        }
        all
    }

    /// The warning for `action`, if `operand` does it only under an `si` that shows its trace instead.
    fn only_traced(&self, action: &Action, purpose: &str, operand: &Template) -> Option<String> {
        let name = action.bare();
        if Primitive::named(name.name()).is_none()
            && !self.0.signature.control.iter().any(|it| **it == *name.name())
        {
            return None;
        }
        let traces = |template: &Template| matches!(template, Template::Interleave(si, _) if si.strategy.traces(&name));
        let outside = self.reached(operand, |template| !traces(template));
        let does = |template: &&Template| match template {
            Template::Relabel(RelabellingTemplate::Rename(_), _) | Template::Imported(..) => true,
            _ => template.atoms().iter().any(|atom| atom.0 == name.name()),
        };
        (outside.iter().any(|it| traces(it)) && !outside.iter().any(does)).then(|| {
            format!("there is no action `{name}` {purpose} outside the `si`; did you mean `~{name}`?")
        })
    }
}

impl RelabellingTemplate {
    /// What it does, in words, and to which actions.
    fn purpose(&self) -> (&'static str, Vec<&Action>) {
        match self {
            Self::Encap(_) => ("to block", self.actions().map(|it| &it.0).collect()),
            Self::Hide(_) => ("to hide", self.actions().map(|it| &it.0).collect()),
            Self::Rename(entries) => ("to rename", entries.iter().map(|(from, ..)| &from.0).collect()),
        }
    }
}

impl StrategyFamily {
    /// Whether an `si` with this strategy shows `~name` for the actions with this name.
    fn traces(&self, name: &Action) -> bool {
        let sample = name.with_arguments([true.into()].into());
        sample.created().is_some()
            || match self {
                Self::BuiltIn(built_in) => built_in.instance(1).is_control(&sample),
                Self::Declared(declaration) => declaration.control.iter().any(|it| **it == *name.name()),
                Self::Supplied(strategy) => strategy.is_control(name) || strategy.is_control(&sample),
            }
    }
}
