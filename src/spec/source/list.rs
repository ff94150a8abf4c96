//! A pattern on each line.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::edges::Edges;
use crate::spec::document::Document;
use crate::spec::error::Mistake;
use crate::spec::options::{SourceOptions, Syntax};
use crate::spec::set::{PatternSet, Rule};
use crate::spec::syntax;

pub(crate) fn read(set: &mut PatternSet, document: &Document, options: &SourceOptions) -> Result<(), Mistake> {
    if let Some(kind) = likely_kind(&document.text).filter(|_| options.kind.is_none()) {
        let name = document.name.display();
        set.warnings.push(format!("{name}: each line is read as one pattern; if that is not meant, use --from {kind}"));
    }
    read_under(set, document, Rule::new(None, options.attributes), options.syntax, options)
}

pub(super) fn read_under(
    set: &mut PatternSet,
    document: &Document,
    rule: Rule,
    syntax: Syntax,
    options: &SourceOptions,
) -> Result<(), Mistake> {
    let (attributes, raw) =
        (rule.attributes, options.encoding.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("raw")));
    let lines = document.lines().filter(|line| !line.0.is_empty()).count();
    set.check_room(lines)?;
    set.begin_rule(&document.name, rule);
    let (mut seen, mut edges) = (HashTable::<u32>::with_capacity(lines), Edges::new(document, options.trim));
    for (line, start, number) in document.lines() {
        // Files that were joined keep their marks.
        let unmarked = line.strip_prefix("\u{FEFF}".as_bytes()).filter(|_| !raw).unwrap_or(line);
        let Some((entry, offset)) = edges.entry(unmarked, number, set) else { continue };
        let hash_of = |&earlier: &u32| FxBuildHasher.hash_one(set.text(earlier as usize));
        if let Entry::Vacant(vacant) =
            seen.entry(FxBuildHasher.hash_one(entry), |&earlier| set.text(earlier as usize) == entry, hash_of)
        {
            vacant.insert(set.len() as u32);
            let added = syntax::read(entry, syntax, attributes).and_then(|content| set.push(entry, number, content));
            added.map_err(|mistake| mistake.within(start + line.len() - unmarked.len() + offset))?;
        }
    }
    Ok(())
}

/// What a file with another extension plainly is.
fn likely_kind(text: &[u8]) -> Option<&'static str> {
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).take(100).collect();
    let is_rule = |line: &&[u8]| {
        line.starts_with(b"let ") && line.contains(&b'=')
            || line.windows(4).any(|part| part == b" = \"" || part == b" = [")
    };
    let is_header = |line: &[u8]| {
        line.split(|byte| b",;\t".contains(byte))
            .any(|cell| cell.len() < line.len() && cell.eq_ignore_ascii_case(b"pattern"))
    };
    match lines[..] {
        [[b'>', ..], second, ..] if second.iter().all(u8::is_ascii_alphabetic) => Some("fasta"),
        [first, ..] if is_header(first) => Some("table"),
        _ if [b"ID   ", b"PA   "].iter().all(|code| lines.iter().any(|line| line.starts_with(*code))) => {
            Some("prosite-dat")
        }
        _ if lines.iter().any(is_rule) && lines.iter().all(|line| line.starts_with(b"#") || line.contains(&b'=')) => {
            Some("spec")
        }
        _ => None,
    }
}
