//! Tests positions of a text.

use super::char_set::CharSet;
use crate::base::{Test, utf8};

/// Whether a test holds before the byte at `position`.
#[inline]
pub(crate) fn holds(test: Test, class: &CharSet, text: &[u8], position: usize) -> bool {
    let (head, tail) = text.split_at(position);
    let previous = || match head.last() {
        Some(&byte) if byte.is_ascii() => Some(char::from(byte)),
        _ => utf8::last_char(head),
    };
    let after = || previous().is_some_and(|found| class.contains(found));
    let before = || utf8::first_char(tail).is_some_and(|found| class.contains(found));
    let is_readable =
        || (head.is_empty() || previous().is_some()) && (tail.is_empty() || utf8::first_char(tail).is_some());
    match test {
        Test::TextStart => before_mark(head).is_empty(),
        Test::TextEnd => tail.is_empty(),
        Test::LineStart => ends_line(before_mark(head).last().copied()),
        Test::LineEnd => ends_line(tail.first().copied()),
        Test::After => after(),
        Test::NotAfter => !after(),
        Test::Before => before(),
        Test::NotBefore => !before(),
        Test::Edge => after() != before(),
        Test::NoEdge => after() == before() && (class.is_ascii() || is_readable()),
    }
}

/// The outcome of a test, if the byte before the position decides it. No byte stands for the text's start.
pub(crate) fn given_previous(test: Test, class: &CharSet, byte: Option<u8>) -> Option<bool> {
    match test {
        Test::TextStart | Test::LineStart if byte == utf8::MARK.last().copied() => None,
        Test::TextStart => Some(byte.is_none()),
        Test::LineStart => Some(ends_line(byte)),
        Test::After => is_member(class, byte),
        Test::NotAfter => is_member(class, byte).map(|member| !member),
        _ => None,
    }
}

/// The outcome of a test, if the byte after the position decides it. No byte stands for the text's end.
pub(crate) fn given_next(test: Test, class: &CharSet, byte: Option<u8>) -> Option<bool> {
    match test {
        Test::TextEnd => Some(byte.is_none()),
        Test::LineEnd => Some(ends_line(byte)),
        Test::Before => is_member(class, byte),
        Test::NotBefore => is_member(class, byte).map(|member| !member),
        _ => None,
    }
}

/// Whether a test holds beside LF or CR just as it would at an edge of the text.
pub(crate) fn takes_line_breaks_for_edges(test: Test, class: &CharSet) -> bool {
    match test {
        Test::TextStart | Test::TextEnd => false,
        Test::LineStart | Test::LineEnd => true,
        _ => !class.contains('\n') && !class.contains('\r'),
    }
}

/// A byte-order mark is no part of the text or line that it opens. With it, the byte before still lies in the context.
fn before_mark(head: &[u8]) -> &[u8] {
    head.strip_suffix(utf8::MARK).unwrap_or(head)
}

fn ends_line(byte: Option<u8>) -> bool {
    matches!(byte, None | Some(b'\n' | b'\r'))
}

/// Whether the character that a byte belongs to is in the class, if the byte tells.
fn is_member(class: &CharSet, byte: Option<u8>) -> Option<bool> {
    match byte {
        Some(byte) if byte.is_ascii() => Some(class.contains(byte.into())),
        Some(_) if !class.is_ascii() => None,
        _ => Some(false),
    }
}
