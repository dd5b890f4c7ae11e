//! The user's own equation.

use std::ops::Range;

use itertools::Itertools;

use super::equation::{Equated, Sampled, Specimen, is_non_trivial};
use super::generator::TermSource;
use super::{SampledClaim, Sampling, system};
use crate::base::error::{Diagnostic, Error, Result, counted};
use crate::base::limits::{Limit, Limits};
use crate::language::spec::Spec;
use crate::language::term::{Node, Term};
use crate::system::equivalence::Relation;
use crate::system::label::{Action, Primitive};

const ORIGIN: &str = "law";
/// The most operators, constants and variables in a side.
const MAX_SIZE: u64 = 500;

/// An equation between terms in which `x`, `y` and `z`, with or without digits, are variables.
#[derive(Clone, Debug)]
pub struct Law {
    text: String,
    sides: [Term; 2],
    relation: Relation,
    /// The variables, as actions and in the order of their names.
    variables: Vec<Action>,
    /// The other actions in it.
    actions: Vec<Action>,
}

impl Law {
    /// Reads `text`, which claims `relation` of its sides and may use the names of `spec`. For a preorder,
    /// the `=` may be written `<=`.
    ///
    /// # Errors
    /// [`Error::Input`] if it is no equation, and [`Error::Limit`] if it is very long.
    pub fn parse(text: &str, relation: impl Into<Relation>, spec: &Spec) -> Result<Self> {
        crate::theory::check_language(spec)?;
        let relation = relation.into();
        let Range { start, end } = sign(text, relation.is_preorder())?;
        // The right side keeps its place in the text, for the sake of messages.
        let blank = text[..end].chars().map(|c| if c == '\n' { c } else { ' ' });
        let right = blank.chain(text[end..].chars()).collect::<String>();
        let side =
            |part: &str| spec.open_term(ORIGIN, part, is_variable).map_err(|error| in_whole(error, text));
        let sides = [side(&text[..start])?, side(&right)?];
        if sides.iter().any(|side| side.size() > MAX_SIZE) {
            return Err(Limit::new(format!("a side of a law may have at most {MAX_SIZE} symbols")).into());
        }
        let mut named = Vec::new();
        for part in sides.iter().flat_map(Term::subterms) {
            match part.node() {
                Node::Action(action) => named.push(action.clone()),
                Node::Fault(fault) => return Err(fault.clone().into()),
                Node::Relabel(relabelling, _) => {
                    if let Some(variable) =
                        relabelling.mentioned().into_iter().find(|one| stands_for_process(one))
                    {
                        let fault = Diagnostic::new(format!(
                            "`{variable}` is a process, but an action must stand here"
                        ));
                        return Err(fault
                            .with_help("in a law, `x`, `y` and `z` are variables: use another letter")
                            .into());
                    }
                    named.extend(relabelling.mentioned().into_iter().cloned());
                }
                _ => {}
            }
        }
        let (variables, actions): (Vec<_>, Vec<_>) = named.into_iter().partition(stands_for_process);
        let actions =
            actions.into_iter().filter(|action| action.name() != Primitive::Create.name()).unique().collect();
        let variables = variables.into_iter().sorted().dedup().collect();
        Ok(Self { text: text.to_owned(), sides, relation, variables, actions })
    }

    /// Whether it has any variables. If not, it has only one instance.
    pub fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }
}

/// An `error` in one side, shown in the whole `law`.
fn in_whole(error: Error, law: &str) -> Error {
    let Error::Input(fault) = error else { return error };
    let Some((line, column)) = fault.position() else { return fault.into() };
    let text = law.lines().nth(line - 1).unwrap_or_default();
    let at = text.char_indices().nth(column - 1).map_or(text.len(), |(at, _)| at);
    fault.on_line(ORIGIN, line, text, at..at).into()
}

