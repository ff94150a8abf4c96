//! A spreadsheet's export: its header, and the pattern in each row.

use super::edges::Entry;
use super::intake::Intake;
use super::rows::{Cell, Row, row_at};
use super::warning::Warning;
use crate::spec::document::Document;
use crate::spec::error::{SourceError, TextError};
use crate::spec::set::Rule;

const COLUMNS: [&str; 4] = ["pattern", "label", "replacement", "weight"];

/// A title that is just "Pattern" gives way to a fuller header within this many rows.
const TITLE_ROWS: usize = 5;

struct Header {
    separator: u8,
    /// Where each of `COLUMNS` is.
    places: [Option<usize>; 4],
    row: Row,
}

impl Header {
    fn of(row: Row, separator: u8) -> Option<Self> {
        let places = COLUMNS.map(|column| row.cells.iter().position(|cell| names(cell, column)));
        places[0].map(|_| Self { separator, places, row })
    }

    fn known_columns(&self) -> usize {
        self.places.iter().flatten().count()
    }
}

fn names(cell: &Cell, column: &str) -> bool {
    cell.entry().trimmed().text.eq_ignore_ascii_case(column.as_bytes())
}

pub(in crate::spec) fn read(intake: &mut Intake, document: &Document) -> Result<(), SourceError> {
    let text = &document.text[..];
    if text.trim_ascii().is_empty() {
        return Ok(());
    }
    let header = find_header(document).map_err(|error| document.error(error))?;
    let mut at = header.row.next;
    let mut line = document.line_number(at) as u32;
    while at < text.len() {
        let row = row_at(text, at, header.separator).map_err(|error| document.error(error))?;
        if let Err(error) = add_row(intake, &header, &row.cells, line) {
            intake.refuse(document.error(error))?;
        }
        line = line.saturating_add(memchr::memchr_iter(b'\n', &text[at..row.next - 1]).count() as u32 + 1);
        at = row.next;
    }
    Ok(())
}

fn add_row(intake: &mut Intake, header: &Header, cells: &[Cell], line: u32) -> Result<(), TextError> {
    let mut extra_cells = cells.iter().skip(header.row.cells.len()).map(Cell::entry);
    if let Some(extra) = extra_cells.find(|cell| !cell.trimmed().text.is_empty()) {
        let separator = char::from(header.separator);
        let remedy = format!("put a cell that holds {separator:?} in double quotes, or name the column");
        return Err(TextError::new(extra.start, "this row has more cells than the header", remedy));
    }
    let empty = Cell::default();
    let [pattern, label, replacement, weight] =
        header.places.map(|place| place.and_then(|place| cells.get(place)).unwrap_or(&empty));
    let label = content(label, intake, line);
    let Some(pattern) = content(pattern, intake, line) else {
        if label.is_some_and(|label| !label.is_blank()) {
            intake.warn(line, "this row has a label but no pattern, and is passed over");
        }
        return Ok(());
    };
    if intake.options.comments && cells[0].entry().text.starts_with(b"#") {
        intake.warn_once(Warning::CommentInTable, line);
    }
    let mut rule = Rule::new(label.map(|label| label.text), &intake.attributes);
    rule.replacement = read_replacement(replacement, intake, line).map(Box::from);
    rule.weight = read_weight(weight.entry())?.unwrap_or(rule.weight);
    intake.begin_rule(rule);
    let syntax = intake.options.syntax.unwrap_or_default();
    intake.add(pattern.text, syntax, line).map_err(|error| error.within(pattern.start))
}

/// `None` for an empty cell. Spaces alone fill a cell only in quotes.
fn content<'c>(cell: &'c Cell, intake: &mut Intake, line: u32) -> Option<Entry<'c>> {
    Some(cell.entry()).filter(|entry| cell.is_quoted || !entry.is_blank())?.with_edges_settled(intake, line)
}

fn read_replacement<'c>(cell: &'c Cell, intake: &mut Intake, line: u32) -> Option<&'c [u8]> {
    let entry = cell.entry();
    if entry.text.is_empty() || !entry.is_blank() {
        return content(cell, intake, line).map(|entry| entry.text);
    }
    // To put a space in a match's place is common, so in quotes it is neither trimmed nor warned of.
    if !cell.is_quoted && !intake.options.trim {
        intake.warn_once(Warning::BlankReplacement, line);
    }
    cell.is_quoted.then_some(entry.text)
}

fn read_weight(cell: Entry) -> Result<Option<i64>, TextError> {
    let written = String::from_utf8_lossy(cell.trimmed().text).replace('−', "-");
    // A spreadsheet may show 3 as 3.00. With three zeros it could as well be 3000.
    let whole = [".0", ",0", ".00", ",00"].iter().find_map(|zeros| written.strip_suffix(zeros)).unwrap_or(&written);
    let not_whole = |_| {
        let cause = format!("the weight {written:?} is not a whole number");
        TextError::new(cell.start, cause, "write it with digits alone, as in 3 or -2")
    };
    (!written.is_empty()).then(|| whole.parse().map_err(not_whole)).transpose()
}

fn find_header(document: &Document) -> Result<Header, TextError> {
    let mut rows = rows_as_headers(document);
    let first = rows.find_map(|header| header).ok_or_else(|| {
        let remedy = "add a header row with `pattern`, or read a pattern from each line with `SourceKind::List`";
        TextError::new(0, "no row names a `pattern` column", remedy)
    })?;
    let later = rows.take(if first.known_columns() == 1 { TITLE_ROWS } else { 0 });
    let header = later.flatten().find(|header| header.known_columns() > 1).unwrap_or(first);
    match COLUMNS.iter().find_map(|column| header.row.cells.iter().filter(|cell| names(cell, column)).nth(1)) {
        Some(second) => Err(TextError::new(second.entry().start, "the header names this column twice", "rename one")),
        None => Ok(header),
    }
}

/// For each row, the fullest header that any separator makes of it.
fn rows_as_headers<'d>(document: &'d Document) -> impl Iterator<Item = Option<Header>> + 'd {
    // With one column nothing shows the separator, so the extension decides: among equals the last one wins.
    let is_tsv = document.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tsv"));
    let separators = if is_tsv { *b";,\t" } else { *b"\t;," };
    let text = &document.text[..];
    let mut at = 0;
    std::iter::from_fn(move || {
        let next_line = at + memchr::memchr(b'\n', text.get(at..)?).unwrap_or(text.len() - at) + 1;
        let rows = separators.map(|separator| row_at(text, at, separator).ok());
        // The separator is not known yet, and only the right one sees a quoted line break as part of the row.
        at = rows.iter().flatten().map(|row| row.next).max().unwrap_or(next_line);
        let headers = rows.into_iter().zip(separators).filter_map(|(row, separator)| Header::of(row?, separator));
        Some(headers.max_by_key(|header| (header.known_columns(), header.row.cells.len())))
    })
}
