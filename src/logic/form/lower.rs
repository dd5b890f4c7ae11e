//! Checks the names and sorts of a syntax tree, and makes a [`Form`] of it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::steps::Steps;
use super::{Atom, FixpointId, Form, Node, NodeId, Origin, Pattern, Player, Term, TermId, Variable};
use crate::data::{Binder, Expr, Sort};
use crate::error::{Error, Result, counted, nearest};
use crate::label::{self, TAU, TERMINATE};
use crate::limits::deep;
use crate::logic::syntax::{self, Body, Call, Cut, FixpointTree, Modality, Need, Path, Tree};
use crate::mcrl2::ast::{self, Typed, Word};
use crate::mcrl2::check::{Checker, Signature};
use crate::syntax::{Source, Span};

impl Form {
    /// Reads `source` among the declarations of a model.
    pub(in crate::logic) fn new(source: &Source, signature: &Signature) -> Result<Self> {
        let document = syntax::parse(source)?;
        let signature = signature.extended(source, &document.sections)?;
        let form = Form {
            source: source.clone(),
            data: signature.data().clone(),
            variables: Vec::new(),
            undeclared: Default::default(),
            terms: Vec::new(),
            atoms: vec![Atom {
                pattern: Pattern::Actions(Vec::new()),
                span: Span::default(),
                advocate: Player::Prover,
            }],
            cuts: Vec::new(),
            root: FixpointId(0),
            nodes: Vec::new(),
            fixpoints: Vec::new(),
        };
        let (scope, scopes, names) = Default::default();
        let checker = Checker::new(&signature, source);
        let mut lowering = Lowering { form, signature: &signature, checker, scope, scopes, names };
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
struct Lowering<'a> {
    form: Form,
    signature: &'a Signature,
    checker: Checker<'a>,
    /// The variable in each of the checker's slots.
    scope: Vec<Variable>,
    /// The scope of each term. Terms keep the checker's slots until all variables are known.
    scopes: Vec<Vec<Variable>>,
    /// The names of formulas that are in scope.
    names: FxHashMap<String, Named>,
}

#[derive(Clone, Copy)]
enum Named {
    /// With the advocate of its body.
    Fixpoint(FixpointId, Player),
    /// A name from `let`, for the prover and for the refuter as advocate.
    Definition(NodeId, NodeId),
}

impl Need {
    fn chooser(self, advocate: Player) -> Player {
        if self == Need::One { advocate } else { !advocate }
    }
}

impl Lowering<'_> {
    fn define(&mut self, name: Word, tree: &Tree) -> Result<()> {
        if self.names.contains_key(name.text) {
            return Err(self.fault(
                name.span,
                format!("`{}` is defined twice", name.text),
                "rename one of the two",
            ));
        }
        let [proved, refuted] = [self.tree(tree, Player::Prover)?, self.tree(tree, Player::Refuter)?];
        let named = Named::Definition(self.form.shared(proved), self.form.shared(refuted));
        self.names.insert(name.text.to_owned(), named);
        Ok(())
    }

