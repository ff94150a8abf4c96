//! What a match is, by brute force.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use crate::base::Conditions;
use crate::spec::pattern::{Body, CharRanges, Expr};
use crate::spec::{literal_expr, word_characters};
use crate::{MatchKind, PatternSet, Report, Strand};

/// Start, end, pattern and strand.
pub(super) type Found = (u64, u64, usize, Strand);

fn char_at(text: &[u8], at: usize) -> Option<char> {
    text[at..text.len().min(at + 4)].utf8_chunks().next()?.valid().chars().next()
}

fn is_in(ranges: &CharRanges, character: char) -> bool {
    ranges.iter().any(|range| (range.0..=range.1).contains(&character))
}

fn ends(expr: &Expr, text: &[u8], starts: BTreeSet<usize>) -> BTreeSet<usize> {
    let step = |width: &dyn Fn(usize) -> Option<usize>| starts.iter().filter_map(|&at| Some(at + width(at)?)).collect();
    match expr {
        _ if starts.is_empty() => starts,
        Expr::Text(bytes, reading) => step(&|at| {
            let found = text.get(at..at + bytes.len())?;
            bytes.iter().zip(found).all(|(&byte, &found)| reading.set(byte).contains(found)).then_some(bytes.len())
        }),
        Expr::Bytes(set) => step(&|at| set.contains(*text.get(at)?).then_some(1)),
        Expr::Chars(ranges) => step(&|at| char_at(text, at).filter(|&found| is_in(ranges, found)).map(char::len_utf8)),
        Expr::Sequence(parts) => parts.iter().fold(starts, |starts, part| ends(part, text, starts)),
        Expr::Choice(alternatives) => {
            alternatives.iter().flat_map(|alternative| ends(alternative, text, starts.clone())).collect()
        }
        Expr::Repeat { inner, least, most } => {
            let rounds = std::iter::successors(Some(starts), |starts| Some(ends(inner, text, starts.clone())));
            rounds.take(*most as usize + 1).skip(*least as usize).flatten().collect()
        }
    }
}

fn holds(conditions: Conditions, text: &[u8], start: usize, end: usize) -> bool {
    static WORD: LazyLock<CharRanges> = LazyLock::new(word_characters);
    let before =
        (1..=start.min(4)).find_map(|back| char_at(text, start - back).filter(|found| found.len_utf8() == back));
    let touches_word = || [before, char_at(text, end)].into_iter().flatten().any(|found| is_in(&WORD, found));
    let breaks = |byte: Option<&u8>| matches!(byte, None | Some(b'\n' | b'\r'));
    !(conditions.has(Conditions::WORD) && touches_word()
        || conditions.has(Conditions::LINE_START) && !breaks(text[..start].last())
        || conditions.has(Conditions::LINE_END) && !breaks(text.get(end)))
}

pub(super) fn occurrences(set: &PatternSet, text: &[u8]) -> BTreeSet<Found> {
    let mut found = BTreeSet::new();
    for pattern in 0..set.len() {
        let variants = match set.body(pattern) {
            Body::Literal { bytes, case, conditions } => vec![(literal_expr(bytes, case), Strand::Forward, conditions)],
            Body::Variants(variants) => {
                variants.iter().map(|variant| (variant.expr.clone(), variant.strand, variant.conditions)).collect()
            }
        };
        for (expr, strand, conditions) in variants {
            for start in 0..text.len() {
                let ends =
                    ends(&expr, text, [start].into()).into_iter().filter(|&end| holds(conditions, text, start, end));
                found.extend(ends.map(|end| (start as u64, end as u64, pattern, strand)));
            }
        }
    }
    found
}

pub(super) fn matches(set: &PatternSet, occurrences: &BTreeSet<Found>, report: Report, kind: MatchKind) -> Vec<Found> {
    let mut labels: Vec<&[u8]> = Vec::new();
    let number_of = |pattern| {
        labels.extend(Some(set.label(pattern)).filter(|label| !labels.contains(label)));
        labels
            .iter()
            .position(|&label| label == set.label(pattern))
            .filter(|_| report == Report::Labels)
            .unwrap_or(pattern)
    };
    let numbers: Vec<usize> = (0..set.len()).map(number_of).collect();
    let seen = |&(start, end, pattern, strand): &Found| match kind {
        MatchKind::Ends => (end, end, 0, Strand::Forward),
        _ => (start, end, numbers[pattern], strand),
    };
    let mut found: Vec<Found> = occurrences.iter().map(seen).collect::<BTreeSet<_>>().into_iter().collect();
    match kind {
        MatchKind::Longest => found.sort_by_key(|found| (found.0, Reverse(found.1), found.2)),
        MatchKind::First => found.sort_by_key(|found| (found.0, found.2, Reverse(found.1))),
        _ => return found,
    }
    let mut resume = 0;
    found.retain(|found| found.0 >= resume && std::mem::replace(&mut resume, found.1) < found.1);
    found
}
