//! Reads proof files.

use std::iter::Peekable;

use super::write::{FORMAT, VERSION};
use super::{Calculation, Flaw, Justification, OwnEquations, PREFIX, Proof, ProofStep, Section};
use crate::Language;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::limits::Limits;
use crate::language::spec::Spec;
use crate::language::term::{Node, Term};
use crate::theory::axioms::AxiomTable;
use crate::theory::terms::without_places;

impl Proof {
    /// Whether `text` is meant as a proof, sound or not.
    #[cfg(feature = "cli")]
    pub(crate) fn is_in(text: &str) -> bool {
        text.trim_start().starts_with(FORMAT)
    }

    /// Reads the `text` of a proof file, and checks it. Messages call it `origin`.
    ///
    /// The checker matches axioms and replaces subterms. It uses neither the rewriter nor a semantics.
    ///
    /// # Errors
    /// [`Error::Input`] if `text` is not laid out as a proof. A step that cannot be read is a [`Flaw`].
    pub fn verify(origin: &str, text: &str, limits: &Limits) -> Result<Result<Proof, Flaw>> {
        let lines = (1..).zip(text.lines()).map(|(number, text)| ProofLine { origin, number, text });
        let end = ProofLine {
            origin,
            number: text.lines().count().max(1),
            text: text.lines().last().unwrap_or(""),
        };
        let lines = lines.filter(|line| !line.text.trim().is_empty()).peekable();
        let mut reader = ProofReader { lines, end, limits, steps: 0, unread: None };
        let version = reader.version()?;
        let mut proof = reader.head()?;
        if version > 1 {
            reader.definitions(&mut proof)?;
        }
        reader.sections(&mut proof)?;
        let flaw = match reader.unread {
            None => proof.flaw(limits)?,
            // An earlier step may be wrong too.
            unread => proof.flaw(limits)?.filter(|flaw| flaw.step.is_some()).or(unread),
        };
        Ok(flaw.map_or(Ok(proof), Err))
    }
}

#[derive(Clone, Copy)]
struct ProofLine<'a> {
    origin: &'a str,
    number: usize,
    text: &'a str,
}

struct ProofReader<'a, I: Iterator> {
    lines: Peekable<I>,
    /// The last line, where a file that is cut short is at fault.
    end: ProofLine<'a>,
    limits: &'a Limits,
    /// How many steps there have been.
    steps: usize,
    /// The step that could not be read. Nothing after it is.
    unread: Option<Flaw>,
}

