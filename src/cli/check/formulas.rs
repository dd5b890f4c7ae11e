//! `--formula` and `--formula-file`.

use std::fmt::Write;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use itertools::Itertools;
use serde_json::{Value, json};

use super::files::ReasonFiles;
use super::run;
use crate::analysis::logic::Checked;
use crate::base::error::counted;
use crate::cli::context::{BAD, FAINT, GOOD, UNSURE};
use crate::cli::{Context, Exit, failure};
use crate::semantics::System;
use crate::system::input;
use crate::{Diagnostic, Error, Judgement, Requirement, Spec};

/// The most characters shown of a part of a formula, and the most parts.
const WIDTH: usize = 100;
const FACTS: usize = 4;

#[derive(Debug, clap::Args)]
pub(super) struct FormulaOptions {
    /// The initial state satisfies this formula of the modal μ-calculus
    #[arg(long, group = "property", value_name = "F")]
    formula: Vec<String>,
    /// The same for the formula in this file, or for each .mcf file in this folder; may be repeated
    #[arg(long, group = "property", value_name = "FILE")]
    formula_file: Vec<PathBuf>,
}

/// Formulas with the names of their files.
pub(super) struct Formulas<F> {
    all: Vec<(String, F)>,
    /// Whether each gets a line of a table, and no more.
    is_table: bool,
}

impl FormulaOptions {
    pub(super) fn read(&self, files: &ReasonFiles, cx: &Context) -> Result<Formulas<Requirement>> {
        let mut all = Vec::new();
        for text in &self.formula {
            let for_a_file = |fault: Diagnostic| match Path::new(text).exists() {
                true => fault.with_help("for the formula in a file, write --formula-file"),
                false => fault,
            };
            all.push((text.clone(), text.parse().map_err(for_a_file)?));
        }
        for path in &self.formula_file {
            for file in if path.is_dir() { formula_files(path)? } else { vec![path.clone()] } {
                let name = input::origin(&file);
                let input::Document::Text(text) = cx.read(&file)? else {
                    bail!("--formula-file needs a formula, but {name} is a .aut file")
                };
                all.push((name.to_string(), Requirement::parse(&name, &text)?));
            }
        }
        let is_table = all.len() > 1 || self.formula_file.iter().any(|path| path.is_dir());
        if is_table && let Some(option) = files.option() {
            let fault = Diagnostic::new(format!("{option} is for one formula"));
            bail!(fault.with_help("name one file, not several or a folder"));
        }
        Ok(Formulas { all, is_table })
    }
}

