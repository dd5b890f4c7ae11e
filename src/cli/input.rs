//! The inputs of a command: files of either format, or terms.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::Context;
use crate::{Diagnostic, Error, Lts, input};

/// How to read the inputs. A command flattens this into its arguments.
#[derive(Debug, clap::Args)]
pub(super) struct InputOptions {
    /// The inputs are terms, not files
    #[arg(short, long)]
    terms: bool,
    /// The inputs are terms over the declarations of this file
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    /// Give a constant of the specification another value
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = definition)]
    definitions: Vec<(String, String)>,
}

/// `--hide`, for the commands to which it applies.
#[derive(Debug, Default, clap::Args)]
pub(super) struct Hide {
    /// Turn these actions into tau; a bare name covers all its arguments
    #[arg(long = "hide", value_name = "a,b")]
    lists: Vec<String>,
}

impl Hide {
    /// The actions to hide. A comma between brackets or quotes belongs to its label.
    pub(super) fn patterns(&self) -> Vec<&str> {
        self.lists.iter().flat_map(|list| split_labels(list)).collect()
    }
}

/// One input, read and checked but not yet explored.
#[derive(Debug)]
pub(super) struct Input {
    /// The file name or term, as the user gave it.
    pub(super) name: String,
    pub(super) content: Content,
}

#[derive(Debug)]
pub(super) enum Content {
    /// A `.aut` file.
    System(Lts),
}

impl Input {
    /// The whole transition system, with nothing hidden yet.
    pub(super) fn into_lts(self, _cx: &Context) -> Result<Lts> {
        match self.content {
            Content::System(lts) => Ok(lts),
        }
    }
}

impl InputOptions {
    /// Reads all inputs of a command: `let [left, right] = args.input.load([&args.left, &args.right], cx)?`.
    pub(super) fn load<const N: usize>(&self, names: [&str; N], cx: &Context) -> Result<[Input; N]> {
        if self.terms || self.spec.is_some() {
            bail!("terms are not connected yet");
        }
        if names.iter().filter(|&&name| name == "-").count() > 1 {
            bail!(
                Diagnostic::new("standard input can be read only once").with_help("give one input as a file")
            );
        }
        let inputs: Vec<Input> = names.into_iter().map(|name| self.file(name, cx)).collect::<Result<_>>()?;
        if let Some((name, _)) = self.definitions.first() {
            bail!("no input has a constant `{name}` for -D to set");
        }
        Ok(inputs.try_into().expect("one input for each name"))
    }

    fn file(&self, name: &str, cx: &Context) -> Result<Input> {
        let path = Path::new(name);
        let content = match input::read_path(path, &cx.limits)? {
            input::Content::Lts(lts) => Content::System(lts),
            input::Content::Text(_) => bail!("specifications are not connected yet"),
        };
        Ok(Input { name: input::origin(path), content })
    }
}

fn definition(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok((name.into(), value.into())),
        _ => Err("expected NAME=VALUE, such as N=5"),
    }
}

/// The labels of a list such as `a, r(d1, true), "x,y"`, without their quotes.
pub(super) fn split_labels(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quoted) = (0_usize, false);
    let separates = move |c: char| {
        match c {
            '"' => quoted = !quoted,
            '(' | '[' | '{' if !quoted => depth += 1,
            ')' | ']' | '}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0 && !quoted
    };
    let labels = list.split(separates).map(str::trim).filter(|label| !label.is_empty());
    labels.map(|label| label.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(label))
}
