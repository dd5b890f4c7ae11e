//! `bisim compare`.

use std::fmt::Write as _;
use std::io::Write as _;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use itertools::{Itertools, iproduct};
use serde_json::{Value, json};

use super::context::{BAD, FAINT, GOOD, UNSURE};
use super::input::{Hide, InputOptions};
use super::relation::{equivalence_names, preorder_names, warn_about_labels};
use super::report::Report;
use super::{Context, Exit};
use crate::certificate::{Bisimilarity, Certificate, Witness};
use crate::equivalence::Pair;
use crate::formula::spelling;
use crate::{Diagnostic, Difference, Equivalence, Limit, Preorder, Relation, Verdict};

const EXAMPLES: &str = "\
Examples:
  bisim compare -t 'a . (b + c)' 'a . b + a . c'
  bisim compare impl.acp spec.aut -e branching --hide send,ack
  bisim compare impl.acp spec.acp --preorder weak-trace
  bisim compare old.aut new.aut --all --report why.html
  bisim compare old.aut new.aut --certificate same.json";

/// A formula or trace is cut after this many characters, except under `--json`.
const SHOWN_CHARACTERS: usize = 10_000;
/// The most pairs that `--relation` lists.
const LISTED_PAIRS: usize = 10_000;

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
    /// Decide instead whether RIGHT can do all that LEFT can
    #[arg(long, value_name = "NAME", value_parser = preorder_names(), conflicts_with = "equivalence")]
    preorder: Option<Preorder>,
    /// Also show which of all the relations hold
    #[arg(long)]
    all: bool,
    /// Write a witness of the verdict, which `bisim verify` checks
    #[arg(long, value_name = "FILE", conflicts_with = "preorder")]
    certificate: Option<PathBuf>,
    /// Write an HTML page with both systems, the reason and a game to play
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    options: InputOptions,
}

/// The result as it grows, in both of its forms.
struct Answer {
    text: String,
    object: Value,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let relation = args.preorder.map_or(args.equivalence.into(), Relation::from);
    let certified = args
        .certificate
        .as_deref()
        .map(|path| certified(args.equivalence).map(|it| (path, it)))
        .transpose()?;
    let inputs = args.options.load([&args.left, &args.right], cx)?;
    let hide = args.hide.patterns();
    warn_about_labels(&inputs.each_ref(), &hide, relation.ignores_tau() || args.all, cx);
    let report = args.report.as_deref().map(|path| Report::prepare(path, &inputs, &hide, cx)).transpose()?;
    let [left, right] = inputs;
    let (left, right) = (left.into_lts(cx)?.hide(&hide), right.into_lts(cx)?.hide(&hide));
    let left_states = left.state_count();
    let pair = Pair::new(left, right)?;

