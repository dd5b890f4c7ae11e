//! Compiles equations, and calls of the functions that they define.

use itertools::Itertools;

use super::Machine;
use super::code::{Callee, Index, Op, OpForm, RewriteRule, RewriteRules};
use super::compile::{Compiler, after, are_constant};
use super::store::ValueStore;
use crate::base::limits::deep;
use crate::base::source::Site;
use crate::data::equation::{Pattern, Rewrite};
use crate::data::{Data, Expr, ExprKind, FunctionId, Operation, Role, Sort};

/// How many calls within one another may be replaced by their equations.
const MAX_INLINED: usize = 3;
/// The most parts in an equation that takes the place of its calls for speed alone.
const SMALL: usize = 24;

impl Machine {
    /// Compiles the equations of `callee`, unless that has started.
    pub(super) fn prepare(&mut self, callee: Callee) {
        let data = self.data.clone();
        let rewrites = match callee {
            Callee::Function(id) => data[id].rewrites.iter().collect_vec(),
            Callee::Operation(wanted) => {
                data.extensions.iter().filter(|one| one.0 == wanted).map(|one| &one.1).collect()
            }
        };
        if rewrites.is_empty() || !self.started.insert(callee) {
            return;
        }
        for group in rewrites.chunk_by(|a, b| a.patterns.len() == b.patterns.len()) {
            let (count, site) = (group[0].patterns.len(), &group[0].right.site);
            let mut compiler = Compiler::new(self, count);
            let arguments: Box<[Op]> = compiler.scope.clone().into();
            let (otherwise, result) = match callee {
                Callee::Function(id) => (OpForm::Build(id, arguments.clone()), data[id].result(count)),
                Callee::Operation(operation) => (OpForm::Stuck(operation, arguments.clone()), &Sort::Unknown),
            };
            let op = deep(|| compiler.rules(group, &arguments, Op::new(otherwise, site), result));
            let body = compiler.body(op);
            self.program.bodies[self.program.equations[&(callee, count)].0 as usize] = Some(body);
        }
    }
}