impl<'a, I: Iterator<Item = ProofLine<'a>>> ProofReader<'a, I> {
    fn version(&mut self) -> Result<u32, Diagnostic> {
        let Some((line, version)) = self.field(FORMAT) else {
            let fault = self.expected(&format!("`{FORMAT} {VERSION}`, the first line of a proof"));
            return Err(fault.with_help("`bisim prove LEFT RIGHT -o FILE` writes one"));
        };
        (1..=VERSION).find(|known| known.to_string() == version.trim()).ok_or_else(|| {
            line.error(format!("this `bisim` reads the proof format only up to version {VERSION}"))
                .with_help("use the `bisim` that wrote the file, or a later one")
        })
    }

    fn head(&mut self) -> Result<Proof> {
        let mut builder = Spec::builder().language(Language::Acp);
        while let Some((line, definition)) = self.field("define ") {
            let (name, value) =
                definition.split_once('=').ok_or_else(|| line.error("expected NAME = VALUE"))?;
            builder = builder.constant(name.trim(), value.trim());
        }
        // Each declaration keeps its line and column, for the sake of messages.
        let (mut text, mut written) = (String::new(), 1);
        while let Some((line, declaration)) = self.field("|") {
            text += &"\n".repeat(line.number - std::mem::replace(&mut written, line.number));
            text += &format!(" {declaration}");
        }
        let spec = builder.parse(self.end.origin, &text)?;
        let mut side = |key: &str| match self.field(key) {
            Some((line, term)) => line.term(term, &spec, &OwnEquations::default()),
            None => Err(self.expected(&format!("`{key}` and that side of the claim")).into()),
        };
        let claim = [side("left")?, side("right")?];
        Ok(Proof { spec, claim, definitions: OwnEquations::default(), sections: Vec::new() })
    }

    fn definitions(&mut self, proof: &mut Proof) -> Result<()> {
        if !self.heading("Equations") {
            return Ok(());
        }
        // A right-hand side may use the names of later equations.
        let mut bodies = Vec::new();
        while let Some(line) = self.lines.next_if(|line| line.text.contains('=')) {
            let (name, body) = line.text.split_once('=').expect("the line has one");
            if proof.definitions.insert(line.name(name)?, Term::inaction()).is_some() {
                return Err(line.error(format!("{} has an equation already", name.trim())).into());
            }
            bodies.push((line, body));
        }
        for (index, (line, body)) in bodies.into_iter().enumerate() {
            self.limits.poll()?;
            proof.definitions[index] = line.term(body, &proof.spec, &proof.definitions)?;
        }
        Ok(())
    }

    fn sections(&mut self, proof: &mut Proof) -> Result<()> {
        while self.unread.is_none() {
            let number = proof.sections.len() + 1;
            let is_last = self.heading("Proof");
            let section = if is_last || self.heading(&format!("Lemma {number}")) {
                let first = self.lines.next().ok_or_else(|| self.expected("a term"))?;
                Section::lemma(self.chain(first, first.text, proof)?)
            } else if !proof.definitions.is_empty() && self.heading(&format!("Solution {number}")) {
                self.solution(proof)?
            } else if proof.definitions.is_empty() {
                return Err(self.expected(&format!("`Lemma {number}` or `Proof`")).into());
            } else {
                return Err(self
                    .expected(&format!("`Lemma {number}`, `Solution {number}` or `Proof`"))
                    .into());
            };
            proof.sections.push(section);
            if is_last && self.unread.is_none() {
                return match self.lines.peek() {
                    Some(_) => Err(self.expected("a numbered step, or the end of the proof").into()),
                    None => Ok(()),
                };
            }
        }
        Ok(())
    }

    fn solution(&mut self, proof: &Proof) -> Result<Section> {
        const SHAPE: &str = "`for NAME: TERM`";
        let mut section = Section { names: Default::default(), chains: Vec::new() };
        while self.unread.is_none()
            && let Some((line, rest)) = self.field("for ")
        {
            let (name, start) =
                rest.split_once(':').ok_or_else(|| line.error(format!("expected {SHAPE}")))?;
            if !section.names.insert(line.name(name)?) {
                return Err(line
                    .error(format!("this solution has a term for {} already", name.trim()))
                    .into());
            }
            section.chains.push(self.chain(line, start, proof)?);
        }
        if section.is_solution() { Ok(section) } else { Err(self.expected(SHAPE).into()) }
    }

    /// The chain from `start`, which stands on the line `first`.
    fn chain(&mut self, first: ProofLine<'_>, start: &str, proof: &Proof) -> Result<Calculation> {
        let mut chain =
            Calculation { start: first.term(start, &proof.spec, &proof.definitions)?, steps: Vec::new() };
        while let Some(line) = self.lines.next_if(|line| self.unread.is_none() && line.is_step()) {
            self.limits.poll()?;
            self.steps += 1;
            match line.step(self.steps, proof) {
                Ok(step) => chain.steps.push(step),
                Err(cause) => self.unread = Some(Flaw { step: Some(self.steps), cause }),
            }
        }
        Ok(chain)
    }

    /// Takes the next line if it is `heading`.
    fn heading(&mut self, heading: &str) -> bool {
        self.lines.next_if(|line| line.text.trim() == heading).is_some()
    }

    /// The next line and what follows `key` in it, if it starts with that.
    fn field(&mut self, key: &str) -> Option<(ProofLine<'a>, &'a str)> {
        let line = self.lines.next_if(|line| line.text.trim_start().starts_with(key))?;
        Some((line, &line.text.trim_start()[key.len()..]))
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        match self.lines.peek() {
            Some(line) => line.error(format!("expected {what}")),
            None => self.end.error(format!("the file is cut short: expected {what}")),
        }
    }
}

