//! The modal μ-calculus with data, decided by a game whose winning strategy is the evidence.
//!
//! ```text
//! text ─ syntax ─▶ form ─▶ ground ─▶ turn ─▶ product ─▶ game ─▶ evidence
//! ```
//!
//! `ground` brings in the data and the labels, and `turn` the steps of one state. `decide` grows the
//! product until the game has a winner.
//!
//! The reasons that a comparison gives are checked by the small evaluator in `formula`, not by this.

mod composed;
mod decide;
mod evidence;
mod form;
mod game;
mod ground;
mod judgement;
mod product;
mod syntax;
#[cfg(test)]
mod tests;
mod turn;
mod vacuity;

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
pub use judgement::Judgement;

use self::evidence::{Explanation, Review};
use self::form::{Actions, Form};
use self::game::Player;
use crate::analysis::comparison::Model;
use crate::analysis::compose::{Goal, race};
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::Limits;
use crate::base::source::Source;
use crate::language::mcrl2::check::Signature;
use crate::language::spec::{Language, Spec};
use crate::semantics::{Explorer, System};
use crate::system::formula::Formula;

/// A formula of the modal μ-calculus with data, as in a `.mcf` file of mCRL2.
///
/// ```
/// use bisim::{Limits, Requirement, Spec};
///
/// let spec = Spec::parse("lossy", "proc Link = sum n: 1..2 . put(n) . (get(n) + lose) . Link; init Link;")?;
/// let delivers: Requirement = "forall n: Nat . [true* . put(n) . !get(n)]false".parse()?;
/// let judgement = delivers.check(spec.init()?, &Limits::default())?;
/// assert!(!judgement.holds());
/// assert_eq!(judgement.trace(), ["put(1)", "lose"]);
/// assert_eq!(judgement.to_string(), "the formula is false, with n = 1");
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone)]
pub struct Requirement(Source);

/// A requirement whose names and sorts fit a model.
pub(crate) enum Checked {
    /// With what composing must keep for it, if that can serve.
    Game(Box<Form>, Option<Goal>),
    /// What only the small evaluator reads: the reason for a difference may be nested millions deep.
    Deep(Formula),
}

impl Requirement {
    /// Reads `text`, which messages call `origin`. Its names and sorts are checked against a model later.
    ///
    /// # Errors
    /// For a syntax error, and for time or quantities.
    pub fn parse(origin: &str, text: &str) -> Result<Self, Diagnostic> {
        let source = Source::new(origin, text);
        syntax::parse(&source)
            .map(drop)
            .or_else(|fault| Formula::parse(origin, text).map(drop).map_err(|_| fault))?;
        Ok(Self(source))
    }

    /// Decides the formula in the initial state of an [`Lts`](crate::Lts) or a [`Process`](crate::Process),
    /// which is explored only as far as that takes.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) for an unknown name, a wrong sort or a quantifier that nothing bounds, and
    /// [`Error::Limit`](crate::Error::Limit) if the work outgrows `limits`.
    pub fn check(&self, model: impl Into<Model>, limits: &Limits) -> Result<Judgement> {
        let (checked, mut system) = match model.into() {
            Model::Lts(lts) => (self.checked(None)?, System::Whole(lts)),
            Model::Process(process) => {
                (self.checked(Some(&process.spec))?, Explorer::new(&process, limits)?.into())
            }
        };
        checked.judge(&mut system, true, limits)
    }

    /// Resolves the names among those of `spec`. Without one, any name may be an action, a sort or a value.
    pub(crate) fn checked(&self, spec: Option<&Spec>) -> Result<Checked> {
        let signature = spec.map_or_else(|| Signature::default().opened(), Signature::of);
        let plain = || Formula::parse(self.0.origin(), self.0.text());
        let file = match syntax::parse(&self.0) {
            Ok(file) => file,
            Err(fault) => return Ok(Checked::Deep(plain().map_err(|_| fault)?)),
        };
        let form = Form::new(&self.0, &file, &signature, Actions::Declared).or_else(|fault| {
            // The reason for a difference may have an action that only the other side declares.
            if spec.is_none_or(|spec| spec.language() == Language::Acp) && plain().is_ok() {
                Form::new(&self.0, &file, &signature, Actions::Labels)
            } else {
                Err(fault)
            }
        })?;
        Ok(Checked::Game(Box::new(form), composed::goal(&file)))
    }
}

impl FromStr for Requirement {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        Self::parse("<formula>", text)
    }
}

impl fmt::Debug for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Requirement").field(&self.0.origin()).finish()
    }
}

impl Checked {
    /// Whether it has a modality that looks past silent steps.
    #[cfg(feature = "cli")]
    pub(crate) fn looks_past_tau(&self) -> bool {
        match self {
            Self::Game(form, _) => form.looks_past_tau(),
            Self::Deep(formula) => formula.horizon().is_none(),
        }
    }

    /// Decides the formula. `system` keeps what has been explored, for the next.
    pub(crate) fn judge(
        &self,
        system: &mut System,
        wants_evidence: bool,
        limits: &Limits,
    ) -> Result<Judgement> {
        match self {
            Self::Game(form, goal) => race(
                system,
                goal.clone(),
                |system| judge_by_game(form, system, wants_evidence, limits),
                |system, ancestry| composed::conclude(form, system, ancestry, wants_evidence, limits),
            ),
            Self::Deep(formula) => judge_plainly(formula, system, wants_evidence, limits),
        }
    }
}

fn judge_by_game(
    form: &Form,
    system: &mut System,
    wants_evidence: bool,
    limits: &Limits,
) -> Result<Judgement> {
    let (mut product, victory) = decide::decide(form, system, limits)?;
    let holds = victory.winner == Player::Prover;
    let mut review = Review { product: &mut product, victory: &victory, system, limits };
    // A formula without recursion spells out the run that makes it true.
    let reason =
        if holds && !form.has_recursion() { Explanation::default() } else { review.explanation()? };
    let (evidence, deadlocks) = wants_evidence.then(|| review.part()).transpose()?.unzip();
    let mut warnings = vacuity::absent_actions(&mut product.instances, holds, system);
    warnings.extend(vacuity::absent_values(form, system)?);
    warnings.extend(form.cuts.iter().map(|&cut| form.describe(cut)).unique());
    Ok(Judgement { holds, reason, evidence, deadlocks: deadlocks.unwrap_or_default(), warnings })
}

fn judge_plainly(
    formula: &Formula,
    system: &mut System,
    wants_evidence: bool,
    limits: &Limits,
) -> Result<Judgement> {
    let (horizon, mut has_more) = (formula.horizon(), true);
    while has_more && horizon.is_none_or(|depth| system.depth() < depth) {
        has_more = system.expand(system.state_count())?;
    }
    let lts = decide::explored(system, |label| label)?;
    Ok(Judgement {
        holds: formula.holds(&lts, limits)?,
        reason: Explanation::default(),
        evidence: wants_evidence.then_some(lts),
        deadlocks: Vec::new(),
        warnings: Vec::new(),
    })
}
