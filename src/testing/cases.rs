//! Cases as data, and exhaustive small ones, through every configuration.

use super::agreement::{check, compile, kinds, plain, spec, streamed};
use super::configurations::{REPORTS, compilers, loaders};
use super::oracle;
use crate::runtime::Window;
use crate::{Compiler, Layout, MatchKind, Matcher, Report, Strand};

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
    for (source, text, _) in cases() {
        let set = spec(&source);
        // The text at every offset within a vector, and often enough for lanes.
        let padded: Vec<u8> = (0..66)
            .flat_map(|padding| [b"~".repeat(padding), b"\n".to_vec(), text.clone(), b"\n".to_vec()].concat())
            .collect();
        let texts = [&text, &padded].map(|text| (text, oracle::occurrences(&set, text)));
        for ((name, compiler), report) in
            compilers().into_iter().flat_map(|compiler| REPORTS.map(|report| (compiler.clone(), report)))
        {
            let Some(image) = compile(&compiler.report(report).max_memory(2 << 20), &set) else { continue };
            for (loader, &kind) in
                loaders().iter().flat_map(|loader| kinds(report).iter().map(move |kind| (loader, kind)))
            {
                let (matcher, about) =
                    (loader.load_bytes(image.as_bytes()).unwrap(), format!("{name}, {report:?}, {loader:?}\n{source}"));
                let expected =
                    texts.each_ref().map(|(_, occurrences)| oracle::matches(&set, occurrences, report, kind));
                check(&matcher, &text, kind, &expected[0], 1, &about);
                assert_eq!(
                    matcher.matches(&padded, kind).unwrap().map(plain).collect::<Vec<_>>(),
                    expected[1],
                    "{about}"
                );
                for (head, tail) in (0..=text.len()).map(|cut| text.split_at(cut)) {
                    assert_eq!(streamed(&matcher, kind, &text, [head, tail].into_iter()), expected[0], "{about}");
                }
            }
        }
    }
}

fn strings(longest: usize) -> Vec<String> {
    let spell = |number: usize| format!("{number:b}")[1..].replace('0', "a").replace('1', "b");
    (2..2 << longest).map(spell).collect()
}

#[test]
fn every_small_set_over_two_letters_against_every_short_text() {
    let (words, texts, compilers) = (strings(3), strings(5), compilers());
    for members in (1..1u32 << words.len()).filter(|members| members.count_ones() <= 3) {
        let chosen = words.iter().enumerate().filter(|(at, _)| members >> at & 1 != 0);
        let set = spec(&chosen.rev().map(|(at, word)| format!("r{} = \"{word}\"\n", at % 2)).collect::<String>());
        let occurrences: Vec<_> = texts.iter().map(|text| oracle::occurrences(&set, text.as_bytes())).collect();
        for ((name, compiler), report) in
            compilers[..4].iter().flat_map(|compiler| REPORTS.map(|report| (compiler, report)))
        {
            let matcher =
                Matcher::from_bytes(compiler.clone().report(report).compile(&set).unwrap().as_bytes()).unwrap();
            for ((text, occurrences), &kind) in
                texts.iter().zip(&occurrences).flat_map(|text| kinds(report).iter().map(move |kind| (text, kind)))
            {
                let found: Vec<_> = matcher.matches(text, kind).unwrap().map(plain).collect();
                assert_eq!(
                    found,
                    oracle::matches(&set, occurrences, report, kind),
                    "{name}, {report:?}, set {members:b}, {text}"
                );
            }
        }
    }
}

#[test]
fn long_texts_cross_blocks_and_make_the_sieve_step_aside() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (count, shortest, attributes) in [(6, 5, ""), (300, 8, " : ignore-case"), (300, 18, ""), (40, 1, " : word")] {
        let mut word = |length| (0..length).map(|_| rng.char('c'..='k')).collect::<String>();
        let words: Vec<String> = (0..count).map(|number| word(shortest + number % 9)).collect();
        // A plain search of each word is the oracle here, since the brute force would take too long.
        let source: String = words.iter().map(|word| format!("w = \"{word}\"{attributes}\n")).collect();
        let mut text = String::new();
        while text.len() < 400_000 {
            let gap = if text.len() / 100_000 == 1 { 1 } else { rng.usize(1..300) };
            text += &format!("{}{}", &words[rng.usize(..count)][rng.usize(..2)..], " ".repeat(gap));
        }
        let (set, mut occurrences) = (spec(&source), std::collections::BTreeSet::new());
        for (pattern, word) in words.iter().enumerate() {
            let mut from = 0;
            while let Some(start) = memchr::memmem::find(&text.as_bytes()[from..], word.as_bytes()).map(|at| from + at)
            {
                let (end, apart) =
                    (start + word.len(), |at: usize| text.as_bytes().get(at).is_none_or(|&byte| byte == b' '));
                if !attributes.contains("word") || apart(start.wrapping_sub(1)) && apart(end) {
                    occurrences.insert((start as u64, end as u64, pattern, Strand::Forward));
                }
                from = start + 1;
            }
        }
        for ((name, compiler), loader) in compilers().into_iter().skip(2).take(2).zip(loaders()) {
            let matcher = loader.load_bytes(compiler.compile(&set).unwrap().as_bytes()).unwrap();
            for &kind in kinds(Report::Patterns) {
                check(
                    &matcher,
                    text.as_bytes(),
                    kind,
                    &oracle::matches(&set, &occurrences, Report::Patterns, kind),
                    70_001,
                    name,
                );
            }
        }
    }
}

