//! What the text around an occurrence must be like, and how much of a stream's end must wait for more.

use super::engine::Span;
use crate::base::{ByteSet, Conditions, utf8};
use crate::image::{Fault, ensure};

/// The most bytes that a condition looks at on either side: one character.
pub(crate) const CONTEXT_BYTES: usize = 4;

/// Without branches, so that a loop of it becomes vector code.
#[inline(always)]
pub(crate) const fn is_ascii_word(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'0') < 10) | (byte == b'_')
}

#[derive(Debug)]
pub(crate) struct CharSet {
    ascii: ByteSet,
    ranges: Box<[(u32, u32)]>,
}

impl CharSet {
    pub(crate) fn load(ranges: impl Iterator<Item = (u32, u32)>) -> Result<Self, Fault> {
        let ranges: Box<[(u32, u32)]> = ranges.collect();
        let valid = ranges.iter().all(|&(first, last)| first <= last && last <= char::MAX as u32);
        ensure(valid && ranges.is_sorted_by(|a, b| a.1 < b.0), "a class of characters is out of order")?;
        let ascii =
            ranges.iter().flat_map(|&(first, last)| first..(last + 1).min(128)).map(|code| code as u8).collect();
        Ok(Self { ascii, ranges })
    }

    #[inline]
    pub(crate) fn contains(&self, character: char) -> bool {
        if character.is_ascii() {
            return self.ascii.contains(character as u8);
        }
        let at = self.ranges.partition_point(|&(_, last)| last < character as u32);
        self.ranges.get(at).is_some_and(|&(first, _)| first <= character as u32)
    }

    /// The most bytes that a member takes.
    pub(crate) fn widest(&self) -> u64 {
        self.ranges
            .last()
            .map_or(1, |&(_, last)| 1 + [0x80, 0x800, 0x1_0000].iter().filter(|&&step| last >= step).count() as u64)
    }
}

/// Whether the conditions of a span hold. `words` need only know the characters outside ASCII.
#[inline]
pub(crate) fn holds(span: &Span, text: &[u8], words: &CharSet) -> bool {
    let (conditions, start, end) = (span.key.conditions(), span.start as usize, span.end as usize);
    let byte_at = |at: usize| text.get(at).copied().unwrap_or(b'\n');
    let (before, after) = (byte_at(start.wrapping_sub(1)), byte_at(end));
    let forbidden = FORBIDDEN_AFTER[usize::from(before)] | FORBIDDEN_BEFORE[usize::from(after)];
    let mut holds = conditions.0 & forbidden == 0;
    if !(before | after).is_ascii() && conditions.has(Conditions::WORD) {
        let is_word = |found: Option<char>| found.is_some_and(|found| words.contains(found));
        holds &= !is_word(utf8::last_char(&text[..start])) && !is_word(utf8::first_char(&text[end..]));
    }
    holds
}

/// For each byte, the conditions that fail next to it.
const fn forbidden(anchor: Conditions) -> [u8; 256] {
    let (mut table, mut byte) = ([anchor.0; 256], 0);
    while byte < 128 {
        table[byte as usize] |= Conditions::WORD.0 * is_ascii_word(byte) as u8;
        byte += 1;
    }
    (table[b'\n' as usize], table[b'\r' as usize]) = (0, 0);
    table
}

static FORBIDDEN_AFTER: [u8; 256] = forbidden(Conditions::LINE_START);
static FORBIDDEN_BEFORE: [u8; 256] = forbidden(Conditions::LINE_END);

/// For each byte, the offsets at which a match that still needs more text can have it. Bit 63 stands for all later ones.
#[derive(Debug)]
pub(crate) struct Unfinished(Box<[u64; 256]>);

impl Unfinished {
    pub(crate) fn load(stored: &[u8]) -> Result<Self, Fault> {
        ensure(stored.len() == 64 * 32, "the table of unfinished matches has the wrong size")?;
        let mut offsets = Box::new([0; 256]);
        for (offset, set) in stored.as_chunks().0.iter().enumerate() {
            ByteSet::from_bits(set).iter().for_each(|byte| offsets[usize::from(byte)] |= 1 << offset);
        }
        Ok(Self(offsets))
    }

    /// Whether a match can go on after this byte.
    pub(crate) fn can_follow(&self, byte: u8) -> bool {
        self.0[usize::from(byte)] != 0
    }

    /// How many bytes at the end of `tail` may be the first part of a match.
    pub(crate) fn length(&self, tail: &[u8]) -> usize {
        const LATER: u64 = 1 << 63;
        // Bit `i` says that a match can have the bytes read so far from its offset `i` on.
        let (mut fitting, mut length) = (u64::MAX, 0);
        for (read, &byte) in tail.iter().rev().enumerate() {
            fitting = (fitting >> 1 | fitting & LATER) & self.0[usize::from(byte)];
            match fitting {
                0 => break,
                _ if fitting & 1 != 0 => length = read + 1,
                _ => {}
            }
        }
        length
    }
}
