//! Named DNA patterns.

use super::Record;
use crate::spec::document::Document;
use crate::spec::error::Mistake;
use crate::spec::options::{SourceOptions, Syntax};
use crate::spec::set::PatternSet;

pub(crate) fn read(set: &mut PatternSet, document: &Document, options: &SourceOptions) -> Result<(), Mistake> {
    let mut add = |record: Option<Record>| match record {
        Some(Record { text, start, .. }) if text.is_empty() => {
            Err(Mistake::new(start, "this record has no sequence", "add one, or delete the header"))
        }
        Some(record) => record.add_to(set, document, Syntax::Dna, options.attributes),
        None => Ok(()),
    };
    let mut open = None;
    for (text, start, line) in document.lines() {
        match (text.trim_ascii(), &mut open) {
            ([] | [b';', ..], _) => {}
            ([b'>', header @ ..], _) => {
                let name = header.split(u8::is_ascii_whitespace).find(|word| !word.is_empty());
                let name =
                    name.ok_or_else(|| Mistake::new(start, "this record has no name", "write one after the `>`"))?;
                add(open.replace(Record { name, start, line, ..Record::default() }))?;
            }
            (_, Some(record)) => record.extend(text, start),
            (_, None) => {
                return Err(Mistake::new(
                    start,
                    "a FASTA record must start with `>`",
                    "for a pattern on each line, use --from list --syntax dna",
                ));
            }
        }
    }
    add(open)
}
