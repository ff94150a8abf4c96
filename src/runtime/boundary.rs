//! The boundaries that look at more than one character: `prose` and `domain`.

use super::char_set::CharSet;
use crate::base::limits::MAX_MARKS;
use crate::base::utf8;
use crate::image::payload::CharClasses;
use crate::image::{Allowance, ImageError};

/// The classes that `boundary prose` speaks of.
#[derive(Clone, Debug, Default)]
pub(super) struct Prose {
    words: CharSet,
    /// Marks, variation selectors and joiners.
    attached: CharSet,
    /// The scripts that are written without spaces.
    unspaced: CharSet,
}

/// What stands on one side of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Neighbour {
    Word,
    Unspaced,
    Other,
}

impl Prose {
    /// A character and all that may be attached to it.
    pub(super) const LOOKBEHIND: usize = (1 + MAX_MARKS) * char::MAX_LEN_UTF8;

    pub(super) fn load(stored: &CharClasses, allowance: &mut Allowance) -> Result<Self, ImageError> {
        let classes = <[CharSet; 3]>::try_from(CharSet::load_all(stored, allowance)?);
        let [words, attached, unspaced] = classes.map_err(|_| ImageError::Damaged("prose lacks its classes"))?;
        Ok(Self { words, attached, unspaced })
    }

    pub(super) fn holds_at_start(&self, text: &[u8], position: usize) -> bool {
        self.before(text, position) != Neighbour::Word || self.after(text, position) == Neighbour::Unspaced
    }

    pub(super) fn holds_at_end(&self, text: &[u8], position: usize) -> bool {
        self.after(text, position) != Neighbour::Word || self.before(text, position) == Neighbour::Unspaced
    }

    #[inline]
    fn before(&self, text: &[u8], position: usize) -> Neighbour {
        match text[..position].last() {
            Some(&byte) if byte.is_ascii() => self.classify(byte.into()),
            _ => self.base_before(&text[..position]),
        }
    }

    fn base_before(&self, mut head: &[u8]) -> Neighbour {
        for _ in 0..=MAX_MARKS {
            match utf8::last_char(head) {
                Some(mark) if self.attached.contains(mark) => head = &head[..head.len() - mark.len_utf8()],
                Some(base) => return self.classify(base),
                None => return Neighbour::Other,
            }
        }
        Neighbour::Word
    }

    #[inline]
    fn after(&self, text: &[u8], position: usize) -> Neighbour {
        match utf8::first_char(&text[position..]) {
            Some(mark) if self.attached.contains(mark) => self.before(text, position),
            Some(base) => self.classify(base),
            None => Neighbour::Other,
        }
    }

    #[inline]
    fn classify(&self, base: char) -> Neighbour {
        if self.unspaced.contains(base) {
            Neighbour::Unspaced
        } else if self.words.contains(base) {
            Neighbour::Word
        } else {
            Neighbour::Other
        }
    }
}

/// Whether a domain name goes on here with another label.
pub(super) fn starts_label(tail: &[u8]) -> bool {
    matches!(tail, [b'.', next, ..] if next.is_ascii_alphanumeric())
}
