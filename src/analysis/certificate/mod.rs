//! Certificates: a verdict with a witness that can be checked without trusting how it was found.
//!
//! A witness is accepted only by [`bisimulation`], [`simulation`] and [`logic`]. They follow the
//! definitions, and use none of the algorithms in `equivalence`.

mod bisimulation;
mod explored;
mod file;
mod logic;
mod simulation;
#[cfg(test)]
mod tests;

use itertools::Itertools;

use self::explored::{Explored, Fingerprint};
use crate::analysis::comparison::{Model, compare, enough_for};
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::inclusion::Sight;
use crate::system::equivalence::{Correspondence, Equivalence, Method, Pair, Relation, Verdict};
use crate::system::formula::Formula;
use crate::system::label::Hiding;
use crate::system::lts::Lts;

/// A claim about two systems, with a witness that a small checker accepts or rejects.
///
/// It displays as the text of its file.
///
/// ```
/// use bisim::{Certificate, Limits, Preorder, Spec};
///
/// let spec = Spec::parse("example", "proc Late = a . (b + c); Early = a . b + a . c;")?;
/// let (late, early) = (spec.process("late", "Late")?, spec.process("early", "Early")?);
/// let limits = Limits::default();
/// let file = Certificate::new(early.clone(), late.clone(), Preorder::Simulation, &limits)?.to_string();
///
/// let certificate = Certificate::parse("file", &file)?;
/// assert!(certificate.claims_related());
/// assert_eq!(certificate.flaw(early.clone(), late.clone(), &limits)?, None);
/// assert!(certificate.flaw(late, early, &limits)?.is_some());
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Certificate {
    relation: Relation,
    /// What is hidden on both sides first.
    hiding: Hiding,
    grounds: Grounds,
}

#[derive(Clone, Debug)]
enum Grounds {
    Related(Listing, Numbers),
    /// It is true of the left and false of the right.
    Different(Formula),
}

/// A relation between the states of two systems.
#[derive(Clone, Debug)]
struct Listing {
    /// The class of each state of the left, and of the right.
    classes: [Vec<u32>; 2],
    /// As in a [`Correspondence`].
    pairs: Vec<[u32; 2]>,
}

/// How the writer numbered the states of a process. Another release may do it differently.
#[derive(Clone, Debug)]
enum Numbers {
    /// They were the closed terms, in some breadth-first order.
    Version1,
    /// A side that was no process has none.
    Fingerprints([Option<Fingerprint>; 2]),
}

impl Certificate {
    /// Compares `left` with `right`, and certifies the verdict, whichever it is.
    ///
    /// There are certificates for strong, branching, divergence-preserving branching and weak
    /// bisimilarity, and for the simulations, both as preorders and as equivalences.
    ///
    /// # Errors
    /// [`Error::Input`] for any other relation, and [`Error::Limit`] if a limit comes before the witness.
    pub fn new(
        left: impl Into<Model>,
        right: impl Into<Model>,
        relation: impl Into<Relation>,
        limits: &Limits,
    ) -> Result<Self> {
        let (models, relation) = ([left.into(), right.into()], relation.into());
        Self::check_offered(relation)?;
        let verdict = compare(models[0].clone(), models[1].clone(), relation, limits)?;
        Self::of_verdict(&verdict, models, relation, Hiding::default(), limits)
    }

    /// Certifies the `verdict` that `models` got after `hiding`.
    pub(crate) fn of_verdict(
        verdict: &Verdict,
        models: [Model; 2],
        relation: Relation,
        hiding: Hiding,
        limits: &Limits,
    ) -> Result<Self> {
        let grounds = match verdict {
            Verdict::Undecided(undecided) => return Err(undecided.limit().clone().into()),
            Verdict::Different(difference) => Grounds::Different(difference.formula_or_limit()?.clone()),
            Verdict::Related => {
                let sides = Explored::both(models, false, limits)?;
                let numbers = Numbers::Fingerprints(sides.each_ref().map(Explored::fingerprint_of_process));
                let (pair, left_states) = side_by_side(sides, &hiding)?;
                let lost = || Error::Internal("the verdict has no witness".to_owned());
                Grounds::Related(
                    Listing::find(&pair, left_states, relation, limits)?.ok_or_else(lost)?,
                    numbers,
                )
            }
        };
        Ok(Self { relation, hiding, grounds })
    }

    /// Fails unless the checker knows the rules of `relation`.
    pub(crate) fn check_offered(relation: Relation) -> Result<(), Diagnostic> {
        let is_offered = |&kernel: &Equivalence| match kernel.definition().method {
            _ if kernel == Relation::from(kernel).preserved_by() => true,
            Method::Bisimilarity(rules) => !rules.rooted && !rules.divergence,
            Method::Inclusion(rules) => {
                rules.defence.is_simulation() && matches!(rules.sight, Sight::Steps | Sight::Offers)
            }
        };
        if is_offered(&relation.kernel()) {
            return Ok(());
        }
        let alike = Equivalence::all().filter(|it| !relation.is_preorder() || it.preorder().is_some());
        Err(Diagnostic::new(format!("there are no certificates for `{}`", relation.kernel()))
            .with_help(format!("choose from {}", alike.filter(is_offered).join(", "))))
    }

