//! `bisim draw`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::ValueEnum;
use serde_json::json;

use super::hide::Hide;
use super::input::InputOptions;
use super::relation::{equivalence_names, warn_about_labels};
use super::{Context, Exit, graphviz};
use crate::render::{self, Extent, Merging, Picture, READABLE};
use crate::{Diagnostic, Drawing, Equivalence, Lts, Model, Relation, State};

const EXAMPLES: &str = "\
Examples:
  bisim draw model.acp -o model.svg
  bisim draw -t 'si(a . b, c)' --show-terms -o turns.pdf
  bisim draw protocol.aut --hide i --classes -e branching -o classes.png
  bisim draw big.aut --levels 3 | dot -Tsvg > start.svg";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An .acp, .mcrl2 or .aut file; - is standard input
    input: String,
    /// Write the picture to this file, in the format of its extension
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format, whatever the extension; png and pdf need Graphviz
    #[arg(long)]
    format: Option<Format>,
    /// Write each state's term in it
    #[arg(long)]
    show_terms: bool,
    /// Give equivalent states one colour
    #[arg(long, conflicts_with = "reduce")]
    classes: bool,
    /// Draw the quotient
    #[arg(long)]
    reduce: bool,
    /// The equivalence for colours and quotients
    #[arg(short, long, value_name = "NAME", default_value_t, value_parser = equivalence_names(|it| it.has_quotient()))]
    equivalence: Equivalence,
    /// Draw only the states within this many steps
    #[arg(long, value_name = "N")]
    levels: Option<usize>,
    /// Draw the quotient or the first levels of a system with more states
    #[arg(long, value_name = "N", default_value_t = READABLE as u32, value_parser = clap::value_parser!(u32).range(1..))]
    max_nodes: u32,
    /// Lay the picture out from left to right
    #[arg(long)]
    horizontal: bool,
    /// Use the built-in layout for SVG, even if Graphviz is installed
    #[arg(long)]
    no_graphviz: bool,
    #[command(flatten)]
    hide: Hide,
    #[command(flatten)]
    options: InputOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    #[value(alias = "gv")]
    Dot,
    Svg,
    Png,
    Pdf,
}

pub(super) fn run(args: Args, cx: &Context) -> Result<Exit> {
    let format = args.format.map_or_else(|| Format::of(args.output.as_deref()), Ok)?;
    let picture = picture(&args, cx)?;
    let bytes = format.render(&picture, !args.no_graphviz, cx)?;
    let (states, transitions) = (picture.states().len(), picture.transition_count());
    let mut object = json!({
        "states": states,
        "transitions": transitions,
        "quotient": picture.is_quotient,
        "levels": picture.levels,
    });
    if let Some(caption) = picture.caption.as_ref().filter(|_| !args.reduce || picture.levels.is_some()) {
        let more = if picture.levels.is_some() && picture.levels == args.levels {
            "--levels"
        } else {
            "--max-nodes"
        };
        cx.note(format_args!("this is {caption}; a higher {more} draws more"));
    }
    match (&args.output, format) {
        (None, Format::Dot | Format::Svg) => {
            let text = String::from_utf8(bytes)?;
            object[format.name()] = text.as_str().into();
            cx.answer(text.trim_end(), object)?;
        }
        (path, _) => {
            cx.write_file(path.as_deref().unwrap_or(Path::new("-")), |file| file.write_all(&bytes))?;
            if cx.json {
                cx.print(object)?;
            }
        }
    }
    Ok(Exit::Yes)
}

/// Whether the extension of `path` is that of a picture.
pub(super) fn is_picture(path: &Path) -> bool {
    path.extension().is_some() && Format::of(Some(path)).is_ok()
}

/// Draws the `part` of a system to `path`, or as many levels of it as stay readable.
pub(super) fn save(part: &Lts, is_deadlock: impl Fn(State) -> bool, path: &Path, cx: &Context) -> Result<()> {
    let mut picture = render::overview(part, Extent::of(READABLE), Merging::Never, &cx.limits)?;
    picture.keep_deadlocks(is_deadlock);
    let bytes = Format::of(Some(path))?.render(&picture, true, cx)?;
    cx.write_file(path, |file| file.write_all(&bytes))?;
    if let Some(caption) = &picture.caption {
        cx.note(format_args!("{} has only {caption}; a .aut file gets all", path.display()));
    }
    Ok(())
}

fn picture(args: &Args, cx: &Context) -> Result<Picture> {
    let [input] = args.options.load([&args.input], cx)?;
    let hide = args.hide.hiding();
    warn_about_labels(&[&input], &hide, Relation::from(args.equivalence).ignores_tau(), cx);
    input.warn_about_unused(&hide, cx)?;
    let model = input.hidden(&hide);
    if args.show_terms && matches!(model, Model::Lts(_)) {
        cx.warn(format_args!("{} is a .aut file, which has no terms", input.name));
    }
    let drawing = Drawing {
        max_nodes: args.max_nodes as usize,
        levels: args.levels,
        equivalence: args.equivalence,
        colours_classes: args.classes,
        reduces: args.reduce,
        shows_terms: args.show_terms,
        horizontal: args.horizontal,
    };
    Ok(drawing.picture(model, &cx.limits)?)
}

impl Format {
    fn of(path: Option<&Path>) -> Result<Self, Diagnostic> {
        let Some(extension) = path.and_then(Path::extension) else { return Ok(Self::Dot) };
        let extension = extension.to_string_lossy();
        Self::from_str(&extension, true).map_err(|_| {
            Diagnostic::new(format!("cannot draw a `.{extension}` file"))
                .with_help("end the name in .svg, .png, .pdf or .dot, or choose with --format")
        })
    }

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    fn render(self, picture: &Picture, use_graphviz: bool, cx: &Context) -> Result<Vec<u8>> {
        if self == Self::Dot {
            return Ok(picture.to_dot().into());
        }
        let run = || graphviz::render(&render::dot(picture, true), &self.name(), &cx.limits);
        match if use_graphviz { run() } else { Ok(None) } {
            Ok(Some(bytes)) => return Ok(bytes),
            Err(error) if self != Self::Svg || cx.limits.poll().is_err() => return Err(error),
            Err(error) => cx.warn(format_args!("{error:#}; using the built-in layout")),
            Ok(None) if self == Self::Svg => {}
            Ok(None) => bail!(
                Diagnostic::new(format!("{} pictures need Graphviz's `dot`", self.name().to_uppercase()))
                    .with_help("install Graphviz, or write a .svg file, which needs nothing else")
            ),
        }
        Ok(picture.to_svg().into())
    }
}
