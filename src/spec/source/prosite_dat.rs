//! The PROSITE database's own file. Each line starts with a code of two letters, and `//` ends an entry.

use super::intake::Intake;
use super::record::Record;
use crate::spec::document::{Document, Line};
use crate::spec::error::{SourceError, TextError};
use crate::spec::options::Syntax;

pub(in crate::spec) fn read(intake: &mut Intake, document: &Document) -> Result<(), SourceError> {
    // Entries without `PA` lines are profiles.
    let mut add = |entry: Option<Record>| {
        let pattern = entry.filter(|entry| !entry.text.is_empty());
        pattern.map_or(Ok(()), |entry| entry.add_to(intake, document, Syntax::Prosite))
    };
    let mut open = None;
    for Line { text, start, number } in document.lines() {
        let refuse = |cause, remedy| Err(document.error(TextError::new(start, cause, remedy)));
        match (text.trim_ascii_end(), &mut open) {
            ([b'/', b'/'], _) => add(open.take())?,
            ([b'I', b'D', b' ' | b'\t', rest @ ..], _) => {
                let name = rest.split(|&byte| byte == b';').next().unwrap_or(rest).trim_ascii();
                add(open.replace(Record::new(name, start, number)))?;
            }
            ([b'P', b'A', b' ' | b'\t', part @ ..], Some(entry)) => entry.extend(part, start + "PA ".len()),
            ([b'P', b'A', b' ' | b'\t', ..], None) => {
                return refuse("this pattern has no `ID` line above it", "add one");
            }
            (
                []
                | [b'A'..=b'Z' | b'0'..=b'9', b'A'..=b'Z']
                | [b'A'..=b'Z' | b'0'..=b'9', b'A'..=b'Z', b' ' | b'\t', ..],
                _,
            ) => {}
            _ => {
                let remedy = "for a pattern on each line, use `SourceKind::List` with `Syntax::Prosite`";
                return refuse("this line has no code such as `ID` or `PA`", remedy);
            }
        }
    }
    add(open)
}
