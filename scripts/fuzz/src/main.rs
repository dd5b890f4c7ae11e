//! Feeds libFuzzer's inputs to the parser that the variable `FORMAT` names.

#![no_main]

use std::sync::LazyLock;

static FORMAT: LazyLock<String> = LazyLock::new(|| std::env::var("FORMAT").expect("FORMAT is set"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    bisim::fuzz::accepts(&FORMAT, bytes);
});
