//! `bisim compare --report`.

use std::io::Write;
use std::path::Path;

use anyhow::Result;

use super::Context;
use super::input::Input;
use crate::render::{self, Exhibit};
use crate::system::equivalence::Spectrum;
use crate::system::label::Hiding;
use crate::{Relation, Verdict};

/// A report that waits for its verdict.
#[derive(Debug)]
pub(super) struct Report<'a> {
    path: &'a Path,
    exhibits: [Exhibit; 2],
}

impl<'a> Report<'a> {
    /// Takes what the pictures need, before the comparison uses up the inputs and perhaps the time.
    pub(super) fn prepare(
        path: &'a Path,
        [left, right]: &[Input; 2],
        hide: &Hiding,
        cx: &Context,
    ) -> Result<Self> {
        let exhibit = |input: &Input| Exhibit::new(&input.name, input.hidden(hide), &cx.limits);
        Ok(Self { path, exhibits: [exhibit(left)?, exhibit(right)?] })
    }

    pub(super) fn write(
        self,
        relation: Relation,
        verdict: &Verdict,
        spectrum: Spectrum,
        cx: &Context,
    ) -> Result<()> {
        let page = render::page(relation, verdict, spectrum, self.exhibits, &cx.limits);
        cx.write_file(self.path, |file| file.write_all(page.as_bytes()))
    }
}
