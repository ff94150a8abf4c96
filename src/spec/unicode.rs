//! Unicode's classes and case folding, from regex-syntax.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::pattern::{Case, CharRanges, Expr, Reading};

pub(super) fn class_of(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

/// The class of an escape such as `\w` or `\p{Greek}`.
pub(super) fn named_class(escape: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(escape).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(only) => str::from_utf8(&only.0).ok()?.chars().next().map(|only| class_of(only, only)),
        _ => None,
    }
}

/// `\w` of UTS #18.
pub(crate) fn word_characters() -> CharRanges {
    named_class(r"\w").map(|class| ranges_of(&class)).unwrap_or_default()
}

/// The characters that are equal to this one under simple folding, in order.
pub(crate) fn case_orbit(character: char) -> Vec<char> {
    let mut class = class_of(character, character);
    class.case_fold_simple();
    class.iter().flat_map(|range| range.start()..=range.end()).collect()
}

pub(super) fn fold_class(class: &mut ClassUnicode, case: Case) {
    match case {
        Case::Sensitive => {}
        Case::Ignore => class.case_fold_simple(),
        Case::IgnoreAscii => {
            let mut ascii = class_of('\0', '\x7F');
            ascii.intersect(class);
            let letters = ascii.iter().flat_map(|range| range.start()..=range.end()).filter(char::is_ascii_alphabetic);
            let others = letters.map(|letter| char::from(letter as u8 ^ 0x20));
            class.union(&ClassUnicode::new(others.map(|other| ClassUnicodeRange::new(other, other))));
        }
    }
}

pub(super) fn class_expr(class: &ClassUnicode) -> Expr {
    match class.to_byte_class() {
        Some(ascii) => Expr::Bytes(ascii.iter().flat_map(|range| range.start()..=range.end()).collect()),
        None => Expr::Chars(ranges_of(class)),
    }
}

fn ranges_of(class: &ClassUnicode) -> CharRanges {
    class.iter().map(|range| (range.start(), range.end())).collect()
}

/// Bytes that are no part of a character stand for themselves.
pub(crate) fn literal_expr(bytes: &[u8], case: Case) -> Expr {
    let reading = if case == Case::Sensitive { Reading::Exact } else { Reading::AsciiCaseless };
    if case != Case::Ignore {
        return Expr::sequence([Expr::Text(bytes.into(), reading)]);
    }
    let (mut parts, mut run) = (Vec::new(), Vec::new());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let orbit = case_orbit(character);
            if orbit.len() == 1 || orbit.iter().all(char::is_ascii) {
                run.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            } else {
                parts.push(Expr::Text(std::mem::take(&mut run).into(), reading));
                parts.push(Expr::Chars(orbit.into_iter().map(|member| (member, member)).collect()));
            }
        }
        run.extend_from_slice(chunk.invalid());
    }
    Expr::sequence(parts.into_iter().chain([Expr::Text(run.into(), reading)]))
}
