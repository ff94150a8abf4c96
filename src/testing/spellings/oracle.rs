//! What boundaries and other spellings mean, by brute force. It shares no table with the compiler, and of the letters
//! that Unicode does not decompose it knows only a few.

use unicode_normalization::UnicodeNormalization;

use crate::spec::attributes::{Attributes, Boundary};
use crate::spec::case_orbit;
use crate::spec::pattern::Case;
use crate::spec::unicode::NamedClass;

static WORD: NamedClass = NamedClass::new(r"\w");
static MARK: NamedClass = NamedClass::new(r"\p{Mark}");
static SELECTOR: NamedClass = NamedClass::new(r"\p{Variation_Selector}");
static UNSPACED: NamedClass = NamedClass::new(r"[\p{Hani}\p{Hira}\p{Kana}\p{Thai}\p{Laoo}\p{Khmr}\p{Mymr}ーｰﾞﾟ〆]");
static ACCENTED: NamedClass = NamedClass::new(r"[\p{Letter}&&[\p{Latn}\p{Grek}\p{Cyrl}\p{Hebr}\p{Arab}]]");

/// Each character with its offset. A byte of no character is a `None`.
fn characters(text: &[u8]) -> Vec<(usize, Option<char>)> {
    let mut all = Vec::new();
    let mut at = 0;
    for chunk in text.utf8_chunks() {
        all.extend(chunk.valid().char_indices().map(|(offset, one)| (at + offset, Some(one))));
        at += chunk.valid().len();
        all.extend((at..at + chunk.invalid().len()).map(|offset| (offset, None)));
        at += chunk.invalid().len();
    }
    all
}

/// Whether a span passes its boundary. `word` and `line` are among a pattern's conditions.
pub(in crate::testing) fn is_bounded(boundary: &Boundary, text: &[u8], start: usize, end: usize) -> bool {
    let before = |at: usize| characters(&text[at.saturating_sub(200)..at]).into_iter().rev().map(|one| one.1);
    let after = |at: usize| characters(&text[at..text.len().min(at + 4)]).first().and_then(|one| one.1);
    let mut neighbours = [before(start).next().flatten(), after(end)].into_iter().flatten();
    match boundary {
        Boundary::Word | Boundary::Line => true,
        Boundary::Class(ranges) => !neighbours.any(|one| ranges.iter().any(|range| (range.0..=range.1).contains(&one))),
        Boundary::Domain => {
            let goes_on = text.get(end) == Some(&b'.') && text.get(end + 1).is_some_and(u8::is_ascii_alphanumeric);
            !goes_on && !neighbours.any(|one| one.is_ascii_alphanumeric() || "-_".contains(one))
        }
        Boundary::Prose => {
            let is_attached =
                |one: &Option<char>| one.is_some_and(|one| MARK.contains(one) || "\u{200C}\u{200D}".contains(one));
            let sides = |at: usize| {
                let marks = before(at).take_while(is_attached).count();
                let left = if marks > 30 { Some('a') } else { before(at).nth(marks).flatten() };
                [left, if is_attached(&after(at)) { left } else { after(at) }]
            };
            [(start, 0), (end, 1)].into_iter().all(|(at, outer)| {
                sides(at).into_iter().flatten().any(|one| UNSPACED.contains(one))
                    || !sides(at)[outer].is_some_and(|one| WORD.contains(one))
            })
        }
    }
}

/// The text read as UTF-16LE from an offset, and where each of its bytes, and its end, came from.
pub(in crate::testing) fn decoded(text: &[u8], first: usize) -> (Vec<u8>, Vec<usize>) {
    let units = text.get(first..).unwrap_or_default().as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit));
    let (mut bytes, mut offsets) = (Vec::new(), Vec::new());
    let mut at = first;
    for one in char::decode_utf16(units) {
        bytes.extend(one.as_ref().map_or(vec![0xFF], |one| one.to_string().into_bytes()));
        offsets.resize(bytes.len(), at);
        at += 2 * one.map_or(1, char::len_utf16);
    }
    offsets.push(at);
    (bytes, offsets)
}

/// A character with its marks, or a run of white space.
pub(in crate::testing) struct Unit {
    start: usize,
    end: usize,
    /// Equal for the units that count as the same. `None` is like no other.
    key: Option<String>,
}

pub(in crate::testing) fn units(text: &[u8], attributes: &Attributes, case: Case) -> Vec<Unit> {
    let is_mark =
        |one: char| MARK.contains(one) && !SELECTOR.contains(one) || matches!(one, '\u{1160}'..='\u{11FF}' | 'ﾞ' | 'ﾟ');
    let joins = |left: &(usize, Option<char>), right: &(usize, Option<char>)| match (left.1, right.1) {
        (Some(left), Some(right)) if left.is_whitespace() => attributes.ignore_spacing && right.is_whitespace(),
        (Some(_), Some(right)) => is_mark(right),
        _ => false,
    };
    let unit = |members: &[(usize, Option<char>)]| {
        let written: Option<String> = members.iter().map(|member| member.1).collect();
        let start = members[0].0;
        let end = start + written.as_ref().map_or(1, String::len);
        let key = written.filter(|written| written.chars().filter(|&one| is_mark(one)).count() <= 30);
        Unit { start, end, key: key.and_then(|written| key_of(written, attributes, case)) }
    };
    characters(text).chunk_by(joins).map(unit).collect()
}

fn key_of(mut written: String, attributes: &Attributes, case: Case) -> Option<String> {
    if attributes.ignore_spacing && written.starts_with(char::is_whitespace) {
        return (written.chars().count() <= 64).then(|| " ".to_owned());
    }
    if attributes.ignore_form {
        let usual = |one: char| match one {
            '\u{3000}' | '\u{FF01}'..='\u{FF9F}' => one.nfkd().collect(),
            _ => one.to_string(),
        };
        written = written.chars().map(usual).collect::<String>().nfd().collect();
    }
    if attributes.ignore_accents && written.starts_with(|one| ACCENTED.contains(one)) {
        let is_accent =
            |one: &char| matches!(one, '\u{300}'..='\u{36F}' | '\u{591}'..='\u{5C7}' | '\u{64B}'..='\u{652}');
        let bare =
            |one: char| "ıøłđØŁĐ".chars().zip("ioldOLD".chars()).find(|pair| pair.0 == one).map_or(one, |pair| pair.1);
        let parts = written.chars().take(1).nfd().chain(written.chars().skip(1));
        written = parts.filter(|one| !is_accent(one)).map(bare).collect();
    }
    Some(match case {
        Case::Sensitive => written,
        Case::IgnoreAscii => written.to_ascii_lowercase(),
        Case::Ignore => written.chars().map(|one| case_orbit(one)[0]).collect(),
    })
}

/// Where the units of a pattern stand among those of a text.
pub(in crate::testing) fn spans(pattern: &[Unit], text: &[Unit]) -> Vec<(usize, usize)> {
    let fits = |window: &&[Unit]| window.iter().zip(pattern).all(|(found, sought)| found.key == sought.key);
    text.windows(pattern.len()).filter(fits).map(|window| (window[0].start, window[window.len() - 1].end)).collect()
}
