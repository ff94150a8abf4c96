//! A spec.

use std::path::Path;

use super::list;
use crate::spec::document::Document;
use crate::spec::error::{Mistake, SourceError, placed};
use crate::spec::language::lower::lower;
use crate::spec::language::parser::{Parser, Right};
use crate::spec::options::SourceOptions;
use crate::spec::set::PatternSet;

pub(crate) fn read(set: &mut PatternSet, document: &Document, options: &SourceOptions) -> Result<(), SourceError> {
    let failed = |mistake| document.error(mistake);
    let spec = str::from_utf8(&document.text).map_err(|error| {
        failed(Mistake::new(
            error.valid_up_to(),
            "a spec cannot hold raw bytes",
            "write them as \\xNN, or name its --encoding",
        ))
    })?;
    let (mut parser, mut rest, mut line) = (Parser::new(spec, options.attributes), spec, 1u32);
    while !rest.is_empty() {
        let (after, statement) = placed(parser.line(rest), spec.len()).map_err(failed)?;
        if let Some(statement) = statement {
            let at = spec.len() - statement.rest;
            match statement.right {
                Right::Pattern(node) => {
                    let content = lower(&node, statement.rule.attributes, spec.len()).map_err(failed)?;
                    set.begin_rule(&document.name, statement.rule);
                    set.push(statement.written.as_bytes(), line, content)
                        .map_err(|mistake| failed(mistake.within(at)))?;
                }
                Right::List(syntax, name) => {
                    let path =
                        document.name.parent().unwrap_or(Path::new("")).join(&*String::from_utf8_lossy(&name.bytes));
                    let unreadable = |error| {
                        Mistake::new(
                            at,
                            format!("cannot read {}: {error}", path.display()),
                            "the path starts from the spec's folder",
                        )
                    };
                    let content = std::fs::read(&path).map_err(|error| failed(unreadable(error)))?;
                    let entries = Document::decode(&path, &content, options.encoding.as_deref())?;
                    list::read_under(set, &entries, statement.rule, syntax, options)
                        .map_err(|mistake| entries.error(mistake))?;
                    set.files.push(path);
                }
            }
        }
        line = line.saturating_add(rest[..rest.len() - after.len()].matches('\n').count() as u32);
        rest = after;
    }
    Ok(())
}
