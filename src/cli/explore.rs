//! `bisim explore`.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use itertools::Itertools;
use serde_json::{Value, json};

use super::aut::{aut_path, warn_about_written, write_aut};
use super::hide::{Hide, warn_about_unused};
use super::input::{Content, InputOptions};
use super::relation::warn_about_labels;
use super::{Context, Exit};
use crate::base::error::counted;
use crate::semantics::Explorer;
use crate::system::lts::{Census, Labels, aut};

const EXAMPLES: &str = "\
Examples:
  bisim explore model.acp -D N=5 -o model.aut
  bisim explore -t 'a . b || c' -o -
  bisim explore model.mcrl2 --labels
  bisim explore --spec model.acp Sender";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An .acp, .mcrl2 or .aut file; - is standard input
    input: String,
    /// Write the transition system to this .aut file; - is standard output
    #[arg(short, long, value_name = "FILE", value_parser = aut_path)]
    output: Option<PathBuf>,
    /// List the labels with their counts, and say whether the system is deterministic
    #[arg(long)]
    labels: bool,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    pub(super) options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let [input] = args.options.load([&args.input], cx)?;
    let hide = args.hide.hiding();
    warn_about_labels(&[&input], &hide, false, cx);
    let mut census = args.labels.then(Census::default);
    let (states, transitions, labels) = match input.content {
        Content::System(lts) => {
            warn_about_unused(&[lts.labels()], &hide, cx);
            let lts = lts.hidden(&hide);
            args.output.iter().try_for_each(|path| write_aut(&lts, path, cx))?;
            census = args.labels.then(|| lts.census());
            (lts.state_count(), lts.transition_count(), lts.labels().clone())
        }
        Content::Process(process) => {
            let mut explorer = Explorer::new(&process.hidden(&hide), &cx.limits)?;
            let transitions = match &args.output {
                Some(path) => stream(&mut explorer, &mut census, path, cx)?,
                None => count(&mut explorer, &mut census, |_| Ok(()))?,
            };
            if !hide.hides_nothing() {
                warn_about_unused(&[&explorer.unhidden_labels()], &hide, cx);
            }
            args.output.iter().for_each(|path| warn_about_written(path, explorer.labels(), cx));
            (explorer.state_count(), transitions, explorer.labels().clone())
        }
    };
    let (mut text, mut object) =
        (size(states, transitions), json!({ "states": states, "transitions": transitions }));
    if let Some(census) = census {
        text += &listed(&census, &labels, &mut object);
    }
    cx.answer(text, object)?;
    Ok(Exit::Yes)
}

/// The lines for `--labels`, which it also adds to `object`.
fn listed(census: &Census, labels: &Labels, object: &mut Value) -> String {
    let counts = census.counts().map(|(label, count)| (labels.text(label), count)).sorted().collect_vec();
    object["deterministic"] = census.choice().is_none().into();
    object["labels"] = counts.iter().copied().collect();
    let kind = census.choice().map_or("deterministic".to_owned(), |label| {
        format!("not deterministic: a state has two steps {}", labels.text(label))
    });
    let width = counts.iter().map(|(_, count)| count.to_string().len()).max().unwrap_or(0);
    let lines = counts.iter().map(|(label, count)| format!("\n  {count:width$}  {label}"));
    format!(", {}; {kind}{}", counted(counts.len(), "label"), lines.format(""))
}

/// The size of a system, in words.
pub(super) fn size(states: usize, transitions: usize) -> String {
    format!("{}, {}", counted(states, "state"), counted(transitions, "transition"))
}

/// Explores to the end, shows each batch to `visit`, and gives the number of transitions.
fn count(
    explorer: &mut Explorer,
    census: &mut Option<Census>,
    mut visit: impl FnMut(&Explorer) -> io::Result<()> + Send,
) -> Result<usize> {
    let mut transitions = 0;
    explorer.for_each_batch(|explorer| {
        transitions += explorer.rows().map(|(_, steps)| steps.len()).sum::<usize>();
        census.iter_mut().for_each(|census| explorer.rows().for_each(|(_, steps)| census.add(steps)));
        Ok(visit(explorer)?)
    })?;
    Ok(transitions)
}

/// Writes the transitions without holding them. The header comes first but is known last, so they
/// wait in a nameless file, if possible beside their destination.
fn stream(explorer: &mut Explorer, census: &mut Option<Census>, path: &Path, cx: &Context) -> Result<usize> {
    cx.write_file(path, |file| -> Result<usize> {
        let mut lines = aut::LineWriter::new(super::file::spool_for(path)?);
        let transitions = count(explorer, census, |explorer| {
            explorer.rows().try_for_each(|(state, steps)| lines.write_state(state, steps, explorer.labels()))
        })?;
        let mut spool = lines.finish()?;
        spool.rewind()?;
        file.write_all(aut::header(explorer.state_count(), transitions).as_bytes())?;
        io::copy(&mut spool, file)?;
        Ok(transitions)
    })
}
