//! gzip, xz and zstd.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use super::decode::Stream;

#[derive(Clone, Copy)]
pub(super) enum Compressor {
    Gzip,
    Xz,
    Zstd,
}

type Packed<'a> = BufReader<Stream<'a>>;

/// Unpacks one member of a file, and leaves what follows it.
enum PackedMember<'a> {
    Gzip(Box<flate2::bufread::GzDecoder<Packed<'a>>>),
    Xz(liblzma::bufread::XzDecoder<Packed<'a>>),
    Zstd(zstd::Decoder<'static, Packed<'a>>),
}

impl Compressor {
    /// The packing of a file that starts with `head`.
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // The second is a skippable frame, with which pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// The contents of all members of `packed`. Zeros may follow each, as tapes and disks pad files with them.
    pub(super) fn unpack(self, packed: Stream<'_>) -> io::Result<impl Read + Send> {
        Ok(Unpacked { packing: self, member: Some(self.member(BufReader::with_capacity(1 << 15, packed))?) })
    }

    fn member(self, packed: Packed<'_>) -> io::Result<PackedMember<'_>> {
        Ok(match self {
            Self::Gzip => PackedMember::Gzip(Box::new(flate2::bufread::GzDecoder::new(packed))),
            Self::Xz => PackedMember::Xz(liblzma::bufread::XzDecoder::new(packed)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?.single_frame();
                // The longest window that `zstd --long` writes.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                PackedMember::Zstd(decoder)
            }
        })
    }

    /// Blames the data, unless the cause is the system's: a failed read, or a lack of memory.
    fn explain(self, error: io::Error) -> io::Error {
        let lacks_memory = match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            Some(liblzma::stream::Error::Mem) => true,
            // Of zstd's errors, only the words are left.
            _ => error.to_string().contains("not enough memory"),
        };
        if lacks_memory {
            return ErrorKind::OutOfMemory.into();
        }
        if error.raw_os_error().is_some() || error.kind() == ErrorKind::OutOfMemory {
            return error;
        }
        let name = match self {
            Self::Gzip => "gzip",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        };
        io::Error::new(error.kind(), format!("its {name} data is damaged or cut short ({error})"))
    }
}

struct Unpacked<'a> {
    packing: Compressor,
    /// None after the last.
    member: Option<PackedMember<'a>>,
}

impl Unpacked<'_> {
    fn read_on(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = match &mut self.member {
                Some(PackedMember::Gzip(decoder)) => decoder.read(buffer)?,
                Some(PackedMember::Xz(decoder)) => decoder.read(buffer)?,
                Some(PackedMember::Zstd(decoder)) => decoder.read(buffer)?,
                None => 0,
            };
            let mut rest = match self.member.take_if(|_| count == 0 && !buffer.is_empty()) {
                Some(PackedMember::Gzip(decoder)) => decoder.into_inner(),
                Some(PackedMember::Xz(decoder)) => decoder.into_inner(),
                Some(PackedMember::Zstd(decoder)) => decoder.finish(),
                None => return Ok(count),
            };
            if skip_zeros(&mut rest)? {
                self.member = Some(self.packing.member(rest)?);
            }
        }
    }
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_on(buffer).map_err(|error| self.packing.explain(error))
    }
}

/// Tells whether anything follows them.
fn skip_zeros(packed: &mut Packed<'_>) -> io::Result<bool> {
    loop {
        let bytes = match packed.fill_buf() {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            bytes => bytes?,
        };
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => packed.consume(zeros),
        }
    }
}
