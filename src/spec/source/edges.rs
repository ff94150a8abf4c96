//! Spaces at the edges of lines and cells, which are as often an accident as meant.

use super::intake::Intake;
use super::warning::Warning;
use crate::base::utf8;

/// A line or a cell, or a part of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<'t> {
    pub(super) text: &'t [u8],
    /// Where it starts in its document.
    pub(super) start: usize,
}

impl Entry<'_> {
    /// A wide space alone is an entry of real dictionaries, so only ASCII makes a line blank.
    pub(super) fn is_blank(self) -> bool {
        self.text.trim_ascii().is_empty()
    }

    pub(super) fn trimmed(self) -> Self {
        let mut text = self.text;
        while let Some(space) = utf8::first_char(text).filter(is_space) {
            text = &text[space.len_utf8()..];
        }
        Self { text, start: self.start + self.text.len() - text.len() }.trimmed_at_end()
    }

    pub(super) fn trimmed_at_end(mut self) -> Self {
        while let Some(space) = utf8::last_char(self.text).filter(is_space) {
            self.text = &self.text[..self.text.len() - space.len_utf8()];
        }
        self
    }

    /// Drops the spaces at its edges or warns of them, as the options say. `None` if nothing is left.
    pub(super) fn with_edges_settled(self, intake: &mut Intake, line: u32) -> Option<Self> {
        let trimmed = self.trimmed();
        if !intake.options.trim && trimmed.text.len() < self.text.len() {
            intake.warn_once(Warning::SpacesAtEdge, line);
        }
        Some(if intake.options.trim { trimmed } else { self }).filter(|entry| !entry.text.is_empty())
    }
}

fn is_space(character: &char) -> bool {
    character.is_whitespace() || *character == '\u{200B}'
}