    fn tree(&mut self, tree: &Tree, advocate: Player) -> Result<NodeId> {
        deep(|| match tree {
            Tree::Truth(truth) => Ok(self.form.add(Node::Won(if *truth { advocate } else { !advocate }))),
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
                let pattern = self.actions(actions)?;
                Ok(self.atom(pattern, *span, advocate))
            }
            Tree::Label(text, span) => {
                Ok(self.atom(Pattern::Label(label::canonical(text).into_owned()), *span, advocate))
            }
            Tree::Modality(modality) => self.modality(modality, advocate),
            Tree::Fixpoint(fixpoint) => self.fixpoint(fixpoint, advocate),
            Tree::Variable(call) => self.variable(call, advocate),
            Tree::Diverges(along, span) => {
                let along = self.tree(along, advocate)?;
                let mut steps = Steps {
                    form: &mut self.form,
                    player: advocate,
                    origin: Origin { span: *span, advocate },
                };
                Ok(steps.silently(advocate, along, Vec::new()))
            }
        })
    }

    fn body(&mut self, body: &Body, advocate: Player) -> Result<NodeId> {
        let node = self.tree(&body.tree, advocate)?;
        self.form.cuts.extend(body.cut);
        Ok(node)
    }

    /// A name may be unknown because its binder ended early.
    fn about_scope(&self, error: Error) -> Error {
        let Error::Input(fault) = error else { return error };
        let names = |cut: &Cut| self.form.text(cut.heading).split([' ', ',', ':', '(']).skip(1);
        let binds_it = |cut: &&Cut| names(cut).any(|name| fault.message().ends_with(&format!("`{name}`")));
        match self.form.cuts.iter().rfind(binds_it).filter(|_| fault.message().starts_with("unknown")) {
            Some(&cut) => fault.with_help(self.form.describe(cut)).into(),
            None => fault.into(),
        }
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
        Ok(self.form.add(Node::Val(advocate, term)))
    }

    fn term(&mut self, expr: &ast::Expr, sort: &Sort) -> Result<TermId> {
        self.checker.check(expr, &self.checker.as_checked(sort)).map(|expr| self.keep(expr))
    }

    fn keep(&mut self, expr: Expr) -> TermId {
        let mut variables = std::collections::BTreeSet::new();
        expr.for_each_variable(|slot| variables.extend(self.scope.get(slot)));
        self.scopes.push(self.scope.clone());
        self.form.terms.push(Term { expr, variables });
        self.form.terms.len() - 1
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
        body: &Body,
        advocate: Player,
    ) -> Result<NodeId> {
        let (binders, first_atom) = (self.checker.bind(variables)?, self.form.atoms.len());
        self.binding(binders, |this, mut variables| {
            let (body, form) = (this.body(body, advocate)?, &mut this.form);
            if variables.iter().any(|&it| !form.variables[it].is_inhabited()) {
                return Ok(form.add(Node::Won(!chooser)));
            }
            // A variable that a label gives may bound the others, so it is chosen first.
            let in_actions = || form.atoms[first_atom..].iter().flat_map(Atom::terms);
            variables.sort_by_key(|it| !in_actions().any(|&term| form.terms[term].variables.contains(it)));
            Ok(variables.into_iter().rfold(body, |body, variable| form.quantifier(chooser, variable, body)))
        })
    }

    fn actions(&mut self, actions: &[Call]) -> Result<Pattern> {
        let mut bag = Vec::new();
        for Call { name, arguments } in actions {
            let arguments = match name.text {
                TAU if arguments.is_empty() => continue,
                TERMINATE if arguments.is_empty() => Vec::new(),
                _ => {
                    self.checker.action(*name, arguments).map_err(|error| self.about_action(*name, error))?.0
                }
            };
            bag.push((name.text.into(), arguments.into_iter().map(|expr| self.keep(expr)).collect()));
        }
        Ok(Pattern::Actions(bag))
    }

    /// The mends for a model's action are not those for a formula's.
    fn about_action(&self, name: Word, error: Error) -> Error {
        let declared = self.signature.actions();
        if declared.contains_key(name.text) || self.signature.is_open() {
            return error;
        }
        let help = match (truth_meant_by(name.text), nearest(name.text, declared.keys().map(|it| &**it))) {
            (Some(truth), _) => format!("write `{truth}`"),
            (_, Some(near)) => format!("did you mean `{near}`?"),
            _ => "name an action that the model declares; any other label goes in double quotes".to_owned(),
        };
        self.fault(name.span, format!("unknown action `{}`", name.text), &help)
    }

    fn atom(&mut self, pattern: Pattern, span: Span, advocate: Player) -> NodeId {
        self.form.atoms.push(Atom { pattern, span, advocate });
        self.form.add(Node::Fits(advocate, self.form.atoms.len() - 1))
    }

    fn modality(
        &mut self,
        Modality { need, path, after, span }: &Modality,
        advocate: Player,
    ) -> Result<NodeId> {
        let (player, origin) = (need.chooser(advocate), Origin { span: *span, advocate });
        Ok(match path {
            Path::Regular(regular) => {
                let regular = regular.try_map(&mut |step| self.tree(step, player))?;
                let after = self.tree(after, advocate)?;
                Steps { form: &mut self.form, player, origin }.regular(&regular, after)
            }
            Path::Weak(step) => {
                let (step, after) = (self.tree(step, player)?, self.tree(after, advocate)?);
                let anywhere = self.form.add(Node::Won(player));
                let mut steps = Steps { form: &mut self.form, player, origin };
                let after = steps.silently(!player, anywhere, vec![after]);
                steps.until(anywhere, step, after)
            }
            Path::Until { along, step } => {
                let (along, step) = (self.tree(along, advocate)?, self.tree(step, player)?);
                let after = self.tree(after, advocate)?;
                Steps { form: &mut self.form, player, origin }.until(along, step, after)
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
            let hidden = this.names.insert(tree.name.text.to_owned(), Named::Fixpoint(id, advocate));
            let body = this.body(&tree.body, advocate)?;
            this.names.remove(tree.name.text);
            this.names.extend(hidden.map(|named| (tree.name.text.to_owned(), named)));
            Ok(this.form.close(id, body, arguments))
        })
    }

    fn variable(&mut self, Call { name, arguments }: &Call, advocate: Player) -> Result<NodeId> {
        let Word { text, span } = *name;
        let Some(&named) = self.names.get(text) else {
            return Err(self.unknown(*name));
        };
        let parameters =
            if let Named::Fixpoint(id, _) = named { self.form[id].parameters.clone() } else { Vec::new() };
        if parameters.len() != arguments.len() {
            let message =
                format!("`{text}` takes {}, not {}", counted(parameters.len(), "argument"), arguments.len());
            let names = parameters.iter().map(|&it| &self.form.variables[it].name).join(", ");
            let help = if names.is_empty() {
                format!("write `{text}`")
            } else {
                format!("write `{text}({names})` to leave them as they are")
            };
            return Err(self.fault(span, message, &help));
        }
        match named {
            Named::Definition(proved, refuted) => Ok(if advocate == Player::Prover { proved } else { refuted }),
            Named::Fixpoint(id, own) if own == advocate => {
                let sorts = parameters.iter().map(|&it| self.form.variables[it].sort()).collect_vec();
                let arguments = arguments.iter().zip(&sorts).map(|(it, sort)| self.term(it, sort)).try_collect()?;
                Ok(self.form.add(Node::Recur(id, arguments)))
            }
            Named::Fixpoint(..) => Err(self.fault(
                span,
                format!("`{text}` is negated inside its own fixed point, which then may not exist"),
                "between a variable and its `mu` or `nu`, the number of `!` and left sides of `=>` must be even",
            )),
        }
    }

    fn unknown(&self, Word { text, span }: Word) -> Error {
        let is_data = self.scope.iter().any(|&it| &*self.form.variables[it].name == text)
            || self.signature.has_value(text);
        let keywords = ["true", "false", "terminates", "diverges"];
        let near = nearest(text, self.names.keys().map(String::as_str).chain(keywords));
        let help = match (truth_meant_by(text), near) {
            (Some(truth), _) => format!("write `{truth}`"),
            _ if is_data => "a condition on data goes in `val(…)`".to_owned(),
            (_, Some(near)) => format!("did you mean `{near}`?"),
            _ if self.signature.actions().contains_key(text) || text.starts_with(char::is_lowercase) => {
                format!("for a step with this action, write `<{text}>true`")
            }
            _ => format!("bind it with `mu {text} . …` or `nu {text} . …` around it"),
        };
        self.fault(span, format!("unknown name `{text}`"), &help)
    }

    fn fault(&self, span: Span, message: String, help: &str) -> Error {
        self.form.source.error(span, message).with_help(help).into()
    }
}

/// What other tools call `true` and `false`.
pub(in crate::logic) fn truth_meant_by(name: &str) -> Option<bool> {
    match name {
        "tt" | "True" | "TRUE" => Some(true),
        "ff" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}