impl Compiler<'_> {
    /// `id(…)(…)`, with the arguments of all pairs of brackets.
    pub(super) fn application(&mut self, id: FunctionId, arguments: &[&Expr], site: &Site) -> Op {
        let data = self.machine.data.clone();
        self.machine.prepare(Callee::Function(id));
        // The function is rewritten as soon as it has enough arguments for any equation.
        let is_selector = matches!(data[id].role, Role::Projection(_) | Role::Recogniser(_));
        let counts =
            data[id].rewrites.iter().map(|rewrite| rewrite.patterns.len()).chain(is_selector.then_some(1));
        let (first, mut rest) = arguments.split_at(counts.fold(arguments.len(), usize::min));
        let mut op = self.call(&data, id, first, site);
        let mut sort = data[id].result(first.len());
        while let Some((parameters, result)) = sort.as_function().filter(|_| !rest.is_empty()) {
            let (group, others) = rest.split_at(parameters.len().min(rest.len()));
            let operands = std::iter::once(op).chain(self.exprs(group.iter().copied())).collect();
            (op, sort, rest) = (self.operation(Operation::Apply, operands, site), result, others);
        }
        op
    }

    fn call(&mut self, data: &Data, id: FunctionId, exprs: &[&Expr], site: &Site) -> Op {
        let arguments = self.exprs(exprs.iter().copied());
        let is_closed = are_constant(&arguments);
        let body = self.machine.program.equations.get(&(Callee::Function(id), exprs.len())).copied();
        let body = match (&data[id].role, &*arguments, body) {
            (Role::Projection(_) | Role::Recogniser(_), [x], _) => {
                return self.folded(is_closed, OpForm::Select(id, x.clone()), site);
            }
            (_, _, None) => return self.folded(is_closed, OpForm::Build(id, arguments), site),
            (_, _, Some(body)) => body,
        };
        let rewrites =
            data[id].rewrites.iter().filter(|rewrite| rewrite.patterns.len() == exprs.len()).collect_vec();
        let put_off = (0..exprs.len())
            .map(|k| self.is_put_off(data, exprs[k], &arguments[k], k, &rewrites))
            .collect_vec();
        let is_small = !is_closed && !data[id].may_diverge && matches!(&*rewrites, [only] if only.is_small());
        if self.inlined >= MAX_INLINED || !(is_small || put_off.contains(&true)) {
            return self.folded(is_closed, OpForm::Call(body, arguments), site);
        }
        let mut definitions = Vec::new();
        let arguments = arguments.into_iter().zip(&put_off).map(|(argument, &put_off)| match put_off {
            true => Op::new(OpForm::Deep(argument), site),
            false => self.settled(argument, &mut definitions),
        });
        let arguments: Box<[Op]> = arguments.collect();
        let is_early = |rewrite: &Rewrite| {
            rewrite.awaited.iter().zip(&put_off).all(|(awaited, put_off)| !(awaited & put_off))
        };
        let early = &rewrites[..rewrites.iter().take_while(|rewrite| is_early(rewrite)).count()];
        let otherwise = Op::new(OpForm::Call(body, arguments.clone()), site);
        self.inlined += 1;
        let op = self.rules(early, &arguments, otherwise, data[id].result(exprs.len()));
        self.inlined -= 1;
        after(definitions, op, site)
    }

    /// Whether the argument at position `k` must wait until it is needed, as it does in mCRL2: its
    /// evaluation may not end, and an equation may do without it.
    fn is_put_off(&self, data: &Data, expr: &Expr, op: &Op, k: usize, rewrites: &[&Rewrite]) -> bool {
        let waits = |slot| matches!(self.scope.get(slot), Some(Op::Compound(_)));
        !data.is_strict()
            && matches!(op, Op::Compound(_))
            && rewrites.iter().any(|rewrite| !rewrite.awaited[k] && !rewrite.right.surely_reads(data, k))
            && (data.may_diverge(expr) || expr.reads(waits))
    }

    /// Code that tries `rewrites` on `arguments`.
    fn rules(&mut self, rewrites: &[&Rewrite], arguments: &[Op], otherwise: Op, result: &Sort) -> Op {
        let (outer, free, mut taken) = (std::mem::take(&mut self.scope), self.free, self.free);
        let (mut rules, mut keys) = (Vec::new(), Vec::new());
        for rewrite in rewrites {
            // No two equations need their slots at once.
            self.free = free;
            self.scope = arguments.to_vec();
            (arguments.len()..rewrite.slots).for_each(|_| _ = self.bind());
            let patterns = rewrite.patterns.iter().map(|pattern| self.pattern(pattern)).collect_vec();
            keys.push(patterns.iter().map(|pattern| pattern.key(&self.machine.state.store)).collect_vec());
            let patterns =
                arguments.iter().cloned().zip(patterns).filter(|both| !matches!(both.1, Pattern::Any));
            let condition = rewrite.condition.as_ref().map(|condition| self.expr(condition));
            rules.push(RewriteRule {
                patterns: patterns.collect(),
                condition,
                right: self.expr(&rewrite.right),
            });
            taken = taken.max(self.free);
        }
        (self.scope, self.free) = (outer, taken);
        match rules.first() {
            None => otherwise,
            Some(RewriteRule { patterns, condition: None, right }) if patterns.is_empty() => right.clone(),
            _ => {
                let all = Vec::from_iter(0..rules.len() as u32);
                let index = Index::new(&all, &keys, arguments, &Vec::from_iter(0..arguments.len()));
                let rules = RewriteRules { rules, index, otherwise, result: result.clone() };
                Op::new(OpForm::RewriteRules(Box::new(rules)), &rewrites[0].right.site)
            }
        }
    }

    /// Brings a variable into scope, and gives its slot.
    pub(super) fn bind(&mut self) -> u32 {
        let slot = self.take_slot();
        self.scope.push(Op::Slot(slot));
        slot
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern<Expr>) -> Pattern<Op> {
        let mut all =
            |patterns: &[Pattern<Expr>]| patterns.iter().map(|one| deep(|| self.pattern(one))).collect();
        match pattern {
            Pattern::Any => Pattern::Any,
            Pattern::Call(function, patterns) => Pattern::Call(*function, all(patterns)),
            Pattern::BuiltIn(operation, patterns) => Pattern::BuiltIn(*operation, all(patterns)),
            Pattern::Bind(variable) => match self.scope[*variable] {
                Op::Slot(slot) => Pattern::Bind(slot as usize),
                _ => unreachable!("the variables of a pattern have slots"),
            },
            Pattern::Same(expr) => Pattern::Same(self.expr(expr)),
            Pattern::Equal(expr) => Pattern::Equal(self.expr(expr)),
            Pattern::OfSort(sort, inner) => Pattern::OfSort(sort.clone(), Box::new(self.pattern(inner))),
            Pattern::Offset(inner, by) => Pattern::Offset(Box::new(self.pattern(inner)), *by),
        }
    }
}

