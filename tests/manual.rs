//! Runs the examples of the README and the manual.
//!
//! A `console` block holds `$ command` lines, each followed by its standard output and then its
//! standard error; a line `...` stands for any lines. A block whose info string has `file=NAME` is
//! saved under that name. Each page runs from top to bottom in a folder of its own that has `fixtures/`.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::{Run, Scratch, root};

/// A fenced block: its info string, the number of its first line, and its lines.
struct Block<'a> {
    info: &'a str,
    line: usize,
    lines: Vec<&'a str>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut lines = page.lines().enumerate();
    while let Some((index, line)) = lines.next() {
        if let Some(info) = line.trim_start().strip_prefix("```") {
            let indent = line.len() - line.trim_start().len();
            let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
            let lines = inside.map(|line| line.get(indent..).unwrap_or("")).collect();
            blocks.push(Block { info, line: index + 2, lines });
        }
    }
    blocks
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        (["...", rest @ ..], _) => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        ([line, rest @ ..], [first, others @ ..]) => {
            line.trim_end() == first.trim_end() && matches(rest, others)
        }
        _ => expected.is_empty() && actual.is_empty(),
    }
}

/// Runs `script` by `sh`, where `$?` starts as `code`.
fn shell(script: &str, code: i32, folder: &Path) -> Run {
    let binaries = Path::new(env!("CARGO_BIN_EXE_bisim")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command.args(["-c", &format!("(exit {code}); {script}")]).current_dir(folder);
    Run::of(command.env("PATH", path).env_remove("CLICOLOR_FORCE"), b"")
}

/// The examples of `page` that go wrong, each with its line and what happened.
fn faults(page: &str) -> Vec<String> {
    let scratch = Scratch::default();
    if root().join("fixtures").exists() {
        Run::of(Command::new("cp").arg("-R").arg(root().join("fixtures")).arg(scratch.folder()), b"")
            .exits(0);
    }
    let (mut faults, mut code) = (Vec::new(), 0);
    for Block { info, mut line, lines } in blocks(page) {
        if let Some(name) = info.split_whitespace().find_map(|word| word.strip_prefix("file=")) {
            scratch.save(name, lines.join("\n") + "\n");
        } else if info == "console" {
            for example in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
                let continued = example.iter().take_while(|line| line.ends_with('\\')).count();
                let (script, expected) = example.split_at(continued + 1);
                let script = script.join("\n");
                let run = shell(
                    script.strip_prefix("$ ").expect("a block starts with `$ `"),
                    code,
                    scratch.folder(),
                );
                let (expected, output) = (expected.join("\n"), run.stdout + &run.stderr);
                let [wanted, actual] =
                    [&expected, &output].map(|text| Vec::from_iter(text.trim_end().lines()));
                if !matches(&wanted, &actual) {
                    faults.push(format!("{line}: {script}\n--- expected\n{expected}\n--- printed\n{output}"));
                }
                (code, line) = (run.code, line + example.len());
            }
        }
    }
    faults
}

fn pages() -> Vec<PathBuf> {
    let manual = fs::read_dir(root().join("docs")).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut pages: Vec<_> = manual.filter(|path| path.extension().is_some_and(|end| end == "md")).collect();
    pages.sort();
    pages.insert(0, root().join("README.md"));
    pages
}

#[test]
fn examples_print_what_the_manual_shows() {
    let on_page = |page: PathBuf| {
        let faults = faults(&fs::read_to_string(&page).unwrap());
        faults.into_iter().map(move |fault| format!("{}:{fault}", page.display()))
    };
    let faults: Vec<_> = pages().into_iter().flat_map(on_page).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        // Terms such as `si[round_robin](a, b)` look like links, but stand between backticks.
        let prose: String =
            text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(link.contains("://") || page.with_file_name(link).exists(), "{}: {link}", page.display());
        }
    }
}

#[test]
fn a_wrong_example_is_caught() {
    let page = |session: &str| format!("```text file=x\n1\n2\n3\n```\n```console\n{session}\n```\n");
    assert!(faults(&page("$ cat \\\n x\n1\n...\n$ false\n$ echo $?\n1")).is_empty());
    for wrong in ["$ cat x\n1\n2", "$ cat x\n...\n2", "$ true\n1", "$ bisim no-such-command"] {
        assert_eq!(faults(&page(wrong)).len(), 1, "{wrong}");
    }
}
