//! Real and unusual files, from their bytes to their quotients.

mod common;

use common::{Scratch, bisim, bisim_with_stdin, shared};

#[test]
fn strong_and_branching_quotients_have_the_sizes_of_mcrl2() {
    let Some(path) = shared("lts/expected.tsv") else { return };
    let table = std::fs::read_to_string(&path).unwrap();
    let rows = table.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>());
    let mut checked = 0;
    for row in rows.filter(|row| row[2] != "weak") {
        let plain = path.with_file_name(row[0]);
        let file = if plain.exists() { plain } else { plain.with_extension("aut.xz") };
        let mut args = vec!["reduce", file.to_str().unwrap(), "-e", row[2], "--json"];
        args.extend(["--hide", row[1]].into_iter().filter(|_| row[1] != "-"));
        let size = bisim(args).exits(0).json();
        assert_eq!([size["states"].to_string(), size["transitions"].to_string()], row[3..], "{row:?}");
        checked += 1;
    }
    assert_eq!(checked, 45);
}

#[test]
fn any_number_of_threads_writes_the_same_bytes() {
    let Some(path) = shared("lts/firewire.aut.xz") else { return };
    for equivalence in ["strong", "dp-branching"] {
        let [one, two, seven] = ["1", "2", "7"].map(|threads| {
            let args = ["reduce", path.to_str().unwrap(), "-e", equivalence, "-o", "-", "--threads", threads];
            bisim(args).exits(0).stdout
        });
        assert!(one.starts_with("des (0,") && one == two && one == seven);
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused_with_its_line() {
    bisim_with_stdin(["reduce", "-"], "des (0,3,2)\n(0,a,1)\n(1,b,0)\n").exits(2).complains("<stdin>:3:1");
    bisim_with_stdin(["reduce", "-"], "des (0,3,2)\n(0,a,1)\n(1,b").exits(2).complains("cut short");
}

#[test]
fn another_tools_file_is_named_with_its_converter() {
    let scratch = Scratch::default();
    for (name, contents, advice) in [
        ("model.lts", &b"\0\x8b\xaf\x83\x08\x01"[..], "ltsconvert"),
        ("model.lts", b"SWITCH = (on -> off -> SWITCH).\n", "FSP"),
        ("model.txt", b"range R = 0..1\nP = (put[i:R] -> get[i] -> P).\n", "FSP"),
        ("model.bcg", b"\0\x01\x01\0\0\0", "bcg_io"),
        ("model.aut", b"des (0,1,2)\n(0,a,0 1/2 1)\n", "probabilistic"),
    ] {
        bisim(["reduce", &scratch.save(name, contents)]).exits(2).complains(advice);
    }
}

#[test]
fn the_habits_of_ltsa_cadp_and_mcrl2_are_understood() {
    let scratch = Scratch::default();
    let equivalent = |left: &str, right: &str, options: &[&str]| {
        let files = [scratch.save("left.aut", left), scratch.save("right.aut", right)];
        bisim([&["compare", &files[0], &files[1]], options].concat()).exits(0);
    };
    let dotted = "des(0,3,3)\n(0,put.1,1)\n(0,put.2,1)\n(1,get,0)\n";
    equivalent(dotted, "des(0,1,1)\n(0,get,0)\n", &["--hide", "put", "-e", "weak"]);
    let bar = "des (0,2,2)\n(0,\"G !'|' !A\",1)\n(1,\"H\",0)\n";
    equivalent(bar, "des (0,2,2)\n(0,\"tau\",1)\n(1,\"H\",0)\n", &["--hide", "G"]);
    bisim_with_stdin(["explore", "-", "-o", "-"], bar).prints("\"G !'|' !A\"");
    let error = "des(0,3,2)\n(0,up,1)\n(0,down,-1)\n(1,down,0)\n";
    bisim_with_stdin(["explore", "-"], error).exits(0).prints("3 states, 4 transitions").complains("ERROR");
    bisim_with_stdin(["explore", "-"], "des (0,1,2)\n(0,\"a\",1)\n\x04").exits(0).prints("2 states");
}

#[test]
fn writing_what_another_tool_cannot_read_is_worth_a_warning() {
    let scratch = Scratch::default();
    let system = "des (0,1,1)\n(0,say(\"hi\"),0)\n";
    for command in ["explore", "reduce"] {
        let warning = "mCRL2 cannot read the label";
        bisim_with_stdin([command, "-", "-o", "-"], system).exits(0).complains(warning);
        bisim([command, "-t", "\"a)\"", "-o", "-"]).exits(0).complains(warning);
        assert!(
            !bisim_with_stdin([command, "-", "-o", "-", "--hide", "say"], system).stderr.contains(warning)
        );
        bisim([command, "-t", "a", "-o", &scratch.path("a.lts")]).exits(0).complains("holds .aut text");
    }
}

#[cfg(target_os = "linux")]
fn shell(scratch: &Scratch, script: &str) -> common::Run {
    let mut shell = std::process::Command::new("sh");
    common::Run::of(
        shell.args(["-c", script, env!("CARGO_BIN_EXE_bisim")]).current_dir(scratch.folder()),
        b"",
    )
}

#[test]
#[cfg(target_os = "linux")]
fn an_open_descriptor_is_written_under_any_of_its_names() {
    for name in ["/dev/fd/3", "/proc/self/fd/3", "/proc/$$/fd/3", "link"] {
        let script = format!(
            r#"ln -s /dev/fd/3 link; exec 3>>log; echo before >&3; "$0" explore -t delta -o {name} >&2; cat log"#
        );
        assert_eq!(shell(&Scratch::default(), &script).stdout, "before\ndes (0,0,1)\n", "{name}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn little_address_space_gives_an_answer_or_a_limit() {
    let scratch = Scratch::default();
    // An empty zstd frame that asks for a window of a gigabyte.
    scratch.save("long.zst", b"\x28\xb5\x2f\xfd\0\xa0\x01\0\0");
    shell(&scratch, r#"ulimit -v 200000; "$0" reduce long.zst"#).exits(3).complains("refused more memory");
    shell(&scratch, r#"ulimit -v 200000; "$0" compare -t a a --threads 1000"#).exits(0);
    scratch.save("deep.acp", format!("init {}a{};", "(".repeat(1900), ")".repeat(1900)));
    for megabytes in (40..120).step_by(8) {
        let run = shell(&scratch, &format!(r#"ulimit -v {megabytes}000; "$0" explore deep.acp"#));
        assert!(matches!(run.code, 0 | 3), "{run:?}");
    }
}
