//! Single characters of a text that need not be valid UTF-8.

/// The byte-order mark.
pub(crate) const MARK: &[u8] = b"\xEF\xBB\xBF";

/// The character that `bytes` begins with, if it is whole and valid.
#[inline]
pub(crate) fn first_char(bytes: &[u8]) -> Option<char> {
    let tail = |byte: u8| u32::from(byte & 0x3F);
    let (code, least) = match *bytes {
        [a @ 0..0x80, ..] => return Some(char::from(a)),
        [a @ 0xC0..0xE0, b @ 0x80..0xC0, ..] => (u32::from(a & 0x1F) << 6 | tail(b), 0x80),
        [a @ 0xE0..0xF0, b @ 0x80..0xC0, c @ 0x80..0xC0, ..] => {
            (u32::from(a & 0x0F) << 12 | tail(b) << 6 | tail(c), 0x800)
        }
        [a @ 0xF0..0xF8, b @ 0x80..0xC0, c @ 0x80..0xC0, d @ 0x80..0xC0, ..] => {
            (u32::from(a & 0x07) << 18 | tail(b) << 12 | tail(c) << 6 | tail(d), 0x1_0000)
        }
        _ => return None,
    };
    char::from_u32(code).filter(|_| code >= least)
}

/// The character that `bytes` ends with, if it is whole and valid.
pub(crate) fn last_char(bytes: &[u8]) -> Option<char> {
    let tail = last_sequence(bytes);
    first_char(tail).filter(|found| found.len_utf8() == tail.len())
}

/// How many bytes at the end may be the first part of a character.
pub(crate) fn unfinished_bytes(bytes: &[u8]) -> usize {
    let tail = last_sequence(bytes);
    match tail.first() {
        Some(lead @ 0xC2..0xF5) if lead.leading_ones() as usize > tail.len() => tail.len(),
        _ => 0,
    }
}

/// Whether a character starts at `at`. A byte that is part of no valid character counts as one.
#[inline]
pub(crate) fn starts_char(text: &[u8], at: usize) -> bool {
    let covered = |back: usize| first_char(&text[at - back..]).is_some_and(|found| found.len_utf8() > back);
    text[at] & 0xC0 != 0x80 || !(1..=at.min(3)).any(covered)
}

fn last_sequence(bytes: &[u8]) -> &[u8] {
    let length = bytes.iter().rev().take(4).position(|byte| byte & 0xC0 != 0x80).map_or(0, |back| back + 1);
    &bytes[bytes.len() - length..]
}
