//! `bisim verify`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use itertools::Itertools;
use serde_json::json;

use super::context::{BAD, GOOD};
use super::hide::Hide;
use super::input::InputOptions;
use super::prove::summarize;
use super::{Context, Exit};
use crate::Diagnostic;
use crate::analysis::certificate::Certificate;
use crate::system::input;
use crate::system::label::Hiding;
use crate::theory::Proof;

const EXAMPLES: &str = "\
Examples:
  bisim compare old.aut new.aut --certificate same.json
  bisim verify same.json old.aut new.aut

  bisim prove -t 'a || b' 'b || a' -o swap.proof
  bisim verify swap.proof";

/// Each side of a proved claim is cut after this many bytes.
const SHOWN_CLAIM: usize = 10_000;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A certificate from `compare --certificate`, or a proof from `prove -o`
    file: PathBuf,
    /// For a certificate, the left input of the comparison
    #[arg(requires = "right")]
    left: Option<String>,
    /// And its right input
    right: Option<String>,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let origin = input::origin(&args.file);
    let input::Document::Text(text) = input::read_path(&args.file, &cx.limits)? else {
        let fault = Diagnostic::new(format!("{origin} is a transition system, not a proof or a certificate"));
        bail!(fault.with_help("the certificate comes first: bisim verify FILE LEFT RIGHT"));
    };
    match (&args.left, &args.right) {
        (Some(_), _) if Proof::is_in(&text) => {
            let fault = Diagnostic::new(format!("{origin} is a proof, which carries its own claim"));
            bail!(fault.with_help("name no inputs: bisim verify FILE"))
        }
        (Some(left), Some(right)) => {
            certificate(&Certificate::parse(&origin, &text)?, [left, right], &args, cx)
        }
        _ if Certificate::is_in(&text) => {
            let fault =
                Diagnostic::new(format!("{origin} is a certificate, which is checked against two inputs"));
            bail!(fault.with_help("name those of the comparison: bisim verify FILE LEFT RIGHT"))
        }
        _ => proof(&origin, &text, cx),
    }
}

fn proof(origin: &str, text: &str, cx: &Context) -> Result<Exit> {
    let checked = Proof::verify(origin, text, &cx.limits)?;
    match &checked {
        Ok(proof) => {
            let claim = proof.claim();
            let [left, right] = claim.each_ref().map(|side| side.term().abbreviated(SHOWN_CLAIM));
            let mut object = json!({ "verdict": "valid", "left": left, "right": right });
            let summary = summarize(proof, &mut object);
            let declared =
                if claim[0].spec.text().is_empty() { "" } else { ", under the declarations in the file" };
            cx.answer(format_args!("{GOOD}valid{GOOD:#}: {left} = {right}{declared}, {summary}"), object)?;
        }
        Err(flaw) => cx.answer(
            format_args!("{BAD}invalid{BAD:#}: {flaw}"),
            json!({ "verdict": "invalid", "step": flaw.step(), "reason": flaw.to_string() }),
        )?,
    }
    Ok(checked.is_ok().into())
}

fn certificate(certificate: &Certificate, names: [&str; 2], args: &Args, cx: &Context) -> Result<Exit> {
    let [left, right] = args.options.load(names, cx)?;
    let (asked, stated) = (args.hide.hiding(), certificate.hiding());
    let hidden = match (stated.keeps(), stated.patterns()) {
        (false, []) => "nothing".to_owned(),
        (true, []) => "everything".to_owned(),
        (false, actions) => actions.iter().join(", "),
        (true, actions) => format!("all but {}", actions.iter().join(", ")),
    };
    let meaning = |it: &Hiding| (it.keeps(), it.patterns().iter().cloned().sorted().dedup().collect_vec());
    let flaw = if !asked.hides_nothing() && meaning(&asked) != meaning(stated) {
        Some(format!("the certificate hides {hidden}, which is not what the command line hides"))
    } else {
        certificate.flaw(left, right, &cx.limits)?
    };

    let (relation, is_related) = (certificate.relation(), certificate.claims_related());
    let claim = relation.outcome(Some(is_related));
    let mut object = json!({ "verdict": if flaw.is_none() { "valid" } else { "invalid" }, "claim": claim });
    certificate.add_subject(&mut object);
    let text = if let Some(flaw) = &flaw {
        object["reason"] = flaw.as_str().into();
        format!("{BAD}invalid{BAD:#}: {flaw}")
    } else {
        let claim = match relation.is_preorder() {
            true => format!("the left is {} in the right", claim.replace('-', " ")),
            false => format!("the two are {claim}"),
        };
        let hidden = if stated.hides_nothing() { String::new() } else { format!(", with {hidden} hidden") };
        format!("{GOOD}valid{GOOD:#}: {claim} ({}){hidden}", relation.kernel())
    };
    cx.answer(text, object)?;
    Ok(flaw.is_none().into())
}
