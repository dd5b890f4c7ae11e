//! What a play comes to: its steps, the values chosen on the way, and what is so where it ends.

use indexmap::IndexMap;
use itertools::Itertools;

use super::Witness;
use super::play::Play;
use crate::data::{Name, Value};
use crate::limits::{Limit, deep};
use crate::logic::form::Node;
use crate::logic::ground::{Instance, Shape};
use crate::logic::product::{Move, Options, Place, Taken, Turn};
use crate::lts::{Label, State, Step};

/// A run that shows the verdict, as far as one run can.
#[derive(Clone, Debug, Default)]
pub(crate) struct Explanation {
    pub(crate) stem: Vec<Step>,
    /// It starts and ends where the stem ends.
    pub(crate) cycle: Vec<Step>,
    /// The last value of each variable on the run. One without a value may have any that no label shows.
    pub(crate) values: Vec<(Name, Option<Value>)>,
    /// Modalities as they are written, each with its truth where the stem ends.
    pub(crate) facts: Vec<(String, bool)>,
    /// Whether the run is the whole reason. If not, the reason branches where it ends.
    pub(crate) is_enough: bool,
}

/// The modalities that the winner wins in one state, with the step that wins one on the spot.
#[derive(Default)]
pub(super) struct Ending {
    modalities: Vec<(Instance, Option<Taken>)>,
}

impl Ending {
    /// The step that ends the run, if there is nothing else to it.
    pub(super) fn last_step(&self) -> Option<Taken> {
        if let [(_, step)] = self.modalities[..] { step } else { None }
    }
}

impl Witness<'_, '_> {
    pub(in crate::logic) fn explanation(&mut self) -> Result<Explanation, Limit> {
        let Play { stem, cycle } = self.play()?;
        let (start, form, winner) = (self.product.place(0), self.product.instances.form, self.victory.winner);
        let end = stem.last().map_or(start, |last| last.to);
        let ending = if cycle.is_empty() { self.ending(end)? } else { Ending::default() };
        let vertex = self.product.vertex(end);
        let is_enough = !cycle.is_empty() || self.product.game.moves(vertex).is_empty();
        let last_step = ending.last_step().filter(|_| is_enough);

        let mut stations = vec![(start.instance, Some(Label::TAU))];
        for Move { to, taken } in stem.iter().chain(&cycle) {
            stations.extend(taken.map(|it| (it.modality, Some(it.step.label))));
            stations.extend(
                matches!(self.product.instances.shape(to.instance), Shape::Fixpoint(..))
                    .then_some((to.instance, Some(Label::TAU))),
            );
        }
        stations.extend(
            ending.modalities.iter().map(|(modality, taken)| (*modality, taken.map(|it| it.step.label))),
        );
        let mut values = IndexMap::new();
        for (instance, label) in stations {
            let bindings = self.product.instances.bindings(self.system, instance, label, winner)?;
            values.extend(
                bindings.into_iter().map(|(variable, value)| (form.variables[variable].name.clone(), value)),
            );
        }

        let fact = |&(modality, _): &(Instance, _)| match *self.product.instances.shape(modality) {
            Shape::Step(_, node, _) => match form[node] {
                Node::Modality(_, _, origin) => Some(origin),
                _ => None,
            },
            _ => None,
        };
        let origins = ending.modalities.iter().filter(|_| last_step.is_none()).filter_map(fact).collect_vec();
        let is_outermost = |span: crate::syntax::Span| {
            !origins.iter().any(|it| it.span.start < span.start && span.end <= it.span.end)
        };
        let facts = origins.iter().filter(|it| is_outermost(it.span));
        let facts = facts.map(|it| (form.text(it.span).to_owned(), it.advocate == winner)).unique().collect();

        let steps = |moves: &[Move]| moves.iter().filter_map(|it| Some(it.taken?.step)).collect_vec();
        let (mut stem, mut cycle) = (steps(&stem), steps(&cycle));
        stem.extend(last_step.map(|it| it.step));
        tighten(start.state, &mut stem, &mut cycle);
        Ok(Explanation { stem, cycle, values: values.into_iter().collect(), facts, is_enough })
    }

    /// Why the winner wins at `place`, where the loser has the turn or the play is over.
    pub(super) fn ending(&mut self, place: Place) -> Result<Ending, Limit> {
        let (mut ending, instance) = (Ending::default(), self.product.unfolded(self.system, place.instance)?);
        self.add_reasons(Place { instance, ..place }, &mut ending)?;
        Ok(ending)
    }

    fn add_reasons(&mut self, place: Place, ending: &mut Ending) -> Result<(), Limit> {
        let (winner, mut options) = (self.victory.winner, Options::default());
        match *self.product.instances.shape(place.instance) {
            Shape::Step(..) => {
                self.product.collect(self.system, place, &mut options)?;
                ending.modalities.push((place.instance, options.decisive.pop().map(|(_, taken)| taken)));
            }
            Shape::Junction(player, _) | Shape::Enabled(player, ..) => {
                for instance in self.product.operands(self.system, place)? {
                    let operand = Place { instance, ..place };
                    if player != winner {
                        deep(|| self.add_reasons(operand, ending))?;
                    } else if self.product.collect(self.system, operand, &mut options)? == Turn::Won(winner) {
                        return deep(|| self.add_reasons(operand, ending));
                    }
                }
            }
            Shape::Won(_) | Shape::Unknown(_) | Shape::Fixpoint(..) => {}
        }
        Ok(())
    }
}

/// Makes the same endless run of a shorter cycle and a shorter stem, if it can.
fn tighten(initial: State, stem: &mut Vec<Step>, cycle: &mut Vec<Step>) {
    let Some(period) = (1..=cycle.len())
        .find(|&it| cycle.len().is_multiple_of(it) && cycle[it..] == cycle[..cycle.len() - it])
    else {
        return;
    };
    cycle.truncate(period);
    // Going back from where they meet, both take the same step from the same state.
    let stem_states = stem.iter().rev().skip(1).map(|step| step.target).chain([initial]);
    let backwards = cycle.iter().rev().cycle();
    let cycle_states = backwards.clone().skip(1).map(|step| step.target);
    let shared = stem
        .iter()
        .rev()
        .zip(stem_states)
        .zip(backwards.zip(cycle_states))
        .take_while(|(a, b)| a == b)
        .count();
    stem.truncate(stem.len() - shared);
    cycle.rotate_right(shared % period);
}
