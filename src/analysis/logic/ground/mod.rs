//! Works the data out of a formula, as far as a play asks for it.
//!
//! An *instance* is a part of the formula with values for its variables. It knows labels but no states,
//! so each condition is evaluated once, however many states ask.
//!
//! Data that has no value is no error yet, but an instance that is [`Grounded::Unknown`]. It only becomes
//! one if the verdict depends on it.

mod alphabet;
mod fit;
mod quantify;
mod range;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::alphabet::ParsedLabels;
use self::range::ValueSource;
use super::form::{FixpointId, Form, FormNode, NodeId, TermId, Variable};
use super::game::Player;
use crate::base::error::Diagnostic;
use crate::base::limits::{Limit, Limits, deep};
use crate::data::{Code, Datum, Fault, Machine, Value};
use crate::semantics::System;
use crate::system::lts::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Instance(u32);

/// Values are those of the live variables, in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Grounded {
    Won(Player),
    Unknown(Diagnostic),
    Junction(Player, Rc<[Instance]>),
    /// Its [`body`](Instances::body) follows.
    Fixpoint(FixpointId, Box<[Datum]>),
    /// The player takes a step, and [`after`](Instances::after) its label follows at its target.
    Step(Player, NodeId, Box<[Datum]>),
    /// A quantifier, for which the player picks the label of a step without taking it. The last field
    /// is the step just taken, if that still matters.
    Enabled(Player, NodeId, Box<[Datum]>, Label),
}

impl Instance {
    fn won_by(player: Player) -> Self {
        Self(player as u32)
    }

    /// Who has won, if that is the same in every state.
    pub(super) fn winner(self) -> Option<Player> {
        [Player::Prover, Player::Refuter].get(self.0 as usize).copied()
    }
}

struct ChosenValue {
    variable: Variable,
    value: Datum,
    /// What the body of the quantifier comes to with it.
    outcome: Instance,
}

/// The instances of one formula on one system.
pub(super) struct Instances<'a> {
    pub(super) form: &'a Form,
    pub(super) limits: &'a Limits,
    machine: Machine,
    alphabet: ParsedLabels,
    /// By label, once it has been asked for.
    representatives: Vec<Option<Label>>,
    /// The first label that the formula does not name.
    unnamed: Option<Label>,
    shapes: IndexSet<Grounded, FxBuildHasher>,
    /// What follows an instance, after a label or after [`Label::TAU`] if it needs none.
    sequels: FxHashMap<(Instance, Label), Instance>,
    /// Stands for any value that no label shows. It fits no action, and has no other properties.
    stranger: Datum,
    /// By term.
    codes: Vec<Code>,
    live: FxHashMap<NodeId, Rc<[Variable]>>,
    ranges: FxHashMap<NodeId, Rc<ValueSource>>,
    /// The value of each variable, in the instance that is being worked out.
    values: Vec<Datum>,
    /// The step just taken, likewise.
    taken: Label,
    /// The choices of values that mattered there, in order.
    choices: Vec<ChosenValue>,
    /// Whether a quantifier needed all labels, and the system was not yet complete.
    pub(super) lacks_labels: bool,
}

