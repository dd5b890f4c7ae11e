//! Compiles expressions, and works out at once whatever depends on no variable.

use itertools::Itertools;

use super::code::{Body, Callee, Entry, ListClause, Op, OpForm};
use super::run::Evaluation;
use super::store::NodeKind;
use super::{Datum, Machine};
use crate::base::limits::deep;
use crate::base::source::Site;
use crate::data::abstraction::Abstraction;
use crate::data::{Expr, ExprKind, Generator, Operation};

/// How deep code may nest before it makes sure of room on the stack.
const LEVELS: usize = 16;

/// Compiles the code of one frame.
pub(super) struct Compiler<'m> {
    pub(super) machine: &'m mut Machine,
    /// The code for each variable in scope. That is more than a slot or a constant for an argument
    /// whose evaluation is put off.
    pub(super) scope: Vec<Op>,
    /// The first slot that is free, and the most that were ever taken.
    pub(super) free: u32,
    slots: u32,
    level: usize,
    /// How many calls are being replaced by their equations.
    pub(super) inlined: usize,
    size: usize,
}

impl<'m> Compiler<'m> {
    /// Starts a frame with this many arguments.
    pub(super) fn new(machine: &'m mut Machine, arguments: usize) -> Self {
        let slots = arguments as u32;
        Self {
            machine,
            scope: (0..slots).map(Op::Slot).collect(),
            free: slots,
            slots,
            level: 0,
            inlined: 0,
            size: 0,
        }
    }

    /// Compiles code that has `depth` variables in scope, and reads those that `variables` visits.
    pub(super) fn entry<T>(
        machine: &'m mut Machine,
        depth: usize,
        variables: impl FnOnce(&mut dyn FnMut(usize)),
        compile: impl FnOnce(&mut Self) -> T,
    ) -> Entry<T> {
        let mut is_read = vec![false; depth];
        variables(&mut |slot| is_read.get_mut(slot).into_iter().for_each(|is_read| *is_read = true));
        let reads: Box<[u32]> =
            is_read.iter().positions(|&is_read| is_read).map(|slot| slot as u32).collect();
        let mut compiler = Self::new(machine, reads.len());
        compiler.scope = vec![Op::Constant(Datum::FALSE); depth];
        reads
            .iter()
            .zip(0..)
            .for_each(|(&variable, slot)| compiler.scope[variable as usize] = Op::Slot(slot));
        Entry { code: compile(&mut compiler), reads, slots: compiler.slots }
    }

    pub(super) fn body(self, op: Op) -> Body {
        Body { op, slots: self.slots, weight: 1 + self.size.min(64) as u32 / 16 }
    }

    pub(super) fn take_slot(&mut self) -> u32 {
        self.free += 1;
        self.slots = self.slots.max(self.free);
        self.free - 1
    }

