//! The command line: the only place that prints or exits.

use std::process::ExitCode;

/// Runs the `bisim` command on the arguments of this process.
pub fn run() -> ExitCode {
    ExitCode::from(2)
}
