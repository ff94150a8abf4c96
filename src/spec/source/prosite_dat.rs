//! The PROSITE database's own file. Each line starts with a code of two letters, and `//` ends an entry.

use super::Record;
use crate::spec::document::Document;
use crate::spec::error::Mistake;
use crate::spec::options::{SourceOptions, Syntax};
use crate::spec::set::PatternSet;

pub(crate) fn read(set: &mut PatternSet, document: &Document, options: &SourceOptions) -> Result<(), Mistake> {
    // Entries without `PA` lines are profiles.
    let mut add = |entry: Option<Record>| {
        entry
            .filter(|entry| !entry.parts.is_empty())
            .map_or(Ok(()), |entry| entry.add_to(set, document, Syntax::Prosite, options.attributes))
    };
    let mut open = None;
    for (text, start, line) in document.lines() {
        match (text.trim_ascii_end(), &mut open) {
            ([b'/', b'/'], _) => add(open.take())?,
            ([b'I', b'D', b' ' | b'\t', rest @ ..], _) => {
                let name = rest.split(|&byte| byte == b';').next().unwrap_or(rest).trim_ascii();
                add(open.replace(Record { name, start, line, ..Record::default() }))?;
            }
            ([b'P', b'A', b' ' | b'\t', part @ ..], Some(entry)) => entry.extend(part, start + 3),
            ([b'P', b'A', b' ' | b'\t', ..], None) => {
                return Err(Mistake::new(start, "this pattern has no `ID` line above it", "add one"));
            }
            (
                []
                | [b'A'..=b'Z' | b'0'..=b'9', b'A'..=b'Z']
                | [b'A'..=b'Z' | b'0'..=b'9', b'A'..=b'Z', b' ' | b'\t', ..],
                _,
            ) => {}
            _ => {
                return Err(Mistake::new(
                    start,
                    "this line has no code such as `ID` or `PA`",
                    "for a pattern on each line, use --from list --syntax prosite",
                ));
            }
        }
    }
    add(open)
}
