//! What a play comes to: its steps, the values chosen on the way, and what is so where it ends.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::Review;
use super::play::{Play, steps};
use crate::analysis::check::Run;
use crate::analysis::logic::form::{FormNode, Variable};
use crate::analysis::logic::ground::{Grounded, Instance};
use crate::analysis::logic::turn::{GameMove, Locus, MoveList, Taken, Turn};
use crate::base::limits::{Limit, deep};
use crate::base::source::Span;
use crate::data::{Name, Value};
use crate::system::lts::{Label, State, Step};

/// A run that shows the verdict, as far as one run can.
#[derive(Clone, Debug, Default)]
pub(crate) struct Explanation {
    pub(crate) run: Run,
    /// The last value of each variable on the run. One without a value may have any that no label shows.
    pub(crate) values: Vec<(Name, Option<Value>)>,
    /// Modalities as they are written, each with its truth where the stem ends.
    pub(crate) facts: Vec<(String, bool)>,
    /// Whether the run is the whole reason. If not, the reason branches where it ends.
    pub(crate) is_enough: bool,
}

/// The modalities that the winner wins in one state, with the step that wins one on the spot.
#[derive(Default)]
pub(super) struct Finale {
    modalities: Vec<(Instance, Option<Taken>)>,
}

impl Finale {
    /// The step that ends the run, if there is nothing else to it.
    pub(super) fn last_step(&self) -> Option<Taken> {
        if let [(_, step)] = self.modalities[..] { step } else { None }
    }
}

impl Review<'_, '_> {
    pub(in crate::analysis::logic) fn explanation(&mut self) -> Result<Explanation, Limit> {
        let Play { stem, cycle } = self.play()?;
        let stem = self.with_few_switches(stem)?;
        let start = self.product.place(0);
        let end = stem.last().map_or(start, |last| last.to);
        let ending = if cycle.is_empty() { self.ending(end)? } else { Finale::default() };
        let vertex = self.product.vertex(end);
        let is_enough = !cycle.is_empty() || self.product.game.moves(vertex).is_empty();
        let last_step = ending.last_step().filter(|_| is_enough);
        let mut values = self.values(stem.iter().chain(&cycle), &ending)?;
        let form = self.product.instances.form;
        if !is_enough && steps(&stem).is_empty() {
            // The parameters have only their initial values.
            values.retain(|variable, _| form.choosers.contains_key(variable));
        }
        // Of two variables with one name, the later counts.
        let named: IndexMap<_, _> =
            values.into_iter().map(|(it, value)| (form.variables[it].name.clone(), value)).collect();
        let values = named.into_iter().collect();
        let facts = if last_step.is_none() { self.facts(&ending) } else { Vec::new() };

        let (mut stem, mut cycle) = (steps(&stem), steps(&cycle));
        stem.extend(last_step.map(|it| it.step));
        tighten(start.state, &mut stem, &mut cycle);
        Ok(Explanation { run: Run::new(self.system, &stem, &cycle), values, facts, is_enough })
    }

    /// The last value that each variable has in `moves` from the start, and then in their `ending`.
    fn values<'m>(
        &mut self,
        moves: impl Iterator<Item = &'m GameMove>,
        ending: &Finale,
    ) -> Result<BTreeMap<Variable, Option<Value>>, Limit> {
        // The instances that hold values, each with the label for which it is unfolded.
        let mut stations = vec![(self.product.place(0).instance, Some(Label::TAU))];
        for GameMove { to, taken } in moves {
            stations.extend(taken.map(|it| (it.modality, Some(it.step.label))));
            if let Grounded::Fixpoint(..) = self.product.instances.shape(to.instance) {
                stations.push((to.instance, Some(Label::TAU)));
            }
        }
        stations.extend(
            ending.modalities.iter().map(|&(modality, taken)| (modality, taken.map(|it| it.step.label))),
        );
        let mut values = BTreeMap::new();
        for (instance, label) in stations {
            values.extend(self.product.instances.bindings(
                self.system,
                instance,
                label,
                self.victory.winner,
            )?);
        }
        Ok(values)
    }

    /// The text and the truth of the modalities in `ending`, without those that are part of another.
    fn facts(&self, ending: &Finale) -> Vec<(String, bool)> {
        let (instances, form) = (&self.product.instances, self.product.instances.form);
        let origin = |&(modality, _): &(Instance, _)| {
            let Grounded::Step(_, node, _) = *instances.shape(modality) else { return None };
            if let FormNode::Modality(_, _, origin) = form[node] { Some(origin) } else { None }
        };
        let origins = ending.modalities.iter().filter_map(origin).collect_vec();
        let is_inner =
            |span: Span| origins.iter().any(|it| it.span.start < span.start && span.end <= it.span.end);
        let outermost = origins.iter().filter(|it| !is_inner(it.span));
        outermost
            .map(|it| (form.text(it.span).to_owned(), it.advocate == self.victory.winner))
            .unique()
            .collect()
    }

    /// Why the winner wins at `place`, where the loser has the turn or the play is over.
    pub(super) fn ending(&mut self, place: Locus) -> Result<Finale, Limit> {
        let (mut ending, instance) =
            (Finale::default(), self.product.instances.unfolded(self.system, place.instance)?);
        self.add_reasons(Locus { instance, ..place }, &mut ending)?;
        Ok(ending)
    }

    fn add_reasons(&mut self, place: Locus, ending: &mut Finale) -> Result<(), Limit> {
        let (winner, mut options) = (self.victory.winner, MoveList::default());
        match *self.product.instances.shape(place.instance) {
            Grounded::Step(..) => {
                self.product.instances.collect(self.system, place, &mut options)?;
                ending.modalities.push((place.instance, options.decisive.pop().map(|(_, taken)| taken)));
            }
            Grounded::Junction(player, _) | Grounded::Enabled(player, ..) => {
                for instance in self.product.instances.operands(self.system, place)? {
                    let operand = Locus { instance, ..place };
                    if player != winner {
                        deep(|| self.add_reasons(operand, ending))?;
                    } else if self.product.instances.collect(self.system, operand, &mut options)?
                        == Turn::Won(winner)
                    {
                        return deep(|| self.add_reasons(operand, ending));
                    }
                }
            }
            Grounded::Won(_) | Grounded::Unknown(_) | Grounded::Fixpoint(..) => {}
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