fn runs_of_a(longest: usize) -> Matcher {
    let source: String = (1..=longest).map(|length| format!("a = \"{}\"\n", "a".repeat(length))).collect();
    Matcher::from_bytes(Compiler::new().compile(&spec(&source)).unwrap().as_bytes()).unwrap()
}

#[test]
fn counts_pass_32_bits_without_listing_the_matches() {
    let (matcher, length) = (runs_of_a(1000), 5_000_000);
    let (text, mut counter) = (vec![b'a'; length], matcher.counter(MatchKind::All).unwrap());
    counter.add(&text);
    let counts = counter.finish();
    assert_eq!((counts.get(0), counts.get(999)), (length as u64, length as u64 - 999));
    assert_eq!(matcher.count(&text, MatchKind::All), Ok(counts.total()));
    assert!(counts.total() > u64::from(u32::MAX));
}

#[test]
fn offsets_pass_32_bits() {
    let (matcher, offset) = (runs_of_a(2), (1 << 32) - 2);
    let (window, mut resume, mut ends) = (Window { text: b"aaaaa", range: 0..5, offset }, offset + 1, Vec::new());
    let _ = matcher.scan_window::<()>(&window, MatchKind::Longest, &mut resume, |found| {
        ends.push(found.end());
        std::ops::ControlFlow::Continue(())
    });
    assert_eq!((ends, resume), (vec![offset + 3, offset + 5], offset + 5));
}

#[test]
fn short_texts_take_no_allocation() {
    let set = spec("a = \"needle\" : word\nb = \"é\" [0-9]{1,3} : ignore-case\nc = dna \"GANNTC\"");
    for (name, compiler) in compilers() {
        let matcher = Matcher::from_bytes(compiler.compile(&set).unwrap().as_bytes()).unwrap();
        let search = |text: &str| {
            let mut matches = u64::from(matcher.is_match(text));
            for &kind in kinds(Report::Patterns) {
                matches += matcher.count(text, kind).unwrap();
                matcher.for_each(text, kind, |_| matches += 1).unwrap();
            }
            assert!(matches > 0);
        };
        search("a needle, É12 and GAATTC");
        let measured =
            allocation_counter::measure(|| search("é7, needles, a needle, gattccgaattc, and then É99 again"));
        assert_eq!(measured.count_total, 0, "{name}");
    }
}

#[test]
fn a_crowded_block_is_split() {
    let (matcher, text) = (runs_of_a(300), [b'a'; 5000]);
    let mut found = Vec::new();
    matcher.for_each(text, MatchKind::All, |one| found.push(one)).unwrap();
    assert!(found.is_sorted());
    assert_eq!(matcher.count(text, MatchKind::All), Ok(found.len() as u64));
    assert_eq!(matcher.count(text, MatchKind::Ends), Ok(5000));
}

#[test]
fn a_match_is_handed_over_as_soon_as_nothing_can_change_it() {
    for (source, fed) in
        [("a = \"key\"\nb = \"a much longer one\"", "the key"), ("a = \"k\" [a-z]{1,500} : word", "the key\n")]
    {
        let matcher = Matcher::from_bytes(Compiler::new().compile(&spec(source)).unwrap().as_bytes()).unwrap();
        let mut found = Vec::new();
        matcher.stream(MatchKind::Longest).unwrap().feed(fed, |one, _| found.push(one.range()));
        assert_eq!(found.first(), Some(&(4..7)), "{source}");
    }
}

#[test]
fn refusals_name_the_cause_and_a_way_out() {
    let (ends, dense) = (Compiler::new().report(Report::Ends), Compiler::new().layout(Layout::Dense));
    let cases = [
        ("a = \"x\" : word", ends.clone(), &["test.pat:1", "`word`"][..]),
        ("a = prosite \"<M\"", ends.clone(), &["`<`"]),
        ("a = \"x\" : replace \"y\"", ends, &["`replace`"]),
        (
            "fine = \"x\"\nfar = \"A\" [ACGT]{60} \"C\"",
            dense.clone().max_memory(4 << 20),
            &["test.pat:2: far", "--layout auto"],
        ),
        ("a = \"x\"", dense.max_hops(1), &["--layout dense"]),
        ("a = \"x\"", Compiler::new().level(23), &["22"]),
        ("a = [AC]{14} \"A\"", Compiler::new().failure(crate::Failure::Simulation), &["10000", "forest"]),
    ];
    for (source, compiler, words) in cases {
        let message = compiler.compile(&spec(source)).unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)) && !message.contains("fine"), "{message}");
    }
}
