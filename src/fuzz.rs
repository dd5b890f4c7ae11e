//! What `scripts/fuzz` does with each input. This is no part of the library's interface.
//!
//! Beyond not crashing, whatever is accepted must be usable, and must read back the same once written.

use crate::analysis::certificate::Certificate;
use crate::system::input::{self, AutFile, Document};
use crate::theory::Proof;
use crate::{Diagnostic, Equivalence, Error, Formula, Language, Limits, Lts, Process, Result, Spec};

/// Whether the parser for `format` accepts `bytes`.
///
/// # Panics
/// On a fault in that parser, or in the first use of its result.
pub fn accepts(format: &str, bytes: &[u8]) -> bool {
    let limits = Limits::default().with_max_states(200);
    let outcome = input::read("input", bytes, &limits).and_then(|content| match (format, content) {
        (_, Document::Aut(AutFile { lts, .. })) => system(lts, &limits),
        ("specification", Document::Text(text)) => specification(&text, &limits),
        ("mcrl2", Document::Text(text)) => mcrl2(&text, &limits),
        ("formula", Document::Text(text)) => formula(&text, &limits),
        ("requirement", Document::Text(text)) => requirement(&text, &limits),
        ("proof", Document::Text(text)) => proof(&text, &limits),
        ("certificate", Document::Text(text)) => certificate(&text, &limits),
        _ => Err(Diagnostic::new("not of this format").into()),
    });
    match outcome {
        Err(Error::Internal(fault)) => panic!("{fault}"),
        Err(error) => {
            assert!(!error.to_string().is_empty());
            false
        }
        Ok(()) => true,
    }
}

fn small_system() -> Lts {
    let text = "des (0,5,4)\n(0,a,1)\n(1,tau,2)\n(2,b,0)\n(2,tau,2)\n(1,Terminate,3)\n";
    Lts::read_aut(text.as_bytes()).expect("a valid system")
}

fn system(lts: Lts, limits: &Limits) -> Result<()> {
    let mut written = Vec::new();
    lts.write_aut(&mut written)?;
    let again = Lts::read_aut(&written[..]).expect("a written system reads back");
    assert!(crate::compare(lts, again, Equivalence::Strong, limits)?.is_related());
    Ok(())
}

fn specification(text: &str, limits: &Limits) -> Result<()> {
    let spec = Spec::builder().language(Language::Acp).parse("input", text)?;
    let process = spec.init()?;
    let again = spec.process("printed", &process.to_string()).expect("a printed term reads back");
    assert_eq!(again.to_string(), process.to_string());
    explored(&process, limits)
}

fn mcrl2(text: &str, limits: &Limits) -> Result<()> {
    explored(&Spec::parse("input.mcrl2", text)?.init()?, limits)
}

fn explored(process: &Process, limits: &Limits) -> Result<()> {
    match process.explore(limits) {
        Ok(lts) => system(lts, limits),
        Err(Error::Limit(_)) => Ok(()),
        Err(error) => Err(error),
    }
}

fn formula(text: &str, limits: &Limits) -> Result<()> {
    let formula = Formula::parse("input", text)?;
    let again = Formula::parse("printed", &formula.to_string()).expect("a printed formula reads back");
    let lts = small_system();
    assert_eq!((again.depth(), again.holds(&lts, limits)?), (formula.depth(), formula.holds(&lts, limits)?));
    Ok(())
}

fn requirement(text: &str, limits: &Limits) -> Result<()> {
    let system = "des (0,6,4)\n(0,a,1)\n(1,tau,2)\n(2,\"b(1)\",0)\n(2,\"b(2)|c(d, true)\",2)\n(1,Terminate,3)\n(0,\"b(0)\",2)\n";
    let requirement = crate::Requirement::parse("input", text)?;
    let judgement = requirement.check(Lts::read_aut(system.as_bytes())?, limits)?;
    assert_eq!(requirement.check(judgement.evidence().clone(), limits)?.holds(), judgement.holds());
    assert!(judgement.evidence().transition_count() <= 6 && !judgement.to_string().is_empty());
    Ok(())
}

fn proof(text: &str, limits: &Limits) -> Result<()> {
    let proof = Proof::verify("input", text, limits)?.map_err(|flaw| Diagnostic::new(flaw.to_string()))?;
    let [left, right] = proof.claim().map(|side| side.explore(limits));
    assert!(
        crate::compare(left?, right?, Equivalence::Strong, limits)?.is_related(),
        "a false claim is proved"
    );
    Ok(())
}

fn certificate(text: &str, limits: &Limits) -> Result<()> {
    let certificate = Certificate::parse("input", text)?;
    let flaw = certificate.flaw(small_system(), small_system(), limits)?;
    assert!(flaw.is_some() || certificate.claims_related(), "a system differs from itself");
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;

    /// The inputs whose names start with `bad` are to be refused, and the others accepted.
    #[test]
    fn seeds_and_past_findings_are_handled() {
        for folder in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fuzz")).unwrap().flatten() {
            for file in fs::read_dir(folder.path()).unwrap().flatten() {
                let accepted =
                    super::accepts(folder.file_name().to_str().unwrap(), &fs::read(file.path()).unwrap());
                assert_eq!(
                    accepted,
                    !file.file_name().to_str().unwrap().starts_with("bad"),
                    "{:?}",
                    file.path()
                );
            }
        }
    }
}
