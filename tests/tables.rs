//! Tables of commands with their exit codes: on the files of earlier releases, and on hard cases.

#![cfg(unix)]

mod common;

use std::path::Path;
use std::process::Command;

use common::{Run, root, shared};

/// Runs each row of `table` in its folder. The arguments follow the exit code, which is in column `code`.
fn run_rows(table: &Path, code: usize) {
    let text = std::fs::read_to_string(table).unwrap();
    assert!(text.lines().count() > 10);
    // `scale.rs` has the rows on scale, at sizes that are quick.
    let lines = text.lines().skip(1).filter(|line| !line.starts_with("scale\t"));
    for row in lines.map(|line| Vec::from_iter(line.split('\t').skip(code))) {
        let mut shell = Command::new("sh");
        shell.current_dir(table.parent().unwrap()).env("BISIM", env!("CARGO_BIN_EXE_bisim"));
        let run = Run::of(shell.args(["-c", &format!(r#""$BISIM" {}"#, row[1])]), b"");
        assert_eq!(run.code.to_string(), row[0], "{}: {run:#?}", row[1]);
    }
}

/// Each folder in `tests/released` has the files of one release, and `commands.tsv` with what must hold of them.
#[test]
fn the_files_of_every_release_still_open() {
    for release in std::fs::read_dir(root().join("tests/released")).unwrap() {
        run_rows(&release.unwrap().path().join("commands.tsv"), 0);
    }
}

#[test]
fn the_hard_cases_get_their_answers() {
    shared("cases/cases.tsv").into_iter().for_each(|table| run_rows(&table, 1));
}