impl<'a> Instances<'a> {
    pub(super) fn new(form: &'a Form, limits: &'a Limits) -> Self {
        let mut machine = Machine::new(&form.data, limits);
        Self {
            codes: form.terms.iter().map(|term| machine.compile(&term.expr, form.variables.len())).collect(),
            shapes: [Grounded::Won(Player::Prover), Grounded::Won(Player::Refuter)].into_iter().collect(),
            values: vec![Datum::FALSE; form.variables.len()],
            // No argument in a label leaves a bracket open.
            stranger: machine.intern(&Value::named("(stranger", [])),
            form,
            limits,
            machine,
            alphabet: ParsedLabels::default(),
            representatives: Vec::new(),
            unnamed: None,
            sequels: FxHashMap::default(),
            live: FxHashMap::default(),
            ranges: FxHashMap::default(),
            taken: Label::TAU,
            choices: Vec::new(),
            lacks_labels: false,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.shapes.len()
    }

    pub(super) fn root(&mut self) -> Instance {
        self.intern(Grounded::Fixpoint(self.form.root, Box::default()))
    }

    pub(super) fn shape(&self, instance: Instance) -> &Grounded {
        &self.shapes[instance.0 as usize]
    }

    pub(super) fn body(&mut self, system: &System, fixpoint: Instance) -> Result<Instance, Limit> {
        self.after(system, fixpoint, Label::TAU)
    }

    #[inline]
    pub(super) fn after(
        &mut self,
        system: &System,
        instance: Instance,
        label: Label,
    ) -> Result<Instance, Limit> {
        let label = self.representative(system, label);
        if let Some(&known) = self.sequels.get(&(instance, label)) {
            return Ok(known);
        }
        let sequel = self.unfold(system, instance, label)?;
        self.sequels.insert((instance, label), sequel);
        Ok(sequel)
    }

    /// The values in `instance`, and those that `chooser` picks for it to come out as it does after `label`.
    /// What the other player has picked is left out. A variable without a value has one that no label shows.
    pub(super) fn bindings(
        &mut self,
        system: &System,
        instance: Instance,
        label: Option<Label>,
        chooser: Player,
    ) -> Result<Vec<(Variable, Option<Value>)>, Limit> {
        let outcome = label.map(|label| self.unfold(system, instance, label)).transpose()?;
        let held = self.restore(instance);
        let held = held.iter().map(|&variable| (variable, self.values[variable]));
        let chosen =
            self.choices.iter().filter(|it| Some(it.outcome) == outcome).map(|it| (it.variable, it.value));
        // Of several values that do, the first counts, as it comes last here.
        let all = held
            .chain(chosen.rev())
            .filter(|&(variable, _)| self.form.choosers.get(&variable) != Some(&!chooser));
        let value = |datum| (datum != self.stranger).then(|| self.machine.value(datum));
        Ok(all.map(|(variable, datum)| (variable, value(datum))).collect())
    }

    #[inline(never)]
    fn unfold(&mut self, system: &System, instance: Instance, label: Label) -> Result<Instance, Limit> {
        self.restore(instance);
        self.choices.clear();
        self.taken = label;
        match *self.shape(instance) {
            Grounded::Fixpoint(id, _) => self.ground(system, self.form[id].body),
            Grounded::Step(_, node, _) => {
                let FormNode::Modality(_, body, _) = self.form[node] else {
                    unreachable!("a step is a modality")
                };
                self.ground(system, body)
            }
            Grounded::Enabled(_, node, _, taken) => {
                self.taken = taken;
                self.quantify(system, node, Some(label))
            }
            _ => unreachable!("nothing follows the other shapes"),
        }
    }

    /// Gives the variables the values that they have in `instance`, and tells which those are.
    fn restore(&mut self, instance: Instance) -> Rc<[Variable]> {
        let (node, held) = match self.shape(instance) {
            Grounded::Fixpoint(id, held) => (self.form[*id].body, held.clone()),
            Grounded::Step(_, node, held) | Grounded::Enabled(_, node, held, _) => (*node, held.clone()),
            _ => unreachable!("the other shapes have no values"),
        };
        let live = self.live(node);
        live.iter().zip(held).for_each(|(&variable, datum)| self.values[variable] = datum);
        live
    }

    fn live(&mut self, node: NodeId) -> Rc<[Variable]> {
        self.live.entry(node).or_insert_with(|| self.form.live(node).into()).clone()
    }

    fn held(&mut self, node: NodeId) -> Box<[Datum]> {
        self.live(node).iter().map(|&variable| self.values[variable]).collect()
    }

    fn intern(&mut self, shape: Grounded) -> Instance {
        Instance(self.shapes.insert_full(shape).0 as u32)
    }

    /// The instance of `node` for the present values, down to the next steps and fixed points.
    fn ground(&mut self, system: &System, node: NodeId) -> Result<Instance, Limit> {
        let form = self.form;
        let won = |player: Player| move |truth| Instance::won_by(if truth { player } else { !player });
        let grounded = deep(|| match &form[node] {
            FormNode::Won(player) => Ok(Instance::won_by(*player)),
            FormNode::Val(player, term) => {
                self.code(*term).and_then(|code| self.machine.holds(code, &self.values)).map(won(*player))
            }
            FormNode::Fits(player, atom) => {
                self.fits(system, &form.atoms[*atom], self.taken).map(won(*player))
            }
            FormNode::Junction(player, operands) => {
                Ok(self.junction(*player, operands, |this, &operand| this.ground(system, operand))?)
            }
            FormNode::Quantifier(..) => Ok(self.quantify(system, node, None)?),
            FormNode::Modality(player, ..) => {
                let held = self.held(node);
                Ok(self.intern(Grounded::Step(*player, node, held)))
            }
            FormNode::Idle(body) => {
                let taken = std::mem::replace(&mut self.taken, Label::TAU);
                let grounded = self.ground(system, *body);
                self.taken = taken;
                Ok(grounded?)
            }
            FormNode::Enter(id, arguments) | FormNode::Recur(id, arguments) => self.call(*id, arguments),
        });
        grounded.or_else(|fault| self.unknown(fault))
    }

    fn unknown(&mut self, fault: Fault) -> Result<Instance, Limit> {
        match fault {
            Fault::Input(fault) | Fault::Unbounded(fault) => Ok(self.intern(Grounded::Unknown(fault))),
            Fault::Limit(limit) => Err(*limit),
        }
    }

    fn call(&mut self, id: FixpointId, arguments: &[TermId]) -> Result<Instance, Fault> {
        let fixpoint = &self.form[id];
        let live = self.live(fixpoint.body);
        let value = |&variable: &Variable| match fixpoint.parameters.iter().position(|&it| it == variable) {
            Some(at) => self.evaluate(arguments[at]),
            None => Ok(self.values[variable]),
        };
        let held = live.iter().map(value).collect::<Result<_, _>>()?;
        Ok(self.intern(Grounded::Fixpoint(id, held)))
    }

    fn evaluate(&mut self, term: TermId) -> Result<Datum, Fault> {
        self.code(term).and_then(|code| self.machine.eval(code, &self.values))
    }

    /// The code of `term`, if it can run on the present values.
    fn code(&self, term: TermId) -> Result<Code, Fault> {
        self.check_known(self.form.terms[term].variables.iter().copied()).map(|()| self.codes[term])
    }

    fn check_known(&self, mut variables: impl Iterator<Item = Variable>) -> Result<(), Fault> {
        variables.find(|&it| self.values[it] == self.stranger).map_or(Ok(()), |it| Err(self.unbounded(it)))
    }

    /// The choice of `player` among what `ground` makes of the `options`, up to the first that wins.
    fn junction<T>(
        &mut self,
        player: Player,
        options: impl IntoIterator<Item = T>,
        mut ground: impl FnMut(&mut Self, T) -> Result<Instance, Limit>,
    ) -> Result<Instance, Limit> {
        let mut operands = Vec::new();
        for option in options {
            let operand = ground(self, option)?;
            match self.shape(operand) {
                Grounded::Won(winner) if *winner == player => return Ok(operand),
                Grounded::Won(_) => {}
                Grounded::Junction(inner, others) if *inner == player => operands.extend(others.iter()),
                _ => operands.push(operand),
            }
        }
        operands.sort_unstable();
        operands.dedup();
        Ok(match operands[..] {
            [] => Instance::won_by(!player),
            [only] => only,
            _ => self.intern(Grounded::Junction(player, operands.into())),
        })
    }
}
