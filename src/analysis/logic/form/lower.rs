//! Checks the names and sorts of a syntax tree, and makes a [`Form`] of it.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::Referent;
use super::steps::ModalityBuilder;
use super::{
    DataTerm, FixpointId, Form, FormNode, LabelTest, ModalitySite, NodeId, Player, StepTest, TermId, Variable,
};
use crate::analysis::logic::syntax::{FixpointTree, McfFile, Modality, Need, Path, Scoped, Tree};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::base::source::{Source, Span};
use crate::data::{Binder, Expr, Sort};
use crate::language::mcrl2::ast::{self, Typed};
use crate::language::mcrl2::check::{Checker, Signature};
use crate::system::label;

/// What to make of an action that does not fit the declarations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis::logic) enum Actions {
    /// It is a fault.
    Declared,
    /// It is a label.
    Labels,
}

impl Form {
    /// Reads `document`, which is `source` parsed, among the declarations of a model.
    pub(in crate::analysis::logic) fn new(
        source: &Source,
        document: &McfFile,
        signature: &Signature,
        actions: Actions,
    ) -> Result<Self> {
        let signature = signature.extended(source, &document.sections)?;
        let form = Form {
            source: source.clone(),
            data: signature.data().clone(),
            variables: Vec::new(),
            undeclared: Default::default(),
            choosers: Default::default(),
            terms: Vec::new(),
            atoms: vec![StepTest {
                pattern: LabelTest::Actions(Vec::new()),
                span: Span::default(),
                advocate: Player::Prover,
            }],
            vocabulary: Default::default(),
            cuts: Vec::new(),
            root: FixpointId(0),
            nodes: Vec::new(),
            fixpoints: Vec::new(),
        };
        let (scope, scopes, names) = Default::default();
        let checker = Checker::new(&signature, source);
        let mut lowering = Lowering { form, signature: &signature, checker, actions, scope, scopes, names };
        let root = lowering.form.open(Player::Prover, Vec::new());
        for (name, tree) in &document.definitions {
            lowering.define(*name, tree)?;
        }
        let body =
            lowering.tree(&document.formula, Player::Prover).map_err(|error| lowering.about_scope(error))?;
        let Lowering { mut form, scopes, .. } = lowering;
        form.close(root, body, Vec::new());
        for (term, scope) in form.terms.iter_mut().zip(scopes) {
            term.expr = term.expr.renumbered(&scope, form.variables.len());
        }
        Ok(Form { root, ..form })
    }
}

/// Wherever a method takes an `advocate`, that is the player who wants the formula to be true.
pub(super) struct Lowering<'a> {
    pub(super) form: Form,
    pub(super) signature: &'a Signature,
    pub(super) checker: Checker<'a>,
    pub(super) actions: Actions,
    /// The variable in each of the checker's slots.
    pub(super) scope: Vec<Variable>,
    /// The scope of each term. Terms keep the checker's slots until all variables are known.
    scopes: Vec<Vec<Variable>>,
    /// The names of formulas that are in scope.
    pub(super) names: FxHashMap<String, Referent>,
}

impl Need {
    fn chooser(self, advocate: Player) -> Player {
        if self == Need::One { advocate } else { !advocate }
    }
}

