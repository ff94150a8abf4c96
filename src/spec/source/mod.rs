//! One reader for each kind of source.

mod edges;
pub(super) mod fasta;
pub(super) mod list;
pub(super) mod prosite_dat;
pub(super) mod rules;
pub(super) mod table;

use super::attributes::Attributes;
use super::document::Document;
use super::error::Mistake;
use super::options::Syntax;
use super::set::{PatternSet, Rule};

/// A named pattern that is written over several lines.
#[derive(Debug, Default)]
struct Record<'a> {
    name: &'a [u8],
    start: usize,
    line: u32,
    text: Vec<u8>,
    /// Where each line's part starts, in `text` and in the document.
    parts: Vec<(usize, usize)>,
}

impl Record<'_> {
    fn extend(&mut self, part: &[u8], start: usize) {
        self.parts.push((self.text.len(), start + part.len() - part.trim_ascii_start().len()));
        self.text.extend_from_slice(part.trim_ascii());
    }

    fn add_to(
        self,
        set: &mut PatternSet,
        document: &Document,
        syntax: Syntax,
        attributes: Attributes,
    ) -> Result<(), Mistake> {
        set.begin_rule(&document.name, Rule::new(Some(self.name), attributes));
        let added = super::syntax::read(&self.text, syntax, attributes)
            .and_then(|content| set.push(&self.text, self.line, content));
        added.map_err(|mistake| {
            let part = self.parts.iter().rfind(|part| part.0 <= mistake.at);
            Mistake { at: part.map_or(self.start, |part| part.1 + mistake.at - part.0), ..mistake }
        })
    }
}
