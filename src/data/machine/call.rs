//! Applies functions: those that are declared, closures, and updates of either.

use smallvec::SmallVec;

use super::Datum;
use super::code::{Body, BodyId, Callee};
use super::memo::{CallQuestion, account};
use super::operate::KeyPlace;
use super::run::{Evaluation, Outcome};
use super::store::NodeKind;
use crate::base::error::Diagnostic;
use crate::base::limits::deep;
use crate::data::bounds::MAX_CALLS;
use crate::data::{FunctionId, Operation, Role, Sort};

/// A copy of the parts of a value, to hold while the store grows.
pub(super) type Parts = SmallVec<[Datum; 16]>;

impl<'a> Evaluation<'a> {
    /// Runs a body on the arguments that are on the stack from `base`, and takes them off.
    pub(super) fn call(&mut self, id: BodyId, base: usize) -> Outcome {
        let Some(body) = self.program.bodies[id.0 as usize].as_ref() else { return self.unfinished() };
        if self.calls >= self.most_calls
            && let Some(guess) = self.too_deep(base)?
        {
            return Ok(guess);
        }
        let is_open = account(&mut self.memo.bodies, id.0).is_open();
        let Some(question) = is_open.then(|| CallQuestion::new(id.0, &self.stack[base..])).flatten() else {
            return self.enter(body, base);
        };
        if let Some(result) = self.memo.result(&question) {
            self.memo.bodies[id.0 as usize].hit();
            self.stack.truncate(base);
            self.work += 1;
            return Ok(result);
        }
        let before = self.work;
        let result = self.enter(body, base)?;
        let work = self.work - before;
        self.memo.bodies[id.0 as usize].miss(work);
        // A guess that was cut short says less than another try might.
        if !self.store.is_vague(result)
            || self.most_calls > 0 && question.arguments().any(|one| self.store.is_vague(one))
        {
            self.memo.remember(question, result);
        }
        Ok(result)
    }

    #[inline(always)]
    fn enter(&mut self, body: &'a Body, base: usize) -> Outcome {
        self.spend(body.weight as usize)?;
        self.open(base + body.slots as usize);
        self.calls += 1;
        let result = if self.calls.is_multiple_of(8) {
            self.enter_deep(body, base)
        } else {
            self.eval(&body.op, base)
        };
        self.calls -= 1;
        self.stack.truncate(base);
        result
    }

    #[inline(never)]
    fn enter_deep(&mut self, body: &'a Body, base: usize) -> Outcome {
        deep(|| self.eval(&body.op, base))
    }

    /// Only the folding of a constant meets a body that is still being compiled.
    #[cold]
    fn unfinished(&mut self) -> Outcome {
        Err(self.give_up(Diagnostic::new("this function is not compiled yet").into()))
    }

    /// A recursion on unknowns need never reach a base case, so it is cut short with an unknown.
    #[cold]
    fn too_deep(&mut self, base: usize) -> Outcome<Option<Datum>> {
        if self.stack[base..].iter().any(|&argument| self.store.is_vague(argument)) {
            self.stack.truncate(base);
            return Ok(Some(self.store.unknown(&Sort::Unknown)));
        }
        if self.calls < MAX_CALLS {
            return Ok(None);
        }
        Err(self.give_up(self.data.endless(self.site, &format!("{MAX_CALLS} nested calls"))))
    }

    /// What the equations of `callee` make of `arguments`, if it has any for so many.
    pub(super) fn rewrite(&mut self, callee: Callee, arguments: &[Datum]) -> Option<Outcome> {
        let body = *self.program.equations.get(&(callee, arguments.len()))?;
        let base = self.stack.len();
        self.stack.extend_from_slice(arguments);
        Some(self.call(body, base))
    }

    /// `function(arguments)`, with the arguments of all pairs of brackets.
    #[inline(never)]
    pub(super) fn call_on(&mut self, function: FunctionId, arguments: &[Datum]) -> Outcome {
        if let [only] = arguments
            && let Some(selected) = self.select(function, *only)
        {
            return Ok(selected);
        }
        self.rewrite(Callee::Function(function), arguments).unwrap_or_else(|| self.build(function, arguments))
    }

    /// The result, if `function` is a projection or recogniser that has one for `x`.
    #[inline(always)]
    pub(super) fn select(&self, function: FunctionId, x: Datum) -> Option<Datum> {
        let node = Some(self.store.node(x)).filter(|node| node.kind == NodeKind::Struct)?;
        match &self.data[function].role {
            Role::Recogniser(wanted) => Some((node.head == wanted.0).into()),
            Role::Projection(fields) => {
                let position = fields.iter().find(|field| field.0.0 == node.head)?.1;
                self.store.parts(x).get(position).copied()
            }
            _ => None,
        }
    }

    /// `function(arguments)`, where no equation applies.
    pub(super) fn build(&mut self, function: FunctionId, arguments: &[Datum]) -> Outcome {
        let data = self.data;
        if !matches!(data[function].role, Role::Struct | Role::Cons) {
            let result = data[function].result(arguments.len());
            if !matches!(result, Sort::Function(..)) && arguments.iter().any(|&one| self.store.is_vague(one))
            {
                return Ok(self.store.unknown(result));
            }
            if data.is_strict() {
                let values = Vec::from_iter(arguments.iter().map(|&one| self.value(one)));
                return Err(self.fail(data.unmatched(function, &values, self.site)));
            }
        }
        let term = self.store.term(data, function, arguments);
        self.admit(term, self.site)
    }

    pub(super) fn apply(&mut self, function: Datum, arguments: &[Datum]) -> Outcome {
        let head = self.store.node(function).head;
        match self.store.kind(function) {
            NodeKind::Closure => {
                let (base, state) = (self.stack.len(), &mut **self);
                state.stack.extend(state.store.parts(function).iter().chain(arguments));
                self.call(self.program.lambdas[head as usize], base)
            }
            NodeKind::Term => {
                let all: Parts = self.store.parts(function).iter().chain(arguments).copied().collect();
                self.call_on(FunctionId(head), &all)
            }
            NodeKind::Of(Operation::Update) => match self.find(arguments[0], function)? {
                KeyPlace::At(index) => Ok(self.store.parts(function)[index + 1]),
                KeyPlace::Absent => deep(|| self.apply(self.store.parts(function)[0], arguments)),
                KeyPlace::Undecided => self.stuck(Operation::Apply, &[function, arguments[0]]),
            },
            _ => self.stuck(Operation::Apply, &[&[function], arguments].concat()),
        }
    }

    /// `function[x -> y]`. No entry of an update repeats what the function under it gives.
    pub(super) fn update(&mut self, function: Datum, x: Datum, y: Datum) -> Outcome {
        if self.store.is_vague(x) {
            return self.stuck(Operation::Update, &[function, x, y]);
        }
        let mut parts = Parts::from_slice(&[function]);
        if self.store.kind(function) == NodeKind::Of(Operation::Update) {
            match self.find(x, function)? {
                KeyPlace::At(index) => {
                    parts = self.store.parts(function).into();
                    parts.drain(index..index + 2);
                }
                KeyPlace::Absent => parts = self.store.parts(function).into(),
                KeyPlace::Undecided => {}
            }
        }
        let old = self.catch(|this| this.apply(parts[0], &[x]))?;
        if old.ok().filter(|&old| !self.store.is_vague(old)) != Some(y) {
            let before = parts[1..].iter().step_by(2).take_while(|&&key| key < x).count();
            parts.insert_from_slice(1 + 2 * before, &[x, y]);
        }
        Ok(if parts.len() == 1 { parts[0] } else { self.store.of(Operation::Update, &parts) })
    }
}