fn is_variable(name: &str) -> bool {
    name.strip_prefix(['x', 'y', 'z']).is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether `action` is a variable. In quotes, `"x"` is an action.
fn stands_for_process(action: &Action) -> bool {
    is_variable(&action.source())
}

/// The place of the one `=` that is outside brackets and quotes, and no part of a comparison.
/// For a preorder, a `<=` may stand in its place.
fn sign(text: &str, is_preorder: bool) -> Result<Range<usize>, Diagnostic> {
    let all = || crate::system::label::top_level(text, "=");
    let compares = |at: usize| text[..at].ends_with(['=', '<', '>', '!']) || text[at + 1..].starts_with('=');
    let signs = all().filter(|&at| !compares(at)).collect_vec();
    let inclusions = all().filter(|&at| text[..at].ends_with('<')).map(|at| at - 1).collect_vec();
    let (message, at) = match (&signs[..], &inclusions[..]) {
        (&[at], _) => return Ok(at..at + 1),
        ([], &[at]) if is_preorder => return Ok(at..at + 2),
        ([], &[at]) => {
            let fault = Diagnostic::new("`<=` needs a preorder").at(ORIGIN, text, at..at + 2);
            return Err(fault.with_help("name one, as in `--preorder simulation`"));
        }
        ([], _) => ("a law needs an `=` between its sides, outside all brackets", text.len()),
        (&[_, second, ..], _) => ("a law has only one `=`", second),
    };
    Err(Diagnostic::new(message)
        .at(ORIGIN, text, at..at + 1)
        .with_help("write it as in 'x . (y + z) = x . y + x . z'"))
}

impl Sampled for Law {
    fn draw(&self, generator: &mut TermSource, _: &Limits) -> Result<Option<Specimen>> {
        let mut values: Vec<Term> = Vec::new();
        for _ in &self.variables {
            values.push(if self.variables.len() > 3 { generator.small_term() } else { generator.term() });
        }
        Ok(Some(Specimen { values, world: None }))
    }

    fn sides(&self, values: &[Term], spec: &Spec) -> Result<Option<Equated>> {
        let value = |part: &Term| match part.node() {
            Node::Action(action) if stands_for_process(action) => {
                Some(values[self.variables.binary_search(action).ok()?].clone())
            }
            _ => None,
        };
        let terms = self.sides.each_ref().map(|side| side.replace(value));
        Ok(Some(Equated { is_non_trivial: is_non_trivial(&terms, values.iter(), spec), terms }))
    }

    fn variables(&self) -> &[Action] {
        &self.variables
    }

    fn relation(&self) -> Relation {
        self.relation
    }
}

impl Sampling<'_> {
    /// Tests `law`. With a [specification](Self::with_spec), only its communication function is sampled.
    ///
    /// # Errors
    /// [`Error::Limit`] if each instance is too large, and [`Error::Input`] if each has faulty data.
    pub fn law(&self, law: &Law) -> Result<SampledClaim> {
        let mut worlds = if self.file.is_some() {
            self.file_worlds(&law.actions)?
        } else {
            self.own_worlds(&law.actions)?
        };
        // Such a relation differs from a strong one only where there are silent steps.
        if law.relation.ignores_tau() {
            worlds.iter_mut().for_each(|world| world.ordinary.push(Action::tau()));
        }
        // Without variables there is only one instance, and the first world adds no declarations.
        let once = Sampling { samples: 1, ..*self };
        let (tally, counterexample) =
            if law.variables.is_empty() { &once } else { self }.equation(ORIGIN, law, &worlds)?;
        if tally.samples > 0 {
            let statement = law.text.clone();
            return Ok(SampledClaim {
                name: ORIGIN,
                statement,
                is_in_the_paper: false,
                tally,
                counterexample,
            });
        }
        // If the law is at fault even with `eps` for each variable, that is the better message.
        let spec = &worlds[0].spec;
        for side in
            law.sides(&vec![Term::empty(); law.variables.len()], spec)?.iter().flat_map(|sides| &sides.terms)
        {
            if let Err(fault @ Error::Input(_)) = system(spec, side, &self.small_limits()) {
                return Err(fault);
            }
        }
        let most = self.small_limits().max_states();
        let limit = Limit::new(format!("every instance of the law had more than {}", counted(most, "state")));
        Err(limit.with_note("a large instance can still be compared on its own").into())
    }
}