/// The `.mcf` files in `folder`, by name.
fn formula_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = entries(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let (files, others): (Vec<_>, Vec<_>) = entries.into_iter().partition(|path| is_formula(path));
    if files.is_empty() {
        let help = match others.iter().find(|other| has_formulas(other)) {
            Some(inner) => format!("did you mean {}?", inner.display()),
            None => "name the files one by one".to_owned(),
        };
        bail!(Diagnostic::new(format!("the folder {} has no .mcf file", folder.display())).with_help(help));
    }
    Ok(files)
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = folder.read_dir()?.map_ok(|entry| entry.path()).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn has_formulas(folder: &Path) -> bool {
    entries(folder).is_ok_and(|paths| paths.iter().any(|path| is_formula(path)))
}

/// Editors and archives leave hidden files with the same extension.
fn is_formula(path: &Path) -> bool {
    let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    !is_hidden && path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mcf"))
}

impl Formulas<Requirement> {
    /// Checks all names and sorts, so that no exploration is wasted on a misspelt one.
    pub(super) fn checked(self, spec: Option<&Spec>) -> Result<Formulas<Checked>> {
        let checked = |(name, formula): (String, Requirement)| formula.checked(spec).map(|it| (name, it));
        let all = self.all.into_iter().map(checked).try_collect()?;
        Ok(Formulas { all, is_table: self.is_table })
    }
}

impl Formulas<Checked> {
    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub(super) fn look_past_tau(&self) -> bool {
        self.all.iter().any(|(_, formula)| formula.looks_past_tau())
    }

    /// Answers for the formulas. `findings` are the other properties, which hold.
    pub(super) fn check(
        &self,
        system: &mut System,
        findings: Vec<String>,
        files: &ReasonFiles,
        cx: &Context,
    ) -> Result<Exit> {
        if self.is_table {
            return self.tabulate(system, findings, cx);
        }
        let judgement = self.all[0].1.judge(system, files.evidence.is_some(), &cx.limits)?;
        let is_deadlock = |state| judgement.deadlocks().contains(&state);
        files.write(|| judgement.evidence().clone(), is_deadlock, || judgement.chart(), cx)?;
        let (text, object) = describe(&judgement, findings, system);
        cx.answer(text, object)?;
        judgement.warnings().iter().for_each(|warning| cx.warn(warning));
        if !judgement.holds() && !judgement.run_is_enough() && files.evidence.is_none() && !cx.json {
            cx.note("one run cannot show all of the reason; `--evidence why.svg` draws it");
        }
        Ok(judgement.holds().into())
    }

    fn tabulate(&self, system: &mut System, mut findings: Vec<String>, cx: &Context) -> Result<Exit> {
        let (mut rows, mut results, mut warnings) = (String::new(), Vec::new(), Vec::new());
        let width = self.all.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(WIDTH);
        for (name, formula) in &self.all {
            let (style, remark, mut object) = match formula.judge(system, false, &cx.limits) {
                Ok(judgement) => {
                    warnings.extend(judgement.warnings().iter().map(|warning| format!("{name}: {warning}")));
                    let object = describe(&judgement, Vec::new(), system).1;
                    let (style, remark) =
                        if judgement.holds() { (GOOD, String::new()) } else { (BAD, gist(&judgement)) };
                    (style, remark, object)
                }
                Err(Error::Limit(limit)) => (UNSURE, limit.to_string(), failure::undecided(&limit).1),
                Err(error) => return Err(error.into()),
            };
            let verdict = object["verdict"].as_str().unwrap_or_default();
            let row = format!("{style}{verdict:<9}{style:#}  {name:<width$}");
            let _ = match remark.as_str() {
                "" => write!(rows, "\n  {}", row.trim_end()),
                _ => write!(rows, "\n  {row}  {FAINT}{remark}{FAINT:#}"),
            };
            object["file"] = name.as_str().into();
            results.push(object);
        }
        let count = |verdict: &str| results.iter().filter(|result| result["verdict"] == verdict).count();
        let (all, states) = (counted(results.len(), "formula"), system.state_count());
        let (style, verdict, summary, exit) = match (count("violated"), count("undecided")) {
            (0, 0) => {
                findings.push(all);
                (GOOD, "holds", findings.join(", "), Exit::Yes)
            }
            (0, undecided) => (UNSURE, "undecided", format!("{undecided} of {all}"), Exit::Undecided),
            (violated, _) => (BAD, "violated", format!("{violated} of {all}"), Exit::No),
        };
        let text = format!("{style}{verdict}{style:#}: {summary} ({}){rows}", counted(states, "state"));
        cx.answer(text, json!({ "verdict": verdict, "states": states, "results": results }))?;
        warnings.iter().for_each(|warning| cx.warn(warning));
        Ok(exit)
    }
}

/// The answer for one formula.
fn describe(judgement: &Judgement, mut findings: Vec<String>, system: &System) -> (String, Value) {
    let reason = &judgement.reason;
    let has_run = !reason.run.labels.is_empty();
    let (mut text, mut object) = if judgement.holds() {
        findings.push(judgement.to_string());
        super::holds(&findings, system)
    } else {
        let object = json!({ "verdict": "violated", "property": "formula", "trace": [] });
        (format!("{BAD}violated{BAD:#}: {judgement}"), object)
    };
    if has_run {
        run::show(&reason.run, &mut text, &mut object);
        run::name_the_end(&reason.run, &mut object);
    }
    if !judgement.facts().is_empty() && (has_run || !judgement.holds()) {
        let facts = judgement
            .facts()
            .iter()
            .take(FACTS)
            .map(|(part, truth)| format!("`{}` is {truth}", abridged(part)));
        let more = if judgement.facts().len() > FACTS { ", …" } else { "" };
        let which = if has_run { "that" } else { "the initial" };
        let _ = write!(text, "\nin {which} state, {}{more}", facts.format(" and "));
    }
    if !reason.values.is_empty() {
        let values =
            judgement.values().map(|(name, value)| (name.to_owned(), json!(value.map(ToString::to_string))));
        object["values"] = Value::Object(values.collect());
    }
    (text, object)
}

/// What a line of the table says of a violation.
fn gist(judgement: &Judgement) -> String {
    let run = match (judgement.trace().len(), judgement.cycle().len()) {
        (0, 0) => "in the initial state".to_owned(),
        (stem, 0) => format!("after {}", counted(stem, "step")),
        (0, cycle) => format!("a cycle of {}", counted(cycle, "step")),
        (stem, cycle) => format!("after {}, a cycle of {cycle}", counted(stem, "step")),
    };
    let values = judgement.values().filter_map(|(name, value)| Some(format!("{name} = {}", value?)));
    abridged(&std::iter::once(run).chain(values).join(", "))
}

/// `text` on one line, without its comments.
fn abridged(text: &str) -> String {
    let code = text
        .lines()
        .map(|line| if line.contains('"') { line } else { line.split('%').next().unwrap_or(line) });
    let line = code.flat_map(str::split_whitespace).join(" ");
    if line.chars().count() > WIDTH { format!("{line:.WIDTH$}…") } else { line }
}
