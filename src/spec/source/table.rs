//! A spreadsheet's export.
//!
//! Cells are split here, because CSV readers take a quote that is never closed as a cell that swallows later rows, and
//! do not say where a cell lies.

use super::edges::{Edges, trimmed};
use crate::spec::document::Document;
use crate::spec::error::Mistake;
use crate::spec::options::SourceOptions;
use crate::spec::set::{PatternSet, Rule};
use crate::spec::syntax;

const COLUMNS: [&str; 4] = ["pattern", "label", "replacement", "weight"];

/// A title that is just "Pattern" gives way to a fuller header within this many lines.
const TITLE_LINES: usize = 5;

#[derive(Clone, Debug, Default)]
struct Cell {
    text: Vec<u8>,
    start: usize,
}

struct Header {
    separator: u8,
    /// Where each of `COLUMNS` is.
    places: [Option<usize>; 4],
    cells: Vec<Cell>,
    end: usize,
    line: u32,
}

pub(crate) fn read(set: &mut PatternSet, document: &Document, options: &SourceOptions) -> Result<(), Mistake> {
    let text = &document.text[..];
    if text.trim_ascii().is_empty() {
        return Ok(());
    }
    let header = find_header(document)?;
    let (mut at, mut next_line, mut edges) = (header.end + 1, header.line + 1, Edges::new(document, options.trim));
    while at < text.len() {
        let ((cells, end), line) = (split_row(text, at, header.separator)?, next_line);
        next_line = line.saturating_add(memchr::memchr_iter(b'\n', &text[at..end]).count() as u32 + 1);
        at = end + 1;
        if let Some(extra) = cells.iter().skip(header.cells.len()).find(|cell| !trimmed(&cell.text).0.is_empty()) {
            let remedy = format!(
                "put a cell that holds {:?} in double quotes, or name the column",
                char::from(header.separator)
            );
            return Err(Mistake::new(extra.start, "this row has more cells than the header", remedy));
        }
        let blank = Cell::default();
        let [pattern, label, replacement, weight] =
            header.places.map(|place| place.and_then(|place| cells.get(place)).unwrap_or(&blank));
        let label = edges.entry(&label.text, line, set).map(|entry| entry.0);
        let Some((entry, offset)) = edges.entry(&pattern.text, line, set) else {
            set.warnings.extend(label.map(|_| {
                format!("{}:{line}: this row has a label but no pattern, and is passed over", document.name.display())
            }));
            continue;
        };
        let mut rule = Rule::new(label, options.attributes);
        rule.replacement = edges.entry(&replacement.text, line, set).map(|entry| entry.0.into());
        rule.weight = read_weight(weight)?.unwrap_or(rule.weight);
        set.begin_rule(&document.name, rule);
        let added =
            syntax::read(entry, options.syntax, options.attributes).and_then(|content| set.push(entry, line, content));
        added.map_err(|mistake| mistake.within(pattern.start + offset))?;
    }
    Ok(())
}

fn read_weight(cell: &Cell) -> Result<Option<i64>, Mistake> {
    let written = String::from_utf8_lossy(trimmed(&cell.text).0).replace('−', "-");
    // A spreadsheet may show 3 as 3.00. With three zeros it could as well be 3000.
    let whole = [".0", ",0", ".00", ",00"].iter().find_map(|zeros| written.strip_suffix(zeros)).unwrap_or(&written);
    let not_whole = |_| {
        Mistake::new(
            cell.start,
            format!("the weight {written:?} is not a whole number"),
            "write it with digits alone, as in 3 or -2",
        )
    };
    (!written.is_empty()).then(|| whole.parse().map_err(not_whole)).transpose()
}

fn find_header(document: &Document) -> Result<Header, Mistake> {
    // With one column nothing shows the separator, so the extension decides.
    let is_tsv = document.name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tsv"));
    let separators = if is_tsv { *b";,\t" } else { *b"\t;," };
    let names = |cell: &Cell, column: &str| trimmed(&cell.text).0.eq_ignore_ascii_case(column.as_bytes());
    let known = |header: &Header| header.places.iter().flatten().count();
    let header_in = |(text, start, line): (&[u8], usize, u32)| {
        let headers = separators.iter().filter_map(|&separator| {
            let (cells, end) = split_row(&document.text[..start + text.len()], start, separator).ok()?;
            let places = COLUMNS.map(|column| cells.iter().position(|cell| names(cell, column)));
            places[0].map(|_| Header { separator, places, cells, end, line })
        });
        headers.max_by_key(|header| (known(header), header.cells.len()))
    };
    let mut lines = document.lines();
    let missing = || {
        Mistake::new(
            0,
            "no row names a `pattern` column",
            "add a header row with `pattern`, or read a pattern from each line with --from list",
        )
    };
    let first = lines.find_map(header_in).ok_or_else(missing)?;
    let fuller = lines
        .take(if known(&first) == 1 { TITLE_LINES } else { 0 })
        .filter_map(header_in)
        .find(|header| known(header) > 1);
    let header = fuller.unwrap_or(first);
    match COLUMNS.iter().find_map(|column| header.cells.iter().filter(|cell| names(cell, column)).nth(1)) {
        Some(second) => Err(Mistake::new(second.start, "the header names this column twice", "rename one")),
        None => Ok(header),
    }
}

/// The cells of the row at `at`, and where it ends.
fn split_row(text: &[u8], mut at: usize, separator: u8) -> Result<(Vec<Cell>, usize), Mistake> {
    let after_spaces = |at: usize| at + text[at..].iter().take_while(|&&byte| byte == b' ').count();
    let mut cells = Vec::new();
    loop {
        let opening = after_spaces(at);
        if text.get(opening) == Some(&b'"') {
            let unclosed = || {
                Mistake::new(
                    opening,
                    "this quote is not closed at the end of a cell",
                    "put the whole cell in quotes, and double each quote inside it",
                )
            };
            let mut cell = Cell { text: Vec::new(), start: opening + 1 };
            at = opening;
            while text.get(at) == Some(&b'"') {
                let quote = at + 1 + memchr::memchr(b'"', &text[at + 1..]).ok_or_else(unclosed)?;
                cell.text.extend_from_slice(&text[at + usize::from(at == opening)..quote]);
                at = quote + 1;
            }
            at = after_spaces(at);
            if text.get(at).is_some_and(|&byte| byte != separator && byte != b'\n') {
                return Err(unclosed());
            }
            cells.push(cell);
        } else {
            let end = memchr::memchr2(separator, b'\n', &text[at..]).map_or(text.len(), |length| at + length);
            cells.push(Cell { text: text[at..end].to_vec(), start: std::mem::replace(&mut at, end) });
        }
        if text.get(at) != Some(&separator) {
            return Ok((cells, at));
        }
        at += 1;
    }
}
