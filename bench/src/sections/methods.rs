//! fossick beside itself: what its options and attributes cost.

use std::time::Instant;

use fossick::{Compiler, Failure, Layout, MatchKind, Matcher, Minimize, Report, SourceOptions};

use crate::error::Result;
use crate::options::compile;
use crate::settings::Settings;
use crate::timing::{Clock, Run, Timed, figure, megabytes_per_second};

/// Every way to shrink an automaton that reports ends.
pub fn run(settings: &Settings) -> Result<()> {
    let ends = Compiler::new().report(Report::Ends);
    let dense = |minimize| ends.clone().layout(Layout::Dense).minimize(minimize);
    let methods = [
        ("none, dense", dense(Minimize::None)),
        ("pseudo, dense", dense(Minimize::Pseudo)),
        ("full, dense", dense(Minimize::Full)),
        ("full, suffix", ends.clone().failure(Failure::Suffix)),
        ("full, forest", ends.clone().failure(Failure::Forest)),
        ("full, forest, 1 hop", ends.clone().failure(Failure::Forest).max_hops(1)),
        ("full, simulation", ends.clone().failure(Failure::Simulation)),
        ("full, auto", ends.clone()),
    ];
    println!(
        "| patterns | method | states | transitions | file, KB | memory, KB | compile, ms | scan, MB/s |\n|---|---|{}",
        "--:|".repeat(6)
    );
    let lists = [("french", "english"), ("genes", "dna"), ("waf", "english"), ("words-long", "english")];
    for (name, text) in lists.into_iter().filter(|entry| settings.wants(entry.0)) {
        let (list, text) = (settings.read(&format!("{name}.list"))?, settings.read(&format!("{text}.txt"))?);
        let mut agreed = None;
        for (method, compiler) in &methods {
            let started = Instant::now();
            let outcome = compile(&list, &SourceOptions::new(), compiler);
            let milliseconds = figure(started.elapsed().as_secs_f64() * 1e3);
            let Ok(image) = outcome else {
                println!("| {name} | {method} | refused | | | | {milliseconds} | |");
                continue;
            };
            let matcher = Matcher::from_bytes(image.as_bytes())?;
            let Timed { seconds, result: count } = Clock::Processor.best(|| matcher.count(&text, MatchKind::Ends));
            if *agreed.get_or_insert(count) != count {
                return Err(format!("{method} finds other ends for {name}").into());
            }
            let (file, memory, speed) = (
                image.as_bytes().len() / 1000,
                matcher.memory_bytes() / 1000,
                figure(megabytes_per_second(text.len(), seconds)),
            );
            println!(
                "| {name} | {method} | {} | {} | {file} | {memory} | {milliseconds} | {speed} |",
                image.states(),
                image.transitions()
            );
        }
    }
    Ok(())
}

/// Unicode case and whole words, and counting where matches are dense.
pub fn attributes(settings: &Settings) -> Result<()> {
    let (words, english, plain) =
        (settings.read("words-all.list")?, settings.read("english.txt")?, SourceOptions::new());
    let runs: Vec<u8> = (1..=1000).flat_map(|length| [b"a".repeat(length), b"\n".to_vec()].concat()).collect();
    let only_a = b"a".repeat(100_000_000);
    let rows: [(&str, &[u8], SourceOptions, &[u8]); 5] = [
        ("words-all, english", &words, plain.clone(), &english),
        ("the same with `ignore-case`", &words, plain.clone().ignore_case(true), &english),
        ("the same with `word`", &words, plain.clone().word(true), &english),
        ("a, in 100 MB of a", b"a", plain.clone(), &only_a),
        ("a to 1,000 a, in the same", &runs, plain, &only_a),
    ];
    println!(
        "| patterns, text | matches | file, KB | memory, KB | count | count by pattern | longest |\n|---|{}",
        "--:|".repeat(6)
    );
    for (name, list, options, text) in rows {
        let image = compile(list, &options, &Compiler::new())?;
        let matcher = Matcher::from_bytes(image.as_bytes())?;
        let by_pattern = || {
            let mut counter = matcher.counter(MatchKind::All)?;
            counter.add(text);
            Ok(counter.finish().total())
        };
        let runs: [Run<_>; 3] = [
            Box::new(|| matcher.count(text, MatchKind::All)),
            Box::new(by_pattern),
            Box::new(|| matcher.count(text, MatchKind::Longest)),
        ];
        let results = runs.map(|run| Clock::Processor.best(run));
        let speeds = results.each_ref().map(|run| figure(megabytes_per_second(text.len(), run.seconds))).join(" | ");
        println!(
            "| {name} | {} | {} | {} | {speeds} |",
            results[1].result?,
            figure(image.as_bytes().len() as f64 / 1e3),
            matcher.memory_bytes() / 1000
        );
    }
    Ok(())
}