    /// The relation that the claim is about.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// Whether the claim is that the relation holds, or else that it does not.
    pub fn claims_related(&self) -> bool {
        matches!(self.grounds, Grounds::Related(..))
    }

    #[cfg(feature = "cli")]
    pub(crate) fn hiding(&self) -> &Hiding {
        &self.hiding
    }

    /// Why the witness does not prove the claim about `left` and `right`, or `None` if it does.
    ///
    /// The actions that the certificate hides are hidden here; give the two as they were before that.
    ///
    /// # Errors
    /// [`Error::Limit`] at a limit, and [`Error::Input`] if a process runs into a fault.
    pub fn flaw(
        &self,
        left: impl Into<Model>,
        right: impl Into<Model>,
        limits: &Limits,
    ) -> Result<Option<String>> {
        let models = [left.into(), right.into()];
        match &self.grounds {
            Grounds::Different(formula) => {
                let [left, right] = models.map(|model| move || self.system_for(formula, model, limits));
                let (left, right) = rayon::join(left, right);
                Ok(logic::flaw(formula, self.relation, &[left?, right?], limits)?)
            }
            Grounds::Related(listing, numbers) => {
                let sides = Explored::both(models, matches!(numbers, Numbers::Version1), limits)?;
                Ok(self.flaw_of_listing(listing, numbers, sides, limits)?)
            }
        }
    }

    /// As much of `model` as `formula` can see, after hiding.
    fn system_for(&self, formula: &Formula, model: Model, limits: &Limits) -> Result<Lts> {
        match (model, formula.horizon()) {
            (Model::Process(process), None) => enough_for(formula, &process.hidden(&self.hiding), limits),
            (model, depth) => {
                Ok(Explored::new(model, false, depth.unwrap_or(usize::MAX), limits)?.lts.hidden(&self.hiding))
            }
        }
    }

    /// If the states may have had other numbers, a listing that does not fit gets a second chance: it is
    /// found anew, and counts if the checker accepts it and no renumbering tells it from the one given.
    fn flaw_of_listing(
        &self,
        given: &Listing,
        numbers: &Numbers,
        sides: [Explored; 2],
        limits: &Limits,
    ) -> Result<Option<String>, Limit> {
        let renumbering = numbers.renumbering(&sides);
        let (pair, left_states) = side_by_side(sides, &self.hiding)?;
        let flaw = given.flaw(&pair, left_states, self.relation, limits)?;
        if flaw.is_some()
            && let Some(renumbering) = renumbering
            && let Some(found) = Listing::find(&pair, left_states, self.relation, limits)?
            && renumbering.may_turn(&given.classes, &found.classes)
        {
            return found.flaw(&pair, left_states, self.relation, limits);
        }
        Ok(flaw)
    }
}

/// Both systems in one, and how many of its states are those of the left.
fn side_by_side(sides: [Explored; 2], hiding: &Hiding) -> Result<(Pair, usize), Limit> {
    let [left, right] = sides.map(|side| side.lts.hidden(hiding));
    let left_states = left.state_count();
    Ok((Pair::new(left, right)?, left_states))
}

impl Listing {
    /// Nothing that this finds is trusted.
    fn find(
        pair: &Pair,
        left_states: usize,
        relation: Relation,
        limits: &Limits,
    ) -> Result<Option<Self>, Limit> {
        Ok(pair.correspondence(relation, limits)?.map(|Correspondence { classes: mut left, pairs }| {
            let right = left.split_off(left_states);
            Self { classes: [left, right], pairs }
        }))
    }

    /// The classes must be a bisimulation that keeps the verdict, and the pairs must do the rest on its quotient.
    fn flaw(
        &self,
        pair: &Pair,
        left_states: usize,
        relation: Relation,
        limits: &Limits,
    ) -> Result<Option<String>, Limit> {
        let sizes = [left_states, pair.lts.state_count() - left_states];
        let classes = bisimulation::Claimed::new(&pair.lts, relation.preserved_by(), &self.classes, sizes);
        let mut flaw = simulation::unrelated_start(&classes, [pair.left, pair.right], &self.pairs, relation);
        if flaw.is_none() {
            flaw = classes.unmatched(limits)?;
        }
        if flaw.is_none() {
            flaw = simulation::unmatched(&classes, &self.pairs, relation, limits)?;
        }
        let listed = self.classes.each_ref().map(Vec::len);
        let foreign = (sizes != listed).then(|| {
            let ([a, b], [c, d]) = (listed, sizes);
            format!("the certificate is for systems of {a} and {b} states, not {c} and {d}")
        });
        Ok(flaw.into_iter().chain(foreign).reduce(|flaw, foreign| format!("{flaw}; {foreign}")))
    }
}
