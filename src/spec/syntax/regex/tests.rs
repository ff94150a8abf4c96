//! Regexes find what the regex crate's own engine finds, and those that stand for a string stay one.

use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input};

use crate::spec::pattern::{Body, Case, Expr, Reading};
use crate::testing::generate::{Choices, LETTERS};
use crate::{Compiler, MatchKind, Matcher, PatternSet, SourceOptions, Syntax};

/// The pieces of a text. So few cannot repeat anything more often than `MAX_REPEAT`, even byte by byte.
const TEXT_PIECES: usize = 8;
const MAX_REPEAT: u32 = 3 * TEXT_PIECES as u32;

fn read(regex: &str, options: SourceOptions) -> PatternSet {
    let mut set = PatternSet::new();
    let options = options.syntax(Syntax::Regex).max_repeat(MAX_REPEAT);
    set.add_patterns([regex], &options).unwrap_or_else(|error| panic!("{error}"));
    set
}

fn matcher(regex: &str, options: SourceOptions) -> Matcher {
    let mut compiler = Compiler::new();
    // Trying out a large automaton for every Unicode class would take most of these tests' time.
    compiler.thresholds.shared_states = 1000;
    compiler.build(&read(regex, options)).unwrap()
}

fn spans(matcher: &Matcher, text: &str) -> Vec<(usize, usize)> {
    matcher.matches(text, MatchKind::All).unwrap().map(|found| (found.range().start, found.range().end)).collect()
}

/// Asks of every span whether the longest match from its start fills it. Assertions see the text around the span.
fn spans_of_the_regex_crate(engine: &PikeVM, text: &str) -> Vec<(usize, usize)> {
    let mut cache = engine.create_cache();
    let all = (0..text.len()).flat_map(|start| (start + 1..=text.len()).map(move |end| (start, end)));
    all.filter(|&(start, end)| {
        let span = Input::new(text).range(start..end).anchored(Anchored::Yes);
        engine.find(&mut cache, span).is_some_and(|found| found.end() == end)
    })
    .collect()
}

#[test]
fn generated_regexes_find_what_the_regex_crate_finds() {
    let mut texts_with_matches = 0;
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut choices = [0; 256];
        rng.fill(&mut choices);
        let letters = LETTERS[rng.usize(..LETTERS.len())];
        let (ignore_case, crlf) = (rng.bool(), rng.bool());
        let regex = format!("{}{}", if crlf { "(?R)" } else { "" }, Choices(&choices).regex(letters, 1));
        let engine = PikeVM::builder()
            .configure(PikeVM::config().match_kind(regex_automata::MatchKind::All))
            .syntax(syntax::Config::new().multi_line(true).utf8(false).case_insensitive(ignore_case))
            .thompson(thompson::Config::new().utf8(false))
            .build(&regex)
            .unwrap();
        let matcher = matcher(&regex, SourceOptions::new().ignore_case(ignore_case));
        // Without `(?R)`, a lone CR ends a line here and not in the regex crate.
        let pieces = [letters, letters, &["\n", "-", "B"], if crlf { &["\r", "\r\n"] } else { &[] }].concat();
        for _ in 0..12 {
            let text: String = (0..rng.usize(1..=TEXT_PIECES)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            let expected = spans_of_the_regex_crate(&engine, &text);
            assert_eq!(spans(&matcher, &text), expected, "{regex} in {text:?}, ignoring case: {ignore_case}");
            texts_with_matches += usize::from(!expected.is_empty());
        }
    }
    assert!(texts_with_matches > 500, "only {texts_with_matches} texts had a match");
}

#[test]
fn a_regex_that_spells_a_string_is_a_literal() {
    for (regex, spelled, wanted) in [
        (r"a\.b(c)", "a.bc", Case::Sensitive),
        ("(?i)kiss", "kiss", Case::Ignore),
        ("(?ix-u) a b # why", "ab", Case::IgnoreAscii),
    ] {
        let set = read(regex, SourceOptions::new());
        assert!(
            matches!(set.body(0), Body::Literal { bytes, case, .. } if bytes == spelled.as_bytes() && case == wanted)
        );
    }
    let set = read("(?i-u)key|token", SourceOptions::new());
    let caseless = |word: &str| Expr::Text(word.as_bytes().into(), Reading::AsciiCaseless);
    let words = Expr::Choice(vec![caseless("key"), caseless("token")]);
    assert!(matches!(set.body(0), Body::Variants([only]) if only.expr == words));
}

#[test]
fn a_regex_may_never_match() {
    for regex in [r"[^\s\S]", r"a[a&&b]+", r"\b\B", "a^b", r"(?-u)[^\x00-\xFF]"] {
        assert_eq!(spans(&matcher(regex, SourceOptions::new()), "a\nb ab"), [], "{regex}");
    }
}

#[test]
fn ascii_case_is_folded_before_a_class_is_negated() {
    let matcher = matcher("[^k]é(?-i)x", SourceOptions::new().ignore_ascii_case(true));
    assert_eq!(spans(&matcher, "Kéx aÉx aéX \u{212A}éx"), [(15, 21)]);
}