    /// Runs `compile`, and drops the variables that it brings into scope.
    pub(super) fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let compiled = compile(self);
        self.scope.truncate(outer);
        compiled
    }

    /// Code that gives the same as `op` at no cost, once the slots in `definitions` are filled.
    pub(super) fn settled(&mut self, op: Op, definitions: &mut Vec<(u32, Op)>) -> Op {
        let Op::Compound(_) = op else { return op };
        let slot = self.take_slot();
        definitions.push((slot, op));
        Op::Slot(slot)
    }

    pub(super) fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Box<[Op]> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> Op {
        self.level += 1;
        self.size += 1;
        let op = deep(|| self.scoped(|this| this.top(expr)));
        self.level -= 1;
        let is_deep = self.level % LEVELS == LEVELS - 1 && matches!(op, Op::Compound(_));
        if is_deep { Op::new(OpForm::Deep(op), &expr.site) } else { op }
    }

    fn top(&mut self, expr: &Expr) -> Op {
        let site = &expr.site;
        if let Some((function, arguments)) = expr.as_application() {
            return self.application(function, &arguments, site);
        }
        match &expr.kind {
            ExprKind::Value(value) => Op::Constant(self.machine.intern(value)),
            ExprKind::Variable(slot) => self.scope[*slot].clone(),
            ExprKind::Call(..) => unreachable!("a call is an application"),
            ExprKind::Named(name, arguments) => {
                let (head, arguments) = (self.machine.undeclared(name), self.exprs(arguments));
                self.folded(are_constant(&arguments), OpForm::Make(NodeKind::Struct, head, arguments), site)
            }
            ExprKind::BuiltIn(operation, operands) if operation.is_lazy() => {
                self.lazy(*operation, operands, site)
            }
            ExprKind::BuiltIn(operation, operands) => {
                let operands = self.exprs(operands);
                self.operation(*operation, operands, site)
            }
            ExprKind::Lambda(parameters, body) => {
                let (abstraction, captured) =
                    Abstraction::new(&self.machine.data, self.scope.len(), parameters, body);
                let (head, captured) =
                    (self.machine.lambda(&abstraction, captured.len()), self.exprs(&captured));
                self.folded(are_constant(&captured), OpForm::Make(NodeKind::Closure, head, captured), site)
            }
            ExprKind::Exists(binders, condition) => {
                // In `.acp` an error for one value counts, unless an earlier value settles the matter.
                let data = &self.machine.data;
                let in_order = data.is_strict() && binders.iter().all(|binder| binder.is_listable(data));
                let is_closed = self.is_closed(expr);
                let search = self.search(binders, std::slice::from_ref(condition), in_order);
                self.folded(is_closed, OpForm::Exists(Box::new(search)), site)
            }
            ExprKind::Let(named, body) => {
                let (values, mut definitions) = (self.exprs(named.iter().map(|named| &named.1)), Vec::new());
                let values =
                    values.into_iter().map(|value| self.settled(value, &mut definitions)).collect_vec();
                self.scope.extend(values);
                after(definitions, self.expr(body), site)
            }
            ExprKind::Within(sort, operand) => {
                let operand = self.expr(operand);
                self.folded(operand.as_constant().is_some(), OpForm::Within(sort.clone(), operand), site)
            }
            ExprKind::Comprehension(element, generators) => {
                let is_closed = self.is_closed(expr);
                let clauses = generators.iter().map(|generator| match generator {
                    Generator::Bind(binder) => {
                        ListClause::Each(self.search(std::slice::from_ref(binder), &[], true))
                    }
                    Generator::Filter(filter) => ListClause::Filter(self.expr(filter)),
                });
                let clauses = clauses.collect();
                let element = self.expr(element);
                self.folded(is_closed, OpForm::Comprehension(element, clauses), site)
            }
        }
    }

    fn is_closed(&self, expr: &Expr) -> bool {
        !expr.reads(|slot| self.scope.get(slot).is_some_and(|variable| variable.as_constant().is_none()))
    }

    fn lazy(&mut self, operation: Operation, operands: &[Expr], site: &Site) -> Op {
        let mut first = self.expr(&operands[0]);
        let form = match (operation, first.as_constant().and_then(Datum::as_bool)) {
            (Operation::And, Some(false)) | (Operation::Or, Some(true)) => return first,
            (Operation::Implies, Some(false)) => return Op::Constant(Datum::TRUE),
            (Operation::If, Some(false)) => return self.expr(&operands[2]),
            (_, Some(_)) => return self.expr(&operands[1]),
            (Operation::If, _) => OpForm::If(first, self.expr(&operands[1]), self.expr(&operands[2])),
            _ => {
                if operation == Operation::Implies {
                    first = Op::new(OpForm::Not(first), site);
                }
                OpForm::Junction((operation != Operation::And).into(), first, self.expr(&operands[1]))
            }
        };
        Op::new(form, site)
    }

    pub(super) fn operation(&mut self, operation: Operation, operands: Box<[Op]>, site: &Site) -> Op {
        use Operation as O;
        let order = |low, high, x: &Op, y: &Op| OpForm::Order(operation, (low, high), x.clone(), y.clone());
        let form = match (operation, &*operands) {
            (O::List | O::Set | O::Bag | O::Apply, _) => OpForm::Operate(operation, operands.clone()),
            (O::Not, [x]) => OpForm::Not(x.clone()),
            (O::Equal | O::Unequal, [Op::Slot(x), Op::Slot(y)]) if x == y => {
                return Op::Constant((operation == O::Equal).into());
            }
            (O::Equal | O::Unequal, [x, y]) => OpForm::Equal(operation == O::Equal, x.clone(), y.clone()),
            (O::Less, [x, y]) => order(i64::MIN, -1, x, y),
            (O::AtMost, [x, y]) => order(i64::MIN, 0, x, y),
            (O::Greater, [x, y]) => order(1, i64::MAX, x, y),
            (O::AtLeast, [x, y]) => order(0, i64::MAX, x, y),
            (_, [x]) => OpForm::Unary(operation, x.clone()),
            (_, [x, y]) => OpForm::Binary(operation, x.clone(), y.clone()),
            _ => OpForm::Operate(operation, operands.clone()),
        };
        self.folded(are_constant(&operands), form, site)
    }

    /// The code for `form`: its value, if it is closed and gives one without much work or a fault.
    pub(super) fn folded(&mut self, is_closed: bool, form: OpForm, site: &Site) -> Op {
        let op = Op::new(form, site);
        if !is_closed {
            return op;
        }
        let Machine { data, program, state, .. } = self.machine;
        state.begin_empty(self.slots);
        Evaluation::new(data, program, state, site).briefly(&op).map_or(op, Op::Constant)
    }
}

pub(super) fn are_constant(ops: &[Op]) -> bool {
    ops.iter().all(|op| op.as_constant().is_some())
}

/// `op`, once these slots are filled.
pub(super) fn after(definitions: Vec<(u32, Op)>, op: Op, site: &Site) -> Op {
    if definitions.is_empty() { op } else { Op::new(OpForm::Let(definitions.into(), op), site) }
}

impl Machine {
    /// The head of the closures of `abstraction`, which capture this many values.
    pub(super) fn lambda(&mut self, abstraction: &Abstraction, captured: usize) -> u32 {
        if let Some(index) = self.program.lambdas.get_index_of(abstraction) {
            return index as u32;
        }
        let id = self.program.reserve();
        let index = self.program.lambdas.insert_full(abstraction.clone(), id).0;
        let mut compiler = Compiler::new(self, captured + abstraction.parameters.len());
        let op = compiler.expr(&abstraction.body);
        self.program.bodies[id.0 as usize] = Some(compiler.body(op));
        index as u32
    }

    /// Numbers the bodies, and compiles those that are called without code that names them.
    pub(super) fn prepare_equations(&mut self) {
        let data = self.data.clone();
        let functions = data
            .function_ids()
            .flat_map(|id| data[id].rewrites.iter().map(move |one| (Callee::Function(id), one)));
        let all = functions
            .chain(data.extensions.iter().map(|(operation, one)| (Callee::Operation(*operation), one)));
        let keys = all.map(|(callee, rewrite)| (callee, rewrite.patterns.len())).unique().collect_vec();
        for &key in &keys {
            let id = self.program.reserve();
            self.program.equations.insert(key, id);
        }
        for (callee, _) in keys {
            if !matches!(callee, Callee::Function(id) if data[id].role == crate::data::Role::Map) {
                self.prepare(callee);
            }
        }
    }
}
