//! What all commands have in common: errors, output files, pipes, signals and limits.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::fs::{self, Permissions};
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use common::{Run, Scratch, bisim, bisim_with_stdin, command};

const SMALL: &str = "des (0,1,2)\n(0,\"a\",1)\n";
const ENDLESS: &str = "proc X(n: Nat) = a . X(n + 1) + b . X(n + 2); init X(0);";

fn chain(length: usize) -> String {
    let steps: String = (0..length).map(|state| format!("({state},a,{})\n", state + 1)).collect();
    format!("des (0,{length},{})\n{steps}", length + 1)
}

/// `sh -c script` in `scratch`, where `$0` is `bisim`.
fn shell(scratch: &Scratch, script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", script]).arg(command().get_program()).current_dir(scratch.folder());
    shell
}

fn files(scratch: &Scratch) -> Vec<String> {
    let entries = fs::read_dir(scratch.folder()).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn every_command_has_help_with_examples_and_completions() {
    let help = bisim(["--help"]).exits(0).prints("Exit codes:").stdout;
    let list =
        help.lines().skip_while(|&line| line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<_> = list
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(names.contains(&"draw"), "{help}");
    let completions = bisim(["completions", "bash"]).exits(0).stdout;
    for name in names {
        bisim([name, "--help"]).exits(0).prints("Examples:").prints(&format!("bisim {name} "));
        assert!(completions.contains(name));
    }
}

#[test]
fn errors_are_one_json_object_too() {
    let error = bisim(["explore", "--json", "-t", "a . + b"]).exits(2).complains("a . + b").json();
    assert_eq!((&error["error"]["line"], &error["error"]["column"]), (&1.into(), &5.into()));
    let error = bisim(["explore", "--json", "--threads", "0", "x"]).exits(2).json();
    assert!(error["error"]["message"].as_str().unwrap().contains("--threads"));
    bisim([""; 0]).exits(2).complains("Usage:");
}

#[test]
fn colour_is_for_those_who_want_it() {
    let coloured = |variables: &[(&str, &str)]| {
        let mut command = command();
        command.env_remove("NO_COLOR").envs(variables.iter().copied()).args(["explore", "-t", "("]);
        Run::of(&mut command, b"").exits(2).stderr.contains('\x1b')
    };
    assert!(!coloured(&[]));
    assert!(coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn slips_in_naming_inputs_get_their_mend() {
    bisim(["compare", "a . b", "a + b"]).exits(2).complains("a . b").complains("-t");
    assert!(!bisim(["explore", "no/such.aut"]).exits(2).complains("no/such.aut").stderr.contains("-t"));
    bisim(["explore", "src"]).exits(2).complains("src");
    bisim_with_stdin(["compare", "-", "-"], SMALL).exits(2).complains("only once");
    bisim_with_stdin(["explore", "-", "-D", "N=3"], SMALL).exits(2).complains("`N`");
    bisim_with_stdin(["explore", "--spec", "-", "a"], SMALL).exits(2).complains("--spec");
}

#[test]
fn a_file_on_standard_output_has_it_to_itself() {
    for name in ["-", "/dev/stdout"] {
        let run = bisim_with_stdin(["reduce", "-", "-o", name], SMALL).exits(0).complains("states");
        assert_eq!(run.stdout.replace(' ', ""), SMALL.replace(' ', ""));
    }
    bisim_with_stdin(["reduce", "-", "-o", "/dev/null"], SMALL).exits(0).prints("states");
}

#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    let scratch = Scratch::default();
    let real = scratch.save("real.aut", "old");
    fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
    symlink("real.aut", scratch.path("link.aut")).unwrap();
    let script = r#"umask 022; "$0" explore -t a -o link.aut && "$0" explore -t a -o new.aut"#;
    Run::of(&mut shell(&scratch, script), b"").exits(0);
    assert_eq!(scratch.read("real.aut"), scratch.read("new.aut"));
    assert!(fs::symlink_metadata(scratch.path("link.aut")).unwrap().is_symlink());
    let mode = |name| fs::metadata(scratch.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!([mode("real.aut"), mode("new.aut")], [0o640, 0o644]);
    assert_eq!(files(&scratch), ["link.aut", "new.aut", "real.aut"]);
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let scratch = Scratch::default();
    scratch.save("out.aut", "old");
    let mut cramped = shell(&scratch, r#"ulimit -f 8; "$0" reduce - -o out.aut"#);
    Run::of(&mut cramped, chain(5000).as_bytes()).exits(2).complains("cannot write out.aut");
    assert_eq!((files(&scratch), scratch.read("out.aut")), (vec!["out.aut".to_owned()], "old".to_owned()));
    bisim(["explore", "-t", "a", "-o", &scratch.path("no/out.aut")]).exits(2).complains("cannot write");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_an_error() {
    let mut full = shell(&Scratch::default(), r#""$0" compare -t a a >/dev/full"#);
    Run::of(full.current_dir("/"), b"").exits(2).complains("No space left");
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_verdict() {
    for (args, code) in
        [(&["compare", "-t", "a", "b"][..], 1), (&["--help"], 0), (&["explore", "-t", "a", "-o", "-"], 141)]
    {
        let (_, closed) = std::io::pipe().unwrap();
        let output = command().args(args).stdout(closed).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(code), &b""[..]), "{args:?}");
    }
}

#[test]
fn a_signal_leaves_no_file() {
    for (name, number) in [("TERM", 15), ("INT", 2)] {
        // Tests that run as a background job ignore Ctrl-C, and so does all that they start.
        if Command::new("sh").args(["-c", &format!("kill -{name} $$")]).status().unwrap().success() {
            continue;
        }
        let (scratch, output) = (Scratch::default(), Scratch::default());
        let spec = scratch.save("endless.acp", ENDLESS);
        let args = ["explore", &spec, "--max-states", "1G", "--timeout", "60", "-o", &output.path("out.aut")];
        let mut child = command().args(args).stderr(Stdio::piped()).spawn().unwrap();
        while files(&output).is_empty() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(5));
        }
        Run::of(&mut shell(&scratch, &format!("kill -{name} {}", child.id())), b"").exits(0);
        let mut complaint = String::new();
        child.stderr.take().unwrap().read_to_string(&mut complaint).unwrap();
        assert_eq!((child.wait().unwrap().signal(), &complaint[..]), (Some(number), ""));
        assert_eq!(files(&output), [""; 0]);
    }
}

#[test]
fn limits_end_as_undecided() {
    let scratch = Scratch::default();
    let output = scratch.path("out.aut");
    for limit in [
        &["--max-states", "100"][..],
        &["--max-states=1G", "--timeout", "0.1"],
        &["--max-states=1G", "--max-memory", "30M"],
    ] {
        let args = [&["explore", "-", "--json", "-o", &output], limit].concat();
        let run = bisim_with_stdin(args, ENDLESS).exits(3).complains(limit[limit.len() - 2]);
        assert_eq!(run.json()["verdict"], "undecided");
        assert_eq!(files(&scratch), [""; 0]);
    }
}

#[test]
fn a_timeout_also_ends_a_wait_for_input() {
    let (input, _still_open) = std::io::pipe().unwrap();
    let output =
        command().args(["explore", "-", "--timeout", "10ms", "--json"]).stdin(input).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["verdict"], "undecided");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_is_a_limit() {
    let scratch = Scratch::default();
    let mut cramped =
        shell(&scratch, r#"ulimit -v 200000; "$0" explore - --max-states 1G --threads 1 --json -o out.aut"#);
    assert_eq!(Run::of(&mut cramped, ENDLESS.as_bytes()).exits(3).json()["verdict"], "undecided");
    assert_eq!(files(&scratch), [""; 0]);
}

#[test]
fn keep_hides_all_else() {
    let term = r#"a(1) . a(2) . b . "a(1)|c""#;
    bisim(["compare", "-t", term, "a(1) . tau . tau . a(1)", "--keep", "a(1)"]).exits(0);
    bisim(["eliminate", "-t", term, "--keep", "a(1)"]).exits(0).prints("a(1) . tau . tau . a(1)");
    bisim(["explore", "-t", term, "--keep", "a", "--hide", "b"]).exits(2);
}

#[test]
fn every_command_warns_of_a_name_that_matches_nothing() {
    for command in [&["explore"][..], &["reduce"], &["draw"], &["check", "--deadlock"], &["eliminate"]] {
        let run = |option| bisim(command.iter().chain(&["-t", "send . done", option, "sned"])).exits(0);
        run("--hide").complains("no action `sned` to hide; did you mean `send`?");
        run("--keep").complains("no action `sned` to keep");
    }
    bisim(["explore", "-t", "si[semaphores(1)](P(r))", "--hide", "P"]).complains("`~P`");
    bisim(["explore", "-t", "encap({sned}, send)"]).exits(0).complains("no action `sned` to block");
}

#[test]
fn explore_counts_the_labels() {
    let census = |term| bisim(["explore", "-t", term, "--labels", "--json"]).exits(0).json();
    assert_eq!(census("a . b + a . a")["labels"], serde_json::json!({ "Terminate": 1, "a": 3, "b": 1 }));
    assert_eq!(census("a . b + a . a")["deterministic"], false);
    assert_eq!(census("a . (b + a)")["deterministic"], true);
}
