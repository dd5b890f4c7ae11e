//! What the integration tests share: running the command, and finding the real systems.

// Each test file is a crate of its own and uses only part of this.
#![allow(dead_code)]

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A finished run of a command.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Runs `command` to its end with `stdin` as its input. A panic or a signal fails the test.
    #[track_caller]
    pub fn of(command: &mut Command, stdin: &[u8]) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().expect("the command starts");
        let mut pipe = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command may end without reading its input.
            scope.spawn(move || pipe.write_all(stdin).is_ok());
            child.wait_with_output().unwrap()
        });
        let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        assert!(!stderr.contains("panicked at"), "{command:?} panicked:\n{stderr}");
        let Some(code) = output.status.code() else { panic!("{command:?}: {}\n{stderr}", output.status) };
        Self { code, stdout: stdout.into(), stderr: stderr.into() }
    }

    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard output has `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in standard output:\n{}", self.stdout);
        self
    }

    /// Asserts that standard error has `text`.
    #[track_caller]
    pub fn complains(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in standard error:\n{}", self.stderr);
        self
    }

    /// Standard output as one JSON value.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// `bisim`, to be run in the root of the repository and without colour.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bisim"));
    command.current_dir(root()).env_remove("CLICOLOR_FORCE");
    command
}

/// Runs `bisim` with these arguments.
#[track_caller]
pub fn bisim<S: AsRef<OsStr>>(args: impl IntoIterator<Item = S>) -> Run {
    bisim_with_stdin(args, "")
}

/// Runs `bisim` with these arguments and this standard input.
#[track_caller]
pub fn bisim_with_stdin<S: AsRef<OsStr>>(args: impl IntoIterator<Item = S>, stdin: impl AsRef<[u8]>) -> Run {
    Run::of(command().args(args), stdin.as_ref())
}

/// A folder that is removed at the end of the test.
pub struct Scratch(tempfile::TempDir);

impl Default for Scratch {
    fn default() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder"))
    }
}

impl Scratch {
    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    /// The path of the file `name` in the folder.
    pub fn path(&self, name: &str) -> String {
        self.folder().join(name).to_str().expect("a Unicode path").to_owned()
    }

    /// Saves a file and returns its path.
    pub fn save(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

/// The path of `name` in `../shared`, which holds real systems that are not ours to distribute.
///
/// Without that folder the test is skipped, and says so; under CI it fails.
pub fn shared(name: &str) -> Option<PathBuf> {
    let path = root().join("../shared").join(name);
    if path.exists() {
        return Some(path);
    }
    skip(&path.display().to_string());
    None
}

/// Says that a test is skipped for want of `what`; under CI it fails.
pub fn skip(what: &str) {
    assert!(std::env::var_os("CI").is_none(), "CI needs {what}");
    // The test harness would swallow `eprintln!`.
    let _ = writeln!(std::io::stderr(), "skipped: there is no {what}");
}
