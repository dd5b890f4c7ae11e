//! Proofs as text. A file is what the terminal shows, after a head with the version, the
//! declarations and the claim.

use std::fmt::{self, Display, Formatter};
use std::iter::Peekable;

use super::{Chain, Declarations, Flaw, Proof, Reason, Step};
use crate::error::{Diagnostic, Error, Result};
use crate::limits::Limits;
use crate::spec::Spec;
use crate::term::Term;
use crate::theory::axioms::Table;
use crate::theory::terms::{Speller, without_places};

const FORMAT: &str = "bisim-proof";
const VERSION: &str = "1";

impl Display for Proof {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut speller = Speller::new(&self.spec);
        let digits = self.step_count().to_string().len() + 2;
        let steps = self.chains.iter().flat_map(|chain| &chain.steps);
        let width = steps.map(|step| step.reason.to_string().len()).max().unwrap_or(0);
        let mut number = 0;
        for (index, chain) in self.chains.iter().enumerate() {
            let is_lemma = index < self.lemma_count();
            if is_lemma {
                writeln!(f, "{}", Reason::Lemma(index))?
            } else {
                writeln!(f, "Proof")?
            }
            write!(f, "{:digits$}  {:width$}   {}", "", "", speller.term(&chain.start))?;
            for Step { reason, result } in &chain.steps {
                number += 1;
                write!(f, "\n{number:digits$}  {reason:width$} = {}", speller.term(result))?;
            }
            f.write_str(if is_lemma { "\n\n" } else { "" })?;
        }
        Ok(())
    }
}

impl Proof {
    /// Whether `text` is meant as a proof, sound or not.
    pub(crate) fn is_in(text: &str) -> bool {
        text.trim_start().starts_with(FORMAT)
    }

    /// The contents of a file that needs nothing else. `constants` are those that were overridden.
    pub(crate) fn to_file(&self, constants: &[(String, String)]) -> String {
        let mut file = format!("{FORMAT} {VERSION}\n");
        file.extend(constants.iter().map(|(name, value)| format!("define {name} = {value}\n")));
        file.extend(self.spec.text().lines().map(|line| format!("| {line}").trim_end().to_owned() + "\n"));
        let mut speller = Speller::new(&self.spec);
        let [left, right] = self.claim.each_ref().map(|term| speller.term(term));
        file + &format!("left  {left}\nright {right}\n\n{self}\n")
    }

    /// Reads a file and checks it. A step that cannot be read is a flaw like any other.
    pub(crate) fn verify(origin: &str, text: &str, limits: &Limits) -> Result<Result<Proof, Flaw>> {
        let lines = (1..).zip(text.lines()).map(|(number, text)| Line { origin, number, text });
        let end =
            Line { origin, number: text.lines().count().max(1), text: text.lines().last().unwrap_or("") };
        let mut reader = Reader { lines: lines.filter(|line| !line.text.trim().is_empty()).peekable(), end };
        let mut proof = reader.head()?;
        let flaw = match reader.chains(&mut proof, limits)? {
            None => proof.flaw(limits)?,
            // An earlier step may be wrong too.
            Some(unread) => proof.flaw(limits)?.filter(|flaw| flaw.step.is_some()).or(Some(unread)),
        };
        Ok(flaw.map_or(Ok(proof), Err))
    }
}

#[derive(Clone, Copy)]
struct Line<'a> {
    origin: &'a str,
    number: usize,
    text: &'a str,
}

struct Reader<'a, I: Iterator> {
    lines: Peekable<I>,
    /// The last line, where a file that is cut short is at fault.
    end: Line<'a>,
}

