//! `bisim explore`.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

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
            args.output.iter().try_for_each(|path| cx.write_file(path, |file| lts.write_aut(file)))?;
            (lts.state_count(), lts.transition_count())
        }
        Content::Process(process) => {
            let mut explorer = Explorer::new(&process.hidden(&hide), &cx.limits)?;
            let transitions = match &args.output {
                Some(path) => stream(&mut explorer, path, cx)?,
                None => count(&mut explorer, |_| Ok(()))?,
            };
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

/// The name of a `.aut` file to write, unless it promises another format.
pub(super) fn aut_path(name: &str) -> Result<PathBuf, &'static str> {
    match Path::new(name).extension().and_then(|extension| extension.to_str()) {
        Some("gz" | "xz" | "zst") => Err("this writes plain text; use `-o -` and pipe it to the compressor"),
        Some("dot" | "gv" | "svg" | "png" | "pdf") => {
            Err("this writes a .aut file; `bisim draw` makes pictures")
        }
        _ => Ok(name.into()),
    }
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
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let is_stream = path == Path::new("-") || folder.starts_with("/dev");
        let spool = if is_stream { tempfile::tempfile() } else { tempfile::tempfile_in(folder) };
        let mut lines = aut::LineWriter::new(spool?);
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
