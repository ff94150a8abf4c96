//! Cases as data, and exhaustive small ones, through every configuration.

use super::agreement::{check, kinds, plain, spec, streamed};
use super::configurations::{REPORTS, compiler, configurations, loaders};
use super::coverage::Coverage;
use super::oracle;
use crate::Strand;

/// Each case of `tests/cases.txt`: its spec, its text, and its occurrences as written there.
fn cases() -> impl Iterator<Item = (String, Vec<u8>, &'static str)> {
    include_str!("../../tests/cases.txt").split("\n\n").skip(1).map(|case| {
        let (source, rest) = case.split_once("\nin ").unwrap();
        let (text, expected) = rest.split_once("\nfinds").unwrap();
        let text = spec(&format!("{text} = \"x\"")).label(0).to_vec();
        (source.to_owned(), text, expected.trim())
    })
}

#[test]
fn the_oracle_finds_what_the_cases_say() {
    for (source, text, expected) in cases() {
        let show = |found: oracle::Found| {
            format!("{}..{}={}{}", found.0, found.1, found.2, if found.3 == Strand::Reverse { "-" } else { "" })
        };
        let found: Vec<String> = oracle::occurrences(&spec(&source), &text).into_iter().map(show).collect();
        assert_eq!(found.join(" "), expected, "{source}");
    }
}

#[test]
fn every_configuration_agrees_on_the_cases_cut_anywhere_and_at_any_alignment() {
    let mut coverage = Coverage::default();
    for (source, text, _) in cases() {
        let set = spec(&source);
        // The text at every offset within a vector, and often enough for lanes.
        let padded: Vec<u8> =
            (0..66).flat_map(|padding| [&b"~".repeat(padding), &b"\n"[..], &text, b"\n"].concat()).collect();
        let occurrences = [&text, &padded].map(|text| oracle::occurrences(&set, text));
        for report in REPORTS {
            let expect = |&kind| (kind, occurrences.each_ref().map(|all| oracle::matches(&set, all, report, kind)));
            let expected: Vec<_> = kinds(report).iter().map(expect).collect();
            for configuration in configurations() {
                let Some(image) = coverage.compile(&configuration, report, &set) else { continue };
                for loader in loaders() {
                    let matcher = loader.load_bytes(image.as_bytes()).unwrap();
                    let about = format!("{}, {report:?}, {loader:?}\n{source}", configuration.name);
                    for &(kind, [ref in_text, ref in_padded]) in &expected {
                        check(&matcher, &text, kind, in_text, 1, &about);
                        let found = Vec::from_iter(matcher.matches(&padded, kind).unwrap().map(plain));
                        assert_eq!(&found, in_padded, "{about}");
                        for (head, tail) in (0..=text.len()).map(|cut| text.split_at(cut)) {
                            assert_eq!(&streamed(&matcher, kind, &text, [head, tail].into_iter()), in_text, "{about}");
                        }
                    }
                }
            }
        }
    }
    coverage.assert_enough();
}

/// All strings of `a` and `b`, up to this length.
fn strings(longest: usize) -> Vec<String> {
    let spell = |number: usize| format!("{number:b}")[1..].replace('0', "a").replace('1', "b");
    (2..2 << longest).map(spell).collect()
}

#[test]
fn every_small_set_over_two_letters_against_every_short_text() {
    let words = strings(3);
    let texts = strings(5);
    let compilers = ["dense", "forest", "one-hop", "prefilter"].map(|name| (name, compiler(name)));
    for members in (1..1u32 << words.len()).filter(|members| members.count_ones() <= 3) {
        let chosen = words.iter().enumerate().filter(|(at, _)| members >> at & 1 != 0);
        let set = spec(&chosen.rev().map(|(at, word)| format!("r{} = \"{word}\"\n", at % 2)).collect::<String>());
        let occurrences: Vec<_> = texts.iter().map(|text| oracle::occurrences(&set, text.as_bytes())).collect();
        for report in REPORTS {
            let matchers =
                compilers.clone().map(|(name, compiler)| (name, compiler.report(report).build(&set).unwrap()));
            for (text, occurrences) in texts.iter().zip(&occurrences) {
                for &kind in kinds(report) {
                    let expected = oracle::matches(&set, occurrences, report, kind);
                    for (name, matcher) in &matchers {
                        let found = Vec::from_iter(matcher.matches(text, kind).unwrap().map(plain));
                        assert_eq!(found, expected, "{name}, {report:?}, set {members:b}, {text}");
                    }
                }
            }
        }
    }
}
