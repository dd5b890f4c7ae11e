//! `--formula` and `--formula-file`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use serde_json::json;

use crate::check::System;
use crate::cli::context::BAD;
use crate::cli::{Context, Exit};
use crate::error::nearest;
use crate::formula::spelling;
use crate::label::ActionPattern;
use crate::{Formula, input};

const SMALL: usize = 10_000;

#[derive(Debug, clap::Args)]
pub(super) struct FormulaOptions {
    /// The initial state satisfies this modal formula
    #[arg(long, group = "property", value_name = "F")]
    formula: Option<String>,
    /// The same for the formula in this file, which may be too long for an argument
    #[arg(long, group = "property", value_name = "FILE", conflicts_with = "formula")]
    formula_file: Option<PathBuf>,
}

pub(super) struct Formulas(Option<Formula>);

impl FormulaOptions {
    pub(super) fn read(&self, cx: &Context) -> Result<Formulas> {
        Ok(Formulas(match &self.formula_file {
            Some(path) => Some(read_formula(path, cx)?),
            None => self.formula.as_deref().map(str::parse::<Formula>).transpose()?,
        }))
    }
}

fn read_formula(path: &Path, cx: &Context) -> Result<Formula> {
    match cx.read(path)? {
        input::Document::Text(text) => Ok(Formula::parse(&input::origin(path), &text)?),
        input::Document::Aut(_) => {
            bail!("--formula-file needs a formula, but {} is a .aut file", input::origin(path))
        }
    }
}

impl Formulas {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn look_past_tau(&self) -> bool {
        self.0.as_ref().is_some_and(|formula| formula.horizon().is_none())
    }

    /// Answers for the formulas. `findings` are the other properties, which hold.
    pub(super) fn check(&self, system: &mut System, mut findings: Vec<String>, cx: &Context) -> Result<Exit> {
        let Some(formula) = &self.0 else { return super::holds(&findings, system, cx) };
        // A small system is explored whole, so that a label which it lacks can be pointed out. If that
        // fails within the formula's reach, it fails again below.
        let _ = system.expand(SMALL);
        let holds = formula.holds(&*system.down_to(formula.horizon())?, &cx.limits)?;
        if holds {
            findings.push("the formula is true".to_owned());
            super::holds(&findings, system, cx)?;
        } else {
            let object = json!({ "verdict": "violated", "property": "formula" });
            cx.answer(format!("{BAD}violated{BAD:#}: the formula is false"), object)?;
        }
        let (labels, texts) = (system.labels(), || system.labels().iter().map(|(_, text)| text));
        for action in formula.actions().filter(|label| system.is_complete() && labels.find(label).is_none()) {
            let hint = match texts().find(|text| ActionPattern::new(action).occurs_in(text)) {
                Some(label) => format!("; a modality names one whole label, such as {}", spelling(label)),
                None => nearest(action, texts())
                    .map(|near| format!("; did you mean `{near}`?"))
                    .unwrap_or_default(),
            };
            cx.warn(format_args!("the system never does `{action}`{hint}"));
        }
        Ok(holds.into())
    }
}
