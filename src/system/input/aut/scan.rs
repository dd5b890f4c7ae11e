//! Takes apart the lines that tools write, eight bytes at a time.
//!
//! It declines whatever it is not sure of, and [`line`](super::line) then decides.

use std::ops::Range;

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The source, the bytes between the outer commas and the target of the line `text[line]`.
#[inline]
pub(super) fn transition(text: &[u8], line: Range<usize>) -> Option<(u32, &[u8], u32)> {
    let &[b'(', ref front @ .., _] = text.get(line.start..)?.first_chunk::<10>()? else { return None };
    let front = u64::from_le_bytes(*front) ^ ZEROS;
    let from_digits = non_digits(front).trailing_zeros() / 8;
    let first_comma = line.start + 1 + from_digits as usize;

    let end = line.end - usize::from(text[..line.end].last() == Some(&b'\r'));
    let &[_, _, ref back @ .., b')'] = text[..end].last_chunk::<11>()? else { return None };
    let back = u64::from_le_bytes(*back) ^ ZEROS;
    let to_digits = non_digits(back).leading_zeros() / 8;
    let mut last_comma = end - 2 - to_digits as usize;
    last_comma -= usize::from(text[last_comma] == b' ');

    if from_digits == 0 || to_digits == 0 || text[first_comma] != b',' || text[last_comma] != b',' {
        return None;
    }
    let from = value(front << (64 - 8 * from_digits));
    let to = value(back & u64::MAX << (64 - 8 * to_digits));
    Some((from, text.get(first_comma + 1..last_comma)?, to))
}

/// Sets the top bit of each byte of `word` that is more than 9, and clears all other bits.
#[inline]
fn non_digits(word: u64) -> u64 {
    (((word & 0x7f7f_7f7f_7f7f_7f7f) + 0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080
}

/// The number whose decimal digits are the bytes of `word`, the lowest byte first.
#[inline]
fn value(word: u64) -> u32 {
    let pairs = (word * 10 + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (quads.wrapping_mul(10_000) + (quads >> 32)) as u32
}
