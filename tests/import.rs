//! `proc X = import "part.aut";`

#![cfg(feature = "cli")]

mod common;

use common::{Scratch, bisim, shared};

#[test]
fn an_import_is_its_file() {
    let scratch = Scratch::default();
    let file = scratch.save(
        "part.aut",
        "des (1,5,4)\n(1,\"a(1,2)\",0)\n(0,tau,1)\n(0,\"x|y\",2)\n(2,Terminate,3)\n(2,\"G !1\",2)\n",
    );
    let spec = scratch.save("whole.acp", "proc X' = b; X = import \"part.aut\"; init X;");
    bisim(["compare", &spec, &file]).exits(0);
    bisim(["explore", &spec]).prints("4 states, 5 transitions");
    // Its termination is that of a process, and its states have names.
    bisim(["compare", "--spec", &spec, "X''(2) . c", "\"G !1\" . X''(2) . c + c"]).exits(0);
    bisim(["explore", "--spec", &spec, "X''(4)"]).exits(2);
}

#[test]
fn a_real_file_is_imported_whole() {
    let Some(path) = shared("lts/abp.aut") else { return };
    let scratch = Scratch::default();
    let spec = scratch.save("abp.acp", format!("proc X = import {path:?}; init X;"));
    bisim(["compare", &spec, path.to_str().unwrap()]).exits(0);
}

#[test]
fn labels_communicate_in_any_notation() {
    for label in ["s(1, d)", "s(1,d)", "s !1 !d", "s.1.d"] {
        let scratch = Scratch::default();
        scratch.save("sender.aut", format!("des (0,1,2)\n(0,\"{label}\",1)\n"));
        let text = "sort D = struct d | e; comm s | r = c; proc S = import \"sender.aut\";
                    R = sum n: Nat, x: D . r(n, x) . got(n + 1);";
        let spec = scratch.save("whole.acp", text);
        bisim(["compare", "--spec", &spec, "encap({s, r}, S || R)", "c(1, d) . got(2) . delta"]).exits(0);
    }
}

#[test]
fn labels_are_hidden_blocked_and_renamed_in_any_notation() {
    let scratch = Scratch::default();
    scratch.save("part.aut", "des (0,3,3)\n(0,\"put.1\",1)\n(1,\"get !1\",2)\n(1,\"lose.1\",2)\n");
    let text = "proc X = import \"part.aut\"; Y = rename({get -> out}, hide({put}, encap({lose}, X)));";
    bisim(["compare", "--spec", &scratch.save("whole.acp", text), "Y", "tau . out(1) . delta"]).exits(0);
}

#[test]
fn import_is_still_a_name() {
    let scratch = Scratch::default();
    let spec = scratch.save("names.acp", "proc X = import . X; import' = import; init X + import';");
    bisim(["compare", "--spec", &spec, "X", "import . X"]).exits(0);
}

#[test]
fn a_bad_import_is_refused_with_its_place() {
    let scratch = Scratch::default();
    scratch.save("cut.aut", "des (0,2,2)\n(0,a,1)\n(1,b");
    scratch.save("on.aut", "des (0,2,2)\n(0,Terminate,1)\n(1,b,0)\n");
    for (text, place, cause) in [
        ("proc X = import \"none.aut\";", "bad.acp:1:17", "relative to the specification"),
        ("proc X = import \"bad.acp\";", "bad.acp:1:17", "not a .aut file"),
        ("proc X = import \".\";", "bad.acp:1:17", "not a plain file"),
        ("proc X = import \"on.aut\";", "bad.acp:1:17", "goes on after `Terminate`"),
        ("proc X = import \"cut.aut\";", "cut.aut:3", "cut short"),
        ("proc X = a . import \"on.aut\";", "bad.acp:1:14", "all of an equation"),
        ("proc X(n: Nat) = import \"on.aut\";", "bad.acp:1:18", "without parameters"),
    ] {
        bisim(["explore", &scratch.save("bad.acp", text)]).exits(2).complains(place).complains(cause);
    }
}