impl<'a, I: Iterator<Item = Line<'a>>> Reader<'a, I> {
    fn head(&mut self) -> Result<Proof> {
        let Some((line, version)) = self.field(FORMAT) else {
            let fault = self.expected(&format!("`{FORMAT} {VERSION}`, the first line of a proof"));
            return Err(fault.with_help("`bisim prove LEFT RIGHT -o FILE` writes one").into());
        };
        if version.trim() != VERSION {
            let fault = line.error(format!("this `bisim` reads only version {VERSION} of the proof format"));
            return Err(fault.with_help("use the `bisim` that wrote the file, or a later one").into());
        }
        let mut declarations = Declarations::default();
        while let Some((line, definition)) = self.field("define ") {
            let (name, value) =
                definition.split_once('=').ok_or_else(|| line.error("expected NAME = VALUE"))?;
            declarations.constants.push((name.trim().to_owned(), value.trim().to_owned()));
        }
        // Each declaration keeps its line and column, for the sake of messages.
        let mut written = 1;
        while let Some((line, declaration)) = self.field("|") {
            declarations.text += &"\n".repeat(line.number - std::mem::replace(&mut written, line.number));
            declarations.text += &format!(" {declaration}");
        }
        let spec = declarations.parse(line.origin)?;
        let mut side = |key: &str| match self.field(key) {
            Some((line, term)) => line.term(term, &spec),
            None => Err(self.expected(&format!("`{key}` and that side of the claim")).into()),
        };
        let claim = [side("left")?, side("right")?];
        Ok(Proof { spec, claim, chains: Vec::new() })
    }

    /// Adds the chains to `proof`, up to the first step that cannot be read.
    fn chains(&mut self, proof: &mut Proof, limits: &Limits) -> Result<Option<Flaw>> {
        let mut number = 0;
        loop {
            let lemma = Reason::Lemma(proof.chains.len()).to_string();
            let Some(heading) = self.lines.next_if(|line| [&*lemma, "Proof"].contains(&line.text.trim()))
            else {
                return Err(self.expected(&format!("`{lemma}` or `Proof`")).into());
            };
            let Some(first) = self.lines.next() else { return Err(self.expected("a term").into()) };
            let mut chain = Chain { start: first.term(first.text, &proof.spec)?, steps: Vec::new() };
            let mut unread = None;
            while let Some(line) = self.lines.next_if(|line| unread.is_none() && line.is_step()) {
                limits.poll()?;
                number += 1;
                match line.step(number, proof) {
                    Ok(step) => chain.steps.push(step),
                    Err(cause) => unread = Some(Flaw { step: Some(number), cause }),
                }
            }
            proof.chains.push(chain);
            match (unread, heading.text.trim() == lemma) {
                (None, true) => {}
                (None, false) if self.lines.peek().is_some() => {
                    return Err(self.expected("a numbered step, or the end of the proof").into());
                }
                (unread, _) => return Ok(unread),
            }
        }
    }

    /// The next line and what follows `key` in it, if it starts with that.
    fn field(&mut self, key: &str) -> Option<(Line<'a>, &'a str)> {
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

impl Line<'_> {
    fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).on_line(self.origin, self.number, self.text, 0..self.text.len())
    }

    fn term(self, text: &str, spec: &Spec) -> Result<Term> {
        match spec.process(self.origin, text) {
            // Only nested sums make a term larger than its text, and they can make it too large to walk.
            Ok(process) if process.term().size() > text.len() as u64 => {
                Err(self.error("the terms of a proof must be written out, without `sum` or `par`").into())
            }
            Ok(process) => Ok(without_places(process.term())),
            Err(Error::Input(fault)) => Err(self.error(fault.message()).into()),
            Err(other) => Err(other),
        }
    }

    fn is_step(self) -> bool {
        self.text.trim_start().starts_with(|first: char| first.is_ascii_digit())
    }

    /// Step `number`, whose chain comes after those of `proof`; or else what is wrong with it.
    fn step(self, number: usize, proof: &Proof) -> Result<Step, String> {
        let (label, result) = self.text.split_once('=').ok_or("has no `=`")?;
        let words: Vec<&str> = label.split_whitespace().collect();
        let reason = match words[..] {
            [found, ..] if found != number.to_string() => {
                return Err(format!("is missing: line {} is numbered {found:.20}", self.number));
            }
            [_, "Lemma", lemma] => match lemma.parse::<usize>() {
                Ok(lemma) if (1..=proof.chains.len()).contains(&lemma) => Reason::Lemma(lemma - 1),
                _ => return Err(format!("cites Lemma {lemma:.20}, which is not proved before it")),
            },
            [_, name] => match Table::standard().find(name) {
                Some(axiom) => Reason::Axiom(axiom.name),
                None => return Err(format!("cites `{name:.20}`, which is not an axiom")),
            },
            _ => return Err("must cite one axiom or lemma".to_owned()),
        };
        match self.term(result, &proof.spec) {
            Ok(result) => Ok(Step { reason, result }),
            Err(Error::Input(fault)) => Err(format!("does not lead to a term: {}", fault.message())),
            Err(other) => Err(format!("does not lead to a term: {other}")),
        }
    }
}
