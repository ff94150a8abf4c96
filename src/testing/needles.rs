//! Lists that get each filter of needles, on both kinds of kernel, in texts of every short length and in long ones.

use std::collections::BTreeSet;

use super::agreement::{check, kinds, plain};
use super::configurations::compiler;
use super::oracle::{self, Found};
use crate::image::needles::Filter;
use crate::image::payload::Engine;
use crate::image::{Allowance, envelope};
use crate::{Batch, Image, Loader, MatchKind, PatternSet, Report, SourceOptions};

struct List {
    letters: &'static str,
    count: usize,
    shortest: usize,
    ignore_case: bool,
    /// That of its first pass.
    filter: fn(&Filter) -> bool,
}

const LATIN: &str = "abcdefghijlmnopqrtuvwxyzks";
const BYTES: fn(&Filter) -> bool = |filter| matches!(filter, Filter::Bytes(_));
const NIBBLES: fn(&Filter) -> bool = |filter| matches!(filter, Filter::Nibbles { .. });
const GRAMS: fn(&Filter) -> bool = |filter| matches!(filter, Filter::Grams { .. });

const LISTS: [List; 9] = [
    List { letters: LATIN, count: 1, shortest: 1, ignore_case: false, filter: BYTES },
    List { letters: LATIN, count: 1, shortest: 21, ignore_case: true, filter: BYTES },
    List { letters: "\0\u{1}ÿ", count: 1, shortest: 5, ignore_case: false, filter: BYTES },
    List { letters: LATIN, count: 12, shortest: 6, ignore_case: false, filter: NIBBLES },
    List {
        letters: "абвгдежзиклмнопрстё", count: 5, shortest: 4, ignore_case: true, filter: NIBBLES
    },
    List { letters: LATIN, count: 200, shortest: 1, ignore_case: false, filter: GRAMS },
    List { letters: LATIN, count: 200, shortest: 6, ignore_case: true, filter: GRAMS },
    List {
        letters: "αβγδεζηθικλμνξπρσςτ", count: 150, shortest: 2, ignore_case: true, filter: GRAMS
    },
    List {
        letters: "的一是不了人我在有他这为之大来\0", count: 150, shortest: 1, ignore_case: false, filter: GRAMS
    },
];

impl List {
    fn words(&self, rng: &mut fastrand::Rng) -> Vec<String> {
        let letters: Vec<char> = self.letters.chars().collect();
        (0..self.count)
            .map(|number| (0..self.shortest + number % 13).map(|_| letters[rng.usize(..letters.len())]).collect())
            .collect()
    }

    /// Words, their beginnings and their ends, in any case, between runs of other bytes.
    fn text(&self, words: &[String], bytes: usize, widest_gap: usize, rng: &mut fastrand::Rng) -> Vec<u8> {
        let mut text = Vec::new();
        while text.len() < bytes {
            text.extend(std::iter::repeat_n(b"-\0\n"[rng.usize(..3)], rng.usize(..=widest_gap)));
            let word = &words[rng.usize(..words.len())];
            let word = match rng.u8(..40) {
                ..10 => word.to_uppercase(),
                10 => word.replace('k', "\u{212A}").replace('о', "\u{1C82}"),
                _ => word.clone(),
            };
            let cut = if rng.bool() { 0 } else { rng.usize(..word.len()) };
            text.extend(if rng.bool() { &word.as_bytes()[cut..] } else { &word.as_bytes()[..word.len() - cut] });
        }
        text.truncate(bytes);
        text
    }
}

fn first_filter_is(image: &Image, is_wanted: fn(&Filter) -> bool) -> bool {
    let unpacked = envelope::unpack(image.as_bytes(), &mut Allowance::new(u64::MAX)).unwrap();
    match &unpacked.decode().unwrap().engines[..] {
        [Engine::Automaton { literals: Some(literals), .. }] => is_wanted(&literals.needles.passes[0].filters[0]),
        _ => false,
    }
}

