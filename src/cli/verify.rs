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
use crate::certificate::Certificate;
use crate::comparison::Sides;
use crate::label::Hiding;
use crate::theory::Proof;
use crate::{Diagnostic, Model, input};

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
    let models = args.options.load(names, cx)?.map(Model::from);
    let hidden = match &certificate.hide[..] {
        [] => "nothing".to_owned(),
        actions => actions.join(", "),
    };
    let (asked, stated) = (args.hide.hiding(), Hiding::of(&certificate.hide));
    let names = |hiding: &Hiding| hiding.patterns().iter().cloned().sorted().dedup().collect_vec();
    let flaw = if !asked.hides_nothing() && names(&asked) != names(&stated) {
        Some(format!("the certificate hides {hidden}, which is not what --hide names"))
    } else {
        let systems =
            Sides::new(models, &Hiding::default(), &cx.limits)?.into_systems(certificate.horizon())?;
        certificate.flaw(systems, &cx.limits)?
    };
    let (claim, equivalence) = (certificate.verdict(), certificate.bisimilarity.name());
    let verdict = if flaw.is_none() { "valid" } else { "invalid" };
    let mut object =
        json!({ "verdict": verdict, "claim": claim, "equivalence": equivalence, "hide": certificate.hide });
    let text = match &flaw {
        None if certificate.hide.is_empty() => {
            format!("{GOOD}valid{GOOD:#}: the two are {claim} ({equivalence})")
        }
        None => format!("{GOOD}valid{GOOD:#}: the two are {claim} ({equivalence}), with {hidden} hidden"),
        Some(flaw) => {
            object["reason"] = flaw.as_str().into();
            format!("{BAD}invalid{BAD:#}: {flaw}")
        }
    };
    cx.answer(text, object)?;
    Ok(flaw.is_none().into())
}
