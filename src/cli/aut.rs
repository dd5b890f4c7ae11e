//! Writing `.aut` files: their names, and what other tools will make of them.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Context;
use crate::system::lts::{Labels, Lts};

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The name of a `.aut` file to write, unless it promises another format.
pub(super) fn aut_path(name: &str) -> Result<PathBuf, &'static str> {
    match extension(Path::new(name)).as_str() {
        "gz" | "xz" | "zst" => Err("this writes plain text; use `-o -` and pipe it to the compressor"),
        "dot" | "gv" | "svg" | "png" | "pdf" => Err("this writes a .aut file; `bisim draw` makes pictures"),
        _ => Ok(name.into()),
    }
}

pub(super) fn write_aut(lts: &Lts, path: &Path, cx: &Context) -> Result<()> {
    cx.write_file(path, |file| lts.write_aut(file))?;
    // Hiding leaves labels in the table that no step has.
    let odd = lts.labels().iter().filter(|(_, text)| flaw_for_mcrl2(text).is_some());
    let odd: Vec<_> = odd.map(|(label, _)| label).collect();
    let steps = if odd.is_empty() { &[] } else { lts.all_steps() };
    let written = steps.iter().filter(|step| odd.binary_search(&step.label).is_ok());
    warn(path, written.map(|step| lts.label_text(step.label)), cx);
    Ok(())
}

/// Warns if the file just written to `path`, with these labels, will give another tool trouble.
pub(super) fn warn_about_written(path: &Path, labels: &Labels, cx: &Context) {
    warn(path, labels.texts(), cx);
}

fn warn<'a>(path: &Path, mut labels: impl Iterator<Item = &'a str>, cx: &Context) {
    let extension = extension(path);
    if matches!(extension.as_str(), "lts" | "fsm" | "bcg") {
        let name = path.display();
        cx.warn(format_args!(
            "{name} holds .aut text, which other tools will take for .{extension}; name it .aut"
        ));
    }
    if let Some((label, flaw)) = labels.find_map(|label| Some((label, flaw_for_mcrl2(label)?))) {
        cx.warn(format_args!("mCRL2 cannot read the label `{label}`, as it {flaw}"));
    }
}

/// mCRL2 ends a label at its first quote, and counts round brackets wherever they stand.
fn flaw_for_mcrl2(label: &str) -> Option<&'static str> {
    let depth = label.chars().try_fold(0_usize, |depth, character| match character {
        '(' => Some(depth + 1),
        ')' => depth.checked_sub(1),
        _ => Some(depth),
    });
    match depth {
        _ if label.contains('"') => Some("has a double quote"),
        _ if label.is_empty() => Some("is empty"),
        None => Some("closes a bracket that is not open"),
        Some(0) if label.ends_with('|') => Some("ends in a bar"),
        Some(_) => None,
    }
}
