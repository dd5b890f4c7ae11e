//! Proofs as text. A file is what the terminal shows, after a head with the version, the
//! declarations and the claim.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::{Proof, ProofStep};
use crate::theory::terms::Speller;

pub(super) const FORMAT: &str = "bisim-proof";
/// Version 1 had no equations of its own, and so no solutions.
pub(super) const VERSION: u32 = 2;

impl Display for Proof {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut speller = Speller::new(&self.spec);
        if !self.definitions.is_empty() {
            writeln!(f, "Equations")?;
            for (name, body) in &self.definitions {
                writeln!(f, "  {name} = {}", speller.term(body))?;
            }
            writeln!(f)?;
        }
        let digits = self.step_count().to_string().len() + 2;
        let width = self.steps().map(|step| step.reason.to_string().len()).max().unwrap_or(0);
        let (margin, mut number) = (digits + width + 4, 0);
        for (index, section) in self.sections.iter().enumerate() {
            write!(f, "{}{}", if index > 0 { "\n\n" } else { "" }, self.heading(index))?;
            for (at, chain) in section.chains.iter().enumerate() {
                let name = section.names.get_index(at).map(|name| format!("  for {name}:"));
                write!(f, "\n{:margin$} {}", name.unwrap_or_default(), speller.term(&chain.start))?;
                for ProofStep { reason, result } in &chain.steps {
                    number += 1;
                    write!(f, "\n{number:digits$}  {reason:width$} = {}", speller.term(result))?;
                }
            }
        }
        Ok(())
    }
}

impl Proof {
    /// The contents of a file for [`verify`](Self::verify). It needs nothing else, unless a strategy
    /// is written in Rust.
    pub fn to_file(&self) -> String {
        let mut file = format!("{FORMAT} {VERSION}\n");
        file.extend(self.constants().map(|(name, value)| format!("define {name} = {value}\n")));
        file.extend(self.spec.text().lines().map(|line| format!("| {line}").trim_end().to_owned() + "\n"));
        let mut speller = Speller::new(&self.spec);
        let [left, right] = self.claim.each_ref().map(|term| speller.term(term));
        file + &format!("left  {left}\nright {right}\n\n{self}\n")
    }

    /// The constants that were given another value, each with that value on one line.
    pub(super) fn constants(&self) -> impl Iterator<Item = (&str, String)> {
        let given = |name| Some((name, self.spec.options().constants.get(name)?.lines().join(" ")));
        self.spec.constants().filter_map(given)
    }
}
