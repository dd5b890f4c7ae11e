//! `bisim completions`.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Context, Exit};

const EXAMPLES: &str = "\
Examples:
  bisim completions bash > ~/.local/share/bash-completion/completions/bisim
  bisim completions fish > ~/.config/fish/completions/bisim.fish";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "bisim", &mut script);
    let script = String::from_utf8(script)?;
    cx.answer(script.trim_end(), serde_json::json!({ "script": script }))?;
    Ok(Exit::Yes)
}
