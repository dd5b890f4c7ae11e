use std::io::Write;

use super::*;

const AUT: &str = "des (0, 2, 3)\n(0, \"café(1, 2)\", 1)\n(1, b, 2)\n";
const SPEC: &str = "% café\nproc X = a . X;\ninit X;\n";

/// A pipe that hands out one byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

fn text_of(origin: &str, bytes: &[u8]) -> Result<String> {
    Ok(match read(origin, Trickle(bytes), &Limits::default())? {
        Document::Text(text) => text,
        Document::Aut(AutFile { lts, .. }) => {
            let mut text = Vec::new();
            lts.write_aut(&mut text)?;
            String::from_utf8(text).unwrap()
        }
    })
}

fn packed(bytes: &[u8]) -> [Vec<u8>; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(bytes).unwrap();
    [gzip.finish().unwrap(), liblzma::encode_all(bytes, 0).unwrap(), zstd::encode_all(bytes, 1).unwrap()]
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut all = vec![encoding_rs::WINDOWS_1252.encode(text).0.into_owned()];
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        all.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        all.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        all.push(text.into_bytes());
    }
    all
}

#[test]
fn files_as_people_save_them_read_as_clean_ones() {
    for clean in [AUT, SPEC] {
        let expected = text_of("clean", clean.as_bytes()).unwrap();
        assert!(expected.contains("café"));
        let typed = [
            clean.to_owned(),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace(' ', "\u{a0}"),
        ];
        for bytes in typed.iter().flat_map(|text| encodings(text)) {
            for bytes in packed(&bytes).iter().chain([&bytes]) {
                assert_eq!(text_of("saved", bytes).unwrap(), expected, "{bytes:?}");
            }
        }
    }
}

#[test]
fn a_header_is_found_after_any_number_of_blank_lines() {
    let expected = text_of("clean", AUT.as_bytes()).unwrap();
    for blanks in (1360..1370).chain([20_000]) {
        assert_eq!(text_of("late", ("\u{a0}\n".repeat(blanks) + AUT).as_bytes()).unwrap(), expected);
    }
}

#[test]
fn packed_files_may_be_joined_but_not_cut() {
    let (front, back) = AUT.as_bytes().split_at(20);
    for ((front, back), format) in packed(front).into_iter().zip(packed(back)).zip(["gzip", "xz", "zstd"]) {
        let joined = [front, back].concat();
        assert_eq!(text_of("joined", &joined).unwrap(), text_of("clean", AUT.as_bytes()).unwrap());
        let message = text_of("cut", &joined[..joined.len() - 3]).unwrap_err().to_string();
        assert!(message.starts_with(&format!("cannot read cut: its {format} data is damaged")), "{message}");
    }
}

#[test]
fn padding_and_end_marks_are_no_part_of_a_file() {
    for clean in [AUT, SPEC] {
        let expected = text_of("clean", clean.as_bytes()).unwrap();
        for end in ["\x04", "\x04\r\n", "\x1a\n"] {
            let marked = text_of("marked", (clean.to_owned() + end).as_bytes()).unwrap();
            assert_eq!(marked.trim_end(), expected.trim_end());
        }
        for bytes in packed(clean.as_bytes()) {
            let padded = [&bytes[..], &[0; 513]].concat();
            assert_eq!(text_of("padded", &padded).unwrap(), expected);
            assert!(text_of("junk", &[&padded[..], b"junk"].concat()).is_err());
        }
    }
    assert!(text_of("two", format!("{AUT}\x04{AUT}").as_bytes()).is_err());
}

#[test]
fn zstd_may_have_a_long_window_and_skippable_frames() {
    let skippable = b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec();
    let mut long = zstd::Encoder::new(skippable, 1).unwrap();
    long.write_all(AUT.as_bytes()).unwrap();
    let mut bytes = long.finish().unwrap();
    // The frame's window descriptor, set to 2^30 bytes.
    bytes[9 + 5] = (30 - 10) << 3;
    assert_eq!(text_of("long", &bytes).unwrap(), text_of("clean", AUT.as_bytes()).unwrap());
}

#[test]
fn the_error_state_of_ltsa_loops() {
    let text = text_of("ltsa", b"des(0,3,2)\n(0,up,1)\n(0,down,-1)\n(1,up,-1)\n").unwrap();
    assert_eq!(text, "des (0,4,3)\n(0,\"down\",2)\n(0,\"up\",1)\n(1,\"up\",2)\n(2,\"ERROR\",2)\n");
    assert!(text_of("other", b"des(0,1,2)\n(0,up,-2)\n").is_err());
}

#[test]
fn reading_ends_at_a_time_limit() {
    let late = Limits::default().with_timeout(std::time::Duration::ZERO);
    let Err(Error::Limit(limit)) = Lts::read_aut_within(AUT.as_bytes(), &late) else { panic!() };
    assert_eq!(
        (limit.kind(), &*limit.to_string()),
        (crate::LimitKind::Time, "reached the time limit of 0ns")
    );
}

#[test]
fn foreign_formats_are_named_with_their_converter() {
    for (origin, bytes, advice) in [
        ("model", &b"\0\x8b\xaf\x83\x08"[..], "ltsconvert"),
        ("model.bcg.gz", b"\0\x01\x01\0", "bcg_io"),
        ("model.lps", b"\0\x8b\xaf\x83\x08", "lps2lts"),
        ("model.aut", b"PK\x03\x04", "unzip"),
        ("model.aut", b"\xff\xfe\0\0d\0\0\0", "UTF-32"),
        ("model.aut", &[0; 5000], "line 1 has the byte 0x00"),
        ("model.aut", b" \n", "is empty"),
    ] {
        let message = text_of(origin, bytes).unwrap_err().to_string();
        assert!(message.contains(advice), "{message}");
    }
    let help = |origin| {
        explain_foreign(origin, "P = (a -> P).", Diagnostic::new("syntax")).help().map(str::to_owned)
    };
    assert!(help("model.fsm").unwrap().contains("ltsconvert"));
    assert_eq!(help("model.acp"), None);
}

#[test]
fn an_extension_never_overrules_the_content() {
    for origin in ["model.lts", "model.bcg", "model.mcrl2", "model.xz"] {
        assert!(text_of(origin, AUT.as_bytes()).unwrap().starts_with("des (0,2,3)"));
    }
}
