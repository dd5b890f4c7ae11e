//! The least program around merc's libraries that reduces or compares `.aut` files.
//!
//! ```text
//! merc-peer reduce  strong|branching tau|i IN.aut OUT.aut
//! merc-peer compare strong|branching tau|i LEFT.aut RIGHT.aut
//! ```
//!
//! The third argument is the silent label. It answers in the JSON fields and exit codes of `bisim`.

use std::fs::File;
use std::process::ExitCode;

use merc_lts::{LTS, read_aut, read_mcrl2_aut, write_mcrl2_aut};
use merc_reduction::{Equivalence, compare_lts, reduce_lts};
use merc_utilities::{MercError, Timing};

fn main() -> Result<ExitCode, MercError> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [job, equivalence, silent, first, second] = &arguments[..] else {
        return Err("usage: merc-peer reduce|compare strong|branching tau|i FILE FILE".into());
    };
    // Of merc's two algorithms for each, these are the optimised ones.
    let equivalence = match equivalence.as_str() {
        "strong" => Equivalence::StrongBisim,
        "branching" => Equivalence::BranchingBisim,
        other => return Err(format!("unknown equivalence {other}").into()),
    };
    let read = if silent == "i" { read_aut::<File> } else { read_mcrl2_aut::<File> };
    let lts = read(File::open(first)?)?;
    if job == "reduce" {
        let quotient = reduce_lts(lts, equivalence, true, &Timing::new());
        write_mcrl2_aut(&mut File::create(second)?, &quotient)?;
        println!(
            r#"{{"states":{},"transitions":{}}}"#,
            quotient.num_of_states(),
            quotient.num_of_transitions()
        );
        return Ok(ExitCode::SUCCESS);
    }
    let other = read(File::open(second)?)?;
    let equivalent = compare_lts(equivalence, lts, other, true, &mut Timing::new());
    println!(r#"{{"verdict":"{}"}}"#, if equivalent { "equivalent" } else { "different" });
    Ok(ExitCode::from(u8::from(!equivalent)))
}
