//! Offsets in characters, for callers whose strings are not counted in bytes.

use crate::base::utf8;

/// Turns offsets in bytes into offsets in characters. It is quick when they come nearly in order, as matches do.
///
/// A byte that is part of no valid UTF-8 character counts as one character.
///
/// ```
/// let mut chars = fossick::CharOffsets::new("Gödel");
/// assert_eq!(chars.of(3), 2);
/// ```
#[derive(Clone, Debug)]
pub struct CharOffsets<'t> {
    text: &'t [u8],
    byte: usize,
    chars: u64,
}

impl<'t> CharOffsets<'t> {
    /// For offsets into this text.
    pub fn new<T: AsRef<[u8]> + ?Sized>(text: &'t T) -> Self {
        Self::from_known(text.as_ref(), 0, 0)
    }

    /// For part of an input, in which one offset is known.
    pub(crate) fn from_known(text: &'t [u8], byte: usize, chars: u64) -> Self {
        Self { text, byte, chars }
    }

    /// How many characters start before this byte. An offset past the end counts as the end.
    pub fn of(&mut self, byte: usize) -> u64 {
        let byte = byte.min(self.text.len());
        let between = self.byte.min(byte)..self.byte.max(byte);
        let count = match str::from_utf8(&self.text[between.clone()]) {
            Ok(valid) => valid.chars().count(),
            Err(_) => between.filter(|&at| utf8::starts_char(self.text, at)).count(),
        } as u64;
        self.chars = if byte < self.byte { self.chars.saturating_sub(count) } else { self.chars + count };
        self.byte = byte;
        self.chars
    }
}
