//! Byte signatures: `4D 5A ?? ?0 [2-4] 50`.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{char, multispace0, satisfy, space0};
use nom::combinator::{eof, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};

use super::{count, in_order};
use crate::spec::attributes::Forms;
use crate::spec::error::{Parsed, expect};
use crate::spec::pattern::{Alphabet, Expr, Reading};

pub(super) fn parse(text: &str) -> Parsed<'_, Forms> {
    let (rest, parts) =
        delimited(multispace0, many0((alt((byte, gap)), multispace0).map(|part| part.0)), multispace0).parse(text)?;
    expect(eof, "a byte or a gap", "write bytes as 4D, with ? for any nibble, and gaps as [4] or [2-4]")(rest)?;
    Ok((rest, Forms::one(Expr::sequence(parts), Alphabet::Any)))
}

fn nibble(text: &str) -> Parsed<'_, Option<u8>> {
    satisfy(|c| c == '?' || c.is_ascii_hexdigit()).map(|c| c.to_digit(16).map(|digit| digit as u8)).parse(text)
}

fn byte(text: &str) -> Parsed<'_, Expr> {
    let (rest, (high, low)) =
        (nibble, expect(nibble, "a byte's second digit", "write each byte as two digits, such as 0A")).parse(text)?;
    let fits = |byte: &u8| high.is_none_or(|high| byte >> 4 == high) && low.is_none_or(|low| byte & 15 == low);
    let expr = match high.zip(low) {
        Some((high, low)) => Expr::Text([high << 4 | low].into(), Reading::Exact),
        None => Expr::Bytes((0..=255).filter(fits).collect()),
    };
    Ok((rest, expr))
}

fn gap(text: &str) -> Parsed<'_, Expr> {
    let bound = || delimited(space0, expect(count, "a number", "every gap needs both bounds, as in [2-400]"), space0);
    let close = expect(char(']'), "`]`", "write a gap as [4] or [2-4]");
    let (rest, (least, most)) =
        delimited(char('['), (bound(), opt(preceded(char('-'), bound()))), close).parse(text)?;
    let (rest, (least, most)) = in_order(text, rest, least, most)?;
    Ok((rest, Expr::Bytes((0..=255).collect()).repeat(least, most)))
}
