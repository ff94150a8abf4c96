//! Byte signatures, as YARA writes them: `{ 4D 5A ?? ?0 [2-4] ( 50 | 51 ~00 ) } // why`.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while};
use nom::character::complete::{char, multispace1, none_of, one_of, satisfy, space0};
use nom::combinator::{eof, opt, peek, recognize, value};
use nom::multi::{many0, many0_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::counts::{Counts, count, in_order};
use crate::base::ByteSet;
use crate::spec::limits::MAX_NESTING;
use crate::spec::parsing::{Parsed, expect, or_wrong, wrong};
use crate::spec::pattern::{Alphabet, Expr, Forms, Reading};

const REMEDY: &str = "write bytes as 4D, with ? for any nibble and ~ for all but; gaps as [4] or [2-4]; \
    and alternatives as ( 00 | FF )";

pub(super) fn parse(text: &str, max_repeat: Option<u32>) -> Parsed<'_, Forms> {
    let (rest, opened) = opt(opening).parse(text)?;
    let (mut rest, expr) = Reader { max_repeat, depth: 0 }.sequence(rest)?;
    if opened.is_some() {
        rest = terminated(expect(char('}'), "a byte, a gap or `}`", REMEDY), blank).parse(rest)?.0;
        expect(eof, "nothing after `}`", "leave out any modifier, and give each string a line of its own")(rest)?;
    }
    expect(eof, "a byte or a gap", REMEDY)(rest)?;
    Ok((rest, Forms::one(expr, Alphabet::Any)))
}

/// Whether a signature is in braces, between which its lines may break.
pub(in crate::spec) fn opens_brace(text: &str) -> bool {
    opening(text).is_ok()
}

/// The length of the list entry that a text starts with: its first line, and those that its braces or comments span.
pub(in crate::spec) fn entry_length(text: &str) -> usize {
    let until = |stops| many0_count(alt((comment, recognize(none_of(stops)))));
    let braces = (space0, peek(one_of("${")), opening, until("{}"), char('}'));
    match recognize((opt(braces), until("\n"))).parse(text) {
        Ok((_, entry)) => entry.len(),
        Err(_) => text.find('\n').unwrap_or(text.len()),
    }
}

/// A list of signatures with spaces in place of its `#` comments. Neither kind of comment can start within the other.
pub(in crate::spec) fn without_list_comments(list: &str) -> String {
    let mut copy = String::with_capacity(list.len());
    while let Some(next) = list[copy.len()..].chars().next() {
        let rest = &list[copy.len()..];
        let follows_space = || copy.chars().next_back().is_none_or(|last| last.is_whitespace() || last == '\u{FEFF}');
        if next == '#' && follows_space() {
            copy.extend(std::iter::repeat_n(' ', rest.find('\n').unwrap_or(rest.len())));
        } else if let Some(inside) = rest.strip_prefix("/*") {
            copy.push_str(&rest[..inside.find("*/").map_or(rest.len(), |end| end + "/**/".len())]);
        } else if rest.starts_with("//") {
            copy.push_str(&rest[..rest.find('\n').unwrap_or(rest.len())]);
        } else {
            copy.push(next);
        }
    }
    copy
}

/// Whether a text is nothing but comments.
pub(in crate::spec) fn is_blank(text: &str) -> bool {
    (blank, eof).parse(text).is_ok()
}

/// The brace, and perhaps the `$name =` that YARA puts before it.
fn opening(text: &str) -> Parsed<'_, char> {
    let name = (char('$'), take_while(|c: char| c.is_ascii_alphanumeric() || c == '_'), blank, char('='), blank);
    preceded((blank, opt(name)), char('{')).parse(text)
}

/// White space and comments.
fn blank(text: &str) -> Parsed<'_, ()> {
    value((), many0_count(alt((multispace1, comment)))).parse(text)
}

