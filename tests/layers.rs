//! Data flows one way: a module imports only those that come before it.

mod common;

use std::fs;
use std::path::Path;

#[rustfmt::skip]
const MODULES: &[&str] = &[
    "base::limits", "base::error", "base::source", "base::parallel", "base::table",
    "data",
    "system::label", "system::lts", "system::input", "system::formula", "system::equivalence",
    "language::strategy", "language::term", "language::syntax", "language::spec", "language::mcrl2",
    "semantics",
    "analysis::compose", "analysis::comparison", "analysis::check", "analysis::logic", "analysis::certificate",
    "theory", "render", "cli", "fuzz",
];

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).filter(|word| !word.is_empty())
}

/// The place in [`MODULES`] of what `crate::path` names, directly or by an export of `library`.
fn rank(path: &str, library: &str) -> usize {
    let within = |path: &str| {
        MODULES.iter().position(|module| format!("{path}::").starts_with(&format!("{module}::")))
    };
    let name = path.split("::").next().unwrap();
    let mut exports = library.split("pub use ").skip(1).map(|rest| rest.split(';').next().unwrap());
    let mut exported =
        || exports.find(|export| words(export).any(|word| word.rsplit("::").next() == Some(name)));
    within(path).or_else(|| within(exported()?)).unwrap_or_else(|| panic!("{path} is in no listed module"))
}

/// The paths after `crate::` in `code`, outside comments and tests.
fn imports(code: &str) -> Vec<String> {
    let lines = code.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    let code: String = lines.map(|line| format!("{}\n", line.split("//").next().unwrap())).collect();
    let paths = |rest: &str| -> Vec<String> {
        let head = rest.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).next().unwrap();
        match rest[head.len()..].strip_prefix('{') {
            Some(group) => {
                words(group.split(';').next().unwrap()).map(|word| format!("{head}{word}")).collect()
            }
            None => vec![head.to_owned()],
        }
    };
    code.split("crate::").skip(1).flat_map(paths).collect()
}

fn breaches(module: &str, code: &str, library: &str) -> Vec<String> {
    let is_later = |path: &String| rank(path, library) > rank(module, library);
    imports(code).into_iter().filter(is_later).map(|path| format!("{module} imports {path}")).collect()
}

fn visit(path: &Path, module: &str, library: &str, found: &mut Vec<String>) {
    for entry in fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap();
        let inner = if module.is_empty() { name.to_owned() } else { format!("{module}::{name}") };
        match name {
            "lib" | "main" | "tests" | "twin" | "naive" => {}
            _ if entry.is_dir() => visit(&entry, &inner, library, found),
            _ if entry.extension().is_none_or(|end| end != "rs") => {}
            _ => found.extend(breaches(&inner, &fs::read_to_string(&entry).unwrap(), library)),
        }
    }
}

#[test]
fn no_module_imports_a_later_one() {
    let (sources, mut found) = (common::root().join("src"), Vec::new());
    let library = fs::read_to_string(sources.join("lib.rs")).unwrap();
    visit(&sources, "", &library, &mut found);
    assert!(found.is_empty(), "{}", found.join("\n"));
    for code in ["use crate::semantics::Engine;", "use crate::{Limits, Spec};", "fn f(_: crate::Process) {}"]
    {
        assert_eq!(breaches("system::lts", code, &library).len(), 1, "{code}");
    }
}
