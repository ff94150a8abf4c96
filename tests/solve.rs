//! Each problem against trying every string.

use fossick::{Compiler, Containing, MatchKind, Matcher, PatternSet, Solver, SourceOptions};

fn spec(text: &str) -> PatternSet {
    let mut set = PatternSet::new();
    set.add_source("test.pat", text.as_bytes(), &SourceOptions::new()).unwrap();
    set
}

/// In order, if the letters are.
fn strings(letters: &str, length: usize) -> Vec<String> {
    (0..length).fold(vec![String::new()], |heads, _| {
        heads.iter().flat_map(|head| letters.chars().map(move |letter| format!("{head}{letter}"))).collect()
    })
}

const FAMILIES: [(&str, &[&str]); 4] = [
    ("ab", &["\"aa\"", "\"ab\"", "\"b\"", "\"bab\"", "\"bb\"", "\"c\""]),
    (
        "abé",
        &[
            "\"a\" .",
            "[^a] \"a\"",
            "\"é\"{1,2}",
            "\"ab\" | \"b\"",
            "\"a\" \"b\"? \"é\"",
            "\"\\xC3\"",
            "\"BÉ\" : ignore-case",
        ],
    ),
    ("ACGT", &["dna \"AR\" : both-strands", "dna \"CG\" : both-strands", "dna \"TNA\"", "dna \"S\""]),
    ("Kk\u{212A}", &["\"kk\" : ignore-case", "\"k\" : ignore-case", "\"k\" : ignore-ascii-case"]),
];

#[test]
fn every_problem_agrees_with_trying_every_string() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..200 {
        let ((letters, patterns), length) = (FAMILIES[round % 4], rng.usize(..6));
        let weights: Vec<i128> = (0..rng.usize(..4)).map(|_| rng.i128(-3..5)).collect();
        let rule = |weight| {
            let pattern = patterns[rng.usize(..patterns.len())];
            format!("r = {pattern} {} weight {weight}\n", if pattern.contains(':') { ',' } else { ':' })
        };
        let source: String = weights.iter().map(rule).collect();
        let set = spec(&source);
        let (solver, matcher) = (
            Solver::new(&set),
            Matcher::from_bytes(Compiler::new().level(0).compile(&set).unwrap().as_bytes()).unwrap(),
        );
        let found = |text: &str| {
            matcher.matches(text, MatchKind::All).unwrap().map(|found| found.pattern()).collect::<Vec<_>>()
        };
        let has_all = |text: &str| (0..weights.len()).all(|pattern| found(text).contains(&pattern));
        let (all, shuffled) =
            (strings(letters, length), letters.chars().rev().chain(letters.chars()).collect::<String>());

        assert_eq!(
            solver.avoid(&shuffled, length).unwrap().as_ref(),
            all.iter().find(|text| !matcher.is_match(text)),
            "{source}"
        );
        let scored = all
            .iter()
            .rev()
            .map(|text| (found(text).iter().map(|&pattern| weights[pattern]).sum::<i128>(), text.clone()));
        assert_eq!(solver.best(&shuffled, length).ok(), scored.max_by_key(|entry| entry.0), "{source}");
        let any = all.iter().filter(|text| matcher.is_match(text)).count();
        for (containing, count) in [
            (Containing::None, all.len() - any),
            (Containing::Any, any),
            (Containing::All, all.iter().filter(|text| has_all(text)).count()),
        ] {
            assert_eq!(solver.count(&shuffled, length, containing).unwrap(), count.to_string(), "{source}");
        }
        let covering = (0..if letters == "ab" { 10 } else { 7 })
            .flat_map(|length| strings(letters, length))
            .find(|text| has_all(text));
        assert_eq!(solver.cover(&shuffled).unwrap(), covering, "{source}");

        let total = (1..=letters.chars().count()).sum::<usize>() as f64;
        let frequencies: Vec<(char, f64)> =
            letters.chars().zip(1..).map(|(letter, share)| (letter, f64::from(share) / total)).collect();
        let frequency = |letter| frequencies.iter().find(|entry| entry.0 == letter).unwrap().1;
        let chance: f64 = all
            .iter()
            .filter(|text| matcher.is_match(text))
            .map(|text| text.chars().map(frequency).product::<f64>())
            .sum();
        assert!((solver.chance(&frequencies, length).unwrap().to_f64() - chance).abs() < 1e-12, "{source}");

        let text: Vec<char> =
            (0..rng.usize(..10)).filter_map(|_| rng.choice(frequencies.iter()).map(|entry| entry.0)).collect();
        let parts = (0..1u32 << text.len())
            .map(|kept| (0..text.len()).filter(|at| kept >> at & 1 != 0).map(|at| text[at]).collect::<String>());
        let clean: Vec<String> = parts.filter(|part| !matcher.is_match(part)).collect();
        let (cleaned, most) = (
            solver.clean(&String::from_iter(&text)).unwrap(),
            clean.iter().map(|part| part.chars().count()).max().unwrap(),
        );
        assert!(
            clean.contains(&cleaned.text)
                && (cleaned.text.chars().count(), cleaned.deleted) == (most, text.len() - most),
            "{source}"
        );
    }
}

#[test]
fn answers_stay_exact_when_huge_or_tiny() {
    // Strings without "11" are counted by the Fibonacci numbers; this is the 302nd.
    let count = Solver::new(&spec("a = \"11\"")).count("01", 300, Containing::None).unwrap();
    let fibonacci = (0..300)
        .fold((num_bigint::BigUint::from(1u8), num_bigint::BigUint::from(2u8)), |(a, b), _| (b.clone(), a + b))
        .0;
    assert_eq!(count, fibonacci.to_string());
    for (length, printed) in [(2, "0.01"), (30, "1e-30"), (280, "1e-280"), (1000, "1e-1000")] {
        let chance =
            Solver::new(&spec(&format!("a = \"a\"{{{length}}}"))).chance(&[('a', 0.1), ('b', 0.9)], length).unwrap();
        assert_eq!(chance.to_string(), printed);
    }
}

#[test]
fn refusals_name_their_cause() {
    let many: String = (0..21).map(|number| format!("a = \"{number}\"\n")).collect();
    let message = |source: &str, budget| {
        Solver::new(&spec(source)).max_memory(budget).cover("0123456789AB").unwrap_err().to_string()
    };
    assert!(message(&many, 1 << 30).contains("at most 20"));
    assert!(message("a = prosite \"A>\"", 1 << 30).contains("`>`"));
    assert!(message(r"a = /A\b0/", 1 << 30).contains(r"`\b`"));
    assert!(message(r"a = /^A/", 1 << 30).contains("`^`"));
    for attribute in ["word", "boundary line", "boundary prose", "ignore-form", "ignore-accents", "also-utf16"] {
        assert!(message(&format!("a = \"AB\" : {attribute}"), 1 << 30).contains(&format!("`{attribute}`")));
    }
    assert!(message("a = \"A B\" : ignore-spacing", 1 << 30).contains("`ignore-spacing`"));
    assert!(message("a = \"AB\" : mismatches 1", 1 << 30).contains("`mismatches`"));
    assert!(message("wide = \"A\" .{40}", 1 << 20).contains("test.pat:1: wide"));
    assert!(message(&many[..many.len() - 9], 1 << 20).contains("would need"));
    assert!(Solver::new(&spec("")).chance(&[('a', 0.5)], 1).unwrap_err().to_string().contains("add up to 0.5"));
}