impl Rewrite {
    /// Whether it always applies, and has little on its right.
    fn is_small(&self) -> bool {
        let mut size = 0;
        let is_large = self.right.any(&mut |part| {
            size += 1;
            size > SMALL || matches!(part.kind, ExprKind::Exists(..) | ExprKind::Comprehension(..))
        });
        !is_large && self.condition.is_none()
    }
}

impl Expr {
    /// Whether the variable in `slot` is evaluated whenever this is.
    fn surely_reads(&self, data: &Data, slot: usize) -> bool {
        let any = |parts: &[Expr]| parts.iter().any(|part| deep(|| part.surely_reads(data, slot)));
        match &self.kind {
            ExprKind::Variable(other) => *other == slot,
            ExprKind::BuiltIn(operation, operands) => {
                any(if operation.is_lazy() { &operands[..1] } else { operands })
            }
            ExprKind::Call(id, arguments) => {
                (data[*id].may_diverge || data[*id].rewrites.is_empty()) && any(arguments)
            }
            _ => false,
        }
    }
}

impl Pattern<Op> {
    /// The key of all values that it matches, if they have one.
    fn key(&self, store: &ValueStore) -> Option<u32> {
        match self {
            Pattern::Same(Op::Constant(datum)) => store.key(*datum),
            Pattern::Call(function, _) => Some(ValueStore::key_of_head(function.0)),
            Pattern::BuiltIn(Operation::Prepend, _) => Some(ValueStore::CELL_KEY),
            _ => None,
        }
    }
}

impl Index {
    /// An index of `rules`, whose patterns have these `keys`, by the arguments at the positions `open`.
    fn new(rules: &[u32], keys: &[Vec<Option<u32>>], arguments: &[Op], open: &[usize]) -> Self {
        let key = |rule: u32, k: usize| keys[rule as usize][k];
        let cases = |k: usize| rules.iter().filter_map(|&rule| key(rule, k)).sorted().dedup().collect_vec();
        let keyless = |k: usize| rules.iter().filter(|&&rule| key(rule, k).is_none()).count();
        // A rule without a key goes into every case, so there must be few.
        let useful = open
            .iter()
            .map(|&k| (cases(k), k))
            .filter(|(cases, k)| cases.len() > 1 && keyless(*k) * cases.len() <= 2 * rules.len());
        let Some((cases, k)) = useful.max_by_key(|(cases, _)| cases.len()).filter(|_| rules.len() > 2) else {
            return Self::Try(rules.into());
        };
        let others = open.iter().copied().filter(|&other| other != k).collect_vec();
        let branch = |case: Option<u32>| {
            let fitting =
                rules.iter().copied().filter(|&rule| key(rule, k).is_none() || key(rule, k) == case);
            Self::new(&fitting.collect_vec(), keys, arguments, &others)
        };
        Self::Switch(
            arguments[k].clone(),
            cases.into_iter().map(|case| (case, branch(Some(case)))).collect(),
            Box::new(branch(None)),
        )
    }
}
