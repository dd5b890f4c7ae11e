//! Puts the steps of a state together from those of its local states, by the rules that are known.

use smallvec::SmallVec;

use super::{FiringRule, FlatNetwork, Inquiry, Local, LocalStep, Other, WAITS};
use crate::semantics::engine::ActionId;
use crate::semantics::explorer::{Successors, Write};
use crate::semantics::layout::{self, slot};

impl FlatNetwork {
    /// The steps of `state`, unless a local state is not prepared or there are questions to add to `open`.
    #[inline]
    pub(in crate::semantics::layout) fn known_steps(
        &self,
        state: &[u32],
        out: &mut Successors,
        open: &mut Vec<Inquiry>,
    ) -> Option<bool> {
        let mut locals = SmallVec::<[&Local; 32]>::with_capacity(self.components.len());
        let (mut silent, mut terminates) = (SmallVec::new(), true);
        for (seat, component) in self.components.iter().enumerate() {
            let local = &component.locals[slot(state, seat + 1) as usize];
            if local.era != self.era {
                return None;
            }
            terminates &= local.terminates;
            if !local.silent.is_empty() {
                silent.push(seat as u32);
            }
            locals.push(local);
        }
        let mut firing =
            Firing { network: self, state, locals: &locals, silent, writes: SmallVec::new(), out, open };
        // Most rules lack a partner. Sifting them without a branch spares the processor's wrong guesses.
        let (mut likely, mut count) = ([None; 32], 0);
        for ((local, component), slot) in locals.iter().zip(&self.components).zip(1..) {
            if local.ports & component.starters == 0 {
                continue;
            }
            for step in &local.steps {
                for rule in &component.ports[step.port as usize].rules {
                    likely[count] = Some((rule, slot, step));
                    count += usize::from(locals[rule.witness.seat as usize].may_have(rule.witness.port));
                    if count == likely.len() {
                        firing.try_rules(&likely[..std::mem::take(&mut count)]);
                    }
                }
            }
        }
        firing.try_rules(&likely[..count]);
        firing.with_silent(ActionId::EMPTY.0, 0);
        (firing.open.is_empty() && self.limits.poll().is_ok()).then_some(terminates)
    }
}

/// Puts the steps of one state together.
struct Firing<'a> {
    network: &'a FlatNetwork,
    state: &'a [u32],
    locals: &'a [&'a Local],
    /// The seats that have silent steps.
    silent: SmallVec<[u32; 8]>,
    /// Those of the step so far.
    writes: SmallVec<[Write; 8]>,
    out: &'a mut Successors,
    open: &'a mut Vec<Inquiry>,
}

impl Firing<'_> {
    fn try_rules(&mut self, rules: &[Option<(&FiringRule, u32, &LocalStep)>]) {
        rules.iter().flatten().for_each(|&(rule, slot, own)| self.try_rule(rule, slot, own));
    }

    #[inline(always)]
    fn try_rule(&mut self, rule: &FiringRule, slot: u32, own: &LocalStep) {
        let is_plain = rule.offer.is_none() && self.silent.is_empty();
        match rule.others[..] {
            [] if is_plain => self.out.push(rule.deed, [(slot, own.target, own.route)]),
            [other] if is_plain => {
                for step in self.locals[other.seat as usize].by(other.port) {
                    self.out.push(
                        rule.deed,
                        [(slot, own.target, own.route), (other.seat + 1, step.target, step.route)],
                    );
                }
            }
            ref others if others.iter().all(|it| self.locals[it.seat as usize].may_have(it.port)) => {
                self.fire(rule, slot, own)
            }
            _ => {}
        }
    }

    fn fire(&mut self, rule: &FiringRule, slot: u32, own: &LocalStep) {
        if rule.others.iter().any(|it| self.locals[it.seat as usize].by(it.port).next().is_none()) {
            return;
        }
        self.writes.extend((own.target != WAITS).then_some((slot, own.target, own.route)));
        if let Some(offer) = rule.offer {
            let waiting = self.network.offers[offer as usize].parts.iter().filter(|(port, _)| port.waits);
            let locals = waiting.map(|(port, _)| layout::slot(self.state, port.seat as usize + 1));
            let (question, given): (Inquiry, _) =
                ([offer].into_iter().chain(locals).collect(), self.writes.len());
            match self.network.outcomes.get(&question) {
                Some(outcomes) => outcomes.iter().for_each(|outcome| {
                    self.writes.extend_from_slice(&outcome.writes);
                    self.with_others(outcome.deed, &rule.others);
                    self.writes.truncate(given);
                }),
                None => self.open.push(question),
            }
        } else {
            self.with_others(rule.deed, &rule.others);
        }
        self.writes.clear();
    }

    /// Goes on with each step of each of `others` that does not wait; those that do come last.
    fn with_others(&mut self, deed: u32, others: &[Other]) {
        let Some(other) = others.first().filter(|other| !other.waits) else {
            return self.with_silent(deed, 0);
        };
        for step in
            self.locals[other.seat as usize].by(other.port).take_while(|_| self.network.limits.poll().is_ok())
        {
            self.writes.push((other.seat + 1, step.target, step.route));
            self.with_others(deed, &others[1..]);
            self.writes.pop();
        }
    }

    /// Adds the step so far, alone and with any silent steps of the seats from number `first` of those on.
    fn with_silent(&mut self, deed: u32, first: usize) {
        if !self.writes.is_empty() {
            self.out.push(deed, self.writes.iter().copied());
        }
        for at in first..self.silent.len() {
            let seat = self.silent[at];
            if self.writes.iter().all(|write| write.0 != seat + 1) && self.network.limits.poll().is_ok() {
                for &(target, route) in &self.locals[seat as usize].silent {
                    self.writes.push((seat + 1, target, route));
                    self.with_silent(deed, at + 1);
                    self.writes.pop();
                }
            }
        }
    }
}
