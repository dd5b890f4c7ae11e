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
        ("model.bcg", b"\0\x01\x01\0\0\0", "bcg_io"),
        ("model.aut", b"des (0,1,2)\n(0,a,0 1/2 1)\n", "probabilistic"),
    ] {
        bisim(["reduce", &scratch.save(name, contents)]).exits(2).complains(advice);
    }
}
