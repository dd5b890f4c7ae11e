//! Undoes what compressors, editors and other systems do to a text.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::unpack::Compressor;

pub(super) type Stream<'a> = Box<dyn Read + Send + 'a>;

/// How many bytes are read ahead to tell what a stream holds.
pub(super) const HEAD: usize = 4096;
/// How often a file may be packed; an archive can be made to unpack to itself.
const MAX_LAYERS: usize = 4;
/// The bytes with which mCRL2 and DOS may end a text.
pub(super) const END_MARKS: [u8; 2] = [0x04, 0x1a];

/// A stream whose first bytes can be looked at without being used up.
pub(super) struct Peeked<'a> {
    head: Vec<u8>,
    rest: Stream<'a>,
    ended: bool,
}

impl<'a> Peeked<'a> {
    fn new(stream: impl Read + Send + 'a) -> io::Result<Self> {
        let mut peeked = Self { head: Vec::new(), rest: Box::new(stream), ended: false };
        peeked.look_further()?;
        Ok(peeked)
    }

    pub(super) fn head(&self) -> &[u8] {
        &self.head
    }

    /// Doubles the head, and tells whether there was more to read.
    pub(super) fn look_further(&mut self) -> io::Result<bool> {
        let wanted = if self.ended { 0 } else { self.head.len().max(HEAD) };
        let got = self.rest.by_ref().take(wanted as u64).read_to_end(&mut self.head)?;
        // A terminal would go on after its end of input if it were asked again.
        self.ended |= got < wanted;
        Ok(got > 0)
    }

    pub(super) fn into_stream(self) -> Stream<'a> {
        let head = Cursor::new(self.head);
        if self.ended { Box::new(head) } else { Box::new(head.chain(self.rest)) }
    }
}

/// The unpacked bytes of `source`, in UTF-8 or Windows-1252, with `\n` in each line end.
pub(super) fn open(source: Stream<'_>) -> io::Result<Peeked<'_>> {
    let mut input = Peeked::new(source)?;
    for _ in 0..MAX_LAYERS {
        let Some(packing) = Compressor::of(input.head()) else { break };
        input = Peeked::new(packing.unpack(input.into_stream())?)?;
    }
    if let Some(encoding) = utf16(input.head()) {
        let decoder = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input.into_stream());
        input = Peeked::new(decoder)?;
    }
    if !input.head().contains(&b'\n')
        && input.head().split_last().is_some_and(|(_, head)| head.contains(&b'\r'))
    {
        input = Peeked::new(ReturnsAsNewlines(input.into_stream()))?;
    }
    Ok(input)
}

/// UTF-16 shows by its byte-order mark, or by a zero in every other byte of its first characters.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, 0, 0, ..] => None,
        [0xff, 0xfe, ..] | [9..=255, 0, 9..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 9..=255, 0, 9..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// A text whose lines end in a lone carriage return, read as if they ended in newlines.
struct ReturnsAsNewlines<R>(R);

impl<R: Read> Read for ReturnsAsNewlines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        buffer[..count].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(count)
    }
}

/// The text of `bytes`, which are UTF-8 or else Windows-1252, with plain spaces and line ends.
pub(super) fn decode(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let text = match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    if text.bytes().all(|byte| byte.is_ascii() && byte != b'\r' && !END_MARKS.contains(&byte)) {
        return text.into_owned();
    }
    let mut plain = String::with_capacity(text.len());
    let mut rest = text.chars().peekable();
    while let Some(character) = rest.next() {
        match character {
            '\r' if rest.peek() == Some(&'\n') => {}
            '\r' => plain.push('\n'),
            '\u{a0}' | '\u{2007}' | '\u{202f}' => plain.push(' '),
            // The byte-order mark of a file that was appended.
            '\u{feff}' => {}
            _ if END_MARKS.map(char::from).contains(&character) && rest.clone().all(char::is_whitespace) => {}
            _ => plain.push(character),
        }
    }
    plain
}
