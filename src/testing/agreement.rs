//! Holds a matcher to the oracle through every way of asking it.

use std::collections::BTreeMap;

use super::configurations::{REPORTS, compilers, loaders};
use super::generate::Choices;
use super::oracle::{self, Found};
use crate::base::utf8;
use crate::{Compiler, Image, Match, MatchKind, Matcher, PatternSet, Report, SourceOptions};

pub(super) fn spec(text: &str) -> PatternSet {
    let mut set = PatternSet::new();
    set.add_source("test.pat", text.as_bytes(), &SourceOptions::new()).unwrap_or_else(|error| panic!("{error}"));
    set
}

pub(super) fn plain(found: Match) -> Found {
    (found.start(), found.end(), found.pattern(), found.strand())
}

pub(super) fn kinds(report: Report) -> &'static [MatchKind] {
    &[MatchKind::Ends, MatchKind::All, MatchKind::Longest, MatchKind::First]
        [..if report == Report::Ends { 1 } else { 4 }]
}

/// `None` for the refusals that a sound set may get.
pub(super) fn compile(compiler: &Compiler, set: &PatternSet) -> Option<Image> {
    let expected = |message: String| {
        ["--max-memory", "--report ends", "--failure simulation"].iter().any(|option| message.contains(option))
    };
    compiler.compile(set).inspect_err(|error| assert!(expected(error.to_string()), "{error}")).ok()
}

pub(super) fn streamed<'t>(
    matcher: &Matcher,
    kind: MatchKind,
    text: &[u8],
    pieces: impl Iterator<Item = &'t [u8]>,
) -> Vec<Found> {
    let (mut stream, mut found) = (matcher.stream(kind).unwrap(), Vec::new());
    let mut visit = |one: Match, bytes: &[u8]| {
        assert_eq!(bytes, &text[one.range()]);
        found.push(plain(one));
    };
    pieces.for_each(|piece| stream.feed(piece, &mut visit));
    stream.finish(visit);
    found
}

/// `piece` is how many bytes a stream gets at a time.
pub(super) fn check(matcher: &Matcher, text: &[u8], kind: MatchKind, expected: &[Found], piece: usize, about: &str) {
    let about = format!("{about}, {kind:?}, pieces of {piece}, in \"{}\"", text[..text.len().min(3000)].escape_ascii());
    assert_eq!(matcher.matches(text, kind).unwrap().map(plain).collect::<Vec<_>>(), expected, "matches: {about}");
    assert_eq!(streamed(matcher, kind, text, text.chunks(piece)), expected, "stream: {about}");
    assert_eq!(matcher.count(text, kind), Ok(expected.len() as u64), "count: {about}");
    assert_eq!(matcher.is_match(text), !expected.is_empty(), "is_match: {about}");

    let (mut counter, mut counts) = (matcher.counter(kind).unwrap(), BTreeMap::new());
    text.chunks(piece).for_each(|piece| counter.feed(piece));
    counter.end_text();
    counter.add(text);
    expected.iter().for_each(|found| *counts.entry(found.2).or_default() += 2);
    assert_eq!(counter.finish().iter().collect::<BTreeMap<_, u64>>(), counts, "counter: {about}");

    let (replacer, wanted) = match (kind, matcher.replacer()) {
        (MatchKind::All, Ok(replacer)) => (replacer.mask('█'), masked(text, expected)),
        (MatchKind::Longest, Ok(replacer)) => (replacer.with("<{label}>"), replaced(matcher, text, expected)),
        (MatchKind::First, Ok(replacer)) => (replacer.first().with("<{label}>"), replaced(matcher, text, expected)),
        _ => return,
    };
    let mut copy = Vec::new();
    replacer.copy(Trickle(text, piece), &mut copy).unwrap();
    assert!(copy == wanted && replacer.replace(text).unwrap() == wanted, "replace: {about}");
}

struct Trickle<'a>(&'a [u8], usize);

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let most = buffer.len().min(self.1);
        self.0.read(&mut buffer[..most])
    }
}

fn masked(text: &[u8], found: &[Found]) -> Vec<u8> {
    let mut covered = vec![false; text.len()];
    found.iter().for_each(|found| covered[found.0 as usize..found.1 as usize].fill(true));
    let starts: Vec<usize> = (0..text.len()).filter(|&at| utf8::starts_char(text, at)).chain([text.len()]).collect();
    starts
        .windows(2)
        .flat_map(
            |ends| if covered[ends[0]..ends[1]].contains(&true) { "█".as_bytes() } else { &text[ends[0]..ends[1]] },
        )
        .copied()
        .collect()
}

fn replaced(matcher: &Matcher, text: &[u8], found: &[Found]) -> Vec<u8> {
    let (mut copy, mut done) = (Vec::new(), 0);
    for &(start, end, pattern, _) in found {
        copy.extend_from_slice(&text[done..start as usize]);
        copy.extend(
            matcher.replacement(pattern).map_or([b"<", matcher.label_bytes(pattern), b">"].concat(), Vec::from),
        );
        done = end as usize;
    }
    [&copy, &text[done..]].concat()
}

/// Makes a spec, a text and some options of these bytes, and holds the result to the oracle.
pub fn check_generated_case(choices: &[u8]) {
    let mut choices = Choices(choices);
    let mut compilers = compilers();
    let first = choices.below(compilers.len());
    compilers.rotate_left(first);
    let (report, loader, piece) =
        (REPORTS[choices.below(3)], &loaders()[choices.below(3)], [1, 2, 7, 500][choices.below(4)]);
    let (source, text) = choices.case();
    let set = spec(&source);
    let occurrences = oracle::occurrences(&set, &text);
    for (name, compiler) in compilers.into_iter().step_by(7) {
        let Some(image) = compile(&compiler.report(report).max_memory(1 << 20), &set) else { continue };
        let matcher =
            loader.load_bytes(image.as_bytes()).unwrap_or_else(|error| panic!("{error}: {name}, {report:?}\n{source}"));
        for &kind in kinds(report) {
            let about = format!("{name}, {report:?}, {loader:?}\n{source}");
            check(&matcher, &text, kind, &oracle::matches(&set, &occurrences, report, kind), piece, &about);
        }
    }
}

#[test]
fn generated_cases_agree_with_the_oracle() {
    for seed in 0..1500 {
        let mut choices = [0; 2048];
        fastrand::Rng::with_seed(seed).fill(&mut choices);
        check_generated_case(&choices);
    }
}
