//! Holds every way of replacing and masking to a naive one.

use super::oracle::Found;
use crate::base::utf8;
use crate::{MatchKind, Matcher};

const MASK: char = '█';

/// `expected` are the matches of this kind. A reader gives `chunk` bytes at a time.
pub(super) fn check(
    matcher: &Matcher,
    text: &[u8],
    kind: MatchKind,
    expected: &[Found],
    chunk: usize,
    about: &dyn std::fmt::Display,
) {
    let Ok(replacer) = matcher.replacer() else { return };
    let replacement = |pattern, matched: &[u8]| match matcher.replacement(pattern) {
        Some(own) => own.to_vec(),
        None => [b"<", matcher.label_bytes(pattern), b" ", matched, b">"].concat(),
    };
    let template = "<{label} {text}>";
    let (replacer, wanted) = match kind {
        MatchKind::All => (replacer.mask(MASK), masked(text, expected)),
        MatchKind::Longest => (replacer.template(template).unwrap(), replaced(text, expected, replacement)),
        MatchKind::First => (replacer.first().template(template).unwrap(), replaced(text, expected, replacement)),
        _ => return,
    };
    let replacer = replacer.into_owned();
    let mut copy = Vec::new();
    replacer.copy(Trickle { text, chunk }, &mut copy).unwrap();
    assert!(copy == wanted, "copy: {about}");
    replacer.replace_into(text, &mut copy).unwrap();
    assert!(copy == wanted.repeat(2), "replace_into: {about}");

    let Ok(string) = str::from_utf8(text) else { return };
    let widened = whole_characters(string, expected);
    let wanted = if kind == MatchKind::All { wanted } else { replaced(text, &widened, replacement) };
    assert!(replacer.replace_str(string).unwrap() == String::from_utf8_lossy(&wanted), "replace_str: {about}");
    if kind == MatchKind::Longest {
        let numbers: Vec<String> = (0..matcher.pattern_count()).map(|pattern| format!("#{pattern}")).collect();
        let wanted = replaced(text, &widened, |pattern, _| numbers[pattern].clone().into());
        assert!(matcher.replace_all(string, &numbers).unwrap().as_bytes() == wanted, "replace_all: {about}");
    }
}

struct Trickle<'a> {
    text: &'a [u8],
    chunk: usize,
}

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let most = buffer.len().min(self.chunk);
        self.text.read(&mut buffer[..most])
    }
}

fn masked(text: &[u8], found: &[Found]) -> Vec<u8> {
    let mut covered = vec![false; text.len()];
    found.iter().for_each(|found| covered[found.0 as usize..found.1 as usize].fill(true));
    let starts: Vec<usize> = (0..text.len()).filter(|&at| utf8::starts_char(text, at)).chain([text.len()]).collect();
    let mask = MASK.to_string();
    let shown = |&[start, end]: &[usize; 2]| {
        if covered[start..end].contains(&true) { mask.as_bytes() } else { &text[start..end] }
    };
    starts.array_windows().flat_map(shown).copied().collect()
}

fn replaced(text: &[u8], found: &[Found], replacement: impl Fn(usize, &[u8]) -> Vec<u8>) -> Vec<u8> {
    let mut copy = Vec::new();
    let mut done = 0;
    for &(start, end, pattern, ..) in found {
        copy.extend_from_slice(&text[done..start as usize]);
        copy.extend(replacement(pattern, &text[start as usize..end as usize]));
        done = end as usize;
    }
    [&copy, &text[done..]].concat()
}

/// Gives each character to the first match that touches it, and drops the matches that get none.
fn whole_characters(text: &str, found: &[Found]) -> Vec<Found> {
    let mut characters =
        text.char_indices().map(|(at, character)| at as u64..(at + character.len_utf8()) as u64).peekable();
    let widen = |found: &Found| {
        while characters.next_if(|character| character.end <= found.0).is_some() {}
        let taken: Vec<_> = std::iter::from_fn(|| characters.next_if(|character| character.start < found.1)).collect();
        let mut widened = *found;
        (widened.0, widened.1) = (taken.first()?.start, taken.last()?.end);
        Some(widened)
    };
    found.iter().filter_map(widen).collect()
}