impl Lowering<'_> {
    pub(super) fn tree(&mut self, tree: &Tree, advocate: Player) -> Result<NodeId> {
        deep(|| match tree {
            Tree::Truth(truth) => Ok(self.form.add(FormNode::Won(if *truth { advocate } else { !advocate }))),
            Tree::Val(expr) => self.condition(expr, advocate),
            Tree::Not(operand) => self.tree(operand, !advocate),
            Tree::Row(need, operands) => {
                let operands: Vec<_> = operands.iter().map(|it| self.tree(it, advocate)).try_collect()?;
                Ok(self.form.junction(need.chooser(advocate), operands))
            }
            Tree::Quantifier(need, variables, body) => {
                self.quantifier(need.chooser(advocate), variables, body, advocate)
            }
            Tree::Actions(actions, span) => {
                let pattern = self.pattern(actions, *span)?;
                Ok(self.atom(pattern, *span, advocate))
            }
            Tree::Label(text, span) => {
                Ok(self.atom(LabelTest::Label(label::canonical(text).into_owned()), *span, advocate))
            }
            Tree::Modality(modality) => self.modality(modality, advocate),
            Tree::Fixpoint(fixpoint) => self.fixpoint(fixpoint, advocate),
            Tree::Variable(call) => self.variable(call, advocate),
            Tree::Diverges(along, span) => {
                let along = self.tree(along, advocate)?;
                let mut steps = ModalityBuilder {
                    form: &mut self.form,
                    player: advocate,
                    origin: ModalitySite { span: *span, advocate },
                };
                Ok(steps.silently(advocate, along, Vec::new()))
            }
        })
    }

    fn body(&mut self, body: &Scoped, advocate: Player) -> Result<NodeId> {
        let node = self.tree(&body.tree, advocate)?;
        self.form.cuts.extend(body.cut);
        Ok(node)
    }

    /// The connectives of a `val` become those of the formula, so that quantifiers can move past its parts.
    fn condition(&mut self, expr: &ast::Expr, advocate: Player) -> Result<NodeId> {
        deep(|| {
            let (chooser, advocates, operands) = match &expr.kind {
                ast::ExprKind::Operator(operator, operands) => match operator.text {
                    "!" => (advocate, [!advocate; 2], operands),
                    "&&" => (!advocate, [advocate; 2], operands),
                    "||" => (advocate, [advocate; 2], operands),
                    "=>" => (advocate, [!advocate, advocate], operands),
                    _ => return self.test(expr, advocate),
                },
                _ => return self.test(expr, advocate),
            };
            let operands = operands.iter().zip(advocates).map(|(operand, it)| self.condition(operand, it));
            let operands: Vec<_> = operands.try_collect()?;
            Ok(self.form.junction(chooser, operands))
        })
    }

    fn test(&mut self, expr: &ast::Expr, advocate: Player) -> Result<NodeId> {
        let term = self.term(expr, &Sort::Bool).map_err(|error| match self.checker.infer(expr) {
            Ok((_, Sort::Integer(..) | Sort::Real)) => self.fault(
                expr.span,
                "this is a quantity, and only formulas that are true or false can be checked".to_owned(),
                "compare it with something, as in `val(n > 0)`",
            ),
            _ => error,
        })?;
        Ok(self.form.add(FormNode::Val(advocate, term)))
    }

    pub(super) fn term(&mut self, expr: &ast::Expr, sort: &Sort) -> Result<TermId> {
        let expr = self.checker.check(expr, &self.checker.as_checked(sort))?;
        self.keep(expr)
    }

    pub(super) fn keep(&mut self, expr: Expr) -> Result<TermId> {
        let mut variables = BTreeSet::new();
        expr.for_each_variable(|slot| variables.extend(self.scope.get(slot)));
        let term = DataTerm { expr, variables };
        self.refuse_strays(&term)?;
        self.scopes.push(self.scope.clone());
        self.form.terms.push(term);
        Ok(self.form.terms.len() - 1)
    }

    /// Brings variables into scope while `inside` runs, which gets them.
    fn binding<T>(
        &mut self,
        binders: Vec<Binder>,
        inside: impl FnOnce(&mut Self, Vec<Variable>) -> Result<T>,
    ) -> Result<T> {
        let (depth, first) = (self.scope.len(), self.form.variables.len());
        for binder in binders {
            if self.checker.as_checked(&binder.sort()) != binder.sort() {
                self.form.undeclared.insert(self.form.variables.len());
            }
            self.form.variables.push(binder);
        }
        self.scope.extend(first..self.form.variables.len());
        let result = inside(self, self.scope[depth..].to_vec())?;
        self.scope.truncate(depth);
        self.checker.leave(depth);
        Ok(result)
    }

    fn quantifier(
        &mut self,
        chooser: Player,
        variables: &[Typed],
        body: &Scoped,
        advocate: Player,
    ) -> Result<NodeId> {
        let (binders, first_atom) = (self.checker.bind(variables)?, self.form.atoms.len());
        self.binding(binders, |this, mut variables| {
            let (body, form) = (this.body(body, advocate)?, &mut this.form);
            form.choosers.extend(variables.iter().map(|&variable| (variable, chooser)));
            if variables.iter().any(|&it| !form.variables[it].is_inhabited()) {
                return Ok(form.add(FormNode::Won(!chooser)));
            }
            // A variable that a label gives may bound the others, so it is chosen first.
            let in_actions = || form.atoms[first_atom..].iter().flat_map(StepTest::terms);
            variables.sort_by_key(|it| !in_actions().any(|&term| form.terms[term].variables.contains(it)));
            Ok(variables.into_iter().rfold(body, |body, variable| form.quantifier(chooser, variable, body)))
        })
    }

    fn atom(&mut self, pattern: LabelTest, span: Span, advocate: Player) -> NodeId {
        match &pattern {
            LabelTest::Actions(actions) => {
                self.form.vocabulary.extend(actions.iter().map(|(name, _)| name.clone()))
            }
            LabelTest::Label(text) => self.form.vocabulary.extend([text.as_str().into()]),
        }
        self.form.atoms.push(StepTest { pattern, span, advocate });
        self.form.add(FormNode::Fits(advocate, self.form.atoms.len() - 1))
    }

    fn modality(
        &mut self,
        Modality { need, path, after, span }: &Modality,
        advocate: Player,
    ) -> Result<NodeId> {
        let (player, origin) = (need.chooser(advocate), ModalitySite { span: *span, advocate });
        Ok(match path {
            Path::Regular(regular) => {
                let regular = regular.try_map(&mut |step| self.tree(step, player))?;
                let after = self.tree(after, advocate)?;
                ModalityBuilder { form: &mut self.form, player, origin }.regular(&regular, after)
            }
            Path::Weak(step) => {
                let (step, after) = (self.tree(step, player)?, self.tree(after, advocate)?);
                let anywhere = self.form.add(FormNode::Won(player));
                let mut steps = ModalityBuilder { form: &mut self.form, player, origin };
                let after = steps.silently(!player, anywhere, vec![after]);
                steps.until(anywhere, step, after)
            }
            Path::Until { along, step } => {
                let (along, step) = (self.tree(along, advocate)?, self.tree(step, player)?);
                let after = self.tree(after, advocate)?;
                ModalityBuilder { form: &mut self.form, player, origin }.until(along, step, after)
            }
        })
    }

    fn fixpoint(&mut self, tree: &FixpointTree, advocate: Player) -> Result<NodeId> {
        let mut arguments = Vec::new();
        for (parameter, initial) in tree.parameters.iter().zip(&tree.initial) {
            let sort = self.checker.sort(&parameter.sort)?;
            arguments.push(self.term(initial, &sort)?);
        }
        let binders = self.checker.bind(&tree.parameters)?;
        self.binding(binders, |this, parameters| {
            let id = this.form.open(if tree.is_least { !advocate } else { advocate }, parameters);
            let hidden = this.names.insert(tree.name.text.to_owned(), Referent::Fixpoint(id, advocate));
            let body = this.body(&tree.body, advocate)?;
            this.names.remove(tree.name.text);
            this.names.extend(hidden.map(|named| (tree.name.text.to_owned(), named)));
            Ok(this.form.close(id, body, arguments))
        })
    }

    pub(super) fn fault(&self, span: Span, message: String, help: &str) -> Error {
        self.form.source.error(span, message).with_help(help).into()
    }
}
