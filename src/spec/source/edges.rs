//! Spaces at the edges of lines and cells, which are as often an accident as meant.

use crate::base::utf8;
use crate::spec::document::Document;
use crate::spec::set::PatternSet;

pub(super) struct Edges<'a> {
    document: &'a Document,
    trim: bool,
    warned: bool,
}

impl<'a> Edges<'a> {
    pub(super) fn new(document: &'a Document, trim: bool) -> Self {
        Self { document, trim, warned: false }
    }

    /// The entry to use and where it starts within the given one, unless it is blank.
    pub(super) fn entry<'t>(&mut self, given: &'t [u8], line: u32, set: &mut PatternSet) -> Option<(&'t [u8], usize)> {
        let (trimmed, start) = trimmed(given);
        // A wide space alone is an entry of real dictionaries, so only ASCII makes a line blank.
        if given.trim_ascii().is_empty() || self.trim {
            return (!trimmed.is_empty()).then_some((trimmed, start));
        }
        if trimmed.len() < given.len() && !std::mem::replace(&mut self.warned, true) {
            let name = self.document.name.display();
            set.warnings.push(format!(
                "{name}:{line}: spaces at the edge of an entry are kept as part of it; --trim drops them"
            ));
        }
        Some((given, 0))
    }
}

pub(super) fn trimmed(given: &[u8]) -> (&[u8], usize) {
    let (mut text, is_blank) = (given, |c: &char| c.is_whitespace() || *c == '\u{200B}');
    while let Some(blank) = utf8::first_char(text).filter(is_blank) {
        text = &text[blank.len_utf8()..];
    }
    let start = given.len() - text.len();
    while let Some(blank) = utf8::last_char(text).filter(is_blank) {
        text = &text[..text.len() - blank.len_utf8()];
    }
    (text, start)
}