    let verdict = pair.compare(relation, &cx.limits)?;
    let mut answer = Answer::new(relation, &verdict);
    if args.all {
        answer.add_table(&pair, cx)?;
    }
    if let Some((path, bisimilarity)) = certified {
        let witness = match &verdict {
            Verdict::Related => {
                let mut left = args.equivalence.classes(&pair.lts, &cx.limits).expect("a bisimilarity")?;
                let right = left.split_off(left_states);
                Some(Witness::Relation([left, right]))
            }
            Verdict::Different(difference) => difference.formula().cloned().map(Witness::Formula),
            Verdict::Undecided(_) => None,
        };
        let hide = hide.iter().map(|&action| action.to_owned()).collect();
        save(witness.map(|witness| Certificate { bisimilarity, hide, witness }), path, cx)?;
    }
    if let Some(report) = report {
        report.write(&answer.text, relation, &verdict, cx)?;
    }
    cx.answer(answer.text, answer.object)?;
    Ok(match verdict {
        Verdict::Related => Exit::Yes,
        Verdict::Different(_) => Exit::No,
        Verdict::Undecided(_) => Exit::Undecided,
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

/// The verdict as JSON names it. `None` is undecided.
fn word(relation: Relation, related: Option<bool>) -> &'static str {
    match (relation, related) {
        (_, None) => "undecided",
        (Relation::Equivalence(_), Some(true)) => "equivalent",
        (Relation::Equivalence(_), Some(false)) => "different",
        (Relation::Preorder(_), Some(true)) => "included",
        (Relation::Preorder(_), Some(false)) => "not-included",
    }
}

fn style(related: Option<bool>) -> anstyle::Style {
    related.map_or(UNSURE, |related| if related { GOOD } else { BAD })
}

impl Answer {
    fn new(relation: Relation, verdict: &Verdict) -> Self {
        let related = (!matches!(verdict, Verdict::Undecided(_))).then(|| verdict.is_related());
        let (word, style, name) = (word(relation, related), style(related), relation.kernel().name());
        let kind = if matches!(relation, Relation::Preorder(_)) { "preorder" } else { "equivalence" };
        let text = format!("{style}{}{style:#} ({name})", word.replace('-', " "));
        let mut answer = Self { text, object: json!({ "verdict": word, kind: name }) };
        match verdict {
            Verdict::Related => {}
            Verdict::Different(difference) => answer.add_difference(difference, relation),
            Verdict::Undecided(undecided) => {
                answer.line(undecided);
                answer.object["reason"] = undecided.limit().to_string().into();
                if let Some(depth) = undecided.depth() {
                    answer.object["depth"] = depth.into();
                }
            }
        }
        answer
    }

    fn line(&mut self, line: impl std::fmt::Display) {
        write!(self.text, "\n{line}").expect("a string takes any text");
    }

    fn add_difference(&mut self, difference: &Difference, relation: Relation) {
        self.line(difference);
        self.object["reason"] = difference.to_string().into();
        let Some(formula) = difference.formula() else { return };
        if matches!(relation.kernel(), Equivalence::Trace | Equivalence::WeakTrace)
            && let Some((side, trace)) = difference.trace()
        {
            let shown = cut(&trace.iter().map(|label| spelling(label)).join(" . "));
            self.line(format_args!("{FAINT}a shortest trace that only the {side} has:{FAINT:#}\n  {shown}"));
            self.object["trace"] = trace.into();
            self.object["trace_of"] = side.to_string().into();
        }
        let text = formula.to_string();
        self.line(format_args!("{FAINT}true of the left, false of the right:{FAINT:#}\n  {}", cut(&text)));
        self.object["formula"] = text.into();
        self.object["modal_depth"] = formula.depth().into();
    }

    fn add_table(&mut self, pair: &Pair, cx: &Context) -> Result<(), Limit> {
        let small = pair.strong_quotient(&cx.limits);
        let swapped = |pair: &Pair| Pair { left: pair.right, right: pair.left, lts: pair.lts.clone() };
        let pairs = small.map(|small| [swapped(&small), small]);
        let decide = |relation: Relation, forwards: bool| {
            (
                relation,
                pairs
                    .as_ref()
                    .ok()
                    .and_then(|pairs| pairs[usize::from(forwards)].is_related(relation, &cx.limits).ok()),
            )
        };
        self.line(format_args!("\n{FAINT}relation          equivalent  left ≤ right  right ≤ left{FAINT:#}"));
        for equivalence in Equivalence::ALL {
            let mut cells = vec![("equivalence", 12, decide(equivalence.into(), true))];
            if let Some(preorder) =
                Preorder::ALL.into_iter().find(|preorder| preorder.kernel() == equivalence)
            {
                cells.push(("left_in_right", 14, decide(preorder.into(), true)));
                cells.push(("right_in_left", 0, decide(preorder.into(), false)));
            }
            let mut row = format!("{equivalence:18}");
            let mut padding = 0;
            for (key, width, (relation, related)) in cells {
                let cell = related.map_or("undecided", |related| if related { "yes" } else { "no" });
                row += &format!("{:padding$}{}{cell}{1:#}", "", style(related));
                padding = usize::saturating_sub(width, cell.len());
                self.object["relations"][equivalence.name()][key] = word(relation, related).into();
            }
            self.line(row);
        }
        Ok(())
    }
}

fn cut(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => {
            format!("{}… ({} characters; --json has them all)", &text[..end], text.chars().count())
        }
        None => text.to_owned(),
    }
}
