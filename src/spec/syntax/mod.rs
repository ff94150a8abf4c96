//! The notations that a pattern can be written in, inside a spec or as an entry of a list.

pub(super) mod dna;
mod hex;
mod prosite;

use nom::Parser;
use nom::character::complete::digit1;

use super::attributes::{Attributes, Content, Forms};
use super::error::{Mistake, Parsed, placed, wrong};
use super::limits::MAX_REPEAT;
use super::options::Syntax;
use super::pattern::{Alphabet, Case};
use super::unicode::literal_expr;

/// Reads an entry of a list or a table.
pub(super) fn read(text: &[u8], syntax: Syntax, attributes: Attributes) -> Result<Content, Mistake> {
    match syntax {
        Syntax::Literal => attributes.literal(text),
        _ => attributes.apply(parse(&String::from_utf8_lossy(text), syntax)?),
    }
}

pub(super) fn parse(text: &str, syntax: Syntax) -> Result<Forms, Mistake> {
    let outcome = match syntax {
        Syntax::Literal => return Ok(Forms::one(literal_expr(text.as_bytes(), Case::Sensitive), Alphabet::Any)),
        Syntax::Dna => dna::parse(text),
        Syntax::Prosite => prosite::parse(text),
        Syntax::Hex => hex::parse(text),
    };
    placed(outcome, text.len()).map(|(_, forms)| forms)
}

/// A number of repeats.
pub(super) fn count(text: &str) -> Parsed<'_, u32> {
    let (rest, digits) = digit1.parse(text)?;
    match digits.parse() {
        Ok(count @ ..=MAX_REPEAT) => Ok((rest, count)),
        _ => wrong(text, format!("a repeat or a gap can be at most {MAX_REPEAT}"), "use a smaller number"),
    }
}

/// `start` is where the two counts were written.
pub(super) fn in_order<'a>(start: &str, rest: &'a str, least: u32, most: Option<u32>) -> Parsed<'a, (u32, u32)> {
    match most.unwrap_or(least) {
        most if most < least => wrong(start, format!("{least} is more than {most}"), "put the smaller number first"),
        most => Ok((rest, (least, most))),
    }
}
