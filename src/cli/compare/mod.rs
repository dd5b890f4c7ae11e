//! `bisim compare`.

mod answer;
mod pairs;
mod table;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::hide::{Hide, warn_about_unused};
use super::input::InputOptions;
use super::relation::{equivalence_names, preorder_names, warn_about_labels, warn_about_spacing};
use super::report::Report;
use super::{Context, Exit};
use crate::certificate::{Bisimilarity, Certificate, Witness};
use crate::comparison::Sides;
use crate::equivalence::{Pair, Question, Spectrum};
use crate::{Diagnostic, Equivalence, Error, Limit, Model, Preorder, Relation, Verdict};
use answer::Answer;

const EXAMPLES: &str = "\
Examples:
  bisim compare -t 'a . (b + c)' 'a . b + a . c'
  bisim compare impl.acp spec.aut -e branching --hide send,ack
  bisim compare impl.acp spec.acp --preorder weak-trace
  bisim compare old.aut new.aut --all --report why.html
  bisim compare old.aut new.aut --certificate same.json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A specification or .aut file; - is standard input
    left: String,
    /// The one to compare it with
    right: String,
    /// The equivalence to decide
    #[arg(short, long, value_name = "NAME", default_value_t, value_parser = equivalence_names(|_| true))]
    equivalence: Equivalence,
    /// Decide instead whether RIGHT allows all that LEFT does
    #[arg(long, value_name = "NAME", value_parser = preorder_names(), conflicts_with = "equivalence")]
    preorder: Option<Preorder>,
    /// Also show which of all the relations hold
    #[arg(long)]
    all: bool,
    /// Write a witness of the verdict, which `bisim verify` checks
    #[arg(long, value_name = "FILE", conflicts_with = "preorder")]
    certificate: Option<PathBuf>,
    /// List the pairs of bisimilar states, for small systems
    #[arg(long, conflicts_with = "preorder")]
    relation: bool,
    /// Write an HTML page with both systems, the reason and a game to play
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    pub(super) options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let relation = args.preorder.map_or(args.equivalence.into(), Relation::from);
    let certified = args
        .certificate
        .as_deref()
        .map(|path| certified(args.equivalence).map(|it| (path, it)))
        .transpose()?;
    let inputs = args.options.load([&args.left, &args.right], cx)?;
    let hide = args.hide.hiding();
    warn_about_labels(&inputs.each_ref(), &hide, relation.ignores_tau() || args.all, cx);
    let report = args.report.as_deref().map(|path| Report::prepare(path, &inputs, &hide, cx)).transpose()?;
    let pairs =
        args.relation.then(|| pairs::related_pairs(&inputs, args.equivalence, &hide, cx)).transpose()?;

    let mut sides = Sides::new(inputs.map(Model::from), &hide, &cx.limits)?;
    let early = sides.search(relation)?;
    if let Some(labels) = sides.labels() {
        warn_about_unused(&labels, &hide, cx);
        warn_about_spacing(&labels, cx);
    }
    let pair = match (early.is_none() || args.all).then(|| sides.into_pair()).transpose() {
        Err(Error::Limit(_)) if early.is_some() => None,
        pair => pair?,
    };
    let verdict = match (early, &pair) {
        (Some(verdict), _) => verdict,
        (None, pair) => pair
            .as_ref()
            .expect("the search has a verdict or both systems")
            .0
            .compare(relation, &cx.limits)?,
    };

    let mut answer = Answer::new(relation, &verdict);
    let mut spectrum = Spectrum::from_verdict(relation, verdict.holds());
    if args.all {
        pair.iter().for_each(|(pair, _)| spectrum.complete(pair, &cx.limits));
        table::add(&mut answer, &spectrum, Question::of(relation));
    }
    match pairs {
        Some(Some(pairs)) => answer.add_pairs(pairs),
        Some(None) => cx.warn("the systems are too large for --relation; --certificate holds any relation"),
        None => {}
    }
    if let Some((path, bisimilarity)) = certified {
        let hide = hide.patterns().iter().map(ToString::to_string).collect();
        let witness = witness(&verdict, pair, args.equivalence, cx)?;
        save(witness.map(|witness| Certificate { bisimilarity, hide, witness }), path, cx)?;
    }
    if let Some(report) = report {
        report.write(relation, &verdict, spectrum, cx)?;
    }
    cx.answer(answer.text, answer.object)?;
    Ok(answer.related.map_or(Exit::Undecided, Exit::from))
}

fn witness(
    verdict: &Verdict,
    pair: Option<(Pair, usize)>,
    equivalence: Equivalence,
    cx: &Context,
) -> Result<Option<Witness>, Limit> {
    Ok(match (verdict, pair, equivalence.classes()) {
        (Verdict::Related, Some((pair, left_states)), Some(classes)) => {
            let mut left = classes(&pair.lts, &cx.limits)?;
            let right = left.split_off(left_states);
            Some(Witness::Relation([left, right]))
        }
        (Verdict::Different(difference), ..) => difference.formula().cloned().map(Witness::Formula),
        _ => None,
    })
}

fn certified(equivalence: Equivalence) -> Result<Bisimilarity, Diagnostic> {
    Bisimilarity::named(equivalence.name()).ok_or_else(|| {
        let offered = Bisimilarity::ALL.map(Bisimilarity::name).join(", ");
        Diagnostic::new(format!("there are no certificates for `{equivalence}`"))
            .with_help(format!("choose from {offered}"))
    })
}

fn save(certificate: Option<Certificate>, path: &Path, cx: &Context) -> Result<()> {
    match certificate {
        Some(certificate) => cx.write_file(path, |file| writeln!(file, "{}", certificate.to_json()))?,
        None => cx.warn(format_args!("there is no witness, so {} is not written", path.display())),
    }
    Ok(())
}

/// What `compare` says of a difference, as text and as JSON, for other commands that meet one.
pub(super) fn difference(relation: Relation, difference: crate::Difference) -> (String, serde_json::Value) {
    let answer = Answer::new(relation, &Verdict::Different(difference));
    (answer.text, answer.object)
}
