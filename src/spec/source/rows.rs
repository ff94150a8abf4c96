//! Splits a spreadsheet's export into rows and cells.
//!
//! CSV readers take a quote that is never closed as a cell that swallows later rows, and do not say where a cell lies.

use super::edges::Entry;
use crate::spec::error::TextError;

#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    text: Vec<u8>,
    start: usize,
    pub(super) is_quoted: bool,
}

impl Cell {
    pub(super) fn entry(&self) -> Entry<'_> {
        Entry { text: &self.text, start: self.start }
    }
}

/// A line, or several if a quoted cell holds a line break.
#[derive(Debug)]
pub(super) struct Row {
    pub(super) cells: Vec<Cell>,
    /// Where the next row starts.
    pub(super) next: usize,
}

/// The row that starts at `at`.
pub(super) fn row_at(text: &[u8], mut at: usize, separator: u8) -> Result<Row, TextError> {
    let mut cells = Vec::new();
    loop {
        let opening = after_spaces(text, at);
        let (cell, end) = if text.get(opening) == Some(&b'"') {
            quoted_cell(text, opening, separator).ok_or_else(|| {
                let remedy = "put the whole cell in quotes, and double each quote inside it";
                TextError::new(opening, "this quote is not closed at the end of a cell", remedy)
            })?
        } else {
            let end = memchr::memchr2(separator, b'\n', &text[at..]).map_or(text.len(), |length| at + length);
            (Cell { text: text[at..end].to_vec(), start: at, is_quoted: false }, end)
        };
        cells.push(cell);
        at = end + 1;
        if text.get(end) != Some(&separator) {
            return Ok(Row { cells, next: at });
        }
    }
}

/// The cell and where it ends, unless its closing quote is missing or has more text after it.
fn quoted_cell(text: &[u8], opening: usize, separator: u8) -> Option<(Cell, usize)> {
    let mut cell = Cell { text: Vec::new(), start: opening + 1, is_quoted: true };
    let mut at = opening;
    while text.get(at) == Some(&b'"') {
        let quote = at + 1 + memchr::memchr(b'"', &text[at + 1..])?;
        // Of a doubled quote, the second is kept.
        cell.text.extend_from_slice(&text[at + usize::from(at == opening)..quote]);
        at = quote + 1;
    }
    let end = after_spaces(text, at);
    text.get(end).is_none_or(|&byte| byte == separator || byte == b'\n').then_some((cell, end))
}

fn after_spaces(text: &[u8], at: usize) -> usize {
    at + text[at..].iter().take_while(|&&byte| byte == b' ').count()
}