/// Whether `name` is one that a proof's own equation may have.
fn is_own_name(name: &str) -> bool {
    let number = name.strip_prefix(PREFIX).map(|rest| rest.trim_start_matches('_'));
    number.is_some_and(|number| !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()))
}

impl ProofLine<'_> {
    fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).on_line(self.origin, self.number, self.text, 0..self.text.len())
    }

    fn name(self, text: &str) -> Result<Term, Diagnostic> {
        let fault = || self.error(format!("expected a name such as {PREFIX}1 or {PREFIX}_1"));
        is_own_name(text.trim()).then(|| Term::name(text.trim())).ok_or_else(fault)
    }

    fn term(self, text: &str, spec: &Spec, definitions: &OwnEquations) -> Result<Term> {
        let is_open = if definitions.is_empty() { |_: &str| false } else { is_own_name };
        let own_name = |part: &Term| match part.node() {
            Node::Action(action) => {
                Some(Term::name(&action.source())).filter(|it| definitions.contains_key(it))
            }
            _ => None,
        };
        match spec.open_term(self.origin, text, is_open) {
            // Only nested sums make a term larger than its text, and they can make it too large to walk.
            Ok(term) if term.size() > text.len() as u64 => {
                Err(self.error("the terms of a proof must be written out, without `sum` or `par`").into())
            }
            Ok(term) if definitions.is_empty() => Ok(without_places(&term)),
            Ok(term) => Ok(without_places(&term.replace(own_name))),
            Err(Error::Input(fault)) => Err(self.error(fault.message()).into()),
            Err(other) => Err(other),
        }
    }

    fn is_step(self) -> bool {
        self.text.trim_start().starts_with(|first: char| first.is_ascii_digit())
    }

    /// Step `number`, whose section comes after those of `proof`; or else what is wrong with it.
    fn step(self, number: usize, proof: &Proof) -> Result<ProofStep, String> {
        let (label, result) = self.text.split_once('=').ok_or("has no `=`")?;
        let words: Vec<&str> = label.split_whitespace().collect();
        let earlier = |cited: &str, reason: fn(usize) -> Justification| {
            let index = cited.parse::<usize>().ok()?.checked_sub(1)?;
            Some(reason(index))
                .filter(|&reason| proof.sections.get(index).is_some_and(|it| it.citation(index) == reason))
        };
        let reason = match words[..] {
            [found, ..] if found != number.to_string() => {
                return Err(format!("is missing: line {} is numbered {found:.20}", self.number));
            }
            [_, "Lemma", lemma] => earlier(lemma, Justification::Lemma)
                .ok_or_else(|| format!("cites Lemma {lemma:.20}, which is not proved before it"))?,
            [_, "RSP", solution] => earlier(solution, Justification::Solution)
                .ok_or_else(|| format!("cites Solution {solution:.20}, which does not come before it"))?,
            [_, name] => match AxiomTable::standard().find(name) {
                Some(axiom) => Justification::Axiom(axiom.name),
                None => return Err(format!("cites `{name:.20}`, which is not an axiom")),
            },
            _ => return Err("must cite one axiom, lemma or solution".to_owned()),
        };
        match self.term(result, &proof.spec, &proof.definitions) {
            Ok(result) => Ok(ProofStep { reason, result }),
            Err(Error::Input(fault)) => Err(format!("does not lead to a term: {}", fault.message())),
            Err(other) => Err(format!("does not lead to a term: {other}")),
        }
    }
}
