//! Names the formats that people may bring but that are not read, and says how to convert them.

use std::path::Path;

use super::decode::END_MARKS;
use crate::base::error::Diagnostic;

/// The extension of a file once it is unpacked, in lower case.
pub(crate) fn extension(origin: &str) -> String {
    let unpacked =
        [".gz", ".xz", ".zst"].iter().find_map(|packed| origin.strip_suffix(packed)).unwrap_or(origin);
    Path::new(unpacked)
        .extension()
        .map_or_else(String::new, |extension| extension.to_string_lossy().to_lowercase())
}

/// Fails unless `head`, the start of an unpacked input, can be text.
pub(super) fn reject_binary(origin: &str, head: &[u8]) -> Result<(), Diagnostic> {
    let is_control = |byte: &u8| matches!(byte, 0..=8 | 14..=25);
    let head = match head.trim_ascii_end() {
        [text @ .., last] if END_MARKS.contains(last) && !text.is_empty() && !text.iter().any(is_control) => {
            text
        }
        _ => head,
    };
    let (format, help) = match (head, extension(origin).as_str()) {
        ([b'P', b'K', 3, 4, ..], _) => ("a zip archive", "unpack it with `unzip`"),
        ([b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..], _) => {
            ("packed by bzip2", "unpack it with `bunzip2`; gzip, xz and zstd are read as they are")
        }
        _ if !head.iter().any(is_control) => return Ok(()),
        _ if head.get(257..262) == Some(b"ustar") => ("a tar archive", "unpack it with `tar xf`"),
        ([0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..], _) => ("text in UTF-32", "save it as UTF-8"),
        (_, "lps") => (
            "a linear process of mCRL2 (.lps)",
            "make its state space with mCRL2: `lps2lts model.lps model.aut`",
        ),
        ([0, 0x8b, 0xaf, ..], _) | (_, "lts") => {
            ("in mCRL2's binary .lts format", "convert it with mCRL2: `ltsconvert model.lts model.aut`")
        }
        (_, "bcg") => ("in CADP's binary .bcg format", "convert it with CADP: `bcg_io model.bcg model.aut`"),
        _ => {
            let at = head.iter().position(is_control).unwrap_or(0);
            let line = 1 + memchr::memchr_iter(b'\n', &head[..at]).count();
            let message = format!("{origin} is not text: line {line} has the byte {:#04x}", head[at]);
            let help = "expected a specification or a .aut file; convert CADP's .bcg format with `bcg_io`";
            return Err(Diagnostic::new(message).with_help(help));
        }
    };
    Err(Diagnostic::new(format!("{origin} is {format}")).with_help(help))
}

/// Names the format of `origin`, if its text failed to parse with `fault` because it is another tool's.
#[cfg(any(test, feature = "cli"))]
pub(crate) fn explain_foreign(origin: &str, text: &str, fault: Diagnostic) -> Diagnostic {
    let help = match extension(origin).as_str() {
        // mCRL2's own .lts format is binary.
        "lts" | "fsp" => FSP_HELP.to_owned(),
        "fsm" => {
            "this may be in mCRL2's .fsm format; convert it with `ltsconvert model.fsm model.aut`".to_owned()
        }
        "bcg" => "this may be in CADP's .bcg format; convert it with `bcg_io model.bcg model.aut`".to_owned(),
        other if !matches!(other, "acp" | "mcrl2") && is_fsp(text) => FSP_HELP.to_owned(),
        _ => return fault,
    };
    let help = fault.help().map_or_else(|| help.clone(), |own| format!("{own}\n{help}"));
    fault.with_help(help)
}

#[cfg(any(test, feature = "cli"))]
const FSP_HELP: &str =
    "this looks like FSP, the language of LTSA; compile it there, and export it as a .aut file";

/// Whether `text` has a definition such as `P = (a -> P).`
#[cfg(any(test, feature = "cli"))]
fn is_fsp(text: &str) -> bool {
    let code: String = text.split_whitespace().collect();
    code.contains("=(")
        && code.contains("->")
        && text.lines().any(|line| line.trim_end().ends_with('.'))
        && !code.ends_with(';')
}
