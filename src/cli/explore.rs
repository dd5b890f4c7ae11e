//! `bisim explore`.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

use super::aut::{aut_path, warn_about_written, write_aut};
use super::hide::Hide;
use super::input::{Content, InputOptions};
use super::relation::warn_about_labels;
use super::{Context, Exit};
use crate::error::counted;
use crate::lts::aut;
use crate::semantics::Explorer;

const EXAMPLES: &str = "\
Examples:
  bisim explore model.acp -D N=5 -o model.aut
  bisim explore -t 'a . b || c' -o -
  bisim explore --spec model.acp Sender";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A specification or .aut file; - is standard input
    input: String,
    /// Write the transition system to this .aut file; - is standard output
    #[arg(short, long, value_name = "FILE", value_parser = aut_path)]
    output: Option<PathBuf>,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    pub(super) options: InputOptions,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let [input] = args.options.load([&args.input], cx)?;
    let hide = args.hide.hiding();
    warn_about_labels(&[&input], &hide, false, cx);
    let (states, transitions) = match input.content {
        Content::System(lts) => {
            let lts = lts.hidden(&hide);
            args.output.iter().try_for_each(|path| write_aut(&lts, path, cx))?;
            (lts.state_count(), lts.transition_count())
        }
        Content::Process(process) => {
            let mut explorer = Explorer::new(&process.hidden(&hide), &cx.limits)?;
            let transitions = match &args.output {
                Some(path) => stream(&mut explorer, path, cx)?,
                None => count(&mut explorer, |_| Ok(()))?,
            };
            args.output.iter().for_each(|path| warn_about_written(path, explorer.labels(), cx));
            (explorer.state_count(), transitions)
        }
    };
    let object = json!({ "states": states, "transitions": transitions });
    cx.answer(size(states, transitions), object)?;
    Ok(Exit::Yes)
}

/// The size of a system, in words.
pub(super) fn size(states: usize, transitions: usize) -> String {
    format!("{}, {}", counted(states, "state"), counted(transitions, "transition"))
}

/// Explores to the end, shows each batch to `visit`, and gives the number of transitions.
fn count(explorer: &mut Explorer, mut visit: impl FnMut(&Explorer) -> io::Result<()>) -> Result<usize> {
    let mut transitions = 0;
    while explorer.advance()? {
        transitions += explorer.rows().map(|(_, steps)| steps.len()).sum::<usize>();
        visit(explorer)?;
    }
    Ok(transitions)
}

/// Writes the transitions without holding them. The header comes first but is known last, so they
/// wait in a nameless file, if possible beside their destination.
fn stream(explorer: &mut Explorer, path: &Path, cx: &Context) -> Result<usize> {
    cx.write_file(path, |file| -> Result<usize> {
        let mut lines = aut::LineWriter::new(super::file::spool_for(path)?);
        let transitions = count(explorer, |explorer| {
            explorer.rows().try_for_each(|(state, steps)| lines.write_state(state, steps, explorer.labels()))
        })?;
        let mut spool = lines.finish()?;
        spool.rewind()?;
        file.write_all(aut::header(explorer.state_count(), transitions).as_bytes())?;
        io::copy(&mut spool, file)?;
        Ok(transitions)
    })
}
