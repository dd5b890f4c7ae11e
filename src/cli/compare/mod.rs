//! `bisim compare`.

mod answer;
mod pairs;
mod table;

use std::io::Write;
use std::path::{Path, PathBuf};

use answer::Answer;
use anyhow::Result;

use super::compose::Compose;
use super::hide::{Hide, warn_about_unused};
use super::input::InputOptions;
use super::relation::{equivalence_names, preorder_names, warn_about_labels, warn_about_spacing};
use super::report::Report;
use super::{Context, Exit};
use crate::analysis::comparison::Comparison;
use crate::system::equivalence::{Question, Spectrum};
use crate::{Certificate, Equivalence, Error, Model, Preorder, Relation, Verdict};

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
    /// An .acp, .mcrl2 or .aut file; - is standard input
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
    #[arg(long, value_name = "FILE")]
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
    compose: Compose,
    #[command(flatten)]
    pub(super) options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let relation = args.preorder.map_or(args.equivalence.into(), Relation::from);
    if args.certificate.is_some() {
        Certificate::check_offered(relation)?;
    }
    let inputs = args.options.load([&args.left, &args.right], cx)?;
    let hide = args.hide.hiding();
    warn_about_labels(&inputs.each_ref(), &hide, relation.ignores_tau() || args.all, cx);
    let report = args.report.as_deref().map(|path| Report::prepare(path, &inputs, &hide, cx)).transpose()?;
    let pairs =
        args.relation.then(|| pairs::related_pairs(&inputs, args.equivalence, &hide, cx)).transpose()?;

    let models = inputs.map(Model::from);
    let certified = args.certificate.as_deref().map(|path| (path, models.clone()));
    let has_process = models.iter().any(|model| matches!(model, Model::Process(_)));
    let (spare, limits) = ((args.all && has_process).then(|| models.clone()), args.compose.limits(cx));
    let mut comparison = Comparison::new(models, relation, &hide, &limits)?;
    let early = comparison.search(relation)?;
    if let Some(labels) = comparison.labels() {
        warn_about_unused(&labels, &hide, cx);
        warn_about_spacing(&labels, cx);
    }
    // What is composed for a relation that ignores `tau` says nothing of the finer ones.
    let serves_all = !(comparison.is_composed() && relation.ignores_tau());
    let (verdict, pair) = match early {
        Some(verdict) => (verdict, None),
        None => {
            let pair = comparison.into_pair()?;
            (pair.compare(relation, &limits)?, Some(pair).filter(|_| args.all && serves_all))
        }
    };

    let mut answer = Answer::new(relation, &verdict);
    let mut spectrum = Spectrum::from_verdict(relation, verdict.holds());
    match (pair, spare) {
        (Some(pair), _) => spectrum.complete(&pair, &limits),
        // The exploration has reached a limit already.
        (None, Some(models)) if verdict.holds().is_none() => {
            spectrum.glance_at_models(models, &hide, &limits)
        }
        (None, Some(models)) => spectrum.complete_for(models, &hide, &limits)?,
        (None, None) => {}
    }
    if args.all {
        table::add(&mut answer, &spectrum, Question::of(relation));
    }
    match pairs {
        Some(Some(pairs)) => answer.add_pairs(pairs),
        Some(None) => cx.warn("the systems are too large for --relation; --certificate holds any relation"),
        None => {}
    }
    if let Some((path, models)) = certified {
        save(Certificate::of_verdict(&verdict, models, relation, hide, &cx.limits), path, cx)?;
    }
    if let Some(report) = report {
        report.write(relation, &verdict, spectrum, cx)?;
    }
    cx.answer(answer.text, answer.object)?;
    Ok(answer.related.map_or(Exit::Undecided, Exit::from))
}

/// A limit costs only the certificate, and not the verdict.
fn save(certificate: crate::Result<Certificate>, path: &Path, cx: &Context) -> Result<()> {
    match certificate {
        Ok(certificate) => cx.write_file(path, |file| writeln!(file, "{certificate}"))?,
        Err(Error::Limit(limit)) => {
            cx.warn(format_args!("there is no witness, so {} is not written: {limit}", path.display()));
        }
        Err(other) => return Err(other.into()),
    }
    Ok(())
}

/// What `compare` says of a difference, as text and as JSON, for other commands that meet one.
pub(super) fn difference(relation: Relation, difference: crate::Difference) -> (String, serde_json::Value) {
    let answer = Answer::new(relation, &Verdict::Different(difference));
    (answer.text, answer.object)
}
