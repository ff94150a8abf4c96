//! A pattern on each line.

use super::distinct::Distinct;
use super::edges::Entry;
use super::intake::Intake;
use super::warning::Warning;
use crate::base::utf8;
use crate::spec::document::Document;
use crate::spec::error::{SourceError, TextError};
use crate::spec::limits::too_many_patterns;
use crate::spec::options::{SourceKind, Syntax};
use crate::spec::set::Rule;
use crate::spec::syntax::hex;

pub(in crate::spec) fn read(intake: &mut Intake, document: &Document) -> Result<(), SourceError> {
    if let Some(kind) = likely_kind(&document.text).filter(|_| intake.options.kind.is_none()) {
        let advice = format!("each line is read as one pattern; if that is not meant, use `SourceKind::{kind:?}`");
        intake.set.warnings.push(format!("{}: {advice}", document.path.display()));
    }
    intake.begin_rule(Rule::new(None, &intake.attributes));
    read_entries(intake, document, intake.options.syntax.unwrap_or_default())
}

/// Adds a pattern for each entry to the rule at hand.
pub(super) fn read_entries(intake: &mut Intake, document: &Document, syntax: Syntax) -> Result<(), SourceError> {
    let lines = document.lines().filter(|line| !line.text.is_empty()).count();
    if lines > intake.set.room() {
        return Err(document.error(too_many_patterns()));
    }
    let mut distinct = Distinct::new(lines, false);
    let signatures = (syntax == Syntax::Hex).then(|| str::from_utf8(&document.text).ok()).flatten();
    let uncommented = signatures.filter(|_| intake.options.comments).map(hex::without_list_comments);
    let signatures = uncommented.as_deref().or(signatures);
    let mut unread = 0;
    for line in document.lines() {
        if line.start < unread {
            continue;
        }
        let mut entry = Entry { text: line.text, start: line.start };
        // Files that were joined keep their marks.
        if let Some(unmarked) = line.text.strip_prefix(utf8::MARK).filter(|_| !document.is_raw) {
            entry = Entry { text: unmarked, start: line.start + utf8::MARK.len() };
        }
        if let Some(signatures) = signatures {
            let signature = signature_at(signatures, entry.start);
            unread = entry.start + signature.len();
            if hex::is_blank(signature) {
                continue;
            }
            entry.text = signature.as_bytes();
            entry = if hex::opens_brace(signature) { entry.trimmed() } else { entry };
        }
        let looks_like_comment = entry.text == b"#" || entry.text.starts_with(b"# ");
        if uncommented.is_some() {
            entry = entry.trimmed_at_end();
        } else if intake.options.comments {
            entry = without_comment(entry);
        } else if looks_like_comment {
            intake.warn_once(Warning::Comment, line.number);
        }
        if entry.is_blank() {
            continue;
        }
        let Some(entry) = entry.with_edges_settled(intake, line.number) else { continue };
        if distinct.has(entry.text, intake.set) {
            continue;
        }
        match intake.add(entry.text, syntax, line.number) {
            Ok(()) => distinct.note_last(intake.set),
            Err(error) if looks_like_comment => {
                let remedy = "if this line is a comment, use `SourceOptions::comments`";
                intake.refuse(document.error(TextError::new(entry.start + error.at, error.cause, remedy)))?;
            }
            Err(error) => intake.refuse(document.error(error.within(entry.start)))?,
        }
    }
    Ok(())
}

/// A pasted signature may go on over several lines.
fn signature_at(signatures: &str, start: usize) -> &str {
    &signatures[start..][..hex::entry_length(&signatures[start..])]
}

fn without_comment(entry: Entry) -> Entry {
    let starts_comment = |&at: &usize| at == 0 || utf8::last_char(&entry.text[..at]).is_some_and(char::is_whitespace);
    match memchr::memchr_iter(b'#', entry.text).find(starts_comment) {
        Some(at) => Entry { text: &entry.text[..at], ..entry }.trimmed_at_end(),
        None => entry,
    }
}

/// What a file with another extension plainly is.
fn likely_kind(text: &[u8]) -> Option<SourceKind> {
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).take(100).collect();
    let is_rule = |line: &&[u8]| {
        line.starts_with(b"let ") && line.contains(&b'=')
            || line.windows(4).any(|part| part == b" = \"" || part == b" = [")
    };
    let is_header = |line: &[u8]| {
        line.split(|byte| b",;\t".contains(byte))
            .any(|cell| cell.len() < line.len() && cell.eq_ignore_ascii_case(b"pattern"))
    };
    let is_host = |line: &&[u8]| {
        let rest = line.strip_prefix(b"0.0.0.0").or(line.strip_prefix(b"127.0.0.1"));
        rest.is_some_and(|rest| rest.first().is_some_and(u8::is_ascii_whitespace) && !rest.trim_ascii().is_empty())
    };
    match lines[..] {
        [[b'>', ..], second, ..] if second.iter().all(u8::is_ascii_alphabetic) => Some(SourceKind::Fasta),
        [first, ..] if is_header(first) => Some(SourceKind::Table),
        _ if [b"ID   ", b"PA   "].iter().all(|code| lines.iter().any(|line| line.starts_with(*code))) => {
            Some(SourceKind::PrositeDat)
        }
        _ if lines.iter().any(is_rule) && lines.iter().all(|line| line.starts_with(b"#") || line.contains(&b'=')) => {
            Some(SourceKind::Spec)
        }
        _ if lines.iter().any(is_host) => Some(SourceKind::Hosts),
        _ => None,
    }
}
