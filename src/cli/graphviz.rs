//! Runs Graphviz's `dot`.

use std::io::{ErrorKind, Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context as _, Result, ensure};

use crate::Limits;

/// What `dot -T format` makes of `source`, or `None` if there is no `dot`.
pub(super) fn render(source: &str, format: &str, limits: &Limits) -> Result<Option<Vec<u8>>> {
    // Nameless files, unlike pipes, never block, so this thread is free to keep the limits.
    let scratch = || tempfile::tempfile().context("cannot make a temporary file");
    let (mut input, mut output, mut errors) = (scratch()?, scratch()?, scratch()?);
    input.write_all(source.as_bytes())?;
    input.rewind()?;
    let mut command = Command::new("dot");
    command.arg(format!("-T{format}")).args((format == "png").then_some("-Gdpi=144"));
    let mut dot = match command.stdin(input).stdout(output.try_clone()?).stderr(errors.try_clone()?).spawn() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        started => started.context("cannot run Graphviz's `dot`")?,
    };
    let status = loop {
        if let Some(status) = dot.try_wait()? {
            break status;
        }
        if let Err(limit) = limits.poll() {
            dot.kill()?;
            return Err(limit.with_note("Graphviz was still at work; --no-graphviz is quicker").into());
        }
        std::thread::sleep(Duration::from_millis(5));
    };
    let written = if status.success() { &mut output } else { &mut errors };
    let mut bytes = Vec::new();
    written.rewind()?;
    written.read_to_end(&mut bytes)?;
    ensure!(
        status.success(),
        "Graphviz's `dot` failed ({status}): {}",
        String::from_utf8_lossy(&bytes).trim()
    );
    Ok(Some(bytes))
}
