//! What follows `boundary`, in a rule or as an option.

use nom::Parser;
use nom::combinator::{eof, opt};
use nom::sequence::terminated;

use super::lexemes::{class, name};
use crate::spec::attributes::Boundary;
use crate::spec::error::TextError;
use crate::spec::parsing::{Parsed, expect, placed, wrong};
use crate::spec::pattern::Case;
use crate::spec::unicode::{negated, ranges_of, word_characters};

const BOUNDARIES: &str = "write a class such as [0-9], or prose, domain or line";

/// Reads an option's value.
pub(in crate::spec) fn parse(text: &str) -> Result<Boundary, TextError> {
    let whole = terminated(boundary, expect(eof, "nothing more", BOUNDARIES)).parse(text);
    placed(whole, text.len()).map(|(_, boundary)| boundary)
}

pub(super) fn boundary(text: &str) -> Parsed<'_, Boundary> {
    match opt(name).parse(text)? {
        (rest, Some("prose")) => Ok((rest, Boundary::Prose)),
        (rest, Some("domain")) => Ok((rest, Boundary::Domain)),
        (rest, Some("line")) => Ok((rest, Boundary::Line)),
        (_, Some(other)) => wrong(text, format!("`{other}` is no boundary"), BOUNDARIES),
        (_, None) => class_boundary(text),
    }
}

fn class_boundary(text: &str) -> Parsed<'_, Boundary> {
    let (rest, class) = expect(class, "a boundary", BOUNDARIES)(text)?;
    if class.raw.len() > 0 {
        return wrong(text, "a `boundary` is a class of characters, not of raw bytes", "use \\u{...} for characters");
    }
    let listed = class.listed(Case::Sensitive);
    let ranges = ranges_of(&if class.negated { negated(&listed) } else { listed });
    if ranges.is_empty() {
        return wrong(text, "no character is in this class", "take something out of the negated list");
    }
    Ok((rest, if ranges == word_characters() { Boundary::Word } else { Boundary::Class(ranges) }))
}
