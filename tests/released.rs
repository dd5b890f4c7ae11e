//! The files of earlier releases open for ever.

#![cfg(unix)]

mod common;

use std::process::Command;

use common::{Run, root};

/// Each folder in `tests/released` has the files of one release, and `commands.tsv` with what must hold of them.
#[test]
fn each_command_on_a_released_file_keeps_its_exit_code() {
    let mut commands = 0;
    for release in std::fs::read_dir(root().join("tests/released")).unwrap() {
        let folder = release.unwrap().path();
        for row in std::fs::read_to_string(folder.join("commands.tsv")).unwrap().lines().skip(1) {
            let (code, arguments) = row.split_once('\t').unwrap();
            let mut shell = Command::new("sh");
            shell.current_dir(&folder).env("BISIM", env!("CARGO_BIN_EXE_bisim"));
            let run = Run::of(shell.args(["-c", &format!(r#""$BISIM" {arguments}"#)]), b"");
            assert_eq!(run.code.to_string(), code, "{arguments}: {run:#?}");
            commands += 1;
        }
    }
    assert!(commands > 10);
}
