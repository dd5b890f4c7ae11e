//! The files that show the reason for a verdict.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::cli::{Context, aut, draw};
use crate::{Lts, State};

#[derive(Debug, clap::Args)]
pub(super) struct ReasonFiles {
    /// Write the part of the system that decides the formula, or the run of a violation, as .aut,
    /// .svg, .dot, .png or .pdf
    #[arg(long, value_name = "FILE", value_parser = evidence_path)]
    pub(super) evidence: Option<PathBuf>,
    /// Draw the run in this .svg file, with a column for each thread
    #[arg(long, value_name = "FILE", value_parser = svg_path)]
    chart: Option<PathBuf>,
}

fn evidence_path(name: &str) -> Result<PathBuf, &'static str> {
    if draw::is_picture(Path::new(name)) { Ok(name.into()) } else { aut::aut_path(name) }
}

fn svg_path(name: &str) -> Result<PathBuf, &'static str> {
    match Path::new(name).extension() {
        Some(extension) if !extension.eq_ignore_ascii_case("svg") => {
            Err("a chart is SVG, so end the name in .svg")
        }
        _ => Ok(name.into()),
    }
}

impl ReasonFiles {
    /// The first of the two options that is given.
    pub(super) fn option(&self) -> Option<&'static str> {
        let evidence = self.evidence.as_ref().map(|_| "--evidence");
        evidence.or(self.chart.as_ref().map(|_| "--chart"))
    }

    /// Of the states that have no steps in the `evidence`, `is_deadlock` tells which have none in the system.
    pub(super) fn write(
        &self,
        evidence: impl FnOnce() -> Lts,
        is_deadlock: impl Fn(State) -> bool,
        chart: impl FnOnce() -> String,
        cx: &Context,
    ) -> Result<()> {
        match &self.evidence {
            Some(path) if draw::is_picture(path) => draw::save(&evidence(), is_deadlock, path, cx)?,
            Some(path) => aut::write_aut(&evidence(), path, cx)?,
            None => {}
        }
        match &self.chart {
            Some(path) => cx.write_file(path, |file| file.write_all(chart().as_bytes())),
            None => Ok(()),
        }
    }
}