#[test]
fn each_filter_finds_what_the_automaton_alone_does() {
    let mut rng = fastrand::Rng::with_seed(14);
    for (number, list) in LISTS.iter().enumerate() {
        let words = list.words(&mut rng);
        let mut set = PatternSet::new();
        set.add_patterns(&words, &SourceOptions::new().ignore_case(list.ignore_case)).unwrap();
        let image = compiler("literals").compile(&set).unwrap();
        assert!(first_filter_is(&image, list.filter), "list {number} got another filter");
        let alone = compiler("dense").max_memory(1 << 30).build(&set).unwrap();
        let occurrences = |text: &[u8]| alone.matches(text, MatchKind::All).unwrap().map(plain).collect::<Vec<Found>>();

        for portable in [false, true] {
            let matcher = Loader::new().portable(portable).load_bytes(image.as_bytes()).unwrap();
            let about = format!("list {number}, portable: {portable}");
            for length in (0..200).chain(500..620).flat_map(|length| [length; 3]) {
                let text = list.text(&words, length, length, &mut rng);
                let found: Vec<Found> = matcher.find_overlapping_iter(&text).map(plain).collect();
                assert_eq!(found, occurrences(&text), "{about}, in \"{}\"", text.escape_ascii());
                assert_eq!(matcher.is_match(&text), !found.is_empty(), "{about}, in \"{}\"", text.escape_ascii());
            }
            let text = [(60_000, 400), (20_000, 0), (60_000, 400)]
                .map(|(bytes, gap)| list.text(&words, bytes, gap, &mut rng))
                .concat();
            let all: BTreeSet<Found> = occurrences(&text).into_iter().collect();
            assert!(all.len() > 50);
            for &kind in kinds(Report::Patterns) {
                check(&matcher, &text, kind, &oracle::matches(&set, &all, Report::Patterns, kind), 50_001, &about);
            }
        }
    }
}

#[test]
fn short_words_are_told_in_lines_of_every_length_and_only_within_them() {
    let lists = [
        ("if in is or def del not for try and as", SourceOptions::new()),
        ("if in def é", SourceOptions::new().ignore_case(true)),
        ("if in or", SourceOptions::new().word(true)),
        ("i\0 o\0\0 no IN def é", SourceOptions::new()),
    ];
    let mut rng = fastrand::Rng::with_seed(7);
    for (source, options) in lists {
        let mut set = PatternSet::new();
        set.add_patterns(source.split(' '), &options).unwrap();
        let image = compiler("literals").compile(&set).unwrap();
        assert!(first_filter_is(&image, NIBBLES), "{source} got another filter");
        let alone = compiler("dense").build(&set).unwrap();
        for portable in [false, true] {
            let matcher = Loader::new().portable(portable).load_bytes(image.as_bytes()).unwrap();
            let mut texts = Vec::new();
            for length in 1..130 {
                for place in 0..length {
                    let part = rng.choice(["if", "i", "IN", "de", "def", "o\0", "no", "É", "éf", "fin"]).unwrap();
                    let text = ["-".repeat(place), part.to_owned(), "-".repeat(length)].concat();
                    let text = &text.as_bytes()[..length];
                    assert_eq!(matcher.is_match(text), alone.is_match(text), "{source}, in {}", text.escape_ascii());
                    texts.push(text.to_vec());
                }
            }
            // With nothing between them, so that a word can lie across two.
            rng.shuffle(&mut texts);
            let buffer = texts.concat();
            let mut offsets = vec![0];
            texts.iter().for_each(|text| offsets.push(offsets[offsets.len() - 1] + text.len()));
            let batch = Batch::from_offsets(&buffer, &offsets).unwrap();
            assert!(
                matcher.is_match_batch(&batch).into_iter().eq(texts.iter().map(|text| alone.is_match(text))),
                "{source}"
            );
        }
    }
}
