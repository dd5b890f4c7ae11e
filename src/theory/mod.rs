//! The paper's equational theory: derivations from its axioms, their checker, and [tests](Sampling) of its claims.
//!
//! ```
//! use bisim::theory::{Proof, eliminate, prove};
//! use bisim::{Limits, Spec};
//!
//! let spec = Spec::parse("clocks", "proc Tick = tick . Tick; Tock = tock . Tock; init si(Tick, Tock);")?;
//! let (clocks, limits) = (spec.init()?, Limits::default());
//!
//! let plain = eliminate(&clocks, true, &limits)?;
//! assert_eq!(plain.text, "proc X1 = tick . X2;\n     X2 = tock . X1;\ninit X1;");
//!
//! let proof = prove(&clocks, &plain.process, 1_000, &limits)?.expect("the two are bisimilar");
//! assert_eq!(proof.extra_axioms(), ["HIST"]);
//!
//! let file = proof.to_file();
//! assert!(Proof::verify("file", &file, &limits)?.is_ok());
//! assert!(Proof::verify("file", &file.replace("Z1 = tick", "Z1 = tock"), &limits)?.is_err());
//! # Ok::<(), bisim::Error>(())
//! ```

// `axioms` is the one table, and it has three readers:
//
// - `sample` tests each axiom on random instances against the transition rules;
// - `rewrite` applies them, for `eliminate` and `prove`;
// - `proof` checks a derivation step by step, without the other two.

mod axioms;
mod derivation;
mod eliminate;
mod names;
mod normal;
mod proof;
mod prove;
mod rewrite;
mod sample;
mod terms;
#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
pub(crate) use eliminate::DEFAULT_MAX_STATES;
pub use eliminate::{Elimination, eliminate};
pub use proof::{Flaw, Proof};
pub use prove::prove;
pub use sample::{Counterexample, Law, SampledClaim, Sampling, Tally};

use crate::base::error::Diagnostic;
use crate::language::spec::Spec;

/// Fails for an mCRL2 model, whose multi-actions and operators the axioms know nothing of.
fn check_language(spec: &Spec) -> Result<(), Diagnostic> {
    if spec.mcrl2_scope().is_none() {
        return Ok(());
    }
    let fault = Diagnostic::new("the axioms are those of ACP, and do not cover an mCRL2 model");
    Err(fault.with_help("`bisim compare --certificate FILE` gives a witness for any two models"))
}
