//! Finds the ends of lines without decoding, so that a place in a file is an offset in its bytes.

use std::io;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    /// UTF-8, or a code page.
    Bytes,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// From a file's first bytes, with the length of its byte-order mark. `None` if they are too few.
    pub fn of(head: &[u8]) -> io::Result<Option<(Encoding, usize)>> {
        Ok(match head {
            [0x1f, 0x8b, ..] => return Err(io::Error::other("it is compressed")),
            [0xef, 0xbb, 0xbf, ..] => Some((Encoding::Bytes, 3)),
            [0xff, 0xfe, ..] => Some((Encoding::Utf16Little, 2)),
            [0xfe, 0xff, ..] => Some((Encoding::Utf16Big, 2)),
            [1..=127, 0, 1..=127, ..] => Some((Encoding::Utf16Little, 0)),
            [0, 1..=127, 0, ..] => Some((Encoding::Utf16Big, 0)),
            [] | [_] | [_, _] => None,
            _ => Some((Encoding::Bytes, 0)),
        })
    }

    /// The bytes of a code unit.
    pub fn width(self) -> usize {
        if self == Encoding::Bytes { 1 } else { 2 }
    }

    /// The code unit that the bytes start with.
    #[inline]
    pub fn unit(self, bytes: &[u8]) -> Option<u16> {
        match self {
            Encoding::Bytes => bytes.first().map(|&byte| byte.into()),
            Encoding::Utf16Little => bytes.first_chunk().map(|&unit| u16::from_le_bytes(unit)),
            Encoding::Utf16Big => bytes.first_chunk().map(|&unit| u16::from_be_bytes(unit)),
        }
    }

    /// Where the first LF or CR is.
    #[inline]
    pub fn line_end(self, bytes: &[u8]) -> Option<usize> {
        if self == Encoding::Bytes {
            return memchr::memchr2(b'\n', b'\r', bytes);
        }
        let is_end = |unit| matches!(self.unit(unit), Some(LF | CR));
        bytes.chunks_exact(2).position(is_end).map(|index| 2 * index)
    }

    /// UTF-16 as UTF-8.
    pub fn decode(self, bytes: &[u8]) -> String {
        let units = bytes.chunks_exact(2).filter_map(|unit| self.unit(unit));
        char::decode_utf16(units).map(|letter| letter.unwrap_or('\u{fffd}')).collect()
    }
}

pub(super) const LF: u16 = 10;
pub(super) const CR: u16 = 13;
