//! The inputs of a command: files of either format, or terms.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use itertools::Itertools;

use super::{Context, failure, sweep};
use crate::base::error::nearest;
use crate::system::input;
use crate::{Diagnostic, Error, Language, Lts, Model, Process, Spec, SpecBuilder};

/// How to read the inputs. A command flattens this into its arguments.
#[derive(Debug, clap::Args)]
pub(super) struct InputOptions {
    /// The inputs are terms, not files
    #[arg(short, long)]
    terms: bool,
    /// The inputs are terms over the declarations of this file
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    /// The language of the specifications and terms [default: mcrl2 for a .mcrl2 file, else acp]
    #[arg(long, value_name = "acp|mcrl2", value_parser = language)]
    language: Option<Language>,
    /// Give a constant of the specification another value; in check, compare, explore and reduce, K=1..6 tries each
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = definition)]
    pub(super) definitions: Vec<(String, String)>,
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
    /// A term, or the `init` of a specification.
    Process(Process),
}

impl Input {
    fn process(&self) -> Option<&Process> {
        if let Content::Process(process) = &self.content { Some(process) } else { None }
    }

    /// The process, for a command that works on terms.
    pub(super) fn into_process(self) -> Result<Process> {
        let Content::Process(process) = self.content else {
            let fault =
                Diagnostic::new(format!("{} is a transition system, and has no term to rewrite", self.name));
            bail!(fault.with_help("give a specification, or a term with -t"))
        };
        require_acp(&process.spec)?;
        Ok(process)
    }
}

impl From<Input> for Model {
    fn from(input: Input) -> Self {
        match input.content {
            Content::System(lts) => lts.into(),
            Content::Process(process) => process.into(),
        }
    }
}

impl InputOptions {
    /// Reads all inputs of a command: `let [left, right] = args.input.load([&args.left, &args.right], cx)?`.
    pub(super) fn load<const N: usize>(&self, names: [&str; N], cx: &Context) -> Result<[Input; N]> {
        let mut specs = Vec::new();
        let inputs: Vec<Input> = if self.terms || self.spec.is_some() {
            specs.push(match &self.spec {
                Some(path) => self.declarations(path, cx)?,
                None => self.parse("", "", cx)?,
            });
            let origins = if N == 2 { &["left term", "right term"][..] } else { &["term"; N] };
            let term = |(name, origin): (&str, &&str)| {
                Ok(Input {
                    name: name.to_owned(),
                    content: Content::Process(specs[0].process(origin, name)?),
                })
            };
            names.into_iter().zip(origins).map(term).collect::<Result<_>>()?
        } else if names.iter().filter(|&&name| name == "-").count() > 1 {
            bail!(
                Diagnostic::new("standard input can be read only once").with_help("give one input as a file")
            );
        } else {
            names.into_iter().map(|name| self.file(name, cx)).collect::<Result<_>>()?
        };
        specs.extend(inputs.iter().filter_map(Input::process).map(|process| process.spec.clone()));
        self.check_definitions(&specs)?;
        inputs
            .iter()
            .filter_map(Input::process)
            .flat_map(Process::warnings)
            .unique()
            .for_each(|it| cx.warn(it));
        Ok(inputs.try_into().expect("one input for each name"))
    }

    /// The specification in `path`, for a command that has no inputs.
    pub(super) fn specification(path: &Path, definitions: &[(String, String)], cx: &Context) -> Result<Spec> {
        let options = Self { terms: false, spec: None, language: None, definitions: definitions.to_vec() };
        let spec = options.declarations(path, cx)?;
        require_acp(&spec)?;
        options.check_definitions(std::slice::from_ref(&spec))?;
        Ok(spec)
    }

    fn file(&self, name: &str, cx: &Context) -> Result<Input> {
        let (path, origin) = (Path::new(name), input::origin(Path::new(name)));
        // `model.acp` parses as a sequence, but is hardly meant as one.
        let is_file_name = matches!(input::extension(name).as_str(), "acp" | "aut" | "mcrl2");
        let is_term = || !is_file_name && Spec::default().process("term", name).is_ok();
        let content = match cx.read(path) {
            Ok(input::Document::Aut(input::AutFile { lts, has_error_state })) => {
                if has_error_state {
                    cx.note(format_args!("{origin} has LTSA's error state -1, which is read as a state with a step ERROR to itself"));
                }
                Content::System(lts)
            }
            Ok(input::Document::Text(text)) => Content::Process(self.parse(&origin, &text, cx)?.init()?),
            Err(Error::Io(error)) if error.kind() == ErrorKind::NotFound && is_term() => {
                bail!(
                    failure::diagnostic(&error.into()).with_help("if this is a term and not a file, add -t")
                )
            }
            Err(error) => bail!(error),
        };
        Ok(Input { name: origin, content })
    }

    /// The specification in the file that `--spec` names.
    fn declarations(&self, path: &Path, cx: &Context) -> Result<Spec> {
        match cx.read(path)? {
            input::Document::Text(text) => self.parse(&input::origin(path), &text, cx),
            input::Document::Aut(_) => {
                bail!("--spec needs a specification, but {} is a .aut file", input::origin(path))
            }
        }
    }

    fn parse(&self, origin: &str, text: &str, cx: &Context) -> Result<Spec> {
        sweep::refuse_ranges(&self.definitions)?;
        let builder = self.language.into_iter().fold(Spec::builder(), SpecBuilder::language);
        let builder =
            self.definitions.iter().fold(builder, |builder, (name, value)| builder.constant(name, value));
        let spec = builder.parse(origin, text).map_err(|error| match error {
            Error::Input(fault) => input::explain_foreign(origin, text, fault).into(),
            other => other,
        })?;
        if spec.language() == Language::Mcrl2 && self.language.is_none() && input::extension(origin) == "acp"
        {
            cx.warn(format_args!(
                "{origin} is read as mCRL2, since it is no ACP; `--language acp` shows why"
            ));
        }
        Ok(spec)
    }

    /// Fails if a `-D` names a constant of none of `specs`.
    fn check_definitions(&self, specs: &[Spec]) -> Result<()> {
        let constants = || specs.iter().flat_map(Spec::constants);
        let Some((name, _)) =
            self.definitions.iter().find(|(name, _)| constants().all(|known| known != name))
        else {
            return Ok(());
        };
        let help = match nearest(name, constants()) {
            Some(near) => format!("did you mean `{near}`?"),
            None if specs.iter().any(|spec| spec.language() == Language::Mcrl2) => {
                format!("-D sets a constant that an equation defines: `map {name}: …; eqn {name} = …;`")
            }
            None => format!("declare it in the specification: `const {name} = …;`"),
        };
        bail!(Diagnostic::new(format!("no input has a constant `{name}` for -D to set")).with_help(help))
    }
}

/// Fails unless `spec` has the paper's terms, on which its axioms work.
fn require_acp(spec: &Spec) -> Result<()> {
    if spec.language() != Language::Acp {
        let fault = Diagnostic::new("this command works by the axioms of ACP, which do not hold for mCRL2");
        bail!(fault.with_help("`compare` and `reduce` take mCRL2; `--language acp` reads the text as ACP"));
    }
    Ok(())
}

fn language(text: &str) -> Result<Language, &'static str> {
    match text.to_lowercase().as_str() {
        "acp" => Ok(Language::Acp),
        "mcrl2" => Ok(Language::Mcrl2),
        _ => Err("expected acp or mcrl2"),
    }
}

pub(super) fn definition(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok((name.into(), value.into())),
        _ => Err("expected NAME=VALUE, such as N=5"),
    }
}