fn comment(text: &str) -> Parsed<'_, &str> {
    let enclosed = delimited(tag("/*"), take_until("*/"), tag("*/"));
    match alt((preceded(tag("//"), take_till(|c| c == '\n')), enclosed)).parse(text) {
        Err(_) if text.starts_with("/*") => wrong(text, "this comment is not closed", "end it with */"),
        outcome => outcome,
    }
}

#[derive(Clone, Copy)]
struct Reader {
    max_repeat: Option<u32>,
    /// The parentheses that are open.
    depth: usize,
}

impl Reader {
    fn sequence(self, text: &str) -> Parsed<'_, Expr> {
        let part = alt((byte, |rest| self.gap(rest), |rest| self.alternatives(rest)));
        preceded(blank, many0(terminated(part, blank))).map(Expr::sequence).parse(text)
    }

    fn alternatives(self, text: &str) -> Parsed<'_, Expr> {
        let (inside, _) = char('(').parse(text)?;
        if self.depth == MAX_NESTING {
            return wrong(text, format!("parentheses nest more than {MAX_NESTING} deep"), "flatten the pattern");
        }
        let alternative = |start| match (Self { depth: self.depth + 1, ..self }).sequence(start)? {
            (rest, expr) if expr == Expr::EMPTY && rest.starts_with(['|', ')']) => {
                wrong(rest, "this alternative is empty", "give it a byte, or take it out")
            }
            found => Ok(found),
        };
        let close = expect(char(')'), "a byte, a gap, `|` or `)`", REMEDY);
        let (rest, alternatives) = terminated(separated_list1(char('|'), alternative), close).parse(inside)?;
        Ok((rest, Expr::choice(alternatives).unwrap_or(Expr::EMPTY)))
    }

    /// `[4]`, `[2-4]`, and the open `[2-]` and `[-]`.
    fn gap(self, text: &str) -> Parsed<'_, Expr> {
        const GAPS: &str = "write a gap as [4] or [2-4]";
        let bound = || delimited(blank, opt(count), blank);
        let (rest, (least, range)) = preceded(char('['), (bound(), opt(preceded(char('-'), bound())))).parse(text)?;
        let counts = match (least, range) {
            (Some(least), range) => Counts { least, most: range.unwrap_or(Some(least)) },
            (None, Some(None)) => Counts { least: 0, most: None },
            (None, _) => return wrong(&text[1..], "this gap does not start with a number", GAPS),
        };
        let (rest, _) = expect(char(']'), "`]`", GAPS)(rest)?;
        let (rest, counts) = in_order(text, rest, counts)?;
        let (rest, (least, most)) = or_wrong(text, rest, counts.bounded(self.max_repeat))?;
        Ok((rest, Expr::Bytes((0..=255).collect()).repeat(least, most)))
    }
}

fn nibble(text: &str) -> Parsed<'_, Option<u8>> {
    satisfy(|c| c == '?' || c.is_ascii_hexdigit()).map(|c| c.to_digit(16).map(|digit| digit as u8)).parse(text)
}

fn byte(text: &str) -> Parsed<'_, Expr> {
    const DIGITS: &str = "write each byte as two digits, such as 0A";
    let negated = text.starts_with('~');
    let high = alt((preceded(char('~'), expect(nibble, "a byte", DIGITS)), nibble));
    let (rest, (high, low)) = (high, expect(nibble, "a byte's second digit", DIGITS)).parse(text)?;
    if let (Some(high), Some(low), false) = (high, low, negated) {
        return Ok((rest, Expr::Text([high << 4 | low].into(), Reading::Exact)));
    }
    let fits = |byte: u8| high.is_none_or(|high| byte >> 4 == high) && low.is_none_or(|low| byte & 15 == low);
    match (0..=255).filter(|&byte| fits(byte) != negated).collect::<ByteSet>() {
        set if set.len() == 0 => wrong(text, "no byte can stand here", "give at least one digit after ~"),
        set => Ok((rest, Expr::Bytes(set))),
    }
}
